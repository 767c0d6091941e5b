"""The commands that are not studies. Each loads what it needs only when it runs."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import gridkeeper
from gridkeeper.cli.delivery import RESULTS, deliver
from gridkeeper.cli.flags import PREVIEW_OPTIONS, taking
from gridkeeper.settings.base import Folders
from gridkeeper.studies.registry import examples, studies


def example(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"One of {', '.join(examples())}.")],
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write it to.")],
) -> None:
    """Write an example's inputs and study file, to edit."""
    from gridkeeper.examples import named
    from gridkeeper.examples.writing import write_example

    chosen = named(name)
    for path in write_example(chosen, directory):
        print(f"Kept: your own file of that name is now {path}")
    print(f"Wrote {chosen.settings['title']} to {directory}. Run it with:")
    print(f'  gridkeeper {chosen.study.name} --config "{directory / "study.toml"}"')


def demo(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help=Folders.OPTIONS["out"].description)
    ] = RESULTS / "demo",
) -> None:
    """Run every study on an example, and link the reports from one page."""
    from gridkeeper.reports.index import write_index

    written: dict[str, Any] = {}
    for study in sorted(studies().values(), key=lambda study: study.joins_results):
        given: Any = study.demo_input
        if study.joins_results:
            given = [*(out / name for name in written if studies()[name].proposes_work), given]
        result = study.function(given, **study.demo_settings, progress=True)
        written[study.name] = deliver(result, out / study.name)
    print(f"All reports: {write_index([*written.values()], out).resolve()}")


def preview(**keywords: Any) -> None:
    """Show how a table would be read, without running a study."""
    from gridkeeper.cli.views import show_preview

    show_preview(gridkeeper.preview(**keywords))


def show(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A study's result folder.")],
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="Show the first rows of this table.")
    ] = None,
) -> None:
    """Show the figures and tables in a result folder, without running it again."""
    from gridkeeper.cli.views import show_saved

    show_saved(gridkeeper.read_result(folder), table)


def schema(
    study: Annotated[str, typer.Argument(metavar="STUDY", help="A study, such as plan.")],
) -> None:
    """Print the JSON Schema of a study's settings."""
    print(json.dumps(gridkeeper.settings_schema(study), indent=2))


TOOLS: dict[str, tuple[Callable[..., None], str]] = {
    "preview": (taking(PREVIEW_OPTIONS, preview), "outages.xlsx --sheet 2024"),
    "show": (show, "gridkeeper-results/plan --table tasks"),
    "example": (example, "utility my-utility"),
    "demo": (demo, ""),
    "schema": (schema, "plan"),
}
"""Each with the arguments of its example."""

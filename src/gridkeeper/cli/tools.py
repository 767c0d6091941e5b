"""The commands that are not studies. Each loads what it needs only when it runs."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import gridkeeper
from gridkeeper.cli.delivery import RESULTS, deliver
from gridkeeper.cli.flags import PREVIEW_OPTIONS, taking
from gridkeeper.settings.base import Folders
from gridkeeper.studies.registry import DEMO, examples

if TYPE_CHECKING:
    from gridkeeper.examples.writing import Writable


def example(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help=f"One of {', '.join([*examples(), DEMO])}.")
    ],
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write it to.")],
) -> None:
    """Write an example's inputs and study file, to edit."""
    from gridkeeper.examples import PREFIX, named
    from gridkeeper.examples.demo import Demo

    chosen: Writable = Demo() if name.removeprefix(PREFIX) == DEMO else named(name)
    _write(chosen, directory)
    print(f"Wrote {chosen.title} to {directory}. Run it with:")
    for run in chosen.runs():
        out = f' --out "{directory / run.out}"' if run.out else ""
        print(f'  gridkeeper {run.study.name} --config "{directory / run.config}"{out}')


def demo(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help=Folders.OPTIONS["out"].description)
    ] = RESULTS / "demo",
) -> None:
    """Run every study on an example, and link the reports from one page."""
    from gridkeeper.examples.demo import Demo
    from gridkeeper.examples.writing import edited_files
    from gridkeeper.reports.index import write_index

    utility, inputs = Demo(results=".."), out / "inputs"
    if edited := edited_files(inputs):
        print(f"Using your edits to {', '.join(edited)}. To start afresh, delete {inputs}.")
    else:
        _write(utility, inputs)
    written = [
        deliver(run.study.function(config=inputs / run.config, progress=True), out / run.study.name)
        for run in utility.runs()
    ]
    print(f"Inputs, to edit before running the demo again: {inputs.resolve()}")
    print(f"All reports: {write_index(written, out, inputs, edited).resolve()}")


def _write(chosen: "Writable", directory: Path) -> None:
    from gridkeeper.examples.writing import write_example

    for path in write_example(chosen, directory):
        print(f"Kept: your own file of that name is now {path}")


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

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


def compare(
    before: Annotated[Path, typer.Argument(metavar="BEFORE", help="A result folder.")],
    after: Annotated[Path, typer.Argument(metavar="AFTER", help="Another result folder.")],
) -> None:
    """Show what was changed between two results, and which work came in or dropped out."""
    from gridkeeper.cli.views import show_comparison

    show_comparison(gridkeeper.compare(before, after))


def app(
    folder: Annotated[
        Path,
        typer.Argument(metavar="FOLDER", help="The project's folder. It is made if it is new."),
    ] = Path("gridkeeper-project"),
    port: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=0, max=65535, help="The port. Unset: 8610, or any that is free."
        ),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Do the whole job in a browser, on this computer alone."""
    from gridkeeper.app.server import serve

    serve(folder, port, opens_browser=not no_browser)


def schema(
    study: Annotated[str, typer.Argument(metavar="STUDY", help="A study, such as plan.")],
) -> None:
    """Print the JSON Schema of a study's settings."""
    print(json.dumps(gridkeeper.settings_schema(study), indent=2))


TOOLS: dict[str, tuple[Callable[..., None], str]] = {
    "app": (app, "my-project"),
    "preview": (taking(PREVIEW_OPTIONS, preview), "outages.xlsx --sheet 2024"),
    "show": (show, "gridkeeper-results/plan --table tasks"),
    "compare": (compare, "plan-2025 plan-2026"),
    "example": (example, "utility my-utility"),
    "demo": (demo, ""),
    "schema": (schema, "plan"),
}
"""Each with the arguments of its example."""

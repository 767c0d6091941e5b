"""The list of commands."""

from typing import Annotated

import typer

import gridkeeper
from gridkeeper.cli import assets, graphs, outages, programme, starters, transmission

# Plain help, since importing Rich would triple the time that --help takes.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"gridkeeper {gridkeeper.__version__}")
        raise typer.Exit


@app.callback()
def _gridkeeper(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Show the version and exit."
        ),
    ] = False,
) -> None:
    """Reliability-centred maintenance planning for power grids. Start with: gridkeeper demo"""


for _command in (
    outages.history,
    outages.plan,
    assets.lifetimes,
    transmission.criticality,
    assets.feeder,
    assets.inspect,
    graphs.connectivity,
    graphs.allocate,
    transmission.cascade,
    programme.programme,
    starters.example,
    starters.demo,
):
    app.command()(_command)

"""The commands: one for each study in the registry, and a few tools."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import gridkeeper
from gridkeeper.cli import tools
from gridkeeper.cli.delivery import RESULTS, deliver
from gridkeeper.cli.flags import options_of, taking
from gridkeeper.cli.help import SectionedCommand
from gridkeeper.settings.options import Option
from gridkeeper.studies.declaration import Study
from gridkeeper.studies.registry import studies


def command_line(chosen: str | None, with_own_options: bool = True) -> typer.Typer:
    """Only the chosen study's options are loaded. The others are there to be listed.

    Typer loads Pydantic to parse --version and --help before a study's name, even if neither is
    given. Leaving them out then keeps a study's --help quick.
    """
    # Plain help, since importing Rich would triple the time that --help takes.
    app = typer.Typer(
        add_completion=False,
        add_help_option=with_own_options,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    if with_own_options:
        app.callback(epilog="Example: gridkeeper demo")(_gridkeeper)
    for name, study in studies().items():
        function = _command_for(study) if name == chosen else lambda: None
        question = study.question
        app.command(
            name, cls=SectionedCommand, help=question, short_help=question, epilog=study.usage
        )(function)
    for name, (tool, usage) in tools.TOOLS.items():
        summary = (tool.__doc__ or "").partition("\n")[0]
        app.command(name, cls=SectionedCommand, short_help=summary, epilog=usage)(tool)
    return app


def _command_for(study: Study) -> Callable[..., None]:
    usual_out = (RESULTS / study.name).as_posix()
    offered = " or ".join(
        dict.fromkeys([study.demo_input, *(f"example:{one}" for one in study.examples)])
    )

    def for_this_study(option: Option) -> Option:
        if option.flag and option.flag.is_argument:
            return replace(option, description=f"{option.description} Or try {offered}.")
        return replace(option, default=usual_out) if option.name == "out" else option

    def command(**keywords: Any) -> None:
        given = keywords.pop("out")
        out = Path(usual_out if given is None else given)
        if study.runs_in_batches:
            keywords["checkpoints"] = out
        deliver(getattr(gridkeeper, study.name)(**keywords, progress=True), out)

    return taking([*map(for_this_study, options_of(study))], command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"gridkeeper {gridkeeper.__version__}")
        raise typer.Exit


def _gridkeeper(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Show the version and exit."
        ),
    ] = False,
) -> None:
    """Reliability-centred maintenance planning for power grids."""

"""The commands that run or write the examples."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import gridkeeper
from gridkeeper.cli import options
from gridkeeper.cli.delivery import RESULTS, deliver

if TYPE_CHECKING:
    from gridkeeper.studies.result import Result


def example(
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME",
            help="utility, rts, rbts-bus2, aged-network, fleet, mesh, two-subsystems, "
            "rbts-allocation, ieee118-facts or projects.",
        ),
    ],
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write it to.")],
) -> None:
    """Write an example's inputs and study file, to edit."""
    from gridkeeper import examples
    from gridkeeper.reports.starter import write_example

    chosen = examples.named(name)
    for path in write_example(chosen, directory):
        print(f"Kept: your own file of that name is now {path}")
    print(f"Wrote {chosen.settings['title']} to {directory}. Run it with:")
    print(f'  gridkeeper {examples.COMMANDS[chosen.name]} --config "{directory / "study.toml"}"')


def demo(out: options.Out = RESULTS / "demo") -> None:
    """Run every study on the examples, join them in a programme, and link the reports."""
    from gridkeeper.reports.starter import write_index
    from gridkeeper.studies.programme.results import PROPOSING

    studies: list[Callable[[], Result]] = [
        lambda: gridkeeper.history("example:utility"),
        lambda: gridkeeper.plan("example:utility"),
        lambda: gridkeeper.criticality("example:rts", order=2, samples=400, progress=True),
        lambda: gridkeeper.feeder("example:aged-network"),
        lambda: gridkeeper.inspect("example:aged-network"),
        lambda: gridkeeper.lifetimes("example:fleet"),
        lambda: gridkeeper.connectivity("example:two-subsystems"),
        lambda: gridkeeper.allocate("example:rbts-allocation"),
        lambda: gridkeeper.cascade(
            "example:ieee118-facts", place=1, device_states=5, progress=True
        ),
    ]
    reports = [deliver(result, out / result.study) for result in (run() for run in studies)]
    joined = gridkeeper.programme(
        [
            *(one.report.parent for one in reports if one.report.parent.name in PROPOSING),
            "example:projects",
        ],
        title="Every example together, at made-up rates and prices",
        budget=100_000_000,
        rates={"units": 1_000_000},
        prices={"MWh": 2100, "hour": 500},
    )
    reports.append(deliver(joined, out / joined.study))
    print(f"All reports: {write_index(reports, out).resolve()}")

"""The commands that read a graph."""

from typing import Annotated

import typer

import gridkeeper
from gridkeeper.cli import options
from gridkeeper.cli.delivery import RESULTS, deliver
from gridkeeper.cli.options import number, text

Graph = Annotated[
    str | None,
    typer.Argument(
        metavar="GRAPH",
        help="A folder of tables, a workbook, a transmission case, example:rbts-allocation, "
        "example:two-subsystems or example:mesh.",
        show_default=False,
    ),
]
Links = Annotated[float | None, number("X", "The reliability of links with none of their own.")]
Nodes = Annotated[float | None, number("X", "The same for nodes.  [default: 1]")]
Sources = Annotated[float | None, number("X", "The same for sources.  [default: 1]")]
Units = Annotated[str | None, text("FILE", "For a case, its units' outage data.")]
Branches = Annotated[str | None, text("FILE", "For a case, its branches' outage data.")]
Memory = Annotated[
    float | None, number("X", "The most that an exact answer may take.  [default: 1]")
]


def connectivity(
    graph: Graph = None,
    link_reliability: Links = None,
    node_reliability: Nodes = None,
    source_reliability: Sources = None,
    units: Units = None,
    branches: Branches = None,
    memory_gb: Memory = None,
    samples: Annotated[int | None, text("N", "States drawn past that.  [default: 20000]")] = None,
    seed: Annotated[int | None, text("N", "The seed of the sampling.")] = None,
    out: options.Out = RESULTS / "connectivity",
    config: options.Config = None,
    column: options.Columns = None,
    sheet: options.Sheets = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """How likely is each level of service, and which parts matter?"""
    deliver(gridkeeper.connectivity(**options.keywords(locals())), out)


def allocate(
    graph: Graph = None,
    budget: Annotated[float | None, number("X", "The most to spend.")] = None,
    target: Annotated[
        float | None, number("R", "Or the reliability to reach at the least cost.")
    ] = None,
    method: Annotated[str | None, text("optimal|game", "How to spend.  [default: optimal]")] = None,
    measure: Annotated[
        str | None, text("exact|path-index|supply|connected", "What to raise.  [default: exact]")
    ] = None,
    costs: Annotated[str | None, text("FILE", "Each part's cost, ceiling and steepness.")] = None,
    upgrades: Annotated[
        str | None, text("FILE", "Upgrades to choose from, each bought whole.")
    ] = None,
    ceiling: Annotated[
        float | None, number("R", "The highest reliability on sale.  [default: 1]")
    ] = None,
    steepness: Annotated[
        float | None, number("K", "How fast prices rise toward it.  [default: 0]")
    ] = None,
    link_reliability: Links = None,
    node_reliability: Nodes = None,
    source_reliability: Sources = None,
    units: Units = None,
    branches: Branches = None,
    memory_gb: Memory = None,
    seed: Annotated[int | None, text("N", "The seed of the random starts.")] = None,
    out: options.Out = RESULTS / "allocate",
    config: options.Config = None,
    column: options.Columns = None,
    sheet: options.Sheets = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """Which parts to harden?"""
    deliver(gridkeeper.allocate(**options.keywords(locals())), out)

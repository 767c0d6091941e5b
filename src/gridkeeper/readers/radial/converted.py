"""Another program's network, whose branches have no direction, as the tables of a radial one."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.radial import EXTERNAL, Device
from gridkeeper.model.source import Source
from gridkeeper.model.survey import NO_SURVEY, Survey
from gridkeeper.problems import Problem
from gridkeeper.readers.radial.branch import Branch
from gridkeeper.readers.radial.model_loops import turned_from, without_loops
from gridkeeper.readers.radial.open_points import ways_through
from gridkeeper.wording import count, listing


@dataclass(frozen=True)
class Converted:
    source: Source
    tables: Mapping[str, pl.DataFrame]
    doubts: Mapping[str, Sequence[Problem]]
    """The warnings about each table, which lapse if the user replaces it."""
    warnings: tuple[Problem, ...]
    merged: Mapping[str, str]
    """The section that stands for each further unit of a bank."""
    in_loops: Sequence[str]
    """The sections of twin supplies, and of phases that rejoin."""
    other_sources: tuple[Source, ...] = ()
    """The further layers of a GIS."""
    survey: Survey = NO_SURVEY
    shapes: pl.Series | None = None
    """The route of each section, where the file has more than its two ends."""
    is_geographic: bool | None = None
    """Whether its coordinates are degrees, or None if it does not say."""


@dataclass(frozen=True)
class Directed:
    live: list[Branch]
    """The energised branches, directed away from their source, parents first."""
    dead: list[Branch]
    energised: set[str]
    ties: list[Branch]
    """Where twin supplies were opened."""
    in_loops: list[str]
    warnings: list[Problem]

    @property
    def merged(self) -> dict[str, str]:
        return {name: branch.name for branch in self.live for name in branch.merged}


def directed(
    branches: Sequence[Branch], sources: Collection[str], loads: pl.DataFrame, name: str
) -> Directed:
    if not sources:
        raise InputError(
            Problem("no_source", "has no source in service. Add one, or switch it on.", about=name)
        )
    radial = without_loops(branches, sources, {*loads["node"]}, name)
    forest = turned_from(sources, radial.branches)
    rank = forest.rank[forest.ends[:, 1]]
    ordered = [radial.branches[index] for index in np.argsort(rank, kind="stable")]
    unfed = int((rank < 0).sum())
    dead, live, warnings = ordered[:unfed], ordered[unfed:], radial.warnings
    if dead:
        text = f"left out, since no source feeds them: {listing(one.name for one in dead)}."
        warnings.append(Problem("unfed_sections", text, at=name))
    energised = {*sources, *(branch.buses[1] for branch in live)}
    _check_fed(loads, energised, name)
    return Directed(live, dead, energised, radial.ties, radial.in_loops, warnings)


def upstream(bus: str, feeding: Mapping[str, Branch]) -> Iterator[Branch]:
    while bus in feeding:
        yield feeding[bus]
        bus = feeding[bus].buses[0]


def sections_of(branches: Sequence[Branch], name: str) -> pl.DataFrame:
    if not branches:
        raise InputError(
            Problem(
                "no_sections",
                "has no line or transformer in service. Give the whole model.",
                about=name,
            )
        )

    def spelled(device: Device) -> str | None:
        return device.name.lower() if device else None

    rows = [
        (
            *(branch.name, branch.feeder, *branch.buses, branch.equipment),
            *map(spelled, branch.ends),
            *(
                branch.length_km,
                branch.failures_per_year,
                branch.temporary_per_year,
                branch.repair_h,
            ),
        )
        for branch in branches
    ]
    texts = ("section", "feeder", "from_node", "to_node", "equipment", "head_device", "tail_device")
    figures = ("length_km", "failures_per_year", "temporary_per_year", "repair_h")
    schema = dict.fromkeys(texts, pl.String) | dict.fromkeys(figures, pl.Float64)
    return pl.DataFrame(rows, schema, orient="row")


def ties_of(open_: Sequence[Branch], network: Directed, sections: pl.DataFrame) -> pl.DataFrame:
    studied = {*sections["from_node"], *sections["to_node"]}

    def node(bus: str) -> str:
        return bus if bus in studied else EXTERNAL

    ways = ways_through([*open_, *network.ties], network.dead, network.energised)
    rows = [(tie.name, node(a), node(b)) for tie, _, a, b in ways if node(a) != node(b)]
    return pl.DataFrame(rows, dict.fromkeys(("tie", "node_a", "node_b"), pl.String), orient="row")


def _check_fed(loads: pl.DataFrame, fed: Collection[str], name: str) -> None:
    unfed = loads.filter(~pl.col("node").is_in(list(fed)))["load_point"]
    if len(unfed):
        raise InputError(
            Problem(
                "unfed_loads",
                f"no source feeds {count(len(unfed), 'load')}: {listing(unfed)}. Close the switch "
                "or connect the line that should, or take them out of service.",
                at=name,
            )
        )


def nodes_of(
    coordinates: Mapping[str, tuple[float, float]], sections: pl.DataFrame
) -> pl.DataFrame:
    live = {*sections["from_node"], *sections["to_node"]}
    rows = [
        (bus, x, y) for bus, (x, y) in coordinates.items() if bus in live and abs(x) + abs(y) < 1e12
    ]
    return pl.DataFrame(rows, ["node", "x", "y"], orient="row")

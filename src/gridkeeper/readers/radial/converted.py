"""Another program's network, whose branches have no direction, as the tables of a radial one."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from gridkeeper.arrays import Ints
from gridkeeper.errors import InputError
from gridkeeper.model.radial import EXTERNAL, Device
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.wording import count, listing


@dataclass(frozen=True)
class Converted:
    source: Source
    tables: Mapping[str, pl.DataFrame]
    placeholders: Mapping[str, Problem]
    warnings: tuple[Problem, ...]


@dataclass
class Branch:
    name: str
    buses: list[str]
    equipment: str
    length_km: float = 0.0
    devices: list[Device] = field(default_factory=lambda: [Device.NONE, Device.NONE])
    """The device at each of the branch's two buses."""
    head_device: Device = Device.NONE
    """A device at whichever end is nearer the supply."""
    phases: frozenset[int] = frozenset({1, 2, 3})
    feeder: str | None = None
    failures_per_year: float | None = None
    temporary_per_year: float | None = None
    repair_h: float | None = None


@dataclass(frozen=True)
class Directed:
    live: list[Branch]
    """The energised branches, directed away from their source, parents first."""
    dead: list[Branch]
    energised: set[str]
    warnings: list[Problem]


def directed(branches: Sequence[Branch], sources: Collection[str], name: str) -> Directed:
    if not sources:
        raise InputError(
            Problem("no_source", "has no source in service. Add one, or switch it on.", about=name)
        )
    joined, doubled = _in_parallel(
        [branch for branch in branches if branch.buses[0] != branch.buses[1]]
    )
    ends, links, _ = _graph(joined, sources)
    order = breadth_first_order(links, 0, directed=False, return_predecessors=False)
    rank = np.full(links.shape[0], -1)
    rank[order] = np.arange(len(order))

    feeding: dict[str, Branch] = {}
    dead = []
    for index in np.argsort(rank[ends].max(axis=1), kind="stable").tolist():
        branch, (first, second) = joined[index], rank[ends[index]]
        if first > second:
            branch.buses.reverse()
            branch.devices.reverse()
        if first < 0:
            dead.append(branch)
        elif branch.buses[1] in feeding or branch.buses[1] in sources:
            one, other = ([part.name for part in upstream(bus, feeding)] for bus in branch.buses)
            ring = [
                part
                for part in [*one[::-1], branch.name, *other]
                if part not in set(one) & set(other)
            ]
            raise InputError(
                Problem(
                    "not_radial",
                    f"is not radial: it closes a loop through {listing(ring, 12)}. Open the "
                    "switch that is normally open, or take one of them out of service.",
                    about=name,
                )
            )
        else:
            feeding[branch.buses[1]] = branch
    warnings = [
        Problem(code, f"{text}: {listing(names)}.", at=name)
        for code, text, names in (
            (
                "parallel_branches",
                "branches between the same two buses count as one section",
                doubled,
            ),
            (
                "unfed_sections",
                "left out, since no source feeds them",
                [branch.name for branch in dead],
            ),
        )
        if names
    ]
    return Directed([*feeding.values()], dead, {*sources, *feeding}, warnings)


def upstream(bus: str, feeding: Mapping[str, Branch]) -> Iterator[Branch]:
    while bus in feeding:
        yield feeding[bus]
        bus = feeding[bus].buses[0]


def _graph(
    branches: Sequence[Branch], as_zero: Collection[str]
) -> tuple[Ints, csr_array, dict[str, int]]:
    """Each branch's ends, their links, and each bus's number."""
    number: dict[str, int] = dict.fromkeys(as_zero, 0)
    for bus in (bus for branch in branches for bus in branch.buses):
        number.setdefault(bus, len(number) + 1)
    ends = np.array([[number[bus] for bus in branch.buses] for branch in branches], int).reshape(
        -1, 2
    )
    links = csr_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), (len(number) + 1,) * 2)
    return ends, links, number


def _in_parallel(branches: Sequence[Branch]) -> tuple[list[Branch], list[str]]:
    """A bank of single-phase units is one section. Also names those where that may matter."""
    by_ends: dict[frozenset[str], Branch] = {}
    doubled = []
    for branch in branches:
        first = by_ends.setdefault(frozenset(branch.buses), branch)
        if first is branch:
            continue
        if first.phases & branch.phases or branch.head_device >= Device.FUSE:
            doubled.append(branch.name)
        theirs = branch.devices if branch.buses == first.buses else branch.devices[::-1]
        first.devices = [min(pair) for pair in zip(first.devices, theirs, strict=True)]
        first.head_device = max(first.head_device, branch.head_device)
        first.phases |= branch.phases
        first.length_km += branch.length_km
        first.feeder = first.feeder or branch.feeder
        if more := branch.failures_per_year:
            hours = (first.failures_per_year or 0) * (first.repair_h or 0)
            first.failures_per_year = (first.failures_per_year or 0) + more
            first.repair_h = (hours + more * (branch.repair_h or 0)) / first.failures_per_year
        if more := branch.temporary_per_year:
            first.temporary_per_year = (first.temporary_per_year or 0) + more
    return list(by_ends.values()), doubled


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
            *(spelled(max(branch.devices[0], branch.head_device)), spelled(branch.devices[1])),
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
    """Open switches on either side of a dead stretch are one tie."""
    studied = {*sections["from_node"], *sections["to_node"]}

    def node(bus: str) -> str:
        return bus if bus in studied else EXTERNAL

    idle = [switch for switch in open_ if network.energised.isdisjoint(switch.buses)]
    _, links, number = _graph([*network.dead, *idle], ())
    stretch = connected_components(links, directed=False)[1]
    first_way_in: dict[int | str, str] = {}
    rows = []
    for tie in open_:
        near, far = sorted(tie.buses, key=lambda bus: bus not in network.energised)
        if near in network.energised and far not in network.energised:
            far = first_way_in.setdefault(int(stretch[number[far]]) if far in number else far, near)
        if near in network.energised and node(near) != node(far):
            rows.append((tie.name, node(near), node(far)))
    return pl.DataFrame(rows, dict.fromkeys(("tie", "node_a", "node_b"), pl.String), orient="row")


def check_fed(loads: pl.DataFrame, fed: Collection[str], name: str) -> None:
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

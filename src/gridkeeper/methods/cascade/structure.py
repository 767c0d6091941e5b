"""What the network's layout alone proves about an outage, whatever else is out.

Parts that hang from one bus or one branch are found by the depth-first search of Hopcroft and
Tarjan (1973). A bus's lowpoint is the earliest bus that its subtree reaches by another way.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.methods.cascade.flows import Lines
from gridkeeper.methods.cascade.simulation import Contingency, Grid
from gridkeeper.methods.network.topology import label_components


class Spur(NamedTuple):
    """The buses, numbered from `first` to before `last`, that one branch joins to every source."""

    first: int
    last: int
    load_mw: float


def zones(grid: Grid, joined: Iterable[Contingency]) -> Ints:
    """For each bus, its zone: the islands that DC lines or these contingencies join."""
    lines, dc_lines = grid.lines, grid.balance.plant.dc_lines
    pairs = np.array([(one[0], other) for one in joined for other in one[1:]], int).reshape(-1, 2)
    start = np.concatenate([lines.start, dc_lines.from_bus, lines.start[pairs[:, 0]]])
    end = np.concatenate([lines.end, dc_lines.to_bus, lines.start[pairs[:, 1]]])
    return label_components(len(lines.island), start, end)


def can_carry_power(grid: Grid) -> Bools:
    """Whether each branch is on a path between two buses that draw, inject or shift power."""
    lines, plant = grid.lines, grid.balance.plant
    active = _sources(grid) | (plant.demand != 0) | (plant.max_output != 0)
    active[lines.start[lines.shift != 0]] = active[lines.end[lines.shift != 0]] = True
    search = _Search(lines, active)
    live = np.zeros(len(active), bool)
    for bus in search.order:
        parent = search.parent[bus]
        live[bus] = active[bus] or (live[parent] and search.lowpoint[bus] < search.number[parent])
    carries: Bools = live[lines.start] & live[lines.end]
    for winding, whole in lines.windings.items():
        carries[winding] = carries[list(whole)].any()
    return carries


def spurs(grid: Grid) -> dict[int, Spur]:
    """By branch. Windings are left out, since they do not fail independently."""
    search = _Search(grid.lines, _sources(grid))
    load = (grid.balance.plant.load * grid.balance.served)[search.order]
    before = np.concatenate([[0.0, 0.0], load.cumsum()]).tolist()
    found = {}
    for bus, branch in search.reached_by.items():
        first, last = search.number[bus], search.number[bus] + search.subtree[bus]
        if search.lowpoint[bus] == first and branch not in grid.lines.windings:
            found[branch] = Spur(first, last, before[last] - before[first])
    return found


def load_cut_off(outage: Contingency, spur: dict[int, Spur]) -> float:
    """The load on the spurs that are out. A spur within another counts once."""
    total, reached = 0.0, 0
    for first, last, load in sorted([spur[branch] for branch in outage if branch in spur]):
        if first >= reached:
            total, reached = total + load, last
    return total


def expected_cut_off(spur: dict[int, Spur], failing: Floats) -> Floats:
    """For each branch, its spur's load times the probability that it is the first out upstream."""
    expected, upstream = np.zeros(len(failing)), list[tuple[int, float]]()
    for branch, (first, last, load) in sorted(spur.items(), key=lambda item: item[1]):
        while upstream and upstream[-1][0] <= first:
            upstream.pop()
        supplied = upstream[-1][1] if upstream else 1.0
        expected[branch] = supplied * failing[branch] * load
        upstream.append((last, supplied * (1 - failing[branch])))
    return expected


def _sources(grid: Grid) -> Bools:
    plant = grid.balance.plant
    sources = plant.generates.copy()
    sources[plant.dc_lines.from_bus] = sources[plant.dc_lines.to_bus] = True
    return sources


class _Search:
    """A depth-first search from a root, numbered 0, that is joined to each of the `anchors`."""

    def __init__(self, lines: Lines, anchors: Bools) -> None:
        root, tied = len(anchors), np.flatnonzero(anchors)
        start, end = np.append(lines.start, tied), np.append(lines.end, np.full(len(tied), root))
        graph = csr_array((np.ones(len(start)), (start, end)), shape=(root + 1, root + 1))
        order, parent = depth_first_order(graph + graph.T, root)
        number = np.full(root + 1, -1)
        number[order] = np.arange(len(order))
        self.order: list[int] = order[1:].tolist()
        self.parent: list[int] = parent.tolist()
        self.number: list[int] = number.tolist()
        self.lowpoint = np.where(np.append(anchors, True), 0, number).tolist()
        self.reached_by: dict[int, int] = {}
        for branch, ends in enumerate(zip(lines.start.tolist(), lines.end.tolist(), strict=True)):
            upper, lower = sorted(ends, key=self.number.__getitem__)
            if self.parent[lower] == upper and lower not in self.reached_by:
                self.reached_by[lower] = branch
            else:
                self.lowpoint[lower] = min(self.lowpoint[lower], self.number[upper])
        self.subtree = [1] * (root + 1)
        for bus in reversed(self.order):
            above = self.parent[bus]
            self.lowpoint[above] = min(self.lowpoint[above], self.lowpoint[bus])
            self.subtree[above] += self.subtree[bus]

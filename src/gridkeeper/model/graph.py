"""A network as a graph whose links, nodes and sources fail independently."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints


@dataclass(frozen=True)
class Graph:
    """Its parts are numbered: the links, then the nodes, then the sources."""

    nodes: int
    ends: Ints
    """A row of two different nodes for each link."""
    source_node: Ints
    load_node: Ints
    load_weight: Floats
    third_end: Mapping[int, int] = field(default_factory=dict)
    """The third node of each link that has one, as a three-winding transformer does."""

    @cached_property
    def terminals(self) -> Ints:
        """A row of three nodes for each link. One that has only two repeats its first."""
        third = self.ends[:, 0].copy()
        third[list(self.third_end)] = list(self.third_end.values())
        return np.column_stack([self.ends, third])

    @cached_property
    def spans(self) -> tuple[Ints, Ints]:
        """Every pair of nodes that a link joins, and the link of each."""
        forked = np.array(list(self.third_end), int)
        further = self.terminals[forked][:, [0, 2, 1, 2]].reshape(-1, 2)
        return np.vstack([self.ends, further]), np.append(np.arange(self.links), forked.repeat(2))

    @property
    def links(self) -> int:
        return len(self.ends)

    @property
    def first_source(self) -> int:
        return self.links + self.nodes

    @property
    def parts(self) -> int:
        return self.first_source + len(self.source_node)

    @property
    def supplies_loads(self) -> bool:
        return bool(len(self.source_node) and len(self.load_node))


@dataclass(frozen=True)
class NamedGraph:
    graph: Graph
    parts: pl.DataFrame
    """A row for each part, in order.

    The columns are `part`, `kind`, `unreliability`, `cost`, `floor` (the least unreliability that
    money can buy) and `steepness`.
    """
    nodes: pl.DataFrame
    """`node`, `subsystem`, `x` and `y`."""
    loads: pl.DataFrame
    """`load` and `load_mw`."""

    @property
    def unreliability(self) -> Floats:
        return self.parts["unreliability"].to_numpy()


def complement(probability: float) -> float:
    """1 − p as it was written, so that twelve nines leave exactly 1e-12."""
    return float(1 - Decimal(f"{probability:.15g}"))

"""A network as a graph whose links, nodes and sources fail independently."""

from dataclasses import dataclass
from decimal import Decimal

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

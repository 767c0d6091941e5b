"""Tracing an exported network from its supplies: what is fed, by which feeder, and any loops."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.methods.network.topology import label_components
from gridkeeper.methods.radial.forest import Forest, common_ancestors, nearest
from gridkeeper.methods.radial.spanning import Rooted, preferred_links, spanning_forest
from gridkeeper.model.radial import Device
from gridkeeper.readers.exports.export import ends_of

STATION_KM = 0.1
"""A loop no longer than this lies within a station, as a bypass or a bank of units does."""


@dataclass(frozen=True)
class Trace:
    links: pl.DataFrame
    supplies: pl.DataFrame
    island: Ints
    """For each node, the part of the network that closed links join it to."""
    in_tree: Bools
    """Whether each link is closed, and closes no loop."""
    tree: Rooted
    """Of the links `in_tree` alone."""

    @cached_property
    def ends(self) -> Ints:
        """Each link's nodes, the one nearer the supply first if it is in the tree."""
        ends = ends_of(self.links)
        ends[self.in_tree] = self.tree.forest.ends
        return ends

    @property
    def is_fed(self) -> Bools:
        return self.tree.forest.rank >= 0

    @cached_property
    def closing(self) -> Ints:
        """The closed links that each complete a loop, or join two supplies."""
        is_closed = ~self.links["is_open"].to_numpy()
        return np.flatnonzero(is_closed & ~self.in_tree & self.is_fed[self.ends[:, 0]])

    @cached_property
    def loops(self) -> tuple[Floats, Bools]:
        """The length of each one's loop, and whether it matters where that loop is opened."""
        tree, km = self.tree, self.links["length_km"].to_numpy()
        distance = np.append(Forest(tree.parent).above(tree.of_links(km[self.in_tree])), 0)
        one, other = tree.place[self.ends[self.closing]].T
        fork = common_ancestors(tree.parent, one, other)
        length = distance[one] + distance[other] - 2 * distance[fork] + km[self.closing]
        divides = self.links.select(_IS_DIVIDER).to_series().to_numpy()[self.closing]
        return length, (length > STATION_KM) & (divides | (fork < 0))

    def round_loop(self, closing: int) -> Ints:
        """The links of the loop that this one completes."""
        tree, links = self.tree, []
        places = tree.place[self.ends[closing]].tolist()
        while places[0] != places[1]:
            later = int(places[1] > places[0])
            if tree.link[places[later]] >= 0:
                links.append(tree.link[places[later]])
            places[later] = tree.parent[places[later]]
        return np.append(self._tree_links[links], closing)

    @cached_property
    def _tree_links(self) -> Ints:
        return np.flatnonzero(self.in_tree)

    def _by_place(self, column: str) -> pl.Series:
        """That of the link which feeds each place, or at a supply point the supply's own."""
        tree = self.tree
        values = self.links[column].filter(self.in_tree).extend_constant(None, 1).gather(tree.link)
        if column in self.supplies:
            values.scatter(tree.place[self.supplies["node"].to_numpy()], self.supplies[column])
        return values

    @cached_property
    def feeder(self) -> pl.Series:
        """The feeder that supplies each node.

        It is the first that is stated on the way from the supply, or from a later breaker or
        transformer. A name that changes anywhere else is out of date, or an open point is wrong.
        """
        tree, stated = self.tree, self._by_place("feeder")
        parent, sums, is_root = tree.parent, Forest(tree.parent), tree.parent < 0
        is_stated = stated.is_not_null().to_numpy() & ~is_root
        is_station = (self._by_place("device") == Device.BREAKER.value) | (
            self._by_place("equipment") == "transformer"
        )
        is_start = is_station.fill_null(False).to_numpy()
        is_first = is_stated & (sums.above(is_stated.astype(float)) < 1.5)
        names = is_first | (is_stated & (is_start | is_start[parent]))
        source = nearest(parent, names)
        # Above the first name, a link goes with the one feeder that lies beyond it.
        lone = ~names[source] & (np.rint(sums.below(is_first.astype(float))) == 1)
        source[lone] = np.rint(sums.below(is_first * np.arange(len(parent), dtype=float)))[lone]
        head = nearest(parent, is_root[parent] & ~is_root)
        named = pl.select(pl.coalesce(stated.gather(source), self._by_place("name").gather(head)))
        return named.to_series().gather(tree.place)

    @cached_property
    def voltage_kv(self) -> pl.Series:
        """At each node: the last that is stated, unless there has been a transformer since."""
        stated = self._by_place("voltage_kv")
        changes = stated.is_not_null() | (self._by_place("equipment") == "transformer")
        source = nearest(self.tree.parent, changes.fill_null(False).to_numpy())
        return stated.gather(source[self.tree.place])

    def at_or_below(self, marked: Bools) -> Bools:
        """Whether each node is one of these, or is fed through one."""
        by_place = np.zeros(len(marked), bool)
        by_place[self.tree.place] = marked
        return by_place[nearest(self.tree.parent, by_place)][self.tree.place]


_IS_DIVIDER = (pl.col("device") > 0) | (pl.col("equipment") == "transformer")


def traced(links: pl.DataFrame, supplies: pl.DataFrame, size: int) -> Trace:
    ends, closed = ends_of(links), np.flatnonzero(~links["is_open"].to_numpy())
    island = label_components(size, *ends[closed].T)
    has_source = np.isin(island, island[supplies.filter(~pl.col("is_head"))["node"].to_numpy()])
    supplies = supplies.filter(~pl.col("is_head") | ~has_source[supplies["node"].to_numpy()])
    supplies = supplies.unique("node", keep="first", maintain_order=True)
    roots = supplies["node"].to_numpy()
    remoteness = spanning_forest(ends[closed], size, roots).rank[ends[closed]].min(axis=1)
    order = closed[np.lexsort([remoteness, _readiness_to_open(links, size)[closed]])]
    in_tree = preferred_links(ends, order, size, roots)
    return Trace(links, supplies, island, in_tree, Rooted.of(ends[in_tree], size, roots))


def _readiness_to_open(links: pl.DataFrame, size: int) -> Ints:
    """A loop is opened between two feeders' lines if it can be, and at a switch before a fuse."""
    lines, feeder_at = links.filter("is_line").drop_nulls("feeder"), np.full(size, -1)
    feeder_at[ends_of(lines).T] = lines["feeder"].rank("dense").to_numpy()
    one, other = feeder_at[ends_of(links)].T
    device = links["device"].to_numpy()
    tests = [
        (device > 0) & (one != other) & (np.minimum(one, other) >= 0),
        device == Device.DISCONNECT.value,
        device > 0,
        (links["equipment"] == "transformer").to_numpy(),
    ]
    return np.select(tests, [4, 3, 2, 1])

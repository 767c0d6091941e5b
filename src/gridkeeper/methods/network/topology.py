"""Which buses form islands, and which of those stay energised."""

from dataclasses import dataclass
from functools import reduce
from operator import xor
from random import Random

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gridkeeper.arrays import Bools, Ints, totals
from gridkeeper.model.network import Network


@dataclass(frozen=True)
class Topology:
    closed: Bools
    """The branches that carry power."""
    live: Bools
    """The buses that are energised."""
    fixed_angle: Bools
    """The buses whose angle is fixed: each island's reference bus, and every dead bus."""


@dataclass(frozen=True)
class Islands:
    closed: Bools
    reference: Bools
    system: Ints
    """For each bus, its group of islands that DC lines join."""

    def holding(self, chosen: Bools) -> Bools:
        """For each bus, whether its system has any of the chosen buses."""
        return np.asarray((totals(self.system, chosen, 0) > 0)[self.system])

    def energised(self, network: Network, supplies: Bools, consumes: Bools) -> Topology:
        """An island is shut down unless it has both a bus that supplies and one that consumes."""
        live = self.holding(supplies) & self.holding(consumes)
        return Topology(self.closed & live[network.branches.from_bus], live, self.reference | ~live)


class IslandFinder:
    """Finds the islands after a contingency, with no search in the usual case of no new island.

    Each branch outside a spanning forest gets a random label, and each one in it the XOR of the
    loops that pass through it. A loop crosses any cut an even number of times, so the labels of a
    cut XOR to zero (Pritchard and Thurimella, 2011). A chance zero costs only a search.
    """

    def __init__(self, network: Network) -> None:
        self.network, branches = network, network.branches
        self.intact = islands(network, np.ones(len(branches), bool))
        random = Random(0)
        self.labels = [random.getrandbits(64) for _ in range(len(branches))]
        links: list[list[tuple[int, int]]] = [[] for _ in range(len(network.buses))]
        for branch, (start, end) in enumerate(zip(branches.from_bus, branches.to_bus, strict=True)):
            links[start].append((int(end), branch))
            links[end].append((int(start), branch))
        reached = np.flatnonzero(self.intact.reference).tolist()
        entered_by = dict.fromkeys(reached, -1)
        for bus in reached:
            for neighbour, branch in links[bus]:
                if neighbour not in entered_by:
                    entered_by[neighbour] = branch
                    reached.append(neighbour)
        for bus in reversed(reached):
            if (tree_branch := entered_by[bus]) >= 0:
                others = (self.labels[branch] for _, branch in links[bus] if branch != tree_branch)
                self.labels[tree_branch] = reduce(xor, others, 0)

    def islands(self, closed: Bools) -> Islands:
        independent: list[int] = []
        for branch in np.flatnonzero(~closed).tolist():
            label = self.labels[branch]
            for other in independent:
                label = min(label, label ^ other)
            if label == 0:
                return islands(self.network, closed)
            independent.append(label)
        return Islands(closed, self.intact.reference, self.intact.system)


def islands(network: Network, closed: Bools) -> Islands:
    branches, lines, buses = network.branches, network.dc_lines, len(network.buses)
    island = label_components(buses, branches.from_bus[closed], branches.to_bus[closed])
    preferred = np.argsort(~network.buses.reference, kind="stable")
    reference = np.zeros(buses, bool)
    reference[preferred[np.unique(island[preferred], return_index=True)[1]]] = True
    if len(lines):
        island = label_components(buses, island[lines.from_bus], island[lines.to_bus])[island]
    return Islands(closed, reference, island)


def label_components(nodes: int, start: Ints, end: Ints) -> Ints:
    """For each node, the number of its connected component."""
    links = coo_array((np.ones(len(start)), (start, end)), shape=(nodes, nodes))
    return np.asarray(connected_components(links, directed=False)[1])

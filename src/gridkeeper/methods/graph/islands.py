"""The islands of a graph in many states at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, totals
from gridkeeper.methods.graph.questions import level_of
from gridkeeper.methods.network.topology import label_components
from gridkeeper.model.graph import Graph
from gridkeeper.progress import heartbeat

_PARTS_AT_ONCE = 4_000_000


def batches(graph: Graph, states: int) -> list[range]:
    """The states' numbers, in runs that are small enough to hold in memory at once."""
    step = max(_PARTS_AT_ONCE // graph.parts, 1)
    return [range(first, min(first + step, states)) for first in range(0, states, step)]


@dataclass(frozen=True)
class Islands:
    """Arrays have a row for each state. No two states share an island's number."""

    graph: Graph
    failed: Bools

    @cached_property
    def works(self) -> Bools:
        """Whether each node works."""
        return ~self.failed[:, self.graph.links : self.graph.first_source]

    @cached_property
    def island(self) -> Ints:
        """The number of each node's island. A failed node has a number to itself."""
        heartbeat()
        graph, (pairs, links) = self.graph, self.graph.spans
        start, end = pairs.T
        failed = self.failed[:, links] if graph.third_end else self.failed[:, : graph.links]
        state, span = np.nonzero(~failed & self.works[:, start] & self.works[:, end])
        offset = state * graph.nodes
        numbers = label_components(self.works.size, offset + start[span], offset + end[span])
        return numbers.reshape(self.works.shape)

    @cached_property
    def size(self) -> Floats:
        """The number of working nodes in each node's island."""
        return totals(self.island.ravel(), self.works.ravel(), 0)[self.island]

    @cached_property
    def level(self) -> Ints:
        """The level of service in each state."""
        larger = np.rint((1 / np.maximum(self.size, 2) * (self.size > 1)).sum(axis=1)).astype(int)
        any_failed = self.failed[:, : self.graph.first_source].sum(axis=1) > 0
        return level_of(any_failed, (~self.works).sum(axis=1), (self.size == 1).sum(axis=1), larger)

    @cached_property
    def live_sources(self) -> Bools:
        return ~self.failed[:, self.graph.first_source :] & self.works[:, self.graph.source_node]

    @cached_property
    def unsupplied(self) -> Bools:
        """Whether each load is cut off from every working source."""
        powered = np.zeros(self.works.size, bool)
        powered[self.island[:, self.graph.source_node][self.live_sources]] = True
        return ~powered[self.island[:, self.graph.load_node]]

    @cached_property
    def cut_off(self) -> Floats:
        """The number of working nodes outside the largest island."""
        return np.asarray(self.works.sum(axis=1) - self.size.max(axis=1))

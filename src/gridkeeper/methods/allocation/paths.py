"""The simple paths from sources to loads: all of them, or a pair's most reliable.

A path is a list of parts: the source, its node, and then a link and a node in turn. It works if all
of them do, so the most reliable is the shortest when each part's length is −ln (1 − q). The next
most reliable follow by Yen's k shortest paths algorithm.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra, yen

from gridkeeper.arrays import Floats, Ints
from gridkeeper.model.graph import Graph
from gridkeeper.progress import heartbeat

_STEPS_A_PATH = 10
"""The search may also wander where no load is, so its steps are limited as well as its paths."""
_LEAST_LENGTH = 1e-300
"""A sparse graph may take a length of 0 for no edge."""


class TooManyPathsError(Exception):
    """There are too many paths to list. Their number grows exponentially with the graph."""


def all_paths(graph: Graph, most: int) -> list[tuple[int, list[int]]]:
    """Each path with its pair's number, counted by source and then by load."""
    found: list[tuple[int, list[int]]] = []
    for one in _depth_first(graph, _STEPS_A_PATH * most):
        if len(found) == most:
            raise TooManyPathsError
        found.append(one)
    return found


def _depth_first(graph: Graph, most_steps: int) -> Iterator[tuple[int, list[int]]]:
    leaving: list[list[tuple[int, int]]] = [[] for _ in range(graph.nodes)]
    pairs, links = graph.spans
    for link, (one, other) in zip(links.tolist(), pairs.tolist(), strict=True):
        leaving[one].append((link, other))
        leaving[other].append((link, one))
    loads = [np.flatnonzero(graph.load_node == node).tolist() for node in range(graph.nodes)]
    steps = 0
    for source, first in enumerate(graph.source_node.tolist()):
        stack = [(first, [graph.first_source + source, graph.links + first])]
        while stack:
            if (steps := steps + 1) > most_steps:
                raise TooManyPathsError
            if steps % 1000 == 0:
                heartbeat()
            node, parts = stack.pop()
            yield from ((source * len(graph.load_node) + load, parts) for load in loads[node])
            stack += [
                (other, [*parts, link, graph.links + other])
                for link, other in leaving[node]
                if graph.links + other not in parts and link not in parts[-2:]
            ]


def log_reliability(failure_probability: Floats) -> Floats:
    return np.log1p(-np.minimum(failure_probability, 1 - 1e-16))


class ReliablePaths:
    """Finds the most reliable paths without listing the rest.

    Every part is a vertex, so that parallel links stay apart and a link may have three ends.
    """

    def __init__(self, graph: Graph, failure_probability: Floats) -> None:
        self.sources: Ints = np.arange(graph.first_source, graph.parts)
        self.loads: Ints = graph.links + graph.load_node
        self.length = np.maximum(-log_reliability(failure_probability), _LEAST_LENGTH)
        touching = np.column_stack(
            [np.arange(graph.links).repeat(3), graph.links + graph.terminals.ravel()]
        )
        feeding = np.column_stack([self.sources, graph.links + graph.source_node])
        edges = np.unique(np.vstack([touching, touching[:, ::-1], feeding]), axis=0)
        tail, head = edges.T.astype(np.int32)  # SciPy's yen takes no other type
        self.edges = csr_array((self.length[head], (tail, head)), shape=(graph.parts, graph.parts))

    def least_lengths(self) -> Floats:
        """The length of each pair's most reliable path, which is infinite if it has none."""
        beyond = dijkstra(self.edges, indices=self.sources)[:, self.loads]
        return np.asarray(self.length[self.sources, None] + beyond).ravel()

    def of_pair(self, pair: int, most: int) -> list[list[int]]:
        """Up to `most` paths, the most reliable first."""
        heartbeat()
        source, load = divmod(pair, len(self.loads))
        first, last = int(self.sources[source]), int(self.loads[load])
        paths = []
        for previous in yen(self.edges, first, last, most, return_predecessors=True)[1].tolist():
            path = [last]
            while path[-1] != first:
                path.append(previous[path[-1]])
            paths.append(path[::-1])
        return paths

"""The index (1), (2) of Davarikia, Barati, Chan and Iqbal, which takes all paths as independent."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from gridkeeper.arrays import Floats, totals
from gridkeeper.model.graph import Graph

MAX_PATHS = 200_000
_MAX_STEPS = 10 * MAX_PATHS
_TINY = 1e-300


class TooManyPathsError(Exception):
    """Their number grows exponentially with the graph."""


class PathIndex:
    """One minus the index, with the methods of an exact `Measure`."""

    def __init__(self, graph: Graph) -> None:
        self.shape = len(graph.source_node), len(graph.load_node)
        pairs: list[int] = []
        paths: list[list[int]] = []
        for pair, path in _paths(graph):
            if len(paths) == MAX_PATHS:
                raise TooManyPathsError
            pairs.append(pair)
            paths.append(path)
        self.pair, starts = np.array(pairs, int), np.cumsum([0, *map(len, paths)])
        parts = np.array([part for path in paths for part in path], int)
        self.uses = csr_array((np.ones(len(parts)), parts, starts), shape=(len(paths), graph.parts))
        self.work = 3000 + len(parts)

    def __call__(self, failing: Floats) -> float:
        return float(self.by_pair(failing).mean())

    def by_pair(self, failing: Floats) -> Floats:
        return self._pairs(self._broken(failing)).reshape(self.shape)

    def gradient(self, failing: Floats) -> tuple[float, Floats]:
        broken = self._broken(failing)
        apart, works = self._pairs(broken), np.exp(self.uses @ _log_works(failing))
        others = np.exp(self._log_pairs(broken)[self.pair] - np.log(broken))
        slopes = self.uses.T @ (others * works) / np.exp(_log_works(failing))
        return float(apart.mean()), slopes / len(apart)

    def damages(self, failing: Floats) -> Floats:
        broken = self._broken(failing)
        logs, now = self._log_pairs(broken), self._pairs(broken).mean()
        by_part, rises = self.uses.T.tocsr(), np.zeros(len(failing))
        for part in range(len(failing)):
            lost = by_part.indices[by_part.indptr[part] : by_part.indptr[part + 1]]
            rises[part] = (
                np.exp(logs - totals(self.pair[lost], np.log(broken[lost]), len(logs))).mean() - now
            )
        return np.maximum(rises, 0)

    def _broken(self, failing: Floats) -> Floats:
        return np.asarray(np.maximum(-np.expm1(self.uses @ _log_works(failing)), _TINY))

    def _log_pairs(self, broken: Floats) -> Floats:
        return totals(self.pair, np.log(broken), self.shape[0] * self.shape[1])

    def _pairs(self, broken: Floats) -> Floats:
        return np.exp(self._log_pairs(broken))


def _log_works(failing: Floats) -> Floats:
    return np.log1p(-np.minimum(failing, 1 - 1e-16))


def _paths(graph: Graph) -> Iterator[tuple[int, list[int]]]:
    """Each simple path from a source to a load, as its pair's number and its parts."""
    leaving: list[list[tuple[int, int]]] = [[] for _ in range(graph.nodes)]
    for link, (one, other) in enumerate(graph.ends.tolist()):
        leaving[one].append((link, other))
        leaving[other].append((link, one))
    loads = [np.flatnonzero(graph.load_node == node).tolist() for node in range(graph.nodes)]
    steps = 0
    for source, first in enumerate(graph.source_node.tolist()):
        stack = [(first, [graph.first_source + source, graph.links + first])]
        while stack:
            if (steps := steps + 1) > _MAX_STEPS:
                raise TooManyPathsError
            node, parts = stack.pop()
            yield from ((source * len(graph.load_node) + load, parts) for load in loads[node])
            stack += [
                (other, [*parts, link, graph.links + other])
                for link, other in leaving[node]
                if graph.links + other not in parts
            ]

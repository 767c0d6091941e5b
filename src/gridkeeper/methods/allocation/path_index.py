"""The path index, equations (1) and (2) of Davarikia et al..

It treats all paths between a source and a load as independent, which overstates reliability:

    index = mean over source–load pairs of 1 − Π over paths (1 − Π over parts (1 − q))
"""

import numpy as np
from scipy.sparse import csr_array

from gridkeeper.arrays import Floats, totals
from gridkeeper.methods.allocation.paths import all_paths, log_reliability
from gridkeeper.model.graph import Graph
from gridkeeper.progress import heartbeat

MAX_PATHS = 200_000
_TINY = 1e-300


class PathIndex:
    """One minus the index, with the methods of an `ExactUnreliability`."""

    def __init__(self, graph: Graph) -> None:
        self.shape = len(graph.source_node), len(graph.load_node)
        found = all_paths(graph, MAX_PATHS)
        pairs, paths = [pair for pair, _ in found], [path for _, path in found]
        self.pair, starts = np.array(pairs, int), np.cumsum([0, *map(len, paths)])
        parts = np.array([part for path in paths for part in path], int)
        self.uses = csr_array((np.ones(len(parts)), parts, starts), shape=(len(paths), graph.parts))
        self.work = 3000 + len(parts)

    def __call__(self, failure_probability: Floats) -> float:
        return float(self.by_pair(failure_probability).mean())

    def by_pair(self, failure_probability: Floats) -> Floats:
        return self._pair_failure(self._path_failure(failure_probability)).reshape(self.shape)

    def gradient(self, failure_probability: Floats) -> tuple[float, Floats]:
        path_failure = self._path_failure(failure_probability)
        apart = self._pair_failure(path_failure)
        works = np.exp(self.uses @ log_reliability(failure_probability))
        others = np.exp(self._log_pair_failure(path_failure)[self.pair] - np.log(path_failure))
        slopes = self.uses.T @ (others * works) / np.exp(log_reliability(failure_probability))
        return float(apart.mean()), slopes / len(apart)

    def damages(self, failure_probability: Floats) -> Floats:
        path_failure = self._path_failure(failure_probability)
        logs, now = self._log_pair_failure(path_failure), self._pair_failure(path_failure).mean()
        by_part, rises = self.uses.T.tocsr(), np.zeros(len(failure_probability))
        for part in range(len(failure_probability)):
            heartbeat()
            lost = by_part.indices[by_part.indptr[part] : by_part.indptr[part + 1]]
            rises[part] = (
                np.exp(logs - totals(self.pair[lost], np.log(path_failure[lost]), len(logs))).mean()
                - now
            )
        return np.maximum(rises, 0)

    def _path_failure(self, failure_probability: Floats) -> Floats:
        heartbeat()
        return np.asarray(
            np.maximum(-np.expm1(self.uses @ log_reliability(failure_probability)), _TINY)
        )

    def _log_pair_failure(self, path_failure: Floats) -> Floats:
        return totals(self.pair, np.log(path_failure), self.shape[0] * self.shape[1])

    def _pair_failure(self, path_failure: Floats) -> Floats:
        return np.exp(self._log_pair_failure(path_failure))

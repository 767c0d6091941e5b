"""The reliability of each source–load pair, and the choice of the weakest pairs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints
from gridkeeper.methods.allocation.path_index import PathIndex
from gridkeeper.methods.allocation.paths import ReliablePaths
from gridkeeper.methods.graph.exact import SupplyUnreliability
from gridkeeper.model.graph import NamedGraph
from gridkeeper.studies.allocate.formulation import Measures
from gridkeeper.studies.common.graph.checks import pair_names

WEAKEST_PAIRS = 20


@dataclass(frozen=True)
class Pairs:
    """The pairs before and after a plan. They are numbered by source, and then by load."""

    named: NamedGraph
    measures: Measures
    after: Floats
    """Each part's probability of failure under the plan."""

    @cached_property
    def names(self) -> pl.DataFrame:
        return pair_names(self.named)

    @cached_property
    def measure(self) -> SupplyUnreliability | PathIndex | None:
        """The path index if that is being raised, and otherwise the exact value if it is known."""
        by_index = self.measures.settings.measure == "path-index"
        measure = self.measures.if_possible("path-index" if by_index else "exact")
        if self.names.height and isinstance(measure, SupplyUnreliability | PathIndex):
            return measure
        return None

    @cached_property
    def measured(self) -> tuple[Floats, Floats] | None:
        """Each pair's unreliability by `measure`, before and after."""
        return self._before_and_after(self.measure) if self.measure else None

    @cached_property
    def exact(self) -> tuple[Floats, Floats] | None:
        if not isinstance(self.measure, PathIndex):
            return self.measured
        exact = self.measures.if_possible("exact")
        return self._before_and_after(exact) if isinstance(exact, SupplyUnreliability) else None

    @cached_property
    def reliable_paths(self) -> ReliablePaths:
        return ReliablePaths(self.named.graph, self.named.unreliability)

    @cached_property
    def joined(self) -> Ints:
        """The pairs that a path joins, the least reliable before the plan first.

        Without exact values, a pair is judged by its most reliable path.
        """
        if self.names.is_empty():
            return np.zeros(0, int)
        length = self.reliable_paths.least_lengths()
        order = largest_first(self.exact[0] if self.exact else length)
        return order[np.isfinite(length[order])]

    @property
    def weakest(self) -> Ints:
        return self.joined[:WEAKEST_PAIRS]

    def unreliability(self, pairs: Ints, failure_probability: Floats) -> Floats:
        """Of these pairs alone, by `measure`. Each source costs one pass through the BDD."""
        if not isinstance(self.measure, SupplyUnreliability):
            assert self.measure
            return self.measure.by_pair(failure_probability).ravel()[pairs]
        sources, loads = np.divmod(pairs, self.named.loads.height)
        by_load = {one: self.measure.by_load(failure_probability, one) for one in set(sources)}
        return np.array([by_load[one][load] for one, load in zip(sources, loads, strict=True)])

    def _before_and_after(self, measure: SupplyUnreliability | PathIndex) -> tuple[Floats, Floats]:
        before = self.named.unreliability
        return measure.by_pair(before).ravel(), measure.by_pair(self.after).ravel()


def largest_first(values: Floats) -> Ints:
    """Values that differ only by rounding keep their order, so every machine lists the same."""
    return np.argsort(-pl.Series(values).round_sig_figs(10).to_numpy(), kind="stable")

"""A graph's reliabilities: exact where a binary decision diagram (BDD) fits, or else sampled."""

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

import numpy as np

from gridkeeper.arrays import Floats, dot
from gridkeeper.methods.graph.bdd import BinaryDecisionDiagram
from gridkeeper.methods.graph.exact import BddBuilder
from gridkeeper.methods.graph.frontier import TooWideError
from gridkeeper.methods.graph.islands import Islands
from gridkeeper.methods.graph.questions import DEGRADED, INTACT
from gridkeeper.methods.graph.sampling import (
    Estimate,
    MonteCarloSampler,
    sampled_birnbaum_importance,
)
from gridkeeper.model.graph import Graph
from gridkeeper.studies.common.graph.checks import unknown
from gridkeeper.studies.connectivity.settings import ConnectivitySettings

T = TypeVar("T")


class ReliabilitySolver:
    """Gives each figure as an estimate, whose standard error is NaN if it is exact."""

    def __init__(self, graph: Graph, failing: Floats, settings: ConnectivitySettings) -> None:
        self.graph, self.failing, self.settings = graph, failing, settings
        self.bdd_builder = BddBuilder(graph, settings.memory_gb)
        self.fallible_nodes = failing[graph.links : graph.first_source] > 0
        self.sampled: list[str] = []
        """The names of the figures that needed Monte Carlo sampling."""

    @cached_property
    def bdd(self) -> BinaryDecisionDiagram | None:
        """The BDD of the levels. Every node is a variable, so it serves any reliabilities."""
        return self._exactly(
            "the levels", lambda: self.bdd_builder.levels(np.ones(self.graph.nodes, bool))
        )

    def levels(self, failing: Floats, samples: int | None = None) -> Estimate:
        """The five levels' probabilities, and then the probability of disconnection."""
        summing = np.column_stack([np.eye(5), np.arange(5) > DEGRADED])
        if self.bdd:
            return Estimate(dot(summing.T, self.bdd.probabilities(failing)), unknown(6))
        without_sources = failing * (np.arange(len(failing)) < self.graph.first_source)
        found = self._sampler(without_sources, samples).mean(lambda islands: summing[islands.level])
        found.error[INTACT] = np.nan
        return found

    def importance(self) -> Estimate:
        """Each part's Birnbaum importance to all nodes being connected."""
        if measure := self._exactly("the importances", self.bdd_builder.connected):
            return Estimate(measure.gradient(self.failing)[1], unknown(self.graph.parts))
        return sampled_birnbaum_importance(
            self.graph, self.failing, self.settings.samples, self.settings.seed
        )

    def supply(self) -> tuple[Estimate, Floats]:
        """Each load's unreliability and their weighted mean, and each part's importance to that."""
        graph, importance = self.graph, unknown(self.graph.parts)
        share = graph.load_weight / graph.load_weight.sum()
        if measure := self._exactly(
            "the loads", lambda: self.bdd_builder.supply(self.fallible_nodes, False)
        ):
            mean, slopes = measure.gradient(self.failing)
            varied = measure.bdd.variable[measure.bdd.variable < graph.parts]
            importance[varied] = slopes[varied]
            return Estimate(
                np.append(measure.by_load(self.failing), mean), unknown(len(share) + 1)
            ), importance

        def figures(islands: Islands) -> Floats:
            lost = islands.unsupplied.astype(float)
            return np.column_stack([lost, dot(lost, share)])

        return self._sampler(self.failing).mean(figures), importance

    def pairs(self) -> Estimate:
        """The unreliability of each source–load pair."""
        if measure := self._exactly(
            "the pairs", lambda: self.bdd_builder.supply(self.fallible_nodes, True)
        ):
            apart = measure.by_pair(self.failing)
            return Estimate(apart, unknown(*apart.shape))
        return self._sampler(self.failing).pairs_apart()

    def _sampler(self, failing: Floats, samples: int | None = None) -> MonteCarloSampler:
        return MonteCarloSampler(
            self.graph, failing, samples or self.settings.samples, self.settings.seed
        )

    def _exactly(self, what: str, built: Callable[[], T]) -> T | None:
        try:
            return built()
        except TooWideError:
            self.sampled.append(what)
            return None

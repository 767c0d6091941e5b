"""Exact network reliability, from a binary decision diagram (BDD) for each question."""

from functools import cached_property

import numpy as np

from gridkeeper.arrays import Bools, Floats
from gridkeeper.methods.graph.bdd import BinaryDecisionDiagram
from gridkeeper.methods.graph.frontier import BYTES_A_STATE, Question, TooWideError, build_bdd
from gridkeeper.methods.graph.ordering import narrow_ordering
from gridkeeper.methods.graph.questions import (
    IS_BAD,
    Connected,
    Levels,
    Supplied,
    skip_probabilities,
)
from gridkeeper.model.graph import Graph


class BddBuilder:
    """Builds one graph's BDDs. Each method raises TooWideError if it would exceed `memory_gb`."""

    def __init__(self, graph: Graph, memory_gb: float) -> None:
        self.graph, self.max_states = graph, int(memory_gb * 1e9 / BYTES_A_STATE)
        self.ordering = narrow_ordering(graph)

    def connected(self) -> "ExactUnreliability":
        """All-terminal unreliability: the probability that not all nodes work and are joined."""
        return ExactUnreliability(
            self._built(Connected(self.graph), np.ones(self.graph.nodes, bool))
        )

    def levels(self, fallible_nodes: Bools) -> BinaryDecisionDiagram:
        return self._built(Levels(self.graph), fallible_nodes)

    def supply(self, fallible_nodes: Bools, one_source: bool) -> "SupplyUnreliability":
        question = Supplied(self.graph, one_source)
        return SupplyUnreliability(self._built(question, fallible_nodes), question)

    def _built(self, question: Question, fallible_nodes: Bools) -> BinaryDecisionDiagram:
        if self.ordering is None:
            raise TooWideError
        return build_bdd(question, self.ordering, fallible_nodes, self.max_states)


class ExactUnreliability:
    """The system's unreliability, as a function of each part's probability of failure."""

    def __init__(self, bdd: BinaryDecisionDiagram) -> None:
        self.bdd = bdd

    @property
    def work(self) -> int:
        """The cost of one evaluation, in states. Each layer costs as much as several hundred."""
        return self.bdd.states + 300 * len(self.bdd.variable)

    def __call__(self, failure_probability: Floats) -> float:
        return self.bdd.expectation(self.variables(failure_probability), IS_BAD)

    def gradient(self, failure_probability: Floats) -> tuple[float, Floats]:
        """The unreliability, and its derivative for each part, which is Birnbaum's importance."""
        value, slopes = self.bdd.gradient(self.variables(failure_probability), IS_BAD)
        return value, np.maximum(slopes[: len(failure_probability)], 0)

    def damages(self, failure_probability: Floats) -> Floats:
        """For each part, the rise in unreliability if that part fails for certain."""
        return (1 - failure_probability) * self.gradient(failure_probability)[1]

    def variables(self, failure_probability: Floats) -> Floats:
        """The probability of failure of each of the BDD's variables."""
        return failure_probability


class SupplyUnreliability(ExactUnreliability):
    """The probability of no supply: the mean over source–load pairs, or over loads by weight."""

    def __init__(self, bdd: BinaryDecisionDiagram, question: Supplied) -> None:
        super().__init__(bdd)
        self.question, graph = question, question.graph
        step = np.zeros(graph.parts + len(graph.load_node) + len(graph.source_node), int)
        step[bdd.variable] = np.arange(len(bdd.variable))
        self._load_order, self._source_order = (
            np.argsort(step[draws]) for draws in (question.load_draw, question.source_draw)
        )

    def by_load(self, failure_probability: Floats, source: int | None = None) -> Floats:
        """Each load's unreliability, from that source or else from any."""
        sources = np.ones(len(self._source_order))
        if source is not None:
            sources[source] = 0
        none_drawn = np.concatenate([failure_probability, np.ones(len(self._load_order)), sources])
        return self.bdd.expectation_if_working(none_drawn, IS_BAD)[self.question.load_draw]

    def by_pair(self, failure_probability: Floats) -> Floats:
        """Two-terminal unreliability, with a row for each source and a column for each load."""
        return np.array(
            [self.by_load(failure_probability, source) for source in range(len(self._source_order))]
        )

    def variables(self, failure_probability: Floats) -> Floats:
        return np.append(failure_probability, self._draws)

    @cached_property
    def _draws(self) -> Floats:
        weight = self.question.graph.load_weight
        weight = np.ones(len(weight)) if self.question.one_source else weight
        sources = skip_probabilities(np.ones(len(self._source_order)), self._source_order)
        return np.append(skip_probabilities(weight, self._load_order), sources)

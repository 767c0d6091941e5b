"""Exact answers about one graph, each from a chain that is built when it is first asked for."""

from functools import cached_property

import numpy as np

from gridkeeper.arrays import Bools, Floats
from gridkeeper.methods.graph.diagram import Diagram
from gridkeeper.methods.graph.frontier import BYTES_A_STATE, Question, TooWideError, build
from gridkeeper.methods.graph.ordering import narrow_ordering
from gridkeeper.methods.graph.questions import IS_BAD, Connected, Levels, Supplied, draw_failing
from gridkeeper.model.graph import Graph


class Sweeps:
    """Any method raises TooWideError if its chain would not fit in `memory_gb`."""

    def __init__(self, graph: Graph, memory_gb: float) -> None:
        self.graph, self.most_states = graph, int(memory_gb * 1e9 / BYTES_A_STATE)
        self.ordering = narrow_ordering(graph)

    def connected(self) -> "Measure":
        return Measure(self._built(Connected(self.graph), np.ones(self.graph.nodes, bool)))

    def levels(self, fallible_nodes: Bools) -> Diagram:
        return self._built(Levels(self.graph), fallible_nodes)

    def supply(self, fallible_nodes: Bools, one_source: bool) -> "Supply":
        question = Supplied(self.graph, one_source)
        return Supply(self._built(question, fallible_nodes), question)

    def _built(self, question: Question, fallible_nodes: Bools) -> Diagram:
        if self.ordering is None:
            raise TooWideError
        return build(question, self.ordering, fallible_nodes, self.most_states)


class Measure:
    """An unreliability, as a function of each part's."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram

    @property
    def work(self) -> int:
        """Of one evaluation, in states. Each step costs as much as several hundred."""
        return self.diagram.states + 300 * len(self.diagram.variable)

    def __call__(self, failing: Floats) -> float:
        return self.diagram.expectation(self.variables(failing), IS_BAD)

    def gradient(self, failing: Floats) -> tuple[float, Floats]:
        """With Birnbaum's importance of each part."""
        value, slopes = self.diagram.gradient(self.variables(failing), IS_BAD)
        return value, np.maximum(slopes[: len(failing)], 0)

    def damages(self, failing: Floats) -> Floats:
        """The rise were each part to fail for certain. It is linear in each."""
        return (1 - failing) * self.gradient(failing)[1]

    def variables(self, failing: Floats) -> Floats:
        return failing


class Supply(Measure):
    """The mean over pairs, or the mean over loads by their weight."""

    def __init__(self, diagram: Diagram, question: Supplied) -> None:
        super().__init__(diagram)
        self.question, graph = question, question.graph
        step = np.zeros(graph.parts + len(graph.load_node) + len(graph.source_node), int)
        step[diagram.variable] = np.arange(len(diagram.variable))
        self._load_order, self._source_order = (
            np.argsort(step[draws]) for draws in (question.load_draw, question.source_draw)
        )

    def by_load(self, failing: Floats, source: int | None = None) -> Floats:
        """Each load's unreliability, from that source or else from any."""
        sources = np.ones(len(self._source_order))
        sources[source if source is not None else []] = 0
        none_drawn = np.concatenate([failing, np.ones(len(self._load_order)), sources])
        return self.diagram.were_each_to_work(none_drawn, IS_BAD)[self.question.load_draw]

    def by_pair(self, failing: Floats) -> Floats:
        """A row for each source."""
        return np.array([self.by_load(failing, one) for one in range(len(self._source_order))])

    def variables(self, failing: Floats) -> Floats:
        return np.append(failing, self._draws)

    @cached_property
    def _draws(self) -> Floats:
        weight = self.question.graph.load_weight
        weight = np.ones(len(weight)) if self.question.one_source else weight
        sources = draw_failing(np.ones(len(self._source_order)), self._source_order)
        return np.append(draw_failing(weight, self._load_order), sources)

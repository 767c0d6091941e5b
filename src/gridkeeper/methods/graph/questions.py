"""The questions that a BDD can answer: all nodes connected, level of service, and supply."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, ratio
from gridkeeper.methods.graph.frontier import (
    EMPTY,
    FLAGS,
    LABELS,
    Change,
    Question,
    States,
    join,
    plain_label,
    settle,
)
from gridkeeper.model.graph import Graph

GOOD, BAD = 0, 1
IS_BAD = np.array([0.0, 1.0])
INTACT, DEGRADED, ONE_ISOLATED, SEPARATED, UNACCEPTABLE = range(5)
"""The levels of service 1 to 5 of Faza, Sedigh and McMillin."""


def level_of(any_failed: Bools, failed_nodes: Ints, lone_nodes: Ints, islands: Ints) -> Ints:
    """The level of service. `lone_nodes` work but are isolated; `islands` have several nodes."""
    lost, pieces = failed_nodes + lone_nodes, lone_nodes + islands
    connected = (failed_nodes == 0) & (pieces == 1)
    # With only two nodes, the rest of the system is a lone node too.
    one_out = (failed_nodes + pieces == 2) & (lost >= 1) & (pieces >= 1)
    split = (islands == 2) & (lone_nodes == 0) & (failed_nodes <= 1)
    return np.select(
        [connected & ~any_failed, connected, one_out, split],
        [INTACT, DEGRADED, ONE_ISOLATED, SEPARATED],
        UNACCEPTABLE,
    )


class Connected(Question):
    """All-terminal reliability: whether all nodes work and are joined.

    Its flag counts the islands that have left the frontier.
    """

    outcomes = 2

    def node(self, at: int, works: States, fails: States) -> None:
        self.enter(at, works)
        settle(fails, np.ones(fails.shape[1], bool), BAD)

    def island_ends(self, states: States, selected: Bools, label: States) -> None:
        states[FLAGS] += selected
        settle(states, (states[FLAGS] > 1) | (selected & states[LABELS:].any(axis=0)), BAD)

    def finish(self, states: States) -> None:
        settle(states, states[FLAGS] == 1, GOOD)
        settle(states, states[FLAGS] != 1, BAD)


class Levels(Question):
    """The level of service. Its flags are four small counts, packed as digits of one number."""

    outcomes = 5
    _ALONE = 1
    """The label of each node that no working link has reached."""
    _ANY_FAILED, _FAILED_NODE, _LONE_NODE, _ISLAND = 1, 2, 4, 12

    def enter(self, at: int, states: States) -> None:
        states[at] = self._ALONE

    def node(self, at: int, works: States, fails: States) -> None:
        self.enter(at, works)
        settle(fails, fails[FLAGS] & self._FAILED_NODE > 0, UNACCEPTABLE)
        fails[FLAGS] |= self._ANY_FAILED | self._FAILED_NODE

    def link(self, one: int, other: int, works: States, fails: States) -> None:
        live = (works[one] != EMPTY) & (works[other] != EMPTY)
        for at in (one, other):
            works[at, live & (works[at] == self._ALONE)] = plain_label(at)
        join(works, works[one], works[other])
        fails[FLAGS] |= self._ANY_FAILED

    def island_ends(self, states: States, selected: Bools, label: States) -> None:
        alone = label == self._ALONE
        states[FLAGS] += (self._LONE_NODE * alone + self._ISLAND * (selected & ~alone)).astype(
            np.int8
        )
        _, failed, lone, islands = self._counts(states)
        pieces = lone + islands + states[LABELS:].any(axis=0)
        hopeless = (pieces > 2) | ((failed > 0) & (lone > 0) & (pieces > 1))
        settle(states, hopeless | (lone > 1) & (self.graph.nodes > 2), UNACCEPTABLE)

    def finish(self, states: States) -> None:
        settle(states, np.ones(states.shape[1], bool), level_of(*self._counts(states)))

    def _counts(self, states: States) -> tuple[Bools, Ints, Ints, Ints]:
        flags = states[FLAGS]
        return (
            flags % 2 > 0,
            flags // 2 % 2,
            flags % self._ISLAND // self._LONE_NODE,
            flags // self._ISLAND,
        )


class Supplied(Question):
    """Whether one load, drawn at random, is joined to a working source.

    The draw is made of further variables: at each load in turn, "works" takes it if none was taken
    before. So one BDD gives the mean over all loads, and its backward pass gives each one's own.
    With `one_source`, the source is drawn in the same way, which gives the mean over all pairs.
    """

    outcomes = 2
    _POWERED, _DRAWN_LOAD = 1, 2
    """Labels, and flags that a source and a load have been drawn."""
    _JUST_DRAWN = 4

    def __init__(self, graph: Graph, one_source: bool) -> None:
        super().__init__(graph)
        self.one_source = one_source
        self.load_draw = graph.parts + np.arange(len(graph.load_node))
        self.source_draw = graph.parts + len(graph.load_node) + np.arange(len(graph.source_node))

    def attached(self, node: int, at: int) -> Iterator[tuple[int, Change]]:
        for source in np.flatnonzero(self.graph.source_node == node).tolist():
            if self.one_source:
                yield self.source_draw[source], self._draw_source
            yield self.graph.first_source + source, partial(self._source, at)
        for load in np.flatnonzero(self.graph.load_node == node).tolist():
            yield self.load_draw[load], partial(self._draw_load, at)

    def link(self, one: int, other: int, works: States, fails: States) -> None:
        meeting = (works[one] == self._POWERED) & (works[other] == self._DRAWN_LOAD)
        settle(
            works,
            meeting | (works[one] == self._DRAWN_LOAD) & (works[other] == self._POWERED),
            GOOD,
        )
        join(works, works[one], works[other])

    def island_ends(self, states: States, selected: Bools, label: States) -> None:
        lost = (label == self._DRAWN_LOAD) | (label == self._POWERED) & self.one_source
        settle(states, selected & lost, BAD)

    def finish(self, states: States) -> None:
        settle(states, np.ones(states.shape[1], bool), BAD)

    def _draw_source(self, works: States, fails: States) -> None:
        works[FLAGS, works[FLAGS] & self._POWERED == 0] |= self._POWERED | self._JUST_DRAWN

    def _source(self, at: int, works: States, fails: States) -> None:
        is_eligible = (works[FLAGS] & self._JUST_DRAWN > 0) | (not self.one_source)
        if self.one_source:
            settle(fails, is_eligible, BAD)
            settle(works, is_eligible & (works[at] == EMPTY), BAD)
        settle(works, is_eligible & (works[at] == self._DRAWN_LOAD), GOOD)
        join(works, works[at] * is_eligible, self._POWERED)
        for states in (works, fails):
            states[FLAGS] &= ~self._JUST_DRAWN

    def _draw_load(self, at: int, works: States, fails: States) -> None:
        drawn = works[FLAGS] & self._DRAWN_LOAD == 0
        settle(works, drawn & (works[at] == EMPTY), BAD)
        settle(works, drawn & (works[at] == self._POWERED), GOOD)
        join(works, works[at] * drawn, self._DRAWN_LOAD)
        works[FLAGS] |= self._DRAWN_LOAD


def skip_probabilities(weight: Floats, order: Ints) -> Floats:
    """The probability of skipping each item, so that in this order each is drawn by its weight."""
    left = np.cumsum(weight[order][::-1])[::-1]
    skip = np.empty(len(weight))
    skip[order] = ratio(np.append(left[1:], 0), left, otherwise=1.0)
    return skip

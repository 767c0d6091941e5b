"""Frontier-based search, which builds a binary decision diagram (BDD) by sweeping a graph.

The state of Faza, Sedigh and McMillin is which parts have failed, and has 2ⁿ values. The
frontier is the nodes already passed that still have links to come. The rest of the sweep needs to
know only which of those are joined so far, so that is the state here: a label for each place in the
frontier, and a few flags. A `Question` says how each event changes it.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from heapq import heappop, heappush
from itertools import chain, combinations
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from gridkeeper.arrays import Bools, Ints
from gridkeeper.methods.graph.bdd import BinaryDecisionDiagram, reduced_bdd
from gridkeeper.methods.graph.ordering import Ordering
from gridkeeper.model.graph import Graph
from gridkeeper.progress import heartbeat

States = NDArray[np.int8]
"""A column for each state. Its rows are the outcome, the flags and then the labels."""
OUTCOME, FLAGS, LABELS = 0, 1, 2
OPEN = -1
"""The outcome of a state that has none yet."""
EMPTY = 0
"""The label of a place that holds no working node."""
FIRST_PLAIN = 3
"""An island's label is this plus its first place, unless a question marks it with 1 or 2."""
BYTES_A_STATE = 48
_FLAG_VALUES = 36


class TooWideError(Exception):
    """The states would not fit the memory allowed."""


Change = Callable[[States, States], None]
"""Applies a variable to two copies of the states: as working, and as failed."""


class Question(ABC):
    """What a BDD answers, as rules that change states in place. `at` is a node's label row."""

    outcomes: ClassVar[int]

    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    def enter(self, at: int, states: States) -> None:
        states[at] = plain_label(at)

    def node(self, at: int, works: States, fails: States) -> None:
        self.enter(at, works)

    def link(self, one: int, other: int, works: States, fails: States) -> None:
        join(works, works[one], works[other])

    def attached(self, node: int, at: int) -> Iterator[tuple[int, Change]]:
        """Any further variables at this node, such as its sources, each with its effect."""
        return iter(())

    @abstractmethod
    def island_ends(self, states: States, selected: Bools, label: States) -> None:
        """In the `selected` states, the island with this label has wholly left the frontier."""

    @abstractmethod
    def finish(self, states: States) -> None:
        """Give an outcome to every state that has none."""


def plain_label(at: int) -> int:
    return FIRST_PLAIN + at - LABELS


def settle(states: States, selected: Bools, outcome: int | NDArray[Any]) -> None:
    """Give this outcome to the selected states that have none yet."""
    states[OUTCOME] = np.where(selected & (states[OUTCOME] == OPEN), outcome, states[OUTCOME])


def join(states: States, one: States, other: States | int) -> None:
    """Two islands become one, under the lower label."""
    low, high = np.minimum(one, other), np.maximum(one, other)
    labels = states[LABELS:]
    np.copyto(labels, low, where=(labels == high) & (low != EMPTY))


def build_bdd(
    question: Question, ordering: Ordering, fallible_nodes: Bools, max_states: int
) -> BinaryDecisionDiagram:
    """Raises TooWideError as soon as the rest of the sweep looks too large for `max_states`."""
    sweep = _Sweep(question, max(ordering.widths))
    graph, position = question.graph, np.argsort(ordering.nodes)
    later = position[graph.terminals].max(axis=1)
    arriving: list[list[int]] = [[] for _ in ordering.nodes]
    for link in np.argsort(position[graph.terminals].min(axis=1), kind="stable").tolist():
        arriving[later[link]].append(link)
    ends_of = [list(dict.fromkeys(nodes)) for nodes in graph.terminals.tolist()]
    links_left = Counter(chain.from_iterable(ends_of))
    widths, free = np.array(ordering.widths), list(range(LABELS, len(sweep.states)))
    row: dict[int, int] = {}

    def leave_if_done(node: int) -> None:
        if not links_left[node]:
            sweep.remove(row[node])
            heappush(free, row[node])

    for step, node in enumerate(ordering.nodes):
        at = row[node] = heappop(free)
        if fallible_nodes[node]:
            sweep.branch(graph.links + node, partial(question.node, at))
        else:
            question.enter(at, sweep.states)
        for variable, change in question.attached(node, at):
            sweep.branch(variable, change)
        leave_if_done(node)
        for link in arriving[step]:
            ends = ends_of[link]
            sweep.branch(link, partial(_link_all, question, [row[end] for end in ends]))
            for end in ends:
                links_left[end] -= 1
                leave_if_done(end)
            layer_size = sweep.states.shape[1]
            layers_as_large = 1 if layer_size < 2000 else (widths[step:] >= widths[step]).sum()
            if sweep.stored + layer_size * layers_as_large > max_states:
                raise TooWideError
    question.finish(sweep.states)
    sweep.merge()
    return reduced_bdd(question.outcomes, sweep.variables, sweep.successors, sweep.start)


def _link_all(question: Question, rows: list[int], works: States, fails: States) -> None:
    for one, other in combinations(rows, 2):
        question.link(one, other, works, fails)


class _Sweep:
    """The states after the latest variable. Equal ones are merged only before the next."""

    def __init__(self, question: Question, width: int) -> None:
        self.question, self.start, self.stored = question, 0, 0
        self.states: States = np.zeros((LABELS + width, 1), np.int8)
        self.states[OUTCOME] = OPEN
        self.variables: list[int] = []
        self.successors: list[Ints] = []
        self._place_value = np.cumprod(
            [1, _FLAG_VALUES, *range(FIRST_PLAIN + 1, FIRST_PLAIN + width)]
        )

    def merge(self) -> None:
        is_open = self.states[OUTCOME] == OPEN
        states = self.states.compress(is_open, axis=1)
        keys = np.einsum("r,rs->s", self._place_value, states[FLAGS:])
        _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
        index = self.states[OUTCOME].astype(np.int32)
        index[is_open] = self.question.outcomes + inverse
        if self.variables:
            self.successors.append(index.reshape(2, -1).T)
        else:
            self.start = int(index[0])
        self.states, self.stored = states.take(first, axis=1), self.stored + len(first)

    def branch(self, variable: int, change: Change) -> None:
        heartbeat()
        self.merge()
        half, self.states = self.states.shape[1], np.concatenate([self.states] * 2, axis=1)
        self.variables.append(variable)
        change(self.states[:, :half], self.states[:, half:])

    def remove(self, at: int) -> None:
        label = self.states[at].copy()
        self.states[at] = EMPTY
        labels = self.states[LABELS:]
        same_island = (labels == label) & (label != EMPTY)
        new_label = (FIRST_PLAIN + same_island.argmax(axis=0)).astype(np.int8)
        self.question.island_ends(self.states, (label != EMPTY) & ~same_island.any(axis=0), label)
        np.copyto(labels, new_label, where=same_island & (label == plain_label(at)))

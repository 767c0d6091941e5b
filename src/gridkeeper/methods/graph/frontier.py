"""Building the chain by sweeping a frontier across the graph.

The paper's state is which parts have failed, and has 2ⁿ values. The rest of the sweep needs to
know only which of the frontier's nodes are joined so far, so that is the state here: a label for
each place in the frontier, and a few flags. A question says how each event changes it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from heapq import heappop, heappush
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from gridkeeper.arrays import Bools, Ints
from gridkeeper.methods.graph.diagram import Diagram, reduced
from gridkeeper.methods.graph.ordering import Ordering
from gridkeeper.model.graph import Graph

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
    """Each method changes states in place. `at` is the row of a node's label."""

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
        """Further variables at a node."""
        return iter(())

    @abstractmethod
    def island_ends(self, states: States, these: Bools, label: States) -> None:
        """In these states, the last node of the island with that label has left the frontier."""

    @abstractmethod
    def finish(self, states: States) -> None:
        """Give an outcome to all that have none."""


def plain_label(at: int) -> int:
    return FIRST_PLAIN + at - LABELS


def settle(states: States, these: Bools, outcome: int | NDArray[Any]) -> None:
    states[OUTCOME] = np.where(these & (states[OUTCOME] == OPEN), outcome, states[OUTCOME])


def join(states: States, one: States, other: States | int) -> None:
    """Two islands become one, under the lower label."""
    low, high = np.minimum(one, other), np.maximum(one, other)
    labels = states[LABELS:]
    np.copyto(labels, low, where=(labels == high) & (low != EMPTY))


def build(
    question: Question, ordering: Ordering, fallible_nodes: Bools, most_states: int
) -> Diagram:
    """Raises TooWideError as soon as the rest of the sweep looks too large."""
    sweep = _Sweep(question, max(ordering.widths))
    graph, position = question.graph, np.argsort(ordering.nodes)
    later = position[graph.ends].max(axis=1)
    arriving: list[list[int]] = [[] for _ in ordering.nodes]
    for link in np.argsort(position[graph.ends].min(axis=1), kind="stable").tolist():
        arriving[later[link]].append(link)
    to_come = np.bincount(graph.ends.ravel(), minlength=graph.nodes).tolist()
    widths, free = np.array(ordering.widths), list(range(LABELS, len(sweep.states)))
    row: dict[int, int] = {}

    def leave_if_done(node: int) -> None:
        if not to_come[node]:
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
            ends = graph.ends[link].tolist()
            sweep.branch(link, partial(question.link, row[ends[0]], row[ends[1]]))
            for end in ends:
                to_come[end] -= 1
                leave_if_done(end)
            now = sweep.states.shape[1]
            if (
                sweep.stored + now * (now < 2000 or (widths[step:] >= widths[step]).sum())
                > most_states
            ):
                raise TooWideError
    question.finish(sweep.states)
    sweep.merge()
    return reduced(question.outcomes, sweep.variables, sweep.successors, sweep.start)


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
        self.merge()
        half, self.states = self.states.shape[1], np.concatenate([self.states] * 2, axis=1)
        self.variables.append(variable)
        change(self.states[:, :half], self.states[:, half:])

    def remove(self, at: int) -> None:
        label = self.states[at].copy()
        self.states[at] = EMPTY
        labels = self.states[LABELS:]
        mates = (labels == label) & (label != EMPTY)
        heir = (FIRST_PLAIN + mates.argmax(axis=0)).astype(np.int8)
        self.question.island_ends(self.states, (label != EMPTY) & ~mates.any(axis=0), label)
        np.copyto(labels, heir, where=mates & (label == plain_label(at)))

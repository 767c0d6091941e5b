"""A binary decision diagram (BDD), which gives a system's exact reliability.

A BDD is a layered graph. Each layer decides one variable, and each state in it has two successors:
one if the variable works, and one if it fails. Every path ends in one of a few outcomes, which are
the first states of every layer. The shape does not depend on the probabilities, so it is built
once.

This is the Markov chain imbeddable structure of Faza, Sedigh and McMillin, in which layer l
is the transition matrix Aₗ:

    R = π₀ᵀ (Π Aₗ) u
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats, Ints, dot, totals
from gridkeeper.progress import heartbeat

_LARGE_LAYER = 1000
"""A layer with more states than this takes far longer to evaluate than a heartbeat."""


@dataclass(frozen=True)
class BinaryDecisionDiagram:
    outcomes: int
    variable: Ints
    """The variable that each layer decides."""
    successors: Sequence[Ints]
    """For each layer and state, the next state if the variable works, and if it fails."""
    start: int

    @property
    def states(self) -> int:
        return sum(map(len, self.successors))

    def expectation(self, failure_probability: Floats, value: Floats) -> float:
        """The expected value, given each outcome's `value`.

        No term is negative, so a tiny result keeps its precision.
        """
        heartbeat()
        for successors, edge_probabilities in zip(
            self.successors[::-1], self._edge_probabilities(failure_probability)[::-1], strict=True
        ):
            if len(successors) > _LARGE_LAYER:
                heartbeat()
            value = value.take(successors).dot(edge_probabilities)
        return float(value[self.start])

    def probabilities(self, failure_probability: Floats) -> Floats:
        """The probability of each outcome."""
        *_, last = self._forward(failure_probability)
        return last

    def gradient(self, failure_probability: Floats, value: Floats) -> tuple[float, Floats]:
        """The expectation and its derivative in every variable's probability of failure."""
        slopes = np.zeros(len(failure_probability))
        *reached, last = self._forward(failure_probability)
        for (variable, by_edge), mass in zip(
            self._backward(failure_probability, value), reached[::-1], strict=True
        ):
            slopes[variable] = dot(mass, by_edge[:, 1] - by_edge[:, 0])
        return float(dot(last, value)), slopes

    def expectation_if_working(self, failure_probability: Floats, value: Floats) -> Floats:
        """For each variable, the expectation given that it works."""
        values = np.zeros(len(failure_probability))
        *reached, _ = self._forward(failure_probability)
        for (variable, by_edge), mass in zip(
            self._backward(failure_probability, value), reached[::-1], strict=True
        ):
            values[variable] = dot(mass, by_edge[:, 0])
        return values

    def _backward(self, failure_probability: Floats, value: Floats) -> Iterator[tuple[int, Floats]]:
        """From the last layer: its variable, and each state's expectation if it works or fails."""
        layers = zip(
            self.variable.tolist(),
            self.successors,
            self._edge_probabilities(failure_probability),
            strict=True,
        )
        for variable, successors, edge_probabilities in reversed(list(layers)):
            if len(successors) > _LARGE_LAYER:
                heartbeat()
            by_edge = value.take(successors)
            yield variable, by_edge
            value = by_edge.dot(edge_probabilities)

    def _edge_probabilities(self, failure_probability: Floats) -> Floats:
        q = failure_probability[self.variable]
        return np.column_stack([1 - q, q])

    def _forward(self, failure_probability: Floats) -> Iterator[Floats]:
        """The probability of reaching each state, layer by layer."""
        heartbeat()
        sizes = [*map(len, self.successors), self.outcomes]
        mass = np.zeros(sizes[0])
        mass[self.start] = 1
        yield mass
        for successors, (works, fails), size in zip(
            self.successors, self._edge_probabilities(failure_probability), sizes[1:], strict=True
        ):
            if size > _LARGE_LAYER:
                heartbeat()
            mass = works * totals(successors[:, 0], mass, size) + fails * totals(
                successors[:, 1], mass, size
            )
            yield mass


def reduced_bdd(
    outcomes: int, variable: Sequence[int], successors: list[Ints], start: int
) -> BinaryDecisionDiagram:
    """The BDD with equivalent states merged. `successors` lacks the outcomes' own rows."""
    absorbing = np.repeat(np.arange(outcomes), 2).reshape(-1, 2)
    same_as, size, layers = np.arange(outcomes), outcomes, []
    while successors:
        heartbeat()
        rows = np.concatenate([absorbing, same_as.take(successors.pop())])
        settled = (rows[:, 0] == rows[:, 1]) & (rows[:, 0] < outcomes)
        keys = np.where(settled, rows[:, 0] - outcomes, rows[:, 0] * size + rows[:, 1])
        _, first, same_as = np.unique(keys, return_index=True, return_inverse=True)
        layers.append(rows[first])
        size = len(first)
    return BinaryDecisionDiagram(
        outcomes, np.array(variable, int), layers[::-1], int(same_as[start])
    )


def bdd_of_truth_table(
    variable: Sequence[int], outcome: Ints, outcomes: int
) -> BinaryDecisionDiagram:
    """`outcome` is indexed by a binary number whose digits, highest first, are 1 for failed."""
    levels = [outcomes + np.arange(2 << step).reshape(-1, 2) for step in range(len(variable) - 1)]
    if not variable:
        return reduced_bdd(outcomes, [], [], int(outcome[0]))
    return reduced_bdd(outcomes, variable, [*levels, outcome.reshape(-1, 2)], outcomes)

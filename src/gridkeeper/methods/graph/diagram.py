"""The Markov chain imbeddable structure of Faza, Sedigh and McMillin: R = π₀ᵀ (Π Aₗ) u.

Each step decides one variable, so each row of its matrix Aₗ has two entries: one for working and
one for failed. The chain ends in one of a few absorbing outcomes, which are the first states of
every step. Its shape does not depend on the probabilities, so it is built once.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats, Ints, dot, totals


@dataclass(frozen=True)
class Diagram:
    outcomes: int
    variable: Ints
    """That of each step."""
    successors: Sequence[Ints]
    """For each step and state, the next state if the variable works, and if it fails."""
    start: int

    @property
    def states(self) -> int:
        return sum(map(len, self.successors))

    def expectation(self, failing: Floats, worth: Floats) -> float:
        """Of a number for each outcome. No term is negative, so a tiny one keeps its precision."""
        for successors, chances in zip(
            self.successors[::-1], self._chances(failing)[::-1], strict=True
        ):
            worth = worth.take(successors).dot(chances)
        return float(worth[self.start])

    def probabilities(self, failing: Floats) -> Floats:
        """Of each outcome."""
        *_, last = self._forward(failing)
        return last

    def gradient(self, failing: Floats, worth: Floats) -> tuple[float, Floats]:
        """The expectation and its derivative in every variable's probability of failure."""
        slopes, (*reached, last) = np.zeros(len(failing)), self._forward(failing)
        for (variable, either), mass in zip(
            self._backward(failing, worth), reached[::-1], strict=True
        ):
            slopes[variable] = dot(mass, either[:, 1] - either[:, 0])
        return float(dot(last, worth)), slopes

    def were_each_to_work(self, failing: Floats, worth: Floats) -> Floats:
        """The expectation, with each variable in turn certain to work."""
        values, (*reached, _) = np.zeros(len(failing)), self._forward(failing)
        for (variable, either), mass in zip(
            self._backward(failing, worth), reached[::-1], strict=True
        ):
            values[variable] = dot(mass, either[:, 0])
        return values

    def _backward(self, failing: Floats, worth: Floats) -> Iterator[tuple[int, Floats]]:
        """From the last step: its variable, and each state's expectation either way."""
        steps = zip(self.variable.tolist(), self.successors, self._chances(failing), strict=True)
        for variable, successors, chances in reversed(list(steps)):
            either = worth.take(successors)
            yield variable, either
            worth = either.dot(chances)

    def _chances(self, failing: Floats) -> Floats:
        own = failing[self.variable]
        return np.column_stack([1 - own, own])

    def _forward(self, failing: Floats) -> Iterator[Floats]:
        sizes = [*map(len, self.successors), self.outcomes]
        mass = np.zeros(sizes[0])
        mass[self.start] = 1
        yield mass
        for successors, (works, fails), size in zip(
            self.successors, self._chances(failing), sizes[1:], strict=True
        ):
            mass = works * totals(successors[:, 0], mass, size) + fails * totals(
                successors[:, 1], mass, size
            )
            yield mass


def reduced(outcomes: int, variable: Sequence[int], successors: list[Ints], start: int) -> Diagram:
    """With all states merged that have the same future. `successors` lacks the outcomes' rows."""
    absorbing = np.repeat(np.arange(outcomes), 2).reshape(-1, 2)
    same_as, size, steps = np.arange(outcomes), outcomes, []
    while successors:
        rows = np.concatenate([absorbing, same_as.take(successors.pop())])
        settled = (rows[:, 0] == rows[:, 1]) & (rows[:, 0] < outcomes)
        keys = np.where(settled, rows[:, 0] - outcomes, rows[:, 0] * size + rows[:, 1])
        _, first, same_as = np.unique(keys, return_index=True, return_inverse=True)
        steps.append(rows[first])
        size = len(first)
    return Diagram(outcomes, np.array(variable, int), steps[::-1], int(same_as[start]))


def of_truth_table(variable: Sequence[int], outcome: Ints, outcomes: int) -> Diagram:
    """`outcome` is by a binary number whose digits, from the highest, say which fail."""
    levels = [outcomes + np.arange(2 << step).reshape(-1, 2) for step in range(len(variable) - 1)]
    if not variable:
        return reduced(outcomes, [], [], int(outcome[0]))
    return reduced(outcomes, variable, [*levels, outcome.reshape(-1, 2)], outcomes)

"""Contingency enumeration and Monte Carlo state sampling.

A contingency, or state, is a set of failed components, held as a row of their numbers padded with
−1. Its order is how many have failed: 1 for N-1, 2 for N-2, and so on. Components fail
independently, so its probability is equation (16) of Pourahmadi et al.:

    Π over the failed q × Π over the rest (1 − q)  =  P(none failed) × Π over the failed odds

Here q is a component's unavailability, and odds = q / (1 − q).
"""

from dataclasses import dataclass
from math import comb

import numpy as np

from gridkeeper.arrays import Floats, Ints
from gridkeeper.progress import heartbeat

_LAST = np.iinfo(np.int32).max


@dataclass(frozen=True)
class ContingencyList:
    """Every contingency up to an order, lower orders first. The first state has no failure."""

    states: Ints
    order: Ints
    repaired_index: Ints
    """For each failed component of a state, the index of the state in which it is repaired."""
    probability: Floats

    def rows(self, order: int) -> slice:
        return slice(*np.searchsorted(self.order, [order, order + 1]))


def count_contingencies(components: int, order: int) -> int:
    return sum(comb(components, size) for size in range(1, order + 1))


def enumerate_contingencies(unavailability: Floats, order: int) -> ContingencyList:
    """List them in colexicographic order, in which the set c₁ < c₂ < … has the rank Σ C(cᵢ, i)."""
    count = len(unavailability)
    binomial = np.array([[comb(c, i) for i in range(order + 1)] for c in range(count + 1)])
    first = np.append(0, np.cumsum(binomial[count]))
    states = np.full((first[-1], order), -1, np.int32)
    repaired_index = np.zeros_like(states)
    for size in range(1, order + 1):
        rows = slice(first[size], first[size + 1])
        largest = np.repeat(np.arange(count), binomial[:count, size - 1])
        states[rows] = states[first[size - 1] + np.arange(len(largest)) - binomial[largest, size]]
        states[rows, size - 1] = largest
        for repaired in range(size):
            heartbeat()
            rest = np.delete(states[rows, :size], repaired, axis=1)
            repaired_index[rows, repaired] = first[size - 1] + binomial[
                rest, np.arange(1, size)
            ].sum(axis=1)
    odds = member_values(unavailability / (1 - unavailability), states, padding=1.0)
    probability = np.prod(1 - unavailability) * odds.prod(axis=1)
    return ContingencyList(states, (states >= 0).sum(axis=1), repaired_index, probability)


def member_values(values: Floats, states: Ints, padding: float = 0.0) -> Floats:
    """The value of each failed component in each state, and `padding` in place of −1."""
    return np.append(values, padding)[states]


def departure_rate(states: Ints, failure_rate: Floats, repair_rate: Floats) -> Floats:
    """The rate of leaving each state, equation (17) of Pourahmadi et al..

    It is the repair rates of the failed components plus the failure rates of the rest.
    """
    change: Floats = member_values(repair_rate - failure_rate, states).sum(axis=1)
    return float(failure_rate.sum()) + change


def stacked(parts: list[Ints]) -> Ints:
    """Arrays of states joined into one, padded to the same width."""
    width = max(part.shape[1] for part in parts)
    return np.vstack(
        [np.pad(part, ((0, 0), (0, width - part.shape[1])), constant_values=-1) for part in parts]
    )


def distinct(states: Ints, kind: Ints) -> tuple[Ints, Ints]:
    """One state for each distinct mix of kinds, sorted, and the index of each state's equivalent.

    Components of kind −1 are dropped.
    """
    kind = np.append(kind, -1).astype(np.int32)
    keys = np.sort(np.where(kind < 0, _LAST, kind)[states], axis=1)
    order = np.lexsort([np.zeros(len(keys), bool), *keys.T[::-1]])
    new = np.append(True, (keys[order[1:]] != keys[order[:-1]]).any(axis=1))
    which = np.empty(len(keys), np.int32)
    which[order] = np.cumsum(new) - 1
    chosen = states[order[new]]
    return np.where(kind[chosen] < 0, -1, chosen), which


class HigherOrderSampler:
    """Draws the contingencies beyond an order, exactly from their distribution.

    With eₖ(j) the sum of Π odds over all sets of k among the components from j on, P(k failed) is
    P(none) × eₖ(0), and eₖ(j) = eₖ(j + 1) + oddsⱼ × eₖ₋₁(j + 1).
    """

    def __init__(self, unavailability: Floats, beyond: int) -> None:
        self.unavailability, self.beyond = unavailability, beyond
        count, mean = len(unavailability), unavailability.sum()
        log_odds = np.log(unavailability) - np.log1p(-unavailability)
        highest = min(count, beyond + int(mean + 10 * mean**0.5) + 20)  # the rest is under 1e-20
        self.log_sums = np.full((highest + 1, count + 1), -np.inf)
        self.log_sums[0] = 0
        for k in range(1, highest + 1):
            terms = log_odds + self.log_sums[k - 1, 1:]
            self.log_sums[k, :-1] = np.logaddexp.accumulate(terms[::-1])[::-1]
        self.by_order = np.exp(self.log_sums[beyond + 1 :, 0] + np.log1p(-unavailability).sum())
        self.probability = float(self.by_order.sum())

    @property
    def mean_order(self) -> float:
        return self.beyond + 1 + float(np.average(range(len(self.by_order)), weights=self.by_order))

    def draw(self, pairs: int, random: np.random.Generator) -> Ints:
        """Stratified sampling: two states from each of `pairs` equally likely strata of order."""
        quantile = (np.arange(2 * pairs) // 2 + random.random(2 * pairs)) / pairs
        cumulative = np.cumsum(self.by_order)
        size = self.beyond + 1 + np.searchsorted(cumulative, quantile * cumulative[-1])
        states = np.full((len(size), size.max()), -1, np.int32)
        start = np.zeros(len(size), np.int64)
        for left in range(states.shape[1], 0, -1):
            heartbeat()
            rows, falling = np.flatnonzero(size >= left), self.log_sums[left]
            level = falling[start[rows]] - random.exponential(size=len(rows))
            start[rows] = np.searchsorted(-falling, -level, side="right")
            states[rows, size[rows] - left] = start[rows] - 1
        return states

"""What money does to each part, and what that does to the network."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.special import boxcox, inv_boxcox

from gridkeeper.arrays import Floats, ratio


class Objective(Protocol):
    """The network's unreliability, which no part's improvement can raise."""

    @property
    def work(self) -> int: ...

    def __call__(self, failing: Floats) -> float: ...

    def gradient(self, failing: Floats) -> tuple[float, Floats]: ...

    def damages(self, failing: Floats) -> Floats: ...


@dataclass(frozen=True)
class Hardening:
    """A unit of reliability costs c (q₀ ÷ q)ᵏ, as a part's unreliability q falls from q₀.

    k is its steepness. The paper's is 0, and at 1 every halving of q costs the same.
    """

    start: Floats
    floor: Floats
    cost: Floats
    steepness: Floats

    @cached_property
    def limit(self) -> Floats:
        """What each costs to bring to its ceiling."""
        share, scale = ratio(self.floor, self.start, 1.0), self.cost * self.start
        return np.where(scale > 0, -boxcox(share, 1 - self.steepness), 0) * scale

    def failing(self, spent: Floats) -> Floats:
        share = inv_boxcox(-ratio(spent, self.cost * self.start), 1 - self.steepness)
        return np.where(spent >= self.limit, self.floor, np.fmax(self.start * share, self.floor))

    def slope(self, spent: Floats) -> Floats:
        """The fall in each part's unreliability for one more unit of money."""
        return ratio(ratio(self.failing(spent), self.start) ** self.steepness, self.cost)


@dataclass(frozen=True)
class Plan:
    spent: Floats
    """On each part, or each upgrade."""
    failing: Floats
    unreliability: float
    proven: bool = False
    """Whether it is known to be the best."""

    @property
    def cost(self) -> float:
        return float(self.spent.sum())


def plan_of(objective: Objective, hardening: Hardening, spent: Floats) -> Plan:
    failing = hardening.failing(spent)
    return Plan(spent, failing, objective(failing))


def within(spent: Floats, budget: float) -> Floats:
    """Rounding must not overspend."""
    while spent.sum() > budget:
        spent = spent.copy()
        largest = spent.argmax()
        spent[largest] = max(np.nextafter(spent[largest] - (spent.sum() - budget), 0), 0)
    return spent

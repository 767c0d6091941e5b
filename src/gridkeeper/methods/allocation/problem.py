"""The cost of hardening each part, and the network's unreliability as an objective."""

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

    def __call__(self, failure_probability: Floats) -> float: ...

    def gradient(self, failure_probability: Floats) -> tuple[float, Floats]: ...

    def damages(self, failure_probability: Floats) -> Floats: ...


@dataclass(frozen=True)
class Hardening:
    """A unit of reliability costs c (q₀ ÷ q)ᵏ, as a part's unreliability q falls from q₀.

    q₀ is `start`, c is `cost`, k is `steepness`, and q cannot fall below `floor`. In Davarikia et
    al. k is 0. At k = 1, every halving of q costs the same.
    """

    start: Floats
    floor: Floats
    cost: Floats
    steepness: Floats

    @cached_property
    def limit(self) -> Floats:
        """The cost of bringing each part to its highest reliability."""
        share, scale = ratio(self.floor, self.start, 1.0), self.cost * self.start
        return np.where(scale > 0, -boxcox(share, 1 - self.steepness), 0) * scale

    def failing(self, spent: Floats) -> Floats:
        """Each part's probability of failure after this spending."""
        share = inv_boxcox(-ratio(spent, self.cost * self.start), 1 - self.steepness)
        return np.where(spent >= self.limit, self.floor, np.fmax(self.start * share, self.floor))

    def slope(self, spent: Floats) -> Floats:
        """The fall in each part's unreliability for one more unit of money."""
        return ratio(ratio(self.failing(spent), self.start) ** self.steepness, self.cost)


@dataclass(frozen=True)
class Plan:
    spent: Floats
    """The money spent on each part, or on each upgrade."""
    failing: Floats
    """Each part's probability of failure under the plan."""
    unreliability: float
    proven: bool = False
    """Whether the plan is proven optimal."""

    @property
    def cost(self) -> float:
        return float(self.spent.sum())


def plan_of(objective: Objective, hardening: Hardening, spent: Floats) -> Plan:
    failing = hardening.failing(spent)
    return Plan(spent, failing, objective(failing))


def trimmed_to_budget(spent: Floats, budget: float) -> Floats:
    """Trim the largest amount until rounding no longer takes the total over the budget."""
    while spent.sum() > budget:
        spent = spent.copy()
        largest = spent.argmax()
        spent[largest] = max(np.nextafter(spent[largest] - (spent.sum() - budget), 0), 0)
    return spent

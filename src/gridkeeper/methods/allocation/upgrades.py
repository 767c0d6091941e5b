"""The best of a list of upgrades, each bought whole or not at all.

A greedy choice is improved by leaving out each upgrade in turn, and then by branch and bound. Its
bound is the network with every upgrade that is still open and affordable, which is weak, so only
short lists are proven.
"""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, totals
from gridkeeper.methods.allocation.problem import Objective, Plan
from gridkeeper.progress import heartbeat

_WORK = 1_500_000_000
"""The work allowed for one search, which bounds its time the same way on every machine."""
_ROUNDING = 1 + 1e-12


@dataclass(frozen=True)
class Upgrades:
    """`price` is by upgrade. The other arrays have a row for each part that an upgrade improves."""

    price: Floats
    upgrade: Ints
    part: Ints
    failing: Floats
    """The part's probability of failure after the upgrade."""


@dataclass(frozen=True)
class Goal:
    """The least unreliability within a budget, or the least cost that is good enough."""

    budget: float = np.inf
    good_enough: float | None = None

    def rank(self, cost: float, unreliability: float) -> tuple[float, float]:
        if self.good_enough is None:
            return unreliability if cost <= self.budget * _ROUNDING else np.inf, cost
        return cost if unreliability <= self.good_enough else np.inf, unreliability


class UpgradeSelector:
    def __init__(self, objective: Objective, start: Floats, upgrades: Upgrades) -> None:
        self.objective, self.start, self.upgrades = objective, start, upgrades
        self.price, self.none = upgrades.price, np.zeros(len(upgrades.price), bool)
        self._found = [~self.none]

    def plan(self, chosen: Bools, proven: bool = False) -> Plan:
        failure_probability = self._failure_probability(chosen)
        return Plan(
            self.price * chosen, failure_probability, self.objective(failure_probability), proven
        )

    def greedy(self, goal: Goal, chosen: Bools, barred: Bools) -> Bools:
        """Add the best gain for its price, until nothing more can be afforded or is needed."""
        chosen, rows = chosen.copy(), self.upgrades
        while True:
            heartbeat()
            failure_probability = self._failure_probability(chosen)
            value, slopes = self.objective.gradient(failure_probability)
            fall = np.maximum(failure_probability[rows.part] - rows.failing, 0)
            gain = totals(rows.upgrade, slopes[rows.part] * fall, len(chosen))
            gain[barred | (self._cost(chosen) + self.price > goal.budget * _ROUNDING)] = 0
            if value <= (goal.good_enough or 0) or not gain.any():
                return chosen
            chosen[(gain / self.price).argmax()] = True

    def best(self, goal: Goal, thorough: bool = True) -> Plan:
        def rank(chosen: Bools) -> tuple[float, float]:
            return goal.rank(self._cost(chosen), self.objective(self._failure_probability(chosen)))

        best = min(self.greedy(goal, self.none, self.none), *self._found, key=rank)
        allowed = _WORK // self.objective.work // (1 if thorough else 30)
        for upgrade in np.flatnonzero(best)[: allowed // 100].tolist():
            barred = np.arange(len(best)) == upgrade
            best = min(best, best & ~barred, self.greedy(goal, best & ~barred, barred), key=rank)
        best, proven = self._branch_and_bound(goal, best, rank(best), allowed)
        self._found.append(best)
        return self.plan(best, proven)

    def _branch_and_bound(
        self, goal: Goal, best: Bools, incumbent: tuple[float, float], evaluations: int
    ) -> tuple[Bools, bool]:
        order = np.argsort(-self.price, kind="stable")
        stack = [(self.none, 0)]
        while stack and evaluations:
            heartbeat()
            (chosen, decided), evaluations = stack.pop(), evaluations - 1
            cost = self._cost(chosen)
            room = (goal.budget if goal.good_enough is None else incumbent[0]) * _ROUNDING - cost
            still_open = [
                step for step in range(decided, len(order)) if self.price[order[step]] <= room
            ]
            optimistic = chosen.copy()
            optimistic[order[still_open]] = True
            value = self.objective(self._failure_probability(optimistic))
            if (found := goal.rank(self._cost(optimistic), value)) < incumbent:
                best, incumbent = optimistic, found
            if still_open and goal.rank(cost, value) < incumbent:
                with_it = chosen | (np.arange(len(order)) == order[still_open[0]])
                stack += [(chosen, still_open[0] + 1), (with_it, still_open[0] + 1)]
        return best, not stack

    def _cost(self, chosen: Bools) -> float:
        return float((self.price * chosen).sum())

    def _failure_probability(self, chosen: Bools) -> Floats:
        """Each part's probability of failure. Of two upgrades of one part, the better holds."""
        failure_probability, rows = self.start.copy(), chosen[self.upgrades.upgrade]
        np.minimum.at(failure_probability, self.upgrades.part[rows], self.upgrades.failing[rows])
        return failure_probability

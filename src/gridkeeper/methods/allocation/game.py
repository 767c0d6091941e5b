"""The iterated zero-sum game, equations (7) to (9) of Davarikia et al..

With dᵢ the damage of losing part i, the planner picks the mixed strategy ψ that minimises nature's
best payoff, max dᵢ (1 − ψᵢ). That programme has the solution ψᵢ = max(0, 1 − t ÷ dᵢ), with t such
that they add up to 1. Money goes in those shares until one part reaches its ceiling and leaves.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from gridkeeper.arrays import Floats, ratio
from gridkeeper.methods.allocation.problem import (
    Hardening,
    Objective,
    Plan,
    plan_of,
    trimmed_to_budget,
)
from gridkeeper.progress import heartbeat

_NEGLIGIBLE = 1e-12


def mixed_strategy(damage: Floats) -> tuple[Floats, float]:
    """The planner's mixed strategy ψ, and the value of the game. Some damage must be above zero."""
    largest = np.sort(damage[damage > _NEGLIGIBLE * damage.max()])[::-1]
    levels = np.arange(len(largest)) / np.cumsum(1 / largest)
    playing = int((levels < largest).sum())
    level = levels[playing - 1]
    shares = (damage >= largest[playing - 1]) * np.maximum(1 - ratio(level, damage), 0)
    return shares / shares.sum(), float(1 - level)


@dataclass(frozen=True)
class Round:
    before: Floats
    """The money spent on each part before this round."""
    damage: Floats
    strategy: Floats
    value: float
    most: float
    """The money that this round can spend before a part reaches its ceiling."""


class ZeroSumGame:
    """The rounds do not depend on the budget, which only says where they stop."""

    def __init__(self, objective: Objective, hardening: Hardening) -> None:
        self.objective, self.hardening = objective, hardening
        self._played: list[Round] = []
        self._spent, self._over = np.zeros(len(hardening.start)), False

    def rounds(self, budget: float) -> list[Round]:
        while not self._over and self._spent.sum() < budget:
            heartbeat()
            self._play()
        return [played for played in self._played if played.before.sum() < budget]

    def within(self, budget: float) -> Plan:
        """The plan at which the game stops with this budget."""
        spent = np.zeros(len(self._spent))
        if rounds := self.rounds(budget):
            last = rounds[-1]
            amount = min(budget - last.before.sum(), last.most)
            spent = self._snapped_to_ceiling(last.before + last.strategy * amount)
        return plan_of(self.objective, self.hardening, trimmed_to_budget(spent, budget))

    def reaching(self, unreliability: float, most: float) -> Plan | None:
        """The cheapest plan that reaches this unreliability, or None if it costs over `most`."""

        def excess(budget: float) -> float:
            return self.within(budget).unreliability - unreliability

        return None if excess(most) > 0 else self.within(least_sufficient_budget(excess, most))

    def _play(self) -> None:
        room = self.hardening.limit - self._spent
        damage = self.objective.damages(self.hardening.failing(self._spent)) * (room > 0)
        if not damage.any():
            self._over = True
            return
        strategy, value = mixed_strategy(damage)
        most = float(ratio(room, strategy, np.inf).min())
        self._played.append(Round(self._spent, damage, strategy, value, most))
        self._spent = self._snapped_to_ceiling(self._spent + strategy * most)

    def _snapped_to_ceiling(self, spent: Floats) -> Floats:
        limit = self.hardening.limit
        return np.where(spent >= limit * (1 - _NEGLIGIBLE), limit, spent)


def least_sufficient_budget(excess: Callable[[float], float], most: float) -> float:
    """The least budget at which `excess` ≤ 0. It falls with the budget, and is ≤ 0 at `most`."""
    if excess(0) <= 0:
        return 0.0
    # Zero counts as below, or a flat stretch at the end would pass for the root.
    budget = float(
        brentq(lambda trial: excess(trial) or -1e-300, 0, most, xtol=1e-300, rtol=1e-9, maxiter=500)
    )
    return next(
        trial
        for trial in (budget, budget * (1 + 3e-9), budget * (1 + 1e-6), most)
        if trial <= most and excess(trial) <= 0
    )

"""The best hardening plan, by projected gradient descent from several starts.

This solves the nonlinear model (2) to (6) of Davarikia et al.. The objective is not convex,
so each start finds only a local optimum. The game's plan is always one of the starts, and so is the
best plan for any smaller budget that was solved before.
"""

from dataclasses import replace
from itertools import cycle

import numpy as np

from gridkeeper.arrays import Floats, dot, ratio
from gridkeeper.methods.allocation.game import ZeroSumGame, least_sufficient_budget
from gridkeeper.methods.allocation.problem import (
    Hardening,
    Objective,
    Plan,
    plan_of,
    trimmed_to_budget,
)
from gridkeeper.progress import heartbeat

_STEPS = (50, 400)
_WORK_FOR_STEPS = 10_000_000
_TOLERANCE = 1e-9
_WORK_FOR_PERTURBING = 60_000_000
_PIECES = 12
_STARTS = (3, 30)
_WORK_FOR_STARTS = 3_000_000


class HardeningOptimiser:
    def __init__(
        self, objective: Objective, hardening: Hardening, game: ZeroSumGame, seed: int
    ) -> None:
        self.objective, self.hardening, self.game, self.seed = objective, hardening, game, seed
        self._found: list[Plan] = []
        self._work = 0

    def within(self, budget: float, thorough: bool = True) -> Plan:
        """The best plan found within the budget.

        Without `thorough`, the only starts are the game's plan and the nearest plans found before.
        """
        limit = np.minimum(self.hardening.limit, budget)
        if limit.sum() <= budget:
            return replace(self._without_waste(limit), proven=True)
        starts = [self.game.within(budget).spent]
        cheaper = [plan for plan in self._found if plan.cost <= budget]
        if cheaper:
            starts.append(min(cheaper, key=lambda plan: plan.unreliability).spent)
        dearer = [plan for plan in self._found if plan.cost > budget]
        if dearer:
            starts.append(min(dearer, key=lambda plan: plan.cost).spent)
        if thorough:
            random = np.random.default_rng(self.seed)
            number = int(np.clip(_WORK_FOR_STARTS // self.objective.work, *_STARTS))
            starts += [self._greedy(budget, limit), np.zeros(len(limit))]
            starts += [limit * random.random(len(limit)) ** 3 * 2 for _ in range(number - 2)]
        ends = [self._descend(start, limit, budget) for start in starts]
        spent = min(ends, key=self._unreliability)
        spent = self._perturbed(spent, limit, budget) if thorough else spent
        best = plan_of(self.objective, self.hardening, trimmed_to_budget(spent, budget))
        best = min(best, self.game.within(budget), *cheaper, key=lambda plan: plan.unreliability)
        # No plan can beat one that gives every part all the money it could take.
        best = replace(best, proven=best.unreliability <= self._unreliability(limit))
        self._found.append(best)
        return best

    def reaching(self, unreliability: float, most: float) -> Plan:
        """The cheapest plan found that reaches this unreliability. A budget of `most` must do."""

        def excess(budget: float) -> float:
            return self.within(budget, thorough=False).unreliability - unreliability

        for _ in range(2):  # a better start, found on the way, may lower the cost again
            self.within(most)
            most = least_sufficient_budget(excess, most)
        return replace(self.within(most, thorough=False), proven=most == 0)

    def _unreliability(self, spent: Floats) -> float:
        return self.objective(self.hardening.failing(spent))

    def _value_and_gradient(self, spent: Floats) -> tuple[float, Floats]:
        self._work += self.objective.work
        heartbeat()
        value, slopes = self.objective.gradient(self.hardening.failing(spent))
        return value, -slopes * self.hardening.slope(spent)

    def _greedy(self, budget: float, limit: Floats) -> Floats:
        """Spend the budget in pieces, each where it then lowers the unreliability most."""
        spent = np.zeros(len(limit))
        for _ in range(_PIECES):
            spent = spent + _best_vertex(
                self._value_and_gradient(spent)[1], limit - spent, budget / _PIECES
            )
        return spent

    def _perturbed(self, spent: Floats, limit: Floats, budget: float) -> Floats:
        """Iterated local search: bar a funded part, or fully fund another, and descend again."""
        parts, until = np.flatnonzero(limit), self._work + _WORK_FOR_PERTURBING
        value, since_a_gain = self._unreliability(spent), 0
        for part in cycle(
            parts[np.argsort(self._value_and_gradient(spent)[1][parts], kind="stable")].tolist()
        ):
            if since_a_gain == len(parts) or self._work > until:
                break
            is_funded = spent[part] >= limit[part] / 2
            forced = 0 * limit if is_funded else limit * (np.arange(len(limit)) == part)
            others = limit * (np.arange(len(limit)) != part)
            tried = self._descend(spent, others, budget - forced.sum(), forced) + forced
            tried = self._descend(tried, limit, budget)
            since_a_gain += 1
            if (after := self._unreliability(tried)) < value * (1 - 1e-7):
                spent, value, since_a_gain = tried, after, 0
        return spent

    def _descend(
        self, start: Floats, limit: Floats, budget: float, held: Floats | float = 0.0
    ) -> Floats:
        """Projected gradient descent, with Barzilai–Borwein steps and Armijo backtracking.

        `held` is money spent besides, and is in neither the budget nor the result.
        """
        spent = _projected(start, limit, budget)
        value, slopes = self._value_and_gradient(spent + held)
        step = float(ratio(limit.max(), np.abs(slopes).max()))
        for _ in range(int(np.clip(_WORK_FOR_STEPS // self.objective.work, *_STEPS))):
            linear_gain = float(dot(slopes, spent - _best_vertex(slopes, limit, budget)))
            if linear_gain <= _TOLERANCE * value:
                break
            move = _projected(spent - step * slopes, limit, budget) - spent
            for _ in range(30):
                after, new_slopes = self._value_and_gradient(np.clip(spent + move, 0, limit) + held)
                if after <= value + 1e-4 * float(dot(slopes, move)):
                    break
                move /= 2
            if after >= value * (1 - 1e-14):
                break
            curvature = float(dot(move, new_slopes - slopes))
            longest = float(ratio(1e4 * limit.max(), np.abs(new_slopes).max()))
            step = min(float(dot(move, move)) / curvature if curvature > 0 else 10 * step, longest)
            spent, value, slopes = np.clip(spent + move, 0, limit), after, new_slopes
        return spent

    def _without_waste(self, spent: Floats) -> Plan:
        """Take back, dearest first, what buys nothing once the rest is bought."""
        least, slopes = self._value_and_gradient(spent)
        for part in np.argsort(-spent, kind="stable")[: np.count_nonzero(spent)].tolist():
            if slopes[part] == 0:
                heartbeat()
                without = spent * (np.arange(len(spent)) != part)
                spent = without if self._unreliability(without) <= least else spent
        return plan_of(self.objective, self.hardening, spent)


def _best_vertex(slopes: Floats, limit: Floats, budget: float) -> Floats:
    """The best plan if the objective were linear with these slopes: the Frank–Wolfe vertex."""
    order = np.argsort(slopes, kind="stable")
    wanted, spent = (limit * (slopes < 0))[order], np.empty(len(limit))
    spent[order] = np.clip(budget - (np.cumsum(wanted) - wanted), 0, wanted)
    return spent


def _projected(point: Floats, limit: Floats, budget: float) -> Floats:
    """The Euclidean projection onto the affordable plans: all lowered alike, within bounds."""
    if np.clip(point, 0, limit).sum() <= budget:
        return np.clip(point, 0, limit)
    breakpoints = np.unique(np.concatenate([point, point - limit]))
    low, high = 0, len(breakpoints) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (
            (middle, high)
            if np.clip(point - breakpoints[middle], 0, limit).sum() > budget
            else (low, middle)
        )
    more, less = (np.clip(point - breakpoints[end], 0, limit) for end in (low, high))
    return np.asarray(less + (more - less) * ratio(budget - less.sum(), (more - less).sum()))

"""The 0–1 knapsack, for the best tasks in a budget: maximise Σ vᵢxᵢ subject to Σ cᵢxᵢ ≤ B.

Let r be the value/cost ratio of the first task that does not fit. No plan is worth more than
U = rB + Σ max(0, vᵢ − r cᵢ), and one that departs from the ranking on task i is worth at most
U − |vᵢ − r cᵢ| (Dembo and Hammer). So the search starts from the ranking's plan and tries the
departures from the cheapest up, keeping each partial plan that no other beats on both cost and
value. It ends when the next departure cannot beat the best plan found, which is then optimal.
"""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.progress import heartbeat

MAX_STATES = 20_000_000
"""Partial plans kept in all, which bounds time and memory the same way on every machine."""
_PRECISION = 1e-10


@dataclass(frozen=True)
class Selection:
    chosen: Bools
    gap: float
    """No plan is better by more than this share. Zero means proven optimal."""


def solve_knapsack(value: Floats, cost: Floats, budget: float) -> Selection:
    """The set of tasks with the most value within the budget. Costs must be positive."""
    budget *= 1 + 1e-12  # 0.1 + 0.2 fits in 0.3
    useful = np.flatnonzero((value > 0) & (cost <= budget))
    useful = useful[np.argsort(-value[useful] / cost[useful], kind="stable")]
    chosen = np.zeros(len(cost), bool)
    fitting = int(np.searchsorted(np.cumsum(cost[useful]), budget, side="right"))
    if fitting == len(useful):
        chosen[useful] = True
        return Selection(chosen, 0.0)
    chosen[useful], gap = _search(value[useful], cost[useful], budget, fitting)
    return Selection(chosen, gap)


def _search(value: Floats, cost: Floats, budget: float, fitting: int) -> tuple[Bools, float]:
    """Dynamic programming over the tasks, which come ranked. The first `fitting` of them fit."""
    ranked = np.arange(len(cost)) < fitting
    rate = value[fitting] / cost[fitting]
    penalty = np.abs(value - rate * cost)
    direction = np.where(ranked, -1, 1)
    order = np.argsort(penalty, kind="stable")

    best_plan = _topped_up(ranked, cost, budget)
    best = value[best_plan].sum()
    spent, worth = np.array([cost[ranked].sum()]), np.array([value[ranked].sum()])
    trail: list[tuple[int, Ints]] = []
    stored, gap = 0, 0.0
    for task in order:
        heartbeat()
        bound = worth + rate * (budget - spent) - penalty[task]
        alive = np.flatnonzero(bound > best * (1 + _PRECISION))
        if len(alive) == 0:
            break
        if (stored := stored + len(alive)) > MAX_STATES:
            gap = float(bound.max() / best - 1)
            break
        # A state's origin is its parent's index, complemented where this task was flipped.
        origin = np.concatenate([alive, ~alive]).astype(np.int32)
        spent = np.concatenate([spent[alive], spent[alive] + direction[task] * cost[task]])
        worth = np.concatenate([worth[alive], worth[alive] + direction[task] * value[task]])
        front = _undominated(spent, worth)
        spent, worth = spent[front], worth[front]
        trail.append((int(task), origin[front]))

        best_affordable = int(np.searchsorted(spent, budget, side="right")) - 1
        if best_affordable >= 0 and worth[best_affordable] > best:
            best, best_plan = worth[best_affordable], _backtracked(ranked, trail, best_affordable)
    return best_plan, gap


def _topped_up(plan: Bools, cost: Floats, budget: float) -> Bools:
    plan, left = plan.copy(), budget - cost[plan].sum()
    for task in np.flatnonzero(~plan & (cost <= left)):
        if cost[task] <= left:
            plan[task], left = True, left - cost[task]
    return plan


def _undominated(spent: Floats, worth: Floats) -> Ints:
    """The Pareto front: the plans that no other beats on both cost and value."""
    order = np.argsort(spent, kind="stable")
    record = np.maximum.accumulate(worth[order])
    return np.asarray(order[np.append(True, record[1:] > record[:-1])])


def _backtracked(ranked: Bools, trail: list[tuple[int, Ints]], state: int) -> Bools:
    plan = ranked.copy()
    for task, origin in reversed(trail):
        state = int(origin[state])
        if state < 0:
            plan[task], state = not plan[task], ~state
    return plan

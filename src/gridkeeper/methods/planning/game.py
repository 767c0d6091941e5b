"""The cooperative game of Teera-achariyakul and Rerkpreedapong (2022): benefit against cost.

Each region's strategy is how far down its benefit/cost ranking to go. Two players, benefit and
cost, value a change from the base scenario at u₁ = σ(ε ΔB) and u₂ = σ(−ε ΔC), with σ the logistic
function. Each region in turn plays the strategy that maximises their mean.
"""

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.progress import heartbeat


def ranking(benefit: Floats, cost: Floats) -> Ints:
    """Tasks from the best benefit/cost ratio to the worst. Costs are positive."""
    return np.argsort(-benefit / cost, kind="stable")


def down_the_ranking(benefit: Floats, cost: Floats, budget: float) -> Bools:
    """Fund tasks by benefit/cost ratio, and stop at the first that does not fit the budget.

    This is the plan for a fixed budget in Teera-achariyakul and Rerkpreedapong (2022).
    """
    order = ranking(benefit, cost)
    chosen = np.zeros(len(cost), bool)
    chosen[order] = np.cumsum(cost[order]) <= budget * (1 + 1e-12)
    return chosen & (benefit > 0)


def utilities(benefit: float, cost: float, epsilon: float) -> tuple[float, float, float]:
    """u₁, u₂ and the global utility, for these changes from the base scenario."""
    first, second = 0.5 + 0.5 * np.tanh(0.5 * epsilon * np.array([benefit, -cost]))
    return float(first), float(second), float(first + second) / 2


def scaled_epsilon(benefit: Floats, cost: Floats) -> float:
    """An ε that is near zero against this problem's money, whatever the currency."""
    return 1e-3 / float(max(benefit.sum(), cost.sum()))


def play(
    benefit: Floats, cost: Floats, region: Ints, epsilon: float, force_first: bool = False
) -> Bools:
    """The tasks of the best scenario. The base is no work, or each region's first task."""
    order = ranking(benefit, cost)
    order = order[benefit[order] > 0]
    order = order[np.argsort(region[order], kind="stable")]
    chosen = np.zeros(len(cost), bool)
    for tasks in np.split(order, np.flatnonzero(np.diff(region[order])) + 1):
        heartbeat()
        base = 1 if force_first else 0
        gained, spent = (np.cumsum(np.append(0, money[tasks[base:]])) for money in (benefit, cost))
        # σ(x) = ½ + ½ tanh(x/2). Leaving out the halves keeps the precision that a tiny ε needs.
        global_utility = np.tanh(epsilon * gained / 2) - np.tanh(epsilon * spent / 2)
        chosen[tasks[: base + np.argmax(global_utility)]] = True
    return chosen

"""The plan that was asked for, and both methods' plans over a range of budgets."""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats
from gridkeeper.errors import InputError
from gridkeeper.methods.allocation.game import Round, ZeroSumGame
from gridkeeper.methods.allocation.optimum import HardeningOptimiser
from gridkeeper.methods.allocation.problem import Hardening, Objective, Plan
from gridkeeper.methods.allocation.upgrades import Goal, UpgradeSelector
from gridkeeper.model.graph import complement
from gridkeeper.problems import Problem
from gridkeeper.progress import tracked
from gridkeeper.studies.allocate.settings import AllocationSettings

_STEPS = 5
"""The number of budgets on the curve up to the plan's own, and again beyond it."""
_FAR = 1e6
"""With a steep cost curve, a target is sought up to this many times the flat cost."""


@dataclass(frozen=True)
class Plans:
    chosen: Plan
    other: Plan | None
    """The other method's plan for the same budget or target."""
    curve: dict[str, dict[float, Plan]]
    """The plan for each method and each budget."""
    rounds: list[Round]
    played_to: float
    """The spending at which the game's last round stops."""


def continuous_plans(
    objective: Objective, hardening: Hardening, settings: AllocationSettings
) -> Plans:
    """Plan for parts that can be hardened by any amount, by optimisation and by the game."""
    game = ZeroSumGame(objective, hardening)
    optimum = HardeningOptimiser(objective, hardening, game, settings.seed)
    flat = float((hardening.cost * hardening.start).sum())
    everything = min(float(hardening.limit.sum()), _FAR * flat)
    played: Plan | None
    if settings.budget is not None:
        for smaller in _budgets(settings.budget, everything)[1:_STEPS]:
            optimum.within(smaller, thorough=False)
        best, played = optimum.within(settings.budget), game.within(settings.budget)
    else:
        aim = _reachable(
            objective(hardening.failing(np.minimum(hardening.limit, everything))), settings
        )
        played = game.reaching(aim, everything)
        best = optimum.reaching(aim, played.cost if played else everything)

    chosen, other = (best, played) if settings.method == "optimal" else (played, best)
    if chosen is None:
        raise InputError(
            Problem(
                "unreachable_target",
                "The game stalls short of that target.",
                "Give {method:optimal}.",
            )
        )
    own = chosen.cost if settings.budget is None else settings.budget
    budgets = _budgets(own, everything)
    curve = {
        "optimal": {
            budget: best if budget == settings.budget else optimum.within(budget, thorough=False)
            for budget in tracked(budgets, "Comparing other budgets")
        },
        "game": {budget: game.within(budget) for budget in budgets},
    }
    played_to = played.cost if played else own
    return Plans(chosen, other, curve, game.rounds(played_to), played_to)


def upgrade_plans(selector: UpgradeSelector, settings: AllocationSettings) -> Plans:
    if settings.method == "game":
        raise InputError(
            Problem(
                "conflicting_settings",
                "The game spends money continuously, so it cannot choose whole upgrades.",
                "Give {method:optimal}.",
            )
        )
    everything, none = float(selector.price.sum()), selector.none
    if settings.budget is not None:
        aim = Goal(settings.budget)
        for smaller in _budgets(settings.budget, everything)[1:_STEPS]:
            selector.best(Goal(smaller), thorough=False)
    else:
        aim = Goal(good_enough=_reachable(selector.plan(~none).unreliability, settings))
    best = selector.best(aim)
    budgets = _budgets(best.cost if settings.budget is None else settings.budget, everything)
    curve = {
        "optimal": {
            budget: best
            if budget == settings.budget
            else selector.best(Goal(budget), thorough=False)
            for budget in tracked(budgets, "Comparing other budgets")
        },
        "best ratio first": {
            budget: selector.plan(selector.greedy(Goal(budget), none, none)) for budget in budgets
        },
    }
    return Plans(best, selector.plan(selector.greedy(aim, none, none)), curve, [], 0.0)


def _budgets(own: float, everything: float) -> list[float]:
    """The budgets to compare: up to twice the plan's own, or the cost of buying everything."""
    middle = min(own, everything) or everything / 4
    steps: Floats = middle * (np.arange(2 * _STEPS + 1) / _STEPS)
    return sorted({*np.minimum(steps, everything).tolist(), own})


def _reachable(least: float, settings: AllocationSettings) -> float:
    """Return the unreliability that the target allows, or refuse a target that is out of reach."""
    aim = complement(settings.target or 0)
    if least > aim:
        raise InputError(
            Problem(
                "unreachable_target",
                f"The target of {settings.target:.15g} cannot be reached: buying everything leaves "
                f"an unreliability of {least:.9g}, and the target allows {aim:.9g}.",
                "Lower {target}, raise the ceilings, or give a cost for more parts.",
                value=settings.target,
            )
        )
    return aim

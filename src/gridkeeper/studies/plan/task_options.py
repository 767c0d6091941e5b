"""Every task on every feeder, with its cost and benefit, and the ways of choosing among them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.methods.planning import game
from gridkeeper.methods.planning.failures import Forecast
from gridkeeper.methods.planning.knapsack import Selection, solve_knapsack
from gridkeeper.studies.plan.settings import PlanSettings, Task


@dataclass(frozen=True)
class TaskOptions:
    """The tasks that can be priced, one entry for each."""

    feeder: Ints
    task: Ints
    region: Ints
    cost: Floats
    effectiveness: Floats
    length: Floats
    """The km on which it is priced, or NaN."""
    settings: PlanSettings
    mandatory: Bools
    forbidden: Bools

    @property
    def committed(self) -> float:
        return float(self.cost[self.mandatory].sum())

    def free(self, benefit: Floats) -> Floats:
        """The benefit of each task that is still to be decided, and 0 for the others."""
        return np.where(self.mandatory | self.forbidden, 0, benefit)

    def pick(self, by_feeder_and_cause: Floats) -> Floats:
        return by_feeder_and_cause[self.feeder, self.task]

    def benefit(self, forecast: Forecast) -> Floats:
        """Effectiveness × the expected cost of the task's causes.

        This is equation (6) of Teera-achariyakul and Rerkpreedapong (2022).
        """
        return self.effectiveness * self.pick(forecast.money)

    def of_task(self, values: Sequence[float | None]) -> Floats:
        """A value of each task, for each of its entries. None is 0."""
        return np.array([value or 0 for value in values], float)[self.task]

    def sizes(self, feeders: int) -> Floats:
        """What each cost follows, by feeder and cause: the length, or 1, or 0 with no task."""
        by_length = self.of_task([task.per_km for task in self.settings.tasks]) > 0
        sizes = np.zeros((feeders, len(self.settings.tasks) + 2))
        sizes[self.feeder, self.task] = np.where(by_length, self.length, 1)
        return sizes

    def cost_at(self, factor: Floats | float) -> Floats:
        """The costs, with this factor on each task's unit cost."""
        units, fixed, least = self._terms
        unit_cost = self.of_task([getattr(task, task.main_cost) for task in self.settings.tasks])
        return np.asarray(np.maximum(factor * unit_cost * units + fixed, least))

    @cached_property
    def _terms(self) -> tuple[Floats, Floats, Floats]:
        """The km, miles or feeders that each pays its unit cost for; its fixed and least costs."""
        tasks = self.settings.tasks
        per_km = self.of_task([task.per_km / getattr(task, task.main_cost) for task in tasks])
        fixed = self.of_task([task.cost_per_feeder for task in tasks]) * (per_km > 0)
        least = self.of_task([task.least_cost for task in tasks])
        return np.where(per_km > 0, self.length * per_km, 1), fixed, least

    def break_even(self, benefit: Floats) -> Floats:
        """The unit cost at which each costs just what it saves, or NaN if none is low enough."""
        units, fixed, least = self._terms
        return np.where(benefit >= np.maximum(fixed, least), (benefit - fixed) / units, np.nan)

    def epsilon(self, benefit: Floats) -> float:
        return self.settings.game.epsilon or game.scaled_epsilon(benefit, self.cost)

    def balanced(self, benefit: Floats) -> Bools:
        epsilon, force_first = self.epsilon(benefit), self.settings.game.force_first_task
        played = game.play(self.free(benefit), self.cost, self.region, epsilon, force_first)
        return played & ~self.forbidden | self.mandatory

    def by_ranking(self, benefit: Floats, cost: Floats, budget: float) -> Bools:
        left = budget - cost[self.mandatory].sum()
        return game.down_the_ranking(self.free(benefit), cost, left) | self.mandatory

    def within(self, benefit: Floats, budget: float) -> Selection:
        worth = benefit - self.cost if self.settings.objective == "net_benefit" else benefit
        best = solve_knapsack(self.free(worth), self.cost, max(budget - self.committed, 0))
        return Selection(best.chosen | self.mandatory, best.gap)

    def choose(self, benefit: Floats) -> Selection:
        if self.settings.budget is None:
            return Selection(self.balanced(benefit), 0.0)
        return self.within(benefit, self.settings.budget)


def options_for(length: Floats, region: Ints, settings: PlanSettings) -> TaskOptions:
    """List each task on each feeder. Work that is priced by length needs a feeder with one.

    Cost = length × unit cost, equation (7) of Teera-achariyakul and Rerkpreedapong (2022).
    """
    tasks = settings.tasks

    per_km = np.array([task.per_km for task in tasks])
    feeder, task = np.nonzero((length > 0)[:, None] | (per_km == 0))
    effectiveness = np.array([task.effectiveness for task in tasks])[task]
    cost = cost_of(tasks, task, length[feeder])
    none = np.zeros(len(cost), bool)
    return TaskOptions(
        feeder, task, region[feeder], cost, effectiveness, length[feeder], settings, none, none
    )


def cost_of(tasks: Sequence[Task], task: Ints, length: Floats) -> Floats:
    per_km, fixed, least = np.array(
        [(one.per_km, one.cost_per_feeder or 0, one.least_cost or 0) for one in tasks]
    )[task].T
    return np.asarray(np.maximum(np.nan_to_num(length) * per_km + fixed, least))

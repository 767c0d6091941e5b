"""Every task on every feeder, with its cost and benefit, and the ways of choosing among them."""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.errors import InputError
from gridkeeper.methods.planning import game
from gridkeeper.methods.planning.failures import Forecast
from gridkeeper.methods.planning.knapsack import Selection, solve_knapsack
from gridkeeper.methods.planning.pooled import Fleet
from gridkeeper.model.units import KM_PER_MILE
from gridkeeper.problems import Problem
from gridkeeper.studies.plan.settings import PlanSettings


@dataclass(frozen=True)
class TaskOptions:
    """The tasks that can be priced, one entry for each."""

    feeder: Ints
    task: Ints
    region: Ints
    cost: Floats
    effectiveness: Floats
    settings: PlanSettings

    def pick(self, by_feeder_and_cause: Floats) -> Floats:
        return by_feeder_and_cause[self.feeder, self.task]

    def benefit(self, forecast: Forecast) -> Floats:
        """Effectiveness × the expected cost of the task's causes.

        This is equation (6) of Teera-achariyakul and Rerkpreedapong (2022).
        """
        return self.effectiveness * self.pick(forecast.money)

    def epsilon(self, benefit: Floats) -> float:
        return self.settings.game.epsilon or game.scaled_epsilon(benefit, self.cost)

    def balanced(self, benefit: Floats) -> Bools:
        force_first = self.settings.game.force_first_task
        return game.play(benefit, self.cost, self.region, self.epsilon(benefit), force_first)

    def within(self, benefit: Floats, budget: float) -> Selection:
        net = self.settings.objective == "net_benefit"
        return solve_knapsack(benefit - self.cost if net else benefit, self.cost, budget)

    def choose(self, benefit: Floats) -> Selection:
        if self.settings.budget is None:
            return Selection(self.balanced(benefit), 0.0)
        return self.within(benefit, self.settings.budget)


def options_for(fleet: Fleet, settings: PlanSettings) -> TaskOptions:
    """List each task on each feeder. Work that is priced by length needs a feeder with one.

    Cost = length × unit cost, equation (7) of Teera-achariyakul and Rerkpreedapong (2022).
    """
    tasks = settings.tasks
    per_km = np.array(
        [task.cost_per_km or (task.cost_per_mile or 0) / KM_PER_MILE for task in tasks]
    )
    per_feeder = np.array([task.cost_per_feeder or 0 for task in tasks])
    has_length = fleet.length > 0
    feeder, task = np.nonzero(has_length[:, None] | (per_km == 0))
    if len(feeder) == 0:
        raise InputError(
            Problem(
                "no_lengths",
                "No feeder has a length above zero. Check the feeder table's length column.",
            )
        )
    cost = np.nan_to_num(fleet.length)[feeder] * per_km[task] + per_feeder[task]
    effectiveness = np.array([task.effectiveness for task in tasks])[task]
    return TaskOptions(feeder, task, fleet.region[feeder], cost, effectiveness, settings)

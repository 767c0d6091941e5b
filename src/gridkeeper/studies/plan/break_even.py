"""What each task would save on the worst of the line, and the unit cost at which it would pay."""

from dataclasses import replace

import numpy as np
import polars as pl
from scipy.optimize import brentq

from gridkeeper.arrays import Floats
from gridkeeper.methods.planning.failures import Forecast
from gridkeeper.model.units import KM_PER_MILE
from gridkeeper.studies.plan.settings import UNIT_COSTS, Task
from gridkeeper.studies.plan.task_options import TaskOptions, cost_of

WORST_SHARES = (0.01, 0.1, 0.25, 0.5, 1.0)


def cost_unit(task: Task) -> str:
    return UNIT_COSTS[task.main_cost]


def break_even(options: TaskOptions, forecast: Forecast) -> pl.DataFrame:
    """The worst is by customer-minutes for each km, or for each feeder if a task is priced so."""
    benefit, saved = (
        options.benefit(forecast),
        options.effectiveness * options.pick(forecast.minutes),
    )
    size, rows = options.pick(options.sizes(len(forecast.trend))), []
    for at, task in enumerate(options.settings.tasks):
        own = np.flatnonzero((options.task == at) & (saved > 0))
        own = own[np.argsort(-saved[own] / size[own], kind="stable")]
        before = (np.cumsum(size[own]) - size[own]) / size[options.task == at].sum()
        unit_cost = getattr(task, task.main_cost)
        for share in WORST_SHARES if len(own) else ():
            worst = own[before < share - 1e-12]
            worth, length = benefit[worst].sum(), options.length[worst]
            rows.append(
                (
                    *(task.name, share, len(worst), length.sum(), saved[worst].sum(), unit_cost),
                    *(_unit_cost_that_spends(worth, task, length), cost_unit(task)),
                    cost_of([task], 0 * worst, length).sum() / saved[worst].sum(),
                )
            )
    schema = {
        "task": pl.String,
        "worst_share": pl.Float64,
        "feeders": pl.Int64,
        **dict.fromkeys(("length_km", "customer_minutes_saved", "unit_cost"), pl.Float64),
        "break_even_cost": pl.Float64,
        "cost_unit": pl.String,
        "cost_per_minute_saved": pl.Float64,
    }
    return pl.DataFrame(rows, schema, orient="row").fill_nan(None)


def _unit_cost_that_spends(money: float, task: Task, length: Floats) -> float:
    """NaN if the task's fixed and least costs alone come to more."""

    def left(unit_cost: float) -> float:
        priced = replace(task, **{task.main_cost: unit_cost})  # type: ignore[arg-type]
        return money - float(cost_of([priced], np.zeros(len(length), int), length).sum())

    least = 1e-12 * money
    most = 2 * money / (length.sum() / KM_PER_MILE if task.per_km else len(length))
    return (
        float(brentq(left, least, most, xtol=max(least, 1e-300), disp=False))
        if money and left(least) > 0
        else np.nan
    )

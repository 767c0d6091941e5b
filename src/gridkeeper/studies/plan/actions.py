"""The plan's tasks as actions. Tasks prevent different causes, so their benefits add."""

import numpy as np
import polars as pl

from gridkeeper.arrays import ratio
from gridkeeper.methods.planning.failures import Forecast
from gridkeeper.model.actions import actions_from, feeder_risk
from gridkeeper.studies.plan.task_options import TaskOptions


def proposed(feeders: pl.DataFrame, options: TaskOptions, forecast: Forecast) -> pl.DataFrame:
    tasks, benefit = options.settings.tasks, options.benefit(forecast)
    hours_per_km = np.array([task.crew_hours_per_km for task in tasks], float)[options.task]
    table = actions_from(
        feeders[options.feeder],
        asset=pl.col("feeder"),
        region=pl.col("region"),
        action=pl.Series([task.name for task in tasks]).gather(options.task),
        cost=options.cost,
        recurring=True,
        annual_benefit=benefit,
        benefit_uncertainty=np.sqrt(np.minimum(options.pick(forecast.uncertainty), 25)),
        life_years=1,
        crew_hours=options.length * hours_per_km,
        currency=options.settings.currency,
        customer_minutes_saved=options.effectiveness * options.pick(forecast.minutes),
        risk=feeder_risk("feeder"),
        risk_share=ratio(benefit, forecast.money.sum(axis=1)[options.feeder]),
    )
    return table.filter(pl.col("annual_benefit") > 0)

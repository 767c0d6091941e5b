"""Each feeder's change from present practice: to its best interval, or to a cheaper, longer one."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints, ratio, totals
from gridkeeper.methods.inspection.policy import NEVER
from gridkeeper.model.actions import actions_from, feeder_risk
from gridkeeper.model.units import DAYS_A_YEAR
from gridkeeper.studies.inspect.planner import Planner


def proposed(planner: Planner, best: Ints) -> pl.DataFrame:
    settings = planner.settings
    longest = min(settings.max_interval_days or settings.horizon_days, settings.horizon_days)
    present = _yearly(planner, np.full(len(best), settings.present_interval_days or NEVER))
    options = [_change(planner, present, one) for one in (best, np.minimum(2 * best, longest))]
    gain = pl.col("annual_benefit") - pl.col("cost")
    return (
        pl.concat(options)
        .unique(["asset", "cost"], keep="first", maintain_order=True)
        .unique("id", keep="first", maintain_order=True)
        .filter(gain > 1e-9 * pl.col("cost").abs())
    )


def _change(planner: Planner, present: Floats, interval: Ints) -> pl.DataFrame:
    """The actions that change to these intervals. Cost and benefit may both be negative."""
    upkeep, repairs, interruptions, minutes, hours = _yearly(planner, interval) - present
    days, timed = pl.col("days"), any(kind.model.crew_hours for kind in planner.kinds)
    action = (
        pl.when(days.n_unique() > 1)
        .then(
            pl.format(
                "Inspect each asset every {} to {} days",
                days.filter(days != NEVER).min(),
                days.max(),
            )
        )
        .when(days.first() == NEVER)
        .then(pl.lit("Stop inspecting"))
        .otherwise(pl.format("Inspect every {} days", days.first()))
    )
    assets = planner.assets.select("feeder", days=interval)
    return actions_from(
        assets.group_by("feeder", maintain_order=True).agg(action=action),
        asset=pl.col("feeder"),
        action=pl.col("action"),
        cost=upkeep,
        recurring=True,
        annual_benefit=-repairs - interruptions,
        life_years=1,
        crew_hours=hours if timed else None,
        group=pl.format("inspection of {}", "feeder"),
        currency=planner.settings.currency,
        customer_minutes_saved=-minutes,
        risk=feeder_risk("feeder"),
        risk_share=ratio(-interruptions, present[2]).clip(0, 1),
        note=None if planner.settings.present_interval_days else "against never inspecting",
    )


def _yearly(planner: Planner, interval: Ints) -> Floats:
    """By feeder: the costs of upkeep, repairs and interruptions; customer-minutes; crew hours."""
    inspection, maintenance, repair, interruption = planner.costs(interval) / planner.years
    assets, a_visit = planner.assets, np.zeros(len(interval))
    for kind in planner.kinds:
        a_visit[kind.rows] = (kind.model.crew_hours or 0) * kind.fleet.size
    failures = ratio(interruption, assets["interruption_cost"].to_numpy())
    figures = (
        inspection + maintenance,
        repair,
        interruption,
        failures * assets["customer_minutes"].to_numpy(),
        a_visit * ratio(DAYS_A_YEAR, interval.astype(float)),
    )
    return np.array([totals(planner.feeder, figure, 0) for figure in figures])

"""What to do at each inspection, and on which days."""

from datetime import date

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Ints
from gridkeeper.methods.inspection.policy import NEVER
from gridkeeper.model.units import DAYS_A_YEAR
from gridkeeper.studies.inspect.planner import AssetKind, Planner

MAX_VISITS = 120
"""The most visits that the calendar lists for one feeder or asset."""


def decisions(planner: Planner, interval: Ints) -> pl.DataFrame:
    """A row for each asset, condition and run of inspections with the same decision."""
    runs = pl.concat(_runs(kind, interval[kind.rows]) for kind in planner.kinds)
    runs = runs.sort("index", "state", "last")
    named = planner.assets.select(pl.col("asset", "feeder").gather(runs["index"]))
    return runs.hstack(named).select(
        *("index", "asset", "feeder"),
        condition=pl.format("D{}", "state"),
        first_inspection=pl.col("last").shift(fill_value=0).over("index", "state") + 1,
        last_inspection=pl.when(planner.settings.criterion == "horizon").then("last"),
        maintain="maintain",
    )


def _runs(kind: AssetKind, interval: Ints) -> pl.DataFrame:
    """Decisions come from the last inspection back, so each change marks the end of a run."""
    later = np.full((len(kind.model.states) - 1, len(interval)), -1)
    found = [np.zeros((4, 0), int)]
    for trials, number, pays in kind.fleet.criterion.decisions(interval, kind.fleet.failure_cost):
        state, at = np.nonzero(later[:, trials] != pays[1:-1])
        found.append(np.stack([kind.rows[trials[at]], state + 1, number[at], pays[state + 1, at]]))
        later[:, trials] = pays[1:-1]
    index, state, last, maintain = np.concatenate(found, axis=1)
    return pl.DataFrame({"index": index, "state": state, "last": last, "maintain": maintain > 0})


def calendar(planner: Planner, interval: Ints, now: Bools, start: date) -> pl.DataFrame:
    settings, days = planner.settings, pl.col("days")
    inspection, maintenance = np.zeros((2, len(interval)))
    for kind in planner.kinds:
        upkeep, fleet = kind.fleet.criterion.upkeep, kind.fleet
        inspection[kind.rows] = fleet.size * upkeep.inspection_cost
        maintenance[kind.rows] = fleet.size * upkeep.maintenance_cost[fleet.start.argmax(axis=1)]
    assets = planner.assets.select("feeder", "asset", group=planner.group, days=interval)

    last_day = round(settings.calendar_years * DAYS_A_YEAR)
    if settings.criterion == "horizon":
        last_day = min(last_day, settings.horizon_days - 1)
    visits = (
        assets.with_columns(cost=inspection)
        .filter(days != NEVER)
        .group_by("group", maintain_order=True)
        .agg(pl.col("feeder", "asset", "days").first(), pl.col("cost").sum(), assets=pl.len())
        .with_columns(inspection=pl.int_ranges(1, (last_day // days).clip(1, MAX_VISITS) + 1))
        .explode("inspection", empty_as_null=False)
        .with_columns(
            days=days * pl.col("inspection"),
            work=pl.lit("inspect"),
            asset=pl.when(settings.per_component).then("asset"),
        )
    )
    at_once = assets.with_columns(
        days=0, cost=maintenance, assets=1, work=pl.lit("maintain")
    ).filter(now)
    return (
        pl.concat([at_once, visits], how="diagonal_relaxed")
        .sort(days, maintain_order=True)
        .select(
            (pl.lit(start) + pl.duration(days=days)).alias("date"),
            *("feeder", "work", "inspection", "asset", "assets", "cost"),
        )
    )

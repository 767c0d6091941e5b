"""The inspection study's tables of costs and models."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, Ints, totals
from gridkeeper.methods.inspection.policy import NEVER
from gridkeeper.model.conditions import state_name
from gridkeeper.model.units import DAYS_A_YEAR
from gridkeeper.progress import heartbeat
from gridkeeper.studies.inspect.planner import COST_PARTS, Planner

_CURVE_POINTS = (16, 80)
_CURVE_TRIALS = 2_000_000
_DAYS = pl.col("interval_days")
_MONTHS = (_DAYS * 12 / DAYS_A_YEAR).alias("interval_months")


def assets(
    planner: Planner,
    interval: Ints,
    now: Bools,
    decisions: pl.DataFrame,
    parts: Floats,
    never: Floats,
    present: Floats | None,
) -> pl.DataFrame:
    first = decisions.filter("maintain", first_inspection=1)
    rule = first.group_by("index").agg(pl.col("condition").str.join(", "))
    maintain_in = pl.int_range(pl.len()).replace_strict(
        *rule, default="never", return_dtype=pl.String
    )
    inspected = pl.lit(pl.Series(interval != NEVER))
    return planner.assets.select(
        *("asset", "feeder", "section", "part", "model", "size"),
        condition=state_name(pl.col("state")),
        age_years="age_years",
        interruption_cost_per_failure="interruption_cost",
        maintain_now=now,
        interval_days=pl.when(inspected).then(pl.Series(interval)),
        maintain_in=pl.when(inspected).then(maintain_in),
        expected_cost=parts.sum(axis=0),
        **dict(zip(COST_PARTS, parts, strict=True)),
        never_inspect_cost=never,
        present_interval_cost=pl.lit(None, pl.Float64) if present is None else present,
        customer_minutes_per_failure="customer_minutes",
        other_failures_per_year="other_failures",
        **{name: name for name in ("rate_factor", "repair_h", "asset_id")},
    )


def feeders(planner: Planner, by_asset: pl.DataFrame, network_cost: Floats) -> pl.DataFrame:
    """Sum by feeder. The interval is empty if it is never, or if the assets' intervals differ."""
    costs = ("expected_cost", *COST_PARTS, "never_inspect_cost", "present_interval_cost")
    sums = {name: totals(planner.feeder, by_asset[name].to_numpy(), 0) for name in costs}
    counted = by_asset.group_by("feeder", maintain_order=True).agg(
        assets=pl.len(),
        assets_inspected=_DAYS.count(),
        interval_days=pl.when(_DAYS.n_unique() == 1).then(_DAYS.first()),
    )
    cost = pl.col("expected_cost")
    return (
        counted.with_columns(_MONTHS, **sums)
        .fill_nan(None)
        .with_columns(
            expected_cost_per_year=cost / planner.years,
            saving_per_year=(pl.col("present_interval_cost") - cost) / planner.years,
            network_interruption_cost=pl.Series(network_cost).fill_nan(None),
        )
    )


def cost_by_interval(planner: Planner, best: Ints) -> pl.DataFrame:
    """Each feeder's equivalent annual cost, if all its assets are inspected at each interval."""
    settings, horizon = planner.settings, planner.settings.horizon_days
    chosen = np.unique(best[best != NEVER])
    marked = [one for one in (settings.present_interval_days, settings.max_interval_days) if one]
    typical = np.median(chosen) if len(chosen) else horizon / 4
    shortest = max(min([typical / 6, *marked]), 1)
    points = int(np.clip(_CURVE_TRIALS // len(best), *_CURVE_POINTS))
    spread = np.geomspace(shortest, horizon, points).round().astype(int)
    intervals = np.unique([*spread, *marked, *(chosen if len(chosen) <= points / 2 else ())])
    curves = []
    for days in intervals[intervals <= horizon].tolist():
        heartbeat()
        parts = [totals(planner.feeder, one, 0) / planner.years for one in planner.costs(days)]
        columns = {f"{name}_per_year": one for name, one in zip(COST_PARTS, parts, strict=True)}
        curves.append(
            planner.feeders.to_frame()
            .with_row_index()
            .with_columns(
                interval_days=days, **columns, expected_cost_per_year=np.sum(parts, axis=0)
            )
        )
    return pl.concat(curves).sort("index", maintain_order=True).drop("index")


def as_register(by_asset: pl.DataFrame) -> pl.DataFrame:
    """The planner's assets again, from their table."""
    number = pl.col("condition").replace("N", "0").str.strip_prefix("D")
    return by_asset.with_columns(
        state=number.cast(pl.Int64),
        interruption_cost="interruption_cost_per_failure",
        customer_minutes="customer_minutes_per_failure",
        other_failures="other_failures_per_year",
    )


def transitions(planner: Planner) -> pl.DataFrame:
    """Equations (2) to (4) of Park et al. (2011) for each model, beside the exact probabilities."""
    tables = []
    for kind in planner.kinds:
        chain, states = kind.fleet.criterion.upkeep.chain, pl.Series([*kind.model.states, "F"])
        start, end = np.nonzero(chain.rates)
        uniform, uniformised = chain.uniformised()
        columns = {
            "model": kind.name,
            "rate_factor": float(planner.assets["rate_factor"][int(kind.rows[0])] or 1),
            "from_state": states.gather(start),
            "to_state": states.gather(end),
            "rate_per_year": chain.rates[start, end],
            "jump_probability": chain.jumps()[start, end],
            "uniform_rate_per_year": uniform,
            "uniformised_probability": uniformised[start, end],
            "daily_probability": chain.over(1 / DAYS_A_YEAR)[start, end],
        }
        tables.append(pl.DataFrame(columns))
    return pl.concat(tables).select(pl.exclude("rate_factor"), "rate_factor")

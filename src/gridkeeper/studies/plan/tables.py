"""The plan's tables."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, ratio, totals
from gridkeeper.methods.planning import game
from gridkeeper.methods.planning.coverage import Coverage
from gridkeeper.methods.planning.failures import Failures, Forecast
from gridkeeper.methods.planning.scoring import benefit_range
from gridkeeper.methods.planning.tendency import FeederFits, Status
from gridkeeper.model.period import Period
from gridkeeper.model.units import MEAN_DAYS_A_YEAR
from gridkeeper.studies.common.sums import total
from gridkeeper.studies.plan.break_even import cost_unit
from gridkeeper.studies.plan.task_options import TaskOptions

_SELECTED = pl.col("selected")


def tasks(
    feeders: pl.DataFrame,
    options: TaskOptions,
    forecast: Forecast,
    failures: Failures,
    chosen: Bools,
) -> pl.DataFrame:
    benefit, cost = options.benefit(forecast), options.cost
    low, high, pays = benefit_range(benefit, options.pick(forecast.uncertainty), cost)
    place, saved = feeders[options.feeder], options.effectiveness * options.pick(forecast.minutes)
    table = pl.DataFrame(
        {
            "feeder": place["feeder"],
            "region": place["region"],
            "task": pl.Series([task.name for task in options.settings.tasks]).gather(options.task),
            "cost": cost,
            "benefit": benefit,
            "benefit_cost_ratio": benefit / cost,
            "selected": chosen,
            "rank": np.argsort(game.ranking(benefit, cost)) + 1,
            "benefit_low": low,
            "benefit_high": high,
            "probability_pays": pays,
            "length_km": place["length_km"],
            "past_failures": options.pick(failures.by_feeder_and_cause()).astype(int),
            "expected_customer_minutes": options.pick(forecast.minutes),
            "customer_minutes_saved": saved,
            "break_even_cost": options.break_even(benefit),
            "cost_unit": pl.Series([*map(cost_unit, options.settings.tasks)]).gather(options.task),
            "cost_per_minute_saved": ratio(cost, saved, np.nan),
        }
    )
    return table.fill_nan(None).sort("rank")


def data_gaps(listed: pl.DataFrame, coverage: Coverage, period: Period) -> pl.DataFrame:
    """The years in which a feeder more likely has no data than no outages."""
    feeder, year = np.nonzero(coverage.recorded < 0.5)
    columns = {
        "year": np.unique(period.calendar_year[period.observed])[year],
        "probability_missing": 1 - coverage.recorded[feeder, year],
    }
    return listed[feeder].select("feeder", "region").hstack(pl.DataFrame(columns))


def feeders(
    listed: pl.DataFrame, failures: Failures, forecast: Forecast, fits: FeederFits
) -> pl.DataFrame:
    minutes, money = forecast.minutes.sum(axis=1), forecast.money.sum(axis=1)
    statuses = [status.name.lower().replace("_", " ") for status in Status]
    figures = {
        "past_failures": failures.by_feeder().astype(int),
        "major_event_failures": failures.by_feeder(failures.major).astype(int),
        "past_customer_minutes": failures.by_feeder(failures.minutes),
        "expected_failures": forecast.failures.sum(axis=1),
        "expected_customer_minutes": minutes,
        "price_per_customer_minute": ratio(money, minutes, np.nan),
        "expected_interruption_cost": money,
        "trend_factor": forecast.trend,
        "own_record_weight": forecast.own_weight,
        "fit_status": pl.Series(statuses).gather(fits.status),
        "gaps": fits.gaps,
        "shape": fits.shape,
        "scale_days": fits.scale * MEAN_DAYS_A_YEAR,
        "anderson_darling": fits.statistic,
        "critical_value": fits.critical,
        "days_since_failure": fits.age * MEAN_DAYS_A_YEAR,
        "tendency_index": fits.index,
    }
    table = listed.drop("kva").hstack(pl.DataFrame(figures)).fill_nan(None)
    return table.sort("expected_interruption_cost", "feeder", descending=[True, False])


def feeder_years(listed: pl.DataFrame, failures: Failures, period: Period) -> pl.DataFrame:
    years, year_of_day = np.unique(period.calendar_year, return_inverse=True)
    cell, cells = (
        failures.feeder * len(years) + year_of_day[failures.day],
        failures.feeders * len(years),
    )
    table = pl.DataFrame(
        {
            "feeder": listed["feeder"].gather(np.arange(cells) // len(years)),
            "year": np.tile(years, failures.feeders),
            "past_failures": totals(cell, None, cells).astype(int),
            "customer_minutes": totals(cell, failures.minutes, cells),
            "major_event_customer_minutes": totals(cell, failures.minutes * failures.major, cells),
        }
    )
    return table.filter(pl.col("past_failures") > 0)


def regions(task_table: pl.DataFrame, feeder_table: pl.DataFrame) -> pl.DataFrame:
    """The work and the Weibull fits by region.

    These are Tables 2, 3 and 5 of Teera-achariyakul and Rerkpreedapong (2022).
    """
    status, index = pl.col("fit_status"), pl.col("tendency_index")
    accepted = status == "accepted"
    fits = feeder_table.group_by("region").agg(
        feeders=pl.len(),
        fits_accepted=accepted.sum(),
        fits_rejected=(status == "rejected").sum(),
        not_fitted=(~status.is_in(["accepted", "rejected"])).sum(),
        rising=(accepted & (index > 1.05)).sum(),
        steady=(accepted & index.is_between(0.95, 1.05)).sum(),
        falling=(accepted & (index < 0.95)).sum(),
    )
    work = _work(task_table, "region")
    table = work.join(fits, on="region", how="full", coalesce=True)
    return table.with_columns(pl.exclude("region").fill_null(0)).sort("region")


def task_totals(task_table: pl.DataFrame) -> pl.DataFrame:
    return _work(task_table, "task").sort("cost", "task", descending=[True, False])


def _work(task_table: pl.DataFrame, key: str) -> pl.DataFrame:
    sums = (
        total(pl.col(name) * _SELECTED) for name in ("cost", "benefit", "customer_minutes_saved")
    )
    work = task_table.group_by(key).agg(
        _SELECTED.sum().alias("tasks_selected"), *sums, tasks_possible=pl.len()
    )
    return work.with_columns(budget_share=(pl.col("cost") / total(pl.col("cost"))).fill_nan(0))

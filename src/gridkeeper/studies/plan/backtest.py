"""Backtests: forecasts and plans made from the earlier years, against the year that followed."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, ratio
from gridkeeper.methods.planning.failures import Failures, Forecast, shared_out
from gridkeeper.methods.planning.scoring import benefit_range, captured_share
from gridkeeper.model.period import Period
from gridkeeper.progress import tracked
from gridkeeper.studies.plan.forecasts import FORECASTS, Forecaster, Outlook
from gridkeeper.studies.plan.task_options import TaskOptions

LINE_SHARES = (10, 20, 30, 50)
LAST_YEAR, HINDSIGHT = "last year repeated", "hindsight"
_SCORES = (
    "customer_minutes",
    "ratio_to_actual",
    "absolute_error_share",
    *(f"share_on_top_{share}" for share in LINE_SHARES),
)
_SUMS = (
    *("cost", "promised_benefit", "realised_benefit", "realised_on_major_days"),
    *("promised_customer_minutes", "realised_customer_minutes"),
    *("promised_unproven", "realised_unproven", "variance"),
)


def forecast_scores(forecaster: Forecaster) -> pl.DataFrame:
    """Each forecast's score on the log's last year. With no lengths, each feeder counts as one."""
    schema = {"forecast": pl.String, **dict.fromkeys(_SCORES, pl.Float64)}
    now, length = forecaster.now, forecaster.fleet.length
    if not (starts := forecaster.earlier_years(now.time)):
        return pl.DataFrame(schema=schema)
    then, later = forecaster.at(starts[-1]), now.known.between(starts[-1], np.inf)
    length = length if (length > 0).any() else np.ones(len(length))
    scored = (length > 0) & (now.coverage.share_between(then.time, now.time) > 0.5)
    actual = later.by_feeder(later.minutes)[scored]
    if not actual.any():
        return pl.DataFrame(schema=schema)
    forecasts = {name: then.forecast(name) for name in FORECASTS} | {LAST_YEAR: then.average(1)}
    minutes = {name: forecast.minutes.sum(axis=1)[scored] for name, forecast in forecasts.items()}
    rows = [
        (name, *score(expected, actual, length[scored]))
        for name, expected in (minutes | {HINDSIGHT: actual}).items()
    ]
    return pl.DataFrame(rows, schema=schema, orient="row")


def score(expected: Floats, actual: Floats, length: Floats) -> list[float]:
    total, error = expected.sum(), np.abs(expected - actual).sum()
    shares = captured_share(expected, actual, length, np.array(LINE_SHARES) / 100)
    return [float(v) for v in (total, *ratio(np.array([total, error]), actual.sum()), *shares)]


@dataclass(frozen=True)
class TrackRecord:
    """The plans that earlier years would have given, each valued on the outages of its year."""

    years: pl.DataFrame
    whole: dict[str, float] | None
    """The same figures for all those years together. None if no task was chosen in any."""


def track_record(forecaster: Forecaster, options: TaskOptions, period: Period) -> TrackRecord:
    starts = forecaster.earlier_years(forecaster.now.time)
    rows = [
        (
            _day_at(period, start),
            _day_at(period, start + 1, last=True),
            *_tried(forecaster.at(start), options),
        )
        for start in tracked(starts, "Trying the plan on earlier years")
    ]
    schema = {"first_day": pl.Date, "last_day": pl.Date, "tasks_selected": pl.Int64}
    years = pl.DataFrame(rows, schema | dict.fromkeys(_SUMS, pl.Float64), orient="row")
    whole = _with_intervals(years.select(pl.col(_SUMS).sum())).row(0, named=True)
    shown = _with_intervals(years).drop("promised_unproven", "realised_unproven")
    return TrackRecord(shown, whole if whole["promised_benefit"] else None)


def variance_of(outlook: Outlook, options: TaskOptions, forecast: Forecast, some: Bools) -> float:
    """The variance of these tasks' benefit in the outlook's year."""
    figures = (
        options.benefit(forecast),
        *map(options.pick, (forecast.uncertainty, forecast.failures)),
    )
    benefit, uncertainty, failures = (one[some] for one in figures)
    return outlook.variability.variance(benefit, uncertainty, failures, options.feeder[some])


def interval_of(mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    low, high, _ = benefit_range(mean, ratio(variance, mean**2), mean)
    return low, high


def _tried(then: Outlook, options: TaskOptions) -> tuple[float, ...]:
    """The number of tasks chosen, and `_SUMS`. A feeder with no data that year is left out."""
    source, start, end = then.source, then.time, then.time + 1
    forecast = then.forecast(then.settings.forecast)
    promised = options.benefit(forecast)
    recorded = source.now.coverage.share_between(start, end)[options.feeder]
    chosen = options.choose(promised).chosen & (recorded > 0.5)

    def prevented(failures: Failures, values: Floats) -> Floats:
        sums = failures.by_feeder_and_cause(values)
        if then.settings.share_unknown_causes:
            sums = shared_out(sums, then.unknown_shares)
        return options.effectiveness * options.pick(sums)

    records = filter(None, (source.sustained, source.momentary))
    later = [record.failures.between(start, end) for record in records]
    realised = sum((prevented(one, one.money) for one in later), 0 * promised)
    stormy = sum((prevented(one, one.money * one.major) for one in later), 0 * promised)
    unproven = options.pick(then.counts) == 0
    sums = (
        *(options.cost * recorded, promised * recorded, realised, stormy),
        options.effectiveness * options.pick(forecast.minutes) * recorded,
        prevented(later[0], later[0].minutes),
        *(promised * recorded * unproven, realised * unproven),
    )
    variance = variance_of(then, options, forecast, chosen)
    return int(chosen.sum()), *(float(one[chosen].sum()) for one in sums), variance


def _with_intervals(table: pl.DataFrame) -> pl.DataFrame:
    promised, realised = table["promised_benefit"], table["realised_benefit"]
    low, high = interval_of(promised.to_numpy(), table["variance"].to_numpy())
    return table.drop("variance").with_columns(
        promised_low=low, promised_high=high, realised_share=(realised / promised).fill_nan(None)
    )


def _day_at(period: Period, time: float, last: bool = False) -> date:
    """The observed day that starts at this time, or with `last` the one that ends at it."""
    ends, days = np.cumsum(period.day_length)[period.observed], period.days[period.observed]
    at = int(np.searchsorted(ends, time + 0.5 / 366)) - last
    return days[min(at, len(days) - 1)].item()  # type: ignore[no-any-return]

"""The three forecasts, and their backtest on the log's last year."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, ratio
from gridkeeper.methods.planning.failures import Failures, Forecast, history_forecast
from gridkeeper.methods.planning.pooled import Fleet, pooled_forecast
from gridkeeper.methods.planning.scoring import captured_share
from gridkeeper.methods.planning.tendency import FeederFits, fit_feeders, weibull_forecast
from gridkeeper.studies.plan.settings import PlanSettings

BACKTEST_YEARS = 2.0
LINE_SHARES = (10, 20, 30, 50)
LAST_YEAR, HINDSIGHT = "last year repeated", "hindsight"
_BACKTEST_SCHEMA = [
    "forecast",
    "customer_minutes",
    "ratio_to_actual",
    "absolute_error_share",
    *(f"share_on_top_{share}" for share in LINE_SHARES),
]


@dataclass(frozen=True)
class Forecasts:
    by_name: dict[str, Forecast]
    fits: FeederFits


def forecast_all(failures: Failures, fleet: Fleet, settings: PlanSettings) -> Forecasts:
    history = history_forecast(failures, settings.history_years)
    fits = fit_feeders(failures, settings.significance, settings.max_tendency)
    pooled = pooled_forecast(failures, fleet)
    return Forecasts(
        {"pooled": pooled, "history": history, "weibull": weibull_forecast(history, fits)}, fits
    )


def backtest(failures: Failures, fleet: Fleet, settings: PlanSettings) -> pl.DataFrame:
    """Forecast the last twelve months from the earlier ones, on feeders that have a length."""
    schema = dict.fromkeys(_BACKTEST_SCHEMA, float) | {"forecast": str}
    cut = failures.years - 1
    scored = fleet.length > 0
    actual = failures.by_feeder(failures.minutes * (failures.time >= cut))[scored]
    if failures.years < BACKTEST_YEARS - 0.01 or not actual.any():
        return pl.DataFrame(schema=schema)
    known = failures.until(cut)
    if not known.minutes.any():
        return pl.DataFrame(schema=schema)

    forecasts = forecast_all(known, fleet, settings).by_name
    forecasts[LAST_YEAR] = history_forecast(known, recent_years=1)
    minutes = {name: forecast.minutes.sum(axis=1)[scored] for name, forecast in forecasts.items()}
    rows = [
        (name, *score(expected, actual, fleet.length[scored]))
        for name, expected in (minutes | {HINDSIGHT: actual}).items()
    ]
    return pl.DataFrame(rows, schema=schema, orient="row")


def score(expected: Floats, actual: Floats, length: Floats) -> list[float]:
    total, error = expected.sum(), np.abs(expected - actual).sum()
    shares = captured_share(expected, actual, length, np.array(LINE_SHARES) / 100)
    return [float(v) for v in (total, *ratio(np.array([total, error]), actual.sum()), *shares)]

"""The default forecast, which pools information across feeders by empirical Bayes.

    minutes(feeder, cause) ∝ failure rate × trend × the cause's share × minutes per failure

Each factor blends the feeder's ordinary days with the fleet's. The total is then set to the
fleet's own level, and major event days are added back as an allowance that all feeders share.
"""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, ratio, sum_of_squares, totals
from gridkeeper.methods.planning.coverage import Coverage
from gridkeeper.methods.planning.credibility import (
    blend_counts,
    blend_shares,
)
from gridkeeper.methods.planning.failures import Failures, Forecast, history_forecast
from gridkeeper.methods.planning.severity import severity_of
from gridkeeper.methods.planning.trend import find_trends, overdispersion
from gridkeeper.model.units import MEAN_DAYS_A_YEAR

STORM_LIMIT = 0.1
"""The most that one major event day can add to a cause's forecast."""


@dataclass(frozen=True)
class Fleet:
    """What is known of each feeder apart from its failures. NaN is unknown."""

    length: Floats
    customers: Floats
    region: Ints
    price: Floats
    """Money for each customer-minute, averaged over its customers."""


def pooled_forecast(failures: Failures, fleet: Fleet, coverage: Coverage) -> Forecast:
    ordinary = failures.ordinary
    if not ordinary.minutes.any():
        return history_forecast(failures)

    dispersion = overdispersion(ordinary, coverage)
    counts = ordinary.by_feeder_and_cause() / dispersion
    exposure = coverage.exposure(ordinary.by_feeder_and_year(coverage.edges))
    sizes = np.column_stack([_log_size(fleet.length), _log_size(fleet.customers)])
    unsized = np.column_stack([~(fleet.length > 0), ~(fleet.customers > 0)])
    rate = blend_counts(counts.sum(axis=1), _varying(sizes, unsized), fleet.region, exposure)
    trends = find_trends(ordinary, coverage, dispersion)
    share = blend_shares(counts, sizes)

    severity = severity_of(ordinary, sizes, share.mean, fleet.price)

    frequency = (rate.mean * trends.factor)[:, None] * share.mean
    minutes = frequency * severity.minutes
    year = ordinary.year_among(coverage.edges)
    level = _level(ordinary, ordinary.minutes / coverage.completeness(minutes.sum(axis=1))[year])
    each = 1 / coverage.completeness(frequency.sum(axis=1))[year]
    frequency *= _level(ordinary, each) / frequency.sum()
    minutes *= level / minutes.sum()
    storms, withheld = _storm_allowance(failures, ordinary)

    of_level = 1 + sum_of_squares(ordinary.minutes) / ordinary.minutes.sum() ** 2
    of_feeder = of_level * (1 + rate.uncertainty) * (1 + trends.uncertainty)
    return Forecast(
        failures=frequency,
        minutes=minutes * (1 + storms),
        money=minutes * (1 + storms) * severity.price,
        uncertainty=of_feeder[:, None] * (1 + severity.uncertainty) * (1 + share.uncertainty) - 1,
        trend=trends.factor,
        own_weight=rate.own_weight,
        notes=(
            f"Ordinary days are forecast at {level:,.0f} customer-minutes a year, against an "
            f"average of {ordinary.minutes.sum() / ordinary.years:,.0f} over the log.",
            f"Major event days add {minutes.sum(axis=0) @ storms / level:.0%}, shared among all "
            f"feeders. A further {withheld / failures.years:,.0f} customer-minutes a year are left "
            f"out, so that no one day adds over {STORM_LIMIT:.0%} to any cause.",
        ),
    )


def _varying(*traits: Floats | Bools) -> Floats:
    """Only the traits in which feeders differ."""
    every = np.hstack(traits).astype(float)
    return every[:, np.ptp(every, axis=0) > 1e-9]


def _log_size(sizes: Floats) -> Floats:
    """The centred logarithm, which is 0 where the size is unknown."""
    known = sizes > 0
    logs = np.log(np.where(known, sizes, 1.0))
    return np.where(known, logs - logs[known].sum() / max(known.sum(), 1), 0)


def _level(failures: Failures, values: Floats) -> float:
    """The fleet's yearly total: the log's average, moved toward its last twelve months.

    It moves by max(0, 1 − variance / difference²), so only as far as the difference between those
    months and the earlier ones is more than chance.
    """
    earlier_years = failures.years - 1
    by_day = totals(2 * failures.day + (failures.time >= earlier_years), values, 0)
    average = float(by_day.sum() / failures.years)
    if earlier_years < 0.25:
        return average
    earlier, recent = by_day[0::2] / earlier_years, by_day[1::2]
    variance = sum(
        max(sum_of_squares(daily) - daily.sum() ** 2 / (MEAN_DAYS_A_YEAR * years), 0)
        for daily, years in ((recent, 1.0), (earlier, earlier_years))
    )
    weight = max(
        0.0, 1 - float(ratio(variance, (recent.sum() - earlier.sum()) ** 2, otherwise=1.0))
    )
    return average + weight * (float(recent.sum()) - average) if recent.any() else average


def _storm_allowance(failures: Failures, ordinary: Failures) -> tuple[Floats, float]:
    """Major event minutes as a share of each cause's ordinary minutes, and the minutes left out."""
    storms = failures.where(failures.major)
    days = int(failures.day.max()) + 1
    daily = totals(storms.day * storms.causes + storms.cause, storms.minutes, days * storms.causes)
    usual = totals(ordinary.cause, ordinary.minutes, ordinary.causes)
    counted = np.minimum(daily.reshape(days, storms.causes), STORM_LIMIT * usual).sum(axis=0)
    return ratio(counted, usual), max(0.0, float(storms.minutes.sum() - counted.sum()))

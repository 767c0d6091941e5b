"""The default forecast, which pools information across feeders by empirical Bayes.

    minutes(feeder, cause) ∝ failure rate × trend × the cause's share × minutes per failure

Each factor blends the feeder's ordinary days with the fleet's. The total is then set to the
fleet's own level, and major event days are added back as an allowance that all feeders share.
"""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats, Ints, dot, ratio, sum_of_squares, totals
from gridkeeper.methods.planning.credibility import (
    CredibilityEstimate,
    blend_counts,
    blend_means,
    blend_shares,
)
from gridkeeper.methods.planning.failures import Failures, Forecast, history_forecast
from gridkeeper.methods.planning.trend import find_trends, overdispersion
from gridkeeper.model.units import MEAN_DAYS_A_YEAR

SEVERITY_QUANTILE = 0.99
"""Outages larger than this quantile count against their feeder as if they were this large."""
STORM_LIMIT = 0.1
"""The most that one major event day can add to a cause's forecast."""
_QUANTILE_SAMPLE = 200_000


@dataclass(frozen=True)
class Fleet:
    """What is known of each feeder apart from its failures. NaN is unknown."""

    length: Floats
    customers: Floats
    region: Ints
    price: Floats
    """Money for each customer-minute, averaged over its customers."""


def pooled_forecast(failures: Failures, fleet: Fleet) -> Forecast:
    ordinary = failures.where(~failures.major)
    if not ordinary.minutes.any():
        return history_forecast(failures)

    dispersion = overdispersion(ordinary)
    counts = ordinary.by_feeder_and_cause() / dispersion
    rate = blend_counts(counts.sum(axis=1), _covariates(fleet.length), fleet.region)
    trends = find_trends(ordinary, dispersion)
    share = blend_shares(counts)
    by_feeder, by_cause = _severity(ordinary, fleet.customers)

    frequency = (rate.mean * trends.factor)[:, None] * share.mean
    minutes = frequency * np.outer(by_feeder.mean, by_cause.mean)
    level = _level(ordinary, ordinary.minutes)
    frequency *= _level(ordinary, None) / frequency.sum()
    minutes *= level / minutes.sum()
    storms, withheld = _storm_allowance(failures, ordinary)

    own_price = ratio(
        ordinary.by_feeder(ordinary.money), ordinary.by_feeder(ordinary.minutes), np.nan
    )
    price = fleet.price + by_feeder.own_weight * np.nan_to_num(own_price - fleet.price)
    of_feeder = (1 + rate.uncertainty) * (1 + trends.uncertainty) * (1 + by_feeder.uncertainty)
    of_level = 1 + sum_of_squares(ordinary.minutes) / ordinary.minutes.sum() ** 2
    return Forecast(
        failures=frequency,
        minutes=minutes * (1 + storms),
        money=minutes * (1 + storms) * price[:, None],
        uncertainty=of_level
        * np.outer(of_feeder, 1 + by_cause.uncertainty)
        * (1 + share.uncertainty)
        - 1,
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


def _covariates(length: Floats) -> Floats:
    """The covariates of the failure rate: centred log length, and whether length is unknown."""
    known = length > 0
    log_length = np.log(np.where(known, length, 1.0))
    centred = np.where(known, log_length - log_length[known].sum() / max(known.sum(), 1), 0)
    return np.column_stack([centred, ~known])


def _severity(
    failures: Failures, customers: Floats
) -> tuple[CredibilityEstimate, CredibilityEstimate]:
    """Relative minutes per failure, by feeder and by cause.

    How many customers a failure reaches is a steady trait of a feeder, while how long they wait is
    mostly chance. Blending the two apart lets each count for what it can tell.
    """
    feeder, feeders = failures.feeder, failures.feeders
    reached = failures.customers if failures.customers.any() else failures.minutes
    size = _expected_size(failures, reached, customers)
    reach = blend_means(_winsorised(reached / size[feeder]), feeder, feeders)
    wait = _winsorised(failures.minutes / (size * reach.mean)[feeder])
    by_cause = blend_means(wait, failures.cause, failures.causes)
    duration = blend_means(wait / by_cause.mean[failures.cause], feeder, feeders)
    uncertainty = (1 + reach.uncertainty) * (1 + duration.uncertainty) - 1
    return CredibilityEstimate(
        size * reach.mean * duration.mean, uncertainty, reach.own_weight
    ), by_cause


def _winsorised(values: Floats) -> Floats:
    """Winsorise: cap the values at their `SEVERITY_QUANTILE`."""
    sample = values[:: 1 + len(values) // _QUANTILE_SAMPLE]
    if not sample.any():
        return values
    return np.minimum(values, np.quantile(sample[sample > 0], SEVERITY_QUANTILE, method="lower"))


def _expected_size(failures: Failures, reached: Floats, customers: Floats) -> Floats:
    """customers^c, with c between 0 and 1 fitted to the feeders' mean reach."""
    known = customers > 0
    counts, sums = failures.by_feeder(), failures.by_feeder(reached)
    used = known & (sums > 0)
    if not used.any():
        return np.ones(failures.feeders)
    log_size = np.log(np.where(known, customers, 1.0))
    log_size = np.where(known, log_size - np.average(log_size[used], weights=counts[used]), 0)
    weighted = (counts * log_size)[used]
    log_reach = np.log(sums[used] / counts[used])
    exponent = ratio(dot(weighted, log_reach), dot(weighted, log_size[used]) + 1)
    return np.asarray(np.exp(np.clip(exponent, 0, 1) * log_size))


def _level(failures: Failures, values: Floats | None) -> float:
    """The fleet's yearly total, or count: the log's average, moved toward its last twelve months.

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

"""The size of a failure on each feeder, and what each of its minutes costs.

How many customers a failure reaches is a steady trait of a feeder, while how long they wait is
mostly chance. Blending the two apart lets each count for what it can tell.
"""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats, ratio, totals
from gridkeeper.methods.planning.credibility import CredibilityEstimate, blend_means, regressed
from gridkeeper.methods.planning.failures import Failures

SEVERITY_QUANTILE = 0.99
"""Outages larger than this quantile count against their feeder as if they were this large."""
_QUANTILE_SAMPLE = 200_000
_EFFECT_PRIOR_SD = 0.5
_MOST_WEIGHT = 4
"""Feeders differ in ways that no trait shows, so none can tell the regression more than this."""
_HALF_OF_IT = 8
"""The failures with which a feeder has half of that weight."""


@dataclass(frozen=True)
class Severity:
    """Each array is feeder × cause."""

    minutes: Floats
    """The customer-minutes of a failure, up to a common factor."""
    price: Floats
    """The money for each customer-minute."""
    uncertainty: Floats


def severity_of(failures: Failures, traits: Floats, shares: Floats, price: Floats) -> Severity:
    """`shares` are those of each cause on each feeder, and `price` is each feeder's usual one."""
    feeder, cause, causes = failures.feeder, failures.cause, failures.causes
    reached = failures.customers if failures.customers.any() else failures.minutes
    reach = _by_feeder(failures, reached, traits)
    wait = failures.minutes / reach.mean[feeder]
    by_cause = blend_means(_winsorised(wait), cause, causes)
    of_cause = by_cause.mean[cause]
    duration = _by_feeder(failures, wait / of_cause, traits)
    size = reach.mean * duration.mean

    # A cause that strikes the larger feeders must still come to its own share of the minutes.
    capped = totals(cause, _winsorised(failures.minutes / size[feeder]) * size[feeder], causes)
    expected = ((failures.by_feeder() * size)[:, None] * shares * by_cause.mean).sum(axis=0)
    balance = ratio(capped / capped.sum(), expected / expected.sum(), 1.0)
    minutes = np.outer(size, by_cause.mean * (1 + by_cause.own_weight * (balance - 1)))

    prices = np.repeat(price[:, None], causes, axis=1)
    as_minutes = ratio(failures.money, price[feeder])
    if not np.allclose(as_minutes, failures.minutes * (price[feeder] > 0), rtol=1e-9, atol=0):
        # Zones, or a cost for each customer interrupted, make some minutes dearer than others.
        cost = _by_feeder(failures, as_minutes / reach.mean[feeder] / of_cause, traits)
        own = price * cost.mean / duration.mean
        spent = totals(cause, failures.money, causes)
        implied = totals(cause, failures.minutes * own[feeder], causes)
        overall = ratio(spent.sum(), implied.sum(), 1.0)
        of_price = overall + by_cause.own_weight * (ratio(spent, implied, float(overall)) - overall)
        prices = np.outer(own, of_price)
    of_feeder = (1 + reach.uncertainty) * (1 + duration.uncertainty)
    return Severity(minutes, prices, np.outer(of_feeder, 1 + by_cause.uncertainty) - 1)


def _by_feeder(failures: Failures, values: Floats, traits: Floats) -> CredibilityEstimate:
    """Each feeder's mean, blended with that of feeders with such traits."""
    feeder, counts = failures.feeder, failures.by_feeder()
    if not values.any():
        return CredibilityEstimate(np.ones(len(counts)), 0 * counts, 0 * counts)
    weights = _MOST_WEIGHT * counts / (counts + _HALF_OF_IT)

    def usual_for(values: Floats) -> Floats:
        means = ratio(failures.by_feeder(values), counts)
        return regressed(means, weights, traits, _EFFECT_PRIOR_SD, variance_power=2)

    rough = usual_for(values)[feeder]
    values = _winsorised(values / rough) * rough
    usual = usual_for(values)
    halves = max(round(2 * failures.years), 2)
    half = np.minimum((failures.time * (halves / failures.years)).astype(np.int32), halves - 1)
    blend = blend_means(values / usual[feeder], feeder, failures.feeders, half)
    return CredibilityEstimate(usual * blend.mean, blend.uncertainty, blend.own_weight)


def _winsorised(values: Floats) -> Floats:
    """Winsorise: cap the values at their `SEVERITY_QUANTILE`."""
    sample = values[:: 1 + len(values) // _QUANTILE_SAMPLE]
    if not sample.any():
        return values
    return np.minimum(values, np.quantile(sample[sample > 0], SEVERITY_QUANTILE, method="lower"))

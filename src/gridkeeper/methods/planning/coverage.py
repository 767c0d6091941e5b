"""Which years of a log have data for each feeder, as opposed to merely no outages.

Exports lose whole companies or districts for a year, and feeders are built or join a scheme. So a
feeder's count in a year is taken as a mixture, which is fitted by expectation–maximisation:

    n(feeder, year) ~ (1 − π) NB(μ) + π NB(LEAK μ),    μ = rate(feeder) × level(year)

NB is the negative binomial, and π the share of a region's feeders that have no data in that year.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit, logit, xlogy

from gridkeeper.arrays import Floats, Ints, dot, ratio, totals
from gridkeeper.methods.planning.failures import Failures

LEAK = 0.02
"""A feeder with no data may still be named by a few of its neighbour's rows."""
_SHAPE = 4.0
"""A feeder's rate is allowed to vary by 1 ÷ √4, or half, from year to year."""
_EVIDENCE = 5.0
"""The log-likelihood ratio that a region's year must reach, before any of it counts as missing."""
_SHARES = np.array([0.001, 0.003, 0.01, 0.03, *np.arange(0.1, 1, 0.1), 0.97, 0.999])
_ROUNDS = 12


@dataclass(frozen=True)
class Coverage:
    edges: Floats
    """The times at which the log starts, each new calendar year does, and the log ends."""
    recorded: Floats
    """The probability that the log has each feeder's outages, by feeder and year."""

    @classmethod
    def of(cls, failures: Failures, new_years: Floats, group: Ints) -> Self:
        """`group` is each feeder's company or region, whose data tend to go missing together."""
        inside = new_years[(new_years > 1e-9) & (new_years < failures.years - 1e-9)]
        edges = np.array([0, *inside, failures.years])
        return cls(edges, share_recorded(failures.by_feeder_and_year(edges), np.diff(edges), group))

    @property
    def is_whole(self) -> bool:
        return bool((self.recorded == 1).all())

    def share_between(self, start: float, end: float) -> Floats:
        """The share of this time for which each feeder has data."""
        if self.is_whole:
            return np.ones(len(self.recorded))
        return dot(self.recorded, np.diff(self.edges.clip(start, end))) / (end - start)

    def completeness(self, size: Floats) -> Floats:
        """The share of the fleet that each year has data for, with feeders weighed by size."""
        return ratio(dot(self.recorded.T, size), size.sum(), 1.0)

    def exposure(self, counts: Floats) -> Floats:
        """The share of each feeder's failures that the log should hold, as some years have more."""
        if self.is_whole:
            return np.ones(len(self.recorded))
        level = _levels(counts, self.recorded, np.diff(self.edges))
        return ratio(dot(self.recorded, level), level.sum(), 1.0)


def share_recorded(counts: Floats, years: Floats, region: Ints) -> Floats:
    """The probability that the log has each feeder's outages, by feeder and year.

    Args:
        counts: The failures, by feeder and year.
        years: How much of each year the log covers.
        region: Each feeder's region.
    """
    recorded = np.ones(counts.shape)
    active = counts.sum(axis=1) > 0
    if counts.shape[1] < 2:
        return recorded
    counts, region = counts[active], region[active]
    # The first guess is that every silence is a gap. Chance ones are then explained away.
    seen = (counts > 0).astype(float)
    for _ in range(_ROUNDS):
        odds = _log_odds_of_a_gap(counts, _expected(counts, seen, years))
        seen = np.column_stack([_seen(one, region) for one in odds.T])
        seen[np.arange(len(counts)), counts.argmax(axis=1)] = 1
    recorded[active] = seen
    return recorded


def _levels(counts: Floats, seen: Floats, years: Floats) -> Floats:
    """Each year's level, by fitting rate(feeder) × level(year) to the counts that were seen."""
    level, found = years, counts * seen
    for _ in range(5):
        rate = ratio(found.sum(axis=1), dot(seen, level))
        level = ratio(found.sum(axis=0), dot(seen.T, rate))
    return level


def _expected(counts: Floats, seen: Floats, years: Floats) -> Floats:
    """μ for each year, from the feeder's other years."""
    level = _levels(counts, seen, years)
    watched, found = seen * level, counts * seen
    others = found.sum(axis=1, keepdims=True) - found
    return ratio(others, watched.sum(axis=1, keepdims=True) - watched) * level


def _log_odds_of_a_gap(counts: Floats, mean: Floats) -> Floats:
    """The log-likelihood ratio of no data against data.

    The mean rests on few failures where it is small, and a count then varies more about it.
    """
    shape = 1 / (1 / _SHAPE + ratio(1.0, mean, 1.0))

    def likelihood(mean: Floats) -> Floats:
        return np.asarray(-(shape + counts) * np.log1p(mean / shape))

    return np.asarray(xlogy(counts, LEAK) + likelihood(LEAK * mean) - likelihood(mean))


def _seen(odds: Floats, region: Ints) -> Floats:
    """One year's posterior, with each region's π by maximum likelihood."""
    regions = int(region.max()) + 1
    support = np.array(
        [
            totals(region, np.logaddexp(np.log1p(-share), np.log(share) + odds), regions)
            for share in _SHARES
        ]
    )
    missing = expit(logit(_SHARES[support.argmax(axis=0)])[region] + odds)
    return np.asarray(1 - missing * (support.max(axis=0) > _EVIDENCE)[region])

"""Trends in each feeder's failure rate against the fleet's, by a log-linear Poisson process.

A feeder's failures arrive in proportion to w(t) e^(bt), where w is the whole fleet's rate. Seasons
and changes of practice that touch every feeder are in w, so they are nobody's trend. Given its n
failures, the feeder's log-likelihood is b Σt − n ln ∫ w(t) e^(bt) dt. A share π of feeders have a
slope b drawn from N(0, τ²) and the rest have none; π and τ are fitted to the fleet.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gridkeeper.arrays import Floats, Ints, ratio, totals
from gridkeeper.methods.planning.coverage import Coverage
from gridkeeper.methods.planning.failures import Failures
from gridkeeper.progress import heartbeat

MIN_YEARS = 2.0
CERTAINTY = 0.9
"""A trend is used when its direction is at least this probable."""
LIMIT = 3.0
_FLEET_EVIDENCE = 3.0  # log-likelihood ratio; chance passes it in under one fleet in twenty
_STEPS = 200
_SLOPES = np.linspace(-6, 6, 161)  # over the whole log, not a year


@dataclass(frozen=True)
class Trends:
    factor: Floats
    """The rate reached by the end of the log, over its average. It is not extrapolated further."""
    uncertainty: Floats


def overdispersion(failures: Failures, coverage: Coverage) -> float:
    """How many failures carry the information of one independent failure; at least 1.

    Faults come in bursts, so counts vary more than Poisson counts do. Neighbouring quarters show by
    how much, since a trend hardly separates them.
    """
    return max(1.0, _pearson(failures, coverage, max(round(4 * failures.years), 2), window=2))


def _pearson(failures: Failures, coverage: Coverage, steps: int, window: int) -> float:
    """Observed ÷ binomial variance, of each step's share of the window that it is second in."""
    cell = failures.feeder * steps + _step(failures, steps)
    counts = totals(cell, None, failures.feeders * steps).reshape(failures.feeders, steps)
    seen = sliding_window_view(_recorded(coverage, steps) > 0.5, window, axis=1).all(axis=2)
    windows = sliding_window_view(counts, window, axis=1)
    own, whole = windows[:, :, 1] * seen, windows.sum(axis=2) * seen
    share = ratio(own.sum(axis=0), whole.sum(axis=0))
    return float(ratio(((own - whole * share) ** 2).sum(), (whole * share * (1 - share)).sum()))


def find_trends(failures: Failures, coverage: Coverage, dispersion: float) -> Trends:
    none = Trends(np.ones(failures.feeders), np.zeros(failures.feeders))
    if failures.years < MIN_YEARS:
        return none
    # One bad year can pass for a trend. A year between its two neighbours shows how bad they come.
    if (years := int(failures.years + 0.25)) >= 3:
        dispersion = max(dispersion, _pearson(failures, coverage, years, window=3))
    time, step = failures.time / failures.years, _step(failures, _STEPS)
    counts, year = totals(step, None, _STEPS), _year_of_step(coverage, _STEPS)
    growth = np.exp(np.outer(_SLOPES, ratio(totals(step, time, _STEPS), counts)))
    fleet = ratio(counts, coverage.completeness(failures.by_feeder())[year])
    by_year = np.eye(len(coverage.edges) - 1)[year] * fleet[:, None]
    watched = coverage.recorded @ by_year.sum(axis=0)
    mean_growth = ratio(coverage.recorded @ (growth @ by_year).T, watched[:, None], 1.0)
    evidence = np.outer(failures.by_feeder(time), _SLOPES)
    evidence -= failures.by_feeder()[:, None] * np.log(mean_growth)
    likelihood = np.exp((evidence - evidence.max(axis=1, keepdims=True)) / dispersion) + 1e-300
    heartbeat()

    flat = np.abs(_SLOPES) < 1e-9
    normals = np.exp(-0.5 * (_SLOPES / np.geomspace(0.2, 3, 10)[:, None]) ** 2)
    normals /= normals.sum(axis=1, keepdims=True)
    priors = np.concatenate(
        [share * normals + (1 - share) * flat for share in np.geomspace(0.01, 1, 12)]
    )
    support = np.log(likelihood @ priors.T).sum(axis=0)
    if support.max() - np.log(likelihood[:, flat]).sum() < _FLEET_EVIDENCE:
        return none

    posterior = likelihood * priors[support.argmax()]
    posterior /= posterior.sum(axis=1, keepdims=True)
    at_end = np.clip(np.exp(_SLOPES) / mean_growth, 1 / LIMIT, LIMIT)
    certainty = np.maximum(
        *(posterior[:, ~flat & side].sum(axis=1) for side in (_SLOPES > 0, _SLOPES < 0))
    )
    factor = np.where(certainty >= CERTAINTY, (posterior * at_end).sum(axis=1), 1.0)
    return Trends(factor, (posterior * (at_end / factor[:, None] - 1) ** 2).sum(axis=1))


def _step(failures: Failures, steps: int) -> Ints:
    return np.minimum((failures.time * (steps / failures.years)).astype(np.int32), steps - 1)


def _year_of_step(coverage: Coverage, steps: int) -> Ints:
    middles = (np.arange(steps) + 0.5) / steps * coverage.edges[-1]
    return np.asarray(np.searchsorted(coverage.edges[1:-1], middles))


def _recorded(coverage: Coverage, steps: int) -> Floats:
    return coverage.recorded[:, _year_of_step(coverage, steps)]

"""Maximum-likelihood Weibull fits, for thousands of samples at once.

The hazard is λ(t) = β t^(β−1) / α^β. With d failures among ages t, each watched from age e, the
scale has the closed form α^β = Σ(t^β − e^β) / d, which leaves one equation in the shape:

    1/β + Σ_failed ln t / d − Σ(t^β ln t − e^β ln e) / Σ(t^β − e^β) = 0

Its left side falls as β grows, so Newton's method inside a shrinking bracket cannot fail.
"""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, ratio
from gridkeeper.progress import heartbeat

SHAPE_RANGE = (0.01, 100.0)
_TOLERANCE = 1e-6  # of a Newton step; the error after it is about its square
_MAX_STEPS = 100


@dataclass(frozen=True)
class WeibullFits:
    """One entry for each sample. NaN where there is no failure, or the ages have no spread."""

    shape: Floats
    scale: Floats
    shape_error: Floats


def fit_weibull(
    ages: Floats, failed: Bools, sizes: Ints, entry: Floats | None = None
) -> WeibullFits:
    """Fit samples that lie end to end in `ages`. Ages are positive and no sample is empty.

    An age that has not `failed` is censored. `entry` is the age at which watching began.
    """
    starts = np.cumsum(sizes) - sizes

    def total(values: Floats) -> Floats:
        return np.add.reduceat(values, starts)

    log_age = np.log(ages)
    log_oldest = np.maximum.reduceat(log_age, starts)
    log_age -= np.repeat(log_oldest, sizes)  # so that no power overflows
    failures = total(failed.astype(float))
    mean_log = ratio(total(log_age * failed), failures)

    def power_sums(logs: Floats, shape: Floats, present: Bools | None = None) -> Floats:
        """Σt^β and its first two derivatives in β."""
        term = np.repeat(shape, sizes)
        np.exp(np.multiply(term, logs, out=term), out=term)
        if present is not None:
            term *= present
        return np.array(
            [total(term), *(total(np.multiply(term, logs, out=term)) for _ in range(2))]
        )

    def exposure(shape: Floats) -> Floats:
        sums = power_sums(log_age, shape)
        if entry is None:
            return sums
        late = entry > 0
        log_entry = np.where(
            late, np.log(np.where(late, entry, 1)) - np.repeat(log_oldest, sizes), 0
        )
        return sums - power_sums(log_entry, shape, late)

    low, high = (np.full(len(sizes), limit) for limit in SHAPE_RANGE)
    # The log of a Weibull age has a standard deviation of 1.28/β, which gives a close start.
    log_variance = total(log_age**2) / sizes - (total(log_age) / sizes) ** 2
    shape = np.clip(1.28 / np.sqrt(np.maximum(log_variance, 1e-12)), 0.1, 50)
    solvable = (failures > 0) & (mean_log < -1 / SHAPE_RANGE[1])
    for _ in range(_MAX_STEPS):
        heartbeat()
        value, slope, curve = exposure(shape)
        centre = slope / value
        score = 1 / shape + mean_log - centre
        information = 1 / shape**2 + curve / value - centre**2
        low, high = np.where(score > 0, shape, low), np.where(score > 0, high, shape)
        newton = shape + ratio(score, information)
        step = np.where((newton >= low) & (newton <= high), newton, np.sqrt(low * high)) - shape
        shape = shape + step
        if np.all(np.abs(step[solvable]) <= _TOLERANCE * shape[solvable]):
            break

    solved = solvable & (shape > 1.001 * SHAPE_RANGE[0]) & (shape < 0.999 * SHAPE_RANGE[1])
    failures = np.where(solved, failures, np.nan)
    scale = np.exp(log_oldest + np.log((value + slope * step) / failures) / shape)
    return WeibullFits(np.where(solved, shape, np.nan), scale, (failures * information) ** -0.5)


def tendency_index(shape: Floats, age: Floats, ahead: float, limit: float) -> Floats:
    """k = λ(t₂)/λ(t₁) = (t₂/t₁)^(β−1), for t₁ = age and t₂ = age + ahead, bounded by `limit`."""
    log_index = (shape - 1) * np.log1p(ahead / age)
    return np.exp(np.clip(log_index, -np.log(limit), np.log(limit)))

"""The Anderson–Darling test of a Weibull distribution whose parameters come from the sample.

    A² = −n − (1/n) Σ (2i − 1) [ln F(x₍ᵢ₎) + ln(1 − F(x₍ₙ₊₁₋ᵢ₎))]

A fitted curve hugs its sample, so the critical values are far below those for known parameters.
"""

import numpy as np

from gridkeeper.arrays import Floats, Ints
from gridkeeper.methods.ageing.weibull import fit_weibull

# Quantiles of A² from up to a million simulated samples of each size. The last column is the limit
# of Stephens (1977), whose correction for sample size rejects 1% of samples of three, not 5%.
_SIZES = np.array([3, 4, 5, 6, 8, 10, 20, 50, np.inf])
_CRITICAL = {
    0.10: (0.555, 0.579, 0.594, 0.601, 0.610, 0.615, 0.626, 0.631, 0.637),
    0.05: (0.614, 0.666, 0.690, 0.703, 0.717, 0.726, 0.743, 0.752, 0.757),
    0.01: (0.685, 0.859, 0.900, 0.932, 0.962, 0.978, 1.014, 1.036, 1.038),
}
LEVELS = tuple(_CRITICAL)


def critical_value(sizes: Ints, level: float) -> Floats:
    return np.interp(-1 / sizes, -1 / _SIZES, _CRITICAL[level])


def anderson_darling(ages: Floats, sizes: Ints) -> Floats:
    """A² of each complete sample against its own fit. NaN where it has none."""
    fits = fit_weibull(ages, np.ones(len(ages), bool), sizes)
    fitted = np.isfinite(fits.shape)
    starts = np.cumsum(sizes) - sizes

    # One flat sort orders every sample: each is lifted clear of the one before it.
    log_hazard = np.log(ages) - np.repeat(np.log(np.where(fitted, fits.scale, 1)), sizes)
    log_hazard *= np.repeat(np.where(fitted, fits.shape, 1), sizes)
    lift = np.repeat(100.0 * np.arange(len(sizes)), sizes)
    hazard = np.exp(np.sort(np.clip(log_hazard, -45, 45) + lift) - lift)

    weight = 2.0 * (np.arange(len(ages)) - np.repeat(starts, sizes)) + 1
    terms = weight * np.log(-np.expm1(-hazard)) - (np.repeat(2.0 * sizes, sizes) - weight) * hazard
    return np.where(fitted, -sizes - np.add.reduceat(terms, starts) / sizes, np.nan)

"""Survival analysis of a fleet: a Weibull fit with confidence limits, and Kaplan–Meier."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, gammaln

from gridkeeper.arrays import Bools, Floats, dot, ratio
from gridkeeper.methods.ageing.weibull import fit_weibull

Z_95 = 1.959963984540054


@dataclass(frozen=True)
class Weibull:
    shape: float
    scale: float

    def cumulative_hazard(self, age: Floats | float) -> Floats:
        with np.errstate(over="ignore"):
            return np.minimum(np.power(np.divide(age, self.scale), self.shape), 1e300)

    def survival(self, age: Floats | float) -> Floats:
        return np.exp(-self.cumulative_hazard(age))

    def age_when_failed(self, share: float) -> float:
        return float(self.scale * (-np.log1p(-share)) ** (1 / self.shape))

    @property
    def mean(self) -> float:
        return float(self.scale * np.exp(gammaln(1 + 1 / self.shape)))

    @property
    def relative_variance(self) -> float:
        return float(np.expm1(gammaln(1 + 2 / self.shape) - 2 * gammaln(1 + 1 / self.shape)))


@dataclass(frozen=True)
class LifeFit:
    life: Weibull
    covariance: Floats
    """The covariance of ln shape and ln scale: the inverse of the observed information."""

    def margin(self, slopes: Floats) -> Floats:
        """The factor between a figure and its 95% confidence limits, by the delta method.

        `slopes` are the derivatives of the figure's logarithm in ln shape and ln scale.
        """
        variance = np.einsum("i...,ij,j...->...", slopes, self.covariance, slopes)
        return np.asarray(np.exp(np.minimum(Z_95 * np.sqrt(variance), 100)))

    def margin_of(self, figures: Callable[[Weibull], Floats]) -> Floats:
        """The `margin` of any figures that follow from the life, by finite differences."""
        step, life = 1e-4, self.life
        lives = (
            life,
            Weibull(life.shape * (1 + step), life.scale),
            Weibull(life.shape, life.scale * (1 + step)),
        )
        logs = np.log(np.maximum([*map(figures, lives)], 1e-300))
        return self.margin((logs[1:] - logs[0]) / step)

    def survival_band(self, ages: Floats) -> tuple[Floats, Floats]:
        hazard, shape = self.life.cumulative_hazard(ages), self.life.shape
        slopes = np.stack([np.log(np.maximum(hazard, 1e-300)), np.full(len(ages), -shape)])
        margin = self.margin(slopes)
        return np.exp(-np.minimum(hazard, 1e3) * margin), np.exp(-hazard / margin)


def fit_life(ages: Floats, failed: Bools, entry: Floats) -> LifeFit | None:
    """Fit positive ages, right-censored unless `failed` and left-truncated at `entry`.

    None if the likelihood has no maximum.
    """
    if not (ages > entry).any():
        return None
    found = fit_weibull(ages, failed, np.array([len(ages)]), entry)
    life = Weibull(float(found.shape[0]), float(found.scale[0]))
    # A few early failures in a large fleet give a small shape, and so a vast scale.
    if not 1e-12 < life.scale < 1e100:
        return None

    def moments(some: Floats) -> Floats:
        logs = life.shape * np.log(some / life.scale)
        return dot(np.stack([logs, logs**2]), np.exp(logs))

    first, second = moments(ages) - moments(entry[entry > 0])
    failures, across = failed.sum(), -life.shape * first
    information = np.array([[failures + second, across], [across, life.shape**2 * failures]])
    return LifeFit(life, np.linalg.inv(information)) if np.linalg.det(information) > 0 else None


def rate_limits(failures: int, exposure: float) -> tuple[float, float]:
    """The exact 95% interval of a constant rate (Garwood, 1936)."""
    low = float(gammaincinv(failures, 0.025)) if failures else 0.0
    return low / exposure, float(gammaincinv(failures + 1, 0.975)) / exposure


@dataclass(frozen=True)
class KaplanMeier:
    """An entry for each age at which something failed."""

    age: Floats
    at_risk: Floats
    failures: Floats
    survival: Floats
    error: Floats
    """The standard error of the survival, by Greenwood's formula."""


def kaplan_meier(ages: Floats, failed: Bools, entry: Floats) -> KaplanMeier:
    """A unit is at risk after its entry and up to its age, and always at its own failure."""
    age, failures = np.unique(ages[failed], return_counts=True)
    joined = np.where(failed, np.minimum(entry, np.nextafter(ages, 0)), entry)
    at_risk = np.searchsorted(np.sort(joined), age) - np.searchsorted(np.sort(ages), age)
    risk, lost = at_risk.astype(float), failures.astype(float)
    survival = np.cumprod(1 - lost / risk)
    error = survival * np.sqrt(np.cumsum(ratio(lost, risk * (risk - lost))))
    return KaplanMeier(age, risk, lost, survival, error)

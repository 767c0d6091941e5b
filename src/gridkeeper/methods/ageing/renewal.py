"""Renewal theory for a Weibull life: expected failures, age replacement and a phase-type fit.

The force of interest is the continuous discount rate, ln(1 + the yearly rate).
"""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import quad
from scipy.linalg import expm
from scipy.optimize import brentq
from scipy.signal import lfilter

from gridkeeper.arrays import Floats, dot, totals
from gridkeeper.methods.ageing.survival import Weibull

_AGE_BINS = 500
_NODES = 200
_CERTAIN_HAZARD = 30
NEARLY_ALL = 1 - 1e-9
"""A replacement age beyond that by which this share has failed is no different from never."""


def coming_failures(life: Weibull, ages: Floats, years: int, new: Weibull | None = None) -> Floats:
    """The expected failures in each year, if each unit that fails is replaced by a `new` one."""
    new = new or life
    if len(ages) > _AGE_BINS:
        band = np.unique((ages / (ages.max() or 1) * _AGE_BINS).round(), return_inverse=True)[1]
        units = totals(band, None, 0)
        ages = totals(band, ages, 0) / units
    else:
        units = np.ones(len(ages))
    steps = int(np.clip(100 / min(life.scale, new.scale), 24, max(5000 // years, 24)))
    times = np.arange(years * steps + 1) / steps
    added_hazard = life.cumulative_hazard(ages + times[:, None]) - life.cumulative_hazard(ages)
    first = np.diff(dot(-np.expm1(-added_hazard), units))
    # The renewal equation, with each failure in the middle of its step.
    renewal_step = np.diff(1 - new.survival(times[1:] - 0.5 / steps), prepend=0)
    feedback = np.append(max(1 - renewal_step[0], 1e-9), -renewal_step[1:])
    return np.asarray(lfilter([1.0], feedback, first).reshape(years, steps).sum(axis=1))


def residual_life(life: Weibull, ages: Floats) -> Floats:
    """The mean years left to a unit of each age."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    hazard = life.cumulative_hazard(ages)[:, None] - np.log((1 - nodes) / 2)
    left = life.scale * hazard ** (1 / life.shape) - ages[:, None]
    return dot(np.maximum(left, 0), weights / 2)


def while_waiting(
    life: Weibull, ages: Floats, years: Floats, force_of_interest: float
) -> tuple[Floats, Floats]:
    """A unit's discounted years of service, and chance of failure, if it is kept so much longer."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    worn = life.cumulative_hazard(ages)
    years = np.minimum(years, life.scale * (worn + _CERTAIN_HAZARD) ** (1 / life.shape) - ages)

    def in_service(time: Floats) -> Floats:
        hazard = life.cumulative_hazard(ages + time) - worn
        return np.asarray(np.exp(-force_of_interest * time - hazard))

    served = years * dot(in_service(np.outer((1 + nodes) / 2, years)).T, weights / 2)
    return served, np.maximum(1 - in_service(years) - force_of_interest * served, 0)


@dataclass(frozen=True)
class AgeReplacement:
    """Replace at a set age, or on failure before it (Barlow and Proschan, 1965; Fox, 1966)."""

    life: Weibull
    planned_cost: float
    failure_cost: float
    force_of_interest: float

    def cost_per_year(self, age: float) -> float:
        """The equivalent annual cost of replacing at this age. Infinity means run to failure."""
        age = min(age, self._oldest)
        served, replaced, failed = self._cycle(age)
        return (self.planned_cost * replaced + self.failure_cost * failed) / served

    def best_age(self) -> float:
        """The age T at which h(T) × time served − failures = planned ÷ (failure − planned) cost.

        It is infinite if running to failure is best.
        """
        life, extra = self.life, self.failure_cost - self.planned_cost
        if life.shape <= 1 or extra <= 0:
            return np.inf

        def excess(age: float) -> float:
            served, _, failed = self._cycle(age)
            hazard = life.shape / life.scale * (age / life.scale) ** (life.shape - 1)
            return float(hazard * served - failed - self.planned_cost / extra)

        return float(brentq(excess, 0, self._oldest)) if excess(self._oldest) > 0 else np.inf

    @property
    def _oldest(self) -> float:
        return self.life.age_when_failed(NEARLY_ALL)

    def _cycle(self, age: float) -> tuple[float, float, float]:
        """One unit's years of service, and its probabilities of replacement and of failure.

        All three are discounted.
        """

        def in_service(time: float) -> float:
            return float(np.exp(-self.force_of_interest * time) * self.life.survival(time))

        breakpoints = [point for point in self.life.scale * 4.0 ** np.arange(-6, 12) if point < age]
        served = quad(in_service, 0, age, points=breakpoints or None, limit=200, full_output=True)[
            0
        ]
        return served, in_service(age), 1 - in_service(age) - self.force_of_interest * served


def stage_rates(life: Weibull, most: int, stages: int | None = None) -> Floats:
    """The rates of a phase-type (hypoexponential) life: exponential stages in series.

    It has the Weibull's mean and, with enough stages, its variance. The variance of k stages is at
    least 1/k of the mean squared. The first stage is the long one, and the rest are equal.
    """
    variance = min(life.relative_variance, 1.0)
    stages = stages or min(int(np.ceil(1 / variance - 1e-9)), most)
    first = (1 + np.sqrt((stages - 1) * max(stages * variance - 1, 0))) / stages
    first = min(first, 0.99) if stages > 1 else 1.0
    shares = np.append(first, np.full(stages - 1, (1 - first) / max(stages - 1, 1)))
    return np.asarray(1 / (shares * life.mean))


def stage_survival(rates: Floats, ages: Floats) -> Floats:
    generator = np.diag(-rates) + np.diag(rates[:-1], 1)
    return np.asarray(expm(generator * ages[:, None, None])[:, 0].sum(axis=1))

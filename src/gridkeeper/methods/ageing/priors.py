"""A Weibull life that starts from what is expected, and a factor on it for each condition.

An asset in grade g has the hazard e^γg × β t^(β−1) / α^β (proportional hazards, Cox 1972). Each of
ln β, ln α and the γ has a normal prior. The fit is the mode of the posterior, and its covariance is
the inverse of the curvature there (Laplace's approximation).
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize

from gridkeeper.arrays import Bools, Floats, Ints, dot, totals
from gridkeeper.methods.ageing.survival import LifeFit, Weibull

_SHAPE_SPREAD = 0.3
"""The prior's standard deviation of ln β: a shape of 3.5 may well be 2 or 6."""
_GRADE_SPREAD = 1.0
_NEXT_TO_NOTHING = 3.0


@dataclass(frozen=True)
class Sample:
    """Positive ages, right-censored unless `failed`, and left-truncated at `entry`."""

    ages: Floats
    failed: Bools
    entry: Floats


def expected_life(mean: float, spread: float, uncertainty: float) -> LifeFit:
    """Lives of this mean and standard deviation. The mean may be out by the share `uncertainty`."""
    variance = (spread / mean) ** 2
    shape = float(brentq(lambda one: Weibull(one, 1).relative_variance - variance, 0.3, 200))
    life = Weibull(shape, mean / Weibull(shape, 1).mean)
    return LifeFit(life, np.diag([_SHAPE_SPREAD, uncertainty]) ** 2)


def updated(prior: LifeFit, sample: Sample) -> LifeFit:
    mode, covariance = _posterior(prior, sample, np.full(len(sample.ages), -1), np.zeros(0))
    return LifeFit(Weibull(*np.exp(mode).tolist()), covariance)


def assumed_share(prior: LifeFit, posterior: LifeFit) -> float:
    """The share of the doubt about the mean life that the failures have not removed."""
    before, after = (
        np.log(fit.margin_of(lambda life: np.array(life.mean))) ** 2 for fit in (prior, posterior)
    )
    return float(min(after / before, 1))


def vague_around(life: Weibull) -> LifeFit:
    return LifeFit(life, np.eye(2) * _NEXT_TO_NOTHING**2)


def with_grades(
    prior: LifeFit, sample: Sample, grade: Ints, factors: Floats
) -> tuple[Weibull, Floats]:
    """The life at a factor of one, and each grade's factor. `factors` are those expected."""
    centred = np.log(factors) - np.log(factors[grade]).mean()
    mode, _ = _posterior(prior, sample, grade, centred)
    return Weibull(*np.exp(mode[:2]).tolist()), np.exp(mode[2:])


def _posterior(
    prior: LifeFit, sample: Sample, grade: Ints, effects: Floats
) -> tuple[Floats, Floats]:
    """A grade of −1 has no factor."""
    centre = np.array([np.log(prior.life.shape), np.log(prior.life.scale), *effects])
    precision = 1 / np.append(np.diag(prior.covariance), np.full(len(effects), _GRADE_SPREAD**2))
    late, failed, size = sample.entry > 0, sample.failed, len(effects) + 1
    # Each asset adds the hazard up to its age, and takes away that up to its entry.
    log_age = np.log(np.append(sample.ages, sample.entry[late]))
    sign = np.append(np.ones(len(late)), -np.ones(late.sum()))
    group = np.append(grade, grade[late]) + 1
    failures, log_failed = totals(grade[failed] + 1, None, size), np.log(sample.ages[failed]).sum()

    def terms(point: Floats) -> tuple[float, Floats, Floats]:
        """The negative log of the posterior, with its gradient and its Hessian."""
        shape, count, gamma = np.exp(point[0]), failures.sum(), np.append(0, point[2:])
        z = shape * (log_age - point[1])
        hazard = sign * np.exp(np.minimum(z + gamma[group], 300))
        plain, first = totals(group, hazard, size), totals(group, hazard * z, size)
        z_failed, excess = shape * (log_failed - count * point[1]), plain.sum() - count
        value = plain.sum() - count * point[0] - z_failed - dot(failures, gamma)
        gradient = np.array(
            [first.sum() - count - z_failed, -shape * excess, *(plain - failures)[1:]]
        )
        hessian = np.diag(
            [dot(hazard, z * z) + first.sum() - z_failed, shape**2 * plain.sum(), *plain[1:]]
        )
        hessian[0, 1:] = hessian[1:, 0] = [-shape * (first.sum() + excess), *first[1:]]
        hessian[1, 2:] = hessian[2:, 1] = -shape * plain[1:]
        pull = precision * (point - centre)
        return (
            float(value + dot(pull, point - centre) / 2),
            gradient + pull,
            hessian + np.diag(precision),
        )

    mode = minimize(  # type: ignore[call-overload]
        lambda point: terms(point)[:2],
        centre,
        jac=True,
        hess=lambda point: terms(point)[2],
        method="trust-exact",
        options={"max_trust_radius": 2, "gtol": 1e-6},
    ).x
    return mode, np.asarray(np.linalg.inv(terms(mode)[2]), float)

"""Empirical Bayes (credibility) estimates, which blend each member's record with the fleet's.

Empirical Bayes means that the prior is learnt from the data: each function estimates how far the
members really differ, and shrinks a member toward the fleet the more, the less its own record says.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, minimize, minimize_scalar
from scipy.sparse import csr_array, hstack
from scipy.special import digamma, expit, gammaln, log_expit, logit

from gridkeeper.arrays import Floats, Ints, dot, ratio, sum_of_squares, totals
from gridkeeper.progress import heartbeat

# Weak priors, which matter only when there are too few members to learn from.
_LOG_CONCENTRATION_PRIOR = np.log(10.0), 1.5
_EFFECT_PRIOR_SD = 0.5
_SHARE_PRIOR_SD = 0.2
_NEWTON_STEPS = 50
_LEAST_SPREAD = 0.1
"""Members are taken to differ in their mean by at least this share."""


@dataclass(frozen=True)
class CredibilityEstimate:
    mean: Floats
    uncertainty: Floats
    """The squared coefficient of variation of that mean."""
    own_weight: Floats
    """The credibility: the weight of the member's own record, from 0 to 1."""


def blend_counts(
    counts: Floats, traits: Floats, region: Ints, exposure: Floats | float = 1.0
) -> CredibilityEstimate:
    """Expected counts under a gamma–Poisson model: μ (a + n) / (a + eμ).

    e is the exposure: the share of the time for which the member was watched.
    μ is what a member with these traits has in that region, ln μ = c + traits·b + r, and the
    shape a says how alike such members are. A record often covers only part of a fleet, and the
    others' zeros would distort both. So each member is covered with a probability that is logistic
    in the same terms, and all is fitted as a zero-inflated negative binomial.
    """
    in_region = csr_array((np.ones(len(region)), (np.arange(len(region)), region)))
    design = hstack([csr_array(np.column_stack([np.ones(len(region)), traits])), in_region]).tocsr()
    transposed, effects = design.T.tocsr(), design.shape[1] - 1
    centre = np.array([np.log(2), np.log(counts.mean()), *[0] * effects, 3, *[0] * effects])
    width = np.array([1, 10, *[_EFFECT_PRIOR_SD] * effects, 2, *[2] * effects])

    def unpack(parameters: Floats) -> tuple[float, Floats, Floats]:
        of_mean, of_cover = np.split(parameters[1:], 2)
        mean = exposure * np.exp(np.minimum(design @ of_mean, 50))
        return np.exp(parameters[0]), mean, design @ of_cover

    def likelihood(shape: float, mean: Floats, cover: Floats) -> tuple[Floats, Floats]:
        """Each member's log-likelihood, and the probability that it is covered."""
        if_covered = gammaln(counts + shape) - gammaln(shape) + log_expit(cover)
        if_covered -= shape * np.log1p(mean / shape) + counts * np.log1p(shape / mean)
        either = np.where(counts > 0, if_covered, np.logaddexp(if_covered, log_expit(-cover)))
        return either, np.exp(if_covered - either)

    def objective(parameters: Floats) -> tuple[float, Floats]:
        heartbeat()
        shape, mean, cover = unpack(parameters)
        fit, covered = likelihood(shape, mean, cover)
        by_mean = covered * shape * (counts - mean) / (shape + mean)
        by_shape = (
            covered * shape * (digamma(counts + shape) - digamma(shape) - np.log1p(mean / shape))
        )
        slope = [
            (by_shape - by_mean).sum(),
            *transposed @ by_mean,
            *transposed @ (covered - expit(cover)),
        ]
        z_score = (parameters - centre) / width
        return sum_of_squares(z_score) / 2 - fit.sum(), z_score / width - np.array(slope)

    bounds = Bounds(centre - 8, centre + 8)
    # Many zeros can mean very unlike members or many not covered, so start from each reading.
    partly_covered = centre.copy()
    partly_covered[[1, 2 + effects]] = (
        np.log(counts[counts > 0].mean()),
        logit(0.95 * np.mean(counts > 0)),
    )
    fits = (
        minimize(objective, start, jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-12)
        for start in (centre, partly_covered.clip(bounds.lb, bounds.ub))
    )
    shape, mean, cover = unpack(min(fits, key=lambda fit: fit.fun).x)
    covered = np.maximum(likelihood(shape, mean, cover)[1], 1e-12)
    return CredibilityEstimate(
        covered * mean / exposure * (shape + counts) / (shape + mean),
        (1 + 1 / (shape + counts)) / covered - 1,
        mean / (shape + mean),
    )


def blend_shares(counts: Floats, traits: Floats) -> CredibilityEstimate:
    """Each row's shares under a Dirichlet–multinomial model: (n + κ p) / (N + κ).

    p is the shares of rows with such traits, and the concentration κ says how alike those are.
    """
    sizes, seen = counts.sum(axis=1, keepdims=True), counts.sum(axis=0) > 0
    usual = np.zeros(counts.shape)
    for column in np.flatnonzero(seen):
        own = ratio(counts[:, column], sizes[:, 0])
        usual[:, column] = regressed(own, sizes[:, 0], traits, _SHARE_PRIOR_SD, variance_power=1)
    usual /= usual.sum(axis=1, keepdims=True)

    def objective(log_concentration: float) -> float:
        heartbeat()
        concentration = np.exp(log_concentration)
        prior = concentration * usual[:, seen]
        fit = (gammaln(counts[:, seen] + prior) - gammaln(prior)).sum()
        fit -= (gammaln(sizes + concentration) - gammaln(concentration)).sum()
        centre, width = _LOG_CONCENTRATION_PRIOR
        return float(((log_concentration - centre) / width) ** 2 / 2 - fit)

    concentration = np.exp(minimize_scalar(objective, bounds=(-2, 9), method="bounded").x)
    share = (counts + concentration * usual) / (sizes + concentration)
    uncertainty = ratio(1 - share, share * (sizes + concentration + 1))
    return CredibilityEstimate(share, uncertainty, (sizes / (sizes + concentration))[:, 0])


def blend_means(
    values: Floats, member: Ints, members: int, period: Ints | None = None
) -> CredibilityEstimate:
    """Each member's mean relative to the fleet's, by Bühlmann–Straub: Z x̄ + (1 − Z).

    Z = n / (n + k), where k is the variance within members over the variance between them. A
    member's values in one `period` may be alike by chance, so the variance within is at least that
    between its periods.
    """
    sizes = totals(member, None, members)
    values = ratio(values, values.mean(), otherwise=1.0)
    own = ratio(totals(member, values, members), sizes, otherwise=1.0)
    present, count = int(np.count_nonzero(sizes)), len(values)
    explained = float(dot(sizes, (own - 1) ** 2))
    unexplained = max(float(sum_of_squares(values) - count - explained), 0)
    within = float(ratio(unexplained, count - present, otherwise=1.0))
    if period is not None:
        within = max(within, _between_periods(values - own[member], member, period, present))
    between = float(
        ratio(explained - (present - 1) * within, count - sum_of_squares(sizes) / count)
    )
    between = max(between, _LEAST_SPREAD**2)
    # With k of at least 1, a single value never outweighs the fleet.
    weight = sizes / (sizes + max(within / between, 1))
    return CredibilityEstimate(weight * own + 1 - weight, (1 - weight) * between, weight)


def _between_periods(residuals: Floats, member: Ints, period: Ints, members: int) -> float:
    cell = member * (int(period.max()) + 1) + period
    sizes, sums = totals(cell, None, 0), totals(cell, residuals, 0)
    return float(ratio(ratio(sums**2, sizes).sum(), int(np.count_nonzero(sizes)) - members))


def regressed(
    values: Floats, weights: Floats, traits: Floats, prior_sd: float, variance_power: int
) -> Floats:
    """What members with such traits usually have: exp(c + traits·b), by quasi-likelihood.

    A value's variance is its mean to `variance_power`, over its weight. Each b has a normal prior,
    and no trait is taken beyond the range of the members that have weight.
    """
    seen, level = traits[weights > 0], np.average(values, weights=weights)
    within = traits.clip(seen.min(axis=0), seen.max(axis=0)) - seen.mean(axis=0)
    design = np.column_stack([np.ones(len(values)), within])
    penalty, effects = np.append(0, np.full(traits.shape[1], prior_sd**-2)), np.zeros(len(design.T))
    for _ in range(_NEWTON_STEPS):
        mean = level * np.exp(dot(design, effects))
        weighted = design.T * weights * mean ** (2 - variance_power)
        slope = dot(weighted, values / mean - 1) - penalty * effects
        curvature = np.einsum("in,nj", weighted, design) + np.diag(penalty)
        step = np.linalg.solve(curvature, slope)
        effects += step / max(1, 2 * np.abs(step).max())
        if np.abs(step).max() < 1e-12:
            break
    return np.asarray(level * np.exp(dot(design, effects)))

"""Importance sampling of hours and states, from a mixture that makes shortfalls common.

Each part of the mixture forces a set of up to two modes out, and applies a *stress*: it favours
some hours, and may multiply the odds of each unit's outage by exp(θ × MW lost). θ is such that the
expected outage uses up the hour's margin. A sample's weight is its true probability over its
probability in the whole mixture (Veach and Guibas, 1995), so the estimates are unbiased. One part
is the true distribution, which bounds every weight.

Trial samples move the mixture towards the parts that carry the variance (Douc, Guillin, Marin and
Robert, 2007). They are then thrown away.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.special import logsumexp

from gridkeeper.arrays import Floats, Ints, totals
from gridkeeper.methods.adequacy.convolution import Convolution
from gridkeeper.methods.adequacy.system import DOWN, UP, PowerSystem, States, states_at

_TILTS = 48
_BOTTLED = 0.06
"""One stress allows for this share of the peak load being held back by the network."""
_PEAK_SHARE = 0.12
"""Another draws mostly from this share of the hours with the highest load."""
_KEPT_FROM_PRIOR = 0.4


@dataclass(frozen=True)
class Sample:
    hours: Ints
    states: States
    weight: Floats
    """The hours a year that each would stand for, were it the only sample."""

    def in_parts(self, size: int) -> list["Sample"]:
        parts = (slice(first, first + size) for first in range(0, len(self.hours), size))
        return [Sample(self.hours[rows], self.states[rows], self.weight[rows]) for rows in parts]


@dataclass(frozen=True)
class Mixture:
    hour_weight: Floats
    sets: Ints
    """Pairs of modes, padded with the number of modes."""
    share: Floats
    """By set and stress."""
    hour_chance: Floats
    """By stress and hour."""
    tilt: Ints
    """By stress and hour, the index of θ."""
    theta: Floats
    lost_mw: Floats
    """By mode and state."""
    tilted: Floats
    """The probabilities, by θ, mode and state."""
    log_scale: Floats
    """For each θ, the logarithm of E[exp(θ × MW lost)]."""

    def draw(self, samples: int, random: np.random.Generator) -> Sample:
        cells = random.choice(self.share.size, samples, p=self.share.ravel())
        chosen, stress = np.unravel_index(cells, self.share.shape)
        hours = np.zeros(samples, int)
        for level, chance in enumerate(self.hour_chance):
            hours[stress == level] = random.choice(len(chance), (stress == level).sum(), p=chance)
        probability = self.tilted[self.tilt[stress, hours]]
        is_forced = np.zeros((samples, len(self.lost_mw) + 1), bool)
        np.put_along_axis(is_forced, self.sets[chosen], True, axis=1)
        span = np.where(is_forced[:, :-1], probability[..., DOWN:].sum(axis=2), 1)
        states = states_at(random.random(span.shape) * span, probability)
        row, _, density = self._densities(hours, states)
        return Sample(hours, states, 1 / totals(row, density.sum(axis=1), samples))

    def learned_from(self, prior: Floats, sample: Sample, values: Floats) -> "Mixture":
        """`values` are what is to be estimated, in each of a sample of this mixture."""
        squares = (sample.weight * values) ** 2
        if not squares.any():
            return self
        row, chosen, density = self._densities(sample.hours, sample.states)
        blame = np.zeros(self.share.shape)
        np.add.at(blame, chosen, density * (sample.weight * squares)[row, None])
        better = np.sqrt(self.share * blame)
        share = _KEPT_FROM_PRIOR * prior + (1 - _KEPT_FROM_PRIOR) * better / better.sum()
        return replace(self, share=share / share.sum())

    def _densities(self, hours: Ints, states: States) -> tuple[Ints, Ints, Floats]:
        """Each sample with each set that is out in it, and by stress, that part's density."""
        modes, sets = len(self.lost_mw), len(self.sets)
        places = (self.sets.ravel(), np.arange(sets).repeat(2))
        members = csr_array((np.ones(2 * sets), places), (modes + 1, sets))
        is_out = csr_array(np.pad(states != UP, ((0, 0), (0, 1)), constant_values=True))
        hits = (is_out @ members).tocoo()
        row, chosen = hits.row[hits.data == 2], hits.col[hits.data == 2]

        tilt, lost = self.tilt[:, hours].T, self.lost_mw[np.arange(modes), states].sum(axis=1)
        exponent = np.minimum(self.theta[tilt] * lost[:, None] - self.log_scale[tilt], 300)
        of_stress = (self.hour_chance[:, hours] / self.hour_weight[hours]).T * np.exp(exponent)
        out = np.pad(self.tilted[..., DOWN:].sum(axis=2), ((0, 0), (0, 1)), constant_values=1)
        forced = out[tilt[row, :, None], self.sets[chosen, None, :]].prod(axis=2)
        return row, chosen, self.share[chosen] * of_stress[row] / forced


def first_mixture(convolution: Convolution, costly: Ints, risk: Floats) -> Mixture:
    """`costly` are pairs of modes, padded with −1, and `risk` is a guess at each one's EENS."""
    system = convolution.system
    modes = system.modes
    lost_mw = np.zeros((len(modes), 3))
    lost_mw[convolution.modes] = convolution.steps * convolution.step
    theta = np.append(0, np.geomspace(0.05, 20, _TILTS - 1)) / (lost_mw.max(initial=0) or 1)
    with np.errstate(divide="ignore"):
        log_odds = np.log(modes.probability) + theta[:, None, None] * lost_mw
    log_scale = logsumexp(log_odds, axis=2, keepdims=True)
    tilted = np.exp(log_odds - log_scale)
    expected_mw = (tilted * lost_mw).sum(axis=(1, 2))

    stresses = [(chance, np.zeros(len(chance), int), 0.08, 0.4) for chance in _favoured(system)]
    for shift, alone, with_set in (
        (0, 0.2, 0.05),
        (_BOTTLED * system.demand.total.max(), 0.1, 0.15),
    ):
        if (lole := convolution.by_hour(-shift)[0]).sum() > 1e-200:
            tilt = np.searchsorted(expected_mw, convolution.margin - shift).clip(0, _TILTS - 1)
            stresses.append((lole / lole.sum(), tilt, alone, with_set))
    hour_chance, tilts, of_none, of_sets = map(np.array, zip(*stresses, strict=True))

    others = np.setdiff1d(np.arange(len(modes)), convolution.modes)
    sets = np.vstack([[-1, -1], np.column_stack([others, np.full(len(others), -1)]), costly])
    guesses = [(0.2, modes.unavailability[others]), (0.3, risk)]
    by_set = np.concatenate([total * np.sqrt(one) / np.sqrt(one).sum() for total, one in guesses])
    share = np.vstack([of_none, np.outer(by_set, of_sets / of_sets.sum())])
    return Mixture(
        system.hours.weight,
        sets % (len(modes) + 1),
        share / share.sum(),
        hour_chance,
        tilts,
        theta,
        lost_mw,
        tilted,
        log_scale.sum(axis=(1, 2)),
    )


def _favoured(system: PowerSystem) -> list[Floats]:
    """Chances of each hour: its true one, by high load, and in weeks with a branch on outage."""
    weight, falling = system.hours.weight, np.argsort(-system.demand.total, kind="stable")
    higher = np.zeros(len(weight))
    higher[falling] = (weight[falling].cumsum() - weight[falling]) / weight.sum()
    weakened = (system.planned[:, system.branches].sum(axis=1) > 0)[system.hours.week]
    chances = weight, weight * np.exp(-higher / _PEAK_SHARE), weight * weakened
    return [chance / chance.sum() for chance in chances if chance.any()]


def every_state(system: PowerSystem, most: int) -> Sample | None:
    """Every state in every hour, if they are few, or there is only one state."""
    possible = [np.flatnonzero(chances) for chances in system.modes.probability]
    hours = len(system.hours)
    if possible and np.log([hours, *map(len, possible)]).sum() > np.log(most):
        return None
    states = np.zeros((1, 0), np.int8)
    for own in possible:
        repeated = states.repeat(len(own), axis=0), np.tile(own, len(states))
        states = np.column_stack(repeated).astype(np.int8)
    chance = system.modes.probability[np.arange(len(possible)), states].prod(axis=1)
    weight = np.outer(system.hours.weight, chance).ravel()
    every_hour = np.arange(hours).repeat(len(states))
    return Sample(every_hour, np.tile(states, (hours, 1)), weight * len(weight))

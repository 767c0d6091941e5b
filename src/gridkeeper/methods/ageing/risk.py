"""Replacement by risk: each asset by its own condition, its own costs and its own consequence.

Once it has been replaced, an asset's place costs g a year for ever, under the best age policy for
a new one. So it falls due at the age t when one more moment's risk costs what waiting saves:

    (failure cost − planned cost) × h(t) = δ × planned cost + g

δ is the force of interest. For an asset like a new one, that is the best age of `AgeReplacement`.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.signal import lfilter

from gridkeeper.arrays import Floats, alike, ratio, totals
from gridkeeper.methods.ageing.renewal import NEARLY_ALL, AgeReplacement, while_waiting
from gridkeeper.methods.ageing.survival import Weibull

_KNOTS = 30
_AT_ONCE = 20_000
_STEPS_A_YEAR = 4
_LASTING_YEARS = 10


@lru_cache(10_000)
def _least_cost(new: Weibull, cost_ratio: float, force_of_interest: float) -> float:
    policy = AgeReplacement(new, 1.0, cost_ratio, force_of_interest)
    return policy.cost_per_year(policy.best_age())


@dataclass(frozen=True)
class RiskReplacement:
    """Assets that share a `life`, and are each followed by one with the life of a `new` one."""

    life: Weibull
    new: Weibull
    planned_cost: Floats
    failure_cost: Floats
    force_of_interest: float

    @cached_property
    def saved_by_waiting(self) -> Floats:
        """δ × planned cost + g. With many ratios of the two costs, g is interpolated."""
        ratios, which = np.unique(self.failure_cost / self.planned_cost, return_inverse=True)
        knots = ratios if len(ratios) <= _KNOTS else np.geomspace(ratios[0], ratios[-1], _KNOTS)
        least = np.array([_least_cost(self.new, one, self.force_of_interest) for one in knots])
        if len(knots) < len(ratios):
            least = np.exp(PchipInterpolator(np.log(knots), np.log(least))(np.log(ratios)))
        return np.asarray(self.planned_cost * (self.force_of_interest + least[which]))

    def due_age(self, ages: Floats) -> Floats:
        """Infinite for an asset that should run to failure."""
        life, extra = self.life, np.maximum(self.failure_cost - self.planned_cost, 0)
        bearable = ratio(self.saved_by_waiting, extra, np.inf) * life.scale / life.shape
        if life.shape <= 1:  # it gets no worse, but may stay far worse than a new one
            is_worse = ((ages + _LASTING_YEARS) / life.scale) ** (life.shape - 1) > bearable
            return np.where(is_worse & (life != self.new), 0.0, np.inf)
        with np.errstate(over="ignore"):
            due = life.scale * bearable ** (1 / (life.shape - 1))
        due[due >= life.age_when_failed(NEARLY_ALL)] = np.inf
        return np.asarray(due)

    def cost_of_waiting(self, ages: Floats, years: Floats) -> Floats:
        """The extra cost of keeping each for these years, or until it fails, in present value."""
        served, failed = waiting(self.life, ages, years, self.force_of_interest)
        extra = self.failure_cost - self.planned_cost
        return np.asarray(extra * failed - self.saved_by_waiting * served)


def waiting(life: Weibull, ages: Floats, years: Floats, force_of_interest: float) -> Floats:
    """`while_waiting` for a whole register, in bounded memory and once for each kind of asset."""
    pairs, which = np.unique(ages + 1j * np.minimum(years, 1e9), return_inverse=True)
    found = [
        while_waiting(life, some.real, some.imag, force_of_interest)
        for some in np.array_split(pairs, 1 + len(pairs) // _AT_ONCE)
    ]
    return np.asarray(np.concatenate(found, axis=1)[:, which])


def outlook(
    life: Weibull,
    new: Weibull,
    ages: Floats,
    due_ages: tuple[Floats, Floats],
    weights: Floats,
    years: int,
) -> Floats:
    """The expected failures, and then the planned replacements, by weight and year.

    `due_ages` are those of each asset and of its successors. `weights` has a row for each thing to
    be summed over the assets, such as ones or a cost.
    """
    steps = years * _STEPS_A_YEAR
    wait, cycle = (
        np.minimum(one * _STEPS_A_YEAR, steps).round()
        for one in ((due_ages[0] - ages).clip(0), due_ages[1])
    )
    kind = alike(ages.round(1), wait, cycle.clip(1))
    number = totals(kind, None, 0)
    age, wait, cycle = (totals(kind, one, 0) / number for one in (ages, wait, cycle.clip(1)))
    summed = np.array([totals(kind, row, 0) for row in weights])
    edges, found = np.arange(steps + 1.0), np.zeros((2, len(weights), steps))
    for length in np.unique(cycle):
        these = cycle == length
        first = _endings(life, age[these], wait[these], edges)
        first = np.einsum("wa,kas->kws", summed[:, these], first)
        # The renewal equation, with each new asset starting in the middle of its step.
        later = _endings(new, np.zeros(1), np.array([length]), (edges - 0.5).clip(0))[:, 0]
        feedback = np.eye(1, steps)[0] - later.sum(axis=0).clip(max=1 - 1e-9)
        starts = lfilter([1.0], feedback, first.sum(axis=0))
        found += first + np.array([lfilter(one, [1.0], starts) for one in later])
    return np.asarray(found.reshape(2, len(weights), years, -1).sum(axis=3))


def _endings(life: Weibull, ages: Floats, wait: Floats, edges: Floats) -> Floats:
    """Each asset's chance of failing in each step, and of being replaced in it."""
    kept = np.minimum(edges, wait[:, None]) / _STEPS_A_YEAR
    worn = life.cumulative_hazard(ages[:, None])
    survival = np.exp(worn - life.cumulative_hazard(ages[:, None] + kept))
    is_due = (edges[:-1] <= wait[:, None]) & (wait[:, None] < edges[1:])
    return np.array([-np.diff(survival), survival[:, 1:] * is_due])

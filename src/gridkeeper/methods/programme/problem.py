"""The selection problem: the candidate actions, and the limits on them.

A schedule says, by action and year, what is paid for.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints

Objective = Literal["net_benefit", "benefit", "cost"]
NO_GROUP = -1


@dataclass(frozen=True)
class Work:
    """The candidate actions. A recurring one lasts a year and can be repeated."""

    cost: Floats
    benefit: Floats
    minutes: Floats
    """The customer-minutes saved each year."""
    crew_hours: Floats
    life: Floats
    recurring: Bools
    region: Ints
    group: Ints
    mandatory: Bools
    forbidden: Bools
    allowed: Bools
    """By action and year: whether it may be done then."""
    needs: Ints
    """A row for each action and one of its prerequisites."""
    overlap_sets: Ints
    """A row for each set of actions whose benefits overlap, padded with −1."""
    overlap: Floats
    """The further share of each member's benefit that is lost when all of them are in service."""

    later: Floats | float = 0.0
    """By action and year: what doing it then adds to its benefit, in that year's money."""

    def __len__(self) -> int:
        return len(self.cost)

    def overlap_loss(self, amount: Floats) -> Floats:
        """For each overlapping set, the benefit or minutes lost when all of it is in service."""
        return np.asarray((self.overlap * amount[self.overlap_sets]).sum(axis=1))

    @property
    def shortest_life(self) -> Floats:
        """The shortest life in each overlapping set."""
        return np.asarray(np.append(self.life, np.inf)[self.overlap_sets].min(axis=1))


@dataclass(frozen=True)
class Limits:
    """The limits by year, or by region and year. Where there is no limit, it is infinite."""

    budget: Floats
    crew_hours: Floats
    minutes: Floats
    """The target: the fewest customer-minutes to save."""
    floor: Floats
    ceiling: Floats
    region_crew_hours: Floats


@dataclass(frozen=True)
class SelectionProblem:
    """Money is valued at the start of the first year. A year's sums fall at its start."""

    work: Work
    limits: Limits
    discount_rate: float
    objective: Objective

    @property
    def years(self) -> int:
        return len(self.limits.budget)

    @cached_property
    def discount(self) -> Floats:
        return np.asarray((1 + self.discount_rate) ** -np.arange(self.years, dtype=float))

    def annuity(self, years: Floats) -> Floats:
        return annuity(self.discount_rate, years)

    @cached_property
    def lifetime_benefit(self) -> Floats:
        return self.work.benefit * self.annuity(self.work.life)

    @cached_property
    def too_large(self) -> Bools:
        """By action and year: whether the action would exceed a limit even if it were alone."""
        work, limits = self.work, self.limits
        money = np.minimum(limits.budget, limits.ceiling[work.region])
        hours = np.minimum(limits.crew_hours, limits.region_crew_hours[work.region])
        over = [
            (amount + np.minimum(amount, 0).sum())[:, None] > limit * (1 + 1e-9)
            for amount, limit in ((work.cost, money), (work.crew_hours, hours))
        ]
        return np.asarray(over[0] | over[1])

    def tightened(self) -> "SelectionProblem":
        """The same problem with a tighter LP relaxation: actions too large to fit are barred."""
        allowed = self.work.allowed & (~self.too_large | self.work.mandatory[:, None])
        return replace(self, work=replace(self.work, allowed=allowed))

    def present_cost(self, schedule: Bools) -> Floats:
        return np.asarray(self.work.cost * (schedule * self.discount).sum(axis=1))

    def in_service(self, schedule: Bools, year: int) -> Floats:
        """Each action's share of this year, which may lie beyond the programme."""
        age = year - np.arange(self.years)
        share = np.clip(self.work.life[:, None] - age, 0, 1) * (age >= 0)
        return np.asarray((share * schedule).sum(axis=1))


def is_scheduled(schedule: Bools) -> Bools:
    """Whether each action is done in any year."""
    return np.asarray(schedule.any(axis=1))


def annuity(discount_rate: float, years: Floats) -> Floats:
    """The present value of 1 at the start of each year."""
    full_years, factor = np.floor(years), 1 / (1 + discount_rate)
    full = (1 - factor**full_years) / (1 - factor) if factor < 1 else full_years
    return np.asarray(full + (years - full_years) * factor**full_years)

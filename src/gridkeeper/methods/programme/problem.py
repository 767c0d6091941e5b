"""The work on offer and the limits on it. A schedule says, by action and year, what is paid for."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints

Objective = Literal["net_benefit", "benefit", "cost"]
NO_GROUP = -1


@dataclass(frozen=True)
class Work:
    """By action. One that recurs has a life of one year, and can be bought in each."""

    cost: Floats
    benefit: Floats
    minutes: Floats
    """Of customers, saved each year, like the benefit."""
    crew_hours: Floats
    life: Floats
    recurring: Bools
    region: Ints
    group: Ints
    mandatory: Bools
    forbidden: Bools
    allowed: Bools
    """By action and year."""
    needs: Ints
    """A row for each action and one of its prerequisites."""
    sets: Ints
    """Of actions that overlap: a row for each, padded with −1."""
    overlap: Floats
    """The further share of each member's benefit that is lost when all of them are in service."""

    def __len__(self) -> int:
        return len(self.cost)

    def lost(self, each: Floats) -> Floats:
        """Of the benefit or the minutes, by set."""
        return np.asarray((self.overlap * each[self.sets]).sum(axis=1))

    @property
    def shortest_life(self) -> Floats:
        """In each set."""
        return np.asarray(np.append(self.life, np.inf)[self.sets].min(axis=1))


@dataclass(frozen=True)
class Limits:
    """By year, or by region and year. Where there is no limit, it is infinite."""

    budget: Floats
    crew_hours: Floats
    minutes: Floats
    """The least to save."""
    floor: Floats
    ceiling: Floats
    region_crew_hours: Floats


@dataclass(frozen=True)
class Problem:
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
        """The present value of 1 a year."""
        whole, factor = np.floor(years), 1 / (1 + self.discount_rate)
        full = (1 - factor**whole) / (1 - factor) if factor < 1 else whole
        return np.asarray(full + (years - whole) * factor**whole)

    @cached_property
    def lifetime_benefit(self) -> Floats:
        return self.work.benefit * self.annuity(self.work.life)

    @cached_property
    def too_large(self) -> Bools:
        """By action and year: it would exceed a limit even with nothing else to pay for."""
        work, limits = self.work, self.limits
        money = np.minimum(limits.budget, limits.ceiling[work.region])
        hours = np.minimum(limits.crew_hours, limits.region_crew_hours[work.region])
        over = [
            (each + np.minimum(each, 0).sum())[:, None] > most * (1 + 1e-9)
            for each, most in ((work.cost, money), (work.crew_hours, hours))
        ]
        return np.asarray(over[0] | over[1])

    def tightened(self) -> "Problem":
        """With the same solutions, but a relaxation that buys no part of what cannot be bought."""
        allowed = self.work.allowed & (~self.too_large | self.work.mandatory[:, None])
        return replace(self, work=replace(self.work, allowed=allowed))

    def present_cost(self, schedule: Bools) -> Floats:
        return np.asarray(self.work.cost * (schedule * self.discount).sum(axis=1))

    def in_service(self, schedule: Bools, year: int) -> Floats:
        """Each action's share of this year, which may lie beyond the programme."""
        age = year - np.arange(self.years)
        share = np.clip(self.work.life[:, None] - age, 0, 1) * (age >= 0)
        return np.asarray((share * schedule).sum(axis=1))


def ever(schedule: Bools) -> Bools:
    """Whether each action is done in any year."""
    return np.asarray(schedule.any(axis=1))

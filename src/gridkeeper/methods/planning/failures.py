"""A fleet's failures as arrays, and the forecast that each method makes from them."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, ratio, sum_of_squares, totals


@dataclass(frozen=True)
class Failures:
    """Failures sorted by feeder and then time. Feeders and causes are numbered from 0."""

    feeder: Ints
    cause: Ints
    time: Floats
    """Years from the start of the log."""
    day: Ints
    customers: Floats
    """The customers interrupted, or zero where the log does not say."""
    minutes: Floats
    """Customer-minutes."""
    money: Floats
    """What those minutes cost customers."""
    major: Bools
    """Whether the failure fell on a major event day."""
    years: float
    feeders: int
    causes: int

    def where(self, keep: Bools) -> Self:
        if keep.all():
            return self
        index = np.flatnonzero(keep)
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(self, **{name: v.take(index) for name, v in values.items() if np.ndim(v)})

    @cached_property
    def ordinary(self) -> Self:
        """Those that did not fall on a major event day."""
        return self.where(~self.major)

    def until(self, time: float) -> Self:
        """What was known at that time."""
        return replace(self.where(self.time < time), years=time)

    def between(self, start: float, end: float) -> Self:
        return self.where((self.time >= start) & (self.time < end))

    def by_feeder(self, values: Floats | Bools | None = None) -> Floats:
        """Each feeder's sum of the values, or with None its number of failures."""
        edges = np.searchsorted(self.feeder, np.arange(self.feeders + 1))
        sums = np.diff(edges).astype(float)
        if values is not None:
            sums[sums > 0] = np.add.reduceat(values, edges[:-1][sums > 0], dtype=float)
        return sums

    def by_feeder_and_cause(self, values: Floats | None = None) -> Floats:
        return totals(self._cell, values, self.feeders * self.causes).reshape(-1, self.causes)

    def year_among(self, edges: Floats) -> Ints:
        """Each failure's year, where years run from one edge to the next."""
        return np.searchsorted(edges[1:-1], self.time, side="right")

    def by_feeder_and_year(self, edges: Floats) -> Floats:
        years = len(edges) - 1
        cell = self.feeder * years + self.year_among(edges)
        return totals(cell, None, self.feeders * years).reshape(-1, years)

    @cached_property
    def _cell(self) -> Ints:
        return self.feeder * self.causes + self.cause


@dataclass(frozen=True)
class Forecast:
    """The coming year without new work. The first four arrays are feeder × cause."""

    failures: Floats
    minutes: Floats
    money: Floats
    uncertainty: Floats
    """The squared coefficient of variation of the expected minutes, and of the money."""
    trend: Floats
    """The factor for each feeder's trend that the figures above include."""
    own_weight: Floats
    """How far each feeder's failure rate rests on its own record, from 0 to 1."""
    notes: tuple[str, ...] = ()

    def scaled(self, factor: Floats) -> Self:
        """The forecast with a factor on each feeder, or on each feeder and cause."""
        return self.with_each(lambda values: values * factor)

    def shared(self, shares: Floats) -> Self:
        return self.with_each(lambda values: shared_out(values, shares))

    def with_each(self, change: Callable[[Floats], Floats]) -> Self:
        """The forecast with this change to its failures, its minutes and its money."""
        failures, minutes, money = map(change, (self.failures, self.minutes, self.money))
        return replace(self, failures=failures, minutes=minutes, money=money)


def shared_out(by_feeder_and_cause: Floats, shares: Floats) -> Floats:
    """Move the last cause, the unknown one, to the others in these shares."""
    known, unknown = by_feeder_and_cause[:, :-1], by_feeder_and_cause[:, -1:]
    left = unknown * (shares.sum(axis=1, keepdims=True) == 0)
    return np.hstack([known + unknown * shares, left])


def history_forecast(failures: Failures, recent_years: float | None = None) -> Forecast:
    """Each feeder's yearly average, repeated.

    This is the case of constant failure rates in Teera-achariyakul and Rerkpreedapong (2022).
    """
    years = min(recent_years or failures.years, failures.years)
    recent = failures.where(failures.time >= failures.years - years)
    counts = recent.by_feeder_and_cause()
    # A sum of a Poisson number of outages, n on average, has a squared CV of E[x²] / (n E[x]²).
    spread = ratio(
        len(recent.minutes) * (sum_of_squares(recent.minutes)), recent.minutes.sum() ** 2
    )
    return Forecast(
        failures=counts / years,
        minutes=recent.by_feeder_and_cause(recent.minutes) / years,
        money=recent.by_feeder_and_cause(recent.money) / years,
        uncertainty=ratio(spread, counts),
        trend=np.ones(failures.feeders),
        own_weight=np.ones(failures.feeders),
    )

"""A schedule that is being built, and what it would cost to put a job at each start."""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats, Ints
from gridkeeper.methods.scheduling.rules import UNPLACED, Rules
from gridkeeper.methods.scheduling.weekly import Spectrum


@dataclass(frozen=True)
class Placing:
    """The objective is in MWh. The cost of generation counts at the value of lost load."""

    rules: Rules
    risk: Spectrum
    cost: Spectrum | None
    price: float
    further: dict[tuple[int, ...], Floats]
    """The MWh by week that `risk` lacks while all of a set of jobs are out. It may be empty."""
    week_cap: float
    """The most MWh that a week with any outage may have."""


class _Weeks:
    def __init__(self, spectrum: Spectrum) -> None:
        self.spectrum, self.terms = spectrum, spectrum.terms.copy()
        self.value: Floats = self.terms.real.sum(axis=1)

    def redo(self, week: int, jobs: Ints) -> None:
        row = self.terms[week]
        row[:] = self.spectrum.terms[week]
        for job in jobs.tolist():
            factor = self.spectrum.factors[job]
            row *= factor[week % len(factor)]
        self.value[week] = row.real.sum()

    def added_by(self, job: int) -> Floats:
        # Seen as pairs of floats, this is the real part of the product, at half the work.
        factor = self.spectrum.factors[job].conj().view(np.float64)
        return np.asarray(np.einsum("...m,...m", self.terms.view(np.float64), factor) - self.value)


class Board:
    def __init__(self, placing: Placing, start: Ints | None = None) -> None:
        self.placing, self.rules = placing, placing.rules
        self.start = np.full(len(self.rules.length), UNPLACED)
        self.is_out = np.zeros(self.rules.fits.shape, bool)
        self._risk, self._cost = _Weeks(placing.risk), placing.cost and _Weeks(placing.cost)
        self._further, self._stale = (
            np.zeros(self.rules.weeks) + placing.further.get((), 0),
            set[int](),
        )
        self._shared: list[list[tuple[list[int], Floats]]] = [[] for _ in self.start]
        for jobs, mwh in placing.further.items():
            for job in jobs:
                self._shared[job].append(([other for other in jobs if other != job], mwh))
        if start is not None:
            self.arrange(start)

    def arrange(self, start: Ints) -> None:
        for job in np.flatnonzero(start != self.start).tolist():
            self.place(job, int(start[job]))

    def place(self, job: int, start: int) -> None:
        """With `UNPLACED`, it is taken off the board."""
        for first, is_out in ((int(self.start[job]), False), (start, True)):
            if first != UNPLACED:
                weeks = range(first, first + self.rules.length[job])
                self.is_out[job, weeks.start : weeks.stop] = is_out
                if self._shared[job]:
                    self._further[weeks] += (1 if is_out else -1) * self._beyond_units(job)[weeks]
                self._stale.update(weeks)
        self.start[job] = start

    @property
    def weekly_risk(self) -> Floats:
        self._refresh()
        return np.maximum(self._risk.value + self._further, 0)

    @property
    def production_cost(self) -> float:
        self._refresh()
        return float(self._cost.value.sum()) if self._cost else 0.0

    @property
    def objective(self) -> float:
        return float(self.weekly_risk.sum()) + self.production_cost / self.placing.price

    def choices(self, job: int) -> tuple[Floats, Floats, Floats]:
        """By start, for a job that is not placed: its MWh, its money, and the weeks in breach."""
        before, rules = self.weekly_risk, self.rules
        risk = self._risk.added_by(job) + self._beyond_units(job)
        money = rules.over_each_start(job, self._cost.added_by(job)) if self._cost else 0 * risk
        breaches = rules.breaches(job, self.start, self.is_out)
        if np.isfinite(cap := self.placing.week_cap):
            was_over = (before > cap) & self.is_out.any(axis=0)
            excess = (before + risk > cap) * (
                1 + (before + risk - cap) / cap
            ) - was_over * before / cap
            breaches += rules.over_each_start(job, np.maximum(excess, 0))
        return (
            rules.over_each_start(job, risk),
            money,
            np.where(rules.allowed[job], breaches, np.inf),
        )

    def _beyond_units(self, job: int) -> Floats:
        shared = (mwh * self.is_out[others].all(axis=0) for others, mwh in self._shared[job])
        return np.asarray(sum(shared, np.zeros(self.rules.weeks)))

    def _refresh(self) -> None:
        for week in self._stale:
            jobs = np.flatnonzero(self.is_out[:, week])
            self._risk.redo(week, jobs)
            if self._cost:
                self._cost.redo(week, jobs)
        self._stale.clear()

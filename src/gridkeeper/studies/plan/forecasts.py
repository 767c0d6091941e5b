"""The three forecasts, as each would have been made at any time in the log."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from gridkeeper.arrays import Floats, Ints, ratio
from gridkeeper.methods.planning.coverage import Coverage
from gridkeeper.methods.planning.failures import Failures, Forecast, history_forecast
from gridkeeper.methods.planning.outcome import Variability
from gridkeeper.methods.planning.pooled import Fleet, pooled_forecast
from gridkeeper.methods.planning.selection import Shrinkage, Trial, fit_shrinkage
from gridkeeper.methods.planning.short_lines import credited
from gridkeeper.methods.planning.tendency import FeederFits, fit_feeders, weibull_forecast
from gridkeeper.studies.plan.failure_record import Record
from gridkeeper.studies.plan.settings import PlanSettings

FORECASTS = ("pooled", "history", "weibull")
_A_YEAR = 0.99


@dataclass(frozen=True)
class Forecaster:
    """What every forecast is made from. It keeps each outlook, which later ones learn from."""

    sustained: Record
    momentary: Record | None
    fleet: Fleet
    size: Floats
    """What each task's cost follows, by feeder and cause: the length, or 1, or 0 with no task."""
    new_years: Floats
    """The time at which each calendar year starts."""
    company: Ints
    settings: PlanSettings
    _outlooks: dict[float, "Outlook"] = field(default_factory=dict)

    def at(self, time: float) -> "Outlook":
        if (key := round(time, 6)) not in self._outlooks:
            self._outlooks[key] = Outlook(self, time)
        return self._outlooks[key]

    @cached_property
    def known_at(self) -> Callable[[float], Failures]:
        """Only the last few are kept, since each is a copy of most of the log."""
        return lru_cache(maxsize=3)(self.sustained.failures.until)

    @property
    def now(self) -> "Outlook":
        return self.at(self.sustained.failures.years)

    def earlier_years(self, time: float) -> list[float]:
        """The starts of the whole years before this time that have a year of log before them."""
        starts = (time - ago for ago in range(int(time - _A_YEAR), 0, -1))
        return [start for start in starts if self.at(start).has_minutes]


class Outlook:
    """The year after some time, from only what was known then."""

    def __init__(self, source: Forecaster, time: float) -> None:
        self.source, self.time = source, time
        self.settings = source.settings
        self._blended: Forecast | None = None

    @property
    def known(self) -> Failures:
        return self.source.known_at(self.time)

    @cached_property
    def counts(self) -> Floats:
        """The failures so far, by feeder and cause."""
        return self.known.by_feeder_and_cause()

    @cached_property
    def has_minutes(self) -> bool:
        return bool(self.known.minutes.any())

    @cached_property
    def coverage(self) -> Coverage:
        return Coverage.of(self.known, self.source.new_years, self.source.company)

    def forecast(self, name: str, shares_unknown: bool | None = None) -> Forecast:
        made: Forecast = getattr(self, name)
        if self.settings.share_unknown_causes if shares_unknown is None else shares_unknown:
            return made.shared(self.unknown_shares)
        return made

    @property
    def blended(self) -> Forecast:
        """The pooled forecast, before its correction for selection."""
        if self._blended is None:  # a cached_property would let only one thread in at a time
            made = pooled_forecast(self.known, self.source.fleet, self.coverage)
            self._blended = credited(made, self.source.size, self.counts)
        return self._blended

    @cached_property
    def pooled(self) -> Forecast:
        blended = self.blended
        if brief := self._momentary:
            fleet = replace(self.source.fleet, price=brief.price)
            made = pooled_forecast(brief.failures, fleet, self.coverage)
            money = credited(made, self.source.size, self.counts).money
            blended = replace(blended, money=blended.money + money)
        return self.shrinkage.applied(blended, self.source.size, self.counts.sum(axis=1) > 0)

    @cached_property
    def history(self) -> Forecast:
        return self.average(self.settings.history_years)

    @cached_property
    def weibull(self) -> Forecast:
        return weibull_forecast(self.history, self.fits)

    def average(self, years: float | None) -> Forecast:
        """Each feeder's average over those of the last years for which it has data."""
        made = history_forecast(self.known, years)
        if brief := self._momentary:
            made = replace(made, money=made.money + history_forecast(brief.failures, years).money)
        recorded = self.coverage.share_between(max(self.time - (years or np.inf), 0), self.time)
        # With hardly any of that time on record, a stray row must not be scaled up to a year.
        least = np.diff(self.coverage.edges).min() / self.time / 2 if not years else 0.2
        return made.scaled(1 / np.maximum(recorded, min(least, 1))[:, None])

    @cached_property
    def fits(self) -> FeederFits:
        return fit_feeders(self.known, self.settings.significance, self.settings.max_tendency)

    @cached_property
    def shrinkage(self) -> Shrinkage:
        """It learns from each earlier year, or in a short log from its second half."""
        failures, trials = self.known.ordinary, []
        for start in self._trial_starts:
            earlier, end = self.source.at(start), min(start + 1, self.time)
            if earlier.has_minutes:
                seen, recorded = (
                    earlier.counts.sum(axis=1) > 0,
                    self.coverage.share_between(start, end),
                )
                trials.append(
                    Trial(earlier.blended.minutes, seen, failures.between(start, end), recorded)
                )
        return fit_shrinkage(trials, self.source.size)

    @cached_property
    def unknown_shares(self) -> Floats:
        """The known causes' shares of each feeder's minutes."""
        known = self.blended.minutes[:, :-1]
        return ratio(known, known.sum(axis=1, keepdims=True))

    @cached_property
    def variability(self) -> Variability:
        return Variability.of(self.known, self.coverage, self.blended)

    @property
    def _trial_starts(self) -> list[float]:
        return self.source.earlier_years(self.time) or [self.time / 2]

    def learn(self) -> None:
        """Fit the earlier years' forecasts, which is most of the work apart from its own."""
        for start in self._trial_starts:
            if (earlier := self.source.at(start)).has_minutes:
                earlier.forecast("pooled")

    @cached_property
    def _momentary(self) -> Record | None:
        record = self.source.momentary
        known = record and replace(record, failures=record.failures.until(self.time))
        return known if known and known.failures.minutes.any() else None

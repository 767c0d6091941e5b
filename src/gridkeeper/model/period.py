"""The days that a log covers, which turn its totals into yearly rates."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from gridkeeper.arrays import Bools, Dates, Floats, Ints, totals

_DAY = np.timedelta64(1, "D")
_HOLE_DAYS = 330
_HOLE_GAPS = 20


@dataclass(frozen=True)
class Period:
    days: Dates
    """Every day from the first to the last."""
    observed: Bools
    """False in a hole: a silence so long that it must be a missing export or a mistyped year."""

    @property
    def first(self) -> date:
        return self.days[0].item()  # type: ignore[no-any-return]

    @property
    def last(self) -> date:
        return self.days[-1].item()  # type: ignore[no-any-return]

    @cached_property
    def calendar_year(self) -> Ints:
        return self.days.astype("datetime64[Y]").astype(np.int64) + 1970

    @cached_property
    def day_length(self) -> Floats:
        """Each observed day as a share of its year, so that a calendar year is exactly 1."""
        year = self.days.astype("datetime64[Y]")
        days_in_year = ((year + 1).astype("datetime64[D]") - year.astype("datetime64[D]")) / _DAY
        return np.asarray(self.observed / days_in_year)

    @property
    def years(self) -> float:
        return round(float(self.day_length.sum()), 9)

    @property
    def new_years(self) -> Floats:
        """The years from the start at which each later calendar year with observed days begins."""
        lengths = totals(self.calendar_year - self.calendar_year[0], self.day_length, 0)
        return np.cumsum(lengths[lengths > 0])[:-1].round(9)

    @property
    def holes(self) -> list[tuple[date, date]]:
        edges = np.flatnonzero(np.diff(self.observed))
        pairs = zip(edges[::2] + 1, edges[1::2], strict=True)
        return [(self.days[first].item(), self.days[last].item()) for first, last in pairs]


def infer_period(outage_days: Dates, first: date | None, last: date | None) -> Period:
    """The period around these sorted, distinct days, for whichever ends are not stated.

    An end moves out to the edge of its year, or else of its month, if the silence that this adds
    is one that the log itself shows to be ordinary.
    """
    gaps = np.diff(outage_days) / _DAY
    typical = float(np.median(gaps)) if len(gaps) else np.inf
    is_hole = gaps > max(_HOLE_DAYS, _HOLE_GAPS * typical)
    ordinary = gaps[~is_hole]
    silence = max(ordinary.max(), 3 * ordinary.mean()) if len(ordinary) else np.inf

    def widened(day: np.datetime64, forward: bool) -> np.datetime64:
        for unit in ("Y", "M"):
            edge = (day.astype(f"datetime64[{unit}]") + forward).astype("datetime64[D]") - forward
            if abs(edge - day) / _DAY <= silence:
                return np.datetime64(edge, "D")
        return day

    start = np.datetime64(first) if first else widened(outage_days[0], forward=False)
    end = np.datetime64(last) if last else widened(outage_days[-1], forward=True)
    days = np.arange(start, end + _DAY)
    observed = np.ones(len(days), bool)
    if not (first and last):
        for before, after in zip(outage_days[:-1][is_hole], outage_days[1:][is_hole], strict=True):
            hole = (days > widened(before, forward=True)) & (days < widened(after, forward=False))
            observed &= ~hole
    return Period(days, observed)

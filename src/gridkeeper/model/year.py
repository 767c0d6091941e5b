"""A case's year: its hourly load and output, its storage, and its outages that are not independent.

*Parts* are numbered through the case's units in service, then its branches, then the stores.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from gridkeeper.arrays import Floats, Ints
from gridkeeper.model.units import HOURS_A_YEAR

HOURS_A_WEEK, WEEKS_A_YEAR = 168, 52


@dataclass(frozen=True)
class Calendar:
    """An entry for each hour of one or several weather years."""

    time: NDArray[np.datetime64]
    """When it begins. An undated year is taken to begin on 1 January."""
    knows_day: bool
    knows_year: bool
    year: Ints
    """Its weather year, from 0."""
    year_names: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.time)

    @property
    def since_new_year(self) -> Ints:
        return np.arange(len(self)) - np.searchsorted(self.year, self.year)

    @property
    def is_whole_years(self) -> bool:
        return bool((np.abs(np.bincount(self.year) - HOURS_A_YEAR) < HOURS_A_WEEK).all())

    @property
    def weight(self) -> Floats:
        """The hours of one year that each stands for. Part of a year is scaled to a whole one."""
        years = len(self.year_names) if self.is_whole_years else len(self) / HOURS_A_YEAR
        return np.full(len(self), 1 / years)

    @property
    def week(self) -> Ints:
        """From 0. The days after the last whole week belong to it."""
        elapsed = self.time - self.time[np.searchsorted(self.year, self.year)]
        hours = elapsed.astype("timedelta64[h]").astype(int)
        weeks = np.clip((hours.max() + 2) // HOURS_A_WEEK, 1, WEEKS_A_YEAR)
        return np.asarray(np.minimum(hours // HOURS_A_WEEK, weeks - 1))

    @property
    def month(self) -> Ints:
        return self.time.astype("datetime64[M]").astype(int) % 12

    @property
    def hour_of_day(self) -> Ints:
        return self.time.astype("datetime64[h]").astype(int) % 24


@dataclass(frozen=True)
class HourlyLoad:
    calendar: Calendar
    by_zone: Floats
    """MW, by hour and zone. A zone is the whole system, an area or a bus."""
    bus_share: csr_array
    """By zone and bus."""


@dataclass(frozen=True)
class Store:
    name: str
    bus: int
    unit: int | None
    """The case's unit that stands for it, if one does."""
    discharge_mw: float
    charge_mw: float
    energy_mwh: float
    efficiency: float
    unavailability: float
    repair_h: float


@dataclass(frozen=True)
class CommonModes:
    rows: tuple[tuple[str, float, float], ...] = ()
    """Each one's name, forced outage rate and hours to repair."""
    parts: tuple[tuple[int, ...], ...] = ()


@dataclass(frozen=True)
class YearData:
    """In its arrays, NaN is not given."""

    load: HourlyLoad
    availability: dict[int, Floats]
    """The hourly MW of each unit that has them."""
    stores: tuple[Store, ...]
    derated_rate: Floats
    derated_mw: Floats
    common_modes: CommonModes
    maintenance_weeks: Floats
    """Of each unit, and then of each branch."""
    own_names: tuple[str | None, ...]
    """What the user's tables call each unit, and then each branch."""


@dataclass(frozen=True)
class OutageRequest:
    """A planned outage. Its weeks are counted from 0."""

    name: str
    part: int
    weeks: int
    start: int | None = None
    """Where the user has put it."""
    is_fixed: bool = False
    earliest: int = 0
    latest: int = WEEKS_A_YEAR - 1
    """The last week that it may take up."""
    crew: str | None = None
    after: tuple[int, ...] = ()
    """The requests that must end before it starts, by their numbers."""
    not_with: tuple[int, ...] = ()
    work: str | None = None
    """What a programme funded, if that is the reason for it."""

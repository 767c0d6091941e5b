"""What a column's written dates mean, once their months' language and their years are settled."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from gridkeeper.readers.table.date_formats import ORDERS, WrittenDate, read_date
from gridkeeper.readers.table.layout import Era
from gridkeeper.readers.table.months import month_numbers
from gridkeeper.settings.base import DateOrder

BUDDHIST_YEARS = range(2400, 2700)
BUDDHIST_OFFSET = 543
_FIRST_BUDDHIST_IN_A_LOG = 40
"""The year 2540 was 1997. Smaller two-digit years are taken to be of the Common Era."""

Readings = dict[str, dict[DateOrder, datetime]]
"""What each text means under each order of day, month and year that gives it a meaning."""


@dataclass(frozen=True)
class Calendar:
    first_year: int
    """Two-digit years lie in the hundred years from this one."""
    short_is_buddhist: bool = False
    long_is_buddhist: bool = False

    def year(self, digits: str) -> int:
        written = int(digits)
        if len(digits) != 2:
            is_buddhist = self.long_is_buddhist and written in BUDDHIST_YEARS
            return written - BUDDHIST_OFFSET * is_buddhist
        if self.short_is_buddhist:
            return 2500 + written - BUDDHIST_OFFSET
        return self.first_year + (written - self.first_year) % 100


def read_dates(
    texts: Collection[str], era: Era, has_buddhist_years: bool
) -> tuple[Readings, dict[DateOrder, str]]:
    """The readings of a column's dates, and for each order any note on its two-digit years."""
    written = {text: read_date(text) for text in texts}
    every = (day for days in written.values() for day in days.values())
    months = month_numbers({day.month for day in every if isinstance(day.month, str)})
    is_thai = any("\u0e01" <= name[0] <= "\u0e5b" for name in months)
    readings: Readings = {text: {} for text in texts}
    notes = {}
    for order in ORDERS:
        days = {text: days[order] for text, days in written.items() if order in days}
        short = sorted({day.year for day in days.values() if len(day.year) == 2})
        calendar = Calendar(_first_year(era), _is_buddhist(short, era, is_thai), has_buddhist_years)
        for text, day in days.items():
            if moment := _moment(day, calendar, months):
                readings[text][order] = moment
        if short:
            oldest = min(short, key=calendar.year)
            year = calendar.year(oldest)
            if calendar.short_is_buddhist:
                notes[order] = f"Years such as {oldest} are Buddhist: 25{oldest} is {year}."
            elif year < 1970:
                notes[order] = f"Years such as {oldest} are read as {year}."
    return readings, notes


def buddhist_year(text: str) -> int | None:
    """The year of a date, if it is written in full and can only be Buddhist."""
    years = (int(day.year) for day in read_date(text).values())
    return next((y for y in years if BUDDHIST_YEARS.start <= y <= _latest_buddhist_year()), None)


def _latest_buddhist_year() -> int:
    return date.today().year + 1 + BUDDHIST_OFFSET


def _first_year(era: Era) -> int:
    this_year = date.today().year
    return {"recent": 1970, "past": this_year - 98, "past or planned": this_year - 79}[era]


def _is_buddhist(short_years: list[str], era: Era, is_thai: bool) -> bool:
    """No outage log is of the 1960s or the 2060s, but 66 is the Buddhist year of 2023."""
    if not short_years or 2500 + int(short_years[-1]) > _latest_buddhist_year():
        return False
    return int(short_years[0]) >= _FIRST_BUDDHIST_IN_A_LOG if era == "recent" else is_thai


def _moment(day: WrittenDate, calendar: Calendar, months: dict[str, int]) -> datetime | None:
    year = calendar.year(day.year)
    month = months.get(day.month, 0) if isinstance(day.month, str) else day.month
    try:
        return (
            datetime(year, month, day.day) + timedelta(seconds=day.seconds) if year > 1000 else None
        )
    except (ValueError, OverflowError):
        return None

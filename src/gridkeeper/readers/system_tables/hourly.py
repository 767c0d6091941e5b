"""A table of figures through time, put in order with a row for each hour."""

import re
from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints, evened
from gridkeeper.errors import InputError
from gridkeeper.model.units import HOURS_A_YEAR
from gridkeeper.model.year import HOURS_A_WEEK, Calendar
from gridkeeper.problems import Problem
from gridkeeper.readers.table.reader import SERIES
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.wording import count, quote

MAX_WEATHER_YEARS = 60
_HOUR, _MINUTE = np.timedelta64(1, "h"), np.timedelta64(1, "m")
_FOUR_YEARS = np.timedelta64(1461, "D")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_PERIODS_AN_HOUR = (2, 4, 6, 12)


@dataclass(frozen=True)
class Hourly:
    table: StrictTable
    calendar: Calendar
    hour_of_row: Ints

    def of(self, values: Floats, header: str | None) -> Floats:
        """A column's values by the hour. Shorter intervals are averaged, or added if in MWh."""
        if re.search(r"(?i)[kmg]wh", header or ""):
            values = values * np.median(np.bincount(self.hour_of_row))
        by_hour = np.zeros(len(self.calendar))
        by_hour[self.hour_of_row] = evened(values, self.hour_of_row)
        return by_hour


def series_in(table: StrictTable) -> dict[str, str]:
    """The header of each column of figures that fills no role, by the name of its values."""
    matches = table.parsed.matches if table.parsed else {}
    return {role: match.header for role, match in matches.items() if role.startswith(SERIES)}


def only_series(table: StrictTable, wanted: list[str]) -> None:
    """Refuse an empty cell in these columns, and pay no heed to the cells of the others."""
    headers = series_in(table)
    table.ignored = {header for role, header in headers.items() if role not in wanted}
    for role in wanted:
        table.refuse(pl.col(role).is_null(), role, "no value; fill it in", "missing_value")


def hourly(table: StrictTable) -> Hourly:
    assert table.parsed is not None
    times = _times(table)
    if problems := table.problems():
        raise InputError(*problems)
    if times is None:
        found = Hourly(table, _undated(table), np.arange(table.rows.height))
    else:
        found = _dated(table, times)
    hours, place = len(found.calendar), table.parsed.source.place
    if not 24 <= hours <= MAX_WEATHER_YEARS * (HOURS_A_YEAR + 24):
        text = f"has {count(hours, 'hour')}. Give from 24 hours to {MAX_WEATHER_YEARS} years."
        raise InputError(Problem("too_few_rows" if hours < 24 else "too_large", text, about=place))
    return found


def span_of(calendar: Calendar) -> str:
    first = str(calendar.time[0].astype("datetime64[m]")).replace("T", " ")
    return f"{len(calendar):,} hours" + f" from {first}" * calendar.knows_year


def _times(table: StrictTable) -> np.ndarray | None:
    rows = table.rows
    if table.header("time"):
        role, dates = "time", rows["time"].dt.round("5m")  # a spreadsheet's times drift
    elif table.header("month") and table.header("day") and table.header("hour"):
        role, dates = "day", _dates(rows)
    else:
        _refuse_unnamed_times(table)
        return None
    table.refuse(dates.is_null(), role, "no date that exists; correct it", "missing_value")
    times = dates.to_numpy().astype("datetime64[m]")
    days = times.astype("datetime64[D]")
    if not table.header("hour") or (times != days).any():
        return times
    table.refuse(pl.col("hour").is_null(), "hour", "no hour; fill it in", "missing_value")
    hour = rows["hour"].fill_null(0).to_numpy()
    period = hour - min(hour.min(), 1)
    periods = period.max() + 1
    if an_hour := next((n for n in _PERIODS_AN_HOUR if periods in (24 * n, 25 * n)), None):
        period = period / an_hour
    elif periods > 25:  # the hours of the year
        period = period % 24
    minutes = np.round(60 * period + rows["minute"].fill_null(0).to_numpy())
    return np.asarray(days + minutes.astype(int) * _MINUTE)


def _refuse_unnamed_times(table: StrictTable) -> None:
    """Without its times, a table of half-hours would pass for two years."""
    assert table.parsed is not None
    location = table.parsed.location
    for at, header in enumerate(location.headers):
        is_named = at in location.matching.taken and header not in series_in(table).values()
        if header and not is_named and location.samples.holds_moments(at):
            remedy = "If it has each row's time, give {choice}. Otherwise remove it."
            text, place = f"column {quote(header)} holds dates.", table.parsed.source.place
            raise InputError(
                Problem(
                    "missing_column",
                    text,
                    remedy,
                    at=place,
                    setting="columns",
                    choices=[{"time": header}],
                )
            )


def _dates(rows: pl.DataFrame) -> pl.Series:
    year, month, day = (
        pl.col(role).cast(pl.Float64, strict=False) for role in ("year", "month", "day")
    )
    by_name = {name: number for number, name in enumerate(_MONTHS.split(), 1)}
    named = pl.col("month").str.to_lowercase().str.head(3).replace_strict(by_name, default=None)
    month = pl.coalesce(month, named)
    unstated = pl.when(((month == 2) & (day == 29)).any()).then(2004).otherwise(2001)
    parts = (one.cast(pl.Int64, strict=False) for one in (pl.coalesce(year, unstated), month, day))
    return rows.select(
        pl.format("{}-{}-{}", *parts).str.to_date("%Y-%m-%d", strict=False)
    ).to_series()


def _undated(table: StrictTable) -> Calendar:
    hours, labels = table.rows.height, table.rows["year"].forward_fill().fill_null("")
    if labels.n_unique() > 1:
        year, names = labels.rle_id().to_numpy().astype(int), labels.rle().struct.field("value")
    else:
        years = round(hours / HOURS_A_YEAR)
        years = years if years and abs(hours / years - HOURS_A_YEAR) < HOURS_A_WEEK else 1
        if (
            years > 1
            and table.parsed
            and table.rows["hour"].n_unique() not in (24, hours // years, hours)
        ):
            text = (
                f"has no times, so its {hours:,} rows were taken as {years} years of hours. If "
                "they are shorter intervals, add a column of times."
            )
            table.warnings.append(Problem("undated_years", text, about=table.parsed.source.place))
        year, names = np.arange(hours) * years // hours, pl.Series(range(1, years + 1))
    return undated_calendar(year, tuple(map(str, names)))


def undated_calendar(year: Ints, names: tuple[str, ...]) -> Calendar:
    is_leap = (np.bincount(year) == HOURS_A_YEAR + 24)[year]
    new_year = np.where(is_leap, np.datetime64("2004", "h"), np.datetime64("2001", "h"))
    elapsed = np.arange(len(year)) - np.searchsorted(year, year)
    return Calendar((new_year + elapsed * _HOUR).astype("datetime64[h]"), False, False, year, names)


def _dated(table: StrictTable, times: np.ndarray) -> Hourly:
    labels, are_stacked = table.rows["year"].fill_null(""), 2 * len(np.unique(times)) <= len(times)
    if are_stacked := are_stacked and labels.n_unique() > 1:  # weather years on one year's dates
        times = times + (labels.rank("dense").to_numpy().astype(int) - 1) * _FOUR_YEARS
    order = np.argsort(times, kind="stable")
    times, rows = times[order], table.rows["row"].to_numpy()[order]
    step = _usual_step(table, times)
    first, last = (one - one.astype("datetime64[D]") for one in times[[0, -1]])
    if first == step and not last:  # each is stamped with its end
        times = times - step
    hours, is_repeat = times.astype("datetime64[h]"), np.append(False, times[1:] == times[:-1])
    if is_repeat.sum() > (_HOUR / step) * (1 + len(np.unique(hours)) // HOURS_A_YEAR):
        _refuse(
            table,
            "repeated_value",
            f"row {rows[is_repeat][0]} repeats the time of another, as do "
            f"{is_repeat.sum() - 1:,} more. Give one row for each time, with a column for each "
            "area, bus or unit.",
        )
    # The hour that comes twice when the clocks go back is two hours.
    is_new = np.append(True, hours[1:] != hours[:-1]) | (is_repeat & (step == _HOUR))
    time, year = hours[is_new], _weather_years(hours[is_new])
    _warn_of_gaps(table, time, year, rows[is_new])
    names = time[np.unique(year, return_index=True)[1]].astype("datetime64[Y]")
    hour_of_row = np.empty(len(order), int)
    hour_of_row[order] = is_new.cumsum() - 1
    knows_year = bool(table.header("time") or table.header("year"))
    called = tuple(map(str, labels.unique().sort() if are_stacked else names))
    return Hourly(table, Calendar(time, True, knows_year, year, called), hour_of_row)


def _usual_step(table: StrictTable, times: np.ndarray) -> np.timedelta64:
    steps = np.sort(np.diff(np.unique(times)))
    step: np.timedelta64 = steps[len(steps) // 2] if len(steps) else 24 * _HOUR
    if step > _HOUR:
        _refuse(
            table,
            "not_hourly",
            f"its times are {step / _HOUR:g} hours apart. Give a row for each hour, with the hour "
            "in the column of times or in a column called hour.",
        )
    return step


def _weather_years(time: np.ndarray) -> Ints:
    """Each begins on the anniversary of the first hour. A few hours left over join the last."""
    month, day = time.astype("datetime64[M]"), time.astype("datetime64[D]")
    is_early = day - month < day[0] - month[0]
    year = np.unique(((month - month[0]).astype(int) - is_early) // 12, return_inverse=True)[1]
    is_stub = year[-1] > 0 and (year == year[-1]).sum() < HOURS_A_WEEK
    return np.asarray(np.minimum(year, year[-1] - is_stub))


def _warn_of_gaps(table: StrictTable, time: np.ndarray, year: Ints, rows: Ints) -> None:
    """The hour that the clocks skip is no gap, and nor is a leap day that was left out."""
    missing = np.where(np.diff(year), 0, np.maximum(np.diff(time) // _HOUR - 1, 0))
    missing[(missing == 24) & np.char.endswith(time[1:].astype(str), "03-01T00")] = 0
    if missing.sum() > year[-1] + 1:
        text = f"{count(int(missing.sum()), 'hour')} are missing, before these rows"
        table.warn("missing_hours", sorted(rows[1:][missing > 0].tolist()), text)


def _refuse(table: StrictTable, code: str, text: str) -> None:
    assert table.parsed is not None
    raise InputError(Problem(code, text, at=table.parsed.source.place))

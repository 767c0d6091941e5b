"""The hourly MW that wind, solar and hydro units can give, with a column for each unit."""

import re

import numpy as np

from gridkeeper.arrays import Floats, Ints
from gridkeeper.errors import InputError
from gridkeeper.model.case import Case
from gridkeeper.model.year import Calendar
from gridkeeper.problems import Problem
from gridkeeper.readers.system_tables.hourly import Hourly, hourly, only_series, series_in, span_of
from gridkeeper.readers.system_tables.part_names import PartNames
from gridkeeper.readers.system_tables.year_layouts import SHARE_UNITS
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.wording import count, listing, quote

_UNIT_AT_THE_END = r"(?i)[\s_,]*[(\[]?(?<![a-z])([kmg]w|p\.?u\.?|%|percent|[kmg]wh)[)\]]?$"
_SLACK = 1.01
_LARGEST_SHARE = 1.5
_DAYS_OF_MONTH_BEFORE = (0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30)


def availability(
    tables: list[StrictTable], case: Case, names: PartNames, calendar: Calendar
) -> dict[int, Floats]:
    """By the unit's row in the case, from 0."""
    found: dict[int, Floats] = {}
    for table in tables:
        assert table.parsed is not None
        place, headers = table.parsed.source.place, series_in(table)
        if _is_another_table(table, tables, names):
            continue
        rows = _units(table, names)
        only_series(table, [*rows])
        series = hourly(table)
        hours, shares, capped = _same_hours(series, calendar), [], []
        for role, row in rows.items():
            if row in found:
                text = f"{quote(headers[role])} is a unit that has a column already. Keep one."
                raise InputError(Problem("repeated_column", text, at=place, column=headers[role]))
            mw, capacity = (
                series.of(table.rows[role].to_numpy(), headers[role])[hours],
                case._listed_units[row].size_mw,
            )
            if (unit := table.parsed.matches[role].unit) in SHARE_UNITS:
                mw = mw * capacity
            elif not unit and 0 < mw.max() <= _LARGEST_SHARE < capacity / 2:
                mw = mw * capacity
                shares.append(headers[role])
            capped += [headers[role]] * bool(mw.max() > _SLACK * capacity)
            found[row] = np.clip(mw, 0, max(capacity, 0))
        energy = sum(float(found[row] @ calendar.weight) for row in rows.values())
        table.notes.append(f"It gives {energy:,.0f} MWh a year from {count(len(rows), 'unit')}.")
        for code, these, text in (
            (
                "corrected_unit",
                shares,
                "never much over 1, and so read as a share of the unit's capacity",
            ),
            (
                "conflicting_values",
                capped,
                "cut to the unit's capacity in the case, which they pass",
            ),
        ):
            if these:
                table.warnings.append(Problem(code, f"{text}: {listing(these)}.", at=place))
    return found


def _unit_row(header: str, names: PartNames) -> int | None:
    spellings = map(names.unit_row, (header, re.sub(_UNIT_AT_THE_END, "", header)))
    return next((row for row in spellings if row is not None), None)


def _is_another_table(table: StrictTable, every: list[StrictTable], names: PartNames) -> bool:
    """Whether it names no unit, though another sheet of its workbook does. It may be the load."""

    def files_with_units(tables: list[StrictTable]) -> set[str]:
        return {
            one.parsed.source.name
            for one in tables
            if one.parsed
            and any(_unit_row(header, names) is not None for header in series_in(one).values())
        }

    assert table.parsed is not None
    return table.parsed.source.name in files_with_units(every) - files_with_units([table])


def _units(table: StrictTable, names: PartNames) -> dict[str, int]:
    """The case's row for each column that names a unit."""
    assert table.parsed is not None
    rows, unknown, place = {}, [], table.parsed.source.place
    for role, header in series_in(table).items():
        if (row := _unit_row(header, names)) is not None:
            rows[role] = row
        elif not re.search(r"(?i)\b(total|sum|week|weekday|index)\b", header):
            unknown.append(header)
    if unknown or not rows:
        text = (
            f"no unit of the case is called {listing(unknown)}.{names.hint(unknown[0])}"
            if unknown
            else "no column of figures has the name of a unit."
        )
        remedy = (
            "Head each column G1, G2, … by the unit's row in the case, or with its name in the "
            "column own_name of {units}. Remove any other column."
        )
        raise InputError(Problem("unknown_name", text, remedy, at=place))
    return rows


def _same_hours(series: Hourly, load: Calendar) -> Ints:
    """Its hour for each hour of the load: by its time, by its time of year, or else by its row."""
    own, table = series.calendar, series.table
    assert table.parsed is not None
    place, spans = (
        table.parsed.source.place,
        f"it has {span_of(own)}, and the load has {span_of(load)}.",
    )
    if np.array_equal(own.time, load.time):
        return np.arange(len(load))
    at = np.searchsorted(own.time, load.time).clip(max=len(own) - 1)
    is_stray = own.time[at] != load.time  # as when the clocks change
    if own.knows_day and load.knows_day and is_stray.sum() <= len(load.year_names):
        return at
    if own.knows_day and own.is_whole_years and len(own.year_names) == 1:
        times, text = (
            _time_of_year(own),
            "They were matched by the time of year, which loses any link between the weather and "
            "the load.",
        )
        order = np.argsort(times, kind="stable")
        table.warnings.append(Problem("different_hours", f"{spans} {text}", at=place))
        at = np.searchsorted(times[order], _time_of_year(load)).clip(max=len(own) - 1)
        return np.asarray(order[at])
    if len(own) != len(load):
        text = f"{spans} Give both for the same hours, since the weather moves them together."
        raise InputError(Problem("different_hours", text, at=place))
    if _time_of_year(own)[0] != _time_of_year(load)[0] or (own.knows_year and load.knows_year):
        text = f"{spans} They were matched hour by hour from the first."
        table.warnings.append(Problem("different_hours", text, at=place))
    return np.arange(len(load))


def _time_of_year(calendar: Calendar) -> Ints:
    """Hours since 1 January in a leap year, so that a date has the same in every year."""
    in_month = (calendar.time - calendar.time.astype("datetime64[M]")).astype(int)
    return np.asarray(24 * np.cumsum(_DAYS_OF_MONTH_BEFORE)[calendar.month] + in_month)

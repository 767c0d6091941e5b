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
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.wording import count, listing, quote

_UNIT_AT_THE_END = r"(?i)[\s_,]*[(\[]?(?<![a-z])([kmg]w|p\.?u\.?|%)[)\]]?$"
_SLACK = 1.01


def availability(
    tables: list[StrictTable], case: Case, names: PartNames, calendar: Calendar
) -> dict[int, Floats]:
    """By the unit's row in the case, from 0."""
    found: dict[int, Floats] = {}
    for table in tables:
        assert table.parsed is not None
        place, headers, rows = table.parsed.source.place, series_in(table), _units(table, names)
        only_series(table, [*rows])
        series = hourly(table)
        hours, shares, capped = _same_hours(series, calendar), [], []
        for role, row in rows.items():
            if row in found:
                text = f"{quote(headers[role])} is a unit that has a column already. Keep one."
                raise InputError(Problem("repeated_column", text, at=place, column=headers[role]))
            mw, capacity = (
                series.of(table.rows[role].to_numpy())[hours],
                case._listed_units[row].size_mw,
            )
            if "%" in headers[role]:
                mw = mw / 100 * capacity
            elif 0 < mw.max() <= _SLACK < capacity / 2 and "mw" not in headers[role].lower():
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
                "never over 1, and so read as a share of the unit's capacity",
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


def _units(table: StrictTable, names: PartNames) -> dict[str, int]:
    """The case's row for each column that names a unit."""
    assert table.parsed is not None
    rows, unknown, place = {}, [], table.parsed.source.place
    for role, header in series_in(table).items():
        spellings = map(names.unit_row, (header, re.sub(_UNIT_AT_THE_END, "", header)))
        if (row := next((one for one in spellings if one is not None), None)) is not None:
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
    """Its hour for each hour of the load."""
    own, table = series.calendar, series.table
    assert table.parsed is not None
    place, are_dated = table.parsed.source.place, own.is_dated and load.is_dated
    if are_dated and not np.array_equal(own.time, load.time):
        at = np.searchsorted(own.time, load.time).clip(max=len(own) - 1)
        if (own.time[at] != load.time).sum() <= len(load.year_names):  # the clocks' change
            return at
    if len(own) != len(load):
        text = (
            f"it has {span_of(own)}, and the load has {span_of(load)}. Give both for the same "
            "hours, since the weather moves them together."
        )
        raise InputError(Problem("different_hours", text, at=place))
    if are_dated and own.time[0] != load.time[0]:
        text = (
            f"it has {span_of(own)}, and the load has {span_of(load)}. They were matched hour by "
            "hour from the first."
        )
        table.warnings.append(Problem("different_hours", text, at=place))
    return np.arange(len(load))

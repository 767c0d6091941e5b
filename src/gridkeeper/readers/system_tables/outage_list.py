"""Planned outages, or requests for them, with the rules that they must keep."""

from dataclasses import replace
from datetime import datetime, timedelta
from math import isnan
from typing import Any

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.text import id_key
from gridkeeper.model.year import Calendar, OutageRequest, YearData
from gridkeeper.problems import Problem
from gridkeeper.readers.system_tables.part_names import Parts, listed_in
from gridkeeper.readers.system_tables.year_layouts import OUTAGE_LIST
from gridkeeper.readers.table.reader import Table
from gridkeeper.readers.table.strict_table import StrictTable, strict_table
from gridkeeper.wording import quote


def whole_weeks(weeks: float) -> int:
    return max(1, int(weeks + 0.5))


def outage_list(
    parsed: Table, parts: Parts, year: YearData, need_starts: bool
) -> tuple[list[OutageRequest], list[Problem]]:
    table, requests, rows = strict_table(OUTAGE_LIST, parsed), [], []
    for row in table.rows.iter_rows(named=True):
        try:
            requests.append(_request(row, parts, year, need_starts))
            rows.append(row)
        except ValueError as error:
            role, reason = error.args
            shown = row[role] if isinstance(row[role], str) else None
            table.fault("invalid_value", row["row"], reason, role, shown)
    if not table.faults:
        requests = _with_rules(table, _told_apart(requests), rows, parts)
    if problems := table.problems():
        raise InputError(*problems)
    is_rounded = ((pl.col("weeks") - pl.col("weeks").round()).abs() > 1e-6) | (
        pl.col("start_week").is_null() & pl.col("start").is_not_null()
    )
    table.warn(
        "rounded_to_weeks",
        table.rows.filter(is_rounded)["row"].to_list(),
        "rounded to the nearest whole weeks, counted from the load's first day",
    )
    if not need_starts:
        table.warn_of_unused_columns(OUTAGE_LIST)
    return requests, table.warnings


def _request(row: dict[str, Any], parts: Parts, year: YearData, need_starts: bool) -> OutageRequest:
    """A `ValueError` has the role at fault, and the reason."""
    part, calendar = _part(row, parts), year.load.calendar
    last = int(calendar.week.max()) + 1
    for role in ("start_week", "end_week", "earliest_week", "latest_week", "latest_start_week"):
        if row[role] is not None and not 1 <= row[role] <= max(last, 53):
            raise ValueError(role, f"give a week from 1 to {last}")
    start = row["start_week"] or (row["start"] and _week_of(row["start"], calendar))
    weeks = whole_weeks(_length(row, start, year, part))
    if not start and (need_starts or row["fixed"]):
        raise ValueError("start_week", "give the week in which it starts, in a column start_week")
    if start and start + weeks - 1 > last:
        reason = (
            f"it ends after week {last}; move it, or put the rest in a row that starts in week 1"
        )
        raise ValueError("start_week", reason)
    latest_start = row["latest_start_week"] or last
    return OutageRequest(
        row["request"] or parts.names[part],
        part,
        weeks,
        int(start) - 1 if start else None,
        bool(row["fixed"]),
        int(row["earliest_week"] or 1) - 1,
        int(min(row["latest_week"] or last, latest_start + weeks - 1, last)) - 1,
        row["crew"],
    )


def _part(row: dict[str, Any], parts: Parts) -> int:
    named = parts.named(row["component"]) if row["component"] else None
    for role, numbers in (("gen_row", parts.of_unit_row), ("branch_row", parts.of_branch_row)):
        if row[role] is None:
            continue
        if (part := numbers.get(row[role] - 1)) is None:
            raise ValueError(role, f"the case has nothing in service in row {row[role]:g}")
        if named not in (None, part):
            raise ValueError("component", f"its {role} is that of {parts.names[part]}; correct one")
        return part
    if named is None:
        reason = parts.why_not(row["component"]) if row["component"] else "name a unit or a branch"
        raise ValueError("component", reason)
    return named


def _length(row: dict[str, Any], start: float | None, year: YearData, part: int) -> float:
    if row["weeks"] is not None:
        weeks = row["weeks"]
    elif start and row["end_week"]:
        weeks = row["end_week"] - start + 1
    elif row["start"] and row["end"]:
        weeks = ((row["end"].date() - row["start"].date()).days + 1) / 7
    elif part >= len(year.maintenance_weeks) or isnan(weeks := year.maintenance_weeks[part]):
        raise ValueError("weeks", "give its length, in a column weeks")
    if weeks <= 0:
        raise ValueError(
            "weeks", "it has no length, or ends before it starts; correct or remove it"
        )
    return float(weeks)


def _week_of(day: datetime, calendar: Calendar) -> int:
    """The week whose start is nearest, in whichever year."""
    first = calendar.time[0].astype("datetime64[D]").item()
    new_years = (
        datetime(year, first.month, 1) + timedelta(first.day - 1)
        for year in (day.year, day.year - 1)
    )
    days = next((day - one).days for one in new_years if one <= day)
    return min(round(days / 7), 51) + 1


def _told_apart(requests: list[OutageRequest]) -> list[OutageRequest]:
    names = [one.name for one in requests]
    return [
        replace(one, name=f"{one.name} ({names[: at + 1].count(one.name)})")
        if names.count(one.name) > 1
        else one
        for at, one in enumerate(requests)
    ]


def _with_rules(
    table: StrictTable, requests: list[OutageRequest], rows: list[dict[str, Any]], parts: Parts
) -> list[OutageRequest]:
    def meant(at: int, role: str) -> tuple[int, ...]:
        found: list[int] = []
        for name in listed_in(rows[at][role]):
            by_name = [n for n, one in enumerate(requests) if id_key(one.name) == id_key(name)]
            these = by_name or [
                n for n, one in enumerate(requests) if one.part == parts.named(name)
            ]
            if not these:
                reason = f"no row is for {quote(name)}; correct the name, or add its outage"
                table.fault("unknown_name", rows[at]["row"], reason, role)
            found += [n for n in these if n != at]
        return tuple(found)

    return [
        replace(one, after=meant(at, "after"), not_with=meant(at, "not_with"))
        for at, one in enumerate(requests)
    ]

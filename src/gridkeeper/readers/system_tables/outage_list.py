"""Planned outages, or requests for them, with the rules that they must keep."""

from dataclasses import replace
from datetime import datetime, timedelta
from math import isnan
from typing import Any

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.text import id_key
from gridkeeper.model.year import WEEKS_A_YEAR, Calendar, OutageRequest, YearData
from gridkeeper.problems import Problem
from gridkeeper.readers.system_tables.part_names import Parts, listed_in
from gridkeeper.readers.system_tables.year_layouts import DROPPED, OUTAGE_LIST
from gridkeeper.readers.table.layout import NO_VALUE
from gridkeeper.readers.table.reader import Table
from gridkeeper.readers.table.strict_table import StrictTable, strict_table
from gridkeeper.wording import quote


def whole_weeks(weeks: float) -> int:
    return max(1, int(weeks + 0.5))


def outage_list(
    parsed: Table, parts: Parts, year: YearData, need_starts: bool
) -> tuple[list[OutageRequest], list[Problem]]:
    table, requests, rows = strict_table(OUTAGE_LIST, parsed), [], []
    table.skip_rows(pl.col("status").str.contains(DROPPED), "skipped for their status")
    _dates_as_weeks(table, year.load.calendar)
    if parsed.unitless and table.rows["weeks"].is_nan().any():
        raise InputError(*parsed.unitless.values())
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
    if problems := table.described(table.all_faults()):
        raise InputError(*problems)
    is_rounded = (pl.col("weeks") - pl.col("weeks").round()).abs() > 1e-6
    text = "rounded to the nearest whole weeks, counted from the load's first day"
    rounded = table.rows.filter(is_rounded | pl.col("start").is_not_null())["row"]
    table.warn("rounded_to_weeks", rounded.to_list(), text)
    if "if_later_mwh" not in parsed.unused_headers:  # a schedule's own table has more columns
        table.warn_of_unused_columns(OUTAGE_LIST)
    return requests, table.warnings


def _request(row: dict[str, Any], parts: Parts, year: YearData, need_starts: bool) -> OutageRequest:
    """A `ValueError` has the role at fault, and the reason."""
    part, calendar = _part(row, parts), year.load.calendar
    last = int(calendar.week.max()) + 1
    for role in ("start_week", "end_week", "earliest_week", "latest_week", "latest_start_week"):
        if row[role] is not None and not 1 <= row[role] <= max(last, 53):
            raise ValueError(role, f"give a week from 1 to {last}")
    start = row["start_week"]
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
        None if (row["crew"] or "").lower() in NO_VALUE else row["crew"],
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
    elif part >= len(year.maintenance_weeks) or isnan(weeks := year.maintenance_weeks[part]):
        raise ValueError("weeks", "give its length, in a column weeks")
    if weeks <= 0:
        raise ValueError(
            "weeks", "it has no length, or ends before it starts; correct or remove it"
        )
    return float(weeks)


def _dates_as_weeks(table: StrictTable, calendar: Calendar) -> None:
    """The dates may be of any one year. What lies beyond its ends is cut off."""
    middles = table.rows.select(
        pl.coalesce(
            pl.col("start") + (pl.col("end") - pl.col("start")) / 2,
            "start",
            "earliest_date",
            "latest_date",
        )
    ).to_series()
    if not middles.count():
        return
    first = calendar.time[0].astype("datetime64[D]").item()
    middle = middles.drop_nulls().sort()[(middles.count() - 1) // 2]
    new_year, last_new_year, next_new_year = (
        datetime(middle.year + years, first.month, 1) + timedelta(first.day - 1)
        for years in (0, -1, 1)
    )
    if middle < new_year:
        new_year, next_new_year = last_new_year, new_year
    reason = f"not in the year from {new_year:%Y-%m-%d}, as others are; give one year's outages"
    is_astray = ~middles.is_between(new_year, next_new_year, "left").fill_null(True)
    for row in table.rows.filter(is_astray)["row"]:
        table.fault("invalid_value", row, reason)
    table.rows = table.rows.filter(~is_astray)

    def weeks_in(role: str, days: int = 0) -> pl.Expr:
        return (((pl.col(role).dt.date() - new_year.date()).dt.total_days() + days) / 7).clip(
            0, WEEKS_A_YEAR
        )

    by_dates, stated = weeks_in("end", 1) - weeks_in("start"), pl.col("weeks").fill_nan(None)
    whole = ((pl.col("end") - pl.col("start")).dt.total_days() + 1) / 7
    table.refuse((stated - whole).abs() > 1, "weeks", "its dates give another length; correct one")
    latest_start = WEEKS_A_YEAR - pl.coalesce(by_dates, stated, 1).round().clip(1)
    table.rows = table.rows.with_columns(
        pl.coalesce(by_dates, "weeks").alias("weeks"),
        pl.col("start_week").fill_null(weeks_in("start").round().clip(0, latest_start) + 1),
        pl.col("earliest_week").fill_null(weeks_in("earliest_date").round() + 1),
        pl.col("latest_week").fill_null(weeks_in("latest_date", 1).round()),
    )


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
        for name in listed_in(rows[at][role], parts):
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

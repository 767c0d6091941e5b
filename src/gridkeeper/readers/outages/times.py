"""When each outage began and ended, and the minutes between."""

from datetime import datetime, timedelta
from typing import Literal

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.readers.table.date_formats import FIRST_YEAR, LAST_YEAR, SPREADSHEET_ZERO
from gridkeeper.readers.table.reader import Table
from gridkeeper.readers.table.vocabulary import terms
from gridkeeper.wording import quote

_START, _END, _ELAPSED = pl.col("start"), pl.col("end"), pl.col("elapsed")


def require_times_of_day(table: Table) -> None:
    values, source = table.values, table.source
    if "end" not in values or "duration_min" in values:
        return
    sample = values.head(1000).drop_nulls(["start", "end"])
    midnight = [(sample[role] == sample[role].dt.truncate("1d")).all() for role in ("start", "end")]
    # Outages that start at midnight exist, but not twenty in a row.
    role = "end" if midnight[1] else "start"
    cells = table.location.samples.of(table.matches[role].positions[-1])
    has_no_clock = table.location.sheet.separator and not any(":" in cell for cell in cells)
    if sample.height and (
        all(midnight) or (any(midnight) and (sample.height >= 20 or has_no_clock))
    ):
        raise InputError(
            Problem(
                "dates_without_times",
                f"column {quote(source.columns[role])} has dates but no times, so durations are "
                "unknown.",
                "Name a duration column with {columns.duration_min:HEADER}, or join each date to "
                f"its time, as in {{columns.{role}:DATE+TIME}}.",
                at=source.place,
                column=source.columns[role],
            )
        )


def has_bare_end_times(table: Table) -> bool:
    """An end's own date column may be filled only where it differs from the start's."""
    values, is_joined = table.values, "+" in table.source.columns.get("end", "")
    sample = values["end"].head(1000).drop_nulls().to_list() if "end" in values else []
    return len([moment for moment in sample if moment.year < 1900]) > len(sample) / (
        5 if is_joined else 2
    )


def dated_end(table: Table) -> pl.Expr:
    """An end column of bare times follows its start. Ends like 1900 or 9999 mean still open."""
    end = _END
    if has_bare_end_times(table):
        same_day = _START.dt.truncate("1d") + (_END - SPREADSHEET_ZERO)
        following = (
            pl.when(same_day < _START).then(same_day + timedelta(days=1)).otherwise(same_day)
        )
        end = pl.when(SPREADSHEET_ZERO + timedelta(days=1) >= _END).then(following).otherwise(_END)
    return pl.when(is_plausible(end)).then(end)


def is_plausible(moment: pl.Expr) -> pl.Expr:
    return moment.is_between(datetime(FIRST_YEAR, 1, 1), datetime(LAST_YEAR, 12, 31))


def with_elapsed(rows: pl.LazyFrame, timezone: str | None) -> pl.LazyFrame:
    """Add `instant` and `elapsed`, minding UTC offsets and, given a time zone, clock changes."""
    offsets = {role: pl.col(f"{role}_offset_min").cast(pl.Int64) for role in ("start", "end")}

    def written_utc(role: str) -> pl.Expr:
        return pl.col(role) - (offsets[role] * 60_000_000).cast(pl.Duration("us"))

    def zoned_utc(role: str, ambiguous: Literal["earliest", "latest"]) -> pl.Expr:
        # A time that the spring change skipped was read from a clock not yet put forward.
        readings = (pl.col(role), pl.col(role) + timedelta(hours=1))
        local = pl.coalesce(
            reading.dt.replace_time_zone(timezone, ambiguous=ambiguous, non_existent="null")
            for reading in readings
        )
        return written_utc(role).fill_null(
            local.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
        )

    if timezone is None:
        elapsed = (written_utc("end") - written_utc("start")).fill_null(_END - _START)
        rows = rows.with_columns(instant=written_utc("start").fill_null(_START), elapsed=elapsed)
    else:
        instant = pl.col("instant")
        first, second = zoned_utc("end", "earliest"), zoned_utc("end", "latest")
        rows = rows.with_columns(instant=zoned_utc("start", "earliest")).with_columns(
            elapsed=pl.when(first >= instant).then(first).otherwise(second) - instant,
            start=instant.dt.replace_time_zone("UTC")
            .dt.convert_time_zone(timezone)
            .dt.replace_time_zone(None),
        )
    return rows.with_columns(elapsed=_ELAPSED.cast(pl.Int64) / 60e6)


def require_one_zone(table: Table) -> None:
    """End minus start means nothing if only one of them is in UTC."""
    headers = [table.source.columns.get(role, "") for role in ("start", "end")]
    zones = [terms(header) & {"utc", "local"} for header in headers]
    if all(zones) and zones[0] != zones[1] and not table.source.options.timezone:
        text = f"{quote(headers[0])} and {quote(headers[1])} are in different time zones."
        remedy = "Name the local one with {timezone:ZONE}."
        raise InputError(Problem("mixed_time_zones", text, remedy, at=table.source.place))


def rival_times(table: Table) -> list[Problem]:
    """A second start and end may be the outage's, and those that were taken a crew's."""
    start, end = (table.matches.get(role) for role in ("start", "end"))
    if not (start and end and start.passed_over and end.passed_over):
        return []
    text = (
        f"{quote(start.header)} and {quote(end.header)} were taken for the outage's start and end."
    )
    other = {"start": start.passed_over[0], "end": end.passed_over[0]}
    remedy = "If they are not, give {choice}."
    return [
        Problem(
            "rival_columns", text, remedy, at=table.source.place, setting="columns", choices=[other]
        )
    ]

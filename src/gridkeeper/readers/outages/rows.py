"""One export's cells to interruptions: durations, customer-minutes, and the rows that fail."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.readers.table.date_formats import FIRST_YEAR, LAST_YEAR, SPREADSHEET_ZERO
from gridkeeper.readers.table.reader import Table
from gridkeeper.wording import quote, rows_from

MAX_DURATION_DAYS = 180

_COLUMNS: dict[str, pl.DataType] = {
    "event": pl.String(),
    "feeder": pl.Categorical(),
    "zone": pl.Categorical(),
    "cause": pl.Categorical(),
    "planned": pl.Boolean(),
    "end": pl.Datetime("us"),
    "end_offset_min": pl.Int16(),
    "duration_min": pl.Float64(),
    "customers": pl.Float64(),
    "customer_minutes": pl.Float64(),
}
_KEPT = [
    "row",
    "event",
    "feeder",
    "zone",
    "cause",
    "planned",
    "start",
    "instant",
    "duration_min",
    "customers",
    "customer_minutes",
]
_START, _END = pl.col("start"), pl.col("end")
_DURATION, _ELAPSED = pl.col("duration_min"), pl.col("elapsed")
_CUSTOMERS, _MINUTES = pl.col("customers"), pl.col("customer_minutes")


@dataclass(frozen=True)
class Export:
    rows: pl.DataFrame
    """The usable rows. `instant` is the start in UTC, as far as the file tells."""
    unusable: pl.DataFrame
    source: Source
    warnings: tuple[Problem, ...]


def interpret(table: Table) -> Export:
    source, values = table.source, table.values
    if questions := table.units_needed:
        raise InputError(*questions)
    _require_times_of_day(values, source)

    absent = (
        pl.lit(None, dtype).alias(name) for name, dtype in _COLUMNS.items() if name not in values
    )
    rows = (
        values.lazy()
        .with_columns(absent)
        .with_columns(_DURATION.fill_nan(None), end=_dated_end(values))
    )
    rows = _with_elapsed(rows, source.options.timezone)
    checks = _checks(source, timed="end" in values or "duration_min" in values)
    failed = pl.coalesce(
        pl.when(test).then(pl.lit(i, pl.UInt8)) for i, (test, *_) in enumerate(checks)
    )
    judged = rows.with_columns(failed=failed).drop("end_offset_min", "start_offset_min").collect()

    usable = pl.col("failed").is_null() & ~pl.col("row").is_in(table.faults["row"].implode())
    unusable = _explained(judged.lazy().filter(~usable).collect(), checks, table)
    good = judged.lazy().filter(usable) if unusable.height else judged.lazy()
    notes, warnings = _assumptions(good, table)
    duration = pl.coalesce(_DURATION, _ELAPSED, _MINUTES / _CUSTOMERS.replace(0, None))
    inferred = (_MINUTES / duration.replace(0, None)).ceil() if "customers" in values else None
    complete = good.with_columns(
        duration_min=duration,
        customers=pl.coalesce(_CUSTOMERS, inferred),
        customer_minutes=pl.coalesce(_MINUTES, _CUSTOMERS * duration),
    )
    source = replace(source, notes=(*source.notes, *notes))
    return Export(complete.select(_KEPT).collect(), unusable, source, (*table.warnings, *warnings))


def _require_times_of_day(values: pl.DataFrame, source: Source) -> None:
    if "end" not in values or "duration_min" in values:
        return
    sample = values.head(1000).drop_nulls(["start", "end"])
    midnight = [(sample[role] == sample[role].dt.truncate("1d")).all() for role in ("start", "end")]
    # Outages that start at midnight exist, but not twenty in a row.
    if (all(midnight) and sample.height) or (midnight[1] and sample.height >= 20):
        raise InputError(
            Problem(
                "dates_without_times",
                f"column {quote(source.columns['end'])} has dates but no times, so durations are "
                "unknown.",
                "Name a duration column with {columns.duration_min:HEADER}, or join each date to "
                "its time, as in {columns.start:DATE+TIME}.",
                at=source.place,
                column=source.columns["end"],
            )
        )


def _has_bare_end_times(values: pl.DataFrame) -> bool:
    sample = values["end"].head(1000).drop_nulls().to_list() if "end" in values else []
    return len([moment for moment in sample if moment.year < 1900]) > len(sample) / 2


def _dated_end(values: pl.DataFrame) -> pl.Expr:
    """An end column of bare times follows its start. Ends like 1900 or 9999 mean still open."""
    end = _END
    if _has_bare_end_times(values):
        same_day = _START.dt.truncate("1d") + (_END - SPREADSHEET_ZERO)
        following = (
            pl.when(same_day < _START).then(same_day + timedelta(days=1)).otherwise(same_day)
        )
        end = pl.when(SPREADSHEET_ZERO + timedelta(days=1) >= _END).then(following).otherwise(_END)
    return pl.when(_plausible(end)).then(end)


def _plausible(moment: pl.Expr) -> pl.Expr:
    return moment.is_between(datetime(FIRST_YEAR, 1, 1), datetime(LAST_YEAR, 12, 31))


def _with_elapsed(rows: pl.LazyFrame, timezone: str | None) -> pl.LazyFrame:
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


Check = tuple[pl.Expr, str, str]
"""A test that a row fails, the role at fault, and the reason."""


def _checks(source: Source, timed: bool) -> list[Check]:
    duration = pl.coalesce(_DURATION, _ELAPSED)
    length_role = "duration_min" if "duration_min" in source.columns else "end"
    implied = ((_MINUTES > 0) & (_CUSTOMERS > 0)).fill_null(False)
    backwards = "ends before it starts"
    clock_hint = "; if the clocks went back then, set the timezone"
    if source.options.timezone:
        clock_hint = ""
    return [
        (_START.is_null(), "start", "no start time"),
        (~_plausible(_START), "start", f"not a date between {FIRST_YEAR} and {LAST_YEAR}"),
        (duration < -60, "end", backwards),
        (duration < 0, "end", backwards + clock_hint),
        (duration.is_null() & ~implied & timed, length_role, "still open: no end or duration"),
        (
            duration > 1440 * MAX_DURATION_DAYS,
            length_role,
            f"lasts over {MAX_DURATION_DAYS} days; check the dates",
        ),
        (
            _MINUTES.is_null() & (_CUSTOMERS * duration).is_null(),
            "customers" if "customers" in source.columns else "customer_minutes",
            "no customer-minutes, nor customers and a duration to work them out from",
        ),
    ]


def _explained(rows: pl.DataFrame, checks: list[Check], table: Table) -> pl.DataFrame:
    """Give each unusable row its unreadable cells, or else the check that it failed."""
    failed = pl.col("failed")

    def of_check(texts: list[str | None]) -> pl.Expr:
        return failed.replace_strict(range(len(texts)), texts, default=None, return_dtype=pl.String)

    def shown(role: str) -> pl.Expr:
        return (
            pl.col(role).dt.to_string("%F %T")
            if role in ("start", "end")
            else pl.col(role).cast(pl.String)
        )

    unreadable = table.faults.group_by("row").agg(
        pl.col("column", "value", "reason").str.join("; ").replace("", None), pl.col("code").first()
    )
    readable = pl.col("reason").is_null()
    value = pl.coalesce(
        pl.when(failed == i).then(shown(role)) for i, (_, role, _) in enumerate(checks)
    )
    return rows.join(unreadable, on="row", how="left", maintain_order="left").select(
        "row",
        "feeder",
        start=pl.when(_plausible(_START)).then(_START),
        column=pl.when(readable)
        .then(of_check([table.source.columns.get(role) for _, role, _ in checks]))
        .otherwise("column"),
        value=pl.when(readable).then(value).otherwise("value"),
        reason=pl.col("reason").fill_null(of_check([reason for *_, reason in checks])),
        code=pl.col("code").fill_null("unusable_row"),
    )


def _assumptions(rows: pl.LazyFrame, table: Table) -> tuple[list[str], list[Problem]]:
    """Notes on figures worked out for the whole file, and warnings on those for odd rows."""
    headers = table.source.columns
    no_duration = _DURATION.is_null() & _ELAPSED.is_null()
    # An hour's difference is a clock change.
    disagree = (_DURATION - _ELAPSED).abs() > pl.max_horizontal(61, 0.05 * _DURATION)
    oddities = {
        "no customer-minutes; customers × duration was used": _MINUTES.is_null()
        & ("customer_minutes" in headers),
        "no customers; customer-minutes ÷ duration was used": _CUSTOMERS.is_null()
        & ("customers" in headers),
        "no end or duration; customer-minutes ÷ customers was used": no_duration
        & _CUSTOMERS.is_not_null(),
        "no duration and no customers; they count as sustained": no_duration & _CUSTOMERS.is_null(),
        "an end time before the start time, taken as over 12 hours later on the next day": (
            _DURATION.is_null()
            & (_ELAPSED > 720)
            & (_END.dt.time() < _START.dt.time())
            & _has_bare_end_times(table.values)
        ),
        "a duration far from end minus start; the stated duration was used": disagree,
    }
    found = rows.select(
        pl.struct(size=test.sum(), first=pl.col("row").filter(test).first()).alias(text)
        for text, test in oddities.items()
    ).collect()
    warnings = [
        Problem(
            "assumed_value",
            f"{table.source.place}: {rows_from(odd['first'], odd['size'])} with {text}.",
            within=replace(table.source.place, row=odd["first"]),
        )
        for text, odd in found.row(0, named=True).items()
        if odd["size"]
    ]
    notes = []
    if "customer_minutes" not in headers:
        notes.append("Customer-minutes are customers × duration.")
    if "duration_min" in table.unitless:
        notes.append(f"{quote(headers['duration_min'])} has no unit, so end minus start is used.")
    offsets = table.values["start_offset_min"].drop_nulls().unique().sort()
    if len(offsets) and not table.source.options.timezone:
        zones = ", ".join(f"UTC{minutes / 60:+g}" for minutes in offsets.head(4))
        text = f"Days end at midnight as written ({zones})."
        if offsets.to_list() == [0]:
            remedy = "If that is not local, set {timezone}."
            warnings.append(Problem("times_in_utc", text, remedy, at=table.source.place))
        else:
            notes.append(f"{text} If that is not local, set the timezone.")
    return notes, warnings

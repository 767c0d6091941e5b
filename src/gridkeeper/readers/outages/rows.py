"""One export's cells to interruptions: durations, customer-minutes, and the rows that fail."""

from dataclasses import dataclass, replace

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.readers.outages.agreement import Agreement
from gridkeeper.readers.outages.customers import doubts_of_customers, has_customers
from gridkeeper.readers.outages.times import (
    dated_end,
    has_bare_end_times,
    is_plausible,
    require_one_zone,
    require_times_of_day,
    rival_times,
    with_elapsed,
)
from gridkeeper.readers.table.date_formats import FIRST_YEAR, LAST_YEAR
from gridkeeper.readers.table.locating import Location
from gridkeeper.readers.table.places import places_of
from gridkeeper.readers.table.reader import Table
from gridkeeper.wording import quote, rows_from

MAX_DURATION_DAYS = 180
_LONGEST_USUAL_DAYS = 25
"""With day and month swapped, an outage that passes midnight lasts about a month."""

_COLUMNS: dict[str, pl.DataType] = {
    "event": pl.String(),
    "feeder": pl.Categorical(),
    "zone": pl.Categorical(),
    "cause": pl.Categorical(),
    "company": pl.Categorical(),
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
    "company",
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
    location: Location


def interpret(table: Table) -> Export:
    source, values = table.source, table.values
    if questions := table.units_needed:
        raise InputError(*questions)
    require_times_of_day(table)
    require_one_zone(table)

    agreement = _compared(table)
    rows, checks = agreement.rows, _checks(table)
    failed = pl.coalesce(
        pl.when(test).then(pl.lit(i, pl.UInt8)) for i, (test, *_) in enumerate(checks)
    )
    judged = rows.with_columns(failed=failed).drop("end_offset_min", "start_offset_min").collect()

    table, spared = _without_needless_faults(table, judged)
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
    warnings = [
        *table.warnings,
        *doubts_of_customers(table),
        *rival_times(table),
        *spared,
        *warnings,
        *agreement.warnings(good),
    ]
    kept = complete.select(*_KEPT, *["device"] * ("device" in values)).collect()
    if (places := places_of(table)) is not None:
        kept = kept.join(places, on="row", how="left", maintain_order="left")
    return Export(kept, unusable, source, tuple(warnings), table.location)


def misfit(table: Table) -> float:
    """The share of rows in which the columns contradict each other, or what is possible."""
    agreement = _compared(table)
    is_absurd = ~_ELAPSED.is_between(-60, 1440 * _LONGEST_USUAL_DAYS)
    is_unread = pl.col("row").is_in(table.faults["row"].implode())
    tests = (is_absurd, is_unread, *(conflict.test for conflict in agreement.conflicts))
    return float(
        agreement.rows.select(pl.any_horizontal(tests).fill_null(False).mean()).collect().item()
    )


def _compared(table: Table) -> Agreement:
    values = table.values
    absent = (
        pl.lit(None, dtype).alias(name) for name, dtype in _COLUMNS.items() if name not in values
    )
    rows = (
        values.lazy()
        .with_columns(absent)
        .with_columns(_DURATION.fill_nan(None), end=dated_end(table))
    )
    return Agreement(with_elapsed(rows, table.source.options.timezone), table)


def _without_needless_faults(table: Table, judged: pl.DataFrame) -> tuple[Table, list[Problem]]:
    """Of an end and a duration, one that can be read is enough."""
    faults, warnings = table.faults, []
    for role, other, instead in (
        ("duration_min", _ELAPSED, "end minus start"),
        ("end", _DURATION, "the duration"),
    ):
        if faults.height and (header := table.source.columns.get(role)):
            timed = judged.filter(other >= 0)["row"]
            needless = pl.col("column").eq_missing(header) & pl.col("row").is_in(timed.implode())
            if (spared := faults.filter(needless)).height:
                row, value = spared.select("row", "value").row(0)
                text = (
                    f"{quote(header)} cannot be read in {rows_from(row, spared.height)}, as in "
                    f"{quote(value)}, so {instead} was used."
                )
                warnings.append(
                    Problem("assumed_value", text, at=table.source.place, column=header)
                )
            faults = faults.filter(~needless)
    return replace(table, faults=faults), warnings


Check = tuple[pl.Expr, str, str]
"""A test that a row fails, the role at fault, and the reason."""


def _checks(table: Table) -> list[Check]:
    source, timed = table.source, "end" in table.matches or "duration_min" in table.matches
    duration = pl.coalesce(_DURATION, _ELAPSED)
    length_role = "duration_min" if "duration_min" in source.columns else "end"
    implied = ((_MINUTES > 0) & (_CUSTOMERS > 0)).fill_null(False)
    backwards = "ends before it starts"
    clock_hint = "; if the clocks went back then, set the timezone"
    if source.options.timezone:
        clock_hint = ""
    return [
        (_START.is_null(), "start", "no start time"),
        (~is_plausible(_START), "start", f"not a date between {FIRST_YEAR} and {LAST_YEAR}"),
        (duration < -60, "end", backwards),
        (duration < 0, "end", backwards + clock_hint),
        (duration.is_null() & ~implied & timed, length_role, "still open: no end or duration"),
        (
            duration > 1440 * MAX_DURATION_DAYS,
            length_role,
            f"lasts over {MAX_DURATION_DAYS} days; check the dates",
        ),
        (
            _MINUTES.is_null() & (_CUSTOMERS * duration).is_null() & has_customers(table),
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
        start=pl.when(is_plausible(_START)).then(_START),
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
            & has_bare_end_times(table)
        ),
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
    if "customers" in headers and "customer_minutes" not in headers:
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

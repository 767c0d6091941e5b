"""An outage log, cleaned and in one form."""

from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem

MOMENTARY_MIN = 5 + 0.5 / 60
"""IEEE 1366's five minutes, with half a second for durations rounded in hours or days."""


@dataclass(frozen=True)
class OutageLog:
    """An outage log, as `read_outage_log` returns it. Pass it to a study in place of a path.

    Attributes:
        rows: A row for each group of customers interrupted. `file` indexes `sources`, and `row` is
            the row there. `start` is local time, and `began` is the start of the event that the row
            is a step of. `duration_min`, `customers`, `feeder`, `zone`, `cause`, `company` and
            `planned` are null where the log does not say. `customer_minutes` is null only in a log
            that has no customers at all.
            If the log has them, there are also `device`, `longitude` and `latitude`.
        set_aside: The rows that were not used, each with its `reason`.
        sources: The files, and how each was read.
        warnings: What was set aside or assumed in reading them.
    """

    rows: pl.DataFrame
    set_aside: pl.DataFrame
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]

    @property
    def has_customers(self) -> bool:
        return not self.rows["customer_minutes"].has_nulls()

    @property
    def rows_read(self) -> int:
        return self.rows.height + self.set_aside.height


def setting_aside(rows: pl.DataFrame, sources: tuple[Source, ...]) -> pl.DataFrame:
    """Rows that have a `reason`, in the form of `OutageLog.set_aside`."""
    file = pl.col("file")
    names = {index: source.name for index, source in enumerate(sources)}
    sheets = {index: source.sheet for index, source in enumerate(sources)}
    details = [
        name if name in rows else pl.lit(None, pl.String).alias(name)
        for name in ("column", "value")
    ]
    return rows.sort("file", "row").select(
        file.replace_strict(names, return_dtype=pl.String),
        file.replace_strict(sheets, return_dtype=pl.String).alias("sheet"),
        "row",
        pl.col("feeder").cast(pl.String),
        "start",
        *details,
        "reason",
    )


def restricted(log: OutageLog, first: date | None, last: date | None) -> OutageLog:
    """The log with rows that began outside these days set aside."""
    if first is None and last is None:
        return log
    day = pl.col("began").dt.date()
    inside = day.is_between(first or date.min, last or date.max)
    rows = log.rows.filter(inside)
    if rows.is_empty():
        earliest, latest = log.rows.select(first=day.min(), last=day.max()).row(0)
        raise InputError(
            Problem(
                "empty_period",
                f"No outage lies in the stated period. The log runs from {earliest} to {latest}.",
                "Correct {period_start} and {period_end}, or remove them.",
            )
        )
    outside = log.rows.filter(~inside).with_columns(reason=pl.lit("outside the stated period"))
    set_aside = pl.concat([log.set_aside, setting_aside(outside, log.sources)])
    return replace(log, rows=rows, set_aside=set_aside)

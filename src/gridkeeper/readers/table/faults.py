"""Cells that cannot be read, and the messages about them."""

from collections.abc import Iterable

import polars as pl

from gridkeeper.model.source import Source
from gridkeeper.problems import Place, Problem, and_more, placed
from gridkeeper.readers.table.match import Match

FAULT_SCHEMA = {
    "row": pl.UInt32,
    "column": pl.String,
    "value": pl.String,
    "reason": pl.String,
    "code": pl.String,
}


_LARGEST = 1e12


EXPECTED = {
    "timestamp": "not a date and time; write it as 2024-01-31 14:05",
    "count": "not a whole number of zero or more",
    "number": "not a number of zero or more",
    "duration": "not a duration of zero or more; write a number or h:mm",
    "flag": "not a yes or a no",
}


def describe_faults(
    faults: pl.DataFrame, source: Source, limit: int = 20, remedies: Iterable[Problem] = ()
) -> list[Problem]:
    """A problem for each of the first faults. `remedies` are those reasons that name a setting."""
    by_reason, problems = {str(one): one for one in remedies}, []
    for row, column, value, reason, code in (
        faults.select(list(FAULT_SCHEMA)).head(limit).iter_rows()
    ):
        sentence = reason if reason.endswith(("?", ".")) else f"{reason}."
        problem = by_reason.get(reason) or Problem(code, sentence)
        problems.append(placed(problem, Place(source.name, source.sheet, row, column), value))
    return problems + and_more(faults.height - limit)


def validated(
    values: pl.Series, cells: pl.Series, match: Match, rows: pl.Series
) -> tuple[pl.Series, pl.DataFrame]:
    """Null the impossible values, and list every cell that holds something yet gave no value."""
    if values.dtype == pl.Float64:
        value = pl.col(values.name)
        possible = (
            value.is_between(-_LARGEST if match.column.signed else 0.0, _LARGEST) | value.is_nan()
        )
        if match.column.kind == "count":
            possible &= value == value.floor()
        values = values.to_frame().select(pl.when(possible).then(value)).to_series()
    unread = (values.is_null() & cells.is_not_null()).arg_true()
    faults = pl.DataFrame(
        {"row": rows.gather(unread), "value": cells.gather(unread).cast(pl.String)}
    )
    faults = faults.filter(
        ~pl.col("value").str.strip_chars().str.to_lowercase().is_in(match.column.empty_words)
    )
    reason = "not a number" if match.column.signed else EXPECTED[match.column.kind]
    return values, faults.select(
        "row",
        column=pl.lit(match.header),
        value="value",
        reason=pl.lit(reason),
        code=pl.lit("unreadable_value"),
    )


def spill_faults(spilled: pl.Series | None, rows: pl.Series) -> pl.DataFrame:
    if spilled is None or spilled.null_count() == len(spilled):
        return pl.DataFrame(schema=FAULT_SCHEMA)
    reason = "more fields than the header has; put quotes round any text that holds the separator"
    return (
        pl.DataFrame({"row": rows, "value": spilled})
        .filter(pl.col("value").str.strip_chars() != "")
        .select(
            "row",
            column=pl.lit(None, pl.String),
            value="value",
            reason=pl.lit(reason),
            code=pl.lit("extra_fields"),
        )
    )

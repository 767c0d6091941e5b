"""A table's totals, for users to compare with their own."""

from collections.abc import Iterable
from datetime import datetime

import polars as pl

from gridkeeper.readers.table.layout import Column

Totals = dict[str, float | datetime]


def totals_of(rows: pl.DataFrame, columns: Iterable[Column]) -> Totals:
    """Sums of what can be summed, the span of the dates, and the number of different labels."""
    figures: dict[str, pl.Expr] = {}
    for column in columns:
        role, values = column.role, pl.col(column.role)
        if role not in rows or not rows[role].count():
            continue
        if column.is_summed and rows[role].dtype.is_numeric():
            figures[f"total_{role}"] = values.fill_nan(None).sum()
        elif column.kind == "timestamp":
            figures |= {f"first_{role}": values.min(), f"last_{role}": values.max()}
        elif column.kind == "label":
            figures[f"distinct_{role}"] = values.drop_nulls().n_unique()
    return rows.select(**figures).row(0, named=True) if figures else {}

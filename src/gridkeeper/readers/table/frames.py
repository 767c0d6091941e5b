"""Polars and pandas frames, and Parquet files, whose columns already have types."""

from typing import Any

import polars as pl

from gridkeeper.readers.table.sheet import HEAD_ROWS, Sheet, head_of, pick


def frame_sheet(frame: pl.LazyFrame) -> Sheet:
    schema = frame.collect_schema()
    cells = frame.select(simplified(pl.nth(i), dtype) for i, dtype in enumerate(schema.dtypes()))

    head = [schema.names(), *head_of(cells.head(HEAD_ROWS).collect())]
    # The header counts as a row, but is not among the cells.
    return Sheet(head, lambda positions, skip: pick(cells, positions, skip - 1))


def simplified(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    """Keep numbers and datetimes as they are; all else is read as text."""
    if dtype.is_numeric() or dtype in (pl.Datetime, pl.String):
        return column.fill_nan(None) if dtype.is_float() else column
    if dtype == pl.Duration:
        return column.dt.total_milliseconds().truediv(1000).cast(pl.String) + " s"
    if dtype.is_nested() or dtype in (pl.Object, pl.Binary):
        return column.is_null().replace_strict({}, default=None, return_dtype=pl.String)
    return column.cast(pl.String)


def from_pandas(frame: Any) -> pl.DataFrame:
    """Convert column by column: `pl.from_pandas` needs pyarrow and refuses mixed columns."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    columns: dict[str, pl.Series] = {}
    for position, header in enumerate(map(str, frame.columns)):
        column = frame.iloc[:, position]
        values = column.to_numpy()
        if values.dtype.kind in "Mm":
            values = values.astype(f"{values.dtype.kind}8[us]")
        elif values.dtype.kind not in "iufb":
            present = column.notna()
            texts = [
                str(value) if known else None for value, known in zip(values, present, strict=True)
            ]
            values = pl.Series(texts, dtype=pl.String)
        while header in columns:
            header += " "
        columns[header] = pl.Series(values)
    return pl.DataFrame(columns)

"""A GIS layer of lines as a feeder table: each feeder's segments, added up."""

from dataclasses import replace

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.labels import unify_spellings
from gridkeeper.model.shapes import merged
from gridkeeper.problems import Problem
from gridkeeper.readers.table.reader import Table
from gridkeeper.wording import count, rounded


def by_feeder(table: Table) -> tuple[Table, pl.DataFrame | None]:
    """A layer of lines with a row for each feeder, and their shapes. Any other table as it is."""
    sheet, place = table.location.sheet, table.source.place
    if sheet.geometry != "line" or not sheet.shapes:
        return table, None
    rows = table.values.hstack(sheet.shapes()).with_columns(
        feeder=unify_spellings(table.values["feeder"])
    )
    stated = pl.col("length_km").fill_nan(None) if "length_km" in rows else pl.lit(None)
    rows = rows.with_columns(length_km=pl.when(stated > 0).then(stated).otherwise("true_km"))
    if not rows["length_km"].count():
        text = "has no coordinate system, so its lines cannot be measured. Give it one in your GIS."
        raise InputError(Problem("unknown_crs", text, about=place))
    if (unnamed := rows.filter(pl.col("feeder").is_null())).height:
        text = (
            f"left out, since they name no feeder: {count(unnamed.height, 'line')} of "
            f"{rounded(float(unnamed['length_km'].sum()))} km."
        )
        table = table.warning(Problem("rows_skipped", text, at=place))

    def whole(name: str) -> pl.Expr:
        """A figure that is the same on all of a feeder's segments is the feeder's own."""
        column = pl.col(name)
        if name == "length_km":
            return column.sum()
        if rows[name].dtype != pl.Float64:
            return column.drop_nulls().mode().sort().first()
        is_repeated = rows.select((column.drop_nulls().n_unique().over("feeder") <= 1).all()).item()
        return column.max() if is_repeated else column.sum()

    others = [name for name in table.values.columns if name not in ("row", "feeder", "length_km")]
    feeders = (
        rows.drop_nulls("feeder")
        .group_by("feeder", maintain_order=True)
        .agg(pl.first("row"), *map(whole, ["length_km", *others]), merged(pl.col("shape")))
    )
    summed = feeders.drop("shape").with_columns(
        pl.col("feeder").cast(pl.String).cast(pl.Categorical)
    )
    note = f"Its {count(rows.height, 'line')} were added up by feeder."
    return (
        replace(table, values=summed).noting(note),
        feeders.select(pl.col("feeder").cast(pl.String), "shape"),
    )

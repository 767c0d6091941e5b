"""A GIS layer of lines as a feeder table: each feeder's segments, added up."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.labels import unify_spellings
from gridkeeper.model.shapes import merged
from gridkeeper.problems import Problem
from gridkeeper.readers.table.reader import Table
from gridkeeper.wording import count, rounded


def are_lines(tables: Sequence[Table]) -> bool:
    return all(table.location.sheet.geometry == "line" for table in tables)


def by_feeder(layers: Sequence[Table]) -> tuple[Table, pl.DataFrame]:
    """The layers as one table with a row for each feeder, and those feeders' shapes."""
    table = layers[0].warning(*(warning for one in layers[1:] for warning in one.warnings))
    place = table.source.place
    rows = pl.concat(
        (one.values.hstack(shapes()) for one in layers if (shapes := one.location.sheet.shapes)),
        how="diagonal_relaxed",
    )
    rows = rows.with_columns(feeder=unify_spellings(rows["feeder"]))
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

    others = rows.drop("row", "feeder", "length_km", "shape", "true_km").columns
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

"""Where each row of a table is: by its longitude and latitude, or by its shape in a GIS layer."""

import polars as pl

from gridkeeper.model.shapes import Vertices
from gridkeeper.readers.table.layout import Column, names
from gridkeeper.readers.table.reader import Table

PLACE = (
    Column(
        "longitude",
        "reference",
        "Its longitude in degrees, for the map.",
        names("lon, lng, long, gps longitude"),
        incidental=True,
    ),
    Column(
        "latitude",
        "reference",
        "Its latitude in degrees, for the map.",
        names("lat, gps latitude"),
        incidental=True,
    ),
)
"""They are read as text, so that no cell of theirs can cost a row or raise a question."""


def places_of(table: Table) -> pl.DataFrame | None:
    """`row`, `longitude` and `latitude`, which are null for a place that cannot be on Earth."""
    values, sheet = table.values, table.location.sheet
    if "longitude" in values and "latitude" in values:
        places = values.select("row", _degrees("longitude", "EW"), _degrees("latitude", "NS"))
    elif sheet.shapes:
        east, north = Vertices.of(sheet.shapes()["shape"]).middles()[values["row"] - 2].T
        places = values.select("row", longitude=east, latitude=north)
    else:
        return None
    east, north = pl.col("longitude"), pl.col("latitude")
    is_real = (east.abs() <= 180) & (north.abs() <= 90) & ((east != 0) | (north != 0))
    return places.with_columns(pl.when(is_real).then(pl.col("longitude", "latitude")))


def _degrees(role: str, hemispheres: str) -> pl.Expr:
    """As 42.36, 42,36, (71.06) or 71.06° W."""
    text = pl.col(role).str.to_uppercase().str.replace(",", ".").str.replace("−", "-")
    figure = text.str.strip_chars(f"{hemispheres}°()- ").cast(pl.Float64, strict=False)
    return (
        pl.when(text.str.contains(f"[-({hemispheres[1]}]"))
        .then(-figure)
        .otherwise(figure)
        .alias(role)
    )

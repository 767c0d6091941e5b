"""Where a log's outages and a table's feeders are."""

import polars as pl

from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.maps import MapLayer
from gridkeeper.model.shapes import shapes_through


def outages_layer(rows: pl.DataFrame) -> MapLayer:
    """`rows` are those of `Interruptions`."""
    details = ("feeder", "start", "duration_min", "customers", "customer_minutes")
    placed = _placed(rows)
    features = placed.select(*details, "label", shape=shapes_through(placed["x", "y"].to_numpy()))
    value = "customer_minutes" if features["customer_minutes"].count() else "duration_min"
    return MapLayer("outages", "Outages", features.cast({pl.Enum: pl.String}), "risk", value)


def _placed(rows: pl.DataFrame) -> pl.DataFrame:
    if "longitude" not in rows:
        return rows.clear().with_columns(x=pl.lit(0.0), y=pl.lit(0.0))
    return rows.rename({"longitude": "x", "latitude": "y"}).drop_nulls(["x", "y"])


def feeder_shapes(rows: pl.DataFrame, table: FeederTable) -> pl.DataFrame:
    """Each `feeder` with its own `shape`, or else a point amid its outages."""
    names = table.feeders["feeder"]
    amid = (
        _placed(rows)
        .drop_nulls("listed")
        .group_by("listed")
        .agg(pl.median("x", "y"))
        .sort("listed")
    )
    points = pl.DataFrame(
        {"feeder": names.gather(amid["listed"]), "shape": shapes_through(amid["x", "y"].to_numpy())}
    )
    return pl.concat([table._shapes.drop_nulls(), points]).unique(
        "feeder", keep="first", maintain_order=True
    )


def has_places(rows: pl.DataFrame, table: FeederTable | None) -> bool:
    return "longitude" in rows or bool(table and table._shapes.height)

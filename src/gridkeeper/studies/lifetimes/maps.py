"""The map of a fleet's risk, and of the assets that are due."""

import polars as pl

from gridkeeper.model.maps import Map, MapLayer, map_of, sites_layer
from gridkeeper.model.shapes import shapes_through

_DETAILS = (
    *("asset", "asset_class", "age_years", "grade", "probability_next_year", "consequence"),
    *("risk", "replace_in_years"),
)


def fleet_map(assets: pl.DataFrame) -> Map | None:
    shapes = shapes_through(assets["longitude", "latitude"].to_numpy())
    placed = assets.select(*_DETAILS, shape=shapes)
    value = "risk" if assets["risk"].count() else "probability_next_year"
    due = pl.col("replace_in_years")
    return map_of(
        True,
        MapLayer("assets", "Assets in service", placed, "risk", value),
        MapLayer("due", "Due within a year", placed.filter(due < 1), "work"),
        sites_layer(placed.filter(due.is_not_null()).select("asset", action=None, shape="shape")),
    )

"""The map of a plan: each feeder's risk, and the work that is funded."""

from dataclasses import replace

import polars as pl

from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.maps import Map, MapLayer, map_of, sites_layer
from gridkeeper.model.shapes import middles_of
from gridkeeper.studies.common.outages.maps import feeder_shapes, outages_layer

_DETAILS = ("feeder", "length_km", "expected_customer_minutes", "expected_interruption_cost")


def plan_map(
    rows: pl.DataFrame, table: FeederTable, feeders: pl.DataFrame, tasks: pl.DataFrame
) -> Map | None:
    shapes = feeder_shapes(rows, table)
    funded = (
        tasks.filter("selected")
        .group_by("feeder", maintain_order=True)
        .agg(pl.col("task").str.join(", "), pl.sum("cost", "benefit"))
    )
    risk, work = (
        some.join(shapes, on="feeder", maintain_order="left")
        for some in (feeders.select(_DETAILS), funded)
    )
    return map_of(
        True,
        replace(outages_layer(rows), is_shown=False),
        MapLayer("funded", "Funded work", work, "work"),
        MapLayer("feeders", "Feeders", risk, "risk", "expected_interruption_cost"),
        sites_layer(shapes.select(asset="feeder", action=None, shape=middles_of(shapes["shape"]))),
    )

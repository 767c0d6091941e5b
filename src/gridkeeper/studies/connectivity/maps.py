"""The map of an exported network's links, by their part in the loss of supply."""

import polars as pl

from gridkeeper.model.maps import Map, MapLayer, map_of
from gridkeeper.readers.exports.graph import ExportedGraph


def connectivity_map(exported: ExportedGraph, importance: pl.DataFrame) -> Map | None:
    links = importance.filter(kind="link").select(
        "part", "unreliability", "criticality", "supply_criticality"
    )
    placed = links.join(exported.shapes, on="part", maintain_order="left")
    return map_of(
        exported.is_geographic,
        MapLayer(
            "links",
            "Links",
            placed.filter(pl.col("unreliability") > 0),
            "risk",
            "supply_criticality",
        ),
        MapLayer("flaws", "Flaws in the data", exported.survey.flaws, "flaw"),
    )

"""The map of an inspection plan."""

import polars as pl

from gridkeeper.model.maps import Map, MapLayer, sites_layer
from gridkeeper.model.radial import RadialNetwork
from gridkeeper.model.shapes import middles_of
from gridkeeper.studies.common.radial.maps import feeder_heads, radial_map, with_shapes

_RISK = "interruption_cost_per_failure"


def inspection_map(network: RadialNetwork, assets: pl.DataFrame) -> Map | None:
    details = ("asset", "feeder", "section", "condition", "interval_days", _RISK)
    placed = with_shapes(network, assets.select(*details, "maintain_now"))
    is_line = assets["part"] == "section"
    placed = placed.with_columns(
        shape=pl.when(is_line).then("shape").otherwise(middles_of(placed["shape"]))
    )
    whole = with_shapes(
        network, network.sections["section", "feeder"].join(assets, on="section", how="anti")
    )
    risk = [
        MapLayer("sections", "Not inspected", whole, "plain"),
        MapLayer("assets", "Assets", placed.drop("maintain_now"), "risk", _RISK),
    ]
    due = placed.filter("maintain_now").drop("maintain_now")
    sites = feeder_heads(network).select(asset="feeder", action=None, shape="shape")
    return radial_map(
        network, risk, [MapLayer("maintain_now", "Maintain now", due, "work"), sites_layer(sites)]
    )

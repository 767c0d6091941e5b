"""The map of a radial network's risk, and of the best places for devices."""

import polars as pl

from gridkeeper.model.maps import Map, MapLayer, sites_layer
from gridkeeper.model.radial import RadialNetwork
from gridkeeper.model.shapes import shapes_through
from gridkeeper.studies.common.radial.maps import radial_map, with_shapes
from gridkeeper.studies.feeder.actions import DEVICE_ACTION

_DETAILS = (
    *("section", "feeder", "equipment", "length_km", "failures_per_year", "saidi_min"),
    *("ens_mwh", "interruption_cost"),
)
_BEST_OF_EACH = 3


def feeder_map(network: RadialNetwork, sections: pl.DataFrame, devices: pl.DataFrame) -> Map | None:
    assert network.geography is not None
    measure = "interruption_cost" if sections["interruption_cost"].count() else "saidi_min"
    is_line = pl.col("length_km").fill_null(1) > 0
    # A long section is not at greater risk for having been drawn in one piece.
    per_km = measure + "_per_km"
    lines = sections.filter(is_line).select(
        *_DETAILS, (pl.col(measure) / pl.col("length_km")).alias(per_km)
    )
    by = measure if lines[per_km].has_nulls() else per_km
    others = (
        sections.filter(~is_line, pl.col("failures_per_year") > 0)
        .select(_DETAILS)
        .drop("length_km")
    )
    idle = sections.filter(~is_line, pl.col("failures_per_year") == 0).select("section", "feeder")
    links = with_shapes(network, idle).filter(_spans())
    risk = [
        MapLayer("connections", "Connections", links, "plain"),
        MapLayer("sections", "Lines", with_shapes(network, lines), "risk", by),
        MapLayer(
            "equipment",
            "Transformers",
            with_shapes(network, others),
            "risk",
            measure,
            not lines.height,
        ),
    ]

    places = devices.join(
        network.sections["section", "place", "end"],
        on="section",
        suffix="_place",
        maintain_order="left",
    )
    place = places.select(pl.when(end="head").then("place").otherwise("end_place")).to_series()
    places = places.with_columns(shape=shapes_through(network.geography.position[place.to_numpy()]))
    best = places.filter(pl.int_range(pl.len()).over("feeder", "device") < _BEST_OF_EACH).select(
        "section",
        "end",
        "device",
        "feeder",
        "^saved_(saifi|saidi_min|ens_mwh|interruption_cost)$",
        "shape",
    )
    work = [
        MapLayer("new_devices", "Best places for a device", best, "work"),
        sites_layer(places.select(asset="feeder", action=DEVICE_ACTION, shape="shape")),
    ]
    return radial_map(network, risk, work)


def _spans() -> pl.Expr:
    """Whether a shape reaches from one place to another."""
    part = pl.col("shape").list.first()
    return part.list.first() != part.list.last()

"""The layers that every map of a radial network has."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Ints
from gridkeeper.model.maps import Map, MapLayer, map_of
from gridkeeper.model.radial import Device, RadialNetwork
from gridkeeper.model.shapes import shapes_through
from gridkeeper.readers.radial.parts import IS_TRANSFORMER

_MOST_DEVICES_SHOWN = 2000


def with_shapes(network: RadialNetwork, rows: pl.DataFrame) -> pl.DataFrame:
    """Each row with the `shape` of its `section`."""
    assert network.geography is not None
    shapes = network.sections.select("section", shape=network.geography.shapes)
    return rows.join(shapes, on="section", how="left", maintain_order="left")


def feeder_heads(network: RadialNetwork) -> pl.DataFrame:
    """Where work on a whole feeder is marked."""
    assert network.geography is not None
    first = network.sections.sort("place").unique("feeder", keep="first", maintain_order=True)
    points = network.geography.position[first["end"].to_numpy()]
    return first.select("feeder", shape=shapes_through(points))


def radial_map(network: RadialNetwork, risk: list[MapLayer], work: list[MapLayer]) -> Map | None:
    assert network.geography is not None
    devices = _devices(network)
    return map_of(
        network.geography.is_geographic,
        *risk,
        MapLayer("devices", "Devices", devices, "device", None, len(devices) < _MOST_DEVICES_SHOWN),
        MapLayer("flaws", "Flaws in the data", network.survey.flaws, "flaw"),
        *work,
    )


def _devices(network: RadialNetwork) -> pl.DataFrame:
    """Without the fuse that every distribution transformer has."""
    assert network.geography is not None
    position, grid = network.geography.position, network.grid
    sections = network.sections.filter(~IS_TRANSFORMER | (pl.col("head_device") != "fuse"))
    body, end = (sections[name].to_numpy() for name in ("place", "end"))
    kinds = pl.Series([kind.name.lower() if kind else None for kind in Device])
    ties, roots = network.ties, np.flatnonzero(grid.parent < 0)
    found = [
        (sections["section"], kinds.gather(grid.device[body]), body),
        (sections["section"], kinds.gather(grid.device[end]), end),
        (ties["tie"], "open point", grid.ties.ends.max(axis=1, initial=0)),
        (network.sections["from_node"].gather(_first_at(network, roots)), "supply", roots),
    ]
    return pl.concat(
        pl.DataFrame({"name": names, "place": np.asarray(places, int)})
        .with_columns(device=pl.lit(kind))
        .drop_nulls()
        .pipe(lambda rows: rows.with_columns(shape=shapes_through(position[rows["place"]])))
        .drop("place")
        for names, kind, places in found
    )


def _first_at(network: RadialNetwork, roots: Ints) -> Ints:
    """A section that leaves each supply point. Places are numbered depth first."""
    place = network.sections["place"].to_numpy()
    order = np.argsort(place)
    return order[np.searchsorted(place[order], roots + 1)]

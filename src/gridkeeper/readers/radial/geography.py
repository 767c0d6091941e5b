"""Where a radial network's sections are, for its map."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats
from gridkeeper.methods.radial.forest import nearest
from gridkeeper.model.radial import Geography, RadialNetwork
from gridkeeper.model.shapes import could_be_degrees, km_between, shapes_through
from gridkeeper.readers.gis.coordinates import in_degrees
from gridkeeper.readers.radial.converted import Converted

_LEAST_PLACED = 0.1
_FAR_FROM_LENGTHS = 5


def geography_of(
    network: RadialNetwork, model: Converted | None, crs: str | None
) -> Geography | None:
    """None if too few nodes have coordinates."""
    position, parent = network.position, network.grid.parent
    body, end = (network.sections[name].to_numpy() for name in ("place", "end"))
    if position is None or np.isfinite(position[end, 0]).mean() <= _LEAST_PLACED:
        return None
    is_geographic = model.is_geographic if model else None
    if is_geographic is None and crs:
        position, is_geographic = in_degrees(position, crs, "The network"), True
    elif is_geographic is None:
        is_geographic = _are_degrees(position, position[parent[body]], position[end], network)
    is_placed = np.isfinite(position[:, 0])
    placed = np.flatnonzero(is_placed)
    # A node with no coordinates stands where the last before it does, or else the next.
    source = placed[np.searchsorted(placed, nearest(parent, is_placed)).clip(max=len(placed) - 1)]
    position = position[source]
    shapes = shapes_through(position[parent[body]], position[end])
    if model and model.shapes is not None:
        own = model.shapes.gather(network.sections["row"] - 2)
        shapes = pl.select(pl.coalesce(own, shapes)).to_series()
    return Geography(position, shapes.alias("shape"), is_geographic)


def _are_degrees(position: Floats, start: Floats, end: Floats, network: RadialNetwork) -> bool:
    """A drawing's small numbers could pass for degrees, but would not give the lines' lengths."""
    if not could_be_degrees(position):
        return False
    drawn, stated = km_between(start, end), network.sections["length_km"].to_numpy()
    known = (drawn > 0) & (stated > 0)
    if not known.any():
        return False
    return bool(abs(np.log(np.median(drawn[known] / stated[known]))) < np.log(_FAR_FROM_LENGTHS))

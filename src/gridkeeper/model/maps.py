"""What a result shows on a map, and writes for a GIS."""

from dataclasses import dataclass, replace
from typing import Literal

import polars as pl

MAP_FORMAT = 1
MAP_FOLDER = "map"

Look = Literal["risk", "plain", "device", "flaw", "work", "site"]


@dataclass(frozen=True)
class MapLayer:
    name: str
    """That of its file."""
    title: str
    features: pl.DataFrame
    """`shape`, and the details that a click shows. The first of those names the feature."""
    look: Look
    value: str | None = None
    """The column by which a layer of risk is coloured."""
    is_shown: bool = True
    """Whether it is drawn before the reader asks for it."""


@dataclass(frozen=True)
class Map:
    layers: tuple[MapLayer, ...]
    """The lowest first. Each has a feature, and each feature a shape."""
    is_geographic: bool
    """Whether its coordinates are longitudes and latitudes, or only those of a drawing."""


def map_of(is_geographic: bool, *layers: MapLayer) -> Map | None:
    """Leave out whatever has no shape."""
    placed = (replace(layer, features=layer.features.filter(has_shape())) for layer in layers)
    filled = tuple(layer for layer in placed if layer.features.height)
    return Map(filled, is_geographic) if filled else None


def sites_layer(sites: pl.DataFrame) -> MapLayer:
    """Where a study's actions are, for a programme. With no `action`, it is all on that `asset`."""
    return MapLayer("actions", "Proposed work", sites, "site")


def has_shape() -> pl.Expr:
    return pl.col("shape").list.len() > 0

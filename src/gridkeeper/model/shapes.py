"""Points and lines, as a column of a frame and as flat arrays.

A shape is a list of parts, and a part a list of (x, y) vertices. A point is a part with one vertex.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, Ints

SHAPE: Any = pl.List(pl.List(pl.Array(pl.Float64, 2)))
KM_A_DEGREE = 111.195
_SIDES: tuple[Literal["left", "right"], ...] = ("left", "right")


@dataclass(frozen=True)
class Vertices:
    points: Floats
    part: Ints
    """The part of each vertex, rising from 0 with no gaps."""
    feature: Ints
    """The feature of each part, rising."""
    size: int
    """The number of features, some of which may have no shape."""

    @classmethod
    def of(cls, shapes: pl.Series) -> "Vertices":
        parts = shapes.alias("xy").to_frame().with_row_index("feature").explode("xy").drop_nulls()
        flat = parts.select("xy").with_row_index("part").explode("xy")
        return cls(
            flat["xy"].to_numpy().reshape(-1, 2),
            flat["part"].to_numpy().astype(int),
            parts["feature"].to_numpy().astype(int),
            len(shapes),
        )

    @property
    def starts(self) -> Ints:
        """Each part's first vertex, and lastly the number of vertices."""
        return np.searchsorted(self.part, np.arange(len(self.feature) + 1))

    @property
    def steps(self) -> Ints:
        """The vertices from which a line runs on to the next."""
        return np.flatnonzero(self.part[1:] == self.part[:-1])

    def at(self, points: Floats) -> "Vertices":
        return replace(self, points=points)

    def only(self, parts: Bools) -> "Vertices":
        kept = parts[self.part]
        part = (np.cumsum(parts) - 1)[self.part[kept]]
        return Vertices(self.points[kept], part, self.feature[parts], self.size)

    def shapes(self) -> pl.Series:
        flat = pl.DataFrame({"part": self.part, "shape": _pairs(self.points)})
        parts = flat.set_sorted("part").group_by("part", maintain_order=True).agg("shape")
        whole = parts.group_by(feature=pl.Series(self.feature), maintain_order=True).agg("shape")
        every = pl.DataFrame({"feature": np.arange(self.size)})
        return every.join(whole, on="feature", how="left", maintain_order="left")["shape"]

    def middles(self) -> Floats:
        """A point on each feature, near its middle. NaN for one with no shape."""
        owner = self.feature[self.part]
        first, beyond = (np.searchsorted(owner, np.arange(self.size), side) for side in _SIDES)
        has, middles = beyond > first, np.full((self.size, 2), np.nan)
        low, high = (first + beyond - 1)[has] // 2, (first + beyond)[has] // 2
        high = np.where(self.part[low] == self.part[high], high, low)
        middles[has] = (self.points[low] + self.points[high]) / 2
        return middles


def _pairs(points: Floats) -> pl.Series:
    return pl.Series(points.ravel(), dtype=pl.Float64).reshape((len(points), 2))


def shapes_through(*corners: Floats) -> pl.Series:
    """Points, or straight lines from one array of points to the next. NaN gives no shape."""
    points = np.stack(corners, axis=1)
    known = np.flatnonzero(np.isfinite(points).all(axis=(1, 2)))
    part = np.repeat(np.arange(len(known)), len(corners))
    return Vertices(points[known].reshape(-1, 2), part, known, len(points)).shapes()


def middles_of(shapes: pl.Series) -> pl.Series:
    return shapes_through(Vertices.of(shapes).middles())


def merged(shape: pl.Expr) -> pl.Expr:
    """In a group, all the shapes as one."""
    return shape.explode().drop_nulls()


def could_be_degrees(points: Floats) -> bool:
    known = points[np.isfinite(points).all(axis=1)]
    return bool(len(known) and (np.abs(known) <= (180, 90)).all())


def km_between(start: Floats, end: Floats) -> Floats:
    """Between nearby longitudes and latitudes, to within half a percent."""
    east, north = (end - start).T
    return np.asarray(KM_A_DEGREE * np.hypot(east * np.cos(np.radians(start[:, 1])), north))

"""What lies near what, in metres on a plane."""

import numpy as np
import polars as pl
import shapely
from scipy.spatial import KDTree

from gridkeeper.arrays import Floats, Ints, ratio
from gridkeeper.methods.network.topology import label_components
from gridkeeper.model.shapes import Vertices


class Spans:
    """The straight stretches of some lines, indexed by where they are."""

    def __init__(self, lines: Vertices) -> None:
        self.lines, self.step = lines, lines.steps
        ends = np.stack([lines.points[self.step], lines.points[self.step + 1]], axis=1)
        self._index = shapely.STRtree(np.asarray(shapely.linestrings(ends)))
        lengths = np.zeros(len(lines.points))
        lengths[self.step + 1] = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
        self.along = np.cumsum(lengths)
        """Each vertex's distance along all the lines, laid end to end."""

    def within(self, points: Floats, distance: float) -> pl.DataFrame:
        """A row for each point and each span that comes so near it."""
        return self._feet(points, self._index.query(_points(points), "dwithin", distance))

    def nearest(self, points: Floats, distance: float) -> pl.DataFrame:
        found = self._index.query_nearest(_points(points), distance, all_matches=False)
        return self._feet(points, found)

    def _feet(self, points: Floats, pairs: Ints) -> pl.DataFrame:
        """The nearest place on the span: `x`, `y`, its `vertex` and `part`, and how far `along`."""
        point, vertex = pairs[0], self.step[pairs[1]]
        start = self.lines.points[vertex]
        run = self.lines.points[vertex + 1] - start
        share = ratio(((points[point] - start) * run).sum(axis=1), (run**2).sum(axis=1)).clip(0, 1)
        foot = start + share[:, None] * run
        columns = {
            "point": point,
            "vertex": vertex,
            "part": self.lines.part[vertex],
            "along": self.along[vertex] + share * np.hypot(*run.T),
            "distance": np.hypot(*(points[point] - foot).T),
        }
        return pl.DataFrame(columns | {"x": foot[:, 0], "y": foot[:, 1]})

    def cut(self, feet: pl.DataFrame, tolerance: float) -> tuple[Vertices, Floats]:
        """The lines in pieces, and how far along each piece starts.

        No cut is made within the tolerance of a line's end, or of another cut.
        """
        lines, starts = self.lines, self.lines.starts
        first, last = (pl.Series(self.along[at]) for at in (starts[:-1], starts[1:] - 1))
        along, part = pl.col("along"), pl.col("part")
        cuts = (
            feet.filter(along - pl.lit(first).gather(part) > tolerance)
            .filter(pl.lit(last).gather(part) - along > tolerance)
            .sort(along)
            .filter(along.diff().fill_null(np.inf) > tolerance)
        )
        at = np.repeat(cuts["vertex"].to_numpy() + 1, 2)
        is_start = np.zeros(len(lines.points), bool)
        is_start[starts[:-1]] = True
        is_start = np.insert(is_start, at, np.tile([False, True], cuts.height))
        points = np.insert(lines.points, at, np.repeat(cuts["x", "y"].to_numpy(), 2, 0), axis=0)
        origin = np.insert(lines.part, at, lines.part[at])[is_start]
        begins = np.insert(self.along, at, np.repeat(cuts["along"].to_numpy(), 2))[is_start]
        return Vertices(points, np.cumsum(is_start) - 1, origin, len(lines.feature)), begins


def _points(points: Floats) -> np.ndarray:
    return np.where(np.isfinite(points).all(axis=1), shapely.points(points), None)  # type: ignore[call-overload,no-any-return]


def spots(points: Floats, tolerance: float) -> Ints:
    """A number for each point, which it shares with those within the tolerance of it."""
    known = np.flatnonzero(np.isfinite(points[:, 0]))
    # Thousands of points in one place would make millions of pairs.
    cells = np.round(points[known] / (tolerance / 100))
    _, first, copy_of = np.unique(cells[:, 0] + 1j * cells[:, 1], True, True)
    pairs = known[first][KDTree(points[known[first]]).query_pairs(tolerance, output_type="ndarray")]
    pairs = np.concatenate([pairs.reshape(-1, 2), np.column_stack([known, known[first][copy_of]])])
    return label_components(len(points), *pairs.T)


def nearest_point(points: Floats, among: Floats, distance: float) -> Ints:
    """For each point, the nearest of the others within this distance, or −1."""
    found = np.full(len(points), -1)
    asking, known = (np.flatnonzero(np.isfinite(one[:, 0])) for one in (points, among))
    if len(known):
        nearest = KDTree(among[known]).query(points[asking], distance_upper_bound=distance)[1]
        found[asking] = np.append(known, -1)[nearest]
    return found

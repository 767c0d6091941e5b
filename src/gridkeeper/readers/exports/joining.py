"""A GIS's lines, cut where something meets them, and joined by their node ids or their ends."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, Ints, ratio, totals
from gridkeeper.model.labels import id_keys
from gridkeeper.model.shapes import Vertices
from gridkeeper.readers.exports.tidying import duplicates_of
from gridkeeper.readers.gis.coordinates import Plane
from gridkeeper.readers.gis.nearness import Spans, nearest_point, spots
from gridkeeper.readers.radial.wiring import keys_of
from gridkeeper.settings.exports import ExportSettings

_ON_THE_SPOT_M = 0.05
_NODE_IDS = ("from_node", "to_node")


@dataclass
class Wires:
    """Pieces of line. The start of piece i is the *end* 2i, and its other end 2i + 1."""

    pieces: pl.DataFrame
    node: Ints
    """The node at each end. Putting a device there changes it."""
    point: Floats
    """Where each end is, in metres."""
    heading: Floats
    """The direction in which the piece leaves each end."""
    spot: Ints
    """Ends that touch share a spot, even if they are different nodes."""
    has_id: Bools
    ids: pl.DataFrame
    """The `key` and `name` of each node that has an id. Those nodes come first."""
    size: int
    """The number of nodes."""

    def nodes_called(self, names: pl.Series) -> Ints:
        """−1 for a name that is no node's."""
        index = pl.int_range(self.ids.height, eager=True)
        return keys_of(names).replace_strict(self.ids["key"], index, default=-1).to_numpy().copy()

    def node_names(self) -> pl.Series:
        """Null for a node that has no id."""
        return self.ids["name"].extend_constant(None, self.size - self.ids.height)

    def new_nodes(self, number: int) -> Ints:
        self.size += number
        return np.arange(self.size - number, self.size)

    def degree(self) -> Ints:
        return np.bincount(self.node, minlength=self.size)


def wires_of(
    lines: pl.DataFrame,
    plane: Plane,
    other_ids: pl.Series,
    loose: pl.DataFrame,
    settings: ExportSettings,
) -> tuple[Wires, pl.DataFrame]:
    """Also snap the `loose` points, which have `x`, `y` and `feeder`, to the lines.

    Returns their `end`, null if no line is near, and whether each `is_aside`: on that end's piece,
    and not just on the junction.
    """
    parts, drawn = _parts(lines, plane)
    spans, tolerance = Spans(drawn), settings.tolerance_m
    feeder = parts["feeder"].gather(drawn.feature)

    def snap(points: Floats) -> pl.DataFrame:
        return (
            spans.within(points, settings.snap_m)
            .with_columns(is_stray=_differ(loose["feeder"], feeder))
            .sort("is_stray", "distance", "vertex")
            .unique("point", keep="first", maintain_order=True)
        )

    points = loose["x", "y"].to_numpy(writable=True).reshape(-1, 2)
    snapped = snap(_on_poles(points, snap(points), drawn))
    feet = pl.concat([snapped.drop("is_stray"), _tees(parts, spans, tolerance)])
    cut, begins = spans.cut(feet, tolerance)
    wires = _joined(_pieces(parts, drawn, cut, plane), cut, other_ids, tolerance)

    first = np.searchsorted(cut.feature, snapped["part"].to_numpy())
    last = np.searchsorted(cut.feature, snapped["part"].to_numpy(), "right") - 1
    piece = (np.searchsorted(begins, snapped["along"].to_numpy(), "right") - 1).clip(first, last)
    foot = snapped["x", "y"].to_numpy().reshape(-1, 1, 2)
    away = np.linalg.norm(wires.point.reshape(-1, 2, 2)[piece] - foot, axis=2)
    found = snapped.select(
        "point", end=2 * piece + away.argmin(axis=1), is_aside=away.min(axis=1) > _ON_THE_SPOT_M
    )
    every = pl.DataFrame({"point": np.arange(loose.height)})
    return wires, every.join(found, on="point", how="left", maintain_order="left").drop("point")


def _on_poles(points: Floats, snapped: pl.DataFrame, lines: Vertices) -> Floats:
    """A symbol that is drawn beside a line's end, and not on any line, belongs to that end."""
    tips = _part_tips(lines).reshape(-1, 2)
    aside = snapped.filter(pl.col("distance") > _ON_THE_SPOT_M)
    which = aside["point"].to_numpy()
    tip = tips[nearest_point(points[which], tips, np.inf)]
    is_beside = np.linalg.norm(tip - points[which], axis=1) <= 2 * aside["distance"].to_numpy()
    points[which[is_beside]] = tip[is_beside]
    return points


def without_copies(
    lines: pl.DataFrame, plane: Plane, tolerance: float
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Also returns the copies. They must go first, or a switch would be put on only one of two."""
    drawn = Vertices.of(lines["shape"])
    marks = _line_tips(drawn).swapaxes(0, 1)
    ends = np.sort(spots(plane.metres(marks.reshape(-1, 2)), tolerance).reshape(2, -1), axis=0)
    true_km = pl.Series(totals(drawn.feature, plane.lengths_km(drawn), lines.height))
    ids = [id_keys(pl.col(one)) for one in _NODE_IDS]
    traits = pl.struct(
        "feeder",
        *(pl.Series(name, one) for name, one in zip("ab", ends, strict=True)),
        low=pl.min_horizontal(ids),
        high=pl.max_horizontal(ids),
        km=true_km.round_sig_figs(2),
    )
    marked = lines.with_columns(
        original=pl.col("name").first().over(traits),
        is_copy=~traits.is_first_distinct() & pl.Series(ends[0] != ends[1]),
    )
    copies = marked.with_columns(pl.col("length_km").fill_null(true_km)).filter("is_copy")
    return lines.filter(~marked["is_copy"]), duplicates_of(copies)


def _part_tips(drawn: Vertices) -> Floats:
    """The first vertex of every part, and then the last of every part."""
    starts = drawn.starts
    return np.stack([drawn.points[starts[:-1]], drawn.points[starts[1:] - 1]])


def _line_tips(drawn: Vertices) -> Floats:
    """Each line's first and last vertex, over all its parts. NaN if it has no shape."""
    (first, last), tips = _part_tips(drawn), np.full((drawn.size, 2, 2), np.nan)
    tips[drawn.feature[::-1], 0] = first[::-1]
    tips[drawn.feature, 1] = last
    return tips


def _differ(own: pl.Series, of_part: pl.Series) -> pl.Expr:
    """Whether a point and the part that it is near name different feeders."""
    return (pl.lit(own).gather("point") != pl.lit(of_part).gather("part")).fill_null(False)


def _parts(lines: pl.DataFrame, plane: Plane) -> tuple[pl.DataFrame, Vertices]:
    """The lines, and the parts in which they are drawn, in metres. Each runs from its from_node."""
    drawn = Vertices.of(lines["shape"])
    drawn = drawn.at(plane.metres(drawn.points))
    drawn = drawn.only(np.diff(drawn.starts) > 1)
    turned = pl.Series(_drawn_backward(lines, _line_tips(drawn)))
    one, other = pl.col("from_node"), pl.col("to_node")
    lines = lines.with_columns(
        from_node=pl.when(turned).then(other).otherwise(one),
        to_node=pl.when(turned).then(one).otherwise(other),
    )
    return lines, drawn


def _drawn_backward(lines: pl.DataFrame, tips: Floats) -> Bools:
    """Whether a line's from_node is at its last vertex, judged by its neighbours at both nodes."""
    names = pl.concat([lines["from_node"], lines["to_node"].alias("from_node")]).to_frame("id")
    line = pl.int_range(pl.len()) % lines.height
    first, last = (pl.col("line").first().over("key"), pl.col("line").last().over("key"))
    beside = names.select(key=id_keys(pl.col("id")), line=line).select(
        pl.when(pl.col("key").is_not_null() & (first != last))
        .then(pl.when(first == pl.col("line")).then(last).otherwise(first))
        .otherwise(-1)
    )
    others = np.concatenate([tips, np.full((1, 2, 2), np.nan)])[beside.to_series().to_numpy()]
    others = others.reshape(2, lines.height, 2, 2)

    def misfit(at_from: int) -> Floats:
        own = np.stack([tips[:, at_from], tips[:, 1 - at_from]])[:, :, None]
        return np.asarray(np.nansum(np.linalg.norm(others - own, axis=3).min(axis=2), axis=0))

    return misfit(1) < misfit(0)


def _tees(lines: pl.DataFrame, spans: Spans, tolerance: float) -> pl.DataFrame:
    """Where a line with no node id ends on the side of another."""
    drawn = spans.lines
    own = np.tile(np.arange(len(drawn.feature)), 2)
    points = _part_tips(drawn).reshape(-1, 2)
    ids = pl.concat([lines[one].alias("id").gather(drawn.feature) for one in _NODE_IDS])
    spot = spots(points, tolerance)
    is_free = pl.lit(pl.Series(np.bincount(spot)[spot] == 1)).gather("point")
    points = np.where(ids.is_null().to_numpy()[:, None], points, np.nan)
    feeder = lines["feeder"].gather(drawn.feature)
    return spans.within(points, tolerance).filter(
        pl.col("part") != pl.lit(pl.Series(own)).gather("point"),
        is_free | ~_differ(feeder.gather(own), feeder),
    )


def _pieces(lines: pl.DataFrame, drawn: Vertices, cut: Vertices, plane: Plane) -> pl.DataFrame:
    """A row for each piece, and then one for each line that has no shape."""
    line, size = drawn.feature[cut.feature], len(cut.feature)
    shapes = Vertices(plane.degrees(cut.points), cut.part, np.arange(size), size)
    true_km = plane.lengths_km(shapes)
    siblings = totals(line, None, lines.height)[line]
    share = ratio(true_km, totals(line, true_km, lines.height)[line], 1.0)
    turn = pl.Series(np.arange(size) - np.searchsorted(line, line) + 1)
    stated, name = pl.col("length_km"), pl.col("name")
    pieces = lines[line].with_columns(
        name=pl.when(turn > 1).then(pl.format("{} part {}", name, turn)).otherwise(name),
        from_node=pl.when(turn == 1).then("from_node"),
        to_node=pl.when(turn == siblings).then("to_node"),
        is_open=pl.col("is_open") & (turn == 1),
        length_km=pl.when(stated > 0).then(stated * share).otherwise(true_km),
        true_km=true_km,
        line=line,
        shape=shapes.shapes(),
    )
    undrawn = lines.filter(totals(line, None, lines.height) == 0)
    return pl.concat([pieces, undrawn], how="diagonal_relaxed")


def _joined(pieces: pl.DataFrame, cut: Vertices, other_ids: pl.Series, tolerance: float) -> Wires:
    starts, drawn = cut.starts, 2 * len(cut.feature)
    tips = np.column_stack([starts[:-1], starts[1:] - 1]).ravel()
    point, heading = np.full((2, 2 * pieces.height, 2), np.nan)
    point[:drawn] = cut.points[tips]
    heading[:drawn] = cut.points[tips + np.tile([1, -1], drawn // 2)] - cut.points[tips]
    spot = spots(point, tolerance)

    piece = np.arange(2 * pieces.height) // 2
    names = pl.concat([pieces[one].alias("name") for one in _NODE_IDS])
    names = names.gather(piece + pieces.height * (np.arange(len(piece)) % 2))
    ids = (
        pl.concat([names, other_ids.alias("name")])
        .drop_nulls()
        .to_frame()
        .with_columns(key=id_keys(pl.col("name")))
        .unique("key", keep="first", maintain_order=True)
    )
    wires = Wires(pieces, spot, point, heading, spot, names.is_not_null().to_numpy(), ids, 0)
    # Lines of two feeders may share a pole.
    feeder = pieces["feeder"].rank("dense").fill_null(0).to_numpy().astype(int)[piece]
    by_place = np.unique(spot * (feeder.max() + 1) + feeder, return_inverse=True)[1]
    wires.node = np.where(wires.has_id, wires.nodes_called(names), ids.height + by_place)
    _keep_lines_whole(wires)
    wires.size = max(ids.height, int(wires.node.max()) + 1)
    return wires


def _keep_lines_whole(wires: Wires) -> None:
    """A line with both its ids conducts from one to the other, however its parts are drawn."""
    has_ids = pl.all_horizontal(pl.col(*_NODE_IDS).is_not_null().any().over("line"))
    goes_on = has_ids & (pl.col("line") == pl.col("line").shift(-1))
    piece = wires.pieces.select(goes_on.fill_null(False).arg_true()).to_series().to_numpy()
    joints = wires.node.max() + 1 + np.arange(len(piece))
    wires.node[2 * piece + 1] = wires.node[2 * piece + 2] = joints

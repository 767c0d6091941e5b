"""A GIS's customers and their load, each at a transformer, a node or the end of a line."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints, totals
from gridkeeper.model.shapes import Vertices
from gridkeeper.model.units import HOURS_A_YEAR
from gridkeeper.readers.exports.export import LOADS
from gridkeeper.readers.exports.joining import Wires
from gridkeeper.readers.gis.coordinates import Plane
from gridkeeper.readers.gis.nearness import Spans, nearest_point
from gridkeeper.readers.radial.wiring import keys_of
from gridkeeper.settings.exports import ExportSettings

_CONNECTION = ("unit", "at_node", "end")
"""A transformer's row, a node, or an end of a piece of line. Each is −1 where it does not apply."""


def loads_of(
    customers: pl.DataFrame,
    units: pl.DataFrame,
    wires: Wires,
    plane: Plane,
    settings: ExportSettings,
) -> pl.DataFrame:
    """A transformer's own figures count as far as its listed customers fall short of them."""
    served, load_factor = pl.col("customers"), settings.load_factor
    own = _with_power(units, load_factor).with_columns(
        unit=pl.int_range(pl.len()), at_node=-1, end=-1
    )
    if customers.is_empty():
        return own.with_columns(served.fill_null(0 if own["customers"].count() else 1))
    connected = _connected(customers, units, wires, plane, settings.service_m)
    listed = _with_power(connected, load_factor).with_columns(served.fill_null(1))
    on_units = listed.filter(pl.col("unit") >= 0)

    def shortfall(name: str) -> pl.Expr:
        covered = totals(
            on_units["unit"].to_numpy(), on_units[name].fill_null(0).to_numpy(), len(own)
        )
        return (pl.col(name) - pl.Series(covered)).clip(0)

    rest = own.with_columns(
        shortfall("customers").fill_null(0), shortfall("average_mw"), shortfall("peak_mw")
    ).filter((served > 0) | (pl.col("peak_mw") > 0))
    kept = [*(name for name in LOADS if name != "node"), *_CONNECTION]
    return pl.concat([listed.select(kept), rest.select(kept)], how="vertical_relaxed")


def nodes_of(loads: pl.DataFrame, wires: Wires, of_unit: Ints) -> Ints:
    """−1 for a load with no connection."""
    unit, node, end = (loads[one].to_numpy() for one in _CONNECTION)
    elsewhere = np.where(node >= 0, node, np.append(wires.node, -1)[end])
    return np.where(unit >= 0, np.append(of_unit, -1)[unit], elsewhere)


def _with_power(loads: pl.DataFrame, load_factor: float) -> pl.DataFrame:
    average = pl.coalesce(
        "average_mw",
        pl.col("annual_kwh").clip(0) / HOURS_A_YEAR / 1000,
        pl.col("peak_mw") * load_factor,
    )
    return loads.with_columns(
        average_mw=average, peak_mw=pl.coalesce("peak_mw", average / load_factor)
    )


def _connected(
    customers: pl.DataFrame, units: pl.DataFrame, wires: Wires, plane: Plane, reach: float
) -> pl.DataFrame:
    keys = keys_of(units["name"]).to_frame("key").with_row_index().unique("key", keep="first")
    named = keys_of(customers["transformer"]).replace_strict(
        keys["key"], keys["index"].cast(int), default=-1
    )
    unit, node = named.to_numpy(), wires.nodes_called(customers["node"])
    points = np.where(((unit < 0) & (node < 0))[:, None], customers["x", "y"].to_numpy(), np.nan)
    nearest = nearest_point(points, units["x", "y"].to_numpy().reshape(-1, 2), reach)
    unit = np.where(unit < 0, nearest, unit)
    end = _nearest_ends(wires, plane, np.where(unit[:, None] < 0, points, np.nan), reach)
    unit_name = units["name"].extend_constant(None, 1).gather(unit)
    line_name = wires.pieces["name"].extend_constant(None, 1).gather(end // 2)
    own = pl.when(pl.Series(node) >= 0).then("node")
    name = pl.coalesce(unit_name, own, line_name, "transformer", "node", pl.lit("(no id)"))
    return customers.with_columns(unit=unit, at_node=node, end=end, name=name)


def _nearest_ends(wires: Wires, plane: Plane, points: Floats, reach: float) -> Ints:
    """The nearer end of the line that is nearest to each point, or −1."""
    end = np.full(len(points), -1)
    if np.isfinite(points).any():
        lines = Vertices.of(wires.pieces["shape"])
        near = Spans(lines.at(plane.metres(lines.points))).nearest(points, reach)
        piece, point = lines.feature[near["part"].to_numpy()], near["point"].to_numpy()
        away = np.linalg.norm(wires.point.reshape(-1, 2, 2)[piece] - points[point, None], axis=2)
        end[point] = 2 * piece + away.argmin(axis=1)
    return end


def on_their_own_transformers(customers: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """A customer at a transformer's node is fed through it."""
    at_nodes = units.drop_nulls("node").unique("node", keep="first")
    own = pl.col("node").replace_strict(at_nodes["node"], at_nodes["name"], default=None)
    return customers.with_columns(transformer=pl.coalesce("transformer", own))

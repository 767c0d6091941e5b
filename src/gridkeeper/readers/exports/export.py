"""A network as its file has it: links in no set direction, with whatever flaws."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints, totals
from gridkeeper.errors import InputError
from gridkeeper.model.labels import id_keys
from gridkeeper.model.shapes import SHAPE, Vertices, shapes_through
from gridkeeper.model.source import Source
from gridkeeper.model.survey import FLAWS
from gridkeeper.problems import Problem
from gridkeeper.readers.gis.coordinates import Plane
from gridkeeper.readers.radial.wiring import keys_of
from gridkeeper.wording import quote, suggestion

RECORDED = ("recorded_interruptions", "recorded_outage_h")
LINKS = pl.Schema(
    {
        **dict.fromkeys(("name", "equipment", "feeder"), pl.String),
        **dict.fromkeys(("a", "b", "device"), pl.Int64),
        **dict.fromkeys(("is_open", "is_line", "remote"), pl.Boolean),
        **dict.fromkeys(("length_km", "rating_mw", "rating_a", "voltage_kv", "phases"), pl.Float64),
        "shape": SHAPE,
    }
)
LOADS = pl.Schema(
    {
        **dict.fromkeys(("name", "sector", "feeder"), pl.String),
        "node": pl.Int64,
        **dict.fromkeys(("customers", "average_mw", "peak_mw", *RECORDED), pl.Float64),
        "shape": SHAPE,
    }
)
SUPPLIES = pl.Schema(
    {
        "node": pl.Int64,
        "feeder": pl.String,
        **dict.fromkeys(("voltage_kv", "capacity_mw"), pl.Float64),
        "is_head": pl.Boolean,
    }
)
"""A feeder's head supplies it only if no true source reaches it."""
_UNLESS_STATED = {
    "device": 0,
    "length_km": 0.0,
    **dict.fromkeys(("is_open", "is_line", "remote", "is_head"), False),
}


@dataclass(frozen=True)
class Export:
    sources: tuple[Source, ...]
    links: pl.DataFrame
    loads: pl.DataFrame
    """A load whose node is null has no connection."""
    supplies: pl.DataFrame
    node_names: pl.Series
    position: Floats
    """x and y of each node, NaN where unknown."""
    is_geographic: bool | None
    """Whether the coordinates are degrees, or None if the file does not say."""
    warnings: tuple[Problem, ...] = ()
    flaws: pl.DataFrame = field(default_factory=FLAWS.to_frame)
    retired: tuple[float, float] = (0.0, 0.0)
    """The km of line and the customers that the file has as not in service."""
    plane: Plane | None = None
    """For measuring the gaps in a GIS."""
    kinds: dict[str, str] = field(default_factory=dict)
    """Whether each of the file's own kinds of equipment is a line or a cable."""
    by_geometry: bool = False
    """Whether its lines were joined where they touch, which may make loops that are not real."""


def conformed(schema: pl.Schema, *frames: pl.DataFrame) -> pl.DataFrame:
    """The frames as one, with just these columns."""
    own = (
        frame.select(pl.col(name).cast(schema[name]) for name in schema if name in frame)
        for frame in frames
    )
    whole = pl.concat([schema.to_frame(), *own], how="diagonal")
    return whole.with_columns(
        pl.col(name).fill_null(value) for name, value in _UNLESS_STATED.items() if name in schema
    )


def ends_of(links: pl.DataFrame) -> Ints:
    return links.select("a", "b").to_numpy(writable=True).reshape(-1, 2).astype(int)


def distinct(names: pl.Series) -> pl.Series:
    """A name that is already taken gets a number, as in 12 (2)."""
    name = pl.col("name")
    frame = names.alias("name").to_frame()
    while frame.select(id_keys(name).is_duplicated().any()).item():
        turn = pl.int_range(1, pl.len() + 1).over(id_keys(name))
        frame = frame.select(
            name=pl.when(turn > 1).then(pl.format("{} ({})", name, turn)).otherwise(name)
        )
    return frame["name"]


def stated_supplies(names: Sequence[str], node_names: pl.Series, links: pl.DataFrame) -> Ints:
    """The nodes that the user names. A line or a switch stands for its free end."""
    ends, nodes = ends_of(links), []
    degree = totals(ends.ravel(), None, len(node_names))
    node_keys, link_keys = keys_of(node_names), keys_of(links["name"])
    for name, key in zip(names, keys_of(pl.Series(names)), strict=True):
        node, link = node_keys.index_of(key), link_keys.index_of(key)
        free = [] if link is None else [end for end in ends[link] if degree[end] == 1]
        if node is None and not free:
            hint = suggestion(name, [*node_names.drop_nulls()[:10_000], *links["name"][:10_000]])
            text = (
                f"supply_points: {quote(name)} is not a node, nor a line or a switch with a free "
                f"end.{hint * (link is None)}"
            )
            raise InputError(Problem("unknown_name", text, setting="supply_points", value=name))
        nodes.append(free[0] if node is None else node)
    return np.array(nodes, int)


class Nodes:
    """Numbers a model's nodes as they are met."""

    def __init__(self) -> None:
        self._numbers: dict[object, int] = {}
        self.names: list[str] = []
        self.points: dict[int, tuple[float, float]] = {}

    def number(self, key: object, name: str) -> int:
        if key not in self._numbers:
            self._numbers[key] = len(self.names)
            self.names.append(name)
        return self._numbers[key]

    def known(self, key: object) -> int | None:
        return self._numbers.get(key)

    def position(self) -> Floats:
        position = np.full((len(self.names), 2), np.nan)
        position[[*self.points]] = np.array([*self.points.values()]).reshape(-1, 2)
        return position


def model_export(
    source: Source,
    nodes: Nodes,
    rows: tuple[list[dict[str, object]], ...],
    supply_points: Sequence[str],
    warnings: Sequence[Problem],
) -> Export:
    """`rows` are those of the links, the loads and the supplies. A link may have a `route`."""
    schemas = (pl.Schema({**LINKS, "route": pl.List(pl.Float64)}), LOADS, SUPPLIES)
    links, loads, supplies = (
        conformed(schema, pl.DataFrame(some, {k: v for k, v in schema.items() if k != "shape"}))
        for schema, some in zip(schemas, rows, strict=True)
    )
    names, position = pl.Series(nodes.names, dtype=pl.String), nodes.position()
    if supply_points:
        stated = pl.DataFrame({"node": stated_supplies(supply_points, names, links)})
        supplies = conformed(SUPPLIES, stated.join(supplies, on="node", how="left"))
    straight = shapes_through(*position[ends_of(links).T])
    shape = pl.coalesce(shapes_along(links["route"]), straight)
    links = links.with_columns(shape=shape).drop("route")
    return Export((source,), links, loads, supplies, names, position, None, (*warnings,))


def shapes_along(routes: pl.Series) -> pl.Series:
    """Each route is a flat list of x, y, x, y and so on."""
    sizes = routes.list.len().fill_null(0).to_numpy() // 2
    points = routes.explode().drop_nulls().to_numpy().reshape(-1, 2)
    feature = np.flatnonzero(sizes)
    part = np.repeat(np.arange(len(feature)), sizes[feature])
    return Vertices(points, part, feature, len(routes)).shapes()

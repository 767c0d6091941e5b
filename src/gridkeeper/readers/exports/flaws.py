"""The flaws that tracing finds in an exported network, each with its place."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Ints, totals
from gridkeeper.model.shapes import Vertices, merged, shapes_through
from gridkeeper.model.survey import flaws_of
from gridkeeper.readers.exports.export import Export
from gridkeeper.readers.exports.tracing import Trace
from gridkeeper.wording import listing

_LOOPS_TRACED = 500
_WIDEST_GAP_M = 50
_GROUP = (
    pl.col("name", "feeder").drop_nulls().first(),
    pl.col("length_km").sum(),
    merged(pl.col("shape")),
)


def loops(trace: Trace, are_opened: bool, tolerance_km: float) -> Iterator[pl.DataFrame]:
    links, (length, matters) = trace.links, trace.loops
    rows = links[trace.closing].with_columns(
        length_km=length, feeder=trace.feeder.gather(trace.ends[trace.closing, 0])
    )
    note = "It has no switch in it, or lies within a station. So it was opened here, at no cost."
    yield flaws_of(rows.filter(~matters & (length > 2 * tolerance_km)), "harmless loop", note)
    outcome = "It was opened here, as a guess." if are_opened else "Its feeders were left out."
    rows, closing = rows.filter(matters), trace.closing[matters]
    for at, link in enumerate(closing[:_LOOPS_TRACED]):
        ring = links[trace.round_loop(link)]
        switches = ring.filter(pl.col("device") > 0)["name"].reverse()
        choice = f"Its switches are {listing(switches, 12)}." if len(switches) else ""
        whole = rows[at].with_columns(shape=ring.select(merged(pl.col("shape")).implode())["shape"])
        yield flaws_of(whole, "loop", f"{outcome} {choice or 'It joins two supplies.'}")
    yield flaws_of(rows[_LOOPS_TRACED:], "loop", outcome)


def islands(
    trace: Trace, export: Export, loads: pl.DataFrame, is_cut_off: Bools
) -> Iterator[pl.DataFrame]:
    """`is_cut_off` tells the nodes that should have a supply, and have none."""
    links, connected = trace.links, loads.drop_nulls("node")
    served = totals(
        trace.island[connected["node"].to_numpy()],
        connected["customers"].to_numpy(),
        len(trace.island),
    )
    members = links.with_columns(island=trace.island[trace.ends[:, 0]])
    found = (
        members.filter(is_cut_off[trace.ends[:, 0]], ~pl.col("is_open"))
        .group_by("island", maintain_order=True)
        .agg(*_GROUP)
    )
    found = found.with_columns(customers=served[found["island"].to_numpy()])
    yield flaws_of(
        found.sort("customers", "length_km", descending=True, maintain_order=True),
        "island",
        "No closed path joins it to a supply, so it was left out.",
    )
    if export.plane and found.height:
        yield _gaps(trace, export, found, np.flatnonzero(is_cut_off))


def _gaps(trace: Trace, export: Export, islands: pl.DataFrame, nodes: Ints) -> pl.DataFrame:
    """Where each island comes nearest to a line that has a supply."""
    from gridkeeper.readers.gis.nearness import Spans  # it needs the extra

    assert export.plane is not None
    live = trace.links.filter("is_line", trace.is_fed[trace.ends[:, 0]])
    lines, points = Vertices.of(live["shape"]), export.plane.metres(export.position[nodes])
    near = (
        Spans(lines.at(export.plane.metres(lines.points)))
        .nearest(points, _WIDEST_GAP_M)
        .with_columns(island=pl.lit(pl.Series(trace.island[nodes])).gather("point"))
        .sort("distance", maintain_order=True)
        .unique("island", keep="first", maintain_order=True)
    )
    across = shapes_through(
        export.position[nodes[near["point"].to_numpy()]],
        export.plane.degrees(near["x", "y"].to_numpy()),
    )
    other = live["name"].gather(lines.feature[near["part"].to_numpy()])
    gaps = near.select("island", "distance", shape=across, other=other).join(
        islands.select("island", "name", "feeder", "customers"), on="island", maintain_order="left"
    )
    note = pl.format(
        "This island comes within {} m of {}, which has a supply. Join them if they should meet.",
        pl.col("distance").round(1),
        "other",
    )
    return flaws_of(gaps, "gap", note)


def customers_without_supply(loads: pl.DataFrame) -> pl.DataFrame:
    grouped = loads.group_by("name", is_lost=pl.col("node").is_null(), maintain_order=True).agg(
        pl.col("feeder", "shape").drop_nulls().first(), pl.col("customers").sum()
    )
    note = (
        pl.when("is_lost")
        .then(pl.lit("Their transformer, node or place is not on the network."))
        .otherwise(pl.lit("They are on an island."))
    )
    return flaws_of(grouped, "customers without supply", note)


def misnamed(trace: Trace) -> pl.DataFrame:
    lines = trace.links.with_columns(traced=trace.feeder.gather(trace.ends[:, 1])).filter(
        "is_line", trace.in_tree & trace.is_fed[trace.ends[:, 1]]
    )
    groups = (
        lines.filter(pl.col("feeder") != pl.col("traced"))
        .group_by("traced", stated="feeder", maintain_order=True)
        .agg(*_GROUP)
    )
    note = pl.format(
        "These lines are supplied from {}, and count with it. Check the open points.", "traced"
    )
    return flaws_of(groups, "wrong feeder", note)

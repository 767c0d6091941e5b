"""An exported network as the tables of a graph, in which every open switch can be closed."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from gridkeeper.methods.network.topology import label_components
from gridkeeper.model.source import Source
from gridkeeper.model.survey import Survey
from gridkeeper.model.units import HOURS_A_YEAR
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.readers.exports.export import Export, distinct
from gridkeeper.readers.exports.sound_part import SoundPart
from gridkeeper.readers.exports.survey import cautions
from gridkeeper.readers.radial.typical import typical_rates
from gridkeeper.settings.exports import ExportSettings


@dataclass(frozen=True)
class ExportedGraph:
    tables: dict[str, pl.DataFrame]
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]
    survey: Survey
    shapes: pl.DataFrame
    """Each link's `part` and `shape`."""
    is_geographic: bool


def exported_graph(
    export: Export, settings: ExportSettings, link_reliability: float | None
) -> ExportedGraph:
    """A line or a transformer is out for its typical rate × its time to repair."""
    part = SoundPart.of(export, replace(settings, open_loops=True))
    trace, names = part.trace, part.names
    start, end = trace.ends.T
    whole = ~(part.is_cut_off[start] | part.is_cut_off[end])
    island = label_components(len(trace.island), start[whole], end[whole])
    supplied = np.isin(island, island[trace.supplies["node"].to_numpy()])
    rates = typical_rates(export.kinds)
    hours = pl.col("repair_h") * (
        pl.col("failures_per_km_year") * pl.col("length_km") + pl.col("failures_per_year")
    )
    out = hours / (hours + HOURS_A_YEAR)
    if link_reliability is not None:
        out = pl.when(hours > 0).then(1 - link_reliability)
    links = (
        trace.links.with_columns(from_node=names.gather(start), to_node=names.gather(end))
        .filter(supplied[start] & supplied[end] & (start != end))
        .join(rates, on="equipment", how="left", maintain_order="left")
    )
    # The grid above the substations joins them.
    grid = pl.DataFrame({"from_node": names.gather(trace.supplies["node"])}).filter(
        pl.col("from_node").is_in(
            pl.concat([links["from_node"], links["to_node"].alias("from_node")]).implode()
        )
    )
    joins = grid[1:].with_columns(to_node=pl.lit(grid["from_node"][0]), unreliability=0.0)
    own = links.select("from_node", "to_node", unreliability=out.fill_null(0), link="name")
    every = pl.concat([own, joins.with_columns(link=pl.format("grid to {}", "from_node"))])
    loads = part.load_points().with_columns(
        size=pl.col("^average_mw$") if export.loads["average_mw"].sum() else "customers"
    )
    tables = {
        "links": every.with_columns(link=distinct(every["link"])),
        "sources": grid[:1].select(node="from_node", source=pl.lit("the grid"), unreliability=0.0),
        "loads": loads.group_by("node", maintain_order=True).agg(
            load=pl.first("load_point"), load_mw=pl.sum("size")
        ),
    }
    is_loop = pl.col("flaw").is_in(["loop", "harmless loop", "wrong feeder"])
    survey = replace(part.survey, flaws=part.survey.flaws.filter(~is_loop))
    text = "The links' reliabilities are placeholders, from typical failure rates and repair times."
    typical = Problem(PLACEHOLDER, text, "To give every line the same, use {link_reliability}.")
    warnings = [*export.warnings, *cautions(survey, export.sources[0].name)]
    return ExportedGraph(
        tables,
        export.sources,
        (*warnings, *[typical] * (link_reliability is None)),
        survey,
        links.select(part="name", shape="shape"),
        bool(export.is_geographic),
    )

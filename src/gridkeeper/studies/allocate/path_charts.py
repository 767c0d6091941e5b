"""The charts of the paths, and the sentence that says which paths are listed."""

from typing import Any

import polars as pl

from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREY, ORANGE, axis
from gridkeeper.reports.page import Chart
from gridkeeper.studies.allocate.path_tables import PATHS_OF_A_PAIR
from gridkeeper.studies.allocate.study import AllocationResult
from gridkeeper.wording import count

_PAIRS_SHOWN = 10
"""As many as a menu has room for."""
_HEIGHT = 440
_NEARLY_PERFECT = 0.95
"""Bars of reliabilities above this look alike, so their complements are drawn."""


def coverage(result: AllocationResult) -> str:
    if result.all_paths_listed:
        return "Every path from a source to a load is listed."
    graph = result._named.graph
    pairs = count(len(graph.source_node) * len(graph.load_node), "source–load pair")
    if result.paths.is_empty():
        return f"With {pairs}, there are too many to list their paths."
    return (
        f"There are too many paths to list them all. Up to {PATHS_OF_A_PAIR} of the most reliable "
        f"are listed for each of the weakest {result.pair_paths.height} of {pairs}."
    )


def paths(result: AllocationResult) -> Chart | None:
    best = result.paths.filter(pl.col("path") <= PATHS_OF_A_PAIR)
    by_pair = best.partition_by("source", "load", maintain_order=True)[:_PAIRS_SHOWN]
    if not by_pair:
        return None
    complement = all((rows["reliability_before"] > _NEARLY_PERFECT).all() for rows in by_pair)
    views: dict[str, list[dict[str, Any]]] = {}
    for rows in by_pair:
        name = f"{rows['source'][0]} → {rows['load'][0]}"
        while name in views:  # names that hold an arrow may join alike
            name += " "
        views[name] = _path_bars(rows, complement)
    x = axis(f"{'Unreliability' if complement else 'Reliability'} of the path")
    figure = charts.one_at_a_time(views, x, _names_axis(), barmode="group", showlegend=True)
    caption = f"Up to {PATHS_OF_A_PAIR} of a pair's most reliable paths, by their nodes. "
    caption += (
        f"The menu has the weakest {len(views)} pairs."
        if len(views) > 1
        else f"The pair is {next(iter(views))}."
    )
    return Chart("Paths from source to load", caption, figure, height=_HEIGHT)


def _path_bars(rows: pl.DataFrame, complement: bool) -> list[dict[str, Any]]:
    names = charts.labels(f"#{n}  {nodes}" for n, nodes in rows["path", "nodes"].rows())
    hover = {
        "hovertext": [charts.escaped(parts) for parts in rows["parts"]],
        "hovertemplate": "%{x:.8~r}<br>%{hovertext}",
    }
    return [
        charts.bars(
            name, 1 - values if complement else values, names, colour, orientation="h", **hover
        )
        for name, values, colour in (
            ("Before", rows["reliability_before"], GREY),
            ("After", rows["reliability_after"], BLUE),
        )
    ]


def combinations(result: AllocationResult) -> Chart | None:
    top = result.pair_paths.head(_PAIRS_SHOWN)
    names = charts.labels(top["source"] + " → " + top["load"])
    # Each state has its own line of the row, so that equal values do not hide each other.
    traces = [
        charts.line(
            f"{name} {state}",
            top[f"{column}_{state}"],
            names,
            colour,
            mode="markers",
            marker={"color": colour, "size": size, "symbol": shape + filling},
            orientation="h",
            offsetgroup=state,
        )
        for state, filling in (("before", "-open"), ("after", ""))
        for name, column, colour, shape, size in (
            ("Exact", "exact", BLUE, "circle", 11),
            ("Combined", "combined", ORANGE, "diamond", 8),
        )
        if top[f"{column}_{state}"].count()
    ]
    if not traces:
        return None
    # Plotly starts grouped markers at 0, which would crowd reliabilities that are close to 1.
    values = [value for trace in traces for value in trace["x"]]
    margin = 0.06 * (max(values) - min(values)) or 0.01
    x = axis("Reliability of the pair", range=[min(values) - margin, max(values) + margin])
    figure = charts.figure(traces, x, _names_axis(), scattermode="group", scattergap=0.4)
    caption = (
        "Combining paths as if they were independent overstates reliability where they share parts."
    )
    if not top["all_paths_listed"].all():
        caption += " Only the listed paths are combined, so the result may also be too low."
    if top.height < result.pair_paths.height:
        caption += f" These are the weakest {top.height} pairs."
    return Chart("Paths combined, beside the exact value", caption, figure, height=_HEIGHT)


def _names_axis() -> dict[str, Any]:
    return axis(type="category", autorange="reversed", dtick=1)

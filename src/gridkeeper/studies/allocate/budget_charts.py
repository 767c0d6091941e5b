"""The charts against the budget: of the whole network, of each part, and of each pair."""

from typing import Any

import polars as pl

from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREEN, ORANGE, PALE, PURPLE, axis
from gridkeeper.reports.page import Chart
from gridkeeper.studies.allocate.study import AllocationResult
from gridkeeper.studies.allocate.wording import MEASURES, METHODS
from gridkeeper.wording import count

_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, "#a3201f", "#3aa6b9", "#c9a400", "#d16ba5", "#52606d")
"""One for each part or pair that is named. More could not be told apart."""
_TINY = 1e-4
"""Beside 1, an unreliability below this is lost to rounding."""


def curve(result: AllocationResult) -> Chart:
    column, y = _vertical(result.unreliability_before)
    methods = result.budgets.partition_by("method", maintain_order=True)
    traces = [
        _line(rows["method"][0].capitalize(), rows["budget"], rows[column], colour, dash)
        # The dots let both show where they agree.
        for rows, colour, dash in zip(methods, (BLUE, ORANGE), ("solid", "dot"), strict=True)
    ]
    return Chart(
        f"{column.capitalize()} against budget",
        f"Reliability is measured as {MEASURES[result.measure]}.",
        _against_budget(result, traces, y),
    )


def pair_curves(result: AllocationResult) -> Chart | None:
    by_pair = result.budget_pairs.partition_by("source", "load", maintain_order=True)
    shown = by_pair[: len(_COLOURS)]
    if not shown:
        return None
    column, y = _vertical(shown[0]["unreliability"][0])
    names = charts.labels(f"{rows['source'][0]} → {rows['load'][0]}" for rows in shown)
    traces = [
        _line(name, rows["budget"], rows[column], colour)
        for name, rows, colour in zip(names, shown, _COLOURS, strict=False)
    ]
    which = (
        "Each source–load pair"
        if len(shown) == result.pairs.height
        else f"The weakest {len(shown)} of {count(result.pairs.height, 'source–load pair')}"
    )
    by_index = ", by the path index" if result.measure == "path-index" else ""
    return Chart(
        "Pairs against budget",
        f"{which}{by_index}, as {METHODS[result.method]} spends more.",
        _against_budget(result, traces, y, showlegend=True),
    )


def part_curves(result: AllocationResult) -> list[Chart]:
    """A chart for each method. A part has the same colour in both."""
    table = result.budget_parts
    funded = table.group_by("part", "kind", maintain_order=True).agg(pl.col("spent", "gain").sum())
    named = funded.sort("spent", "gain", descending=True, maintain_order=True).head(len(_COLOURS))
    rest = funded.height - named.height
    caption = "What each budget spends on each part. The menu also shows the reliability gained."
    if rest:
        caption += f" The {named.height} parts on which most is spent are named."
    return [
        Chart(
            f"Parts against budget: {method}",
            caption,
            _parts_figure(result, table.filter(method=method), named, rest),
            height=440,
        )
        for method in table["method"].unique(maintain_order=True)
    ]


def _parts_figure(
    result: AllocationResult, rows: pl.DataFrame, named: pl.DataFrame, rest: int
) -> dict[str, Any]:
    spent, gained = [], []
    for name, (part, kind), colour in zip(
        charts.labels(named["part"]), named["part", "kind"].rows(), _COLOURS, strict=False
    ):
        own = rows.filter(part=part, kind=kind)
        if (own["spent"] + own["gain"] > 0).any():  # else only the other method funds it
            spent.append(charts.bars(name, own["budget"], own["spent"], colour))
            gained.append(_line(name, own["budget"], own["gain"], colour))
    if rest:
        others = rows.join(named, on=("part", "kind"), how="anti")
        total = others.group_by("budget").agg(pl.col("spent").sum()).sort("budget")
        spent.append(charts.bars(count(rest, "other part"), total["budget"], total["spent"], PALE))
    # Plotly would fit the bars to the narrowest gap, and the last budget may be close to another.
    budgets = rows["budget"].unique().sort()
    width = 0.7 * budgets[1] if len(budgets) > 1 else None
    views = {"Spending": [bars | {"width": width} for bars in spent], "Reliability gained": gained}
    titles = f"Spent, {result.currency}".strip(", "), "Rise in the part's reliability"
    figure = charts.one_at_a_time(
        views, _budget_axis(result), axis(titles[0]), barmode="stack", showlegend=True
    )
    for button, title in zip(figure["layout"]["updatemenus"][0]["buttons"], titles, strict=True):
        shown = {"visible": button["args"][1]}
        button |= {"method": "update", "args": [shown, {"yaxis.title.text": charts.escaped(title)}]}
    return figure


def _vertical(unreliability: float) -> tuple[str, dict[str, Any]]:
    if unreliability < _TINY:
        return "unreliability", axis("Unreliability", exponentformat="power")
    return "reliability", axis("Reliability")


def _line(
    name: str, x: pl.Series, y: pl.Series, colour: str, dash: str = "solid"
) -> dict[str, Any]:
    return charts.line(
        name, x, y, colour, mode="lines+markers", line={"color": colour, "dash": dash}
    )


def _budget_axis(result: AllocationResult) -> dict[str, Any]:
    return axis(f"Budget, {result.currency}".strip(", "))


def _against_budget(
    result: AllocationResult, traces: list[dict[str, Any]], y: dict[str, Any], **more: Any
) -> dict[str, Any]:
    own = result.spent if result.budget is None else result.budget
    return charts.marked(charts.figure(traces, _budget_axis(result), y, **more), {"This plan": own})

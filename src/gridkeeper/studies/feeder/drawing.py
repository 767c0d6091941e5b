"""The one-line diagram of a radial network, with each section coloured by a value."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints
from gridkeeper.methods.network.drawing import one_line_positions
from gridkeeper.model.radial import Device, RadialNetwork
from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREEN, LogScale, axis
from gridkeeper.reports.page import amount

MAX_SECTIONS = 10_000
_LABELLED_SECTIONS = 90
_TITLED_FEEDERS = 30
_INK = "#1b2733"
_SYMBOLS = {
    Device.BREAKER: ("square", _INK),
    Device.RECLOSER: ("circle", BLUE),
    Device.FUSE: ("diamond", "white"),
    Device.DISCONNECT: ("square", "white"),
}


@dataclass(frozen=True)
class Drawn:
    figure: dict[str, Any]
    height: int
    sections: int


def radial_figure(network: RadialNetwork, values: pl.DataFrame, unit: str) -> Drawn:
    """`values` has `section` and `value`. If there are too many, the riskiest feeders are drawn."""
    value = pl.col("value")
    every = network.sections.join(
        values.unique("section", keep="first"), on="section", how="left", maintain_order="left"
    )
    sections = every.sort(-value.sum().over("feeder"), "feeder", "place").head(MAX_SECTIONS)
    body, end = (sections[name].to_numpy() for name in ("place", "end"))
    start, small = network.grid.parent[body], sections.height <= _LABELLED_SECTIONS
    position = _positions(network, np.union1d(np.union1d(start, body), end))

    # On a one-line diagram a section drops to its own row and then runs across.
    corner = np.column_stack([position[start, 0], position[end, 1]])
    risk = sections["value"].to_numpy()
    scale = LogScale.of(risk)
    traces = [charts.segments(np.stack([position[start], corner], axis=1), charts.PALE, 2)]
    traces += _ties(network, position)
    traces += charts.heated_segments(
        np.stack([corner, position[end]], axis=1), risk, scale, 1.6 if small else 0.9
    )

    def along(share: float) -> Floats:
        return np.asarray(corner + share * (position[end] - corner))

    texts = [
        f"{name} ({feeder}): {amount(one)} {unit}"
        for name, feeder, one in sections["section", "feeder", "value"].rows()
    ]
    middles = charts.markers(
        along(0.5),
        texts,
        size=9,
        opacity=0,
        color=scale.share(risk).tolist(),
        coloraxis="coloraxis",
    )
    traces.append(charts.labelled(middles, sections["section"], "top center") if small else middles)
    devices = network.grid.device[np.append(body, end)]
    at, names = np.concatenate([along(0.14), along(0.86)]), sections["section"].to_list() * 2
    for device, (symbol, colour) in _SYMBOLS.items():
        if len(these := np.flatnonzero(devices == device)):
            kind = device.name.capitalize()
            look = {"symbol": symbol, "color": colour, "line": {"color": _INK, "width": 1}}
            traces.append(
                charts.markers(
                    at[these],
                    [f"{kind} on {names[i]}" for i in these],
                    kind,
                    size=9 if small else 5,
                    **look,
                )
            )
    supplies = np.unique(start[network.grid.parent[start] < 0])
    traces.append(
        charts.markers(
            position[supplies],
            ["Supply point"] * len(supplies),
            "Supply",
            symbol="star",
            size=14,
            color=GREEN,
        )
    )
    if small:
        traces.append(_loads(network, position))
    firsts = sections.with_row_index().unique("feeder", keep="first", maintain_order=True)
    titles = [
        {"x": x, "y": y, "text": name, "showarrow": False, "xanchor": "right", "xshift": -9}
        for name, (x, y) in zip(
            charts.labels(firsts["feeder"], 16), corner[firsts["index"]].tolist(), strict=True
        )
    ]

    hidden = axis(visible=False)
    figure = charts.figure(
        traces,
        hidden,
        hidden,
        coloraxis=scale.axis(unit),
        dragmode=False if small else "zoom",
        hovermode="closest",
        annotations=[] if len(titles) > _TITLED_FEEDERS else titles,
    )
    rows = np.ptp(position[end, 1])
    return Drawn(figure, int(np.clip(140 + 28 * rows, 240, 900)), sections.height)


def _positions(network: RadialNetwork, shown: Ints) -> Floats:
    """Each place's position, or NaN if it is not shown."""
    parent = network.grid.parent
    position, index = np.full((len(parent), 2), np.nan), np.full(len(parent) + 1, -1)
    index[shown] = np.arange(len(shown))
    position[shown] = one_line_positions(index[parent[shown]])
    return position


def _ties(network: RadialNetwork, position: Floats) -> list[dict[str, Any]]:
    """They bow, so as not to seem to touch other nodes."""
    ends = network.grid.ties.ends
    points = position[ends[(ends >= 0).all(axis=1)]]
    points = points[np.isfinite(points).all(axis=(1, 2))]
    if not len(points):
        return []
    share = np.linspace(0, 1, 13)[:, None]
    points = (1 - share) * points[:, :1] + share * points[:, 1:] + share * (1 - share) * [3, 1.5]
    return [charts.segments(points, GREEN, 1.3, "dot", name="Tie", showlegend=True)]


def _loads(network: RadialNetwork, position: Floats) -> dict[str, Any]:
    loads = network.load_points.group_by("place", maintain_order=True).agg(
        pl.col("load_point").first(), pl.col("customers").sum()
    )
    loads = loads.filter(np.isfinite(position[loads["place"].to_numpy(), 0]))
    texts = [
        f"{name}: {customers:,.0f} customers"
        for name, customers in loads["load_point", "customers"].rows()
    ]
    look = {"symbol": "triangle-right", "size": 9, "color": charts.GREY}
    trace = charts.markers(position[loads["place"].to_numpy()], texts, "Load", **look)
    return charts.labelled(trace, loads["load_point"], "bottom center")

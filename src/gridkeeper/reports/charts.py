"""Plotly figures as plain data. The shared look is applied in assets/report.js."""

import html
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridkeeper.arrays import Bools, Floats

BLUE, ORANGE, GREY, GREEN, PURPLE = "#1f5f99", "#d9730d", "#9aa5b1", "#2e7d5b", "#7b5ea7"
PALE = "#c3ccd5"
HEAT = ("#fbe8a6", "#f7c159", "#ec8f2b", "#d2541e", "#a3201f", "#5e0b24")


def escaped(text: str) -> str:
    """Plotly reads a subset of HTML in any text that it shows."""
    return html.escape(text, quote=False)


def labels(names: Iterable[object], longest: int = 28) -> list[str]:
    """Users' text for an axis."""
    shown: list[str] = []
    for name in map(str, names):
        short = name if len(name) <= longest else name[: longest - 1] + "…"
        label = escaped(short)
        while label in shown:  # two labels that shorten alike must stay two bars
            label += " "
        shown.append(label)
    return shown


def bars(
    name: str, x: Iterable[object], y: Iterable[object], colour: str, **more: Any
) -> dict[str, Any]:
    return {
        "type": "bar",
        "name": name,
        "x": list(x),
        "y": list(y),
        "marker": {"color": colour},
        **more,
    }


def line(
    name: str, x: Iterable[object], y: Iterable[object], colour: str, **more: Any
) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": list(x),
        "y": list(y),
        "line": {"color": colour},
        "marker": {"color": colour},
        **more,
    }


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    return {"title": {"text": escaped(title)}, **more}


def figure(
    traces: list[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], **more: Any
) -> dict[str, Any]:
    return {
        "data": traces,
        "layout": {"xaxis": x, "yaxis": y, "showlegend": len(traces) > 1, **more},
    }


def ranking(
    names: Iterable[object],
    series: Iterable[tuple[str, Iterable[object], str]],
    unit: str,
    longest: int = 28,
) -> dict[str, Any]:
    """Stacked horizontal bars, the first name on top."""
    rows = labels(names, longest)
    traces = [bars(name, values, rows, colour, orientation="h") for name, values, colour in series]
    return figure(
        traces, axis(unit), axis(type="category", autorange="reversed", dtick=1), barmode="stack"
    )


@dataclass(frozen=True)
class LogScale:
    """Colours for values from the largest down to a ten-thousandth of it, or the smallest."""

    low: float
    high: float

    @staticmethod
    def of(values: Floats) -> "LogScale":
        high = float(values.max(initial=0)) or 1.0
        return LogScale(
            float(np.clip(values[values > 0].min(initial=high), high / 1e4, high / 10)), high
        )

    def shows(self, values: Floats) -> Bools:
        return values >= self.low

    def share(self, values: Floats) -> Floats:
        return np.asarray(
            np.log(np.maximum(values / self.low, 1)) / np.log(self.high / self.low)
        ).round(4)

    def axis(self, unit: str) -> dict[str, Any]:
        decades = 10.0 ** np.arange(np.floor(np.log10(self.low)), np.log10(self.high) + 1)
        ticks = np.outer(decades, [1, 2, 5] if self.high < 200 * self.low else [1]).ravel()
        ticks = ticks[(ticks >= self.low) & (ticks <= self.high)]
        bar = {
            "tickvals": self.share(ticks).tolist(),
            "ticktext": [f"{tick:,.0f}" if tick >= 1 else f"{tick:g}" for tick in ticks],
            "title": {"text": escaped(unit), "side": "right"},
            "thickness": 12,
            "outlinewidth": 0,
        }
        steps = [[i / (len(HEAT) - 1), colour] for i, colour in enumerate(HEAT)]
        return {"cmin": 0, "cmax": 1, "colorscale": steps, "colorbar": bar}


def heat_map(
    rows: Iterable[object], columns: Iterable[object], values: list[list[float]], unit: str
) -> dict[str, Any]:
    """A cell whose value is 0 is left blank."""
    cells = np.array(values)
    scale = LogScale.of(cells)
    trace = {
        "type": "heatmap",
        "x": labels(columns, longest=14),
        "y": labels(rows),
        "z": np.where(cells > 0, scale.share(cells).astype(object), np.array(None)).tolist(),
        "hoverongaps": False,
        "customdata": values,
        "hovertemplate": "%{y}<br>%{x}: %{customdata:,.4r}<extra></extra>",
        "coloraxis": "coloraxis",
        "xgap": 1,
        "ygap": 1,
    }
    down = axis(type="category", autorange="reversed", dtick=1, showgrid=False)
    return figure([trace], axis(type="category", showgrid=False), down, coloraxis=scale.axis(unit))


def segments(
    points: Floats, colour: str, width: float, dash: str = "solid", **more: Any
) -> dict[str, Any]:
    """Separate lines as one trace. `points` is by line, by point along it, and by x and y."""
    x, y = (
        [value for one in points[..., side].tolist() for value in (*one, None)] for side in (0, 1)
    )
    style = {"color": colour, "width": width, "dash": dash}
    return line("", x, y, colour, line=style, hoverinfo="skip", showlegend=False) | more


def heated_segments(
    points: Floats, values: Floats, scale: LogScale, thin: float
) -> list[dict[str, Any]]:
    """Draw lines, each coloured and thickened by its value."""
    step = np.where(scale.shows(values), np.round(scale.share(values) * (len(HEAT) - 1)), -1)
    return [segments(points[step < 0], PALE, thin)] + [
        segments(points[step == i], colour, thin * (1.7 + i * 0.65))
        for i, colour in enumerate(HEAT)
        if i in step
    ]


def markers(places: Floats, texts: Iterable[str], name: str = "", **marker: Any) -> dict[str, Any]:
    x, y = places.T.tolist()
    hover = {"hovertext": [*map(escaped, texts)], "hoverinfo": "text"}
    return line(name, x, y, PALE, mode="markers", marker=marker, showlegend=bool(name), **hover)


def labelled(
    trace: dict[str, Any], names: Iterable[object], where: str, size: int = 10
) -> dict[str, Any]:
    texts = labels(names, longest=16)
    return trace | {
        "mode": "markers+text",
        "text": texts,
        "textposition": where,
        "textfont": {"size": size},
    }


def one_at_a_time(
    views: Mapping[str, list[dict[str, Any]]], x: dict[str, Any], y: dict[str, Any], **more: Any
) -> dict[str, Any]:
    """A figure with a menu, which shows the first view to begin with."""
    owner = [number for number, traces in enumerate(views.values()) for _ in traces]
    traces = [trace for one in views.values() for trace in one]
    shown = [trace | {"visible": not number} for trace, number in zip(traces, owner, strict=True)]
    buttons = [
        {"label": name, "method": "restyle", "args": ["visible", [one == number for one in owner]]}
        for number, name in enumerate(labels(views))
    ]
    menu = {"buttons": buttons, "direction": "up", "x": 0, "xanchor": "left", "y": -0.3}
    return figure(shown, x, y, updatemenus=[menu] if len(views) > 1 else [], **more)


def marked(
    figure: dict[str, Any], places: Mapping[str, float], where: str = "end"
) -> dict[str, Any]:
    """Add a named vertical line at each of these x values."""
    style = {"color": GREY, "width": 1, "dash": "dot"}
    figure["layout"]["shapes"] = [
        {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper", "line": style}
        | {
            "label": {
                "text": name,
                "textposition": where,
                "textangle": -90,
                "xanchor": "right",
                "yanchor": "top",
            }
        }
        for name, x in places.items()
    ]
    return figure

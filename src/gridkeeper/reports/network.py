"""A meshed network, whose nodes and links are coloured by a value."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gridkeeper.arrays import Floats, Ints, alike, evened
from gridkeeper.reports import charts
from gridkeeper.reports.charts import LogScale, axis
from gridkeeper.reports.page import amount

_LABELLED_NODES = 130
_LABELLED_LINKS = 15


class Node(NamedTuple):
    label: str
    title: str
    holds: str
    value: float


def network_figure(
    position: Floats,
    ends: Ints,
    nodes: Sequence[Node],
    links: Sequence[tuple[str, float]],
    unit: str,
) -> dict[str, Any]:
    """`links` has each one's name and value. Those in parallel bow apart."""
    at_node, on_link = (
        np.array([node.value for node in nodes], float),
        np.array([value for _, value in links], float),
    )
    scale = LogScale.of(np.concatenate([at_node, on_link]))
    small, lines = len(nodes) <= _LABELLED_NODES, link_paths(position, ends)

    traces = charts.heated_segments(lines, on_link, scale, 1.2 if small else 0.8)
    named = np.flatnonzero((on_link > 0) | (len(links) <= _LABELLED_LINKS))
    texts = [f"{links[i][0]}: {amount(on_link[i])} {unit}" for i in named.tolist()]
    middles = charts.markers(lines[named, 1], texts, size=8, opacity=0)
    traces.append(
        charts.labelled(middles, (name for name, _ in links), "top center")
        if len(links) <= _LABELLED_LINKS
        else middles
    )

    def drawn(chosen: Ints, **look: Any) -> dict[str, Any]:
        these = [nodes[i] for i in chosen]
        texts = (
            node.title
            + (f" ({node.holds})" if node.holds else "")
            + (f": {amount(node.value)} {unit}" if node.value else "")
            for node in these
        )
        trace = charts.markers(position[chosen], texts, **look)
        size = 11 if len(nodes) < 50 else 9
        return (
            charts.labelled(trace, (node.label for node in these), "top center", size)
            if small
            else trace
        )

    order = np.argsort(at_node, kind="stable")
    plain, coloured = order[~scale.shows(at_node[order])], order[scale.shows(at_node[order])]
    heat = scale.share(at_node[coloured])
    traces += [
        drawn(plain, size=7 if small else 2.5, color=charts.GREY),
        drawn(
            coloured,
            size=((9 if small else 4) + 20 * heat**2).tolist(),
            color=heat.tolist(),
            coloraxis="coloraxis",
            opacity=1,
            line={"color": "white", "width": 1},
        ),
        charts.markers(
            position[:1], [""], opacity=0, size=1, color=[0], coloraxis="coloraxis"
        ),  # shows the scale
    ]
    hidden = axis(visible=False)
    return charts.figure(
        traces,
        hidden,
        hidden,
        showlegend=False,
        coloraxis=scale.axis(unit),
        dragmode=False if small else "zoom",
        hovermode="closest",
    )


def link_paths(position: Floats, ends: Ints) -> Floats:
    """The start, middle and end point of each link."""
    ends = np.sort(ends, axis=1)
    pair = alike(*ends.T)
    order = np.argsort(pair, kind="stable")
    turn = np.empty(len(pair))
    turn[order] = np.arange(len(pair)) - np.searchsorted(pair[order], pair[order])
    start, end = position[ends[:, 0]], position[ends[:, 1]]
    aside = (end - start)[:, ::-1] * [1, -1] * 0.15 * (turn - evened(turn, pair))[:, None]
    return np.stack([start, (start + end) / 2 + aside, end], axis=1)

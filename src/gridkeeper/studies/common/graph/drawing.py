"""A graph with its parts coloured by a value, and how a probability is shown."""

import math

import numpy as np
import polars as pl

from gridkeeper.arrays import totals
from gridkeeper.methods.network.drawing import positions
from gridkeeper.model.graph import NamedGraph
from gridkeeper.reports.network import Node, network_figure
from gridkeeper.reports.page import Chart

_FEW = 15
CAPACITY = (
    "The study ignores the capacity of lines and generators: a load counts as supplied if any path "
    "reaches it. For overloads and shortfalls, use gridkeeper criticality."
)


def reliability(unreliability: float) -> str:
    """Format a reliability with enough decimals to show two figures of the unreliability."""
    if not 1e-10 < unreliability < 1:
        return "0" if unreliability >= 1 else f"1 − {unreliability:.2g}" if unreliability else "1"
    return f"{1 - unreliability:.{max(4, 1 - math.floor(math.log10(unreliability)))}f}"


def graph_chart(
    named: NamedGraph, values: pl.DataFrame, unit: str, title: str, caption: str
) -> Chart:
    """Draw `values`, which has `part` and `value`. A source's value is added to its node's."""
    graph = named.graph
    value = (
        named.parts.join(values, on="part", how="left", maintain_order="left")["value"]
        .fill_null(0)
        .to_numpy()
    )
    at_node = value[graph.links : graph.first_source] + totals(
        graph.source_node, value[graph.first_source :], graph.nodes
    )
    there: list[list[str]] = [[] for _ in range(graph.nodes)]
    names = [*named.parts["part"][graph.first_source :], *named.loads["load"]]
    for node, name in zip([*graph.source_node, *graph.load_node], names, strict=True):
        there[node].append(name)
    place = named.nodes["x", "y"].to_numpy()
    ends, link_of = graph.spans
    place = positions(graph.nodes, *ends.T) if np.isnan(place).any() else place
    nodes = [
        Node(_label(name, some, graph.nodes), f"Node {name}", ", ".join(some[:8]), one)
        for name, some, one in zip(named.nodes["node"], there, at_node.tolist(), strict=True)
    ]
    links = zip(named.parts["part"].gather(link_of), value[link_of].tolist(), strict=True)
    figure = network_figure(place, ends, nodes, [*links], unit)
    return Chart(title, caption, figure, wide=True, height=380 if graph.nodes < _FEW else 560)


def _label(node: str, holds: list[str], nodes: int) -> str:
    return f"{node} ({', '.join(holds)})" if holds and nodes < _FEW else node

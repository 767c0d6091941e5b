"""The limit on source–load pairs, and the check that a graph is connected."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats
from gridkeeper.methods.network.topology import label_components
from gridkeeper.model.graph import NamedGraph
from gridkeeper.problems import Problem
from gridkeeper.wording import count, listing

MAX_PAIRS = 1_000_000


def pair_names(named: NamedGraph) -> pl.DataFrame:
    """Name the pairs in the order of an array by source and load. Empty past MAX_PAIRS."""
    sources = named.parts.filter(kind="source").select(source="part")
    sources = sources.clear() if sources.height * named.loads.height > MAX_PAIRS else sources
    return sources.join(named.loads.select("load"), how="cross", maintain_order="left_right")


def unknown(*shape: int) -> Floats:
    return np.full(shape, np.nan)


def warn_if_disconnected(named: NamedGraph) -> list[Problem]:
    """Warn if the graph is disconnected even when every part works."""
    island = label_components(named.graph.nodes, *named.graph.spans[0].T)
    apart = named.nodes["node"].filter(island != np.bincount(island).argmax())
    if apart.is_empty():
        return []
    return [
        Problem(
            "disconnected_graph",
            f"Even with every part working, the rest does not reach {count(len(apart), 'node')}: "
            f"{listing(apart)}. Check their links.",
        )
    ]

"""Random small graphs, and their figures by trying every state."""

from itertools import product
from math import prod

import networkx as nx
import numpy as np
import polars as pl


def random_graph(seed, nodes=None, links=None, failing_nodes=True):
    """With parallel links, and not always connected."""
    random = np.random.default_rng(seed)
    nodes = nodes or int(random.integers(2, 6))
    ends = [
        (node, random.integers(node))
        for node in range(1, nodes)
        if links or random.random() < 0.95 or node == 1
    ]
    ends += [
        random.choice(nodes, 2, False)
        for _ in range(links - len(ends) if links else random.integers(3))
    ]

    def reliabilities(size):
        return random.uniform(0.55, 0.99, size).round(2)

    def at_nodes(size):
        return [f"N{node}" for node in random.integers(nodes, size=size)]

    return {
        "links": pl.DataFrame(
            [(f"L{i}", f"N{a}", f"N{b}") for i, (a, b) in enumerate(ends)],
            ["link", "from_node", "to_node"],
            orient="row",
        ).with_columns(
            reliability=reliabilities(len(ends)), cost=random.uniform(0.5, 3, len(ends))
        ),
        "nodes": pl.DataFrame(
            {
                "node": [f"N{node}" for node in range(nodes)],
                "reliability": np.where(
                    random.random(nodes) < 0.7 * failing_nodes, reliabilities(nodes), 1
                ),
                "cost": 2,
            }
        ),
        "sources": pl.DataFrame(
            {
                "source": ["G0", "G1"],
                "node": at_nodes(2),
                "reliability": reliabilities(2),
                "cost": 2,
            }
        ),
        "loads": pl.DataFrame(
            {"load": ["D0", "D1", "D2"], "node": at_nodes(3), "load_mw": random.integers(1, 9, 3)}
        ),
    }


def reliabilities_of(tables):
    nodes = {f"node {name}": one for name, one in tables["nodes"]["node", "reliability"].rows()}
    return (
        dict(tables["links"]["link", "reliability"].rows())
        | nodes
        | dict(tables["sources"]["source", "reliability"].rows())
    )


class Judge:
    def __init__(self, tables):
        self.nodes, self.links = (
            tables["nodes"]["node"].to_list(),
            tables["links"]["link", "from_node", "to_node"].rows(),
        )
        self.sources, self.loads = (
            tables["sources"]["source", "node"].rows(),
            tables["loads"]["load", "node", "load_mw"].rows(),
        )

    def islands(self, failed):
        graph = nx.Graph([(a, b) for name, a, b in self.links if name not in failed])
        graph.add_nodes_from(self.nodes)
        graph.remove_nodes_from(node for node in self.nodes if f"node {node}" in failed)
        return sorted(nx.connected_components(graph), key=len, reverse=True)

    def figures(self, failed):
        islands = self.islands(failed)
        sizes, size = [len(one) for one in islands] or [0], len(self.nodes)
        if sizes[0] == size:
            level = 2 if failed - {name for name, _ in self.sources} else 1
        elif sizes[0] == size - 1:
            level = 3
        else:
            level = 4 if len(sizes) == 2 and sizes[1] >= 2 and sum(sizes) >= size - 1 else 5
        pairs = {
            (source, load): source not in failed and any({start, end} <= one for one in islands)
            for source, start in self.sources
            for load, end, _ in self.loads
        }
        loads = {
            load: any(pairs[source, load] for source, _ in self.sources) for load, *_ in self.loads
        }
        supply = sum(loads[load] * mw for load, _, mw in self.loads) / sum(
            mw for *_, mw in self.loads
        )
        summary = {
            "connected": level <= 2,
            "supply": supply,
            "exact": sum(pairs.values()) / len(pairs),
        }
        return {n: level == n for n in range(1, 6)} | pairs | loads | summary


class BruteForce:
    def __init__(self, tables):
        self.reliability, judge = reliabilities_of(tables), Judge(tables)
        self.states = np.array(list(product([False, True], repeat=len(self.reliability))))
        rows = [
            judge.figures({part for part, out in zip(self.reliability, state, strict=True) if out})
            for state in self.states.tolist()
        ]
        self.figures = {key: np.array([row[key] for row in rows], float) for key in rows[0]}

    def mean(self, key, changed=()):
        works = np.array([*(self.reliability | dict(changed)).values()])
        return np.where(self.states, 1 - works, works).prod(axis=1) @ self.figures[key]

    def birnbaum(self, key, part):
        return self.mean(key, {part: 1}) - self.mean(key, {part: 0})

    def chance_of(self, parts):
        return prod(1 - self.reliability[part] for part in parts)

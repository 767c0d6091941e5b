"""Positions for a graph's nodes, so that distances on the page follow distances in the graph.

Multidimensional scaling on a few pivots gives a start (Brandes and Pich, 2006). Stress majorisation
toward the pivots and each node's neighbours refines it (Ortmann, Klimenta and Brandes).
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

from gridkeeper.arrays import Floats, Ints, ratio, totals
from gridkeeper.methods.radial.forest import Forest, depth_first_numbers
from gridkeeper.progress import heartbeat

_PIVOTS = 80
_WORK = 8_000_000


def positions(nodes: int, start: Ints, end: Ints) -> Floats:
    """A row of x and y for each node, with the longer side across."""
    links = coo_array((np.ones(len(start)), (start, end)), shape=(nodes, nodes)).tocsr()
    pivots, rows, nearest = [], [], np.full(nodes, np.inf)
    for _ in range(min(nodes, _PIVOTS)):
        heartbeat()
        pivots.append(int(nearest.argmax()))
        rows.append(shortest_path(links, directed=False, unweighted=True, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    distance = np.array(rows)
    distance[np.isinf(distance)] = distance[np.isfinite(distance)].max() + 1

    centred = distance**2 - (distance**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    axes = np.linalg.eigh(np.einsum("pn,qn->pq", centred, centred))[1][:, ::-1]
    point = np.einsum("pn,p->n", centred, axes[:, 0] + 1j * axes[:, min(1, nodes - 1)])
    point *= ratio(distance.max(), np.ptp(point.real))
    point += 0.1 * np.exp(2.4j * np.arange(nodes))  # separates nodes that would coincide

    pivot, node = np.nonzero(distance)
    moved = np.concatenate([node, start, end])
    toward = np.concatenate([np.array(pivots)[pivot], end, start])
    length = np.concatenate([distance[pivot, node], np.ones(2 * len(start))])
    weight = length**-2.0
    weight[: len(node)] *= (nodes / len(pivots)) ** 0.5  # a pivot stands for the nodes around it
    weight /= totals(moved, weight, nodes)[moved]
    for _ in range(min(300, max(10, _WORK // max(len(moved), 1)))):
        heartbeat()
        gap = point[moved] - point[toward]
        wanted = weight * (point[toward] + gap * ratio(length, np.abs(gap)))
        point = 0.2 * point + 0.8 * (
            totals(moved, wanted.real, nodes) + 1j * totals(moved, wanted.imag, nodes)
        )
    return np.column_stack([point.real, point.imag]).round(3)


def one_line_positions(parent: Ints) -> Floats:
    """A one-line diagram of a forest whose parents come first: depth across, a row for each leaf.

    Each member's largest branch stays on its row, so trunks are straight and nothing crosses. The
    roots and their children keep their order.
    """
    forest, size = Forest(parent), len(parent)
    depth = forest.above(np.ones(size)) - 1
    by_size = np.argsort(np.where(depth > 1, -forest.below(np.ones(size)), -size), kind="stable")
    rank = np.append(np.argsort(by_size), -1)
    number = depth_first_numbers(rank[parent[by_size]])[rank[:-1]]
    is_leaf = np.zeros(size)
    is_leaf[number] = totals(parent[parent >= 0], None, size) == 0
    rows = (np.cumsum(is_leaf) - is_leaf)[number]
    return np.column_stack([depth, -rows])

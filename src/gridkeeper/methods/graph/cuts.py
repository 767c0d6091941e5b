"""Minimal cut sets of up to three links: the sets whose loss splits a connected graph.

Each link outside a spanning tree gets a random 64-bit label, and each tree link the XOR of those
that span it. A set of links is then a cut just when its labels XOR to zero, but for a chance of
2⁻⁶⁴ (Pritchard and Thurimella, 2011). A link with three ends is three legs to a node of its own,
and may lend a cut the label of any one of them.
"""

from collections.abc import Iterable, Iterator
from heapq import nlargest
from itertools import combinations, product
from math import prod

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from gridkeeper.arrays import Floats, Ints
from gridkeeper.model.graph import Graph
from gridkeeper.progress import heartbeat

_CLASSES_IN_TRIPLES = 4000
"""Third-order cut sets are sought among only this many groups of links in series, the likeliest."""


def bridges(graph: Graph) -> Ints:
    """The links whose loss alone splits the graph: the first-order cut sets."""
    labels, link = _labels(graph)
    return np.unique(link[labels == 0])


def likeliest_cuts(graph: Graph, failure_probability: Floats, most: int) -> list[tuple[int, ...]]:
    """The likeliest minimal cut sets of two or three links, up to `most` of them."""
    labels, link_of = _labels(graph)
    usable = (failure_probability[link_of] > 0) & ~np.isin(link_of, link_of[labels == 0])
    in_series: dict[int, list[int]] = {}
    own_labels: dict[int, set[int]] = {}
    for leg in np.argsort(-failure_probability[link_of], kind="stable").tolist():
        if usable[leg]:
            in_series.setdefault(int(labels[leg]), []).append(int(link_of[leg]))
            own_labels.setdefault(int(link_of[leg]), set()).add(int(labels[leg]))

    def is_minimal(cut: tuple[int, ...]) -> bool:
        pairs = combinations([own_labels[link] for link in cut], 2)
        return len(cut) == 2 or all(one.isdisjoint(other) for one, other in pairs)

    def candidates() -> Iterator[tuple[int, ...]]:
        for links in in_series.values():
            yield from combinations(links[: most + 1], 2)
        classes = np.sort(np.array([*in_series][:_CLASSES_IN_TRIPLES], np.uint64))
        for index, first in enumerate(classes):
            heartbeat()
            second = classes[index + 1 :]
            third = first ^ second
            closes = (third > second) & (
                classes.take(np.searchsorted(classes, third), mode="clip") == third
            )
            for pair in zip(second[closes].tolist(), third[closes].tolist(), strict=True):
                yield from _likeliest_triples(
                    [in_series[label] for label in (int(first), *pair)], most
                )

    probability = failure_probability.tolist()
    cuts: Iterable[tuple[int, ...]] = map(tuple, map(sorted, candidates()))
    if graph.third_end:
        cuts = dict.fromkeys(filter(is_minimal, cuts))
    return nlargest(most, cuts, key=lambda cut: prod(probability[link] for link in cut))


def _likeliest_triples(choices: list[list[int]], most: int) -> Iterator[tuple[int, ...]]:
    """The triples, one link from each list, that may be among the `most` likeliest.

    Each list is sorted, so the i-th, j-th and k-th are beaten by i × j × k − 1 others.
    """
    first, second, third = choices
    for i, one in enumerate(first[:most], 1):
        for j, other in enumerate(second[: most // i], 1):
            yield from product([one], [other], third[: most // (i * j)])


def _labels(graph: Graph) -> tuple[NDArray[np.uint64], Ints]:
    """The label of each link with two ends and of each leg, and the link that each belongs to."""
    forked = np.array(list(graph.third_end), int)
    plain = np.setdiff1d(np.arange(graph.links), forked)
    stars = graph.nodes + np.arange(len(forked))
    legs = np.column_stack([graph.terminals[forked].ravel(), stars.repeat(3)])
    labels = _cycle_labels(graph.nodes + len(forked), np.vstack([graph.ends[plain], legs]))
    return labels, np.append(plain, forked.repeat(3))


def _cycle_labels(nodes: int, ends: Ints) -> NDArray[np.uint64]:
    start, end = ends.T
    links = csr_array((np.ones(len(ends)), (start, end)), shape=(nodes, nodes))
    order, parent = breadth_first_order(links, 0, directed=False)
    tree_link = np.full(nodes, -1)
    for near, far in ((start, end), (end, start)):
        spanning = np.flatnonzero(parent[far] == near)
        tree_link[far[spanning]] = spanning
    labels = np.random.default_rng(0).integers(1, 2**64, len(ends), np.uint64)
    labels[tree_link[order[1:]]] = 0
    crossing = np.zeros(nodes, np.uint64)
    np.bitwise_xor.at(crossing, ends.ravel(), np.repeat(labels, 2))
    for node in order[:0:-1].tolist():
        labels[tree_link[node]] = crossing[node]
        crossing[parent[node]] ^= crossing[node]
    return labels

"""An order of the nodes that keeps the frontier narrow, by beam search.

The frontier is the nodes already passed that still have links to come. The number of states grows
faster than exponentially with its width, so a wide graph is worth a wider search.
"""

from collections.abc import Iterator
from heapq import nsmallest
from itertools import islice
from typing import NamedTuple

from gridkeeper.model.graph import Graph

MAX_WIDTH = 15
"""The most that fits a state's 64-bit key. Memory runs out near there in any case."""
_GROWTH = 3.0
_BEAMS = (8, 32, 128)
_WORTH_A_WIDER_BEAM = 100
"""The ratio of the sweep's work to the search's."""
_MOST_SEARCHED = 20_000
_MOST_CANDIDATES = 64


class Ordering(NamedTuple):
    nodes: list[int]
    widths: list[int]
    """Of the frontier as each node joins it."""
    work: float


class _Start(NamedTuple):
    """The first nodes of an order. Sets of nodes are bits."""

    promise: float
    work: float
    passed: int
    candidates: int
    width: int
    node: int
    before: "_Start | None"


def narrow_ordering(graph: Graph) -> Ordering | None:
    """None if every order that was tried grows too wide."""
    neighbours: list[set[int]] = [set() for _ in range(graph.nodes)]
    for one, other in graph.ends.tolist():
        neighbours[one].add(other)
        neighbours[other].add(one)
    best = None
    for beam in _BEAMS:
        found = _search(neighbours, beam)
        best = min(filter(None, (best, found)), key=lambda one: one.work, default=None)
        searched = beam * graph.nodes
        if searched > _MOST_SEARCHED or (best and best.work < _WORTH_A_WIDER_BEAM * searched):
            break
    return best


def _search(neighbours: list[set[int]], beam: int) -> Ordering | None:
    near = [sum(1 << other for other in some) for some in neighbours]
    everything = (1 << len(near)) - 1
    starts = [_Start(0, 0, 0, 0, 0, -1, None)]
    for _ in near:
        longer: dict[int, _Start] = {}
        for start in (one for one in starts if one.width < MAX_WIDTH):
            work = start.work + _GROWTH ** (start.width + 1)
            choices = _members(start.candidates or everything & ~start.passed)
            for node in islice(choices, _MOST_CANDIDATES if start.passed else None):
                passed = start.passed | 1 << node
                if passed in longer and longer[passed].work <= work:
                    continue
                ahead = everything ^ passed
                done = sum(passed >> one & 1 for one in neighbours[node] if not near[one] & ahead)
                width = start.width + bool(near[node] & ahead) - done
                candidates = (start.candidates | near[node]) & ahead
                promise = width + candidates.bit_count() / 2
                longer[passed] = _Start(promise, work, passed, candidates, width, node, start)
        if not (starts := nsmallest(beam, longer.values(), key=lambda one: one[:2])):
            return None
    last, nodes, widths = starts[0], [], []
    while last.before:
        nodes.append(last.node)
        widths.append(last.before.width + 1)
        last = last.before
    return Ordering(nodes[::-1], widths[::-1], starts[0].work)


def _members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest

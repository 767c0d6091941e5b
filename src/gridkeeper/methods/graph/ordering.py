"""The variable ordering of a BDD: a beam search for a node order with a narrow frontier.

The frontier is the nodes already passed that still have links to come. The number of states grows
faster than exponentially with its width, so a wide graph is worth a wider search.
"""

from collections.abc import Iterator
from heapq import nsmallest
from itertools import islice
from typing import NamedTuple

from gridkeeper.model.graph import Graph
from gridkeeper.progress import heartbeat

MAX_WIDTH = 15
"""The most that fits a state's 64-bit key. Memory runs out near there in any case."""
_GROWTH = 3.0
_BEAMS = (8, 32, 128)
_WORTH_A_WIDER_BEAM = 100
"""A wider beam is tried while building the BDD would cost this many times the search."""
_MOST_SEARCHED = 20_000
_MOST_CANDIDATES = 64


class Ordering(NamedTuple):
    nodes: list[int]
    widths: list[int]
    """The frontier's width as each node joins it."""
    work: float


class _Prefix(NamedTuple):
    """The first nodes of an order. Sets of nodes are bit masks, and a lower score is better."""

    score: float
    work: float
    passed: int
    candidates: int
    width: int
    node: int
    before: "_Prefix | None"


def narrow_ordering(graph: Graph) -> Ordering | None:
    """None if every order that was tried grows too wide."""
    neighbours: list[set[int]] = [set() for _ in range(graph.nodes)]
    for one, other in graph.spans[0].tolist():
        neighbours[one].add(other)
        neighbours[other].add(one)
    best = None
    for beam in _BEAMS:
        found = _beam_search(neighbours, beam)
        best = min(filter(None, (best, found)), key=lambda order: order.work, default=None)
        searched = beam * graph.nodes
        if searched > _MOST_SEARCHED or (best and best.work < _WORTH_A_WIDER_BEAM * searched):
            break
    return best


def _beam_search(neighbours: list[set[int]], beam: int) -> Ordering | None:
    neighbour_mask = [sum(1 << other for other in some) for some in neighbours]
    everything = (1 << len(neighbour_mask)) - 1
    prefixes = [_Prefix(0, 0, 0, 0, 0, -1, None)]
    for _ in neighbour_mask:
        heartbeat()
        longer: dict[int, _Prefix] = {}
        for prefix in (prefix for prefix in prefixes if prefix.width < MAX_WIDTH):
            work = prefix.work + _GROWTH ** (prefix.width + 1)
            choices = _members(prefix.candidates or everything & ~prefix.passed)
            for node in islice(choices, _MOST_CANDIDATES if prefix.passed else None):
                passed = prefix.passed | 1 << node
                if passed in longer and longer[passed].work <= work:
                    continue
                ahead = everything ^ passed
                done = sum(
                    passed >> other & 1
                    for other in neighbours[node]
                    if not neighbour_mask[other] & ahead
                )
                width = prefix.width + (1 if neighbour_mask[node] & ahead else 0) - done
                candidates = (prefix.candidates | neighbour_mask[node]) & ahead
                score = width + candidates.bit_count() / 2
                longer[passed] = _Prefix(score, work, passed, candidates, width, node, prefix)
        if not (prefixes := nsmallest(beam, longer.values(), key=lambda prefix: prefix[:2])):
            return None
    last, nodes, widths = prefixes[0], [], []
    while last.before:
        nodes.append(last.node)
        widths.append(last.before.width + 1)
        last = last.before
    return Ordering(nodes[::-1], widths[::-1], prefixes[0].work)


def _members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest

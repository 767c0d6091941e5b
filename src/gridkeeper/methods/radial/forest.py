"""Sums and searches over forests, with no recursion. A root's parent is −1."""

from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import splu

from gridkeeper.arrays import Bools, Floats, Ints


class Forest:
    """Parents come before their children, so each sum is one triangular solve.

    `passes` is the share of a sum that crosses the link above each member.
    """

    def __init__(self, parent: Ints, passes: Floats | Bools | None = None) -> None:
        size = len(parent)
        linked = parent >= 0 if passes is None else (parent >= 0) & (passes != 0)
        self._factors: Any = None
        if linked.any():
            starts = np.zeros(size + 1, np.int32)
            np.cumsum(1 + linked, out=starts[1:])
            rows, entries = np.empty(starts[-1], np.int32), np.ones(starts[-1])
            above = starts[:-1][linked]
            rows[starts[1:] - 1], rows[above] = np.arange(size), parent[linked]
            entries[above] = -1.0 if passes is None else -1.0 * passes[linked]
            matrix = csc_array((entries, rows, starts), shape=(size, size))
            self._factors = splu(
                matrix, "NATURAL", 0, relax=1, panel_size=1, options={"SymmetricMode": True}
            )

    def below(self, values: Floats) -> Floats:
        """For each member, the sum over itself and its descendants."""
        return values if self._factors is None else np.asarray(self._factors.solve(values))

    def above(self, values: Floats) -> Floats:
        """For each member, the sum over itself and its ancestors."""
        return values if self._factors is None else np.asarray(self._factors.solve(values, "T"))


def nearest(parent: Ints, marked: Bools) -> Ints:
    """Each member's nearest marked ancestor, counting itself, or else its root."""
    found = np.where(marked | (parent < 0), np.arange(len(parent)), parent)
    while not np.array_equal(further := found[found], found):
        found = further
    return found


def depth_first_numbers(parent: Ints) -> Ints:
    """Each member's number in a depth-first walk, or −1 if it is in or below a cycle."""
    size = len(parent)
    above = np.where(parent < 0, size, parent)
    links = csr_array((np.ones(size), (above, np.arange(size))), shape=(size + 1, size + 1))
    # SciPy's own depth-first walk is quadratic in the number of a node's children.
    order = breadth_first_order(links, size, return_predecessors=False)
    rank = np.empty(size + 1, np.int64)
    rank[order] = np.arange(len(order))
    ranked_parent = np.append(-1, rank[above[order[1:]]])
    forest = Forest(ranked_parent)
    members = forest.below(np.ones(len(order)))
    before = np.cumsum(members) - members
    under_elder_siblings = before - before[np.searchsorted(ranked_parent, ranked_parent)]
    number = np.full(size + 1, -1)
    number[order] = forest.above(under_elder_siblings + 1) - 2
    return number[:size]


def common_ancestors(parent: Ints, first: Ints, second: Ints) -> Ints:
    """The lowest common ancestor of each pair, or −1 across trees. Numbering is depth first.

    It is the least parent among the members after the earlier one, up to the later.
    """
    ends, which = np.unique(np.sort([first, second], axis=0), return_inverse=True)
    low, high = which.reshape(2, -1)
    found = np.array(first)
    if len(ends) > 1:
        least, span = np.minimum.reduceat(parent[: ends[-1] + 1], ends[:-1] + 1), 1
        while len(least):  # least[i] covers `span` gaps between neighbouring ends
            these = (high - low >= span) & (high - low < 2 * span)
            found[these] = np.minimum(least[low[these]], least[high[these] - span])
            least, span = np.minimum(least[:-span], least[span:]), 2 * span
    return found

"""A breadth-first spanning forest of a network whose links have no direction, and its loops."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.methods.radial.forest import Forest, depth_first_numbers


@dataclass(frozen=True)
class Block:
    """Loops that share links: a biconnected component, with all the roots as one node."""

    links: list[int]
    closing: list[int]
    """Those of its links that are not in the forest."""


@dataclass(frozen=True)
class SpanningForest:
    ends: Ints
    """A row of two nodes for each link, the one nearer a root first."""
    backward: Bools
    """Whether that is the reverse of how the link was given."""
    rank: Ints
    """The order in which the nodes were reached, or −1."""
    feeding: Ints
    """The link by which each node was reached, or −1."""

    @property
    def reached(self) -> Bools:
        return np.asarray(self.rank[self.ends[:, 0]] >= 0)

    @property
    def closing(self) -> Ints:
        """The links that each close a loop, or join two roots."""
        in_forest = self.feeding[self.ends[:, 1]] == np.arange(len(self.ends))
        return np.flatnonzero(self.reached & ~in_forest)

    def loop(self, closing: int) -> list[int]:
        """The links in order round the loop that this one closes, from its top."""
        nodes, sides = self.ends[closing].tolist(), (list[int](), list[int]())
        while nodes[0] != nodes[1]:
            side = int(self.rank.item(nodes[1]) > self.rank.item(nodes[0]))
            if (link := self.feeding.item(nodes[side])) < 0:
                break
            sides[side].append(link)
            nodes[side] = self.ends.item(link, 0)
        return [*sides[0][::-1], closing, *sides[1]]

    def blocks(self, largest: int) -> list[Block]:
        """The search ends at the first block that has more than `largest` links."""
        of_link: dict[int, Block] = {}
        for closing in self.closing.tolist():
            loop = self.loop(closing)
            met = [*{id(of_link[one]): of_link[one] for one in loop if one in of_link}.values()]
            block = Block(
                sorted({*loop}.union(*(one.links for one in met))),
                sorted({closing}.union(*(one.closing for one in met))),
            )
            of_link |= dict.fromkeys(block.links, block)
            if len(block.links) > largest:
                break
        return [*{id(block): block for block in of_link.values()}.values()]


def spanning_forest(ends: Ints, size: int, roots: Ints) -> SpanningForest:
    """`ends` has a row of two nodes for each link. The nodes are numbered below `size`."""
    joined = np.concatenate([ends, np.column_stack([np.full(len(roots), size), roots])])
    links = csr_array((np.ones(len(joined)), (joined[:, 0], joined[:, 1])), (size + 1, size + 1))
    order, above = breadth_first_order(links, size, directed=False)
    rank = np.full(size, -1)
    rank[order[1:]] = np.arange(len(order) - 1)
    backward = rank[ends[:, 0]] > rank[ends[:, 1]]
    ends = np.where(backward[:, None], ends[:, ::-1], ends)
    first_last = np.flatnonzero(above[ends[:, 1]] == ends[:, 0])[::-1]
    feeding = np.full(size, -1)
    feeding[ends[first_last, 1]] = first_last
    return SpanningForest(ends, backward, rank, feeding)


def preferred_links(ends: Ints, order: Ints, size: int, roots: Ints) -> Bools:
    """Take the links in this order, each unless it would close a loop or join two roots.

    That is Kruskal's minimum spanning tree, with the roots as one node.
    """
    node = np.arange(size)
    node[roots] = roots[:1]
    low, high = np.sort(node[ends[order]], axis=1).T
    first = np.unique(low * size + high, return_index=True)[1]
    first = first[low[first] != high[first]]
    pairs = (low[first].astype(np.int32), high[first].astype(np.int32))
    ranks = minimum_spanning_tree(csr_array((first + 1.0, pairs), shape=(size, size))).data
    taken = np.zeros(len(ends), bool)
    taken[order[ranks.astype(int) - 1]] = True
    return taken


@dataclass(frozen=True)
class Rooted:
    """The nodes of a spanning forest, renumbered depth first so that sums can run over it."""

    forest: SpanningForest
    place: Ints
    """Each node's new number."""
    parent: Ints
    link: Ints
    """By its new number, the link that feeds each node, or −1."""

    @classmethod
    def of(cls, ends: Ints, size: int, roots: Ints) -> "Rooted":
        forest = spanning_forest(ends, size, roots)
        above = np.append(forest.ends[:, 0], -1)[forest.feeding]
        place = depth_first_numbers(above)
        node = np.argsort(place)
        return cls(forest, place, np.append(place, -1)[above[node]], forest.feeding[node])

    def of_links(self, values: Floats) -> Floats:
        """By its new number, the value of the link that feeds each node, or zero."""
        return np.append(values, 0.0)[self.link]

    def beyond(self, values: Floats) -> Floats:
        """For each node, the sum over the link that feeds it and all the links beyond."""
        return Forest(self.parent).below(self.of_links(values))[self.place]

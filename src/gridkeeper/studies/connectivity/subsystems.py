"""Expressions (3) to (14) of Faza et al., for two subsystems and the link that joins them."""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.methods.graph.exact import BddBuilder
from gridkeeper.methods.graph.frontier import TooWideError
from gridkeeper.model.graph import Graph, NamedGraph
from gridkeeper.problems import Problem


class Subsystem:
    """One subsystem's levels 1 to 4.

    At level 4 the isolated node is a gateway to the other subsystem, as in Fig. 2 of Faza et al.
    """

    def __init__(self, graph: Graph, members: Bools, gateways: Ints, memory_gb: float) -> None:
        own, self.parts = _part_of(graph, members)
        self.bdd = BddBuilder(own, memory_gb).levels(np.ones(own.nodes, bool))
        self.gateways = []
        for node in gateways.tolist() if own.nodes > 1 else []:
            others = members & (np.arange(graph.nodes) != node)
            rest, parts = _part_of(graph, others)
            links = np.flatnonzero(
                (graph.ends == node).any(axis=1) & members[graph.ends].all(axis=1)
            )
            self.gateways.append(
                (graph.links + node, links, parts, BddBuilder(rest, memory_gb).connected())
            )

    def levels(self, failing: Floats) -> Floats:
        intact, degraded, one_isolated, *_ = self.bdd.probabilities(failing[self.parts])
        gateway_isolated = sum(
            (failing[node] + (1 - failing[node]) * failing[links].prod())
            * (1 - rest(failing[parts]))
            for node, links, parts, rest in self.gateways
        )
        separated = min(gateway_isolated, one_isolated)
        return np.array([intact, degraded, one_isolated - separated, separated])


@dataclass(frozen=True)
class TwoSubsystems:
    names: list[str]
    halves: list[Subsystem]
    joining: Ints
    """The links between the subsystems. Several count as one, which works if any does."""

    def expressions(self, failing: Floats) -> Floats:
        """R₁ to R₄, by equations (4), (7), (10) and (14)."""
        (one, other), apart = (
            (half.levels(failing) for half in self.halves),
            failing[self.joining].prod(),
        )
        joined = 1 - apart
        return np.array(
            [
                one[0] * other[0] * joined,
                (one[1] * other[0] + one[0] * other[1]) * joined / 2,
                (one[2] * other[1] + one[1] * other[2]) * joined / 2,
                ((one[0] * other[3] + one[3] * other[0]) * joined + one[0] * other[0] * apart) / 3,
            ]
        )

    def connected(self, failing: Floats) -> float:
        """Equation (3), with each subsystem at level 1 or 2."""
        halves = [half.levels(failing)[:2].sum() for half in self.halves]
        return float(np.prod(halves) * (1 - failing[self.joining].prod()))


def two_subsystems(
    named: NamedGraph, memory_gb: float
) -> tuple[TwoSubsystems | None, list[Problem]]:
    """Return the two subsystems, or else None, with a warning if some were named."""
    graph, subsystem = named.graph, named.nodes["subsystem"]
    names = subsystem.drop_nulls().unique().sort().to_list()

    if len(names) != 2 or subsystem.has_nulls():
        return None, [_left_out("they need every node to be in one of just two")] if names else []
    first = (subsystem == names[0]).to_numpy()
    joining = np.flatnonzero(first[graph.ends].sum(axis=1) == 1)
    gateways = np.unique(graph.ends[joining])
    try:
        halves = [
            Subsystem(graph, one, gateways[one[gateways]], memory_gb) for one in (first, ~first)
        ]
    except TooWideError:
        return None, [_left_out("a subsystem is too wide to solve exactly")]
    return TwoSubsystems(names, halves, joining), []


def _left_out(reason: str) -> Problem:
    text = f"The subsystem expressions of Faza et al. are left out, since {reason}."
    return Problem("subsystems_left_out", text)


def _part_of(graph: Graph, members: Bools) -> tuple[Graph, Ints]:
    """The subgraph of these nodes, and its parts' numbers in the whole graph."""
    links, none = np.flatnonzero(members[graph.ends].all(axis=1)), np.zeros(0, int)
    own = Graph(
        int(members.sum()), (np.cumsum(members) - 1)[graph.ends[links]], none, none, np.zeros(0)
    )
    return own, np.append(links, graph.links + np.flatnonzero(members))

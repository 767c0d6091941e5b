"""A user's own rule for which states are acceptable, tried on every state."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from gridkeeper.errors import InputError
from gridkeeper.methods.graph.bdd import BinaryDecisionDiagram, bdd_of_truth_table
from gridkeeper.methods.graph.islands import Islands, batches
from gridkeeper.methods.graph.questions import BAD, GOOD
from gridkeeper.model.graph import NamedGraph
from gridkeeper.problems import Problem
from gridkeeper.progress import tracked

MAX_FALLIBLE_PARTS = 20
Rule: TypeAlias = Callable[[frozenset[str], list[frozenset[str]]], object]
"""It is given the failed parts' names, and each island's working nodes, largest island first."""


def bdd_of(rule: Rule, named: NamedGraph) -> BinaryDecisionDiagram:
    graph, fallible = named.graph, np.flatnonzero(named.unreliability)
    if len(fallible) > MAX_FALLIBLE_PARTS:
        raise InputError(
            Problem(
                "too_large",
                f"A rule of your own is tried on every state, so at most {MAX_FALLIBLE_PARTS} "
                f"parts may be able to fail, and here {len(fallible)} are. Give the others a "
                "reliability of 1.",
                setting="acceptable",
            )
        )
    parts, nodes, outcomes = named.parts["part"].to_numpy(), named.nodes["node"].to_list(), []
    for batch in tracked([*batches(graph, 1 << len(fallible))], "Trying your rule on every state"):
        failed = np.zeros((len(batch), graph.parts), bool)
        failed[:, fallible] = np.array(batch)[:, None] >> np.arange(len(fallible))[::-1] & 1
        islands = Islands(graph, failed)
        for out, numbers in zip(
            failed, np.where(islands.works, islands.island, -1).tolist(), strict=True
        ):
            members: dict[int, list[str]] = {}
            for node, number in zip(nodes, numbers, strict=True):
                members.setdefault(number, []).append(node)
            members.pop(-1, None)
            pieces = sorted(map(frozenset, members.values()), key=len, reverse=True)
            outcomes.append(GOOD if rule(frozenset(parts[out]), pieces) else BAD)
    return bdd_of_truth_table(fallible.tolist(), np.array(outcomes), 2)

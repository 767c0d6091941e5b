"""An irreducible infeasible subset (IIS): rules that conflict, but not if any one is dropped."""

from dataclasses import replace

import numpy as np

from gridkeeper.arrays import Bools, Ints
from gridkeeper.methods.programme.formulation import Formulation, Rule
from gridkeeper.progress import heartbeat

_TRIALS = 150
_WORK = 20_000_000
"""The limit on trials × variables."""


def irreducible_infeasible_subset(model: Formulation) -> Ints:
    """The rows of an IIS, by a deletion filter. If the trials run out, some may be needless.

    Each kind of rule is dropped if the rest still conflict. If not, each half of it is tried.
    """
    feasibility = replace(model.linear, value=np.zeros(len(model.linear.value))).scaled()[0]
    kept: Bools = np.ones(len(model.rule), bool)
    suspects = model.rule != Rule.DEFINITION.value
    waiting = [np.flatnonzero(model.rule == rule) for rule in np.unique(model.rule[suspects])[::-1]]
    trials = int(np.clip(_WORK // len(feasibility.value), 2 * len(Rule), _TRIALS))
    while waiting and (trials := trials - 1) >= 0:
        heartbeat()
        rows = waiting.pop(0)
        kept[rows] = False
        if feasibility.with_rows(kept).solve(integer=True).bound > -np.inf:
            kept[rows] = True
            if len(rows) > 1:
                waiting += np.array_split(rows, 2)
    return np.flatnonzero(kept & suspects)

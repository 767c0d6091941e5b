"""Which rules cannot hold together."""

from dataclasses import replace

import numpy as np

from gridkeeper.arrays import Bools, Ints
from gridkeeper.methods.programme.formulation import Formulation, Rule

_TRIALS = 150
_WORK = 20_000_000
"""Trials times variables."""


def conflicting(model: Formulation) -> Ints:
    """Rows that leave no solution. Unless they are very many, none of them can be spared.

    Each kind of rule is dropped if the rest still conflict. If not, each half of it is tried.
    """
    idle = replace(model.linear, value=np.zeros(len(model.linear.value))).scaled()[0]
    kept: Bools = np.ones(len(model.rule), bool)
    suspects = model.rule != Rule.DEFINITION.value
    waiting = [np.flatnonzero(model.rule == rule) for rule in np.unique(model.rule[suspects])[::-1]]
    trials = int(np.clip(_WORK // len(idle.value), 2 * len(Rule), _TRIALS))
    while waiting and (trials := trials - 1) >= 0:
        rows = waiting.pop(0)
        kept[rows] = False
        if idle.with_rows(kept).solve(whole=True).bound > -np.inf:
            kept[rows] = True
            waiting += np.array_split(rows, 2) if len(rows) > 1 else []
    return np.flatnonzero(kept & suspects)

"""Which assumptions move a decision most, and whether any that decides it is a placeholder."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats
from gridkeeper.methods.programme.switching import switching
from gridkeeper.model.assumptions import SHARE, STAND_IN

_FAR = 10
"""How wrong a placeholder may well be, as a factor."""
_SCHEMA = {
    **dict.fromkeys(("work_moved", "factor_below", "factor_above"), pl.Float64),
    **dict.fromkeys(("changes_below", "changes_above"), pl.Float64),
    "decides": pl.Boolean,
}


@dataclass(frozen=True)
class Factors:
    """The factors on each action's figures, and on the discount rate."""

    benefit: Floats | float = 1.0
    cost: Floats | float = 1.0
    life: Floats | float = 1.0
    discounting: float = 1.0


def sensitivity(
    assumptions: pl.DataFrame,
    actions: pl.DataFrame,
    choose: Callable[[Factors], Bools],
) -> pl.DataFrame:
    """Each assumption's switching values, with the one that moves most work first.

    A placeholder decides if chosen work rests on it, or if a tenfold change in it would change the
    choice. The discount rate never counts, since it is a policy and not a fact to be found.

    Args:
        assumptions: Their table. If it has a column `study`, `actions` has one too.
        actions: Their `action`, `cost` and whether each is `selected`.
        choose: The actions that would be chosen with these factors on their figures.
    """
    cost, selected = actions["cost"].to_numpy(), actions["selected"].to_numpy()

    def at_factor(scales: str, covered: Bools, factor: float) -> Bools:
        each = factor if scales == "discounting" else np.where(covered, factor, 1.0)
        return choose(replace(Factors(), **{scales: each}))  # type: ignore[arg-type]

    rows = []
    for one in assumptions.iter_rows(named=True):
        covered, value = _covered(one, actions), one["value"]
        most = max(1 / value, 1) if value and one["unit"] == SHARE else np.inf
        found = switching(partial(at_factor, one["scales"], covered), cost, most)
        factors = found.below, found.above
        is_near = any(factor and 1 / _FAR <= factor <= _FAR for factor in factors)
        matters = is_near or (selected & covered).any() or (covered.any() and not selected.any())
        decides = one["basis"] == STAND_IN and one["scales"] != "discounting" and bool(matters)
        values = (factor * value if factor and value else None for factor in factors)
        rows.append((found.moved, *factors, *values, decides))
    table = assumptions.drop("source", "scales", "actions_matching")
    table = table.hstack(pl.DataFrame(rows, _SCHEMA, orient="row"))
    return table.sort("work_moved", descending=True, maintain_order=True)


def _covered(assumption: dict[str, str | None], actions: pl.DataFrame) -> Bools:
    covered = actions["action"].str.contains(assumption["actions_matching"] or "", strict=False)
    if study := assumption.get("study"):
        covered &= actions["study"] == study
    return covered.fill_null(True).to_numpy()

"""Each pair and each part against the budget: Figures 3, 4, 6 and 7 of Davarikia et al."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, totals
from gridkeeper.methods.allocation.problem import Plan
from gridkeeper.model.graph import NamedGraph
from gridkeeper.progress import tracked
from gridkeeper.studies.allocate.formulation import upgrade_arrays
from gridkeeper.studies.allocate.pairs import Pairs
from gridkeeper.studies.allocate.planning import Plans


class Spending:
    """Tells a plan's spending by part, whether it buys whole upgrades or any amount."""

    def __init__(self, upgrades: pl.DataFrame) -> None:
        self.rows, self.offered = upgrades, upgrade_arrays(upgrades)[0]

    def by_part(self, plan: Plan) -> Floats:
        if self.rows.is_empty():
            return plan.spent
        bought = self._bought(plan)
        return totals(bought["index"].to_numpy(), bought["price"].to_numpy(), len(plan.failing))

    def upgrades_by_part(self, plan: Plan) -> pl.Series:
        """The names of the upgrades that are bought for each part, if any."""
        names = self._bought(plan).group_by("index")
        listed = names.agg(pl.col("upgrade").unique(maintain_order=True).str.join(", "))
        none = pl.repeat(None, len(plan.failing), dtype=pl.String, eager=True)
        return none.scatter(listed["index"], listed["upgrade"]) if listed.height else none

    def _bought(self, plan: Plan) -> pl.DataFrame:
        return self.rows.filter(plan.spent[self.offered.upgrade] > 0)


def budget_parts(named: NamedGraph, planned: Plans, spending: Spending) -> pl.DataFrame:
    """A row for each method, budget and part, leaving out the parts that no plan touches."""
    table = pl.concat(
        named.parts.select(
            method=pl.lit(method),
            budget=pl.lit(budget, pl.Float64),
            part="part",
            kind="kind",
            spent=spending.by_part(plan),
            reliability=1 - plan.failing,
            gain=np.maximum(named.unreliability - plan.failing, 0),
            upgrades=spending.upgrades_by_part(plan),
        )
        for method, plans in planned.curve.items()
        for budget, plan in plans.items()
    )
    touched = (pl.col("spent") > 0) | (pl.col("gain") > 0) | pl.col("upgrades").is_not_null()
    return table.filter(touched.any().over("part", "kind"))


def budget_pairs(pairs: Pairs, planned: Plans, method: str) -> pl.DataFrame:
    """A row for each budget of this method, and each of the weakest pairs."""
    numbers = pairs.weakest if pairs.measure else np.zeros(0, int)
    names, steps = pairs.names[numbers], []
    for budget, plan in tracked(planned.curve[method].items(), "Valuing other budgets"):
        failing = pairs.unreliability(numbers, plan.failing) if len(numbers) else np.zeros(0)
        steps.append(
            names.select(
                method=pl.lit(method),
                budget=pl.lit(budget, pl.Float64),
                source="source",
                load="load",
                reliability=1 - failing,
                unreliability=failing,
            )
        )
    return pl.concat(steps)

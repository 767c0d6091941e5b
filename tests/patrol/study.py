from dataclasses import dataclass

import polars as pl

from gridkeeper.model.actions import actions_from
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.studies.result import Result


@dataclass(frozen=True, repr=False, eq=False)
class PatrolResult(Result):
    study = "patrol"

    cost: float
    actions: pl.DataFrame


def run(table, settings):
    cost = pl.col("length_km") * settings.cost_per_km
    actions = actions_from(
        table.feeders.head(5),
        asset=pl.col("feeder"),
        action="Patrol",
        cost=cost,
        annual_benefit=2 * cost,
        recurring=True,
    )
    warning = Problem(PLACEHOLDER, "The benefits are made up.", "Check {cost_per_km}.")
    return PatrolResult((warning,), settings, (table.source,), actions["cost"].sum(), actions)

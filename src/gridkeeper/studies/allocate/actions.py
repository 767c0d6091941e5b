"""Upgrades, or the plan's spending on each part, as actions. Their benefits are not yet money."""

from dataclasses import replace

import numpy as np
import polars as pl

from gridkeeper.arrays import totals
from gridkeeper.methods.allocation.problem import Plan
from gridkeeper.methods.graph.exact import ExactUnreliability
from gridkeeper.methods.programme.joint_risk import RiskModel
from gridkeeper.model.actions import HOURS, MWH, SCHEMA, actions_from
from gridkeeper.model.assumptions import YOURS, Assumption, of_warnings
from gridkeeper.model.units import HOURS_A_YEAR
from gridkeeper.problems import Problem
from gridkeeper.studies.allocate.formulation import Measures, upgrade_arrays
from gridkeeper.studies.allocate.inputs import AllocationInputs
from gridkeeper.studies.common.economics.assumed import Assumed


def proposed(
    inputs: AllocationInputs, measures: Measures, plan: Plan
) -> tuple[pl.DataFrame, RiskModel | None]:
    """Return the actions and their risk model.

    The path index is not a probability, so the exact mean is used in its place.
    """
    named, settings = inputs.named, inputs.settings
    measure = measures.if_possible(
        "exact" if settings.measure == "path-index" else settings.measure
    )
    if not isinstance(measure, ExactUnreliability):
        return pl.DataFrame(schema=SCHEMA), None
    rows = (
        inputs.upgrades.with_columns(action="upgrade")
        if inputs.upgrades.height
        else _by_part(inputs, plan)
    )
    changes, names = upgrade_arrays(rows)
    before, each = measure.variables(named.unreliability), np.arange(len(names))
    model = RiskModel((), measure.bdd, before, changes.upgrade, changes.part, changes.failing)

    # The risk is linear in each part, so one pass values every upgrade of a single part.
    whole, slopes = measure.gradient(named.unreliability)
    fall = np.maximum(before[changes.part] - changes.failing, 0)
    removed = totals(changes.upgrade, slopes[changes.part] * fall, len(names))
    for several in np.flatnonzero(np.bincount(changes.upgrade) > 1):
        removed[several] = whole - model.left(each == several)

    in_mwh = settings.measure == "supply" and not named.loads["load_mw"].has_nulls()
    improved = rows.with_columns(
        part=named.parts["part"].gather(rows["index"]),
        share=np.divide(fall, before[changes.part], out=fall, where=fall > 0),
    )
    alone = pl.len() == 1
    table = actions_from(
        improved.group_by("upgrade", maintain_order=True).agg(
            pl.col("part").str.join(" + "),
            pl.col("action").first(),
            share=pl.when(alone).then(pl.col("share").first()),
        ),
        asset=pl.col("part"),
        action=pl.col("action"),
        cost=changes.price if inputs.upgrades.height or named.parts["cost"].count() else None,
        recurring=False,
        life_years=settings.life_years,
        currency=settings.currency or None,
        quantity_saved=HOURS_A_YEAR * removed * (named.graph.load_weight.sum() if in_mwh else 1),
        unit=MWH if in_mwh else HOURS,
        risk=pl.when(pl.col("share") > 0).then(
            pl.format("{} of {}", "part", pl.lit(inputs.sources[0].name))
        ),
        risk_share=pl.when(pl.col("share") > 0).then("share"),
    )
    return table.filter(removed > 0), RiskModel(**vars(model) | {"ids": tuple(table["id"])})


def _by_part(inputs: AllocationInputs, plan: Plan) -> pl.DataFrame:
    """Express the plan's spending on each part as a table of upgrades."""
    funded = np.flatnonzero(plan.spent > 0)
    numbers = [str(part) for part in funded]
    columns = (numbers, funded, plan.failing[funded], plan.spent[funded])
    rows = pl.DataFrame(
        dict(zip(inputs.upgrades.columns, columns, strict=True)), inputs.upgrades.schema
    )
    actions = [f"Harden to {1 - failing:.8g}" for failing in plan.failing[funded]]
    return rows.with_columns(action=pl.Series(actions, dtype=pl.String))


def assumptions_of(
    assumed: Assumed, has_upgrades: bool, warnings: list[Problem]
) -> list[Assumption]:
    name, setting = "Costs of hardening", "upgrades" if has_upgrades else "costs"
    lacking = [replace(one, name=name) for one in of_warnings(warnings, "cost")]
    return [
        *(lacking or [Assumption(name, None, None, YOURS, None, setting, "cost")]),
        assumed.setting("life_years", "Life of an improvement", "years", "life"),
    ]

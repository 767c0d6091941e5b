"""From a graph and a budget or a target to the spending on each part, and what it buys."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.methods.allocation.upgrades import UpgradeSelector
from gridkeeper.model.assumptions import table_of
from gridkeeper.model.graph import NamedGraph
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.studies.allocate import actions, budget_tables, path_tables, planning, tables
from gridkeeper.studies.allocate.formulation import Measures, hardening_of, upgrade_arrays
from gridkeeper.studies.allocate.inputs import AllocationInputs
from gridkeeper.studies.allocate.pairs import Pairs
from gridkeeper.studies.common.economics.assumed import Assumed, warn_of_table
from gridkeeper.studies.common.economics.inputs import Economics
from gridkeeper.studies.common.economics.result import PricedResult
from gridkeeper.studies.common.graph.checks import warn_if_disconnected


@dataclass(frozen=True, repr=False, eq=False)
class AllocationResult(PricedResult):
    """What to spend on hardening each part, and the reliability that it buys.

    Attributes:
        reliability_before, reliability_after: The network's reliability by `measure`.
        unreliability_before, unreliability_after: Their complements, which are computed directly
            and so stay precise when tiny.
        spent: The plan's cost, in `currency`.
        proven_optimal: Whether the plan is proven to be the best.
        parts: The spending on each part, and its reliability before and after.
        upgrades: Each upgrade on offer, and whether it is `selected`.
        methods, budgets: The plan beside the other method's, and beside other budgets.
        pairs, loads: The gain of each source–load pair, and of each load.
        paths, pair_paths: Each pair's paths, and their combination beside the exact value.
        budget_parts, budget_pairs: Each part's spending, and the weakest pairs' reliability, at
            each of the `budgets`.
        actions: The work that is proposed to a programme.
    """

    study: ClassVar[str] = "allocate"

    reliability_before: float
    reliability_after: float
    spent: float
    unreliability_before: float
    unreliability_after: float
    method: str
    measure: str
    budget: float | None
    target: float | None
    proven_optimal: bool
    currency: str
    network_id: str
    parts: pl.DataFrame
    upgrades: pl.DataFrame
    methods: pl.DataFrame
    budgets: pl.DataFrame
    rounds: pl.DataFrame
    round_parts: pl.DataFrame
    pairs: pl.DataFrame
    loads: pl.DataFrame
    paths: pl.DataFrame
    pair_paths: pl.DataFrame
    all_paths_listed: bool
    budget_parts: pl.DataFrame
    budget_pairs: pl.DataFrame
    actions: pl.DataFrame
    _named: NamedGraph


def run(inputs: AllocationInputs, economics: Economics) -> AllocationResult:
    named, settings, before = inputs.named, inputs.settings, inputs.named.unreliability
    if settings.budget is None and settings.target is None:
        raise InputError(
            Problem(
                "missing_setting",
                "",
                "Give {budget:X}, or {target:R} for the least cost that reaches it.",
            )
        )
    begin_stage("Building the reliability model")
    measures = Measures(named, settings)
    objective = measures.named(settings.measure)

    offered, names = upgrade_arrays(inputs.upgrades)
    hardening, warnings = hardening_of(named, settings)
    begin_stage("Searching for the best plan")
    if len(names):
        planned = planning.upgrade_plans(UpgradeSelector(objective, before, offered), settings)
        warnings = []
        if settings.costs or settings.ceiling < 1 or settings.steepness:
            unused = (
                "With {upgrades} to choose from, {costs}, {ceiling} and {steepness} are not used."
            )
            warnings.append(Problem("unused_settings", "", unused))
        bought = planned.chosen.spent > 0
    else:
        planned, bought = (
            planning.continuous_plans(objective, hardening, settings),
            np.zeros(0, bool),
        )

    plan, unreliability = planned.chosen, objective(before)
    if settings.measure == "path-index":
        warnings.append(
            Problem(
                "path_index_overstates",
                "The path index takes paths that share parts as independent, so it overstates "
                "reliability.",
                "{measure:exact} gives the true mean.",
            )
        )
    begin_stage("Valuing the plan")
    pairs, spending = Pairs(named, measures, plan.failing), budget_tables.Spending(inputs.upgrades)
    spent = spending.by_part(plan)
    paths, pair_paths = path_tables.paths_and_combinations(pairs)
    proposed, risk_model = actions.proposed(inputs, measures, plan)
    if not risk_model:
        warnings.append(
            Problem(
                "no_actions",
                "The graph is too wide for an exact measure, so no actions are proposed.",
            )
        )
    assumed = Assumed(settings, economics)
    proposed, rests_on = assumed.priced(proposed)
    rests_on += actions.assumptions_of(assumed, bool(len(names)), warnings)
    return AllocationResult(
        price_year=assumed.price_year,
        assumptions=table_of(rests_on),
        _prices=assumed.shown_prices(),
        network_id=inputs.network_id,
        warnings=(
            *warn_of_table(rests_on),
            *warn_if_disconnected(named),
            *warnings,
            *inputs.warnings,
        ),
        _settings=settings,
        _sources=inputs.sources,
        reliability_before=1 - unreliability,
        reliability_after=1 - plan.unreliability,
        spent=plan.cost,
        unreliability_before=unreliability,
        unreliability_after=plan.unreliability,
        method=settings.method,
        measure=settings.measure,
        budget=settings.budget,
        target=settings.target,
        proven_optimal=plan.proven,
        currency=settings.currency,
        parts=tables.parts(
            named, spent, plan.failing, None if len(names) else planned.other, objective
        ),
        upgrades=tables.upgrades(named, inputs.upgrades, bought),
        methods=tables.methods(planned, settings.method),
        budgets=tables.budgets(planned),
        rounds=tables.rounds(planned, objective, hardening),
        round_parts=tables.round_parts(named, planned),
        pairs=tables.pair_gains(pairs),
        loads=tables.load_gains(named, measures, plan.failing),
        paths=paths,
        pair_paths=pair_paths,
        all_paths_listed=path_tables.lists_every_path(pairs, pair_paths),
        budget_parts=budget_tables.budget_parts(named, planned, spending),
        budget_pairs=budget_tables.budget_pairs(pairs, planned, settings.method),
        actions=proposed,
        _risk_model=risk_model,
        _named=named,
    )

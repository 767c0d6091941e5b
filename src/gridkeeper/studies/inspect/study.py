"""From a network to its inspection plan: price each failure, find the intervals, date the work."""

from dataclasses import dataclass
from datetime import date
from functools import partial
from math import fsum
from typing import ClassVar

import numpy as np
import polars as pl

from gridkeeper.arrays import Ints
from gridkeeper.methods.inspection.policy import NEVER
from gridkeeper.model.assumptions import STAND_IN, of_warnings, table_of
from gridkeeper.model.identity import identity_of
from gridkeeper.model.radial import Protection
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.studies.common.economics.assumed import LOST_LOAD, Assumed
from gridkeeper.studies.common.economics.inputs import Economics
from gridkeeper.studies.common.economics.result import PricedResult
from gridkeeper.studies.inspect import actions, assumptions, schedule, tables
from gridkeeper.studies.inspect.deterioration import Model
from gridkeeper.studies.inspect.inputs import InspectionInputs
from gridkeeper.studies.inspect.maps import inspection_map
from gridkeeper.studies.inspect.planner import COST_PARTS, Planner
from gridkeeper.studies.inspect.register import register_of
from gridkeeper.wording import count, listing


@dataclass(frozen=True, repr=False, eq=False)
class InspectionResult(PricedResult):
    """The best inspection intervals and maintenance decisions, and what they cost.

    Costs are present values on `start_date`. A name with `per_year` is an equivalent annual cost.

    Attributes:
        expected_cost: The plan's cost: the sum of `inspection_cost`, `maintenance_cost`,
            `repair_cost` and `interruption_cost`.
        never_inspect_cost, present_interval_cost: The costs of the two alternatives.
        saving_per_year: The saving against the present interval, if one was given.
        network_interruption_cost_per_year: What `feeder` finds at the network's own failure rates,
            to compare with `never_inspect_interruption_cost_per_year`.
        placeholders_decide: Whether the intervals rest on values that are not the user's own.
        feeders, assets: The interval and the costs of each feeder, and of each asset.
        decisions: Whether to maintain an asset that is found in each condition.
        calendar: The dated inspections, and the maintenance to do now.
        cost_by_interval: Each feeder's yearly cost at other intervals.
        coverage, flaws: What was left out of a GIS, CIM or CYME network, and what is wrong with it.
    """

    study: ClassVar[str] = "inspect"

    expected_cost: float
    never_inspect_cost: float
    present_interval_cost: float | None
    inspection_cost: float
    maintenance_cost: float
    repair_cost: float
    interruption_cost: float
    expected_cost_per_year: float
    saving_per_year: float | None
    currency: str
    network_id: str
    network_interruption_cost_per_year: float | None
    never_inspect_interruption_cost_per_year: float
    placeholders_decide: bool
    criterion: str
    discount_rate: float
    horizon_days: int
    start_date: date
    assets_planned: int
    assets_inspected: int
    assets_to_maintain_now: int
    feeders: pl.DataFrame
    assets: pl.DataFrame
    decisions: pl.DataFrame
    calendar: pl.DataFrame
    cost_by_interval: pl.DataFrame
    transitions: pl.DataFrame
    coverage: pl.DataFrame
    flaws: pl.DataFrame
    actions: pl.DataFrame
    asset_benefits: pl.DataFrame
    _models: dict[str, Model]
    _years: float
    _protection: Protection


def run(inputs: InspectionInputs, economics: Economics) -> InspectionResult:
    assumed, start = Assumed(inputs.settings, economics), inputs.settings.first_day
    settings = assumptions.in_own_money(inputs.settings, economics.stated, bool(economics.prices))
    begin_stage("Pricing each failure")
    register = register_of(inputs, assumed)
    of_models = [*assumptions.of_models(register.assets, settings, assumed)]
    placeholders = [*assumptions.warn_of_placeholders(of_models, assumed)]
    rests_on = [*register.assumptions, *of_models, *of_warnings(inputs.warnings)]
    planner = Planner(register.assets, settings)

    begin_stage("Searching for the best intervals")
    interval = planner.best_intervals()
    begin_stage("Costing the plan")
    parts, if_never = planner.costs(interval), planner.costs(NEVER)
    never, uninspected = if_never.sum(axis=0), float(if_never[-1].sum()) / planner.years
    of_network = fsum(register.network_cost.values()) or None
    by_feeder = np.array([register.network_cost.get(name, np.nan) for name in planner.feeders])
    usual = settings.present_interval_days
    present = planner.costs(usual).sum(axis=0) if usual else None
    now = planner.to_maintain_now(interval)
    decisions = schedule.decisions(planner, interval)

    cost = float(parts.sum(axis=0).sum())
    present_cost = None if present is None else float(present.sum())
    assets = tables.assets(planner, interval, now, decisions, parts, never, present)
    offered = actions.proposed(planner, interval, by_feeder)
    begin_stage("Building the tables")
    network = inputs.network
    return InspectionResult(
        warnings=(
            *register.doubts,
            *placeholders,
            *register.warnings,
            *assumptions.against_the_network(
                uninspected, of_network, register.assets, settings.currency
            ),
            *_cautions(planner, interval),
            *inputs.warnings,
        ),
        _settings=inputs.settings,
        price_year=assumed.price_year,
        assumptions=table_of([*rests_on, assumed.discount_rate(settings.discount)]),
        _prices=next(
            (
                assumed.shown_prices(one.value, one.basis)
                for one in rests_on
                if one.name == LOST_LOAD
            ),
            assumed.prices,
        ),
        network_id=identity_of(inputs.network),
        network_interruption_cost_per_year=of_network,
        never_inspect_interruption_cost_per_year=uninspected,
        placeholders_decide=any(one.basis == STAND_IN for one in rests_on),
        _models=settings.models,
        coverage=network.survey.coverage,
        flaws=network.survey.listed,
        _map=partial(inspection_map, network, assets) if network.geography else None,
        _sources=inputs.sources,
        expected_cost=cost,
        never_inspect_cost=float(never.sum()),
        present_interval_cost=present_cost,
        **dict(zip(COST_PARTS, parts.sum(axis=1).tolist(), strict=True)),
        expected_cost_per_year=cost / planner.years,
        saving_per_year=None if present_cost is None else (present_cost - cost) / planner.years,
        currency=settings.currency,
        criterion=settings.criterion,
        discount_rate=settings.discount,
        horizon_days=settings.horizon_days,
        start_date=start,
        assets_planned=assets.height,
        assets_inspected=int((interval != NEVER).sum()),
        assets_to_maintain_now=int(now.sum()),
        feeders=tables.feeders(planner, assets, by_feeder),
        assets=assets,
        decisions=decisions.drop("index"),
        calendar=schedule.calendar(planner, interval, now, start),
        cost_by_interval=tables.cost_by_interval(planner, interval),
        transitions=tables.transitions(planner),
        actions=offered["actions"],
        asset_benefits=offered["asset_benefits"],
        _years=planner.years,
        _protection=inputs.network.protection,
    )


def _cautions(planner: Planner, interval: Ints) -> list[Problem]:
    settings, cautions = planner.settings, []
    limit, at_the_end = settings.max_interval_days, int((interval == settings.horizon_days).sum())
    if at_the_end and limit != settings.horizon_days:
        cautions.append(
            Problem(
                "interval_at_horizon",
                f"The interval of {count(at_the_end, 'asset')} is the horizon itself, so a longer "
                "one may cost less.",
                "Raise {horizon_years}.",
            )
        )
    if limit and (interval == NEVER).any():
        cautions.append(
            Problem(
                "limit_not_binding",
                "The limit does not bind, since the plan ends before it is reached.",
                setting="max_interval_days",
            )
        )
    unseen = pl.col("days_unseen") + pl.Series(interval)
    if limit and len(late := planner.assets.filter(unseen > limit)["asset"]):
        cautions.append(
            Problem(
                "overdue_inspection",
                f"By their first inspection in this calendar, {listing(late)} will have gone "
                "unseen for longer than the limit. Bring that visit forward.",
                setting="max_interval_days",
            )
        )
    return cautions

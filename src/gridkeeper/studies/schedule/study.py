"""From requests to a schedule: state the rules, search, and assess it beside the alternatives."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import polars as pl

from gridkeeper.arrays import Ints
from gridkeeper.errors import InputError
from gridkeeper.execution.runner import Runner
from gridkeeper.methods.scheduling.board import Board
from gridkeeper.methods.scheduling.rules import Rules
from gridkeeper.methods.scheduling.search import levelised
from gridkeeper.model.assumptions import table_of
from gridkeeper.model.year import OutageRequest
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.studies.common.economics.assumed import LOST_LOAD, warn_of_table
from gridkeeper.studies.common.economics.result import PricedResult
from gridkeeper.studies.common.supply.completing import price_assumptions
from gridkeeper.studies.common.supply.year import (
    lost_load_cautions,
    sampling_warnings,
    studied_year,
)
from gridkeeper.studies.schedule import tables
from gridkeeper.studies.schedule.inputs import ScheduleInputs
from gridkeeper.studies.schedule.placing import Planner
from gridkeeper.studies.schedule.rules import cap_refusal, rules_of, some_schedule
from gridkeeper.studies.schedule.tables import Candidate
from gridkeeper.wording import count, listing

OPTIMISED, LEVELISED, OWN, NONE = "Optimised", "Levelised reserve", "Your own", "No planned outages"


@dataclass(frozen=True, repr=False, eq=False)
class ScheduleResult(PricedResult):
    """A year's planned outages, and the risk with them. A name with `error` is a standard error.

    Attributes:
        eens_mwh, lole_h: The expected energy not served, and the loss-of-load expectation.
        production_cost: The yearly cost of generation with no network, if the objective has it.
        is_optimal: Whether the schedule is proven to be the best.
        eens_bound_mwh: An EENS that no schedule can get below, where one is known.
        levelised_eens_mwh, own_eens_mwh, unplanned_eens_mwh: The EENS with levelised reserve, with
            the user's own starts, and with no planned outages at all.
        schedule: Each outage's weeks, counted from 1.
        comparison, by_week: The schedules side by side, over the year and in each week.
        moves: What it would add to move each outage alone to each other start.
    """

    study: ClassVar[str] = "schedule"

    currency: str
    objective: str
    outages: int
    eens_mwh: float
    eens_error_mwh: float
    lole_h: float
    lole_error_h: float
    production_cost: float | None
    is_optimal: bool
    eens_bound_mwh: float | None
    levelised_eens_mwh: float
    own_eens_mwh: float | None
    unplanned_eens_mwh: float
    schedule: pl.DataFrame
    comparison: pl.DataFrame
    by_week: pl.DataFrame
    moves: pl.DataFrame
    _has_network: bool
    _is_model_exact: bool
    """Whether the search's measure of risk is the one that is reported."""


def run(inputs: ScheduleInputs, runner: Runner) -> ScheduleResult:
    settings, requests, assumed = inputs.settings, inputs.requests, inputs.assumed
    has_cost = settings.objective == "cost"
    studied = studied_year(inputs.year, settings, inputs.has_network, uses_money=has_cost)
    supply, system = studied.supply, studied.supply.system
    if has_cost and not studied.has_costs:
        remedy = "Add a column cost_per_mwh to {units}, or give {objective:eens}."
        raise InputError(Problem("missing_cost", "The case has no costs of generation.", remedy))
    begin_stage("Checking the rules")
    rules = rules_of(requests, len(system.planned), settings)
    feasible, planner = some_schedule(rules), Planner(supply, requests, rules, settings, runner)
    placing, mw = planner.placing, planner.mw

    others = {LEVELISED: levelised(system, placing, mw)}
    if all(one.start is not None for one in requests):
        others[OWN] = np.array([one.start for one in requests])
    firsts = [
        start
        for start in (*others.values(), feasible)
        if rules.allowed[range(len(start)), start].all()
    ]
    found = planner.best(firsts)
    if found.start is None:
        raise cap_refusal(placing, requests, found.is_proven)

    candidates = {
        name: Candidate(Board(placing, start), planner.assessed(start))
        for name, start in {OPTIMISED: found.start, **others, NONE: None}.items()
    }
    for name in others:  # the full assessment has the last word
        if candidates[name].is_clearly_better_than(candidates[OPTIMISED]):
            candidates[OPTIMISED] = candidates[name]
    best, eens = (
        candidates[OPTIMISED],
        {name: float(one.indices.eens.value) for name, one in candidates.items()},
    )
    is_exact = not planner.is_sampled and bool(
        np.isclose(best.board.weekly_risk.sum(), eens[OPTIMISED], 1e-6, 1e-6)
    )

    begin_stage("Building the tables")
    moves, by_week = (
        tables.moves(best.board, requests),
        tables.by_week(
            candidates[OPTIMISED], candidates.get(OWN), candidates[LEVELISED], candidates[NONE], mw
        ),
    )
    of_prices = (
        price_assumptions(supply.network, inputs.year.data, assumed, studied.warnings)
        if has_cost
        else []
    )
    price = next((one for one in of_prices if one.name == LOST_LOAD), None)
    return ScheduleResult(
        warnings=(
            *lost_load_cautions(best.indices),
            *_of_own_starts(requests, rules, others.get(OWN)),
            *_over_the_cap(best),
            *_of_surprises(planner.surprises(best.board.start)),
            *studied.warnings,
            *studied.of_price,
            *warn_of_table(of_prices),
            *sampling_warnings(best.indices, settings),
        ),
        _settings=settings,
        _sources=inputs.sources,
        _prices=assumed.shown_prices(price.value, price.basis) if price else None,
        price_year=assumed.price_year,
        assumptions=table_of(of_prices),
        currency=settings.currency,
        objective=settings.objective,
        outages=len(requests),
        eens_mwh=eens[OPTIMISED],
        eens_error_mwh=float(best.indices.eens.error),
        lole_h=float(best.indices.lole.value),
        lole_error_h=float(best.indices.lole.error),
        production_cost=best.board.production_cost if has_cost else None,
        is_optimal=found.is_proven and is_exact and not has_cost,
        eens_bound_mwh=min(found.bound, eens[OPTIMISED]) if is_exact and not has_cost else None,
        levelised_eens_mwh=eens[LEVELISED],
        own_eens_mwh=eens.get(OWN),
        unplanned_eens_mwh=eens[NONE],
        schedule=tables.schedule(requests, best.board, moves, inputs.year, supply),
        comparison=tables.comparison(candidates),
        by_week=by_week,
        moves=moves,
        _has_network=inputs.has_network,
        _is_model_exact=is_exact,
    )


def _of_own_starts(requests: list[OutageRequest], rules: Rules, own: Ints | None) -> list[Problem]:
    if own is not None:
        broken = [rule.words for rule in rules.broken_by(own)]
        text = f"Your own schedule breaks {count(len(broken), 'rule')}: {'; '.join(broken[:5])}."
        return [Problem("own_schedule_breaks_rules", text)] * bool(broken)
    if not any(one.start is not None and not one.is_fixed for one in requests):
        return []
    lacking = listing(one.name for one in requests if one.start is None)
    text = (
        f"Your own schedule is not assessed, since these outages have no start: {lacking}. The "
        "starts that you gave hold only where the column fixed says yes."
    )
    return [Problem("own_schedule_incomplete", text)]


def _over_the_cap(best: Candidate) -> list[Problem]:
    """The search keeps to the cap by its own, simpler measure of risk."""
    over = best.weeks_over_cap()
    text = (
        "In the full assessment, these weeks with outages are over the cap: "
        f"{listing(over + 1, 12)}."
    )
    return [Problem("over_the_cap", text, "To allow for that, lower {max_week_eens_mwh}.")] * bool(
        len(over)
    )


def _of_surprises(weeks: list[int]) -> list[Problem]:
    text = (
        "The network makes these weeks riskier than the search allowed for, so a better schedule "
        f"may exist: {listing([week + 1 for week in weeks], 12)}. Keep their outages apart with "
        "the column not_with."
    )
    return [Problem("search_misjudged", text)] * bool(weeks)

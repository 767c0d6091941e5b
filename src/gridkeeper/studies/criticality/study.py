"""From a case to the ranking: dispatch, solve the outages, share their cost, average the year."""

from dataclasses import dataclass
from math import isnan
from typing import Any, ClassVar

import numpy as np
import polars as pl

from gridkeeper.arrays import ratio, totals
from gridkeeper.execution.runner import Runner
from gridkeeper.methods.outage_risk.adequacy import adequacy
from gridkeeper.methods.outage_risk.consequence import Status
from gridkeeper.methods.outage_risk.risk import Risk
from gridkeeper.model.assumptions import table_of
from gridkeeper.model.identity import identity_of
from gridkeeper.model.units import HOURS_A_YEAR
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.studies.common.economics.assumed import LOST_LOAD, warn_of_table
from gridkeeper.studies.common.economics.result import PricedResult
from gridkeeper.studies.common.supply import overhauls
from gridkeeper.studies.common.supply.completing import price_assumptions
from gridkeeper.studies.common.supply.parts import parts_table
from gridkeeper.studies.criticality import base_tables, tables
from gridkeeper.studies.criticality.actions import actions_over_a_year
from gridkeeper.studies.criticality.assessment import Assessment, assess
from gridkeeper.studies.criticality.base_tables import Drawing
from gridkeeper.studies.criticality.inputs import CriticalityInputs
from gridkeeper.studies.criticality.settings import CriticalitySettings
from gridkeeper.studies.criticality.system import system_of
from gridkeeper.wording import count, listing

_TOLERATED_UNSOLVED = 0.05
"""The share of the risk that unsolved states may make up before the headline is in doubt."""


@dataclass(frozen=True, repr=False, eq=False)
class CriticalityResult(PricedResult):
    """The outage risk of a transmission system, and each component's share of it.

    Hourly costs are averaged over the year. A name with `error` is a standard error.

    Attributes:
        expected_cost_per_h: The outage risk: the expected cost of redispatch and load shedding.
        lolp, eens_mwh, lolf_per_year: The loss-of-load probability, the expected energy not served
            in a year, and the loss-of-load frequency.
        base_cost_per_h: The base case's cost of energy, at the first load level.
        order: The k of N-k up to which contingencies were enumerated.
        states, states_sampled, states_failed: The numbers of contingencies enumerated (over all
            periods), sampled and unsolved.
        probability_covered: The probability of the intact system or an enumerated contingency.
        year_eens_mwh: The energy not served in a year with all capacity free to respond. The
            overhauls rest on it. `eens_mwh` lets only the reserve respond, and serves to rank.
        adequacy_lole_h: The loss-of-load expectation of generation alone, given an hourly load.
        ranking: Each component's Shapley share of the risk, the largest first.
        outage_states, worst_states: Every enumerated contingency, and the riskiest.
        dispatch, prices, flows: The base case at each load level.
        actions: The overhauls that are proposed to a programme.
    """

    study: ClassVar[str] = "criticality"

    model: str
    order: int
    currency: str
    network_id: str
    base_cost_per_h: float
    states: int
    states_sampled: int
    states_failed: int
    solves: int
    probability_covered: float
    expected_cost_per_h: float | None
    expected_cost_error_per_h: float | None
    lolp: float | None
    lolp_error: float | None
    eens_mwh: float | None
    eens_error_mwh: float | None
    lolf_per_year: float | None
    lolf_error_per_year: float | None
    year_eens_mwh: float | None
    adequacy_lole_h: float | None
    adequacy_lole_days: float | None
    adequacy_eens_mwh: float | None
    ranking: pl.DataFrame
    orders: pl.DataFrame
    periods: pl.DataFrame
    pairs: pl.DataFrame
    shares_by_order: pl.DataFrame
    shares_by_period: pl.DataFrame
    outage_states: pl.DataFrame
    worst_states: pl.DataFrame
    failed_states: pl.DataFrame
    dispatch: pl.DataFrame
    prices: pl.DataFrame
    flows: pl.DataFrame
    actions: pl.DataFrame
    _drawing: Drawing


def run(inputs: CriticalityInputs, runner: Runner) -> CriticalityResult:
    data, settings, periods = inputs.data, inputs.settings, inputs.data.periods
    system = system_of(inputs.case._network, data, settings)
    load_levels = list(dict.fromkeys(periods.load_level.tolist()))
    level_of = np.array([load_levels.index(level) for level in periods.load_level])
    weights = totals(level_of, periods.share, len(load_levels))
    parts = parts_table(system.network, system.unavailability, system.repair_h)[system.failing]
    overhauls.check_names(parts, settings)

    assessment = assess(system, load_levels, settings, runner)
    risk = Risk.total([level.risk for level in assessment.levels], weights)
    variance = Risk.total([level.variance for level in assessment.levels], weights**2)

    network, bases = system.network, [level.base for level in assessment.levels]
    of_periods = [assessment.levels[i] for i in level_of]
    proposed = actions_over_a_year(system, inputs, runner)
    begin_stage("Building the tables")
    states = tables.outage_states(assessment, parts)
    failed = tables.failed_states(assessment, parts, states)
    indices: dict[str, Any] = {
        name: None if isnan(value) else float(value)
        for name, value in tables.indices(assessment, risk, variance, HOURS_A_YEAR).items()
    }
    installed = None
    if data.hourly_load_mw is not None:
        of_units = system.unavailability[: len(network.units)]
        net_load = np.maximum(data.hourly_load_mw - network.buses.embedded_mw.sum(), 0)
        installed = adequacy(network.units.p_max, of_units, net_load)

    of_prices = price_assumptions(inputs.case._network, data, inputs.assumed, system.warnings)
    lost_load = next((one for one in of_prices if one.name == LOST_LOAD), None)
    return CriticalityResult(
        price_year=inputs.assumed.price_year,
        assumptions=table_of([*of_prices, *proposed.assumptions]),
        _prices=inputs.assumed.shown_prices(lost_load.value, lost_load.basis)
        if lost_load
        else None,
        network_id=identity_of(inputs.case._network),
        warnings=(
            *system.warnings,
            *warn_of_table(of_prices),
            *_cautions(assessment, failed, settings),
            *proposed.warnings,
            *inputs.warnings,
        ),
        _settings=settings.updated({"order": assessment.order}),
        _sources=inputs.sources,
        model=settings.model,
        order=assessment.order,
        currency=settings.currency,
        base_cost_per_h=float(bases[0].energy_cost),
        states=(len(assessment.enumeration.order) - 1) * len(level_of),
        states_sampled=sum(
            len(level.sequences.states) // 2 for level in assessment.levels if level.sequences
        ),
        states_failed=failed.height,
        solves=assessment.solves,
        probability_covered=min(1.0, float(assessment.enumeration.probability.sum())),
        **indices,
        year_eens_mwh=proposed.eens_mwh,
        adequacy_lole_h=installed.lole_h if installed else None,
        adequacy_lole_days=installed.lole_days if installed else None,
        adequacy_eens_mwh=installed.eens_mwh if installed else None,
        ranking=tables.ranking(assessment, parts, weights, risk, variance),
        orders=tables.orders(assessment, periods, of_periods),
        periods=tables.by_period(assessment, periods, of_periods),
        pairs=tables.pairs(assessment, parts, weights),
        shares_by_order=tables.shares_by_order(assessment, parts),
        shares_by_period=tables.shares_by_period(parts, periods, of_periods),
        outage_states=states,
        worst_states=states.sort("expected_cost_per_h", descending=True, maintain_order=True).head(
            tables.SHOWN_STATES
        ),
        failed_states=failed,
        dispatch=base_tables.dispatch(network, bases),
        prices=base_tables.prices(network, bases, system.policy.interruption_price),
        flows=base_tables.flows(network, bases),
        actions=proposed.actions,
        _risk_model=proposed.risk_model,
        _drawing=base_tables.drawing(network, data.buses.position),
    )


def _share_unsolved(assessment: Assessment) -> float:
    """The share of the risk that is from states with no solution, at the worst load level."""
    shares = []
    for level in assessment.levels:
        parts = [(level.listed.cost * assessment.enumeration.probability, level.listed.status)]
        if level.sequences:
            cost, status = (
                level.sequences.along(values)[:, -1]
                for values in (level.sampled.cost, level.sampled.status.astype(float))
            )
            parts.append((cost * assessment.higher.probability / len(cost), status.astype(int)))
        risk, statuses = (np.concatenate(one) for one in zip(*parts, strict=True))
        shares.append(float(ratio(risk[statuses == Status.ALL_LOAD_LOST].sum(), risk.sum())))
    return max(shares)


def _cautions(
    assessment: Assessment, failed: pl.DataFrame, settings: CriticalitySettings
) -> list[Problem]:
    cautions = []
    remedies = {
        "reactive shortfall": "Voltages could not be held within limits, even by shedding load, so "
        "each Mvar lacking is priced as a MW of lost load",
        "dc fallback": "No AC solution was found, so the DC cost, probably too low, stands in",
        "all load lost": "No solution was found at all, so all load is taken as lost",
    }
    for status, text in remedies.items():
        if (these := failed.filter(status=status)).height:
            cautions.append(
                Problem(
                    "unsolved_states",
                    f"{text}: {count(these.height, 'state')}, such as {these['components'][0]}. "
                    "All are in tables/failed_states.csv.",
                )
            )
    if (guessed := _share_unsolved(assessment)) > _TOLERATED_UNSOLVED:
        cautions.append(
            Problem(
                "unsolved_risk",
                f"{guessed:.0%} of the risk comes from states for which no solution was found, "
                "and in which all load is taken as lost. Check those states before using it.",
            )
        )
    if not settings.samples and assessment.order and assessment.higher.probability > 1e-6:
        cautions.append(
            Problem(
                "probability_not_covered",
                f"Contingencies with over {count(assessment.order, 'failure')} are left out. They "
                "hold "
                f"{100 * assessment.higher.probability:.3g}% of the probability, and far more of "
                "the "
                "cost.",
                "Give {samples:N} to estimate them.",
            )
        )
    if curtailed := [f"{one.base.load_level:g}" for one in assessment.levels if one.base.curtails]:
        cautions.append(
            Problem(
                "embedded_generation_curtailed",
                "No dispatch was found that takes all of the embedded generation, so some is "
                f"curtailed in the base case, at these load levels: {listing(curtailed)}.",
            )
        )
    drawing = np.any([level.base.output < 0 for level in assessment.levels], axis=0)
    drawing &= ~assessment.system.network.units.external
    if assessment.solves and drawing.any():
        cautions.append(
            Problem(
                "units_draw_power",
                "Drawing power in the base case, and so priced as load if it has to stop: "
                f"{count(int(drawing.sum()), 'unit')}. For pumps, set PMIN to 0 in the case.",
            )
        )
    paid = max(
        level.base.bus_price[assessment.system.network.units.bus].max()
        for level in assessment.levels
    )
    if assessment.solves and paid > assessment.system.policy.interruption_price.min():
        cautions.append(
            Problem(
                "energy_dearer_than_lost_load",
                f"Energy costs up to {paid:,.0f} a MWh at some buses, more than lost load does, "
                "so load may be shed while reserve is left. Check the interruption prices and "
                "their unit.",
            )
        )
    return cautions

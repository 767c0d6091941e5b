"""From a case to its cascades, and to what FACTS devices prevent."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.execution.runner import Runner
from gridkeeper.methods.cascade.control import BEHAVIOURS
from gridkeeper.methods.cascade.risk import Estimate, Risk
from gridkeeper.model.assumptions import table_of
from gridkeeper.model.identity import identity_of
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.studies.cascade import ac_check, actions, placement, reliability, replay, tables
from gridkeeper.studies.cascade.base_case import base_case_of
from gridkeeper.studies.cascade.contingencies import (
    MAX_CONTINGENCIES,
    contingencies_of,
    listed_order,
    number_up_to,
)
from gridkeeper.studies.cascade.device_states import (
    BEHAVIOUR_SCHEMA,
    PROTECTION_SCHEMA,
    DeviceStates,
)
from gridkeeper.studies.cascade.facts_scheme import FactsScheme
from gridkeeper.studies.cascade.inputs import CascadeInputs
from gridkeeper.studies.cascade.settings import MAX_DEVICES, MAX_ORDER
from gridkeeper.studies.cascade.simulation import BatchSimulator, CascadeOutcomes
from gridkeeper.studies.common.economics.assumed import Assumed, warn_of_table
from gridkeeper.studies.common.economics.inputs import Economics
from gridkeeper.studies.common.economics.result import PricedResult
from gridkeeper.wording import count, rounded

_SHOWN = 10
_TIME_TO_ACT_S = 600
_IN_DOUBT = 0.5
"""The gap between the bounds that earns a warning, as a share of the expected load lost."""
_WATT_MW = 1e-6


@dataclass(frozen=True, repr=False, eq=False)
class CascadeResult(PricedResult):
    """The cascades that follow each contingency, with and without FACTS devices.

    A name with `with_devices` assumes that all devices work and communicate. Other figures are
    without devices.

    Attributes:
        initiating_events: The number of contingencies simulated.
        cascading_events: The number of those that trip at least one more line.
        worst_load_lost_mw: The largest loss of load in any of them.
        expected_load_lost_mw: The mean loss of load, allowing for other branches being out too.
        expected_load_lost_low_mw, expected_load_lost_high_mw: Bounds on what simulating every
            combination of outages would give.
        probability_covered: The probability of the intact system or a simulated contingency, with
            no other branch out.
        best_behaviour: What a device should do when it loses communication.
        cascades, stages: A row for each contingency, and for each trip.
        lines: How often each line starts a cascade or trips in one.
        link_reliability: Each line's reliability, counting overloads.
        behaviours, placement: What the devices save, and the best places for more.
        ac_checks: The cascades that were repeated by AC power flow.
    """

    study: ClassVar[str] = "cascade"

    initiating_events: int
    cascading_events: int
    worst_load_lost_mw: float
    expected_load_lost_mw: float
    expected_load_lost_low_mw: float
    expected_load_lost_high_mw: float
    probability_covered: float
    load_mw: float
    base_overloads: int
    cascading_events_with_devices: int | None
    worst_load_lost_with_devices_mw: float | None
    expected_load_lost_with_devices_mw: float | None
    best_behaviour: str | None
    ac_diverged: int | None
    currency: str
    network_id: str
    cascades: pl.DataFrame
    stages: pl.DataFrame
    lines: pl.DataFrame
    link_reliability: pl.DataFrame
    sizes: pl.DataFrame
    base_flows: pl.DataFrame
    devices: pl.DataFrame
    behaviours: pl.DataFrame
    protection: pl.DataFrame
    device_actions: pl.DataFrame
    stages_with_devices: pl.DataFrame
    placement: pl.DataFrame
    ac_checks: pl.DataFrame
    ac_stages: pl.DataFrame
    actions: pl.DataFrame
    _inputs: CascadeInputs
    _scheme: FactsScheme
    _replays: list[dict[str, Any]]


def run(inputs: CascadeInputs, runner: Runner, economics: Economics) -> CascadeResult:
    settings, data = inputs.settings, inputs.data
    if len(data.devices) + settings.place > MAX_DEVICES:
        raise InputError(
            Problem(
                "too_large",
                f"There are over {MAX_DEVICES} devices.",
                "Keep only those near the cascades in {devices}, or lower {place}.",
            )
        )
    begin_stage("Solving the base case")
    base = base_case_of(inputs)
    begin_stage("Listing contingencies")
    contingencies, assumed = contingencies_of(inputs, base.table["line"])
    chains = reliability.from_chains(data.steps, contingencies, FactsScheme.of(data, settings))

    simulate = BatchSimulator(base.grid, runner)
    [without_devices] = simulate(contingencies.outages, [None], "with no devices")
    risk = Risk(base.grid, contingencies.outages, contingencies.failing, listed_order(inputs))
    expected = risk.load_lost(without_devices.lost)
    placed, trials = placement.place(inputs, contingencies, risk, without_devices, simulate)
    scheme = FactsScheme.of(data, settings, placed)
    device_states = (
        DeviceStates.of(scheme, contingencies, without_devices, simulate)
        if scheme.devices
        else None
    )
    with_devices = device_states.all_in("commanded") if device_states else None

    begin_stage("Ranking the cascades")
    cascades = tables.cascades(contingencies, without_devices, with_devices)
    worst = cascades["event"].head(contingencies.named or _SHOWN).to_list()
    ac = ac_check.check(
        inputs, base.grid, contingencies, worst if settings.model == "ac" else [], without_devices
    )
    played = replay.replays(base.grid, contingencies, _worth_showing(cascades), scheme)
    begin_stage("Finding each line's reliability")
    behaviours = (
        device_states.behaviours(risk) if device_states else pl.DataFrame(schema=BEHAVIOUR_SCHEMA)
    )
    stages = tables.stages(contingencies, without_devices, base.grid)
    terms, case = Assumed(settings, economics), inputs.sources[0].name
    proposed, rests_on = terms.priced(actions.proposed(trials, scheme, case, terms))
    if proposed.height:
        unknown = np.isnan(inputs.system.branches.unavailability) & contingencies.is_component
        rests_on += actions.assumptions_of(scheme, terms, bool(unknown.any()))
    return CascadeResult(
        price_year=terms.price_year,
        assumptions=table_of(rests_on),
        _prices=terms.shown_prices(),
        network_id=identity_of(inputs.case._network),
        warnings=(
            *warn_of_table(rests_on),
            *base.warnings,
            *ac.warnings,
            *assumed,
            *scheme.warnings,
            *_doubts(inputs, expected),
            *_cautions(inputs, without_devices, device_states, len(placed)),
            *inputs.warnings,
        ),
        _settings=settings,
        _sources=inputs.sources,
        initiating_events=cascades.height,
        cascading_events=int(np.count_nonzero(without_devices.trips)),
        worst_load_lost_mw=float(without_devices.lost.max()),
        expected_load_lost_mw=expected.value,
        expected_load_lost_low_mw=expected.low,
        expected_load_lost_high_mw=expected.high,
        probability_covered=min(float(contingencies.probability.sum()), 1.0),
        load_mw=base.grid.balance.load_served,
        base_overloads=base.table.filter("overloaded").height,
        cascading_events_with_devices=int(np.count_nonzero(with_devices.trips))
        if with_devices
        else None,
        worst_load_lost_with_devices_mw=float(with_devices.lost.max()) if with_devices else None,
        expected_load_lost_with_devices_mw=behaviours["expected_load_lost_mw"][1]
        if device_states
        else None,
        best_behaviour=_best(behaviours) if device_states else None,
        ac_diverged=ac.checks.filter(outcome=ac_check.DIVERGED).height
        if ac.checks.height
        else None,
        cascades=cascades.drop("event"),
        stages=stages,
        lines=tables.lines(contingencies, risk, without_devices),
        link_reliability=reliability.link_reliability(
            contingencies, without_devices, device_states, chains, settings.seed
        ),
        sizes=tables.sizes(risk, without_devices, with_devices),
        base_flows=base.table.sort("loading", descending=True, maintain_order=True),
        devices=tables.devices(scheme, contingencies.line_names),
        behaviours=behaviours,
        protection=device_states.protection(contingencies)
        if device_states
        else pl.DataFrame(schema=PROTECTION_SCHEMA),
        device_actions=replay.device_actions(played, scheme),
        stages_with_devices=tables.stages(contingencies, with_devices, base.grid)
        if with_devices
        else stages.clear(),
        placement=trials,
        ac_checks=ac.checks,
        ac_stages=ac.stages,
        currency=settings.currency,
        actions=proposed,
        _inputs=inputs,
        _scheme=scheme,
        _replays=played,
    )


def _worth_showing(cascades: pl.DataFrame) -> list[int]:
    """The contingencies to replay: the first in the table, and those that devices change most."""
    saved = pl.col("load_lost_mw") - pl.col("load_lost_with_devices_mw")
    spared = pl.col("lines_tripped") - pl.col("lines_tripped_with_devices")
    changed = cascades.filter((saved != 0) | (spared != 0)).sort(
        saved.abs(), spared.abs(), descending=True, maintain_order=True
    )
    return list(
        dict.fromkeys([*cascades["event"].head(_SHOWN), *changed["event"].head(_SHOWN // 2)])
    )


def _best(behaviours: pl.DataFrame) -> str:
    """The behaviour that loses least. A tie goes to the simplest, which is listed first."""
    figures = pl.col("expected_load_lost_mw", "expected_trips").round_sig_figs(9)
    own = behaviours.filter(pl.col("behaviour").is_in(BEHAVIOURS))
    return str(own.sort(figures, maintain_order=True)["behaviour"][0])


def _doubts(inputs: CascadeInputs, expected: Estimate) -> Iterator[Problem]:
    if expected.high - expected.low <= max(_IN_DOUBT * expected.value, _WATT_MW):
        return
    order, branches = listed_order(inputs), int(inputs.network.branches.is_component.sum())
    value, low, high = map(rounded, expected)
    text = (
        f"The expected load lost of {value} MW is in doubt: with the outages that were not "
        f"simulated, it could be from {low} to {high} MW."
        if order
        else f"The expected load lost of {value} MW is from the named contingencies only. With "
        f"all other outages, it could be from {low} to {high} MW."
    )
    number = number_up_to(order + 1, branches)
    remedy = (
        f"To narrow that, give {{order:{order + 1}}}, which simulates {number:,} contingencies."
        if order < MAX_ORDER and number <= MAX_CONTINGENCIES
        else "No higher order can be run, so quote the bounds with the figure, and add the "
        "combinations that worry you with {events}."
    )
    yield Problem("probability_not_covered", text, remedy)


def _cautions(
    inputs: CascadeInputs,
    without_devices: CascadeOutcomes,
    device_states: DeviceStates | None,
    placed: int,
) -> Iterator[Problem]:
    settings = inputs.settings
    slow = np.count_nonzero(without_devices.seconds[without_devices.stage == 1] > _TIME_TO_ACT_S)
    if slow and not settings.stop_after_s:
        yield Problem(
            "slow_trips",
            f"In {count(int(slow), 'cascade')}, the first overload is so slight that it takes "
            "over ten minutes to trip.",
            f"If operators would act, give {{stop_after_s:{_TIME_TO_ACT_S}}}.",
        )
    if placed < settings.place:
        yield Problem(
            "devices_not_placed",
            f"{placed} of {count(settings.place, 'device')} placed: none of the branches "
            f"tried for the next, up to {settings.candidates}, would save anything.",
            setting="candidates",
        )
    if device_states and device_states.left_out > 1e-9:
        yield Problem(
            "device_states_left_out",
            f"Rare states of the devices, with a probability of {device_states.left_out:.2g} in "
            "all, "
            "were taken as having no device working.",
            "Raise {device_states}.",
        )

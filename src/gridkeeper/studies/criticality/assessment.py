"""The risk at each load level: enumerate and sample contingencies, solve them, share the cost."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from gridkeeper.arrays import Floats, alike, ratio
from gridkeeper.execution.runner import Runner
from gridkeeper.methods.outage_risk import sampled_risk
from gridkeeper.methods.outage_risk.contingencies import (
    ContingencyList,
    HigherOrderSampler,
    enumerate_contingencies,
    stacked,
)
from gridkeeper.methods.outage_risk.dispatch import Dispatch
from gridkeeper.methods.outage_risk.risk import Components, Risk, risk_by_order
from gridkeeper.methods.outage_risk.sampled_risk import (
    CopperPlate,
    FailureSequences,
    draw_failure_sequences,
)
from gridkeeper.progress import advance, begin_stage
from gridkeeper.studies.criticality import solving
from gridkeeper.studies.criticality.settings import CriticalitySettings
from gridkeeper.studies.criticality.solving import Outcomes
from gridkeeper.studies.criticality.system import System, base_cases

_LEAST_PAIRS = 10


@dataclass(frozen=True)
class LevelRisk:
    base: Dispatch
    listed: Outcomes
    sequences: FailureSequences | None
    sampled: Outcomes
    """The outcome of each prefix of the sampled failure sequences."""
    by_order: list[Risk]
    """The risk of each order from 0, and then of all higher orders if they were sampled."""
    variance: Risk

    @property
    def risk(self) -> Risk:
        return Risk.total(self.by_order)


@dataclass(frozen=True)
class Assessment:
    system: System
    enumeration: ContingencyList
    higher: HigherOrderSampler
    levels: list[LevelRisk]
    solves: int

    @property
    def order(self) -> int:
        return self.higher.beyond


def assess(
    system: System,
    load_levels: list[float],
    settings: CriticalitySettings,
    runner: Runner,
) -> Assessment:
    unavailability = system.failing_unavailability
    order = solving.chosen_order(system, len(load_levels), settings)
    solving.check_listed(system, order, len(load_levels))
    higher = HigherOrderSampler(unavailability, order)
    pairs = max(_LEAST_PAIRS, ceil(settings.samples / len(load_levels) / 2))
    sampling = settings.samples > 0 and higher.probability > 0
    if sampling:
        solving.check_sampled(higher, 2 * pairs * len(load_levels))

    bases = base_cases(system, load_levels)
    begin_stage("Listing contingencies")
    enumeration = enumerate_contingencies(unavailability, order)
    randoms = np.random.default_rng(settings.seed).spawn(len(bases))
    drawn = [
        draw_failure_sequences(higher, pairs, random) if sampling else None for random in randoms
    ]
    to_solve = [
        solving.distinct_contingencies(
            system, base, stacked([enumeration.states, *([one.prefixes] if one else [])])
        )
        for base, one in zip(bases, drawn, strict=True)
    ]
    solved = solving.solve(system.policy, to_solve, settings.max_hours, runner)

    levels = []
    begin_stage("Sharing the risk among components", len(bases))
    for base, sequences, outcomes, random in zip(bases, drawn, solved, randoms, strict=True):
        components, split = _components(system, base), len(enumeration.order)
        listed, sampled = outcomes[:split], outcomes[split:]
        by_order = risk_by_order(enumeration, components, listed.cost, listed.shed_mw)
        variance = Risk.zero(len(unavailability))
        if sequences:
            estimate, variance = sampled_risk.estimate(
                higher,
                components,
                _copper_plate(system, base),
                (enumeration, listed.cost, listed.shed_mw),
                (sequences, sampled.cost, sampled.shed_mw),
                random,
            )
            by_order.append(estimate)
        levels.append(
            LevelRisk(
                base,
                listed,
                sequences,
                sampled,
                by_order,
                variance,
            )
        )
        advance()
    return Assessment(system, enumeration, higher, levels, solving.solves(to_solve))


def _components(system: System, base: Dispatch) -> Components:
    kind = system.policy.interchangeable(base)[system.failing]
    unavailability = system.failing_unavailability
    return Components(unavailability, system.failing_repair_rate, alike(kind, unavailability))


def _copper_plate(system: System, base: Dispatch) -> CopperPlate:
    network, room = system.network, system.policy.room(base)
    load = network.buses.load_mw * base.load_level
    room = np.minimum(room, load.sum())  # a unit's capacity may be infinite

    def of_failing(of_units: Floats) -> Floats:
        return np.append(of_units, np.zeros(len(network.branches)))[system.failing]

    price = system.policy.interruption_price
    cheapest = np.argsort(price, kind="stable")
    offered = (room * np.maximum(base.bus_price, 0)[network.units.bus]).sum()
    return CopperPlate(
        output=of_failing(np.maximum(base.output, 0)),
        room=of_failing(room),
        total_room=float(room.sum()),
        energy_price=float(ratio(offered, room.sum())),
        shed_mw=np.append(0, load[cheapest].cumsum()),
        shed_cost=np.append(0, (load * price)[cheapest].cumsum()),
    )

"""Overhauls, valued as the adequacy study values them, and not by the ranking's hourly costs."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.execution.runner import Runner
from gridkeeper.methods.adequacy.system import Demand, Hours
from gridkeeper.methods.outage_risk.adequacy import years_in
from gridkeeper.methods.programme.joint_risk import RiskModel
from gridkeeper.model.actions import SCHEMA
from gridkeeper.model.assumptions import Assumption
from gridkeeper.model.units import HOURS_A_YEAR
from gridkeeper.problems import Problem
from gridkeeper.readers.system_tables.zone_load import spread_over
from gridkeeper.studies.common.supply import overhauls
from gridkeeper.studies.common.supply.sampling import (
    Sampling,
    batch_size,
    production_cost,
    sample_lost_load,
)
from gridkeeper.studies.common.supply.system import Hardware, supply_of
from gridkeeper.studies.common.supply.values import component_values
from gridkeeper.studies.criticality.inputs import CriticalityInputs
from gridkeeper.studies.criticality.system import System

_PRECISION = 0.02
_MOST_BATCHES = 5


@dataclass(frozen=True)
class Proposed:
    actions: pl.DataFrame
    risk_model: RiskModel | None = None
    assumptions: tuple[Assumption, ...] = ()
    warnings: tuple[Problem, ...] = ()
    eens_mwh: float | None = None


def actions_over_a_year(system: System, inputs: CriticalityInputs, runner: Runner) -> Proposed:
    settings, data, buses = inputs.settings, inputs.data, system.network.buses
    if not system.failing.size or (settings.order == 0 and not settings.samples):
        return Proposed(pl.DataFrame(schema=SCHEMA))
    if data.hourly_load_mw is None:
        load_mw, weight = (
            data.periods.load_level * buses.load_mw.sum(),
            data.periods.share * HOURS_A_YEAR,
        )
    else:
        load_mw = data.hourly_load_mw
        weight = np.full(len(load_mw), 1 / years_in(len(load_mw)))
    policy = system.policy
    supply = supply_of(
        Hardware(
            system.network,
            system.unavailability,
            system.repair_h,
            policy.rating,
            not system.flat_costs,
        ),
        Hours(weight, np.zeros(len(weight), int), None),
        Demand(
            load_mw[:, None], spread_over([np.arange(len(buses))], buses), policy.interruption_price
        ),
    )
    most = _MOST_BATCHES * batch_size(supply.system)
    lost_load = sample_lost_load(supply.system, Sampling(_PRECISION, most, settings.seed), runner)
    production = production_cost(supply.system, settings.seed, runner)
    values = component_values(supply, lost_load, production)
    found = overhauls.proposed(
        supply, lost_load, values, inputs.sources[0].name, settings, inputs.assumed
    )
    warnings = production.warnings
    if data.hourly_load_mw is None and found.actions.height:
        text = (
            "The overhauls are valued with each load level held for its whole period. If the "
            "levels are peaks, their benefits are far too high."
        )
        warnings.append(Problem("stated_load_levels", text, "Give {hourly_load:FILE}."))
    return Proposed(
        found.actions,
        found.risk_model,
        tuple(found.assumptions),
        tuple(warnings),
        float(lost_load.eens.value),
    )

"""What each request would add to the risk and the cost of each week."""

from dataclasses import replace
from functools import cache

import numpy as np

from gridkeeper.arrays import Floats, Ints
from gridkeeper.execution.runner import Runner
from gridkeeper.methods.adequacy.batches import mean_price
from gridkeeper.methods.adequacy.indices import Indices
from gridkeeper.methods.scheduling.board import Placing
from gridkeeper.methods.scheduling.network import beyond_the_control, worse_together
from gridkeeper.methods.scheduling.rules import Rules
from gridkeeper.methods.scheduling.weekly import cost_spectrum, risk_spectrum
from gridkeeper.model.year import OutageRequest
from gridkeeper.progress import begin_stage
from gridkeeper.studies.common.supply.sampling import Sampling, sample_lost_load
from gridkeeper.studies.common.supply.system import Supply
from gridkeeper.studies.schedule.settings import ScheduleSettings

_ROUGH_PRECISION = 0.1
_TIE_BREAK_MWH = 1e-3
"""Among weeks in which an outage adds no risk that the samples show, low load is safest."""


def assessed(
    supply: Supply, outages: list[OutageRequest], sampling: Sampling, runner: Runner
) -> Indices:
    """No frequency is wanted, so only stores need the hours in order."""
    system = supply.with_planned(outages)
    if not len(system.stores):
        system = replace(system, hours=replace(system.hours, since_new_year=None))
    return sample_lost_load(system, sampling, runner)


def generating_units(supply: Supply, requests: list[OutageRequest]) -> Ints:
    """Each request's unit, or −1 for a branch or a store."""
    units, capacity = len(supply.network.units), supply.system.fleet.capacity
    return np.array(
        [one.part if one.part < units and capacity[one.part] else -1 for one in requests]
    )


def placing_of(
    supply: Supply,
    requests: list[OutageRequest],
    rules: Rules,
    settings: ScheduleSettings,
    runner: Runner,
) -> Placing:
    system, units = supply.system, generating_units(supply, requests)
    out = supply.takes_out[[one.part for one in requests]].toarray() > 0
    rough = Sampling(_ROUGH_PRECISION, settings.max_samples // 10, settings.seed)

    @cache
    def missed_with(part: int | None) -> Floats:
        """By week, what the convolution misses when this part is out all year."""
        outages = [] if part is None else [OutageRequest("", part, rules.weeks, 0)]
        return beyond_the_control(assessed(supply, outages, rough, runner))

    alone, peak = np.zeros(rules.fits.shape), system.weekly_peak
    for job in np.flatnonzero(
        out[:, system.branches.start if system.grid else system.branches.stop :].any(axis=1)
    ):
        added = np.maximum(missed_with(requests[job].part) - missed_with(None), 0)
        alone[job] = added + _TIE_BREAK_MWH * peak / peak.max()
    begin_stage("Finding each week's risk")
    together: list[dict[int, Floats]] = [{} for _ in requests]
    for one, other, mwh in worse_together(system, out):
        together[one][other] = together[other][one] = mwh
    has_cost = settings.objective == "cost"
    return Placing(
        rules,
        risk_spectrum(system, units),
        cost_spectrum(system, units) if has_cost else None,
        mean_price(system),
        alone,
        together,
        settings.max_week_eens_mwh or np.inf,
    )

"""Simulated years of customer-hours, whose mean is that of the impact analysis."""

import numpy as np

from gridkeeper.arrays import Floats, Ints, totals
from gridkeeper.methods.radial.forest import nearest
from gridkeeper.methods.radial.impact import Impact, sustained_hours
from gridkeeper.model.radial import Device

_FAULTS_AT_ONCE = 1_000_000


def simulate_years(impact: Impact, years: int, repair_variation: float, seed: int) -> Floats:
    """Faults arrive at their rates. The repair's time beyond switching is gamma distributed."""
    faults, reaches = impact.faults, impact.reaches
    zones, customers = reaches.zones, impact.in_zones(impact.grid.loads.customers)
    tripped, after_remote, isolated = (
        reach.at_stop(customers)
        for reach in (reaches.tripped, reaches.after_remote, reaches.isolated)
    )
    locked_out = tripped * (reaches.lockout.stops > 0)
    protective = nearest(zones.parent, zones.device >= Device.FUSE)
    remote = nearest(zones.parent, zones.remote)
    until_remote, until_switched, until_repaired, until_closed = map(
        sustained_hours, (impact.remote_h, impact.switched_h, faults.repair_h, impact.locked_out_h)
    )
    random = np.random.default_rng(seed)

    def clearing(zone: Ints) -> Ints:
        stop, open_ = protective[zone], np.arange(len(zone))
        while len(open_ := open_[random.random(len(open_)) >= reaches.tripped.stops[stop[open_]]]):
            stop[open_] = protective[zones.parent[stop[open_]]]
        return stop

    def permanent(fault: Ints) -> Floats:
        zone = impact.zone[fault]
        stop = clearing(impact.clearing[fault])
        spread = repair_variation**2
        luck = random.gamma(1 / spread, spread, len(fault)) if spread else 1.0
        return (
            until_remote[fault] * tripped[stop]
            + (until_switched - until_remote)[fault] * after_remote[np.maximum(stop, remote[zone])]
            + (until_repaired - until_switched)[fault] * luck * isolated[zone]
        )

    def temporary(fault: Ints) -> Floats:
        return until_closed[fault] * locked_out[clearing(impact.clearing[fault])]

    hours = np.zeros(years)
    for rate, lost in ((faults.per_year, permanent), (faults.temporary_per_year, temporary)):
        step = int(np.clip(_FAULTS_AT_ONCE / max(rate.sum(), 1), 1, years))
        for first in range(0, years, step):
            span = min(step, years - first)
            fault = np.repeat(np.arange(len(rate)), random.poisson(rate * span))
            year = random.integers(span, size=len(fault))
            hours[first : first + span] += totals(year, lost(fault), span)
    return hours

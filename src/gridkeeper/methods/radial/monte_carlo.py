"""Monte Carlo simulation of yearly customer-hours, whose mean is that of the FMEA."""

import numpy as np

from gridkeeper.arrays import Floats, Ints, totals
from gridkeeper.methods.radial.fmea import Fmea, sustained_hours
from gridkeeper.methods.radial.forest import nearest
from gridkeeper.model.radial import Device
from gridkeeper.progress import tracked

_FAULTS_AT_ONCE = 1_000_000


def simulate_years(fmea: Fmea, years: int, repair_variation: float, seed: int) -> Floats:
    """Each year's customer-hours. Faults are Poisson, and repair beyond switching is gamma."""
    faults, reaches = fmea.faults, fmea.reaches
    zones, customers = reaches.zones, fmea.in_zones(fmea.grid.loads.customers)
    tripped, after_remote, isolated = (
        reach.at_stop(customers)
        for reach in (reaches.tripped, reaches.after_remote, reaches.isolated)
    )
    locked_out = tripped * (reaches.lockout.stops > 0)
    protective = nearest(zones.parent, zones.device >= Device.FUSE)
    remote = nearest(zones.parent, zones.remote)
    until_remote, until_switched, until_repaired, until_closed = map(
        sustained_hours, (fmea.remote_h, fmea.switched_h, faults.repair_h, fmea.locked_out_h)
    )
    random = np.random.default_rng(seed)

    def clearing(zone: Ints) -> Ints:
        """The zone whose device clears each fault. A stuck device passes the fault upstream."""
        stop, uncleared = protective[zone], np.arange(len(zone))
        while len(uncleared):
            is_stuck = random.random(len(uncleared)) >= reaches.tripped.stops[stop[uncleared]]
            uncleared = uncleared[is_stuck]
            stop[uncleared] = protective[zones.parent[stop[uncleared]]]
        return stop

    def permanent(fault: Ints) -> Floats:
        zone = fmea.zone[fault]
        stop = clearing(fmea.clearing[fault])
        variance = repair_variation**2
        repair_factor = random.gamma(1 / variance, variance, len(fault)) if variance else 1.0
        return (
            until_remote[fault] * tripped[stop]
            + (until_switched - until_remote)[fault] * after_remote[np.maximum(stop, remote[zone])]
            + (until_repaired - until_switched)[fault] * repair_factor * isolated[zone]
        )

    def temporary(fault: Ints) -> Floats:
        return until_closed[fault] * locked_out[clearing(fmea.clearing[fault])]

    batches = []
    for rate, lost in ((faults.per_year, permanent), (faults.temporary_per_year, temporary)):
        step = int(np.clip(_FAULTS_AT_ONCE / max(rate.sum(), 1), 1, years))
        batches += [
            (rate, lost, first, min(step, years - first)) for first in range(0, years, step)
        ]

    hours = np.zeros(years)
    for rate, lost, first, span in tracked(batches, "Simulating years"):
        fault = np.repeat(np.arange(len(rate)), random.poisson(rate * span))
        year = random.integers(span, size=len(fault))
        hours[first : first + span] += totals(year, lost(fault), span)
    return hours

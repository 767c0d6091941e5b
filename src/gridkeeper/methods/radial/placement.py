"""Switch placement: the best places for one more disconnect or recloser.

A formula screens every place at once. The most promising are then tried in a full FMEA, one on
every feeder at a time, since a device changes only what its own feeder's faults do.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, ratio, totals
from gridkeeper.methods.radial.fmea import (
    Consequences,
    DamageFunction,
    Fmea,
    fault_contributions,
    sustained_hours,
)
from gridkeeper.methods.radial.forest import Forest, nearest
from gridkeeper.methods.radial.transfer import forks, highest_fork
from gridkeeper.model.radial import Device
from gridkeeper.progress import heartbeat

_PLACES_ANALYSED = 1_000_000
_TRIES = (2, 100)


@dataclass(frozen=True)
class Placements:
    place: Ints
    circuit: Ints
    """Each place's circuit. The savings of devices on different circuits add."""
    saving: Consequences
    """What each device saves by itself, over all the faults."""
    complete: bool
    """Whether every possible place was tried."""


def placements(
    fmea: Fmea,
    damages: Sequence[DamageFunction],
    device: Device,
    tries: int | None = None,
    allowed: Bools | bool = True,
) -> Placements:
    """`tries` is the number of places tried on each feeder. By default it suits the size."""
    grid = fmea.grid
    tries = tries or int(np.clip(_PLACES_ANALYSED // len(grid.parent), *_TRIES))
    circuit = _circuits(fmea)
    free = np.flatnonzero(_candidate_places(device, fmea) & allowed)
    free = free[np.lexsort((-_estimated_saving(fmea, damages, device)[free], circuit[free]))]
    turn = np.arange(len(free)) - np.searchsorted(circuit[free], circuit[free])

    before, of_circuit = fault_contributions(fmea, damages), circuit[fmea.faults.place]
    savings = {name: np.zeros(len(free)) for name in vars(before)}
    for attempt in range(min(tries, turn.max(initial=-1) + 1)):
        heartbeat()
        chosen = np.flatnonzero(turn == attempt)
        devices = grid.device.copy()
        devices[free[chosen]] = device
        trial = Fmea(replace(grid, device=devices), fmea.faults, fmea.operation)
        for name, after in vars(fault_contributions(trial, damages)).items():
            gain = totals(of_circuit, getattr(before, name) - after, len(circuit))
            savings[name][chosen] = gain[circuit[free[chosen]]]
    tried = turn < tries
    saving = Consequences(**{name: values[tried] for name, values in savings.items()})
    return Placements(free[tried], circuit[free[tried]], saving, bool(tried.all()))


def _circuits(fmea: Fmea) -> Ints:
    """Each feeder's first place, or the supply point if some feeder has no device at its head."""
    grid, zones = fmea.grid, fmea.reaches.zones
    shared = totals(zones.of_place, None, 0)[zones.parent < 0] > 1
    apart = np.zeros(len(grid.parent) + 1, bool)
    apart[np.flatnonzero(grid.parent < 0)[~shared]] = True
    return nearest(grid.parent, apart[grid.parent])


def _candidate_places(device: Device, fmea: Fmea) -> Bools:
    """The places that can take this device.

    A recloser may replace a disconnect. Two places with nothing between them count as one.
    """
    grid = fmea.grid
    size, linked = len(grid.parent), grid.parent >= 0
    replaceable = Device.DISCONNECT if device == Device.RECLOSER else Device.NONE
    held = np.concatenate([fmea.faults.place, grid.loads.place, grid.ties.ends.ravel()])
    bare = totals(np.append(grid.parent[linked], held[held >= 0]), None, size) == 1
    bare[held[held >= 0]] = False
    same_as_below = bare & (np.append(grid.parent[1:], -1) == np.arange(size))
    occupied = grid.device != Device.NONE
    beside_another = (bare & occupied)[grid.parent]
    distinct = occupied | ~(same_as_below | beside_another)
    return np.asarray(linked & (grid.device <= replaceable) & distinct)


def _estimated_saving(fmea: Fmea, damages: Sequence[DamageFunction], device: Device) -> Floats:
    """Roughly what a device above each place would save, with a fixed hourly cost for each load."""
    grid, faults, reaches = fmea.grid, fmea.faults, fmea.reaches
    zones, size = reaches.zones, len(grid.parent)
    weight = grid.loads.customers
    if damages:
        weight = ratio(fmea.cost_by_load(damages), fmea.by_load(sustained_hours))
    at_place, in_zones = totals(grid.loads.place, weight, size), fmea.in_zones(weight)
    tree, within_zone = Forest(grid.parent), Forest(grid.parent, grid.device == Device.NONE)
    zone = zones.of_place

    # Hours that switching would take off an outage, and the weight that now waits them out.
    hours = faults.per_year * (faults.repair_h - fmea.switched_h)
    hours_below = within_zone.below(totals(faults.place, hours, size))
    hours_waited = reaches.isolated.by_load(hours_below[zones.top])[zone]
    waiting = reaches.isolated.by_fault(in_zones)
    hanging = (reaches.needs == zones.parent) & (zones.parent >= 0)
    joins = totals(grid.parent[zones.top[hanging]], waiting[hanging], size)
    waiting_below = within_zone.below(at_place + joins)

    ties, peak_mw = grid.ties, tree.below(totals(grid.loads.place, grid.loads.peak_mw, size))
    fork = highest_fork(
        grid.parent, peak_mw, ties.ends, forks(grid.parent, ties.ends), ties.limit_mw
    )
    bypassed = np.maximum(hours_waited - np.append(hours_waited, 0)[fork] - hours_below, 0)
    saving = hours_below * (waiting[zone] - waiting_below)
    saving += (grid.device == Device.NONE) * waiting_below * bypassed
    if device == Device.RECLOSER:
        unprotected = Forest(grid.parent, grid.device < Device.FUSE)
        unfused = Forest(grid.parent, grid.device < Device.BREAKER)
        permanent, temporary = (
            totals(faults.place, rate * fmea.switched_h, size)
            for rate in (faults.per_year, faults.temporary_per_year)
        )
        spared = reaches.tripped.by_fault(in_zones)[zone] - tree.below(at_place)
        locked_out = reaches.lockout.by_fault(in_zones)[zone]
        saved = unfused if fmea.operation.fuse_saving else unprotected
        saving += unprotected.below(permanent) * spared + saved.below(temporary * locked_out)
    return saving

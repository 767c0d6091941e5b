"""The best places for one more disconnect or recloser.

A formula screens every place at once. The most promising are then tried in a full analysis, one
on every feeder at a time, since a device changes only what its own feeder's faults do.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, ratio, totals
from gridkeeper.methods.radial.forest import Forest, nearest
from gridkeeper.methods.radial.impact import (
    Consequences,
    Damage,
    Impact,
    of_faults,
    sustained_hours,
)
from gridkeeper.methods.radial.transfer import forks, highest_fork
from gridkeeper.model.radial import Device

_PLACES_ANALYSED = 1_000_000
_TRIES = (2, 100)


@dataclass(frozen=True)
class Placements:
    place: Ints
    circuit: Ints
    """The savings of devices on different circuits add."""
    saving: Consequences
    """Of each device alone, over all the faults."""
    complete: bool
    """Whether every possible place was tried."""


def placements(
    impact: Impact, damages: Sequence[Damage], device: Device, tries: int | None = None
) -> Placements:
    """`tries` is the number of places tried on each feeder. By default it suits the size."""
    grid = impact.grid
    tries = tries or int(np.clip(_PLACES_ANALYSED // len(grid.parent), *_TRIES))
    circuit = _circuits(impact)
    free = np.flatnonzero(_open_to(device, impact))
    free = free[np.lexsort((-_promise(impact, damages, device)[free], circuit[free]))]
    turn = np.arange(len(free)) - np.searchsorted(circuit[free], circuit[free])

    before, of_circuit = of_faults(impact, damages), circuit[impact.faults.place]
    savings = {name: np.zeros(len(free)) for name in vars(before)}
    for now in range(min(tries, turn.max(initial=-1) + 1)):
        chosen = np.flatnonzero(turn == now)
        devices = grid.device.copy()
        devices[free[chosen]] = device
        trial = Impact(replace(grid, device=devices), impact.faults, impact.operation)
        for name, after in vars(of_faults(trial, damages)).items():
            gain = totals(of_circuit, getattr(before, name) - after, len(circuit))
            savings[name][chosen] = gain[circuit[free[chosen]]]
    tried = turn < tries
    saving = Consequences(**{name: values[tried] for name, values in savings.items()})
    return Placements(free[tried], circuit[free[tried]], saving, bool(tried.all()))


def _circuits(impact: Impact) -> Ints:
    """Each feeder's first place, or the supply point if some feeder has no device at its head."""
    grid, zones = impact.grid, impact.reaches.zones
    shared = totals(zones.of_place, None, 0)[zones.parent < 0] > 1
    apart = np.zeros(len(grid.parent) + 1, bool)
    apart[np.flatnonzero(grid.parent < 0)[~shared]] = True
    return nearest(grid.parent, apart[grid.parent])


def _open_to(device: Device, impact: Impact) -> Bools:
    """A recloser may replace a disconnect. Two devices with nothing between would be one place."""
    grid = impact.grid
    size, linked = len(grid.parent), grid.parent >= 0
    replaceable = Device.DISCONNECT if device == Device.RECLOSER else Device.NONE
    held = np.concatenate([impact.faults.place, grid.loads.place, grid.ties.ends.ravel()])
    bare = totals(np.append(grid.parent[linked], held[held >= 0]), None, size) == 1
    bare[held[held >= 0]] = False
    same_as_below = bare & (np.append(grid.parent[1:], -1) == np.arange(size))
    occupied = grid.device != Device.NONE
    beside_another = (bare & occupied)[grid.parent]
    distinct = occupied | ~(same_as_below | beside_another)
    return np.asarray(linked & (grid.device <= replaceable) & distinct)


def _promise(impact: Impact, damages: Sequence[Damage], device: Device) -> Floats:
    """About what a device above each place would save, were an hour's price fixed for each load."""
    grid, faults, reaches = impact.grid, impact.faults, impact.reaches
    zones, size = reaches.zones, len(grid.parent)
    weight = grid.loads.customers
    if damages:
        weight = ratio(impact.cost_by_load(damages), impact.by_load(sustained_hours))
    at_place, in_zones = totals(grid.loads.place, weight, size), impact.in_zones(weight)
    whole, within_zone = Forest(grid.parent), Forest(grid.parent, grid.device == Device.NONE)
    zone = zones.of_place

    # Hours that switching would take off an outage, and the weight that now waits them out.
    hours = faults.per_year * (faults.repair_h - impact.switched_h)
    hours_below = within_zone.below(totals(faults.place, hours, size))
    hours_waited = reaches.isolated.by_load(hours_below[zones.top])[zone]
    waiting = reaches.isolated.by_fault(in_zones)
    hanging = (reaches.needs == zones.parent) & (zones.parent >= 0)
    joins = totals(grid.parent[zones.top[hanging]], waiting[hanging], size)
    waiting_below = within_zone.below(at_place + joins)

    ties, peak_mw = grid.ties, whole.below(totals(grid.loads.place, grid.loads.peak_mw, size))
    fork = highest_fork(
        grid.parent, peak_mw, ties.ends, forks(grid.parent, ties.ends), ties.capacity_mw
    )
    bypassed = np.maximum(hours_waited - np.append(hours_waited, 0)[fork] - hours_below, 0)
    promise = hours_below * (waiting[zone] - waiting_below)
    promise += (grid.device == Device.NONE) * waiting_below * bypassed
    if device == Device.RECLOSER:
        unprotected = Forest(grid.parent, grid.device < Device.FUSE)
        unfused = Forest(grid.parent, grid.device < Device.BREAKER)
        lasting, passing = (
            totals(faults.place, rate * impact.switched_h, size)
            for rate in (faults.per_year, faults.temporary_per_year)
        )
        spared = reaches.tripped.by_fault(in_zones)[zone] - whole.below(at_place)
        locked_out = reaches.lockout.by_fault(in_zones)[zone]
        saved = unfused if impact.operation.fuse_saving else unprotected
        promise += unprotected.below(lasting) * spared + saved.below(passing * locked_out)
    return promise

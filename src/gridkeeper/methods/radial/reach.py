"""Which loads a fault interrupts at each stage: protection, remote switching, then isolation.

Each stage's loads are among those of the stage before.
"""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats, Ints, totals
from gridkeeper.methods.radial.forest import Forest, nearest
from gridkeeper.methods.radial.transfer import dependence
from gridkeeper.methods.radial.zones import Zones, zones_of
from gridkeeper.model.radial import Device, Grid


@dataclass(frozen=True)
class Operation:
    remote_h: float
    fuse_saving: bool
    stuck_probability: Floats
    """The probability that a device fails to clear a fault, by `Device`."""


@dataclass(frozen=True)
class Reach:
    """A matrix of the probability that a fault in one zone has the loads of another out.

    The fault climbs until a device stops it, and the loads that depend on that zone are out.
    """

    climb: Forest
    stops: Floats
    """The probability that each zone's device stops a fault that reaches it."""
    depends: Forest
    opens: Ints | None = None
    """The zone whose device opens, where that is not the one that would stop the fault."""

    def at_stop(self, load_weight: Floats) -> Floats:
        """What is out if a fault stops at each zone."""
        out = self.depends.below(load_weight)
        return out if self.opens is None else out[self.opens]

    def by_fault(self, load_weight: Floats) -> Floats:
        """For a fault in each zone, the expected sum over the loads that it has out."""
        return self.climb.above(self.stops * self.at_stop(load_weight))

    def by_load(self, fault_weight: Floats) -> Floats:
        """For a load in each zone, the expected sum over the faults that have it out."""
        stopped = self.stops * self.climb.below(fault_weight)
        opened = stopped if self.opens is None else totals(self.opens, stopped, len(stopped))
        return self.depends.above(opened)


@dataclass(frozen=True)
class Reaches:
    zones: Zones
    needs: Ints
    """Each zone's parent in `isolated.depends`."""
    blink: Reach
    """The loads that are out at least momentarily, while a recloser operates."""
    lockout: Reach
    """The loads that a temporary fault leaves out."""
    tripped: Reach
    """The loads that a permanent fault leaves out once protection has cleared it."""
    after_remote: Reach
    """The loads that are still out after remote switching."""
    isolated: Reach
    """The loads that are out until the repair."""


def reaches_of(grid: Grid, operation: Operation) -> Reaches:
    zones = zones_of(grid)
    size, is_supply = len(zones), zones.parent < 0
    tree = Forest(zones.parent)
    peak_mw = tree.below(totals(zones.of_place[grid.loads.place], grid.loads.peak_mw, size))

    works = (zones.device >= Device.FUSE) * (1 - operation.stuck_probability[zones.device])
    clears = np.where(is_supply, 1.0, works)
    tripped = after_remote = Reach(Forest(zones.parent, 1 - clears), clears, tree)
    if zones.remote.any():
        opens = np.maximum(clears, zones.remote)  # even one that failed to trip
        needs = dependence(zones, grid.ties, peak_mw, remote_only=True)
        after_remote = Reach(Forest(zones.parent, 1 - opens), opens, Forest(needs))
    needs = dependence(zones, grid.ties, peak_mw, remote_only=False)
    isolated = Reach(Forest(zones.parent, np.zeros(size)), np.ones(size), Forest(needs))

    first = np.arange(size)
    if operation.fuse_saving:
        backup = nearest(zones.parent, zones.device >= Device.BREAKER)
        saved = (zones.device == Device.FUSE) & (zones.device[backup] == Device.RECLOSER)
        first = np.where(saved, backup, first)
    blink = Reach(tripped.climb, clears, tree, first)
    lockout = Reach(tripped.climb, clears * (zones.device[first] != Device.RECLOSER), tree)
    return Reaches(zones, needs, blink, lockout, tripped, after_remote, isolated)

"""Failure modes and effects analysis (FMEA) of a radial network, for all faults at once.

An FMEA finds, for each fault, which loads are interrupted and for how long. This is the impact
analysis of Park, Heo, Lee and Yoon (2011). A fault has nested sets of loads out, S₁ ⊇ S₂ ⊇ …, until
times t₁ ≤ t₂ ≤ …. So any measure g of an outage's length, be it a count, the hours or a cost, sums
over the loads as:

    Σₖ (g(tₖ) − g(tₖ₋₁)) Sₖ
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, totals
from gridkeeper.methods.radial.reach import Operation, Reach, Reaches, reaches_of
from gridkeeper.model.outage_log import MOMENTARY_MIN
from gridkeeper.model.radial import Faults, Grid
from gridkeeper.progress import heartbeat

Measure = Callable[[Floats], Floats | Bools]
BLINK_H = 1 / 60
"""A reclosing is priced as a minute's outage, the shortest that damage surveys ask about."""


def sustained(hours: Floats) -> Bools:
    return hours > MOMENTARY_MIN / 60


def momentary(hours: Floats) -> Bools:
    return hours <= MOMENTARY_MIN / 60


def sustained_hours(hours: Floats) -> Floats:
    return hours * sustained(hours)


@dataclass(frozen=True)
class DamageFunction:
    """A customer damage function: an outage's cost, on straight lines from 0 through the points."""

    hours: Floats
    cost: Floats
    weight: Floats
    """Each load's multiplier, such as its peak kW if it is in this sector."""

    def __call__(self, hours: Floats) -> Floats:
        times, costs = np.append(0, self.hours), np.append(0, self.cost)
        slope = (costs[-1] - costs[-2]) / (times[-1] - times[-2])
        return np.asarray(np.interp(hours, times, costs) + slope * np.maximum(hours - times[-1], 0))


@dataclass(frozen=True)
class Stage:
    """One stage of restoration: the loads that are out, and until when."""

    reach: Reach
    zone: Ints
    until_h: Floats


class Fmea:
    """The effects of every fault. `by_fault` and `by_load` give yearly sums for each of those."""

    def __init__(
        self, grid: Grid, faults: Faults, operation: Operation, reaches: Reaches | None = None
    ) -> None:
        """`reaches` may come from another analysis of the same grid and operation."""
        self.grid, self.faults, self.operation = grid, faults, operation
        self.reaches = reaches = reaches or reaches_of(grid, operation)
        self.load_zone = reaches.zones.of_place[grid.loads.place]
        self.zone = own = reaches.zones.of_place[faults.place]

        self.switched_h = switched = np.minimum(faults.switching_h, faults.repair_h)
        self.remote_h = np.minimum(operation.remote_h, switched)
        self.locked_out_h = np.where(
            np.isinf(faults.switching_h), np.minimum(BLINK_H, switched), switched
        )
        self.clearing = clearing = own
        if faults.in_device.any():
            self.clearing = clearing = np.where(faults.in_device, reaches.zones.parent[own], own)
            self.remote_h = np.where(faults.in_device, switched, self.remote_h)
        blink = Stage(reaches.blink, clearing, np.minimum(BLINK_H, self.remote_h))
        permanent = [
            blink,
            Stage(reaches.tripped, clearing, self.remote_h),
            Stage(reaches.after_remote, clearing, switched),
            Stage(reaches.isolated, own, faults.repair_h),
        ]
        if reaches.after_remote is reaches.tripped:
            del permanent[1]
        self._outages = [(faults.per_year, permanent)]
        if faults.temporary_per_year.any():
            temporary = [blink, Stage(reaches.lockout, clearing, self.locked_out_h)]
            self._outages.append((faults.temporary_per_year, temporary))

    def in_zones(self, load_weight: Floats) -> Floats:
        return totals(self.load_zone, load_weight, len(self.reaches.zones))

    def by_fault(self, measure: Measure, weight: Floats) -> Floats:
        zone_weight = self.in_zones(weight)
        total = np.zeros(len(self.zone))
        for stage, step in self._steps(measure):
            total += step * stage.reach.by_fault(zone_weight)[stage.zone]
        return _non_negative(total)

    def by_load(self, measure: Measure) -> Floats:
        total = np.zeros(len(self.reaches.zones))
        for stage, step in self._steps(measure):
            total += stage.reach.by_load(totals(stage.zone, step, len(total)))
        return _non_negative(total[self.load_zone])

    def cost_by_fault(self, damages: Sequence[DamageFunction]) -> Floats:
        return sum(
            (self.by_fault(damage, damage.weight) for damage in damages), np.zeros(len(self.zone))
        )

    def cost_by_load(self, damages: Sequence[DamageFunction]) -> Floats:
        none = np.zeros(len(self.load_zone))
        return sum((self.by_load(damage) * damage.weight for damage in damages), none)

    def effects(self, weight: Floats) -> dict[str, Floats]:
        """The weight that one permanent fault interrupts, in the classes of Park et al. (2011)."""
        zone_weight, reaches = self.in_zones(weight), self.reaches
        tripped = reaches.tripped.by_fault(zone_weight)
        below = reaches.tripped.depends.below(zone_weight)
        waiting = reaches.isolated.by_fault(zone_weight)
        effects = {
            "self": zone_weight,
            "downstream": waiting - zone_weight,
            "transferred": below - waiting,
            "upstream": tripped - below,
        }
        return {name: _non_negative(value)[self.zone] for name, value in effects.items()}

    def _steps(self, measure: Measure) -> Iterator[tuple[Stage, Floats]]:
        for rate, stages in self._outages:
            earlier: Floats | float = 0.0
            for stage in stages:
                heartbeat()
                so_far = rate * measure(stage.until_h)
                if (step := so_far - earlier).any():
                    yield stage, step
                earlier = so_far


def _non_negative(values: Floats) -> Floats:
    """The difference of two equal sums can be a hair below zero."""
    return np.maximum(values, 0)


@dataclass(frozen=True)
class Consequences:
    """Yearly figures, either for each load or for each fault over all the loads."""

    interruptions: Floats
    hours: Floats
    momentaries: Floats
    energy_mwh: Floats
    cost: Floats


def load_point_indices(fmea: Fmea, damages: Sequence[DamageFunction]) -> Consequences:
    """Each load's yearly interruptions, outage hours, energy not supplied and cost."""
    hours = fmea.by_load(sustained_hours)
    return Consequences(
        fmea.by_load(sustained),
        hours,
        fmea.by_load(momentary),
        hours * fmea.grid.loads.average_mw,
        fmea.cost_by_load(damages),
    )


def fault_contributions(fmea: Fmea, damages: Sequence[DamageFunction]) -> Consequences:
    """Each fault's yearly effects. Interruptions and hours are summed over customers."""
    loads = fmea.grid.loads
    return Consequences(
        fmea.by_fault(sustained, loads.customers),
        fmea.by_fault(sustained_hours, loads.customers),
        fmea.by_fault(momentary, loads.customers),
        fmea.by_fault(sustained_hours, loads.average_mw),
        fmea.cost_by_fault(damages),
    )

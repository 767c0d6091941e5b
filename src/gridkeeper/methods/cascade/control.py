"""Flexible AC transmission system (FACTS) devices, which hold a line's flow at a set point.

Each adds an angle across its line, as a phase shifter does. Its `setting` is the share of its
largest angle that it uses, from −1 to 1. Its `sensitivity` is the change in every branch's flow at
a setting of 1.
"""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, dot
from gridkeeper.methods.cascade.balance import PowerBalance
from gridkeeper.methods.cascade.flows import DcFlow
from gridkeeper.methods.cascade.relays import OVERLOADED
from gridkeeper.methods.cascade.set_points import MaximumFlow, least_overload
from gridkeeper.methods.cascade.simulation import CascadeSimulator, FlowSolution

Behaviour = Literal["bypass", "capacity", "last", "band"]
"""What a device does with no communication. One that has failed is bypassed."""
BEHAVIOURS: tuple[Behaviour, ...] = get_args(Behaviour)
Mode = Behaviour | Literal["commanded"]
SetPoints = Literal["lp", "max-flow"]

_MAX_ITERATIONS = 500
_SETTLED_MW = 1e-9
_NO_EFFECT_MW = 1e-6


@dataclass(frozen=True)
class FactsDevices:
    line: Ints
    max_angle: Floats
    """The largest angle that each adds, either way, in radians."""
    set_points: SetPoints
    band: float
    """The half-width of the band that the "band" behaviour keeps to, as a share of the rating."""


class FactsController:
    """A `FlowSolver` for the flows once the devices, each in its mode, have acted."""

    def __init__(
        self, simulator: CascadeSimulator, devices: FactsDevices, modes: tuple[Mode, ...]
    ) -> None:
        self.devices, self.rating = devices, simulator.grid.rating
        mode, self.own_rating = np.array(modes), self.rating[devices.line]
        self.commanded, self.alone = mode == "commanded", ~np.isin(mode, ("commanded", "bypass"))
        # The intact grid has no overload, so its set points are the flows that it has anyway.
        last, rated = simulator.intact.flow[devices.line], np.isfinite(self.own_rating)
        self.at_capacity, banded = (mode == "capacity") & rated, (mode == "band") & rated
        width = np.where(mode == "last", 0, np.inf)
        width[banded] = devices.band * self.own_rating[banded]
        cap = np.where(banded, self.own_rating, np.inf)
        self.limits_alone = np.maximum(last - width, -cap), np.minimum(last + width, cap)
        uses_max_flow = devices.set_points == "max-flow" and self.commanded.any()
        self.maximum_flow = (
            MaximumFlow(simulator.grid.lines, self.rating) if uses_max_flow else None
        )

    def __call__(self, dc_flow: DcFlow, _: PowerBalance) -> FlowSolution:
        line, uncontrolled_flow = self.devices.line, dc_flow.flow
        in_service = dc_flow.closed[line]
        alone, commanded = self.alone & in_service, self.commanded & in_service
        if not alone.any() and not (commanded.any() and self._overloads(uncontrolled_flow)):
            return FlowSolution(uncontrolled_flow, np.zeros(len(line)))

        sensitivity = np.zeros((len(line), len(uncontrolled_flow)))
        for device in (alone | commanded).nonzero()[0]:
            per_radian = dc_flow.phase_shift_sensitivity(line[device])
            sensitivity[device] = self.devices.max_angle[device] * per_radian
        low, high = self._limits_alone(uncontrolled_flow[line])
        setting = settle_devices(
            uncontrolled_flow[line], sensitivity[:, line], low, high, np.zeros(len(line))
        )
        flow = uncontrolled_flow + dot(sensitivity.T, setting)
        if commanded.any() and self._overloads(flow):
            setting[commanded], target = self._set_points(dc_flow, flow, sensitivity, commanded)
            low[commanded] = high[commanded] = target[line[commanded]]
            setting = settle_devices(
                uncontrolled_flow[line], sensitivity[:, line], low, high, setting
            )
            flow = uncontrolled_flow + dot(sensitivity.T, setting)
        return FlowSolution(flow, setting * self.devices.max_angle)

    def _overloads(self, flow: Floats) -> bool:
        return bool((np.abs(flow) > OVERLOADED * self.rating).any())

    def _limits_alone(self, uncontrolled_flow: Floats) -> tuple[Floats, Floats]:
        """The flow limits that each device enforces when it has no communication."""
        capacity = np.copysign(self.own_rating, uncontrolled_flow.round(6) + 0.0)
        low, high = (np.where(self.at_capacity, capacity, limit) for limit in self.limits_alone)
        return low, high

    def _set_points(
        self, dc_flow: DcFlow, flow: Floats, sensitivity: Floats, commanded: Bools
    ) -> tuple[Floats, Floats]:
        """A first guess at the commanded devices' settings, and the flows that they aim for."""
        if self.maximum_flow:
            return np.zeros(commanded.sum()), self.maximum_flow(dc_flow, flow)
        setting = least_overload(flow, sensitivity[commanded], self.rating)
        return setting, flow + dot(sensitivity[commanded].T, setting)


def settle_devices(
    uncontrolled_flow: Floats, sensitivity: Floats, low: Floats, high: Floats, start: Floats
) -> Floats:
    """The settings at which each device has its flow within limits, or is saturated.

    This is a projected Gauss–Seidel iteration: each device in turn corrects its own line, as its
    local controller would, until none has to.
    """
    setting, flow = start.copy(), uncontrolled_flow + dot(sensitivity.T, start)
    acting = (np.abs(sensitivity.diagonal()) > _NO_EFFECT_MW).nonzero()[0].tolist()
    for _ in range(_MAX_ITERATIONS):
        moved = 0.0
        for device in acting:
            self_sensitivity = sensitivity[device, device]
            unaided = flow[device] - self_sensitivity * setting[device]
            target = min(max(unaided, low[device]), high[device])
            change = min(max((target - unaided) / self_sensitivity, -1), 1) - setting[device]
            setting[device] += change
            flow += change * sensitivity[device]
            moved = max(moved, abs(change * self_sensitivity))
        if moved < _SETTLED_MW:
            break
    return setting

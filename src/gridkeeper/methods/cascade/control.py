"""FACTS devices, each of which adds an angle across its line to hold that line's flow."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, dot
from gridkeeper.methods.cascade.balance import Balance
from gridkeeper.methods.cascade.flows import DcFlow
from gridkeeper.methods.cascade.relays import OVERLOADED
from gridkeeper.methods.cascade.set_points import MaximumFlow, least_overload
from gridkeeper.methods.cascade.simulation import Reading, Simulator

Behaviour = Literal["bypass", "capacity", "last", "band"]
"""What a device does with no communication. One that has failed is bypassed."""
BEHAVIOURS: tuple[Behaviour, ...] = get_args(Behaviour)
Mode = Behaviour | Literal["commanded"]
SetPoints = Literal["lp", "max-flow"]

_SWEEPS = 500
_SETTLED_MW = 1e-9
_NO_EFFECT_MW = 1e-6


@dataclass(frozen=True)
class Devices:
    line: Ints
    reach: Floats
    """The largest angle that each adds, either way, in radians."""
    set_points: SetPoints
    band: float
    """A share of the rating."""


class Controller:
    """A meter of the flows once the devices, each in its mode, have acted."""

    def __init__(self, simulator: Simulator, devices: Devices, modes: tuple[Mode, ...]) -> None:
        self.devices, self.rating = devices, simulator.grid.rating
        mode, self.own_rating = np.array(modes), self.rating[devices.line]
        self.commanded, self.alone = mode == "commanded", ~np.isin(mode, ("commanded", "bypass"))
        # The intact grid has no overload, so its set points are the flows that it has anyway.
        last, rated = simulator.intact.flow[devices.line], np.isfinite(self.own_rating)
        self.at_capacity, banded = (mode == "capacity") & rated, (mode == "band") & rated
        width = np.where(mode == "last", 0, np.inf)
        width[banded] = devices.band * self.own_rating[banded]
        most = np.where(banded, self.own_rating, np.inf)
        self.limits_alone = np.maximum(last - width, -most), np.minimum(last + width, most)
        by_flow = devices.set_points == "max-flow" and self.commanded.any()
        self.maximum_flow = MaximumFlow(simulator.grid.lines, self.rating) if by_flow else None

    def __call__(self, network: DcFlow, _: Balance) -> Reading:
        line, natural = self.devices.line, network.flow
        in_service = network.closed[line]
        alone, commanded = self.alone & in_service, self.commanded & in_service
        if not alone.any() and not (commanded.any() and self._overloads(natural)):
            return Reading(natural, np.zeros(len(line)))

        swing = np.zeros((len(line), len(natural)))
        for device in (alone | commanded).nonzero()[0]:
            swing[device] = self.devices.reach[device] * network.response(line[device])
        low, high = self._limits_alone(natural[line])
        used = held(natural[line], swing[:, line], low, high, np.zeros(len(line)))
        flow = natural + dot(swing.T, used)
        if commanded.any() and self._overloads(flow):
            used[commanded], wanted = self._set_points(network, flow, swing, commanded)
            low[commanded] = high[commanded] = wanted[line[commanded]]
            used = held(natural[line], swing[:, line], low, high, used)
            flow = natural + dot(swing.T, used)
        return Reading(flow, used * self.devices.reach)

    def _overloads(self, flow: Floats) -> bool:
        return bool((np.abs(flow) > OVERLOADED * self.rating).any())

    def _limits_alone(self, natural: Floats) -> tuple[Floats, Floats]:
        """The flows between which each device leaves its line to itself."""
        capacity = np.copysign(self.own_rating, natural.round(6) + 0.0)
        low, high = (np.where(self.at_capacity, capacity, one) for one in self.limits_alone)
        return low, high

    def _set_points(
        self, network: DcFlow, flow: Floats, swing: Floats, commanded: Bools
    ) -> tuple[Floats, Floats]:
        """A first guess at the commanded devices' angles, and the flows that they aim for."""
        if self.maximum_flow:
            return np.zeros(commanded.sum()), self.maximum_flow(network, flow)
        used = least_overload(flow, swing[commanded], self.rating)
        return used, flow + dot(swing[commanded].T, used)


def held(natural: Floats, swing: Floats, low: Floats, high: Floats, start: Floats) -> Floats:
    """The share of its range at which each device has its flow within limits, or can do no more.

    Each in turn corrects its own line, as its local controller would, until none has to.
    """
    used, flow = start.copy(), natural + dot(swing.T, start)
    acting = (np.abs(swing.diagonal()) > _NO_EFFECT_MW).nonzero()[0].tolist()
    for _ in range(_SWEEPS):
        moved = 0.0
        for device in acting:
            own = swing[device, device]
            unaided = flow[device] - own * used[device]
            wanted = min(max(unaided, low[device]), high[device])
            change = min(max((wanted - unaided) / own, -1), 1) - used[device]
            used[device] += change
            flow += change * swing[device]
            moved = max(moved, abs(change * own))
        if moved < _SETTLED_MW:
            break
    return used

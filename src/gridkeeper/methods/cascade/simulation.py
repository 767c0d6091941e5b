"""A cascade: solve the flow, trip the first overload, rebalance the islands, and repeat."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gridkeeper.arrays import Floats
from gridkeeper.methods.cascade.balance import Balance
from gridkeeper.methods.cascade.flows import DcFlow, Lines
from gridkeeper.methods.cascade.relays import Curve, Relays

Event = tuple[int, ...]
"""Branches that are lost together."""


@dataclass(frozen=True)
class Grid:
    lines: Lines
    balance: Balance
    rating: Floats
    curve: Curve
    stop_after_s: float = float("inf")


class Reading(NamedTuple):
    flow: Floats
    device_angle: Floats | None = None
    voltage: Floats | None = None


Meter = Callable[[DcFlow, Balance], Reading | None]
"""What the relays see. None is a power flow that has no solution."""


class Stage(NamedTuple):
    network: DcFlow
    """It changes when the next stage is drawn."""
    balance: Balance
    reading: Reading | None
    trips: int | None
    """The branch whose loss ends the stage. The last has none."""
    seconds: float
    """When it does, from the event."""
    load_lost: float
    """In MW, to a watt, so that rounding is no blackout."""


def natural(network: DcFlow, _: Balance) -> Reading:
    return Reading(network.flow)


class Simulator:
    def __init__(self, grid: Grid) -> None:
        self.grid, self.intact = grid, DcFlow(grid.lines, grid.balance.injection)
        self.intact.inject(grid.balance.injection, grid.balance.energised)
        self.load_mw = grid.balance.load_served

    def stages(self, event: Event, meter: Meter = natural) -> Iterator[Stage]:
        network, balance = self.intact.copy(), self.grid.balance
        relays = Relays(self.grid.curve, self.grid.rating, self.grid.stop_after_s)
        opening: Sequence[int] = event
        lost = 0.0
        while True:
            splits = [network.open(branch) for branch in opening]
            if any(splits):
                balance = balance.rebalanced(network.island)
                network.inject(balance.injection, balance.energised)
                lost = round(max(self.load_mw - balance.load_served, 0.0), 6)
            reading = meter(network, balance)
            trips = relays.next_trip(reading.flow) if reading else None
            yield Stage(network, balance, reading, trips, relays.clock, lost)
            if trips is None:
                return
            opening = (trips,)

"""Cascade simulation: solve the flow, trip the first overload, rebalance islands, and repeat."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gridkeeper.arrays import Floats
from gridkeeper.methods.cascade.balance import PowerBalance
from gridkeeper.methods.cascade.flows import DcFlow, Lines
from gridkeeper.methods.cascade.relays import Relays, TripCurve
from gridkeeper.progress import heartbeat

Contingency = tuple[int, ...]
"""The branches whose loss starts a cascade: one for an N-1 contingency, two for N-2, and so on."""


@dataclass(frozen=True)
class Grid:
    lines: Lines
    balance: PowerBalance
    rating: Floats
    curve: TripCurve
    stop_after_s: float = float("inf")


class FlowSolution(NamedTuple):
    flow: Floats
    device_angle: Floats | None = None
    voltage: Floats | None = None


FlowSolver = Callable[[DcFlow, PowerBalance], FlowSolution | None]
"""Gives the flows that the relays see, or None if the power flow has no solution."""


class Stage(NamedTuple):
    """The state of the grid between one trip and the next."""

    dc_flow: DcFlow
    """The simulator changes this in place when it moves to the next stage."""
    balance: PowerBalance
    solution: FlowSolution | None
    trips: int | None
    """The branch whose trip ends the stage, or None in the last stage."""
    seconds: float
    """The time of that trip, counted from the contingency."""
    load_lost: float
    """In MW, rounded to a watt so that rounding error does not count as lost load."""


def uncontrolled_flow(dc_flow: DcFlow, _: PowerBalance) -> FlowSolution:
    """The DC power flow with no FACTS device acting."""
    return FlowSolution(dc_flow.flow)


class CascadeSimulator:
    def __init__(self, grid: Grid) -> None:
        self.grid, self.intact = grid, DcFlow(grid.lines, grid.balance.injection)
        self.intact.inject(grid.balance.injection, grid.balance.energised)
        self.load_mw = grid.balance.load_served

    def stages(
        self, contingency: Contingency, flow_solver: FlowSolver = uncontrolled_flow
    ) -> Iterator[Stage]:
        dc_flow, balance = self.intact.copy(), self.grid.balance
        relays = Relays(self.grid.curve, self.grid.rating, self.grid.stop_after_s)
        opening: Sequence[int] = contingency
        lost = 0.0
        while True:
            splits = [dc_flow.open(branch) for branch in self.grid.lines.opened_by(opening)]
            if any(splits):
                balance = balance.rebalanced(dc_flow.island)
                dc_flow.inject(balance.injection, balance.energised)
                lost = round(max(self.load_mw - balance.load_served, 0.0), 6)
            solution = flow_solver(dc_flow, balance)
            trips = relays.next_trip(solution.flow) if solution else None
            yield Stage(dc_flow, balance, solution, trips, relays.clock, lost)
            if trips is None:
                return
            opening = (trips,)
            heartbeat()

"""The base case: an optimal power flow that co-optimises energy and reserve.

These are equations (1) to (12) of Pourahmadi et al..
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.sparse import csr_array, hstack

from gridkeeper.arrays import Floats, Ints, alike, evened
from gridkeeper.methods.network.topology import islands
from gridkeeper.methods.opf.problem import (
    ModelName,
    OpfProblem,
    OpfScenario,
    OpfSolution,
    bus_incidence,
    dc_line_injections,
    demand,
)
from gridkeeper.methods.opf.solver import solver_for
from gridkeeper.methods.solvers.bounds import Bounds
from gridkeeper.model.network import Cost, Network

Terms = Mapping[Any, float]
"""A coefficient for each control's number."""
_DIGITS = 6  # of a MW; what lies past them is the solver's tolerance
_TOLERANCE_MW = 10.0**-_DIGITS
_MOST_MW = 1e6  # of reserve on a unit with no limit
_TIE_BREAK = 1e-4  # money for each MWh away from the schedule


@dataclass(frozen=True)
class Reserve:
    limit: Floats
    """The most reserve that each unit can hold, in MW: the lesser of its offer and its ramp."""
    price: Floats
    needs: tuple[tuple[Ints, float], ...]
    """Each zone's units and MW. Zones do not overlap, but the whole system may come last."""


@dataclass(frozen=True)
class Dispatch:
    load_level: float
    output: Floats
    reactive_output: Floats
    reserve: Floats
    bus_price: Floats
    voltage: Floats
    flow_mva: Floats
    energy_cost: float
    reserve_cost: float
    curtails: bool
    """Whether embedded generation had to be cut back, for there to be any solution."""


class _Piece(NamedTuple):
    """A term of the objective: weight × the highest of some lines, at one control's value."""

    control: int
    lines: tuple[tuple[float, float], ...]
    weight: float


class EnergyReserveMarket:
    """The OPF's controls are each unit's P, Q and reserve, DC line flows, and piecewise costs.

    With `equal_costs`, every DC dispatch costs the same, and the nearest to the case's is taken. In
    AC, the losses decide.
    """

    def __init__(
        self, network: Network, reserve: Reserve, model: ModelName, equal_costs: bool = False
    ) -> None:
        self.network, self.reserve, self.model = network, reserve, model
        units, lines, base = network.units, network.dc_lines, network.base_mva
        count, buses = len(units), len(network.buses)
        self.costs = [cost or Cost() for cost in units.cost]
        priced = self.costs + [cost if model == "ac" else Cost() for cost in units.reactive_cost]
        priced += [*[Cost()] * count, *lines.cost]
        piecewise = [_Piece(i, cost.lines, 1) for i, cost in enumerate(priced) if cost.lines]
        self.breaks_ties = equal_costs and model == "dc"
        piecewise += _distances_from_schedule(network) if self.breaks_ties else []
        first_piece = 3 * count + len(lines)
        width = first_piece + len(piecewise)

        # Money is divided by the base too, so that prices stay in money a MWh.
        factors = np.zeros((width, max(2, *(len(cost.polynomial) for cost in priced))))
        for i, cost in enumerate(priced):
            factors[i, : len(cost.polynomial)] = cost.polynomial
        factors *= base ** (np.arange(factors.shape[1]) - 1.0)
        factors[2 * count : 3 * count, 1] = reserve.price
        factors[first_piece:, 1] = [piece.weight for piece in piecewise]
        self.price = factors[:, 1]

        holds_reserve = np.zeros(count, bool)
        for members, _ in reserve.needs:
            holds_reserve[members] = True
        capped = np.flatnonzero(holds_reserve & np.isfinite(units.p_max))
        side_constraints: list[tuple[Terms, float]] = [  # Σ coefficient × control ≥ least
            *(({i: -1, 2 * count + i: -1}, -units.p_max[i]) for i in capped),
            *((dict.fromkeys(2 * count + members, 1), mw) for members, mw in reserve.needs),
            *(
                ({first_piece + piece: 1, i: -slope}, intercept)
                for piece, (i, segments, _) in enumerate(piecewise)
                for slope, intercept in segments
            ),
        ]
        least = np.array([least for _, least in side_constraints]) / base
        self.side_bounds = Bounds(least, np.full(len(least), np.inf))
        unbounded = np.full(len(piecewise), np.inf)
        limits = Bounds.joined(
            Bounds(units.p_min, units.p_max),
            Bounds(units.q_min, units.q_max),
            Bounds(np.zeros(count), holds_reserve * np.minimum(reserve.limit, _MOST_MW)),
            Bounds(lines.p_min, lines.p_max),
            Bounds(-unbounded, unbounded),
        )
        self.limits = limits.per_unit(base)

        def zeros(columns: int) -> csr_array:
            return csr_array((buses, columns))

        at_bus, transfers = bus_incidence(units.bus, buses), dc_line_injections(network)
        problem = OpfProblem(
            active=hstack([at_bus, zeros(2 * count), transfers, zeros(len(piecewise))], "csr"),
            reactive=hstack([zeros(count), at_bus, zeros(width - 2 * count)], "csr"),
            side_constraints=_rows([row for row, _ in side_constraints], width),
            nonlinear_cost=factors[:, 2:],
        )
        self.solver = solver_for(model, network, problem, network.branches.ratings[:, 0])
        everywhere = np.ones(buses, bool)
        intact = islands(network, np.ones(len(network.branches), bool))
        self.topology = intact.energised(network, everywhere, everywhere)
        self.twin_group = self._twin_groups()

    def clear(self, load_level: float) -> Dispatch | None:
        """The least-cost dispatch at this load level, or None if none is found."""
        network, base = self.network, self.network.base_mva
        mw, mvar = demand(network, load_level)
        scenario = OpfScenario(
            self.price,
            self.limits,
            self.side_bounds,
            Bounds(mw, mw).per_unit(base),
            mvar.per_unit(base),
            self.topology,
        )
        found, embedded = self._solved(scenario), network.buses.embedded_mw
        if curtails := bool(found is None and embedded.any()):
            found = self._solved(replace(scenario, active=Bounds(mw, mw + embedded).per_unit(base)))
        if found is None:
            return None
        output, reactive = (
            evened(values * base, self.twin_group).round(_DIGITS)
            for values in np.split(found.controls[: 2 * len(self.twin_group)], 2)
        )
        reserve = share_reserve(self.reserve, network.units.p_max - output)
        lines = network.dc_lines
        sent = found.controls[3 * len(output) :][: len(lines)] * base
        priced = zip([*self.costs, *lines.cost], [*output, *sent], strict=True)
        return Dispatch(
            load_level,
            output,
            reactive if self.model == "ac" else 0 * reactive,
            reserve,
            found.bus_price.round(2) if self.breaks_ties else found.bus_price,
            found.voltage,
            found.flow * base,
            energy_cost=sum(cost.at(mw) for cost, mw in priced),
            reserve_cost=float((reserve * self.reserve.price).sum()),
            curtails=curtails,
        )

    def _solved(self, scenario: OpfScenario) -> OpfSolution | None:
        self.solver.restart()
        return self.solver.solve(scenario) or self.solver.solve(scenario, careful=True)

    def _twin_groups(self) -> Ints:
        """A number shared by identical units. Their mean output is as good as any other split."""
        units, reserve = self.network.units, self.reserve
        curves: dict[object, int] = {}
        pairs = zip(units.cost, units.reactive_cost, strict=True)
        return alike(
            np.array([curves.setdefault(pair, len(curves)) for pair in pairs]),
            *(units.bus, units.p_min, units.p_max, units.q_min, units.q_max),
            *(reserve.limit, reserve.price),
            *(np.isin(np.arange(len(units)), members) for members, _ in reserve.needs),
        )


def _distances_from_schedule(network: Network) -> list[_Piece]:
    """|P − the case's output| of each unit. As in a power flow, the reference bus moves first."""
    units = network.units
    weights = np.where(network.buses.reference[units.bus], _TIE_BREAK / 2, _TIE_BREAK)
    return [
        _Piece(i, ((1, -mw), (-1, mw)), weights[i])
        for i, mw in enumerate(units.output_mw.tolist())
        if np.isfinite(mw)
    ]


def share_reserve(reserve: Reserve, headroom: Floats) -> Floats:
    """The cheapest offers first. Among equal offers, every split is optimal, so take the centre."""
    room = np.clip(headroom, 0, np.minimum(reserve.limit, _MOST_MW)).round(_DIGITS - 1)
    held = np.zeros(len(headroom))
    for members, needed in reserve.needs:
        for price in np.unique(reserve.price[members]):
            offered = members[reserve.price[members] == price]
            held[offered] += _analytic_centre(
                room[offered] - held[offered], needed - held[members].sum()
            )
    return held


def _analytic_centre(room: Floats, total: float) -> Floats:
    """The analytic centre: the r with Σ r = total that maximises Σ ln r + ln(room − r).

    Interior-point methods find this point, at which 1/r − 1/(room − r) is the same for every unit.
    """
    if total >= room.sum() - _TOLERANCE_MW:
        return room
    if total <= _TOLERANCE_MW:
        return 0 * room

    def split(log_pull: float) -> Floats:
        pull = np.sinh(log_pull) * room
        smaller = 2 / (2 + np.abs(pull) + np.hypot(2, pull))
        return np.asarray(room * np.where(pull > 0, smaller, 1 - smaller))

    return split(brentq(lambda log_pull: split(log_pull).sum() - total, -40, 40, xtol=1e-18))


def _rows(rows: list[Terms], width: int) -> csr_array:
    entries = [(r, column, value) for r, row in enumerate(rows) for column, value in row.items()]
    row, column, value = np.array(entries, float).reshape(-1, 3).T
    return csr_array((value, (row.astype(int), column.astype(int))), shape=(len(rows), width))

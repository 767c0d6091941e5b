"""The cost of a contingency, by corrective redispatch and load shedding.

These are equations (13) to (15) of Pourahmadi et al.:

    minimise  Σ bus price × reserve called up  +  Σ interruption price × load shed

A surviving unit may rise by its reserve, or fall as far as zero for no credit. The units on a bus
share its price, so only their sums matter, and the problem has one of each for every bus.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack

from gridkeeper.arrays import Bools, Floats, Ints, alike, ratio, totals
from gridkeeper.methods.network.topology import IslandFinder
from gridkeeper.methods.opf.problem import (
    ModelName,
    OpfProblem,
    OpfScenario,
    OpfSolver,
    bus_incidence,
    dc_line_injections,
    demand,
)
from gridkeeper.methods.opf.solver import solver_for
from gridkeeper.methods.outage_risk.dispatch import Dispatch
from gridkeeper.methods.solvers.bounds import Bounds
from gridkeeper.model.network import Network
from gridkeeper.progress import heartbeat

NEGLIGIBLE_MW = 1e-3
"""Less than this, called up or shed at a bus, is the solver's tolerance."""
LOSS_OF_LOAD_MW = 0.01


class Status(IntEnum):
    SOLVED = 0
    RETRIED = 1
    REACTIVE_SHORTFALL = 2
    """No voltages within limits were found. Each Mvar that they lack is priced as a lost MW."""
    DC_FALLBACK = 3
    ALL_LOAD_LOST = 4


@dataclass(frozen=True)
class OperatingPolicy:
    """How the system is run after a contingency."""

    network: Network
    model: ModelName
    interruption_price: Floats
    rating: Floats
    uses_all_capacity: bool
    """Whether units may rise to their maximum, and not only by their reserve."""

    def room(self, base: Dispatch) -> Floats:
        """The headroom: how far each unit may rise after a contingency, in MW."""
        if self.uses_all_capacity:
            return np.maximum(self.network.units.p_max - base.output, 0)
        return base.reserve

    def interchangeable(self, base: Dispatch) -> Ints:
        """A number for each component, shared by those whose loss poses the same problem.

        It is −1 if its loss changes nothing. Branches come first, then units from the largest, so
        that sorted states differ from the last in something small, and solve quickly from it.
        """
        units, branches, room = self.network.units, self.network.branches, self.room(base)
        reactive = (units.q_min, units.q_max) if self.model == "ac" else ()
        traits = np.array([base.output, room, *reactive])
        of_unit = alike(-(base.output + room), units.bus, *traits)
        admittances = np.array([branches.impedance, branches.from_shunt, branches.to_shunt])
        of_branch = alike(
            *(branches.from_bus, branches.to_bus, branches.tap, branches.shift, self.rating),
            *(branches.angle_min, branches.angle_max, *admittances.real, *admittances.imag),
        )
        of_unit = np.where(traits.any(axis=0), len(branches) + of_unit, -1)
        return np.concatenate([of_unit, of_branch])


class Redispatch:
    """Solves contingencies. Components are numbered as the units, then the branches."""

    def __init__(self, operator: OperatingPolicy) -> None:
        self.operator, self.network = operator, operator.network
        units, buses = self.network.units, self.network.buses
        self.sources = np.unique(units.bus)
        self.loads = np.union1d(np.flatnonzero(buses.load_mw > 0), units.bus[units.p_min < 0])
        self.island_finder = IslandFinder(self.network)

    @cached_property
    def solver(self) -> OpfSolver:
        return self._solver(self.operator.model)

    @cached_property
    def reactive_slack_solver(self) -> OpfSolver:
        return self._solver("ac", reactive_slack=True)

    @cached_property
    def dc_solver(self) -> OpfSolver:
        return self._solver("dc")

    def _solver(self, model: ModelName, reactive_slack: bool = False) -> OpfSolver:
        """`reactive_slack` adds slack variables at each bus, which supply or absorb any Mvar."""
        buses, lines = self.network.buses, len(self.network.dc_lines)
        called = bus_incidence(self.sources, len(buses))
        shed = bus_incidence(self.loads, len(buses))
        mvar_per_mw = ratio(buses.load_mvar * (buses.load_mw > 0), buses.load_mw)[self.loads]
        signs = (1, -1) if reactive_slack else ()
        slacks = [bus_incidence(np.arange(len(buses)), len(buses), sign) for sign in signs]
        transfers, no_transfers = dc_line_injections(self.network), csr_array((len(buses), lines))
        active = hstack([called, shed, transfers, *(0 * block for block in slacks)], "csr")
        reactive = hstack([0 * called, shed * mvar_per_mw, no_transfers, *slacks], "csr")
        width = active.shape[1]
        problem = OpfProblem(active, reactive, csr_array((0, width)), np.zeros((width, 0)))
        return solver_for(model, self.network, problem, self.operator.rating)

    def outcomes(self, base: Dispatch, states: Ints) -> Floats:
        """The cost, the MW shed and the status of each row of failed components, padded with −1.

        Each solve starts from the one before, but the first does not, so a batch gives the same
        result whichever worker takes it.
        """
        self.solver.restart()
        return np.array([self._outcome(base, state[state >= 0]) for state in states])

    def _outcome(self, base: Dispatch, failed: Ints) -> tuple[float, float, Status]:
        heartbeat()
        if len(failed) == 0:
            return 0.0, 0.0, Status.SOLVED
        scenario = self.scenario(base, failed)
        shedding = slice(len(self.sources), len(self.sources) + len(self.loads))
        status, price, controls = Status.ALL_LOAD_LOST, scenario.price, 0 * scenario.price
        controls[shedding] = scenario.controls.high[shedding]
        for attempt, solver, posed in self._attempts(scenario):
            if found := solver.solve(posed, careful=attempt != Status.SOLVED):
                status, price, controls = attempt, posed.price, found.controls
                break
        mw = controls * self.network.base_mva
        mw[np.abs(mw) < NEGLIGIBLE_MW] = 0
        return float((price * mw).sum()), float(mw[shedding].sum()), status

    def _attempts(self, scenario: OpfScenario) -> Iterator[tuple[Status, OpfSolver, OpfScenario]]:
        yield Status.SOLVED, self.solver, scenario
        yield Status.RETRIED, self.solver, scenario
        if self.operator.model == "ac":
            price = np.tile(self.operator.interruption_price, 2)
            with_slack = replace(
                scenario,
                price=np.append(scenario.price, price),
                controls=Bounds.joined(scenario.controls, Bounds(0 * price, np.inf + price)),
            )
            yield Status.REACTIVE_SHORTFALL, self.reactive_slack_solver, with_slack
            yield Status.DC_FALLBACK, self.dc_solver, scenario

    def scenario(self, base: Dispatch, failed: Ints) -> OpfScenario:
        network, units, lines = self.network, self.network.units, self.network.dc_lines
        in_service = np.ones(len(units) + len(network.branches), bool)
        in_service[failed] = False
        running, closed = in_service[: len(units)], in_service[len(units) :]
        closed = closed[network.branches.fails_with]

        def by_bus(values: Floats | Bools) -> Floats:
            return totals(units.bus[running], values[running], len(network.buses))

        mw, mvar = demand(network, base.load_level)
        # A unit that draws power counts as load, and embedded generation as output with no reserve.
        # An export may fall at no cost.
        output, taken = by_bus(np.maximum(base.output, 0)), np.maximum(-base.output, 0)
        drawn, exported = by_bus(taken * ~units.external), by_bus(taken * units.external)
        load, embedded = network.buses.load_mw * base.load_level + drawn, network.buses.embedded_mw
        room = by_bus(self.operator.room(base))
        islands = self.island_finder.islands(closed)
        supplies = output + room > 0
        if embedded.any():  # it trips in an island that has no unit to follow
            supplies |= (embedded > 0) & islands.holding(by_bus(units.p_max > 0) > 0)
        topology = islands.energised(network, supplies, load > 0)

        live, linked = topology.live, topology.live[lines.from_bus]
        controls = Bounds.joined(
            Bounds(np.zeros(len(self.sources)), np.where(live, room, 0)[self.sources]),
            Bounds((load * ~live)[self.loads], load[self.loads]),
            Bounds(
                np.where(linked, np.minimum(lines.p_min, 0), 0),
                np.where(linked, np.maximum(lines.p_max, 0), 0),
            ),
        )
        active = Bounds(mw + drawn - output, mw + drawn + embedded + exported)
        reactive = Bounds(mvar.low - by_bus(units.q_max), mvar.high - by_bus(units.q_min))
        price = [
            np.maximum(base.bus_price[self.sources], 0),  # or rising and falling at once would earn
            self.operator.interruption_price[self.loads],
            np.zeros(len(lines)),
        ]
        return OpfScenario(
            np.concatenate(price),
            controls.per_unit(network.base_mva),
            Bounds(np.empty(0), np.empty(0)),
            active.per_unit(network.base_mva),
            reactive.per_unit(network.base_mva),
            topology,
        )

"""DC optimal power flow, by MATPOWER's convention: x × tap × flow = θ_from − θ_to − shift.

Flows are variables, so an outage changes only bounds, and HiGHS goes on from the basis it has.
"""

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array

from gridkeeper.arrays import Floats
from gridkeeper.methods.opf.problem import OpfProblem, OpfScenario, OpfSolution, bus_incidence
from gridkeeper.methods.solvers.bounds import Bounds
from gridkeeper.methods.solvers.highs import DEVEX, Highs, is_optimal, load_lp, new_highs, run
from gridkeeper.model.network import Network


class DcSolver:
    def __init__(self, network: Network, problem: OpfProblem, rating: Floats) -> None:
        buses, branches = network.buses, network.branches
        self.network, self.nonlinear_cost = network, problem.nonlinear_cost
        at_from = bus_incidence(branches.from_bus, len(buses))
        incidence = at_from - bus_incidence(branches.to_bus, len(buses))
        reactance = branches.impedance.imag * branches.tap
        side = problem.side_constraints
        # The columns are the angles, the flows and the controls.
        self.matrix = block_array(
            [
                [None, -incidence, problem.active],  # power balance at each bus
                [incidence.T, diags_array(-reactance), None],  # flow on each branch
                [csr_array((side.shape[0], len(buses))), None, side],  # side constraints
            ],
            format="csc",
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            angle_limits = np.array([branches.angle_min, branches.angle_max])
            at_angle_limits = (angle_limits - branches.shift) / reactance
        self.flow_limits = Bounds(
            np.fmax(-rating, at_angle_limits.min(axis=0)),
            np.fmin(rating, at_angle_limits.max(axis=0)),
        )
        self.restart()

    def restart(self) -> None:
        self.highs: Highs = None
        self.loaded: tuple[Floats, Bounds, Bounds] | None = None

    def solve(self, scenario: OpfScenario, *, careful: bool = False) -> OpfSolution | None:
        buses, branches, topology = self.network.buses, self.network.branches, scenario.topology
        shunt, zero = buses.shunt.real / self.network.base_mva, np.zeros(len(buses))
        price = np.concatenate([zero, np.zeros(len(branches)), scenario.price])
        columns = Bounds.joined(
            Bounds(zero, zero).where(topology.fixed_angle),
            Bounds(*(np.where(topology.closed, limit, 0.0) for limit in self.flow_limits)),
            scenario.controls,
        )
        rows = Bounds.joined(
            Bounds(*(limit + shunt for limit in scenario.active)).where(topology.live),
            Bounds(branches.shift, branches.shift).where(topology.closed),
            scenario.side_bounds,
        )
        if self.nonlinear_cost.any():
            found = self._solve_nonlinear(price, columns, rows)
        else:
            found = self._solve_linear(price, columns, rows, cold_start=careful)
        if found is None:
            return None
        _, flow, x = np.split(found[0], np.cumsum([len(buses), len(branches)]))
        return OpfSolution(x, found[1][: len(buses)], np.abs(flow), zero + 1)

    def _solve_nonlinear(
        self, price: Floats, columns: Bounds, rows: Bounds
    ) -> tuple[Floats, Floats] | None:
        """HiGHS's quadratic solver cycles on some standard cases, so this goes to Ipopt."""
        from gridkeeper.methods.solvers.ipopt import solve_linearly_constrained

        nonlinear_cost = np.pad(
            self.nonlinear_cost, ((len(price) - len(self.nonlinear_cost), 0), (0, 0))
        )
        found = solve_linearly_constrained(self.matrix, price, nonlinear_cost, columns, rows)
        return None if found is None else (found.x, -found.row_duals)

    def _solve_linear(
        self, price: Floats, columns: Bounds, rows: Bounds, cold_start: bool
    ) -> tuple[Floats, Floats] | None:
        if cold_start or self.loaded is None or not np.array_equal(price, self.loaded[0]):
            self.highs = new_highs(simplex_dual_edge_weight_strategy=DEVEX)
            load_lp(self.highs, price, self.matrix, columns, rows)
        else:
            for new, old, change in (
                (columns, self.loaded[1], self.highs.changeColsBounds),
                (rows, self.loaded[2], self.highs.changeRowsBounds),
            ):
                changed = np.flatnonzero((new.low != old.low) | (new.high != old.high))
                change(len(changed), changed.astype(np.int32), new.low[changed], new.high[changed])
        self.loaded = price, columns, rows
        run(self.highs)
        if not is_optimal(self.highs):
            return None
        found = self.highs.getSolution()
        return np.array(found.col_value), np.array(found.row_dual)

"""AC optimal power flow in polar form, equations (2) to (7) of Pourahmadi et al..

Ipopt solves it through CasADi. Each branch's status is a parameter and each limit is a bound, so
one model serves every contingency.
"""

from collections.abc import Callable
from typing import NamedTuple

import casadi
import numpy as np

from gridkeeper.arrays import Complexes, Floats
from gridkeeper.methods.network.phase_shifts import no_load_angles
from gridkeeper.methods.opf.problem import (
    OpfProblem,
    OpfScenario,
    OpfSolution,
    admittances,
    bus_incidence,
)
from gridkeeper.methods.solvers.bounds import Bounds
from gridkeeper.methods.solvers.ipopt import (
    OPTIONS,
    NonlinearProgramme,
    PrimalDual,
    Symbolic,
    constant,
    cost,
)
from gridkeeper.model.network import Branches, Network

_CONGESTED = 0.995
"""A branch above this share of its rating is congested."""


class Constraint(NamedTuple):
    """Rows of the model, and the bounds that a scenario puts on them."""

    expression: Symbolic
    bounds: Callable[[OpfScenario], Bounds]


def active_power_balance(injected: Symbolic, outflow: Symbolic) -> Constraint:
    """P injected − Σ P into branches − G |V|² = active demand, at each energised bus."""
    return Constraint(
        injected - outflow, lambda scenario: scenario.active.where(scenario.topology.live)
    )


def reactive_power_balance(injected: Symbolic, outflow: Symbolic) -> Constraint:
    """Q injected − Σ Q into branches + B |V|² = reactive demand, at each energised bus."""
    return Constraint(
        injected - outflow, lambda scenario: scenario.reactive.where(scenario.topology.live)
    )


def side_constraints(problem: OpfProblem, x: Symbolic) -> Constraint:
    """low ≤ A x ≤ high: the caller's own linear constraints, such as reserve requirements."""
    return Constraint(constant(problem.side_constraints) @ x, lambda scenario: scenario.side_bounds)


def angle_difference_limit(branches: Branches, difference: Symbolic) -> Constraint:
    """θ_min ≤ θ_from − θ_to ≤ θ_max, on each closed branch that has such limits."""
    limited = np.flatnonzero(branches.angle_limited)
    limits = Bounds(branches.angle_min[limited], branches.angle_max[limited])
    return Constraint(
        difference[limited, 0], lambda scenario: limits.where(scenario.topology.closed[limited])
    )


def thermal_limit(rating: Floats, p: Symbolic, q: Symbolic) -> Constraint:
    """P² + Q² ≤ rating², at one end of each branch that has a rating."""
    rated = np.flatnonzero(np.isfinite(rating))
    limits = Bounds(np.full(len(rated), -np.inf), rating[rated] ** 2)
    return Constraint((p**2 + q**2)[rated, 0], lambda _: limits)


class AcSolver:
    def __init__(self, network: Network, problem: OpfProblem, rating: Floats) -> None:
        self.network, self.rating = network, rating
        self.thermal_rows = 2 * int(np.isfinite(rating).sum())
        self.admittances = admittances(network.branches)
        self.start_angle = no_load_angles(network)
        self.model, self.constraints = self._formulate(problem)
        self.programmes: dict[tuple[str, int], NonlinearProgramme] = {}
        self.last: PrimalDual | None = None
        self.last_closed, self.congested = np.zeros(0, bool), True

    def restart(self) -> None:
        self.last = None

    def _formulate(self, problem: OpfProblem) -> tuple[dict[str, Symbolic], list[Constraint]]:
        buses, branches = self.network.buses, self.network.branches
        angle, voltage = casadi.SX.sym("angle", len(buses)), casadi.SX.sym("voltage", len(buses))
        x, price = (casadi.SX.sym(name, problem.active.shape[1]) for name in ("x", "price"))
        closed = casadi.SX.sym("closed", len(branches))

        at_from, at_to = (
            constant(bus_incidence(end, len(buses))) for end in (branches.from_bus, branches.to_bus)
        )
        angle_difference = (at_from - at_to).T @ angle
        v_from, v_to = at_from.T @ voltage, at_to.T @ voltage
        coupling = closed * v_from * v_to
        cos, sin = coupling * casadi.cos(angle_difference), coupling * casadi.sin(angle_difference)
        y_ff, y_ft, y_tf, y_tt = self.admittances
        p_from, q_from = _branch_power(y_ff, y_ft, closed * v_from**2, cos, sin)
        p_to, q_to = _branch_power(y_tt, y_tf, closed * v_to**2, cos, -sin)

        shunt = buses.shunt / self.network.base_mva
        p_out = at_from @ p_from + at_to @ p_to + voltage**2 * shunt.real
        q_out = at_from @ q_from + at_to @ q_to - voltage**2 * shunt.imag
        # `solve` reads the bus prices from the first rows, and may leave out the thermal limits.
        constraints = [
            active_power_balance(constant(problem.active) @ x, p_out),
            reactive_power_balance(constant(problem.reactive) @ x, q_out),
            side_constraints(problem, x),
            angle_difference_limit(branches, angle_difference),
            thermal_limit(self.rating, p_from, q_from),
            thermal_limit(self.rating, p_to, q_to),
        ]
        model = {
            "x": casadi.vertcat(angle, voltage, x),
            "p": casadi.vertcat(price, closed),
            "f": cost(x, price, problem.nonlinear_cost),
            "g": casadi.vertcat(*(constraint.expression for constraint in constraints)),
        }
        return model, constraints

    def solve(self, scenario: OpfScenario, *, careful: bool = False) -> OpfSolution | None:
        buses, topology = self.network.buses, scenario.topology
        count = len(buses)
        warm = "near" if np.array_equal(topology.closed, self.last_closed) else "warm"
        start_mode = "careful" if careful else warm if self.last else "cold"
        nominal = np.clip(1.0, buses.v_min, buses.v_max)
        flat_start = np.concatenate([self.start_angle, nominal, np.clip(0.0, *scenario.controls)])
        start = flat_start if careful or self.last is None else self.last
        angle = (start.x if isinstance(start, PrimalDual) else flat_start)[:count]

        reference_angles = Bounds(angle, angle).where(topology.fixed_angle)
        voltage_limits = Bounds(
            *(np.where(topology.live, limit, nominal) for limit in (buses.v_min, buses.v_max))
        )
        variables = Bounds.joined(reference_angles, voltage_limits, scenario.controls)
        rows = Bounds.joined(*(constraint.bounds(scenario) for constraint in self.constraints))
        parameters = np.concatenate([scenario.price, topology.closed])

        # Thermal limits are half of the rows, and seldom bind. An optimum found without them that
        # overloads no branch is an optimum with them too.
        row_counts = [len(rows.low)]
        if start_mode == "near" and not self.congested and self.thermal_rows:
            row_counts.insert(0, len(rows.low) - self.thermal_rows)
        for row_count in row_counts:
            found = self._programme(start_mode, row_count).run(start, parameters, variables, rows)
            if found is None:
                return None
            angle, voltage, x = np.split(found.x, [count, 2 * count])
            flow = self._apparent_power(voltage * np.exp(1j * angle)) * topology.closed
            if (flow <= self.rating).all():
                break
        assert found is not None
        self.last, self.last_closed = found, topology.closed
        self.congested = bool((flow > _CONGESTED * self.rating).any())
        return OpfSolution(x, -found.row_duals[:count], flow, voltage)

    def _programme(self, start_mode: str, rows: int) -> NonlinearProgramme:
        """The model with only its first rows, and Ipopt's options for that kind of start."""
        if (start_mode, rows) not in self.programmes:
            model = self.model | {"g": self.model["g"][:rows]}
            self.programmes[start_mode, rows] = NonlinearProgramme(model, OPTIONS[start_mode])
        return self.programmes[start_mode, rows]

    def _apparent_power(self, voltage: Complexes) -> Floats:
        y_ff, y_ft, y_tf, y_tt = self.admittances
        branches = self.network.branches
        v_from, v_to = voltage[branches.from_bus], voltage[branches.to_bus]
        return np.maximum(
            np.abs(v_from * (y_ff * v_from + y_ft * v_to)),
            np.abs(v_to * (y_tf * v_from + y_tt * v_to)),
        )


def _branch_power(
    y_self: Complexes, y_mutual: Complexes, v_squared: Symbolic, cos: Symbolic, sin: Symbolic
) -> tuple[Symbolic, Symbolic]:
    """P + jQ = y_self* |V|² + y_mutual* |V| |V'| (cos δ + j sin δ), into a branch at one end.

    `cos` and `sin` already include the factor |V| |V'|.
    """
    return (
        v_squared * y_self.real + cos * y_mutual.real + sin * y_mutual.imag,
        -v_squared * y_self.imag - cos * y_mutual.imag + sin * y_mutual.real,
    )

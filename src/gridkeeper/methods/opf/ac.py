"""The AC network, (2) to (7), in polar form. Ipopt solves it through CasADi."""

import casadi
import numpy as np

from gridkeeper.arrays import Complexes, Floats
from gridkeeper.methods.opf.problem import Controls, Range, Scenario, Solution, admittances, placed
from gridkeeper.methods.solvers.ipopt import OPTIONS, Point, Program, Symbolic, constant, cost
from gridkeeper.model.network import Network

_CONGESTED = 0.995


class AcSolver:
    def __init__(self, network: Network, controls: Controls, rating: Floats) -> None:
        self.network, self.rating = network, rating
        self.rated = np.flatnonzero(np.isfinite(rating))
        self.angled = np.flatnonzero(network.branches.angle_limited)
        self.admittances = admittances(network.branches)
        self.problem = self._formulate(controls)
        self.programs: dict[tuple[str, int], Program] = {}
        self.last: Point | None = None
        self.last_closed, self.congested = np.zeros(0, bool), True

    def restart(self) -> None:
        self.last = None

    def _formulate(self, controls: Controls) -> dict[str, Symbolic]:
        buses, branches = self.network.buses, self.network.branches
        angle, voltage = casadi.SX.sym("angle", len(buses)), casadi.SX.sym("voltage", len(buses))
        x, price = (casadi.SX.sym(name, controls.active.shape[1]) for name in ("x", "price"))
        closed = casadi.SX.sym("closed", len(branches))

        at_from, at_to = (
            constant(placed(end, len(buses))) for end in (branches.from_bus, branches.to_bus)
        )
        across = (at_from - at_to).T @ angle
        v_from, v_to = at_from.T @ voltage, at_to.T @ voltage
        coupling = closed * v_from * v_to
        cos, sin = coupling * casadi.cos(across), coupling * casadi.sin(across)
        y_from, y_forward, y_back, y_to = self.admittances
        p_from, q_from = _power(y_from, y_forward, closed * v_from**2, cos, sin)
        p_to, q_to = _power(y_to, y_back, closed * v_to**2, cos, -sin)

        shunt = buses.shunt / self.network.base_mva
        p_out = at_from @ p_from + at_to @ p_to + voltage**2 * shunt.real
        q_out = at_from @ q_from + at_to @ q_to - voltage**2 * shunt.imag
        return {
            "x": casadi.vertcat(angle, voltage, x),
            "p": casadi.vertcat(price, closed),
            "f": cost(x, price, controls.curvature),
            "g": casadi.vertcat(
                constant(controls.active) @ x - p_out,
                constant(controls.reactive) @ x - q_out,
                constant(controls.rules) @ x,
                across[self.angled, 0],
                (p_from**2 + q_from**2)[self.rated, 0],
                (p_to**2 + q_to**2)[self.rated, 0],
            ),
        }

    def solve(self, scenario: Scenario, *, careful: bool = False) -> Solution | None:
        buses, branches, topology = self.network.buses, self.network.branches, scenario.topology
        count = len(buses)
        warm = "near" if np.array_equal(topology.closed, self.last_closed) else "warm"
        manner = "careful" if careful else warm if self.last else "cold"
        level = np.clip(1.0, buses.v_min, buses.v_max)
        flat = np.concatenate([np.zeros(count), level, np.clip(0.0, *scenario.controls)])
        start = flat if careful or self.last is None else self.last
        angle = (start.x if isinstance(start, Point) else flat)[:count]

        variables = Range.joined(
            Range(angle, angle).where(topology.fixed_angle),
            Range(*(np.where(topology.live, limit, level) for limit in (buses.v_min, buses.v_max))),
            scenario.controls,
        )
        across = Range(branches.angle_min[self.angled], branches.angle_max[self.angled])
        thermal = Range(np.full(len(self.rated), -np.inf), self.rating[self.rated] ** 2)
        rows = Range.joined(
            scenario.active.where(topology.live),
            scenario.reactive.where(topology.live),
            scenario.rules,
            across.where(topology.closed[self.angled]),
            thermal,
            thermal,
        )
        parameters = np.concatenate([scenario.price, topology.closed])

        # Ratings are half of the rows, and seldom bind. An optimum that keeps to them unasked
        # is an optimum with them too.
        every = len(rows.low)
        worth_trying = manner == "near" and not self.congested and len(self.rated)
        for kept in [every - 2 * len(self.rated), every] if worth_trying else [every]:
            found = self._program(manner, kept).run(start, parameters, variables, rows)
            if found is None:
                return None
            angle, voltage, x = np.split(found.x, [count, 2 * count])
            flow = self._flow(voltage * np.exp(1j * angle)) * topology.closed
            if (flow <= self.rating).all():
                break
        assert found is not None
        self.last, self.last_closed = found, topology.closed
        self.congested = bool((flow > _CONGESTED * self.rating).any())
        return Solution(x, -found.row_duals[:count], flow, voltage)

    def _program(self, manner: str, rows: int) -> Program:
        if (manner, rows) not in self.programs:
            problem = self.problem | {"g": self.problem["g"][:rows]}
            self.programs[manner, rows] = Program(problem, OPTIONS[manner])
        return self.programs[manner, rows]

    def _flow(self, voltage: Complexes) -> Floats:
        y_from, y_forward, y_back, y_to = self.admittances
        branches = self.network.branches
        v_from, v_to = voltage[branches.from_bus], voltage[branches.to_bus]
        return np.maximum(
            np.abs(v_from * (y_from * v_from + y_forward * v_to)),
            np.abs(v_to * (y_back * v_from + y_to * v_to)),
        )


def _power(
    own: Complexes, mutual: Complexes, square: Symbolic, cos: Symbolic, sin: Symbolic
) -> tuple[Symbolic, Symbolic]:
    """P + jQ = own* |V|² + mutual* |V| |V'| (cos δ + j sin δ), entering a branch at one end."""
    return (
        square * own.real + cos * mutual.real + sin * mutual.imag,
        -square * own.imag - cos * mutual.imag + sin * mutual.real,
    )

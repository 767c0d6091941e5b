"""A nonlinear programme (NLP), built once and solved many times by Ipopt through CasADi."""

from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np
from scipy.sparse import csc_matrix, sparray

from gridkeeper.arrays import Floats
from gridkeeper.methods.solvers.bounds import Bounds

Symbolic = Any
_ALWAYS = {"print_level": 0, "sb": "yes", "honor_original_bounds": "yes"}
COLD = {"tol": 1e-9, "acceptable_tol": 1e-7, "max_iter": 200}
_WARM = {
    "tol": 1e-6,
    "max_iter": 60,
    "warm_start_init_point": "yes",
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "fast_step_computation": "yes",
}
OPTIONS: dict[str, dict[str, Any]] = {
    "cold": COLD,
    # From a point that is nearly right, a small barrier is quickest. From further off it stalls.
    "near": _WARM | {"mu_init": 1e-5},
    "warm": _WARM | {"mu_strategy": "adaptive"},
    "careful": {"tol": 1e-7, "max_iter": 300, "mu_strategy": "adaptive"},
}


@dataclass(frozen=True)
class PrimalDual:
    """A solution with its Lagrange multipliers, from which the next solve can warm-start."""

    x: Floats
    bound_duals: Floats
    row_duals: Floats


class NonlinearProgramme:
    def __init__(self, problem: dict[str, Symbolic], options: dict[str, Any]) -> None:
        turned_off = ("print_time", "show_eval_warnings", "calc_lam_p")
        settings: dict[str, Any] = dict.fromkeys(turned_off, False) | {"no_nlp_grad": True}
        settings["ipopt"] = _ALWAYS | options
        self.function = casadi.nlpsol("opf", "ipopt", problem, settings)
        # Through a buffer, NumPy's arrays are read and written in place, with no conversions.
        self.buffer: Any
        self.buffer, self.evaluate = self.function.buffer()

    def run(
        self, start: PrimalDual | Floats, parameters: Floats, variables: Bounds, rows: Bounds
    ) -> PrimalDual | None:
        """None if Ipopt fails. Bounds past the last row are ignored, with duals of 0."""
        if not isinstance(start, PrimalDual):
            start = PrimalDual(start, np.zeros(len(start)), np.zeros(len(rows.low)))
        found = PrimalDual(np.empty(len(start.x)), np.empty(len(start.x)), np.zeros(len(rows.low)))
        given = (start.x, parameters, *variables, *rows, start.bound_duals, start.row_duals)
        for position, values in enumerate(given):
            self.buffer.set_arg(position, values.data)
        for name, values in (
            ("x", found.x),
            ("lam_x", found.bound_duals),
            ("lam_g", found.row_duals),
        ):
            self.buffer.set_res(self.function.index_out(name), values.data)
        try:
            self.evaluate()
        except SystemError as error:  # how Ctrl-C comes out of CasADi
            raise error.__cause__ or error from None
        return found if self.buffer.stats()["success"] else None


def constant(matrix: sparray) -> Symbolic:
    return casadi.DM(csc_matrix(matrix))


def cost(x: Symbolic, price: Symbolic, nonlinear_cost: Floats) -> Symbolic:
    """The objective: price · x + Σ nonlinear_cost[:, d] · x^(d + 2)."""
    terms = (casadi.dot(factor, x ** (d + 2)) for d, factor in enumerate(nonlinear_cost.T))
    return casadi.dot(price, x) + sum(terms)


def solve_linearly_constrained(
    matrix: sparray, price: Floats, nonlinear_cost: Floats, variables: Bounds, rows: Bounds
) -> PrimalDual | None:
    x = casadi.SX.sym("x", len(price))
    problem = {
        "x": x,
        "f": cost(x, price, nonlinear_cost),
        "g": casadi.densify(constant(matrix) @ x),
    }
    return NonlinearProgramme(problem, COLD).run(np.zeros(len(price)), np.empty(0), variables, rows)

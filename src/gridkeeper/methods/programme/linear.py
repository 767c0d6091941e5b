"""A linear programme (LP) or mixed-integer linear programme (MILP), with variables from 0 to 1."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, diags_array

from gridkeeper.arrays import Bools, Floats, dot
from gridkeeper.methods.solvers.highs import (
    MAXIMISE,
    Highs,
    has_feasible_solution,
    is_infeasible,
    is_optimal,
    new_highs,
    run_cancellable,
)

LARGEST = 1024
"""Each row and the objective are scaled to about this, so that the currency does not matter."""
TOLERANCE = 1e-9
_FEW = 100
_WORK = 5_000_000
"""The limit on a search's nodes × nonzeros × resource rows. A time limit would not repeat."""


class UndecidedError(Exception):
    """There is no solution in hand, and no proof that there is none."""


@dataclass(frozen=True)
class SolveResult:
    x: Floats | None
    value: float
    bound: float
    """The dual bound: no solution is worth more. It is −∞ if the programme is infeasible."""
    finished: bool
    row_dual: Floats
    """The shadow price: the gain for each unit by which a row's binding limit rises."""
    reduced_cost: Floats
    """The gain for each unit by which a variable rises, at those shadow prices."""


@dataclass(frozen=True)
class LinearProgramme:
    """Maximise constant + value · x subject to low ≤ matrix x ≤ high."""

    value: Floats
    matrix: csr_array
    low: Floats
    high: Floats
    is_logical: Bools
    """True for logical rows, which count actions. The rest limit a resource, such as money."""
    constant: float = 0.0

    def scaled(self) -> tuple["LinearProgramme", Floats]:
        """The scaled programme, and the factors that turn its row duals back into this one's."""
        by_row = np.where(self.is_logical, 1, _scale(abs(self.matrix).max(axis=1).toarray()))
        by_value = _scale(np.abs(self.value).max())
        matrix = csr_array(diags_array(by_row) @ self.matrix)
        low, high = self.low * by_row, self.high * by_row
        scaled = LinearProgramme(self.value * by_value, matrix, low, high, self.is_logical)
        return scaled, by_row / by_value

    def with_rows(self, kept: Bools) -> "LinearProgramme":
        matrix, low, high = self.matrix[np.flatnonzero(kept)], self.low[kept], self.high[kept]
        return replace(self, matrix=matrix, low=low, high=high, is_logical=self.is_logical[kept])

    def with_fixed(self, x: Floats, free: Bools) -> "LinearProgramme":
        """The programme in the free variables alone, with the others fixed at x."""
        used, worth = self.matrix @ (x * ~free), float(dot(self.value, x * ~free))
        return replace(
            self,
            value=self.value[free],
            matrix=self.matrix[:, np.flatnonzero(free)],
            low=self.low - used,
            high=self.high - used,
            constant=self.constant + worth,
        )

    def solve(
        self, *, integer: Bools | bool = False, gap: float = 0.0, min_nodes: int = 1
    ) -> SolveResult:
        """`integer` says which variables must be 0 or 1. With none, this is the LP relaxation."""
        highs = self._loaded(np.broadcast_to(integer, len(self.value)))
        highs.setOptionValue("mip_rel_gap", gap)
        nodes = _WORK // max(self.matrix.nnz * int((~self.is_logical).sum()), 100)
        highs.setOptionValue("mip_max_nodes", max(nodes, min_nodes))
        run_cancellable(highs)
        info, found = highs.getInfo(), highs.getSolution()
        duals = np.array(found.row_dual), np.array(found.col_dual)[:-1]
        if is_infeasible(highs):
            return SolveResult(None, -np.inf, -np.inf, True, *duals)
        finished = is_optimal(highs)
        if not finished and not has_feasible_solution(highs):
            return SolveResult(None, -np.inf, np.inf, False, *duals)
        x = np.array(found.col_value)[:-1]
        x = np.where(integer, x.round(), x)
        value = self.constant + float(dot(self.value, x))
        return SolveResult(
            x,
            value,
            max(info.mip_dual_bound, value) if np.any(integer) and len(x) else value,
            finished,
            *duals,
        )

    def _loaded(self, integer: Bools) -> Highs:
        """The model in HiGHS, with a dummy variable, since an empty model's rows go unchecked."""
        # Heuristics and restarts pay only where there are many integer variables.
        is_large = bool(integer.sum() > _FEW)
        highs = new_highs(
            mip_feasibility_tolerance=TOLERANCE,
            mip_heuristic_run_feasibility_jump=is_large,
            mip_heuristic_run_rins=is_large,
            mip_heuristic_run_rens=is_large,
            mip_heuristic_run_root_reduced_cost=is_large,
            mip_allow_restart=is_large,
        )
        size, rows = len(self.value) + 1, self.matrix
        columns = np.arange(size, dtype=np.int32)
        highs.addVars(size, np.zeros(size), np.ones(size))
        highs.changeColsCost(size, columns, np.append(self.value, 0))
        highs.changeColsIntegrality(
            size if integer.any() else 0, columns, np.append(integer, 1).astype(np.uint8)
        )
        highs.changeObjectiveSense(MAXIMISE)
        highs.changeObjectiveOffset(self.constant)
        highs.addRows(
            len(self.low), self.low, self.high, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
        )
        return highs


def _scale(largest: Floats) -> Floats:
    """A power of two, which changes no digit."""
    return np.asarray(LARGEST / 2.0 ** np.frexp(largest)[1])

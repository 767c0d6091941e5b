"""A linear programme over variables from 0 to 1, on HiGHS."""

from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csr_array, diags_array

from gridkeeper.arrays import Bools, Floats, dot

LARGEST = 1024
"""Each row and the objective are scaled to about this, so that the currency does not matter."""
TOLERANCE = 1e-9
_FEW = 100
_WORK = 5_000_000
"""Of a search: nodes × entries × rows that do not count. A limit on time would not repeat."""


class UndecidedError(Exception):
    """There is no solution in hand, and no proof that there is none."""


@dataclass(frozen=True)
class Answer:
    x: Floats | None
    value: float
    bound: float
    """No solution is worth more. It is −∞ if there is none."""
    finished: bool
    row_price: Floats
    column_price: Floats


@dataclass(frozen=True)
class Linear:
    """Maximise constant + value · x subject to low ≤ matrix x ≤ high."""

    value: Floats
    matrix: csr_array
    low: Floats
    high: Floats
    counts: Bools
    """The rows that add up whole numbers, and not money or hours."""
    constant: float = 0.0

    def scaled(self) -> tuple["Linear", Floats]:
        """And the factors that turn its rows' prices back into this one's."""
        by_row = np.where(self.counts, 1, _scale(abs(self.matrix).max(axis=1).toarray()))
        by_value = _scale(np.abs(self.value).max())
        matrix = csr_array(diags_array(by_row) @ self.matrix)
        low, high = self.low * by_row, self.high * by_row
        return Linear(self.value * by_value, matrix, low, high, self.counts), by_row / by_value

    def with_rows(self, kept: Bools) -> "Linear":
        matrix, low, high = self.matrix[np.flatnonzero(kept)], self.low[kept], self.high[kept]
        return replace(self, matrix=matrix, low=low, high=high, counts=self.counts[kept])

    def holding(self, x: Floats, free: Bools) -> "Linear":
        """In the free variables alone, with the others at x."""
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
        self, *, whole: Bools | bool = False, gap: float = 0.0, least_nodes: int = 1
    ) -> Answer:
        """`whole` says which variables are 0 or 1. The rest may be fractions."""
        highs = self._loaded(np.broadcast_to(whole, len(self.value)))
        highs.setOptionValue("mip_rel_gap", gap)
        nodes = _WORK // max(self.matrix.nnz * int((~self.counts).sum()), 100)
        highs.setOptionValue("mip_max_nodes", max(nodes, least_nodes))
        highs.run()
        status, info, found = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
        prices = np.array(found.row_dual), np.array(found.col_dual)[:-1]
        if status == highspy.HighsModelStatus.kInfeasible:
            return Answer(None, -np.inf, -np.inf, True, *prices)
        finished = status == highspy.HighsModelStatus.kOptimal
        if not finished and info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Answer(None, -np.inf, np.inf, False, *prices)
        x = np.array(found.col_value)[:-1]
        x = np.where(whole, x.round(), x)
        value = self.constant + float(dot(self.value, x))
        return Answer(
            x,
            value,
            max(info.mip_dual_bound, value) if np.any(whole) and len(x) else value,
            finished,
            *prices,
        )

    def _loaded(self, whole: Bools) -> Any:
        """With one idle variable more, since HiGHS does not check the rows of an empty model."""
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.silent()
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("mip_feasibility_tolerance", TOLERANCE)
        # These searches within the search pay only where there are many whole variables.
        for heuristic in ("feasibility_jump", "rins", "rens", "root_reduced_cost"):
            highs.setOptionValue(f"mip_heuristic_run_{heuristic}", bool(whole.sum() > _FEW))
        highs.setOptionValue("mip_allow_restart", bool(whole.sum() > _FEW))
        size, rows = len(self.value) + 1, self.matrix
        every = np.arange(size, dtype=np.int32)
        highs.addVars(size, np.zeros(size), np.ones(size))
        highs.changeColsCost(size, every, np.append(self.value, 0))
        highs.changeColsIntegrality(
            size * bool(whole.any()), every, np.append(whole, 1).astype(np.uint8)
        )
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        highs.changeObjectiveOffset(self.constant)
        highs.addRows(
            len(self.low), self.low, self.high, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
        )
        return highs


def _scale(largest: Floats) -> Floats:
    """A power of two, which changes no digit."""
    return np.asarray(LARGEST / 2.0 ** np.frexp(largest)[1])

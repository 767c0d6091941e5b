"""The DC network, by MATPOWER's convention: x × tap × flow = angle across − phase shift.

Flows are variables, so an outage changes only bounds, and HiGHS goes on from the basis it has.
"""

from typing import Any

import highspy
import numpy as np
from scipy.sparse import block_array, csr_array, diags_array

from gridkeeper.arrays import Floats
from gridkeeper.methods.opf.problem import Controls, Range, Scenario, Solution, placed
from gridkeeper.model.network import Network

_DEVEX = 1  # the default pricing spends longer on its weights than a few pivots take


class DcSolver:
    def __init__(self, network: Network, controls: Controls, rating: Floats) -> None:
        buses, branches = network.buses, network.branches
        self.network, self.curvature = network, controls.curvature
        incidence = placed(branches.from_bus, len(buses)) - placed(branches.to_bus, len(buses))
        reactance = branches.impedance.imag * branches.tap
        self.matrix = block_array(
            [
                [None, -incidence, controls.active],
                [incidence.T, diags_array(-reactance), None],
                [csr_array((controls.rules.shape[0], len(buses))), None, controls.rules],
            ],
            format="csc",
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            ends = (np.array([branches.angle_min, branches.angle_max]) - branches.shift) / reactance
        self.flow = Range(np.fmax(-rating, ends.min(axis=0)), np.fmin(rating, ends.max(axis=0)))
        self.restart()

    def restart(self) -> None:
        self.highs: Any = None
        self.loaded: tuple[Floats, Range, Range] | None = None

    def solve(self, scenario: Scenario, *, careful: bool = False) -> Solution | None:
        buses, branches, topology = self.network.buses, self.network.branches, scenario.topology
        shunt, zero = buses.shunt.real / self.network.base_mva, np.zeros(len(buses))
        price = np.concatenate([zero, np.zeros(len(branches)), scenario.price])
        columns = Range.joined(
            Range(zero, zero).where(topology.fixed_angle),
            Range(*(np.where(topology.closed, limit, 0.0) for limit in self.flow)),
            scenario.controls,
        )
        rows = Range.joined(
            Range(*(limit + shunt for limit in scenario.active)).where(topology.live),
            Range(branches.shift, branches.shift).where(topology.closed),
            scenario.rules,
        )
        if self.curvature.any():
            found = self._curved(price, columns, rows)
        else:
            found = self._linear(price, columns, rows, afresh=careful)
        if found is None:
            return None
        _, flow, x = np.split(found[0], np.cumsum([len(buses), len(branches)]))
        return Solution(x, found[1][: len(buses)], np.abs(flow), zero + 1)

    def _curved(self, price: Floats, columns: Range, rows: Range) -> tuple[Floats, Floats] | None:
        """HiGHS's quadratic solver cycles on some standard cases, so this goes to Ipopt."""
        from gridkeeper.methods.solvers.ipopt import solve_linearly_constrained

        curvature = np.pad(self.curvature, ((len(price) - len(self.curvature), 0), (0, 0)))
        found = solve_linearly_constrained(self.matrix, price, curvature, columns, rows)
        return None if found is None else (found.x, -found.row_duals)

    def _linear(
        self, price: Floats, columns: Range, rows: Range, afresh: bool
    ) -> tuple[Floats, Floats] | None:
        if afresh or self.loaded is None or not np.array_equal(price, self.loaded[0]):
            self.highs = self._built(price, columns, rows)
        else:
            for new, old, change in (
                (columns, self.loaded[1], self.highs.changeColsBounds),
                (rows, self.loaded[2], self.highs.changeRowsBounds),
            ):
                at = np.flatnonzero((new.low != old.low) | (new.high != old.high))
                change(len(at), at.astype(np.int32), new.low[at], new.high[at])
        self.loaded = price, columns, rows
        self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        found = self.highs.getSolution()
        return np.array(found.col_value), np.array(found.row_dual)

    def _built(self, price: Floats, columns: Range, rows: Range) -> highspy.Highs:
        lp, matrix = highspy.HighsLp(), self.matrix
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.col_cost_ = price
        lp.col_lower_, lp.col_upper_ = columns
        lp.row_lower_, lp.row_upper_ = rows
        lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
        lp.a_matrix_.value_ = matrix.data
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.silent()
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        highs.passModel(lp)
        return highs

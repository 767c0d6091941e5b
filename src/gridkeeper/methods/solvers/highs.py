"""HiGHS, the solver of linear programmes (LP) and mixed-integer linear programmes (MILP)."""

from typing import Any

import highspy
from scipy.sparse import csc_array

from gridkeeper.arrays import Floats
from gridkeeper.errors import InterruptedRunError
from gridkeeper.methods.solvers.bounds import Bounds
from gridkeeper.problems import Problem
from gridkeeper.progress import heartbeat

Highs = Any
"""A `highspy.Highs`, many of whose methods have no type hints."""
MAXIMISE = highspy.ObjSense.kMaximize
DEVEX = 1
"""For solving again and again: the default pricing spends longer on its weights than on pivots."""


def new_highs(**options: bool | int | float | str) -> Highs:
    """An empty model with these options. It prints nothing and uses one thread."""
    highs: Highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    highs.setOptionValue("threads", 1)
    for name, value in options.items():
        highs.setOptionValue(name, value)
    return highs


def load_lp(highs: Highs, cost: Floats, matrix: csc_array, columns: Bounds, rows: Bounds) -> None:
    """Load the LP: minimise cost · x, with x within `columns` and matrix @ x within `rows`."""
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = cost
    lp.col_lower_, lp.col_upper_ = columns
    lp.row_lower_, lp.row_upper_ = rows
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    highs.passModel(lp)


def run(highs: Highs) -> None:
    """Solve, or raise if HiGHS cannot, so that its failure never passes for an infeasible model.

    All of a thread's models share one scheduler, and HiGHS refuses a model that asks for another
    number of threads. So it is dropped before, for this model, and after, for the caller's own.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        if highs.run() != highspy.HighsStatus.kError:
            return
        highs.clearSolver()  # the basis that it kept may be the cause
        if highs.run() == highspy.HighsStatus.kError:
            raise failure(highs.getModelStatus().name)
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def failure(status: str) -> InterruptedRunError:
    return InterruptedRunError(
        Problem(
            "solver_failed",
            f"The solver HiGHS failed ({status}), so there is no result. Look for extreme numbers "
            "in the inputs, or run the study in a new process.",
        )
    )


def run_cancellable(highs: Highs) -> None:
    """Solve, with heartbeats during a MILP's branch and bound.

    An exception must not unwind through HiGHS, so it is held until the solver has stopped.
    """
    raised: list[BaseException] = []

    def check(event: Any) -> None:
        try:
            if not raised:
                heartbeat()
        except BaseException as error:
            raised.append(error)
        if raised:
            event.interrupt()

    heartbeat()
    highs.cbMipInterrupt.subscribe(check)
    try:
        run(highs)
    finally:
        highs.cbMipInterrupt.unsubscribe(check)
        if raised:
            raise raised[0]


def is_optimal(highs: Highs) -> bool:
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def is_infeasible(highs: Highs) -> bool:
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible)


def has_feasible_solution(highs: Highs) -> bool:
    return bool(highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible)

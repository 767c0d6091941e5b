"""Solves the MILP on ever larger core problems, and proves the solution's optimality gap."""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Floats
from gridkeeper.methods.programme.linear import LARGEST, TOLERANCE, LinearProgramme, UndecidedError
from gridkeeper.methods.programme.relaxation import LpRelaxation, solve_relaxation

_LAST_RESORT_NODES = 5000
_LUMP = 0.005
"""An action is lumpy if it takes more than this share of any limit."""
_LUMPS, _LUMPS_AMONG = 300, 50_000
"""Lumpy actions are decided first if there are at most this many, among this many variables."""
_CORES = (200, 1000, 5000)
"""The sizes of the core problems that are tried in turn."""
_FALLBACK_CORES = (25_000, 125_000)


@dataclass(frozen=True)
class Solution:
    chosen: Bools
    gap: float
    """The optimality gap: no solution is better by more than this share."""
    shadow_price: Floats
    """In the LP relaxation, the gain for each unit by which a row's limit rises."""


@dataclass(frozen=True)
class _Incumbent:
    x: Floats | None
    value: float
    bound: float


def solve(programme: LinearProgramme, gap: float) -> Solution | None:
    """The best solution found, aiming at this optimality gap. None if the MILP is infeasible."""
    scaled, factors = programme.scaled()
    if not (relaxation := solve_relaxation(scaled)):
        return None
    found = _Incumbent(None, -np.inf, relaxation.bound)
    lumpy = _lumpy(scaled)
    if _CORES[0] < len(lumpy) <= _LUMPS_AMONG and 0 < lumpy.sum() <= min(_LUMPS, len(lumpy) / 2):
        found = _lumps_first(scaled, lumpy, gap)
    if found.bound > -np.inf:
        found = _by_cores(relaxation, gap, found)
    if found.x is not None:
        return Solution(found.x > 0, _gap(found.value, found.bound), relaxation.row_dual * factors)
    if np.isfinite(found.bound):
        raise UndecidedError
    return None


def _by_cores(relaxation: LpRelaxation, gap: float, found: _Incumbent) -> _Incumbent:
    """Search cores of growing size. The full MILP is searched only if no core has a solution."""
    x, value, bound = found.x, found.value, min(found.bound, relaxation.bound)
    for size in (*_CORES, *_FALLBACK_CORES, len(relaxation.penalties)):
        if x is not None and (_gap(value, bound) <= gap or size > _CORES[-1]):
            break
        core, free, outside = relaxation.core(size)
        answer = core.solve(integer=True, gap=gap)
        if answer.x is None and x is None and np.isinf(outside) and not answer.finished:
            answer = core.solve(integer=True, gap=1, min_nodes=_LAST_RESORT_NODES)
        bound = min(bound, max(answer.bound, outside))
        if answer.x is not None and answer.value > value:
            x, value = relaxation.x.copy(), answer.value
            x[free] = answer.x
        if np.isinf(outside) or (x is not None and not answer.finished):
            break
    return _Incumbent(x, value, bound)


def _lumps_first(programme: LinearProgramme, lumpy: Bools, gap: float) -> _Incumbent:
    """Decide the lumpy actions, which move the duals too far for a core. Then fill in the rest."""
    mixed = programme.solve(integer=lumpy, gap=gap)
    rest = None if mixed.x is None else solve_relaxation(programme.with_fixed(mixed.x, ~lumpy))
    if mixed.x is None or rest is None:
        return _Incumbent(None, -np.inf, mixed.bound)
    filled, x = _by_cores(rest, gap, _Incumbent(None, -np.inf, np.inf)), mixed.x.copy()
    x[~lumpy] = 0 if filled.x is None else filled.x
    return _Incumbent(None if filled.x is None else x, filled.value, mixed.bound)


def _lumpy(programme: LinearProgramme) -> Bools:
    limits = programme.with_rows(~programme.is_logical)
    size = np.abs(np.where(np.isfinite(limits.high), limits.high, limits.low))
    entries = limits.matrix.tocoo()
    large = entries.col[np.abs(entries.data) > _LUMP * size[entries.row]]
    return np.isin(np.arange(len(programme.value)), large)


def _gap(value: float, bound: float) -> float:
    if np.isinf(value):
        return np.inf
    return (
        (bound - value) / max(abs(value), abs(bound))
        if bound - value > TOLERANCE * LARGEST
        else 0.0
    )

"""The best 0–1 solution, from ever larger cores, and the proof of how near the optimum it is."""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Floats
from gridkeeper.methods.programme.linear import LARGEST, TOLERANCE, Linear, UndecidedError
from gridkeeper.methods.programme.relaxation import Relaxation, relaxed

_LAST_RESORT_NODES = 5000
_LUMP = 0.005
"""Of any limit."""
_LUMPS, _LUMPS_AMONG = 300, 50_000
_CORES = (200, 1000, 5000)
_WHILE_THERE_IS_NO_SOLUTION = (25_000, 125_000)


@dataclass(frozen=True)
class Solution:
    chosen: Bools
    gap: float
    """No solution is better by more than this share."""
    row_worth: Floats
    """In the relaxation, the gain for each unit by which a row's limit rises."""


@dataclass(frozen=True)
class _Search:
    x: Floats | None
    value: float
    bound: float


def solve(programme: Linear, gap: float) -> Solution | None:
    """None if there is no solution."""
    scaled, factors = programme.scaled()
    if not (relaxation := relaxed(scaled)):
        return None
    found = _Search(None, -np.inf, relaxation.bound)
    lumpy = _lumpy(scaled)
    if _CORES[0] < len(lumpy) <= _LUMPS_AMONG and 0 < lumpy.sum() <= min(_LUMPS, len(lumpy) / 2):
        found = _lumps_first(scaled, lumpy, gap)
    if found.bound > -np.inf:
        found = _by_cores(relaxation, gap, found)
    if found.x is not None:
        return Solution(found.x > 0, _gap(found.value, found.bound), relaxation.row_price * factors)
    if np.isfinite(found.bound):
        raise UndecidedError
    return None


def _by_cores(relaxation: Relaxation, gap: float, found: _Search) -> _Search:
    """The whole is searched only if no core has a solution."""
    x, value, bound = found.x, found.value, min(found.bound, relaxation.bound)
    for size in (*_CORES, *_WHILE_THERE_IS_NO_SOLUTION, len(relaxation.prices)):
        if x is not None and (_gap(value, bound) <= gap or size > _CORES[-1]):
            break
        core, free, outside = relaxation.core(size)
        answer = core.solve(whole=True, gap=gap)
        if answer.x is None and x is None and np.isinf(outside) and not answer.finished:
            answer = core.solve(whole=True, gap=1, least_nodes=_LAST_RESORT_NODES)
        bound = min(bound, max(answer.bound, outside))
        if answer.x is not None and answer.value > value:
            x, value = relaxation.x.copy(), answer.value
            x[free] = answer.x
        if np.isinf(outside) or (x is not None and not answer.finished):
            break
    return _Search(x, value, bound)


def _lumps_first(programme: Linear, lumpy: Bools, gap: float) -> _Search:
    """A few large actions move the prices too far for a core. Small ones fill in around them."""
    mixed = programme.solve(whole=lumpy, gap=gap)
    rest = None if mixed.x is None else relaxed(programme.holding(mixed.x, ~lumpy))
    if mixed.x is None or rest is None:
        return _Search(None, -np.inf, mixed.bound)
    filled, x = _by_cores(rest, gap, _Search(None, -np.inf, np.inf)), mixed.x.copy()
    x[~lumpy] = 0 if filled.x is None else filled.x
    return _Search(None if filled.x is None else x, filled.value, mixed.bound)


def _lumpy(programme: Linear) -> Bools:
    limits = programme.with_rows(~programme.counts)
    size = np.abs(np.where(np.isfinite(limits.high), limits.high, limits.low))
    entries = limits.matrix.tocoo()
    large = entries.col[np.abs(entries.data) > _LUMP * size[entries.row]]
    return np.isin(np.arange(len(programme.value)), large)


def _gap(worth: float, bound: float) -> float:
    if np.isinf(worth):
        return np.inf
    return (
        (bound - worth) / max(abs(worth), abs(bound))
        if bound - worth > TOLERANCE * LARGEST
        else 0.0
    )

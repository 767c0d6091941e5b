"""The LP relaxation of a MILP, and the core problem that reduced-cost fixing leaves.

The relaxation lets variables be fractions, so its optimum bounds the MILP's. To depart from that
optimum has a penalty: the reduced cost of a variable that is flipped, or the dual of a logical row
that is left slack. Any solution is worth at most the bound less its penalties, so a search need
free only the departures with the smallest: the core.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridkeeper.arrays import Bools, Floats, dot, ratio, totals
from gridkeeper.methods.network.topology import label_components
from gridkeeper.methods.programme.linear import LARGEST, TOLERANCE, LinearProgramme, UndecidedError
from gridkeeper.progress import heartbeat

_AT_ONCE = 20_000
"""The most variables to solve as one LP. The simplex method's time grows with their square."""
_ROUNDS = 12
_CLOSE = 1e-4


@dataclass(frozen=True)
class LpRelaxation:
    programme: LinearProgramme
    bound: float
    x: Floats
    row_dual: Floats
    reduced_cost: Floats
    fractional_x: Floats
    """A feasible fractional solution that is near the bound. Every core contains it."""

    @cached_property
    def penalties(self) -> Floats:
        """The penalties that are above zero, the smallest first."""
        every = np.abs(np.append(self.reduced_cost, self.row_dual[self.programme.is_logical]))
        return np.sort(every[every > TOLERANCE * LARGEST])

    def core(self, size: int) -> tuple[LinearProgramme, Bools, float]:
        """The core problem, its variables, and the most that a solution outside it is worth."""
        threshold = self.penalties[size] if size < len(self.penalties) else np.inf
        programme, fractions = self.programme, self.fractional_x
        free = (np.abs(self.reduced_cost) < threshold) | (np.abs(fractions - self.x) > TOLERANCE)
        slack = (
            np.abs(programme.matrix @ fractions - _binding(programme, self.row_dual)) > TOLERANCE
        )
        tight = programme.is_logical & ~slack & (np.abs(self.row_dual) >= threshold)
        low, high = (
            np.where(tight, _binding(programme, self.row_dual), side)
            for side in (programme.low, programme.high)
        )
        return (
            replace(programme, low=low, high=high).with_fixed(self.x, free),
            free,
            self.bound - threshold,
        )


def solve_relaxation(programme: LinearProgramme) -> LpRelaxation | None:
    """Solve the LP relaxation. None if even that is infeasible."""
    if len(programme.value) > _AT_ONCE and (found := _by_decomposition(programme)):
        return found
    answer = programme.solve()
    if not answer.finished:
        raise UndecidedError
    if answer.x is None:
        return None
    return LpRelaxation(
        programme, answer.value, answer.x.round(), answer.row_dual, answer.reduced_cost, answer.x
    )


def _by_decomposition(programme: LinearProgramme) -> LpRelaxation | None:
    """Lagrangian decomposition: with money and hours priced, the rest falls into small blocks.

    The first prices are from a sample of the blocks. Better ones come from solving together just
    the blocks that are near a tie, and those in which the prices and the solution so far disagree.
    """
    blocks = _Blocks(programme)
    if not (found := _lagrangian_bound(programme, blocks.duals_of_a_sample())):
        return None
    best, x, share, disputed = found, found.x, blocks.share, np.zeros(len(blocks.scale), bool)
    for _ in range(_ROUNDS):
        heartbeat()
        nearness = blocks.nearness_to_a_tie(found)
        free = (disputed | (nearness <= np.quantile(nearness, min(share, 1))))[blocks.of_column]
        answer = programme.with_fixed(x, free).solve()
        if answer.x is None and free.all():
            return None
        if answer.x is None:
            share *= 2
        else:
            found = _lagrangian_bound(programme, answer.row_dual) or found
            x = x.copy()
            x[free], share = answer.x, blocks.share
            best = min(best, found, key=lambda relaxation: relaxation.bound)
            if best.bound - answer.value <= _CLOSE * abs(best.bound):
                return replace(best, fractional_x=x)
            disputed[blocks.of_column[np.abs(x - found.x) > 1e-6]] = True
    return None


class _Blocks:
    """The blocks: groups of variables that no logical row joins to any other."""

    def __init__(self, programme: LinearProgramme) -> None:
        logical = programme.with_rows(programme.is_logical).matrix.tocoo()
        columns = len(programme.value)
        block = label_components(columns + logical.shape[0], logical.col, columns + logical.row)
        self.programme, self.share = programme, _AT_ONCE / columns
        self.of_column, self.of_row = np.split(block, [columns])
        self.scale = totals(self.of_column, np.abs(programme.value), block.max() + 1)

    def duals_of_a_sample(self) -> Floats:
        """The row duals of a random sample of the blocks, or zeros if it is infeasible."""
        programme, rows = self.programme, ~self.programme.is_logical
        taken = np.random.default_rng(0).random(len(self.scale)) < self.share
        rows[programme.is_logical] = taken[self.of_row]
        low, high = (
            np.where(programme.is_logical, side, side * self.share)
            for side in (programme.low, programme.high)
        )
        smaller = replace(programme, low=low, high=high).with_rows(rows)
        answer = smaller.with_fixed(np.zeros(len(programme.value)), taken[self.of_column]).solve()
        price = np.zeros(len(rows))
        price[rows] = 0 if answer.x is None else answer.row_dual
        return price

    def nearness_to_a_tie(self, found: LpRelaxation) -> Floats:
        """Each block's smallest penalty, relative to the block's value."""
        penalty = np.abs(np.append(found.reduced_cost, found.row_dual[self.programme.is_logical]))
        cheapest, real = np.full(len(self.scale), LARGEST * 1e9), penalty > TOLERANCE * LARGEST
        np.minimum.at(cheapest, np.append(self.of_column, self.of_row)[real], penalty[real])
        return ratio(cheapest, self.scale, LARGEST * 1e9)


def _lagrangian_bound(programme: LinearProgramme, row_dual: Floats) -> LpRelaxation | None:
    """The Lagrangian bound, with the resource rows moved into the objective at these prices."""
    limit = _binding(programme, row_dual)
    priced = ~programme.is_logical & np.isfinite(limit)
    price, credit = row_dual * priced, float(dot(row_dual[priced], limit[priced]))
    lagrangian = replace(
        programme, value=programme.value - programme.matrix.T @ price, constant=credit
    )
    answer = lagrangian.with_rows(programme.is_logical).solve()
    if answer.x is None:
        return None
    price[programme.is_logical] = answer.row_dual
    return LpRelaxation(
        programme, answer.value, answer.x.round(), price, answer.reduced_cost, answer.x
    )


def _binding(programme: LinearProgramme, row_dual: Floats) -> Floats:
    """The limit of each row that its dual's sign shows to be binding."""
    return np.where(row_dual > 0, programme.high, programme.low)

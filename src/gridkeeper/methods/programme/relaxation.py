"""A bound on a 0–1 programme, with the price of each departure from the solution that attains it.

A departure is a variable flipped, or a counting row left slack. Any solution is worth at most the
bound less the prices of its departures, so a search need free only the cheapest: the core.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridkeeper.arrays import Bools, Floats, dot, ratio, totals
from gridkeeper.methods.network.topology import components
from gridkeeper.methods.programme.linear import LARGEST, TOLERANCE, Linear, UndecidedError

_AT_ONCE = 20_000
"""Variables. The simplex method's time grows with their square."""
_ROUNDS = 12
_CLOSE = 1e-4


@dataclass(frozen=True)
class Relaxation:
    whole: Linear
    bound: float
    x: Floats
    row_price: Floats
    column_price: Floats
    within_limits: Floats
    """A solution in fractions that is near the bound. Every core holds it."""

    @cached_property
    def prices(self) -> Floats:
        """Of the departures that have one, the cheapest first."""
        every = np.abs(np.append(self.column_price, self.row_price[self.whole.counts]))
        return np.sort(every[every > TOLERANCE * LARGEST])

    def core(self, size: int) -> tuple[Linear, Bools, float]:
        """With its variables, and the most that a solution outside it is worth."""
        dear = self.prices[size] if size < len(self.prices) else np.inf
        whole, fractions = self.whole, self.within_limits
        free = (np.abs(self.column_price) < dear) | (np.abs(fractions - self.x) > TOLERANCE)
        slack = np.abs(whole.matrix @ fractions - _binding(whole, self.row_price)) > TOLERANCE
        tight = whole.counts & ~slack & (np.abs(self.row_price) >= dear)
        low, high = (
            np.where(tight, _binding(whole, self.row_price), one) for one in (whole.low, whole.high)
        )
        return replace(whole, low=low, high=high).holding(self.x, free), free, self.bound - dear


def relaxed(whole: Linear) -> Relaxation | None:
    """None if even the relaxation has no solution."""
    if len(whole.value) > _AT_ONCE and (found := _by_prices(whole)):
        return found
    answer = whole.solve()
    if not answer.finished:
        raise UndecidedError
    if answer.x is None:
        return None
    return Relaxation(
        whole, answer.value, answer.x.round(), answer.row_price, answer.column_price, answer.x
    )


def _by_prices(whole: Linear) -> Relaxation | None:
    """With a price on money and hours, what is left falls into small independent parts.

    The first prices are from a sample of the parts. Better ones come from solving together just the
    parts that are near a tie, and those in which the prices and the solution so far disagree.
    """
    parts = _Parts(whole)
    if not (found := _priced(whole, parts.prices_of_a_sample())):
        return None
    best, x, share, disputed = found, found.x, parts.share, np.zeros(len(parts.scale), bool)
    for _ in range(_ROUNDS):
        nearness = parts.nearness_to_a_tie(found)
        free = (disputed | (nearness <= np.quantile(nearness, min(share, 1))))[parts.of_column]
        answer = whole.holding(x, free).solve()
        if answer.x is None and free.all():
            return None
        if answer.x is None:
            share *= 2
        else:
            found = _priced(whole, answer.row_price) or found
            x = x.copy()
            x[free], share = answer.x, parts.share
            best = min(best, found, key=lambda one: one.bound)
            if best.bound - answer.value <= _CLOSE * abs(best.bound):
                return replace(best, within_limits=x)
            disputed[parts.of_column[np.abs(x - found.x) > 1e-6]] = True
    return None


class _Parts:
    def __init__(self, whole: Linear) -> None:
        counting, columns = whole.with_rows(whole.counts).matrix.tocoo(), len(whole.value)
        part = components(columns + counting.shape[0], counting.col, columns + counting.row)
        self.whole, self.share = whole, _AT_ONCE / columns
        self.of_column, self.of_row = np.split(part, [columns])
        self.scale = totals(self.of_column, np.abs(whole.value), part.max() + 1)

    def prices_of_a_sample(self) -> Floats:
        """Zero, if the sample has no solution."""
        whole, rows = self.whole, ~self.whole.counts
        taken = np.random.default_rng(0).random(len(self.scale)) < self.share
        rows[whole.counts] = taken[self.of_row]
        low, high = (
            np.where(whole.counts, one, one * self.share) for one in (whole.low, whole.high)
        )
        smaller = replace(whole, low=low, high=high).with_rows(rows)
        answer = smaller.holding(np.zeros(len(whole.value)), taken[self.of_column]).solve()
        price = np.zeros(len(rows))
        price[rows] = 0 if answer.x is None else answer.row_price
        return price

    def nearness_to_a_tie(self, found: Relaxation) -> Floats:
        """Each part's cheapest departure, beside its own value."""
        price = np.abs(np.append(found.column_price, found.row_price[self.whole.counts]))
        cheapest, real = np.full(len(self.scale), LARGEST * 1e9), price > TOLERANCE * LARGEST
        np.minimum.at(cheapest, np.append(self.of_column, self.of_row)[real], price[real])
        return ratio(cheapest, self.scale, LARGEST * 1e9)


def _priced(whole: Linear, row_price: Floats) -> Relaxation | None:
    """Lagrange's bound."""
    limit = _binding(whole, row_price)
    priced = ~whole.counts & np.isfinite(limit)
    price, credit = row_price * priced, float(dot(row_price[priced], limit[priced]))
    parts = replace(whole, value=whole.value - whole.matrix.T @ price, constant=credit)
    answer = parts.with_rows(whole.counts).solve()
    if answer.x is None:
        return None
    price[whole.counts] = answer.row_price
    return Relaxation(whole, answer.value, answer.x.round(), price, answer.column_price, answer.x)


def _binding(whole: Linear, row_price: Floats) -> Floats:
    return np.where(row_price > 0, whole.high, whole.low)

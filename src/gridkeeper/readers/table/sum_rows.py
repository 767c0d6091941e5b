"""Rows that only add up other rows, found by their figures whatever they are called."""

import numpy as np

from gridkeeper.arrays import Floats

_TOLERANCE = 0.001


def sum_rows(amounts: Floats) -> list[int]:
    """The totals and subtotals among these rows, which have a column for each amount.

    A row may equal the sum of its neighbours by chance. So a total must stand at one end and cover
    every other row, and subtotals must share out the whole table, as a pivot table's do.
    """
    rows, found = list(range(len(amounts))), list[int]()
    while level := _outermost(amounts[rows]):
        found += [rows[at] for at in level]
        rows = [row for at, row in enumerate(rows) if at not in level]
    return sorted(found)


def _outermost(amounts: Floats) -> set[int]:
    size, fewest = len(amounts), 3 if amounts.shape[1] > 1 else 4
    if size <= fewest:
        return set()
    for end in (size - 1, 0):
        others = np.delete(amounts, end, axis=0)
        # With subtotals among them, the others add up to twice the total.
        if _equal(others.sum(0), amounts[end]) or (
            _equal(others.sum(0), 2 * amounts[end]) and _outermost(others)
        ):
            return {end}
    leading, trailing = _heads_of_groups(amounts), _heads_of_groups(amounts[::-1])
    return {*leading} or {size - 1 - at for at in trailing}


def _heads_of_groups(amounts: Floats) -> list[int]:
    """The rows that each stand above a group and add it up, if the table has no other rows."""
    heads, at, running = [], 0, amounts.cumsum(0)
    while at < len(amounts) - 1:
        below = running[at + 1 :] - running[at]
        ends = np.flatnonzero((np.abs(below - amounts[at]) <= _TOLERANCE * amounts[at]).all(1))
        if not len(ends):
            return []
        heads.append(at)
        at += 2 + int(ends[0])
    # Pairs of equal rows would pass for groups of one.
    return heads if at == len(amounts) and len(amounts) > 2.5 * len(heads) else []


def _equal(sums: Floats, row: Floats) -> bool:
    return bool(row.any() and np.allclose(sums, row, rtol=_TOLERANCE, atol=0))

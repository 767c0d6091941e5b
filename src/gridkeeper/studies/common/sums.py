"""Sums that repeat exactly. A plain one depends on how Polars' threads split the rows."""

import polars as pl


def total(amounts: pl.Expr) -> pl.Expr:
    """Sum as decimals, to nine places, so that the order of the rows does not matter."""
    return amounts.cast(pl.Decimal(38, 9)).sum().cast(pl.Float64)


def sum_in_order(values: pl.Expr) -> pl.Expr:
    """Sum in row order, for figures that are too small for `total`."""
    return values.cum_sum().last()

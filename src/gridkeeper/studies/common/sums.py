"""Sums that repeat exactly. A plain one depends on how Polars' threads split the rows."""

import polars as pl


def total(amounts: pl.Expr) -> pl.Expr:
    """In decimals, to nine places, so that the order of the rows does not matter either."""
    return amounts.cast(pl.Decimal(38, 9)).sum().cast(pl.Float64)


def sum_in_order(values: pl.Expr) -> pl.Expr:
    """For figures too small for that."""
    return values.cum_sum().last()

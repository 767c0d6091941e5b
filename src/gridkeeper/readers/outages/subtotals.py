"""Subtotals that carry a date, and so look like outages."""

from dataclasses import replace

import polars as pl

from gridkeeper.model.labels import label_counts
from gridkeeper.readers.table.non_data_rows import TOTAL
from gridkeeper.readers.table.reader import Table
from gridkeeper.wording import rows_from


def without_subtotals(table: Table) -> Table:
    """A feeder may be called Total, so most such rows must also add up their neighbours."""
    values = table.values
    amount = next((role for role in ("customers", "customer_minutes") if role in values), None)
    tests = [
        pl.col(role).is_in(labels)
        for role in ("feeder", "cause", "substation", "zone")
        if role in values and (labels := _like_totals(values[role]))
    ]
    if not (amount and tests):
        return table
    named = pl.any_horizontal(tests).fill_null(False)
    blocks = (named.cum_sum(reverse=True), named.cum_sum(), pl.col("row") * 0)
    adds_up = (
        (pl.col(amount).filter(~named).sum().over(block) - pl.col(amount)).abs() < 1
        for block in blocks
    )
    agrees = pl.any_horizontal(adds_up).fill_null(False)
    sums = values.filter(named & agrees & (agrees.filter(named).mean() > 0.5))["row"]
    if sums.is_empty():
        return table
    kept = ~pl.col("row").is_in(sums.implode())
    table = replace(table, values=values.filter(kept), faults=table.faults.filter(kept))
    return table.noting(f"Skipped as totals of other rows: {rows_from(sums[0], len(sums))}.")


def _like_totals(labels: pl.Series) -> list[str]:
    distinct = pl.Series(list(label_counts(labels)), dtype=pl.String)
    return distinct.filter(distinct.str.contains(TOTAL)).to_list()

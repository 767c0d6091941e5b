"""A log held against the customers that are served: what cannot be true, and what hardly can."""

from typing import Any

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.outage_log import OutageLog
from gridkeeper.model.plausibility import check_indices
from gridkeeper.problems import MISREAD, Place, Problem
from gridkeeper.studies.common.outages.interruptions import Interruptions
from gridkeeper.wording import count, quote

_CUSTOMERS = pl.col("customers")
_MOST_TRANSFERRED = 2
"""Switching may put other feeders' customers on one, but seldom more than it has of its own."""
_REMEDY = "The whole system's customers are set by {customers_served:N}."


def check_against_served(interruptions: Interruptions, table: FeederTable | None) -> list[Problem]:
    rows, log, period = interruptions.rows, interruptions.log, interruptions.period
    served = interruptions.customers_served
    warnings = _beyond_their_feeders(rows, log, table) if table else []
    if not served:
        return warnings
    if (rows.select(_CUSTOMERS.max()).item() or 0) > served:
        worst = rows.top_k(1, by=_CUSTOMERS).row(0, named=True)
        text = (
            f"{worst['customers']:,.0f} customers were interrupted, but only {served:,.0f} are "
            "served. Check that the column holds the customers interrupted, and that those served "
            "are the whole system's."
        )
        raise InputError(Problem("too_many_customers", text, _REMEDY, at=_place(worst, log)))

    each = pl.col("customer_minutes", "customers") * pl.col("sustained")
    minutes, customers = rows.select(each.sum() / served / max(period.years, 1)).row(0)
    cause = (
        f"Check that {served:,.0f} customers are served, that the log is of all of them and no "
        "more, and the units of its durations and customer-minutes."
    )
    known = rows["customers"].null_count() == 0
    return warnings + check_indices(
        minutes, customers if known else None, cause, _REMEDY, is_part_year=period.years < 1
    )


def _beyond_their_feeders(rows: pl.DataFrame, log: OutageLog, table: FeederTable) -> list[Problem]:
    own = table.feeders["customers"].replace(0, None)
    if not own.count():
        return []
    compared = rows.lazy().with_columns(own=pl.lit(own).gather("listed"))
    beyond = compared.filter(_MOST_TRANSFERRED * pl.col("own") < _CUSTOMERS).collect()
    if beyond.is_empty():
        return []
    first = beyond.row(0, named=True)
    text = (
        f"{first['customers']:,.0f} customers were interrupted on {quote(first['feeder'])}, which "
        f"serves {first['own']:,.0f}. In all, {count(beyond.height, 'row')} had over twice the "
        "feeder's customers."
    )
    code = MISREAD if beyond.height > rows.height / 2 else "too_many_customers"
    return [Problem(code, text, at=_place(first, log))]


def _place(row: dict[str, Any], log: OutageLog) -> Place:
    source = log.sources[row["file"]]
    return Place(source.name, source.sheet, row["row"], source.columns.get("customers"))

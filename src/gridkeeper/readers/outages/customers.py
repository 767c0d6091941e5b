"""Whether a log says how many customers each outage interrupted, and says it believably."""

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.problems import MISREAD, Blank, Problem
from gridkeeper.readers.outages.layouts import OUTAGE_LOG
from gridkeeper.readers.table.reader import Table
from gridkeeper.readers.table.vocabulary import terms
from gridkeeper.wording import count, listing, quote

_OTHER_NUMBERS = {
    *("id", "code", "ref", "reference", "index", "unnamed", "row", "zip", "postcode", "phase"),
    *("year", "quarter", "month", "week", "day", "hour", "minute", "min", "second", "time", "date"),
    *("kv", "kw", "mw", "kva", "mva", "kwh", "mwh", "length", "km", "mile"),
    *("cost", "served", "duration"),
}
"""Words that show a column of whole numbers to be something else."""


def has_customers(table: Table) -> bool:
    return any(role in table.matches for role in OUTAGE_LOG.wants)


def ask_for_customers(table: Table, is_required: bool) -> None:
    """A log may have no customers, but a column that was not recognised may hold them."""
    if has_customers(table) or (
        table.source.options.columns.get("customers") == "" and not is_required
    ):
        return
    samples = table.location.samples
    possible = [
        header
        for at, header in table.unused.items()
        if samples.holds_whole_numbers(at)
        and not terms(header) & _OTHER_NUMBERS
        and "volt" not in header.lower()
    ]
    if not (possible or is_required):
        return
    others = f" Its other columns of whole numbers are {listing(possible, 12)}." if possible else ""
    without = [] if is_required else [{"customers": ""}]
    raise InputError(
        Problem(
            "missing_column",
            f"the outage log needs a column for customers or customer_minutes.{others}",
            "Name it, or say that there is none:{choices}" if without else "Name it:{choices}",
            at=table.source.place,
            setting="columns",
            choices=[{"customers": Blank("HEADER")}, *without],
        )
    )


def _fractional(table: Table) -> list[Problem]:
    """One such cell is a slip. Several mean that the column was misread, whole numbers and all."""
    header = table.source.columns.get("customers")
    is_fraction = pl.col("value").str.contains(r"^\s*\d+[.,]\d+\s*$")
    values = table.faults.filter(is_fraction, pl.col("column").eq_missing(header))["value"]
    if len(values) < max(2, table.values.height / 100):
        return []
    text = (
        f"{quote(header)} has fractions, such as {quote(values[0])}, in "
        f"{count(len(values), 'row')}. Either it is not a count of customers, or Excel took its "
        "thousands for decimals, and then 1.000 became 1. Check it against the original export."
    )
    return [Problem(MISREAD, text, at=table.source.place, column=header)]


def doubts_of_customers(table: Table) -> list[Problem]:
    match = table.matches.get("customers")
    if not match:
        return []
    doubts, place = _fractional(table), table.source.place
    if table.values.height > 2 and table.values["customers"].max() == 0:
        text = f"{quote(match.header)} is zero in every row."
        doubts.append(
            Problem(
                MISREAD,
                text,
                "Name the customers interrupted with {columns.customers:HEADER}.",
                at=place,
            )
        )
    elif match.passed_over and "customer_minutes" not in table.matches:
        text = f"{quote(match.header)} was taken for the customers interrupted."
        choices = [{"customers": header} for header in match.passed_over]
        doubts.append(
            Problem(
                "rival_columns",
                text,
                "If that is wrong, give {choice}.",
                at=place,
                setting="columns",
                choices=choices,
            )
        )
    return doubts

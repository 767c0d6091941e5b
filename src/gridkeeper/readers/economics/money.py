"""The one currency in which a sheet states its money."""

import polars as pl

from gridkeeper.model.currency import ANY_DOLLAR, DOLLARS, currencies_in, currency_code
from gridkeeper.readers.table.layout import Column, names
from gridkeeper.readers.table.strict_table import StrictTable

CURRENCY = Column(
    "currency",
    "label",
    "The currency of the sheet's money. Empty: that of its headers or formats, or else the "
    "study's.",
    names("currency code"),
)


def currency_of(table: StrictTable) -> str | None:
    """The currency that the sheet names, in a column or beside its figures."""
    assert table.parsed is not None
    stated = [*map(currency_code, table.rows["currency"].drop_nulls())]
    in_headers = currencies_in(" ".join(table.parsed.source.columns.values()))
    marks = in_headers | {*map(currency_code, table.parsed.currency_signs)}
    found = dict.fromkeys([*stated, *sorted(marks)])
    if found.keys() & DOLLARS[:-1]:
        found.pop(ANY_DOLLAR, None)
    if len(found) > 1:
        reason = f"the money is in {' and '.join(found)}; state all of it in one currency"
        table.fault("mixed_currencies", table.rows.select(pl.first("row")).item(), reason)
    return next(iter(found), None)


def is_same_money(one: str, other: str) -> bool:
    codes = {currency_code(one), currency_code(other)}
    return len(codes) == 1 or (ANY_DOLLAR in codes and codes <= {*DOLLARS})

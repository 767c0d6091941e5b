"""The table of prices."""

import re
from dataclasses import replace
from math import prod

import numpy as np
import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.assumptions import PUBLISHED, STAND_IN, YOURS
from gridkeeper.model.labels import id_keys
from gridkeeper.model.prices import MONEY_COLUMNS, SCHEMA, PriceTable, adds_up, class_key
from gridkeeper.model.published_prices import PUBLISHED_PRICES
from gridkeeper.problems import Problem
from gridkeeper.readers.economics.headers import says, whole_units, year_of
from gridkeeper.readers.economics.money import CURRENCY, currency_of
from gridkeeper.readers.economics.placeholders import PLACEHOLDERS, note_of, still_placeholders
from gridkeeper.readers.table.columns import HOUR_SPELLINGS, share_units
from gridkeeper.readers.table.layout import Column, Layout, Unit, names
from gridkeeper.readers.table.reader import Table
from gridkeeper.readers.table.strict_table import StrictTable, strict_table
from gridkeeper.wording import listing

MAX_ROWS = 2000
_PER = {
    "mwh": ("per_kwh", 0.001),
    "kwh": ("per_kwh", 1.0),
    "kw mw": ("per_kw", 1.0),
    "h hr hour hours": ("per_customer_minute", 1 / 60),
    "min minute minutes": ("per_customer_minute", 1.0),
}
_EVERYONE = "all customers"


def _price(role: str, meaning: str, synonyms: str) -> Column:
    spelled = names(synonyms)
    every = (f"{word} {one}" for word in ("cost", "price", "value") for one in spelled)
    return Column(role, "number", meaning, (*spelled, *every), money=True)


PRICES = Layout(
    "table of prices",
    (
        Column(
            "customer_class",
            "label",
            "The class of customer, such as residential. It may also be a zone of the feeder "
            "table. Empty: all customers.",
            names("class, sector, customer type, customer category, customer sector, segment"),
            names("zone, category, type"),
            grouping=True,
        ),
        Column(
            "region",
            "label",
            "A region of the feeder table, in which this row replaces its class's other prices.",
        ),
        Column(
            "duration_min",
            "number",
            "The length of interruption that the cost for each customer is for. Empty: any of over "
            "five minutes. Shorter ones cost nothing unless a row is for five minutes or less.",
            names("duration, outage duration, interruption duration"),
            names("minutes, hours"),
            (
                Unit("minutes", 1, names("min, minute"), "duration_min"),
                Unit("hours", 60, HOUR_SPELLINGS, "duration_h"),
            ),
            unit_required=True,
        ),
        _price(
            "per_customer",
            "The cost for each customer interrupted.",
            "per customer, per customer interrupted, per interruption, per event, "
            "per customer interruption, per CI",
        ),
        _price(
            "per_customer_minute",
            "The cost of each customer-minute, on top of that. A header may say that it is for an "
            "hour.",
            "per customer minute, per minute, per CML, per CMI, per customer hour, per hour",
        ),
        _price(
            "per_kwh",
            "The cost of each kWh not supplied, on top of those. A header may say that it is for "
            "a MWh.",
            "per kwh, per unserved kwh, per kwh not supplied, per mwh, per unserved mwh",
        ),
        Column(
            "average_kw",
            "number",
            "The average load of one customer, for inputs that give no load.",
            names("average kw per customer, kw per customer, average load kw"),
        ),
        Column(
            "share",
            "number",
            "The class's share of all customers, for inputs that give no classes.",
            names("share of customers, customer share, customer mix"),
            units=share_units("share", "share"),
        ),
        Column(
            "lost_load_per_mwh",
            "number",
            "The value of lost load, for studies that know no customers. Give it on one row. "
            "Empty: that of an hour's interruption of the average customer. It also prices a row "
            "with no other price.",
            names(
                "value of lost load per mwh, voll per mwh, value of lost load per kwh, voll per kwh"
            ),
            money=True,
        ),
        CURRENCY,
        Column("price_year", "number", "The year of the sheet's money.", names("year")),
        Column("source", "reference", "Where the prices come from.", names("reference")),
        PLACEHOLDERS,
    ),
    needs=(MONEY_COLUMNS,),
    sheet_words=("prices", "price"),
    advice="Give each class and duration a row of its own, and not a column.",
)


def prices_of(parsed: Table) -> tuple[PriceTable, list[Problem]]:
    if parsed.values.height > MAX_ROWS:
        text = f"has over {MAX_ROWS:,} rows. Give one for each class and duration."
        raise InputError(Problem("too_large", text, about=parsed.source.place))
    table = strict_table(PRICES, parsed)
    table.warn_of_unused_columns(PRICES)
    table.rows = table.rows.with_columns(pl.col("customer_class").fill_null(_EVERYONE))
    currency = currency_of(table)
    _follow_headers(table)
    _check(table)
    if problems := table.problems():
        raise InputError(*problems)
    rows = table.rows
    first = rows.select(pl.col("price_year", "source").drop_nulls().first()).row(0)
    prices = PriceTable(
        rows.select(*SCHEMA),
        currency,
        int(first[0]) if first[0] else year_of(table, MONEY_COLUMNS),
        first[1] or "",
        placeholders=frozenset().union(*map(still_placeholders, rows.iter_rows(named=True))),
    )
    if doubled := [one.name for one in prices.classes if len(one.durations_min) and one.per_kwh]:
        text = (
            f"{listing(doubled)} has a cost for each customer and one for each kWh, which are "
            "added. If they are two measures of the same cost, keep one."
        )
        table.warnings.append(Problem("prices_added", text, at=parsed.source.place))
    basis = _basis(prices)
    source = prices.source if basis != YOURS else str(parsed.source.place)
    return replace(prices, basis=basis, source=source), table.warnings


def as_sheet(prices: PriceTable) -> pl.DataFrame:
    """The table as `prices_of` reads it, with a column for every role."""
    notes = [note_of(row, prices.placeholders) for row in prices.rows.iter_rows(named=True)]
    return prices.rows.with_columns(
        currency=pl.lit(prices.currency, pl.String),
        price_year=pl.lit(prices.year, pl.Int64),
        source=pl.lit(prices.source),
        placeholders=pl.Series(notes, dtype=pl.String),
    )


def _follow_headers(table: StrictTable) -> None:
    """Put each column of money under the role, and in the unit, that its header states."""
    moved: dict[str, pl.Expr] = {}
    for role in filter(table.header, MONEY_COLUMNS):
        found = (unit for spellings, unit in _PER.items() if says(table, role, spellings))
        own, factor = next(found, (role, 1.0))
        if role == "lost_load_per_mwh":
            own, factor = role, 1000 * factor if own == "per_kwh" else 1.0
        if own in moved or own == "per_kw":
            reason = (
                "another column has that kind of price too; keep one"
                if own in moved
                else "a cost for each kW cannot be used; give it for each customer, or each kWh"
            )
            table.fault("conflicting_units", table.rows["row"][0], reason, role)
        moved[own] = pl.col(role) * factor * whole_units(table, role)
    empty = pl.lit(None, pl.Float64)
    table.rows = table.rows.with_columns(**{role: moved.get(role, empty) for role in MONEY_COLUMNS})


def _check(table: StrictTable) -> None:
    keys = pl.Series([*map(class_key, table.rows["customer_class"])], dtype=pl.String)
    table.rows = table.rows.with_columns(key=keys, place=id_keys(pl.col("region")))
    own, each, year = ("key", "place"), pl.col("per_customer"), pl.col("price_year")
    table.refuse(
        pl.all_horizontal(pl.col(MONEY_COLUMNS).is_null()),
        "customer_class",
        "no price; give one, or remove the row",
        "missing_value",
    )
    table.refuse(
        each.is_not_null() & ~pl.struct(*own, "duration_min", each.is_null()).is_first_distinct(),
        "per_customer",
        "an earlier row prices this class and duration; keep one",
        "repeated_value",
    )
    table.require(
        each.is_not_null() & pl.col("duration_min").is_null() & (each.count().over(own) > 1),
        "duration_min",
        "no duration, though the class's other rows have one; fill it in",
    )
    for role in ("per_customer_minute", "per_kwh", "average_kw", "share"):
        advice = "; to price by duration, give the whole cost for each customer" * ("per" in role)
        table.refuse(
            pl.col(role) != pl.col(role).drop_nulls().first().over(own),
            role,
            f"a class has one such value, and an earlier row has another{advice}",
            "conflicting_values",
        )
    for role in ("lost_load_per_mwh", "price_year"):
        differs = pl.col(role) != pl.col(role).drop_nulls().first()
        table.refuse(differs, role, "an earlier row has another; keep one", "conflicting_values")
    general = table.rows.filter(pl.col("region").is_null()).drop_nulls("share").unique("key")
    if general.height and keys.n_unique() > 1 and not adds_up(general["share"].to_list()):
        reason = f"the shares add up to {general['share'].sum():.3g}; give every class its own"
        table.fault("invalid_value", general.sort("row")["row"][0], reason, "share")
    table.refuse(~year.is_between(1950, 2200), "price_year", "not a year, such as 2024")
    table.refuse(
        pl.col("region").count().over("key") == pl.len().over("key"),
        "region",
        "the class has no row for other regions; add one with no region",
    )


def _basis(prices: PriceTable) -> str:
    """A published set stays published while its prices are those that its source describes."""
    if prices.placeholders & {*MONEY_COLUMNS}:
        return STAND_IN
    factor = prod(map(float, re.findall(r"× (\d+\.?\d*(?:e[-+]?\d+)?)", prices.source)))
    for known in PUBLISHED_PRICES.values():
        if prices.source.startswith(known.source) and prices.rows.height == known.rows.height:
            own, theirs = (
                one.rows[:, MONEY_COLUMNS].fill_null(0).to_numpy() for one in (prices, known)
            )
            return PUBLISHED if np.allclose(own, factor * theirs, rtol=1e-3, atol=0) else YOURS
    return YOURS

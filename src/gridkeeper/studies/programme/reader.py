"""A table of actions, whether a study wrote it or a user did."""

import re

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.actions import CUSTOMER_MINUTES, DEFAULT_ID, SCHEMA
from gridkeeper.model.currency import ANY_DOLLAR, DOLLARS, currencies_in, currency_code
from gridkeeper.model.labels import id_keys
from gridkeeper.problems import MISREAD, Problem
from gridkeeper.readers.results.folder import unguarded
from gridkeeper.readers.table.reader import Table
from gridkeeper.readers.table.strict_table import StrictTable, strict_table
from gridkeeper.readers.table.sum_rows import sum_rows
from gridkeeper.studies.common.work import MAX_LIFE_YEARS
from gridkeeper.studies.programme.layouts import ACTIONS
from gridkeeper.wording import quote

MAX_ACTIONS = 500_000
_LAST_YEAR = 200
_NOT_YEARLY = re.compile(r"(?i)life|n?pv\b|present|\d\W*(year|yr)|^(?!.*(annual|year|yr)).*total")


def completed(actions: pl.DataFrame) -> pl.DataFrame:
    """Add the columns that only a user's table has."""
    return actions.with_columns(
        latest_year=pl.lit(None, pl.Int64), mandatory=False, forbidden=False
    )


def actions_of(parsed: Table, of_a_study: bool) -> tuple[pl.DataFrame, list[Problem]]:
    """Return the checked actions and the warnings. Only a study may leave a cost empty."""
    table = strict_table(ACTIONS, parsed)
    if table.rows.height > MAX_ACTIONS:
        raise InputError(
            Problem(
                "too_large",
                f"has over {MAX_ACTIONS:,} actions. Remove those that cannot pay.",
                about=parsed.source.place,
            )
        )
    only_minutes = pl.all_horizontal(pl.col("annual_benefit", "quantity_saved").is_null())
    table.rows = table.rows.with_columns(unguarded()).with_columns(
        pl.col("recurring", "mandatory", "forbidden").fill_null(False),
        id=pl.coalesce("id", DEFAULT_ID, "action"),
        asset=pl.coalesce("asset", "action"),
        currency=pl.col("currency").fill_null(pl.lit(_currency(table, parsed), pl.String)),
        quantity_saved=pl.when(only_minutes)
        .then("customer_minutes_saved")
        .otherwise("quantity_saved"),
        unit=pl.when(only_minutes).then(pl.lit(CUSTOMER_MINUTES)).otherwise("unit"),
    )
    _check(table, of_a_study)
    if not of_a_study:
        _query_own_sheet(table, parsed)
    if problems := table.problems():
        raise InputError(*problems)
    rows = table.rows.cast({"earliest_year": pl.Int64, "latest_year": pl.Int64})
    return rows.select(*SCHEMA, "latest_year", "mandatory", "forbidden"), table.warnings


def _currency(table: StrictTable, parsed: Table) -> str | None:
    headers = " ".join(filter(None, map(table.header, ("cost", "annual_benefit"))))
    stated, signs = currencies_in(headers), {*map(currency_code, parsed.currency_signs)}
    marks = stated | signs
    marks -= {ANY_DOLLAR} if marks & {*DOLLARS, "BRL"} - {ANY_DOLLAR} else set()
    if len(stated & marks) > 1:
        raise InputError(
            Problem(
                "mixed_currencies",
                "give the cost and the benefit in one currency.",
                at=parsed.source.place,
            )
        )
    codes = {name: currency_code(name) for name in table.rows["currency"].drop_nulls().unique()}
    own = pl.col("currency").replace_strict(codes, default=None, return_dtype=pl.String)
    for code in sorted(marks - {ANY_DOLLAR}):
        clash = (
            (own != code)
            if code in stated
            else (own != code).fill_null(False).all() & own.is_first_distinct()
        )
        table.refuse(clash, "currency", f"a header or a cell says {code}; correct one of them")
    if len(marks) > 1:
        reason = f"the money is in {' and '.join(sorted(marks))}; give each row's currency"
        table.require(own.is_null(), "currency", reason)
    return min(marks, default=None)


def _query_own_sheet(table: StrictTable, parsed: Table) -> None:
    """Query whatever a user's own sheet may not mean as it is read."""
    table.warn_of_unused_columns(ACTIONS)
    money = table.rows.select("cost", "annual_benefit").fill_null(0).to_numpy()
    sums = table.rows[sum_rows(money)]["row"].to_list()
    table.warn(
        MISREAD,
        sums,
        "its cost and benefit are the sums of other rows', so remove it if it is a total",
    )
    benefit = parsed.matches.get("annual_benefit")
    if benefit and benefit.guessed and _NOT_YEARLY.search(benefit.header):
        raise InputError(
            Problem(
                "ambiguous_column",
                f"{quote(benefit.header)} may not be one year's benefit.",
                "Give the yearly one, or if it is, {choice}.",
                at=parsed.source.place,
                column=benefit.header,
                setting="columns",
                choices=[{"annual_benefit": benefit.header}],
            )
        )
    if not table.header("recurring"):
        table.warnings.append(
            Problem(
                "missing_column",
                "with no column recurring, all are one-offs.",
                at=parsed.source.place,
            )
        )
    both = pl.all_horizontal(pl.col("annual_benefit", "quantity_saved").is_not_null())
    table.warn(
        "unused_value",
        table.rows.filter(both)["row"].to_list(),
        "it has a benefit in money, so its quantity is not priced as well",
    )
    if table.header("region"):
        homeless = table.rows.filter(pl.col("region").is_null())["row"].to_list()
        table.warn("missing_value", homeless, "no region, as when cells are merged")


def _check(table: StrictTable, of_a_study: bool) -> None:
    col, one_off = pl.col, ~pl.col("recurring")
    unpriced, life = col("annual_benefit").is_null(), col("life_years")
    table.refuse(col("action").is_null(), "action", "empty; say what is done", "missing_value")
    table.refuse(
        col("cost").is_null() & (not of_a_study),
        "cost",
        "empty; write 0 if it is free",
        "missing_value",
    )
    table.require(
        unpriced & col("quantity_saved").is_null(),
        "annual_benefit",
        "empty; write 0 if it has none",
    )
    table.require(
        unpriced & col("unit").is_null(), "unit", "empty; give the unit of quantity_saved"
    )
    table.require(one_off & life.is_null(), "life_years", "a one-off action needs its life")
    table.refuse(
        one_off & ~life.is_between(1, MAX_LIFE_YEARS),
        "life_years",
        f"give 1 to {MAX_LIFE_YEARS} years",
    )
    table.warn(
        "unused_value",
        table.rows.filter("recurring", life > 1)["row"].to_list(),
        "it recurs, so its cost is paid every year and its life is not used",
    )
    table.refuse(
        col("id").is_not_null() & ~id_keys(col("id")).is_first_distinct(),
        "id" if table.header("id") else "action",
        "an earlier row is the same action; remove it, or give each its own id",
        "repeated_value",
    )
    table.refuse(col("risk_share") > 1, "risk_share", "not a share up to 1; write 0.3 or 30%")
    table.require(
        col("risk").is_not_null() & col("risk_share").is_null(),
        "risk_share",
        "empty; give the share of its risk that it removes",
    )
    table.refuse(
        (col("benefit_uncertainty") > 5) & (not of_a_study),
        "benefit_uncertainty",
        "over five times the benefit; write a share, such as 0.3 or 30%",
    )
    for role in ("earliest_year", "latest_year"):
        wrong = ~col(role).is_between(1, _LAST_YEAR)
        table.refuse(wrong, role, "count the programme's years, in which the first is 1")
    table.refuse(
        col("latest_year") < col("earliest_year"),
        "latest_year",
        "before its earliest year; correct one",
    )

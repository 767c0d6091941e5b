"""Every cost and benefit in one currency."""

from collections.abc import Mapping

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.actions import HOURS
from gridkeeper.model.currency import ANY_DOLLAR, DOLLARS, currency_code
from gridkeeper.model.labels import label_counts
from gridkeeper.model.text import words
from gridkeeper.problems import Blank, Problem, verbatim
from gridkeeper.studies.common.stored import LATER_YEARS
from gridkeeper.studies.programme.settings import ProgrammeSettings
from gridkeeper.wording import count, listing, quote

_AN_HOUR = " From allocate, that is an hour with no connection at all, by its measure."


def in_one_currency(
    actions: pl.DataFrame, settings: ProgrammeSettings, usual: Mapping[str, float]
) -> tuple[pl.DataFrame, str, list[Problem]]:
    """Return the converted actions, their currency and the warnings.

    Every missing exchange rate and price is asked for at once.
    """
    found = {currency_code(one): one for one in label_counts(actions["currency"])}
    rates = {currency_code(name): rate for name, rate in settings.rates.items()}
    unrated = [code for code in found if code not in rates]
    currency = settings.currency or next(
        (found[code] for code in sorted(unrated, key=ANY_DOLLAR.__eq__)), "" if found else "USD"
    )
    own = currency_code(currency)
    warnings = []
    if idle := [code for code in rates if code not in found or code == own]:
        text = f"No action is in {listing(idle)}, so its rate is not used."
        warnings.append(Problem("unused_settings", text, setting="rates"))
    alike = "USD" if own == ANY_DOLLAR else ANY_DOLLAR if own in DOLLARS else own
    rates = {alike: 1.0} | rates | {own: 1.0}

    problems = [
        Problem(
            "missing_exchange_rate",
            f"{_whose(actions, currency=name)}: the money is in {quote(name)}, and the "
            f"programme's in {quote(currency)}.",
            "Give what one is worth, as in {choice}.",
            value=name,
            setting="rates",
            choices=[{name: Blank("X")}],
        )
        for code, name in found.items()
        if code not in rates
    ]
    if not currency:
        remedy = "Name the programme's own with {currency}."
        problems.append(Problem("missing_setting", "Every currency has a rate.", remedy))
    prices, lacking = _prices(actions, {**usual, **settings.prices}, currency)
    if spare := [unit for unit in settings.prices if unit_key(unit) not in map(unit_key, prices)]:
        warnings.append(
            Problem(
                "unused_settings",
                f"The price of {listing(spare)} is not used. A benefit that its study has priced "
                "already changes only with that study's own price.",
                setting="prices",
            )
        )
    if settings.saidi_target_min and lacking:  # only the cost is minimised
        warnings.append(
            Problem(
                "missing_price",
                "Benefits with no price count as nothing.",
                "To value them, give {prices}.",
            )
        )
        lacking = []
    if problems or lacking:
        raise InputError(*problems, *lacking)

    if (bare := actions.filter(pl.col("currency").is_null())).height and found:
        warnings.append(
            Problem(
                "assumed_currency",
                f"{_whose(bare)}: no currency is stated, so it is taken to be {currency}.",
                setting="currency",
            )
        )
    by_name = {
        name: rates[currency_code(name)] for name in actions["currency"].drop_nulls().unique()
    }
    rate = pl.col("currency").replace_strict(by_name, default=1.0, return_dtype=pl.Float64)
    price = pl.col("unit").replace_strict(prices, default=None, return_dtype=pl.Float64)
    converted = actions.with_columns(
        pl.col(LATER_YEARS) * rate,
        price=pl.when(pl.col("annual_benefit").is_null()).then(price),
        cost=pl.col("cost") * rate,
        annual_benefit=pl.coalesce(
            pl.col("annual_benefit") * rate, pl.col("quantity_saved") * price, 0
        ),
    )
    return converted.drop("currency"), currency, warnings


def _prices(
    actions: pl.DataFrame, stated: Mapping[str, float], currency: str
) -> tuple[dict[str, float], list[Problem]]:
    known = {unit_key(unit): price for unit, price in stated.items()}
    unpriced = actions.filter(pl.col("annual_benefit").is_null())
    units = unpriced["unit"].unique(maintain_order=True).to_list()
    return {unit: known[unit_key(unit)] for unit in units if unit_key(unit) in known}, [
        Problem(
            "missing_price",
            f"{_whose(unpriced, unit=unit)}: the benefit of "
            f"{count(unpriced.filter(unit=unit).height, 'action')} is not yet money.",
            f"Say what one {verbatim(unit)} saved is worth in {verbatim(currency)}, as in "
            "{choice}." + (_AN_HOUR if unit == HOURS else ""),
            value=unit,
            setting="prices",
            choices=[{unit: Blank("X")}],
        )
        for unit in units
        if unit_key(unit) not in known
    ]


def unit_key(unit: str) -> str:
    return " ".join(words(unit)).removesuffix("s")


def _whose(actions: pl.DataFrame, **where: str) -> str:
    return ", ".join(actions.filter(True, **where)["study"].unique(maintain_order=True))

"""A table of prices, fitted to a study's money and customers."""

from dataclasses import replace

from gridkeeper.errors import InputError
from gridkeeper.model.assumptions import PUBLISHED
from gridkeeper.model.currency import ANY_DOLLAR, is_dollars
from gridkeeper.model.prices import PriceTable, adds_up
from gridkeeper.model.published_prices import US_CONSUMER_PRICES
from gridkeeper.problems import Problem
from gridkeeper.readers.economics.money import is_same_money
from gridkeeper.settings.economics import EconomicSettings
from gridkeeper.wording import listing, quote, suggestion

_RECENT = max(US_CONSUMER_PRICES) - 2


def with_own_mix(prices: PriceTable, settings: EconomicSettings) -> PriceTable:
    shares, names = dict[int, float](), [one.name for one in prices.classes]
    for name, share in settings.customer_mix.items():
        if (at := prices.nearest(name)) is None:
            hint = suggestion(name, names) or f" They are {listing(dict.fromkeys(names), 20)}."
            text = f"customer_mix: {quote(name)} is no class of the table of prices.{hint}"
            raise InputError(Problem("unknown_name", text, setting="customer_mix", value=name))
        shares[at] = shares.get(at, 0) + share
    whole = sum(shares.values())
    if shares and not adds_up(settings.customer_mix.values()):
        text = f"The shares of customers add up to {whole:.3g}, and not to 1."
        raise InputError(Problem("invalid_setting", text, "Give every class in {customer_mix}."))
    return prices.with_mix(shares) if shares else prices


def in_the_studys_money(
    prices: PriceTable, currency: str | None, settings: EconomicSettings
) -> tuple[PriceTable, list[Problem]]:
    """With no currency of its own, the study takes that of the prices."""
    own, year, factor = prices.currency, settings.price_year, settings.price_factor
    if currency and own and not factor and not is_same_money(currency, own):
        text = f"The prices are in {own}, but the study's currency is {quote(currency)}."
        remedy = (
            f"Say what one {own} is worth in it with {{price_factor:X}}, or give "
            f"{{currency:{own}}}."
        )
        raise InputError(Problem("price_in_other_currency", text, remedy, value=currency))
    currency = currency or ("USD" if own == ANY_DOLLAR else own)
    warnings, how = [], "by the factor given"
    if not factor and year and prices.year and year != prices.year:
        index, reached = US_CONSUMER_PRICES, min(year, max(US_CONSUMER_PRICES))
        if is_dollars(currency or "") and {prices.year, reached} <= index.keys():
            factor, how = index[reached] / index[prices.year], f"to {reached} by US CPI-U"
        else:
            reached = prices.year
        if reached != year:
            text = f"The prices are in the money of {reached}, and your costs in that of {year}."
            remedy = f"To bring them all the way from {prices.year}, give {{price_factor:X}}."
            warnings.append(Problem("price_year_differs", text, remedy))
    elif not (factor or year) and prices.basis == PUBLISHED and (prices.year or 0) < _RECENT:
        text = f"The prices are in the money of {prices.year}, which is worth more than today's."
        remedy = "Give the year of your costs as {price_year}"
        remedy += "." if is_dollars(currency or "") else ", and the inflation as {price_factor}."
        warnings.append(Problem("old_prices", text, remedy))
    if factor:
        was = " ".join(str(one) for one in (prices.year, own) if one)
        source = f"{prices.source}; {was} × {factor:.5g}, {how}"
        prices = replace(prices.scaled(factor), source=source)
    return replace(prices, currency=currency, year=year or prices.year), warnings

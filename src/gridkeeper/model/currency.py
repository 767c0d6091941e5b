"""The names and signs of money."""

import re

ANY_DOLLAR = "$"
DOLLARS = ("USD", "CAD", "AUD", "NZD", "SGD", "HKD", ANY_DOLLAR)
CODES = (
    *DOLLARS[:-1],
    "EUR",
    "GBP",
    "CHF",
    "SEK",
    "NOK",
    "DKK",
    "PLN",
    "BRL",
    "MXN",
    "ZAR",
    "INR",
    "JPY",
    "CNY",
    "KRW",
    "THB",
)
"""The currencies that are recognised in a header. A column or a setting may name any."""
_SIGNS = {
    "US$": "USD",
    "C$": "CAD",
    "A$": "AUD",
    "NZ$": "NZD",
    "S$": "SGD",
    "HK$": "HKD",
    "R$": "BRL",
    "€": "EUR",
    "£": "GBP",
    "₹": "INR",
}
_MARK = re.compile(
    rf"(?i)(?<![a-z])[km]?((?:us|nz|hk|[casr])\$|(?:{'|'.join(CODES)})(?![a-z]))|([$€£¥₹])"
)


def currency_code(name: str) -> str:
    return _SIGNS.get(name.strip().upper(), name.strip().upper())


def currencies_in(text: str) -> set[str]:
    return {currency_code(name or sign) for name, sign in _MARK.findall(text)}


def per_dollar(currency: str, has_price_table: bool) -> float | None:
    """What a placeholder of one US dollar is in this currency, if it may stand in at all.

    The currencies of the published prices have a rough rate, so that those can be tried at once.
    """
    if is_dollars(currency):
        return 1.0
    return {"GBP": 0.75, "AUD": 1.5}.get(currency_code(currency)) if has_price_table else None


def is_dollars(currency: str) -> bool:
    """Whether it is the currency of the built-in placeholders."""
    return currency_code(currency) in ("USD", ANY_DOLLAR)

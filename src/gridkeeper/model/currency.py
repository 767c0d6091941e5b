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


def is_dollars(currency: str) -> bool:
    """Built-in prices are in US dollars, and may stand in for no other currency."""
    return currency_code(currency) in ("USD", ANY_DOLLAR)

"""The names of months and weekdays in the major languages, from Unicode's locale data (CLDR)."""

import re
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import Any

from gridkeeper.model.text import words

_LANGUAGES = (
    "af am ar ar_DZ ar_MA ar_SY az bg bn ca cs da de de_AT el es es_PE et fa fi fil fr gu he hi hr "
    "hu hy id is it ka kk km kn lo lt lv ml mr ms my nb ne nl pa pl pt ro ru si sk sl sq sr "
    "sr_Latn sv sw ta te th tr uk ur uz"
)
"""Besides English. Chinese, Japanese, Korean and Vietnamese number their months."""
_EXCEL_ONLY = {"de": {"mrz": 3}}


def key_of(name: str) -> str:
    return "".join(words(name)).replace("ı", "i")


def month_numbers(names: Collection[str]) -> dict[str, int]:
    """The month of each name, as far as the languages that explain the most names agree.

    "listopad" is November in Polish and October in Croatian, so only the other names can tell.
    """
    readings = [_read_in("en", names)] if names else [{}]
    if len(readings[0]) < len(names):
        readings += [_read_in(language, names) for language in _LANGUAGES.split()]
    readings.sort(key=len, reverse=True)
    numbers = {}
    for name in names:
        knowing = [one for one in readings if name in one]
        first, *others = {one[name] for one in knowing if len(one) == len(knowing[0])} or {0}
        if first and not others:
            numbers[name] = first
    return numbers


@cache
def is_month(name: str) -> bool:
    return any(name in _months_in(language) for language in ("en", *_LANGUAGES.split()))


@cache
def is_weekday(name: str) -> bool:
    return any(name in _weekdays_in(language) for language in ("en", *_LANGUAGES.split()))


def _read_in(language: str, names: Collection[str]) -> dict[str, int]:
    months = _months_in(language)
    return {name: months[name] for name in names if name in months}


@cache
def _months_in(language: str) -> dict[str, int]:
    """Each name, and each start of one that no other month shares, such as "sept"."""
    locale = _locale(language)
    spelled = dict(_spellings(locale.months))
    if joined := re.search(r"([^\W\dA-Za-z]+)MMMM", locale.date_formats["long"].pattern):
        spelled |= {joined[1] + name: month for name, month in spelled.items()}  # Hebrew's "in"
    starts: dict[str, set[int]] = {}
    for name, month in spelled.items():
        for length in range(3, len(name)):
            starts.setdefault(name[:length], set()).add(month)
    clear = {start: months.pop() for start, months in starts.items() if len(months) == 1}
    return clear | spelled | _EXCEL_ONLY.get(language, {})


@cache
def _weekdays_in(language: str) -> set[str]:
    """Each name and its starts, with any word that follows it in a date, as Danish has "den"."""
    locale = _locale(language)
    follows = re.search(r"EEEE((?:'[^']*'|[^'A-Za-z])*)", locale.date_formats["full"].pattern)
    names = [name + key_of(follows[1] if follows else "") for name, _ in _spellings(locale.days)]
    return {name[:length] for name in names for length in range(min(3, len(name)), len(name) + 1)}


def _spellings(by_context: Mapping[str, Any]) -> Iterator[tuple[str, int]]:
    for context in ("format", "stand-alone"):
        for width in ("wide", "abbreviated"):
            for number, name in by_context[context][width].items():
                # Catalan's forms start with "de" or "d'", which a date drops.
                yield key_of(name.removeprefix("de ").removeprefix("d’")), number


def _locale(language: str) -> Any:
    from babel import Locale  # most files have no month's name

    return Locale.parse(language)

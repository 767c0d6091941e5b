"""The turns of phrase that messages and reports share."""

import os
import shlex
from collections.abc import Iterable
from difflib import get_close_matches


def quote(text: object, limit: int = 70) -> str:
    """A user's value, short and on one line."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text))
    return f'"{shown[:limit]}…"' if len(shown) > limit else f'"{shown}"'


def listing(items: Iterable[object], limit: int = 5, length: int = 70) -> str:
    """The first few items, quoted, with a count of the rest."""
    every = list(items)
    shown = ", ".join(quote(item, length) for item in every[:limit])
    return f"{shown} and {len(every) - limit:,} more" if len(every) > limit else shown


def count(number: int, noun: str) -> str:
    plural = "es" if noun.endswith(("s", "ch")) else "s"
    return f"{number:,} {noun}" + plural * (number != 1)


def rows_from(first: int, number: int) -> str:
    return f"{count(number, 'row')} (the first is row {first})"


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or nothing if none is near."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    nearest = get_close_matches(word.lower(), by_lower_case, n=1)
    return f" Did you mean {quote(by_lower_case[nearest[0]])}?" if nearest else ""


def rounded(value: float) -> str:
    """A figure to three significant digits, or in full if it has more before the point."""
    return f"{value:,.0f}" if abs(value) >= 100 or value == 0 else f"{value:.3g}"


def for_a_shell(value: str) -> str:
    """Double quotes are the ones that Windows and Unix shells share, but Unix expands $ within."""
    is_plain = all(letter.isalnum() or letter in "=_-+/." for letter in value)
    if is_plain and not value.endswith(("=", ".")):
        return value
    if os.name != "nt" and any(letter in value for letter in "$`\\!"):
        return shlex.quote(value)
    return '"' + value.replace('"', '\\"') + '"'

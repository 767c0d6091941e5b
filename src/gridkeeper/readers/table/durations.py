"""One duration, written as more than a number."""

import re
from collections.abc import Sequence
from datetime import datetime

import polars as pl

_MINUTES_IN = {"d": 1440, "h": 60, "m": 1, "s": 1 / 60}


def join_duration(parts: Sequence[pl.Series], units: Sequence[str]) -> pl.Series:
    """A column of hours and one of minutes, as text like "2 hours 30 minutes"."""
    cells = pl.DataFrame(dict(zip(units, parts, strict=True))).cast(pl.String)
    amounts = (
        pl.col(unit).str.strip_chars().replace("", None) + f" {unit}" for unit in sorted(units)
    )
    joined = pl.concat_str(amounts, separator=" ", ignore_nulls=True)
    return cells.select(joined.replace("", None)).to_series()


def stated_format(header: str) -> str | None:
    """A format such as dd:hh:mm, mm:ss or h.mm that a header spells out."""
    spelled = re.sub(r"\b(?:hrs?|hours?|h)([:.])(?:mins?|minutes?|m)\b", r"hh\1mm", header.lower())
    found = re.search(r"\b((d+|h+|m+)([:.](hh|mm|ss))+|hhmm(ss)?)\b", spelled)
    return found and found[0]


def read_formatted(text: str, form: str) -> float | None:
    """Minutes, if the text has as many parts as the format."""
    if form.isalpha():  # as a number, 0130 is 130
        digits = text.strip().removesuffix(".0").zfill(len(form))
        pairs = [digits[: 2 - len(form)], *re.findall("..", digits[2 - len(form) :])]
        text, form = ":".join(pairs), ":".join(re.findall("..", form))
    parts, sizes = re.split("[:.,]", text.strip()), re.split("[:.]", form)
    if "." in form and ":" not in form + text and len(sizes) == 2:  # as a number, 1.30 is 1.3
        parts = [parts[0], "".join(parts[1:2]).ljust(2, "0"), *parts[2:]]
    elif ":" in form and ":" not in text:
        return None
    if len(parts) != len(sizes) or not all(part.isdecimal() for part in parts):
        return None
    return sum(int(part) * _MINUTES_IN[size[0]] for part, size in zip(parts, sizes, strict=True))


def read_duration(text: str) -> float | None:
    """Minutes, from h:mm, "1h 30m", ISO 8601, or the date that a spreadsheet makes of h:mm."""
    text = re.sub(r"(?<=\d),(?=\d{3}\b)", "", " ".join(text.lower().replace(" and ", " ").split()))
    days = 0
    if stamp := re.fullmatch(r"(1899|1900|1904)-(\d\d)-(\d\d)[ t](.*)", text):
        year, month, day = map(int, stamp.group(1, 2, 3))
        try:
            days = (datetime(year, month, day) - datetime(1899, 12, 31)).days
        except ValueError:
            return None
        # Excel counts a 29 February 1900 that never was.
        days = days - 1461 if year == 1904 else max(days, 0) + (1 if days >= 60 else 0)
        text = stamp[4]
    clock = r"(?:(\d+) ?d(?:ays?)?,? |(\d+)[ .])?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?"
    if found := re.fullmatch(clock, text):
        named, bare, hours, minutes, seconds = (float(part or 0) for part in found.groups())
        return 1440 * (days + named + bare) + 60 * hours + minutes + seconds / 60
    part = r"(?:(\d+(?:\.\d+)?) ?(?:{}),? ?)?"
    names = ("d|days?", "h|hrs?|hours?", "m|mins?|minutes?", "s|secs?|seconds?")
    text = re.sub(r"^p(\d+d)?t?", r"\1", re.sub(r"(?<=\dh)(\d\d)$", r"\1m", text))
    found = re.fullmatch("".join(part.format(name) for name in names), text)
    if not found or not any(found.groups()):
        return None
    sizes = zip(found.groups(), _MINUTES_IN.values(), strict=True)
    return sum(float(amount or 0) * size for amount, size in sizes)

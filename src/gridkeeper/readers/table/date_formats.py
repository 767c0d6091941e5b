"""One date or one time of day, as people spell it."""

import re
import unicodedata
from datetime import datetime, timedelta

from gridkeeper.model.text import words
from gridkeeper.settings.base import DateOrder

ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
SPREADSHEET_ZERO = datetime(1899, 12, 30)
"""Day 0 of a spreadsheet's serial dates. A bare time of day is placed on it."""
FIRST_YEAR, LAST_YEAR = 1950, 2099
SERIAL_RANGE = (18_264, 73_051)
UNIX_RANGE = (3e8, 1.9e9)  # in seconds; clear of compact dates such as 2023011510

_ZONES = {
    **dict.fromkeys(["z", "utc", "gmt"], 0),
    "est": -5,
    "edt": -4,
    "cst": -6,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
    "bst": 1,
    "cet": 1,
    "cest": 2,
    "eet": 2,
    "eest": 3,
    "aest": 10,
    "aedt": 11,
}
CLOCK = (
    r"(?i)(?:^|[\sT,:_])(\d{1,2})(?:[:h](\d{2})(?::(\d{2}))?([.,]\d+)?\s*([ap]\.? ?m\.?)?"
    r"|\s?([ap]\.?m\b\.?))"
    rf"\s*({'|'.join(sorted(_ZONES, key=len, reverse=True))})?"
    r"\s*([+-]\d{1,2}(?::?\d{2})?)?"
)
"""A time of day with its zone. Python and Polars both read this pattern."""

# English, Portuguese, Spanish, French, German and Italian, by their first letters.
_MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar mrz",
    "apr abr avr",
    "may mai mag",
    "jun juin giu",
    "jul juil lug",
    "aug ago aou",
    "sep set",
    "oct out okt ott",
    "nov",
    "dec dez dic",
)
BARE_CLOCK = r"^([01]?\d|2[0-4])\.?([0-5]\d)$"
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b"
_COMPACT = r"(\d{4})(\d\d)(\d\d)(?:[t _]?(\d\d)(\d\d)(\d\d)?z?)?"
_DOTTED_CLOCK = r"(?<=\d) (\d{1,2})\.(\d\d)(?:\.(\d\d)(?:\.\d+)?)?( ?[ap]m)?$"
_CLOCK_ONLY_DAYS = ("1899-12-30", "1899-12-31", "1900-01-01", "1904-01-01")


def read_clock(text: str) -> tuple[int, int | None] | None:
    """Seconds since midnight, and the UTC offset in minutes if one is written."""
    found = re.fullmatch(CLOCK, text)
    if not found:
        return None
    hours, minutes, seconds = (int(part or 0) for part in found.group(1, 2, 3))
    fraction, half, zone, shift = found[4], found[5] or found[6], found[7], found[8]
    if half and hours <= 12:
        hours = hours % 12 + (12 if half[0].lower() == "p" else 0)
    total = 3600 * hours + 60 * minutes + seconds
    if fraction and fraction[1] >= "5":
        total += 1
    if minutes > 59 or seconds > 60 or total > 86_400:
        return None
    offset = 60 * _ZONES[zone.lower()] if zone else None
    if shift:
        digits = shift[1:].replace(":", "")
        size = 60 * int(digits) if len(digits) <= 2 else 60 * int(digits[:-2]) + int(digits[-2:])
        if size > 14 * 60:
            return None
        offset = -size if shift[0] == "-" else size
    return total, offset


def read_date(text: str) -> dict[DateOrder, datetime]:
    """What a date means under each order of day, month and year that gives it a meaning."""
    text = unicodedata.normalize("NFKC", text).strip(" ,\t\r\n").lower()
    if not text or text in _CLOCK_ONLY_DAYS:
        return dict.fromkeys(ORDERS, SPREADSHEET_ZERO)
    if compact := re.fullmatch(_COMPACT, text):
        return _any_order(*(int(part or 0) for part in compact.groups()))
    if dotted := re.search(_DOTTED_CLOCK, text):
        clock = read_clock(f"{dotted[1]}:{dotted[2]}:{dotted[3] or '00'}{dotted[4] or ''}")
        days = read_date(text[: dotted.start()]) if clock else {}
        return {order: day + timedelta(seconds=clock[0]) for order, day in days.items() if clock}

    text = re.sub(_WEEKDAY, "", text)
    parts = re.findall(r"[0-9]+|[^\W0-9]+", " ".join(words(text)))
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    ignored = {"st", "nd", "rd", "th", "de", "of", "at", "年", "月", "日"}
    names = [part for part in parts if part not in numbers and part not in ignored]
    if any(len(number) > 4 for number in numbers):
        return {}
    if len(names) == 1 and len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return _any_order(_year(year), _month(names[0]), int(day))
    if names or len(numbers) != 3:
        return {}
    first, second, third = numbers
    if len(first) == 4:
        return _any_order(int(first), int(second), int(third))
    readings: dict[DateOrder, datetime | None] = {
        "dmy": _moment(_year(third), int(second), int(first)),
        "mdy": _moment(_year(third), int(first), int(second)),
        "ymd": _moment(_year(first), int(second), int(third)),
    }
    return {order: moment for order, moment in readings.items() if moment}


def middle_of(text: str) -> str | None:
    """The middle of a bare year or month, spelled so that no order of dates can change it."""
    year = r"(?P<year>(?:18|19|20)\d\d)"
    month = r"(?P<month>0?[1-9]|1[0-2]|[^\W\d]{3,9})"
    if found := re.fullmatch(year + r"(?:[.,]0+)?", text):
        return f"2 jul {found['year']}"
    found = re.fullmatch(f"{year}[-/ ]{month}", text) or re.fullmatch(f"{month}[-/. ]+{year}", text)
    number = found and (int(name) if (name := found["month"]).isdigit() else _month(name.lower()))
    return f"15 {_MONTHS[number - 1][:3]} {found['year']}" if found and number else None


def _year(digits: str) -> int:
    if len(digits) != 2:
        return int(digits)
    return int(digits) + (2000 if digits < "70" else 1900)


def _month(name: str) -> int:
    starts = enumerate(_MONTHS, 1)
    return next((month for month, known in starts if name.startswith(tuple(known.split()))), 0)


def _moment(
    year: int, month: int, day: int, hour: int = 0, minute: int = 0, second: int = 0
) -> datetime | None:
    try:
        return datetime(year, month, day, hour, minute, second) if year > 1000 else None
    except ValueError:
        return None


def _any_order(*parts: int) -> dict[DateOrder, datetime]:
    moment = _moment(*parts)
    return dict.fromkeys(ORDERS, moment) if moment else {}


def _split(text: str) -> tuple[list[datetime], int | None]:
    found = re.search(CLOCK, text)
    clock = read_clock(found[0]) if found else None
    return [*read_date(re.sub(CLOCK, " ", text, count=1)).values()], clock[0] if clock else None


def is_moment(text: str) -> bool:
    if re.fullmatch(r"\d{5}([.,]\d+)?|\d{9,10}(\.\d+)?|\d{13}", text):
        return len(text) > 5 or SERIAL_RANGE[0] <= int(text) < SERIAL_RANGE[1]
    return any(day != SPREADSHEET_ZERO for day in _split(text)[0])


def is_date_only(text: str) -> bool:
    return is_moment(text) and not _split(text)[1]


def is_clock_only(text: str) -> bool:
    days, seconds = _split(text)
    return seconds is not None and SPREADSHEET_ZERO in days


def are_bare_clocks(texts: list[str]) -> bool:
    """Times with no colon, such as 0930 or 10.30."""
    figures = [text.strip() for text in texts if re.search(r"\d", text)]
    return any(len(text) > 3 for text in figures) and all(
        re.fullmatch(BARE_CLOCK, text) for text in figures
    )

"""One date, as people spell it. Its order, language and calendar are for its column to settle."""

import re
import unicodedata
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache

from gridkeeper.model.text import words
from gridkeeper.readers.table.clocks import CLOCK, read_clock
from gridkeeper.readers.table.months import is_month, is_weekday, key_of
from gridkeeper.settings.base import DateOrder

ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
SPREADSHEET_ZERO = datetime(1899, 12, 30)
"""Day 0 of a spreadsheet's serial dates. A bare time of day is placed on it."""
FIRST_YEAR, LAST_YEAR = 1950, 2099
SERIAL_RANGE = (18_264, 73_051)
UNIX_RANGE = (3e8, 1.9e9)  # in seconds; clear of compact dates such as 2023011510

_COMPACT = r"(\d{4})(\d\d)(\d\d)(?:[t _]?(\d\d)(\d\d)(\d\d)?z?)?"
_LAST_TIME = (
    r"(?:(?<=\d),? +|(?<=[日일]) ?)(\d{1,2})(?:[.時时点시] ?)?(\d\d)[分분]?(?:\.(\d\d)(?:\.\d+)?)?"
    r"( ?[ap]m)?(?: ?(?:hrs?|h|uhr|น)\.?)?$"
)
"""A time with no colon after a date, such as 9.30, 930 or 9時30分."""
_CLOCK_ONLY_DAYS = ("1899-12-30", "1899-12-31", "1900-01-01", "1904-01-01")
_ERAS = re.compile(r"[พค]\. ?ศ\.?")
_FILLERS = {
    *words("st nd rd th er o of at de del d a as um kl h hrs uhr r roku g г года р року в"),
    *words("ngày tháng thg năm 年 月 日 년 월 일 น เวลา วันที่ เดือน"),
}


@dataclass(frozen=True)
class WrittenDate:
    year: str
    """Its digits, of which there may be two."""
    month: int | str
    """A number, or a name as `key_of` spells it."""
    day: int
    seconds: int = 0


NO_DATE = WrittenDate("1899", 12, 30)


@lru_cache(100_000)
def read_date(text: str) -> dict[DateOrder, WrittenDate]:
    """The parts of a date, under each order of day, month and year that its form allows."""
    text = re.sub(r"\d", lambda digit: str(int(digit[0])), unicodedata.normalize("NFKC", text))
    text = _ERAS.sub(" ", text).strip(" ,\t\r\n").lower()
    if text in _CLOCK_ONLY_DAYS or _FILLERS.issuperset(words(text)):
        return dict.fromkeys(ORDERS, NO_DATE)
    if compact := re.fullmatch(_COMPACT, text):
        day = WrittenDate(compact[1], int(compact[2]), int(compact[3]))
        return _at(dict.fromkeys(ORDERS, day), *compact.group(4, 5, 6))
    if days := _read_day(text):
        return days
    time = re.search(_LAST_TIME, text)
    return _at(_read_day(text[: time.start()]), *time.groups()) if time else {}


def _at(
    days: dict[DateOrder, WrittenDate], hour: str, minute: str, second: str, half: str = ""
) -> dict[DateOrder, WrittenDate]:
    clock = read_clock(f"{hour or 0}:{minute or '00'}:{second or '00'}{half or ''}")
    return {order: replace(day, seconds=clock[0]) for order, day in days.items()} if clock else {}


def _read_day(text: str) -> dict[DateOrder, WrittenDate]:
    pieces = re.split(r"([0-9]+)", text)
    numbers = pieces[1::2]
    if len(numbers) not in (2, 3) or any(len(number) > 4 for number in numbers):
        return {}
    before, *between, after = map(_telling_words, pieces[::2])
    month = [word for gap in between for word in gap]
    if len(numbers) == 2 and not month:  # as in "Tue, Jan 14 2020"
        before, month = (
            ([], before) if is_month(key_of("".join(before))) else (before[:-1], before[-1:])
        )
    if not all(is_weekday(key_of("".join(rest))) for rest in (before, after) if rest):
        return {}
    if len(numbers) == 3:
        return {} if month else _numeric(*numbers)
    if not (month and is_month(name := key_of("".join(month)))):
        return {}
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return dict.fromkeys(ORDERS, WrittenDate(year, name, int(day)))


def _telling_words(text: str) -> list[str]:
    return [word for word in words(text) if word not in _FILLERS]


def _numeric(first: str, second: str, third: str) -> dict[DateOrder, WrittenDate]:
    if len(first) == 4:
        return dict.fromkeys(ORDERS, WrittenDate(first, int(second), int(third)))
    readings: dict[DateOrder, WrittenDate] = {
        "dmy": WrittenDate(third, int(second), int(first)),
        "mdy": WrittenDate(third, int(first), int(second)),
        "ymd": WrittenDate(first, int(second), int(third)),
    }
    return {
        order: date
        for order, date in readings.items()
        if len(date.year) in (2, 4) and date.month in range(1, 13) and 1 <= date.day <= 31
    }


def middle_of(text: str) -> str | None:
    """The middle of a bare year or month, spelled so that no order of dates can change it."""
    year = r"(?P<year>(?:18|19|20|24|25)\d\d)"
    month = r"(?P<month>0?[1-9]|1[0-2]|\D{2,15}?)"
    if found := re.fullmatch(year + r"(?:[.,]0+)?", text):
        return f"2 jul {found['year']}"
    found = re.fullmatch(f"{year}[-/ ]{month}", text) or re.fullmatch(f"{month}[-/. ]+{year}", text)
    found = found or re.fullmatch(r"(?P<month>\D{3,15}?)[-/. ']+(?P<year>\d\d)", text)  # Jan-72
    if found and found["month"].isdigit():
        return f"{found['year']}/{found['month']}/15"
    return (
        f"15 {found['month']} {found['year']}"
        if found and is_month(key_of(found["month"]))
        else None
    )


@lru_cache(10_000)
def _split(text: str) -> tuple[list[WrittenDate], int | None]:
    found = re.search(CLOCK, text)
    clock = read_clock(found[0]) if found else None
    return [*read_date(re.sub(CLOCK, " ", text, count=1)).values()], clock[0] if clock else None


def is_moment(text: str) -> bool:
    if re.fullmatch(r"\d{5}([.,]\d+)?|\d{9,10}(\.\d+)?|\d{13}", text):
        return len(text) > 5 or SERIAL_RANGE[0] <= int(text) < SERIAL_RANGE[1]
    return any(
        day != NO_DATE
        and 1 <= day.day <= 31
        and (isinstance(day.month, str) or 1 <= day.month <= 12)
        for day in _split(text)[0]
    )


def is_date_only(text: str) -> bool:
    days, seconds = _split(text)
    has_time = (
        seconds
        or any(day.seconds for day in days)
        or re.fullmatch(r"\d{5}[.,]\d*[1-9]\d*|\d{9,}", text)
    )
    return is_moment(text) and not has_time


def is_clock_only(text: str) -> bool:
    days, seconds = _split(text)
    return seconds is not None and NO_DATE in days

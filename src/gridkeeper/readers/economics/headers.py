"""What the header of a column of money says about its unit and its year."""

import re

from gridkeeper.model.text import words
from gridkeeper.readers.table.strict_table import StrictTable

_HUNDREDTHS = {"p", "pence", "penny", "c", "ct", "cent", "cents"}


def says(table: StrictTable, role: str, spellings: str) -> bool:
    return not {*words(table.header(role) or "")}.isdisjoint(spellings.split())


def whole_units(table: StrictTable, role: str) -> float:
    """The factor that takes pence or cents to pounds or dollars."""
    header = table.header(role) or ""
    return 0.01 if "¢" in header or {*words(header)} & _HUNDREDTHS else 1.0


def year_of(table: StrictTable, roles: tuple[str, ...]) -> int | None:
    headers = " ".join(filter(None, map(table.header, roles)))
    return next(map(int, re.findall(r"(?<!\d)(?:19[5-9]|20\d)\d(?!\d)", headers)), None)

"""A note in a sheet that marks some of a row's values as placeholders, until they are changed."""

import re
from collections.abc import Collection, Mapping
from math import isclose
from typing import Any

from gridkeeper.readers.table.layout import Column, names

PLACEHOLDERS = Column(
    "placeholders",
    "reference",
    'The values of the row that are only placeholders, as in "share = 0.12". One stops being a '
    "placeholder when you change it, or when you clear this cell.",
    names("placeholders until changed"),
)


def note_of(row: Mapping[str, Any], roles: Collection[str]) -> str | None:
    marked = (f"{role} = {value:.9g}" for role, value in row.items() if role in roles and value)
    return "; ".join(marked) or None


def still_placeholders(row: Mapping[str, Any]) -> set[str]:
    noted = re.findall(r"(\w+) = (\d+\.?\d*(?:e[-+]?\d+)?)", row["placeholders"] or "")
    return {
        role
        for role, value in noted
        if isinstance(row.get(role), float) and isclose(row[role], float(value), rel_tol=1e-6)
    }

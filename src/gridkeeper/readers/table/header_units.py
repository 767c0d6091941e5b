"""The units that a header states."""

import re
from collections.abc import Sequence
from dataclasses import replace

from gridkeeper.model.currency import CODES
from gridkeeper.problems import Problem
from gridkeeper.readers.table.layout import Column, Unit
from gridkeeper.readers.table.match import Match
from gridkeeper.readers.table.vocabulary import terms, unit_in
from gridkeeper.wording import quote

_UNIT_WORDS = {
    *("second", "day", "week", "wk", "month", "kw", "gw", "kwh", "gwh", "percent", "pct"),
    *("km", "mi", "mile", "c", "ct", "cent", "thousand", "million", "100km", "100mi"),
}


_CURRENCY = f"(?:[$€£]|{'|'.join(CODES)})"


_SCALED_MONEY = re.compile(
    rf"(?i)(?<![a-z])([km]n?\s?{_CURRENCY}|{_CURRENCY}\s?([km]n?|['’]?000s?)|['’]000s?)(?![a-z])"
)


def with_scale(match: Match) -> Match:
    """Money in thousands or millions, as in Cost ($k)."""
    scale = _SCALED_MONEY.search(match.header)
    if not (scale and match.column.money) or match.column.units:
        return match
    name, factor = ("millions", 1e6) if "m" in scale[0].lower() else ("thousands", 1e3)
    return replace(match, unit=Unit(name, factor, (), match.column.role))


def foreign_unit(match: Match) -> Problem | None:
    """A header may be recognised whatever its brackets hold, but their unit must not be lost."""
    column = match.column
    if column.kind not in ("count", "number", "duration"):
        return None
    if terms(match.header) in map(terms, (*column.synonyms, *column.fallbacks)):
        return None
    remark = re.search(r"(?i)([(\[/]|(?<![a-z])per(?![a-z])).*|[^\W_]*\W*$", match.header)
    own = {word for unit in column.units for word in unit.spellings} | terms(column.role)
    foreign = sorted(terms(remark[0] if remark else "") & _UNIT_WORDS - own)
    scaled = [] if match.unit and not column.units else _SCALED_MONEY.findall(match.header)
    if foreign := foreign or [one[0] for one in scaled]:
        plain = "whole units of money" if column.money else f"the unit of {column.role}"
        units = " or ".join(unit.name for unit in column.units) or plain
        return Problem(
            "unknown_unit",
            f"column {quote(match.header)} is in {quote(foreign[0])}, which cannot be converted.",
            f"Give it in {units}, or leave it out with {{columns.{column.role}}}.",
            column=match.header,
        )
    return None


def part_units(column: Column, headers: Sequence[str]) -> tuple[str, ...]:
    """The units of headers that could be the hours and minutes of one duration."""
    units = [unit for header in headers if (unit := unit_in(header, column))]
    if column.kind != "duration" or len({unit.name for unit in units}) < len(headers):
        return ()
    return tuple(unit.name for unit in units)

"""The units that a header states."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from gridkeeper.problems import MISREAD, Place, Problem
from gridkeeper.readers.table.layout import Column, Unit
from gridkeeper.readers.table.match import Match
from gridkeeper.readers.table.money_scales import is_scale, scale_in
from gridkeeper.readers.table.vocabulary import terms, unit_in
from gridkeeper.wording import listing, quote

_UNIT_WORDS = {
    *("second", "day", "week", "wk", "month", "kw", "gw", "kwh", "gwh", "percent", "pct"),
    *("km", "mi", "mile", "c", "ct", "cent", "thousand", "million", "100km", "100mi"),
}


def with_scale(match: Match) -> Match:
    scale = scale_in(match.header)
    if not (scale and match.column.money) or match.column.units:
        return match
    name = "millions" if scale[1] > 1e3 else "thousands"
    return replace(match, unit=Unit(name, scale[1], (), match.column.role))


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
    if hundred := re.search(r"(?i)(per|/)\W*100\W*(y|h|u|d)[a-z]*", match.header):
        foreign = [hundred[0]]
    elif scale := scale_in(match.header):
        is_applied = match.unit and not column.units
        foreign = (
            [word for word in foreign if not is_scale(word)] if is_applied else [*foreign, scale[0]]
        )
    if foreign:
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


def scale_above(
    titles: Sequence[Sequence[str]], matches: Collection[Match], where: Place
) -> list[Problem]:
    """A title's "in $ thousands" may not hold for every column, so it is not applied."""
    bare = [match.header for match in matches if match.column.money and not match.unit]
    scaled = next((cell for row in titles for cell in row if scale_in(cell)), None)
    if not (bare and scaled) or any(match.column.money and match.unit for match in matches):
        return []
    text = (
        f"it says {quote(scaled)}, but {listing(bare)} was read in whole units of money. Put any "
        "scale in each header, as in Cost ($k)."
    )
    return [Problem(MISREAD, text, at=where)]

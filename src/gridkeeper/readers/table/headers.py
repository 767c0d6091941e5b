"""Which header fills which role."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache

from gridkeeper.model.currency import CODES
from gridkeeper.model.text import id_key, words
from gridkeeper.problems import Problem
from gridkeeper.readers.table.date_formats import (
    are_bare_clocks,
    is_clock_only,
    is_date_only,
    is_moment,
    middle_of,
)
from gridkeeper.readers.table.layout import Column, Layout, Unit
from gridkeeper.readers.table.request import Request
from gridkeeper.wording import listing, quote, suggestion

_FILLERS = {
    *("the", "of", "in", "de", "da", "do", "del", "total", "outage", "interruption"),
    *map(str.lower, CODES),
}
_TIME_FILLERS = {
    *("date", "time", "datetime", "timestamp", "dt", "at", "and", "local", "utc"),
    *("data", "fecha", "datum", "hora", "heure", "zeit", "uhrzeit"),
}
_UNIT_WORDS = {
    *("second", "day", "week", "wk", "month", "kw", "gw", "kwh", "gwh", "percent", "pct"),
    *("km", "mi", "mile", "c", "ct", "cent", "thousand", "million", "100km", "100mi"),
}
_CURRENCY = f"(?:[$€£]|{'|'.join(CODES)})"
_SCALED_MONEY = re.compile(
    rf"(?i)(?<![a-z])([km]n?\s?{_CURRENCY}|{_CURRENCY}\s?([km]n?|['’]?000s?)|['’]000s?)(?![a-z])"
)
_ABBREVIATIONS = {
    "cust": "customer",
    "consumer": "customer",
    "ckt": "circuit",
    "fdr": "feeder",
    "no": "number",
    "num": "number",
    "nbr": "number",
    "oh": "overhead",
    "len": "length",
    "dur": "duration",
    "desc": "description",
}


@dataclass(frozen=True)
class Match:
    column: Column
    positions: tuple[int, ...]
    header: str
    unit: Unit | None = None
    instruction: str | None = None
    """The role name under which the user chose this header, if they did."""
    guessed: bool = False
    passed_over: tuple[str, ...] = ()
    part_units: tuple[str, ...] = ()
    """The unit of each column, for a duration that is split into hours and minutes."""


@dataclass
class Matching:
    matches: dict[str, Match] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    roles: set[str] = field(default_factory=set)
    """The roles that some header could fill, settled or not."""


def match_headers(
    headers: Sequence[str], below: Sequence[Sequence[str]], layout: Layout, request: Request
) -> Matching:
    """Follow the user's instructions, then guess the other roles from names and sample rows."""
    found, left_out = Matching(), request.switched_off(layout)
    for role_name, header in request.offered_columns:
        if role_name in layout.role_names and _positions(header, headers):
            _follow(role_name, header, headers, layout, found)
    for role_name, header in request.options.pairs:
        if role_name not in layout.role_names:
            found.problems.append(
                Problem(
                    "unknown_role",
                    f"{quote(role_name)} is not a role of the "
                    f"{layout.name}.{suggestion(role_name, layout.role_names)} Its roles are "
                    f"{', '.join(layout.role_names)}.",
                    setting="columns",
                    value=role_name,
                )
            )
        elif (
            header
            and layout.column(role_name).role not in found.roles
            and role_name not in left_out
        ):
            _follow(role_name, header, headers, layout, found)

    switched_off = {layout.column(role_name).role for role_name in left_out}
    for column in layout.columns:
        if column.role not in found.roles | switched_off:
            _guess(column, headers, below, found)
    found.matches = {role: _with_scale(match) for role, match in found.matches.items()}
    found.problems += filter(None, map(_foreign_unit, found.matches.values()))
    return found


def _with_scale(match: Match) -> Match:
    """Money in thousands or millions, as in Cost ($k)."""
    scale = _SCALED_MONEY.search(match.header)
    if not (scale and match.column.money) or match.column.units:
        return match
    name, factor = ("millions", 1e6) if "m" in scale[0].lower() else ("thousands", 1e3)
    return replace(match, unit=Unit(name, factor, (), match.column.role))


def _foreign_unit(match: Match) -> Problem | None:
    """A header may be recognised whatever its brackets hold, but their unit must not be lost."""
    column = match.column
    if column.kind not in ("count", "number", "duration"):
        return None
    if _terms(match.header) in map(_terms, (*column.synonyms, *column.fallbacks)):
        return None
    remark = re.search(r"(?i)([(\[/]|(?<![a-z])per(?![a-z])).*|[^\W_]*\W*$", match.header)
    own = {word for unit in column.units for word in unit.spellings} | _terms(column.role)
    foreign = sorted(_terms(remark[0] if remark else "") & _UNIT_WORDS - own)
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


def _follow(
    role_name: str, header: str, headers: Sequence[str], layout: Layout, found: Matching
) -> None:
    column = layout.column(role_name)
    positions = _positions(header, headers)
    if not positions:
        found.problems.append(
            Problem(
                "missing_column",
                f"no column is called {quote(header)}, which is set for the role "
                f"{role_name}.{suggestion(header, headers)} Correct the study file.",
                column=header,
                setting="columns",
            )
        )
    elif column.role in found.roles:
        return
    elif column.kind == "timestamp" and any(
        match.positions == positions for match in found.matches.values()
    ):
        found.roles.add(column.role)
        found.problems.append(
            Problem(
                "repeated_column",
                f"{quote(header)} is set for two roles. Give {role_name} its own.",
                column=header,
                setting="columns",
            )
        )
    elif len(positions) > 1 and (parts := _part_units(column, [headers[i] for i in positions])):
        found.matches[column.role] = Match(
            column, positions, header, instruction=role_name, part_units=parts
        )
        found.roles.add(column.role)
    elif len(positions) > 1 and column.kind not in ("label", "reference", "timestamp"):
        found.problems.append(
            Problem(
                "invalid_setting",
                f'the role {role_name} takes one column. Remove the "+".',
                setting="columns",
            )
        )
    else:
        named = column.unit_named(role_name)
        unit = (
            named if named and named.insists else _unit_in(headers[positions[0]], column) or named
        )
        found.matches[column.role] = Match(column, positions, header, unit, role_name)
        found.roles.add(column.role)


def _part_units(column: Column, headers: Sequence[str]) -> tuple[str, ...]:
    """The units of headers that could be the hours and minutes of one duration."""
    units = [unit for header in headers if (unit := _unit_in(header, column))]
    if column.kind != "duration" or len({unit.name for unit in units}) < len(headers):
        return ()
    return tuple(unit.name for unit in units)


def _positions(header: str, headers: Sequence[str]) -> tuple[int, ...]:
    """Where a header, or each part of one joined by "+", stands. Empty if any is absent."""
    for key in (str, id_key, lambda text: _squashed(text) or text):
        keys = [key(other) for other in headers]
        for parts in ([header], header.split("+")):
            if all(part.strip() and key(part) in keys for part in parts):
                return tuple(keys.index(key(part)) for part in parts)
    return ()


def _guess(
    column: Column, headers: Sequence[str], below: Sequence[Sequence[str]], found: Matching
) -> None:
    def sample(index: int) -> list[str]:
        return [cell for row in below if index < len(row) and (cell := row[index].strip())]

    def holds_clocks(index: int) -> bool:
        if column.kind != "timestamp" or column.coarse:
            return False
        # "Restoration time" in minutes can look like 0930 too.
        bare = "restoration" not in _terms(headers[index]) and are_bare_clocks(sample(index))
        return bare or _mostly(is_clock_only, figures(index))

    def figures(index: int) -> list[str]:
        return [cell for cell in sample(index) if any(map(str.isdigit, cell))]

    taken = {index for match in found.matches.values() for index in match.positions}
    ranks = {
        index: rank
        for index, header in enumerate(headers)
        if index not in taken
        and (rank := _rank(header, column)) is not None
        and (rank == 0 or _could_hold(column, sample(index)) or holds_clocks(index))
    }
    if not ranks:
        return
    found.roles.add(column.role)
    surest = 1 if column.vague and 1 in ranks.values() else min(ranks.values())
    best = [index for index, rank in ranks.items() if rank == surest]
    if column.kind == "timestamp":
        dates = [index for index in ranks if _mostly(is_date_only, figures(index))]
        clocks = [index for index in ranks if holds_clocks(index)]
        if len(dates) == len(clocks) == 1 and set(best) <= {*dates, *clocks}:
            header = f"{headers[dates[0]]}+{headers[clocks[0]]}"
            found.matches[column.role] = Match(column, (*dates, *clocks), header, guessed=True)
            return
    if len(best) > 1:
        names = list(dict.fromkeys(headers[index] for index in best))
        joined = ["+".join(names)] if _part_units(column, names) else []
        if len(names) > 1:
            problem = Problem(
                "ambiguous_column",
                f"{listing(names)} could each be {column.role}.",
                "Choose one:{choices}",
                setting="columns",
                choices=[{column.role: name} for name in names + joined],
            )
        else:
            text = f"{len(best)} columns are called {quote(names[0])}. Rename all but one."
            problem = Problem("repeated_column", text, column=names[0])
        found.problems.append(problem)
        return
    (index,) = best
    found.matches[column.role] = Match(
        column,
        (index,),
        headers[index],
        _unit_in(headers[index], column),
        guessed=ranks[index] > 0,
        passed_over=tuple(headers[other] for other in ranks if other != index),
    )


def _rank(header: str, column: Column) -> int | None:
    """0 for the role's own name, 1 for a synonym, 2 for a fallback."""
    if len(header) > 80 or not any(map(str.isalpha, header)):
        return None
    known = _known_names(column)
    # A second try drops remarks in brackets, as in "Start (local, 24 h)".
    for text, least in ((header, 0), (re.sub(r"\(.*\)|\[.*\]", "", header), 1)):
        ranks = [known[key] for key in (_squashed(text), _gist(text, column)) if key in known]
        if ranks:
            return max(least, min(ranks))
    return None


@cache
def _known_names(column: Column) -> dict[Hashable, int]:
    known: dict[Hashable, int] = {}
    for rank, names in ((2, column.fallbacks), (1, (column.role, *column.synonyms))):
        for name in names:
            terms, qualified = _gist(name, column)
            # "Duration" may come with a unit, but "customer minutes" must: it is not "customers".
            known |= dict.fromkeys([_squashed(name), (terms, qualified), (terms, True)], rank)
    return known | dict.fromkeys(map(_squashed, column.role_names), 0)


def _gist(header: str, column: Column) -> tuple[frozenset[str], bool]:
    """A header's terms apart from its unit, or from words like "date", and whether it had any."""
    qualifiers = {spelling for unit in column.units for spelling in unit.spellings}
    if column.kind == "timestamp":
        qualifiers = _TIME_FILLERS
    terms = _terms(header)
    return terms - qualifiers, not terms.isdisjoint(qualifiers)


@lru_cache(10_000)
def _squashed(header: str) -> str:
    return "".join(words(header))


@lru_cache(10_000)
def _terms(header: str) -> frozenset[str]:
    spelled = header.replace("#", " number ").replace("%", " percent ")
    spelled = re.sub(r"(?i)(?<!\d)100\W*(km|mi)[a-z]*", r" 100\1 ", spelled)
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", spelled)
    singular = (word.removesuffix("s") if len(word) > 2 else word for word in words(spaced))
    return frozenset(_ABBREVIATIONS.get(word, word) for word in singular) - _FILLERS


def _unit_in(header: str, column: Column) -> Unit | None:
    units = {column.unit_spelled(term) for term in _terms(header)} - {None}
    return units.pop() if len(units) == 1 else None


def _could_hold(column: Column, sample: list[str]) -> bool:
    """Keep a name like "Restoration time" or "Type" from being taken for the wrong thing."""
    if not sample:
        return True
    match column.kind:
        case "timestamp":
            other = middle_of if column.coarse else is_clock_only
            return any(is_moment(cell) or other(cell) for cell in sample)
        case "flag":
            return _mostly(lambda cell: " ".join(words(cell)) in column.flags, sample)
        case "reference":
            return len(set(sample)) > len(sample) / 10
        case "count" | "number" | "duration":
            return any(letter.isdigit() for cell in sample for letter in cell)
        case "label":
            return True


def _mostly(test: Callable[[str], bool], sample: list[str]) -> bool:
    return sum(map(test, sample)) > 0.7 * len(sample)

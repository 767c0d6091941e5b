"""How well a header names a role, whatever its case, word order and abbreviations."""

import re
from collections.abc import Hashable
from enum import IntEnum
from functools import cache, lru_cache

from gridkeeper.model.currency import CODES
from gridkeeper.model.text import words
from gridkeeper.readers.table.layout import Column, Unit

_FILLERS = {
    *("the", "of", "in", "de", "da", "do", "del", "total", "outage", "interruption"),
    *map(str.lower, CODES),
}
TIME_WORDS = {
    *("date", "time", "datetime", "timestamp", "dt", "tm", "dttm", "at", "and", "local", "utc"),
    *("data", "fecha", "datum", "hora", "heure", "zeit", "uhrzeit", "y", "e", "et", "und"),
}
_ABBREVIATIONS = {
    "cust": "customer",
    "consumer": "customer",
    "aff": "affected",
    "ckt": "circuit",
    "cct": "circuit",
    "fdr": "feeder",
    "no": "number",
    "num": "number",
    "nbr": "number",
    "cnt": "count",
    "oh": "overhead",
    "len": "length",
    "dur": "duration",
    "desc": "description",
    "avg": "average",
}
_WORD_EDGE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")


class Rank(IntEnum):
    """A loose name has a column's `extra_words` in it, or its words run together."""

    OWN_NAME = 0
    SYNONYM = 1
    LOOSE_SYNONYM = 2
    FALLBACK = 3
    LOOSE_FALLBACK = 4
    LAST_RESORT = 5

    @property
    def is_loose(self) -> bool:
        return self in (Rank.LOOSE_SYNONYM, Rank.LOOSE_FALLBACK, Rank.LAST_RESORT)


@lru_cache(100_000)
def rank_of(header: str, column: Column) -> Rank | None:
    if len(header) > 80 or not any(map(str.isalpha, header)):
        return None
    if terms(header) & set(column.other_words):
        return None
    rank = _rank_by_name(header, column)
    is_a_part = terms(header) & set(column.part_words) or (
        column.part_words and re.search(r"[<>≤≥]", header)
    )
    return Rank.LAST_RESORT if rank is not None and is_a_part else rank


def _rank_by_name(header: str, column: Column) -> Rank | None:
    known = _known_names(column)
    # A second try drops remarks in brackets, as in "Start (local, 24 h)".
    plain = re.sub(r"\(.*\)|\[.*\]", "", header)
    for text, least in ((header, Rank.OWN_NAME), (plain, Rank.SYNONYM)):
        ranks = [known[key] for key in (squashed(text), _gist(terms(text), column)) if key in known]
        if ranks:
            return max(least, min(ranks))
    parted = _parted(plain, column)
    extra = sorted(parted & {*column.extra_words, *column.part_words})
    # "Number" adds nothing to "number of customers out", but it does to "number affected".
    for dropped in ((), *zip(extra), extra):
        if (rank := known.get(_gist(parted.difference(dropped), column))) is not None:
            is_vague = column.vague and parted.difference(dropped) == terms(column.role)
            is_sure = rank <= Rank.SYNONYM and not is_vague
            return Rank.LOOSE_SYNONYM if is_sure else max(rank, Rank.LOOSE_FALLBACK)
    return None


def is_exact(header: str, column: Column) -> bool:
    return rank_of(header, column) in (Rank.OWN_NAME, Rank.SYNONYM)


def is_only_unit(header: str, column: Column) -> bool:
    return _gist(terms(header), column) == (frozenset(), True)


def unit_in(header: str, column: Column) -> Unit | None:
    units = {column.unit_spelled(term) for term in _parted(header, column)} - {None}
    return units.pop() if len(units) == 1 else None


@lru_cache(10_000)
def squashed(header: str) -> str:
    return "".join(words(header))


@lru_cache(10_000)
def terms(header: str) -> frozenset[str]:
    """The telling words of a header such as numCustomersOut, Date.In or HV_CUST_AFF."""
    spelled = header.replace("#", " number ").replace("%", " percent ")
    spelled = re.sub(r"(?i)(?<!\d)100\W*(km|mi)[a-z]*", r" 100\1 ", spelled)
    spelled = re.sub(r"^(In|in|No|no|On|on)(?=[A-Z][a-z])", r"\1 ", spelled)
    singular = (
        w.removesuffix("s") if len(w) > 2 else w for w in words(_WORD_EDGE.sub(" ", spelled))
    )
    every = frozenset(_ABBREVIATIONS.get(word, word) for word in singular)
    telling = every - _FILLERS
    return telling | {"in"} if "in" in every and telling <= TIME_WORDS else telling


@cache
def _known_names(column: Column) -> dict[Hashable, Rank]:
    known: dict[Hashable, Rank] = {}
    ranked = (
        (Rank.LAST_RESORT, column.last_resorts),
        (Rank.FALLBACK, column.fallbacks),
        (Rank.SYNONYM, (column.role, *column.synonyms)),
    )
    for rank, names in ranked:
        for name in names:
            core, qualified = _gist(terms(name), column)
            # "Duration" may come with a unit, but "customer minutes" must: it is not "customers".
            known |= dict.fromkeys([squashed(name), (core, qualified), (core, True)], rank)
    return known | dict.fromkeys(map(squashed, column.role_names), Rank.OWN_NAME)


def _gist(found: frozenset[str], column: Column) -> tuple[frozenset[str], bool]:
    """A header's terms apart from its unit, or from words like "date", and whether it had any."""
    qualifiers = _qualifiers(column)
    return found - qualifiers, not found.isdisjoint(qualifiers)


@cache
def _qualifiers(column: Column) -> set[str]:
    if column.kind == "timestamp":
        return TIME_WORDS
    return {spelling for unit in column.units for spelling in unit.spellings}


def _parted(header: str, column: Column) -> frozenset[str]:
    """The terms of a header, with any such as OUTAGESTARTTIME split into the column's words."""
    word, run = _word_patterns(column)

    def part(text: str) -> str:
        found = []
        while text:
            found.append(
                next(
                    one for one in word if text.startswith(one) and run.fullmatch(text[len(one) :])
                )
            )
            text = text[len(found[-1]) :]
        return " ".join(found)

    runs = [term for term in terms(header) if 6 < len(term) < 40 and run.fullmatch(term)]
    return terms(header).difference(runs).union(*(terms(part(term)) for term in runs))


@cache
def _word_patterns(column: Column) -> tuple[list[str], re.Pattern[str]]:
    """The column's words, the longest first, and a pattern for any run of them."""
    names = (
        column.role,
        *column.synonyms,
        *column.fallbacks,
        *column.extra_words,
        *column.part_words,
    )
    own = {*(term for name in names for term in terms(name)), *_qualifiers(column)}
    short = {short for short, long in _ABBREVIATIONS.items() if long in own}
    stems = {word for word in own | short | _FILLERS if len(word) > 1}
    known = sorted(stems | {f"{word}s" for word in stems}, key=lambda word: (-len(word), word))
    return known, re.compile(f"(?:{'|'.join(map(re.escape, known))})*")

"""A RAW file's lines as records. Where it states no revision, the records' layout tells it."""

import re
from collections.abc import Callable
from contextlib import suppress

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.readers.cases.psse.fields import split
from gridkeeper.readers.cases.psse.layouts import REVISIONS
from gridkeeper.readers.cases.psse.records import Item, Record, Records
from gridkeeper.readers.cases.psse.sections import Line, Sections
from gridkeeper.readers.cases.tables import ISOLATED_BUS

_EXPORT = f"Export the case as RAW {REVISIONS[0]} to {REVISIONS[-1]}, or as RAWX."
_IN_A_COMMENT = re.compile(r"(?i)/.*?(?:PSS\W*(?:tm|r)?\W*E|rawd?)\W*v?(\d\d)\b")
_LIKELIEST_FIRST = (33, 32, 31, 30, 29, 35, 34)
_TEXT = {"NAME", "ID", "CKT", "RMIDNT"}
_CODES = {
    **dict.fromkeys(("I", "J", "K", "IREG", "NREG", "CONT", "NODE", "SWREG"), 999_999),
    **dict.fromkeys(("AREA", "ZONE", "OWNER", "O1", "NTP", "TAB"), 9999),
    **dict.fromkeys(("IDE", "STAT", "STATUS", "ADJM", "CW", "CZ", "CM"), 4),
}
"""The fields that are whole numbers, with the largest that each can be."""


def raw_records(text: str, name: str) -> Records:
    numbered = enumerate(text.split("\n"), 1)
    lines = [(number, line) for number, line in numbered if not line.lstrip().startswith("@!")]
    start = next((at for at, (_, line) in enumerate(lines) if line.strip()), 0)
    number, first = lines[start] if lines else (1, "")
    head = Record(name, number, dict(zip(("IC", "SBASE", "REV"), split(first), strict=False)))
    # Two lines of free text follow the header.
    body = [Line(n, line, fields) for n, line in lines[start + 3 :] if any(fields := split(line))]
    last_line = lines[-1][0] if lines else 1

    def read_as(revision: int) -> Sections:
        return Sections(body, revision, name, last_line)

    if stated := head.number("REV"):
        _check_revision(head, stated)
        return _as_stated(head, int(stated), read_as)
    comment = _IN_A_COMMENT.search(first)
    hinted = [int(comment[1])] if comment and int(comment[1]) <= REVISIONS[-1] else []
    for revision in hinted:
        _check_revision(head, revision)
    if found := _by_layout([*hinted, *_LIKELIEST_FIRST], read_as):
        revision, read = found
        note = f"PSS/E RAW. It states no revision, and has the layout of {revision}."
        return Records(head, read.items, note, read.warnings)
    raise head.fault(
        "no revision is stated, and the records have the layout of none that can be read. If you "
        f"know it, start this line as in 0, {head.text('SBASE', '100')}, 33. {_EXPORT}",
        "unsupported_version",
    )


def _check_revision(head: Record, revision: float) -> None:
    if revision not in REVISIONS:
        raise head.fault(f"this is revision {revision:g}. {_EXPORT}", "unsupported_version")


def _as_stated(head: Record, stated: int, read_as: Callable[[int], Sections]) -> Records:
    """By the stated revision, unless the records plainly have the layout of another."""
    with suppress(InputError):
        read = read_as(stated)
        if all(_is_sound(one) for items in read.items.values() for one in items[0]):
            return Records(head, read.items, f"PSS/E RAW, revision {stated}.", read.warnings)
    revision, read = _by_layout([stated, *_LIKELIEST_FIRST], read_as) or (stated, read_as(stated))
    if revision != stated:
        text = f"It states revision {stated}, but has the layout of {revision}, and was read so."
        read.warnings.append(Problem("other_revision", text))
    return Records(head, read.items, f"PSS/E RAW, revision {revision}.", read.warnings)


def _by_layout(
    revisions: list[int], read_as: Callable[[int], Sections]
) -> tuple[int, Sections] | None:
    """The first revision that fits. One whose own order of sections fits too is preferred."""
    fallback = None
    for revision in dict.fromkeys(revisions):
        with suppress(InputError):
            read = read_as(revision)
            if _fits(read.items):
                if read.in_order:
                    return revision, read
                fallback = fallback or (revision, read)
    return fallback


def _fits(sections: dict[str, list[Item]]) -> bool:
    """Whether every field holds what it should. A wrong layout puts others in their places."""
    branches = [item[0] for kind in ("branch", "transformer") for item in sections.get(kind, [])]
    return (
        bool(sections.get("bus") and sections.get("generator"))
        and (not branches or any(branch.number("STAT", 1) for branch in branches))
        and all(_is_sound(one) for items in sections.values() for item in items for one in item)
    )


def _is_sound(record: Record) -> bool:
    for name, text in record.fields.items():
        if name not in _TEXT and text:
            if text.startswith(("'", '"')):
                return False
            value = record.number(name)
            if name in _CODES and (value % 1 or abs(value) > _CODES[name]):
                return False
    is_dead = record.number("IDE") == ISOLATED_BUS
    in_range = is_dead or (0 < record.number("VM", 1) < 2 and record.number("NVHI", 1) > 0)
    return in_range and record.number("GTAP", 1) < 2

"""What sheets are called: the names and wildcards that a user gives, and names of periods."""

import re
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

from gridkeeper.errors import InputError
from gridkeeper.model.text import id_key, words
from gridkeeper.problems import Problem
from gridkeeper.readers.table.months import is_month
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.sheet import Sheet
from gridkeeper.wording import listing, quote, suggestion

_PERIOD_WORDS = {"q", "h", "fy", "cy", "w", "wk", "week", "month", "year", "to", "ytd", "月", "年"}


def is_called(name: str, wanted: str) -> bool:
    """No sheet's name may hold * or ?, so those are always wildcards."""
    return fnmatchcase(id_key(name), id_key(wanted).replace("[", "[[]"))


def named_sheets(sheets: Sequence[Sheet], request: Request) -> list[Sheet]:
    def called(wanted: Iterable[str]) -> list[Sheet]:
        return [
            sheet
            for sheet in sheets
            if sheet.name
            and any(
                is_called(sheet.name, one) and not (sheet.hidden and _is_pattern(one))
                for one in wanted
            )
        ]

    wanted = request.options.sheet if isinstance(request.options.sheet, str) else None
    names = [sheet.name for sheet in sheets if sheet.name]
    if offered := called(request.offered_sheets):
        return offered
    if wanted is not None and names and not called([wanted]):
        raise InputError(
            Problem(
                "unknown_sheet",
                f"has no sheet {quote(wanted)}.{suggestion(wanted, names)} Its sheets are "
                f"{listing(names, 20)}.",
                setting="sheet",
                choices=names,
                about=request.name,
                value=wanted,
            )
        )
    return called([wanted]) if wanted else []


def has_wildcards(request: Request) -> bool:
    stated = request.options.sheet
    wanted = request.offered_sheets or ((stated,) if isinstance(stated, str) else ())
    return any(map(_is_pattern, wanted))


def _is_pattern(name: str) -> bool:
    return "*" in name or "?" in name


def name_without_period(name: str) -> tuple[str, ...]:
    """What "Outages Jan 2023" and "Outages Q2" have in common."""
    letters = words(re.sub(r"\d", " ", name))
    if is_month("".join(letters)):
        return ()
    return tuple(word for word in letters if word not in _PERIOD_WORDS and not is_month(word))

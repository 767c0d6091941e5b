"""Which kind of table a file holds, judged by its headers and its name."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter

from gridkeeper.model.text import words
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.locating import HEADER_SEARCH_ROWS, Location, best_header
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.sheet import Sheet
from gridkeeper.readers.table.sheet_names import named_sheets

_ROWS_OF_DATA = 8
_TELLING_ROLES = 3
"""With this many roles filled, a table that lacks a required column is still of that kind."""


@dataclass(frozen=True)
class Candidate:
    """A layout, with the sheet and header row that suit it best."""

    layout: Layout
    location: Location
    is_named_so: bool

    @property
    def fits(self) -> bool:
        return self.location.fits(self.layout)

    @property
    def is_plausible(self) -> bool:
        """One familiar header among many, such as Duration, may fit a layout by chance."""
        roles = len(self.location.matching.roles)
        if not self.fits:
            return roles >= _TELLING_ROLES
        return roles > 1 or self.is_named_so or self._headers <= 2

    @property
    def likelihood(self) -> tuple[int, ...]:
        evidence = len(self.location.matching.roles) + self.fits + self.is_named_so
        if not self.is_plausible:
            return False, not self.location.sheet.hidden, self._headers, evidence
        return True, not self.location.sheet.hidden, evidence, self.fits

    @property
    def _headers(self) -> int:
        return sum(map(bool, self.location.headers))


def candidates(sheets: list[Sheet], layouts: Iterable[Layout], request: Request) -> list[Candidate]:
    """One for each layout, the likeliest first."""

    def on(sheet: Sheet, last_row: int, layout: Layout) -> Candidate:
        called = set(words(sheet.name or request.name))
        is_named_so = any(set(words(name)) <= called for name in layout.sheet_words)
        return Candidate(layout, best_header(sheet, layout, request, last_row), is_named_so)

    likelihood, searched = attrgetter("likelihood"), named_sheets(sheets, request) or sheets
    tops = [(sheet, _first_row_of_data(sheet)) for sheet in searched]
    best = (max((on(*top, layout) for top in tops), key=likelihood) for layout in layouts)
    return sorted(best, key=likelihood, reverse=True)


def _first_row_of_data(sheet: Sheet) -> int:
    """The first of several long rows with figures. Searching below it for every layout is slow."""
    rows = sheet.head[:HEADER_SEARCH_ROWS]
    filled = [sum(map(bool, row)) for row in rows]
    is_data = [
        2 * cells >= max(filled) and any(re.fullmatch(r"[-\d.,:/ ]*\d", cell) for cell in row)
        for cells, row in zip(filled, rows, strict=True)
    ]
    starts = (at + 1 for at in range(len(rows)) if all(is_data[at : at + _ROWS_OF_DATA]))
    return next(starts, max(len(rows), 1))

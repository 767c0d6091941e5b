"""Which sheet holds the table, and on which row its header stands."""

import re
from dataclasses import dataclass, replace

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.text import id_key, words
from gridkeeper.problems import Blank, Place, Problem, placed
from gridkeeper.readers.table.headers import Matching, match_headers
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.sheet import HEAD_ROWS, Sheet
from gridkeeper.wording import listing, quote, suggestion

_HEADER_SEARCH_ROWS = 50


@dataclass(frozen=True)
class Location:
    sheet: Sheet
    header_row: int
    """Counted from 1, as a spreadsheet shows it."""
    skip: int
    """Rows above the data: titles, the header, and any row of units."""
    headers: list[str]
    matching: Matching
    notes: tuple[str, ...] = ()
    sheet_named: bool = False

    def fits(self, layout: Layout) -> bool:
        return not _unmet(self, layout)


def locate(sheets: list[Sheet], layout: Layout, request: Request) -> Location:
    named = named_sheets(sheets, request)
    readings = [best_header(sheet, layout, request) for sheet in named or sheets]
    fitting = [reading for reading in readings if not _unmet(reading, layout)]
    if not fitting:
        closest = max(readings, key=lambda one: (len(one.matching.roles), len(one.headers)))
        raise InputError(*_why_it_does_not_fit(closest, layout, request))
    if fitting[0].sheet.separator:
        fitting = [max(fitting, key=lambda one: len(one.matching.roles))]
    elif rival := layout.rival:
        own = [
            location
            for location in fitting
            if _unmet(best_header(location.sheet, rival, request), rival)
        ]
        fitting = own or fitting
    chosen = _choose(
        [location for location in fitting if not location.sheet.hidden] or fitting, layout, request
    )
    if chosen.matching.problems:
        where = Place(request.name, chosen.sheet.name)
        raise InputError(*(placed(problem, where) for problem in chosen.matching.problems))
    return replace(chosen, sheet_named=bool(named))


def fitting_named_sheets(sheets: list[Sheet], layout: Layout, request: Request) -> list[str]:
    readings = (best_header(sheet, layout, request) for sheet in named_sheets(sheets, request))
    return [location.sheet.name or "" for location in readings if not _unmet(location, layout)]


def named_sheets(sheets: list[Sheet], request: Request) -> list[Sheet]:
    def called(*names: str) -> list[Sheet]:
        return [
            sheet for sheet in sheets if sheet.name and id_key(sheet.name) in map(id_key, names)
        ]

    wanted = request.options.sheet if isinstance(request.options.sheet, str) else None
    names = [sheet.name for sheet in sheets if sheet.name]
    if offered := called(*request.offered_sheets):
        return offered
    if wanted is not None and names and not called(wanted):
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
    return called(wanted) if wanted else []


def best_header(sheet: Sheet, layout: Layout, request: Request) -> Location:
    stated = request.options.header_row
    if stated and stated > len(sheet.head) > 0 and (sheet.name is None or stated > HEAD_ROWS):
        raise InputError(
            Problem(
                "invalid_setting",
                f"header_row is {stated}, but must be {len(sheet.head)} or less.",
                at=request.name,
                setting="header_row",
                value=stated,
            )
        )
    candidates = []
    for row in [stated] if stated else range(1, _HEADER_SEARCH_ROWS + 1):
        cells = sheet.head[row - 1] if row <= len(sheet.head) else []
        headers = [" ".join(cell.split()) for cell in cells]
        if row > 1 and cells:
            headers = _told_apart(headers, sheet.head[row - 2])
        skip = row
        if row < len(sheet.head) and _is_units_row(sheet.head[row], layout):
            units = sheet.head[row] + [""] * len(headers)
            headers = [_with_unit(name, units[i], layout) for i, name in enumerate(headers)]
            skip += 1
        matching = match_headers(headers, sheet.head[skip:], layout, request)
        candidates.append(Location(sheet, row, skip, headers, matching))
        if not _unmet(candidates[-1], layout):
            return candidates[-1]
    return max(candidates, key=lambda one: (len(one.matching.roles), sum(map(bool, one.headers))))


def _told_apart(headers: list[str], above: list[str]) -> list[str]:
    """Repeated headers, such as Date and Time twice, take the heading that spans them."""
    spanning = [next(filter(None, above[i::-1]), "") for i in range(len(headers))]
    return [
        f"{spanning[i].strip()} {name}".strip() if name and headers.count(name) > 1 else name
        for i, name in enumerate(headers)
    ]


def _is_unit(cell: str, layout: Layout) -> bool:
    if re.fullmatch(r"[(\[]?(%|[$€£]|[^\s/]{1,3} ?/ ?(k?Wh|[MG]Wh?|min|h))[)\]]?", cell.strip()):
        return True
    word = "".join(words(cell))
    forms = (word, word.removesuffix("s"))
    return any(column.unit_spelled(form) for column in layout.columns for form in forms)


def _is_units_row(cells: list[str], layout: Layout) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    if not filled or any(letter.isdigit() for cell in filled for letter in cell):
        return False
    return any(_is_unit(cell, layout) for cell in filled) or all(
        re.fullmatch(r"[(\[].*[)\]]|-+", cell) for cell in filled
    )


def _with_unit(header: str, below: str, layout: Layout) -> str:
    said = words(below.replace("%", " percent "))
    adds = _is_unit(below, layout) and not set(said) <= set(words(header))
    return f"{header} ({' '.join(said)})" if adds else header


def _unmet(location: Location, layout: Layout) -> list[tuple[str, ...]]:
    return [group for group in layout.needs if location.matching.roles.isdisjoint(group)]


def _why_it_does_not_fit(closest: Location, layout: Layout, request: Request) -> list[Problem]:
    where = Place(request.name, closest.sheet.name)
    headers = [header for header in closest.headers if header]
    if not headers:
        return [Problem("empty_file", "holds no table. Export it again.", about=where)]
    problems = [placed(problem, where) for problem in closest.matching.problems]
    for group in _unmet(closest, layout):
        tried = "".join(
            f" It has no column {quote(header)}.{suggestion(header, headers)}"
            for role, header in request.offered_columns
            if role in group
        )
        problems.append(
            Problem(
                "missing_column",
                f"the {layout.name} needs a column for {_either(group)}.{tried}",
                "Name it:{choices}",
                at=where,
                setting="columns",
                choices=[{group[0]: Blank("HEADER")}],
            )
        )
    found = f"The headers on row {closest.header_row} are {listing(headers, 30)}."
    return [
        *problems,
        Problem(
            "known_names",
            f"{found} {layout.advice}".strip(),
            within=replace(where, row=closest.header_row),
        ),
    ]


def _either(roles: tuple[str, ...]) -> str:
    return " or ".join(roles) if len(roles) < 4 else f"one of {', '.join(roles)}"


def _choose(fitting: list[Location], layout: Layout, request: Request) -> Location:
    if len(fitting) == 1:
        return fitting[0]
    called = [
        location
        for location in fitting
        if set(words(location.sheet.name or "")) & {*layout.sheet_words}
    ]
    if len(called) == 1:
        return called[0]
    for whole in fitting:
        others = [other for other in fitting if other is not whole]
        if all(_is_extract(other, whole) for other in others):
            names = listing(other.sheet.name for other in others)
            return replace(whole, notes=(f"Sheet {names} only repeats some of these rows.",))
    names = listing((location.sheet.name for location in fitting), 20)
    choose = "Choose one, or give several to read them all" if layout.stacks else "Choose one"
    if layout.sheet_words:
        choose = f"Put {quote(layout.sheet_words[0])} in the name of the right one, or choose it"
    raise InputError(
        Problem(
            "ambiguous_sheet",
            f"sheets {names} could each be the {layout.name}.",
            f"{choose}:{{choices}}",
            at=request.name,
            setting="sheet",
            choices=[one.sheet.name for one in fitting[:20]],
        )
    )


def _is_extract(part: Location, whole: Location) -> bool:
    """Whether `part` has fewer rows than `whole` and none of its own, like a one-month view."""
    roles = part.matching.matches.keys()
    if not roles or roles != whole.matching.matches.keys():
        return False
    rows = []
    for one in (part, whole):
        positions = [i for role in roles for i in one.matching.matches[role].positions]
        cells = one.sheet.load(list(dict.fromkeys(positions)), one.skip)
        rows.append(set(cells.filter(pl.any_horizontal(pl.all().is_not_null())).iter_rows()))
    return rows[0] < rows[1]

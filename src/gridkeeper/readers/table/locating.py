"""On which row of a sheet a table's header stands, and what it lacks if it does not fit."""

from dataclasses import dataclass, replace

from gridkeeper.errors import InputError
from gridkeeper.problems import Blank, Place, Problem, placed
from gridkeeper.readers.table.header_rows import header_around
from gridkeeper.readers.table.headers import match_headers
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.match import Matching
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.samples import Samples
from gridkeeper.readers.table.sheet import HEAD_ROWS, Sheet
from gridkeeper.wording import listing, quote, suggestion

HEADER_SEARCH_ROWS = 50


@dataclass(frozen=True)
class Location:
    sheet: Sheet
    header_row: int
    """Counted from 1, as a spreadsheet shows it."""
    skip: int
    """Rows above the data: titles, the header, and any row of units."""
    headers: list[str]
    matching: Matching
    header_height: int

    @property
    def samples(self) -> Samples:
        return Samples(self.headers, self.sheet.head[self.skip :])

    def fits(self, layout: Layout) -> bool:
        return not self.unmet(layout)

    def has_wanted(self, layout: Layout) -> bool:
        return not (layout.wants and self.matching.roles.isdisjoint(layout.wants))

    def lacking(self, layout: Layout) -> list[tuple[str, ...]]:
        """The groups of roles, needed or only wanted, of which it has none."""
        return self.unmet(layout) + [layout.wants] * (not self.has_wanted(layout))

    def unmet(self, layout: Layout) -> list[tuple[str, ...]]:
        roles = self.matching.roles | {layout.of_lines if self.sheet.geometry == "line" else None}
        return [group for group in layout.needs if roles.isdisjoint(group)]


def best_header(
    sheet: Sheet, layout: Layout, request: Request, last_row: int = HEADER_SEARCH_ROWS
) -> Location:
    stated = 1 if sheet.is_plain and sheet.head else request.options.header_row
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
    for row in [stated] if stated else range(1, last_row + 1):
        header = header_around(sheet, row, layout, request)
        below = sheet.head[header.skip :]
        matching = match_headers(header.names, below, layout, request, sheet.known_columns)
        candidates.append(
            Location(sheet, header.row, header.skip, header.names, matching, header.height)
        )
        if candidates[-1].fits(layout) and candidates[-1].has_wanted(layout):
            return candidates[-1]
    # A block such as "From: … To: …" above the table may fit too, but has fewer of its roles.
    if fitting := [one for one in candidates if one.fits(layout)]:
        return max(fitting, key=lambda one: len(one.matching.roles))
    return max(candidates, key=lambda one: (len(one.matching.roles), sum(map(bool, one.headers))))


def why_it_does_not_fit(closest: Location, layout: Layout, request: Request) -> list[Problem]:
    where = Place(request.name, closest.sheet.name)
    headers = [header for header in closest.headers if header]
    if not headers:
        return [Problem("empty_file", "holds no table. Export it again.", about=where)]
    problems = [placed(problem, where) for problem in closest.matching.problems]
    for group in closest.lacking(layout):
        tried = "".join(
            f" It has no column {quote(header)}.{suggestion(header, headers)}"
            for role, header in request.offered_columns
            if role in group
        )

        roles = group if len(group) < 4 and group != layout.wants else group[:1]
        problems.append(
            Problem(
                "missing_column",
                f"the {layout.name} needs a column for {_either(group)}.{tried}",
                "Name it:{choices}",
                at=where,
                setting="columns",
                choices=[{role: Blank("HEADER")} for role in roles],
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

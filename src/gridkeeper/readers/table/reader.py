"""Read one table: find it, parse each role's column, and list the cells at fault."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.source import Source
from gridkeeper.problems import Place, Problem, placed
from gridkeeper.progress import begin_stage
from gridkeeper.readers.gis.files import GisFiles
from gridkeeper.readers.table.faults import EXPECTED, spill_faults, validated
from gridkeeper.readers.table.grouping import Filling
from gridkeeper.readers.table.header_rows import holds_figures
from gridkeeper.readers.table.header_units import scale_above
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.locating import Location, best_header
from gridkeeper.readers.table.match import Match
from gridkeeper.readers.table.non_data_rows import find_non_data_rows
from gridkeeper.readers.table.opening import (
    Content,
    TableInput,
    content_of,
    fingerprint,
    path_of,
    sheets_of,
)
from gridkeeper.readers.table.parsing import Parsed, parse
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.sheet import Sheet
from gridkeeper.readers.table.sheet_choice import sheet_requests, which_sheet
from gridkeeper.readers.table.vocabulary import unit_in
from gridkeeper.settings.base import DateOrder
from gridkeeper.wording import count, listing, quote

SERIES = "series "
"""It begins the role of each column that is one of a layout's `series`."""


class NoRowsError(InputError):
    """A table has a header but no rows. That is not a fault if the table is optional."""


@dataclass(frozen=True)
class Table:
    values: pl.DataFrame
    """`row`, as a spreadsheet numbers it, and a typed column for each role that was found.

    A timestamp comes with `<role>_offset_min`. Numbers are in the role's own unit.
    """
    faults: pl.DataFrame
    """The cells that could not be read, which are null in `values`."""
    source: Source
    warnings: tuple[Problem, ...]
    location: Location
    currency_signs: frozenset[str]
    """The currency signs that were found in its cells of money."""
    date_order: DateOrder | None
    """The order that its dates showed, if they did."""

    @property
    def matches(self) -> dict[str, Match]:
        return self.location.matching.matches

    @property
    def unused(self) -> dict[int, str]:
        """The header of each column that fills no role, by its position."""
        taken = self.location.matching.taken
        return {
            at: name for at, name in enumerate(self.location.headers) if name and at not in taken
        }

    @property
    def unused_headers(self) -> tuple[str, ...]:
        return tuple(self.unused.values())

    @property
    def unitless(self) -> dict[str, Problem]:
        """For each role whose numbers have no unit, and are therefore NaN, what to ask the user."""
        return {
            role: _ask_for_unit(match, self.source.place)
            for role, match in self.matches.items()
            if match.column.unit_required and self.values[role].is_nan().any()
        }

    @property
    def units_needed(self) -> list[Problem]:
        """The questions of `unitless` that no other column makes needless."""
        return [
            question
            for role, question in self.unitless.items()
            if self.matches[role].column.replaced_by not in self.matches
        ]

    def warning(self, *warnings: Problem) -> "Table":
        return replace(self, warnings=(*self.warnings, *warnings))

    def noting(self, note: str) -> "Table":
        return replace(self, source=replace(self.source, notes=(*self.source.notes, note)))


def read_table(
    table: TableInput, layout: Layout, request: Request, sheets: list[Sheet] | None = None
) -> Table:
    """Read a table that stands on one sheet. `sheets` spares opening a workbook again."""
    begin_stage(f"Reading {request.name}")
    content = content_of(table)
    sheets = sheets or sheets_of(content, request.name, request.options.encoding)
    requests = sheet_requests(sheets, layout, request)
    if requests[1:]:
        raise which_sheet(requests, layout, could_stack=False)
    return read_part(content, layout, requests[0])


def read_sheets(table: TableInput, layout: Layout, request: Request) -> list[Table]:
    """Read each sheet that holds such a table, and keep them apart."""
    begin_stage(f"Reading {request.name}")
    content = content_of(table)
    sheets = sheets_of(content, request.name, request.options.encoding)
    return [read_part(content, layout, one) for one in sheet_requests(sheets, layout, request)]


def read_part(content: Content, layout: Layout, request: Request) -> Table:
    """Read the sheet that `sheet_requests` chose."""
    assert request.part is not None
    part, sheet = request.part, request.part.sheet
    location, where = best_header(sheet, layout, request), Place(request.name, sheet.name)
    if location.matching.problems:
        raise InputError(*(placed(problem, where) for problem in location.matching.problems))
    roles = location.matching.matches
    location = _with_series(location, layout)
    matches = location.matching.matches

    with ThreadPoolExecutor(1) as background:
        digest = background.submit(fingerprint, content)
        cells, spilled = _load(location)
        grid = _data_rows(cells, location, layout, request)
        parsed = parse(grid.cells, location, where, request)
    rows = pl.int_range(
        location.skip + 1, location.skip + 1 + cells.height, dtype=pl.UInt32, eager=True
    )
    values, faults, unclear = _judged(parsed, matches, rows, where)

    is_data = ~pl.col("row").is_in(rows.gather(grid.non_data).implode())
    frame = pl.DataFrame({"row": rows, **values})
    source = Source(
        name=request.name,
        path=path_of(content),
        sha256=digest.result(),
        sheet=sheet.name,
        header_row=location.header_row,
        columns={role: match.header for role, match in roles.items()},
        guessed=tuple(role for role, match in matches.items() if match.guessed),
        notes=(*sheet.notes, *part.notes, *_choices(location), *parsed.notes, *grid.notes),
        options=request.options.updated(_applied(location, layout, request)),
        padded=parsed.padded,
        parts=content.parts if isinstance(content, GisFiles) else (),
    )
    unscaled = scale_above(sheet.head[: location.skip], matches.values(), where)
    borrowed = [_borrowed(role, header, where) for role, header in part.borrowed]
    return Table(
        values=frame.filter(is_data) if len(grid.non_data) else frame,
        faults=pl.concat([spill_faults(spilled, rows), *faults])
        .filter(is_data)
        .sort("row", maintain_order=True),
        source=source,
        warnings=(*sheet.warnings, *part.warnings, *borrowed, *grid.warnings, *unclear, *unscaled),
        location=location,
        currency_signs=_currency_signs(parsed, matches),
        date_order=parsed.date_order,
    )


def _with_series(location: Location, layout: Layout) -> Location:
    """Give a role of its own to each other column that holds figures."""
    if not layout.series:
        return location
    matching, below, series = location.matching, location.sheet.head[location.skip :], {}
    for at, header in enumerate(location.headers):
        cells = [row[at] for row in below if at < len(row)]
        if header and at not in matching.taken and holds_figures(cells):
            column = replace(layout.series, role=f"{SERIES}{at}")
            series[column.role] = Match(column, (at,), header, unit_in(header, column))
    return replace(location, matching=replace(matching, matches=matching.matches | series))


def _data_rows(
    cells: pl.DataFrame, location: Location, layout: Layout, request: Request
) -> Filling:
    """Find the rows that are not data, and fill the cells whose value stands on a row above."""
    matches, merges = location.matching.matches, location.sheet.markup.merges
    where = Place(request.name, location.sheet.name)
    if location.sheet.is_plain:
        return Filling(cells, pl.Series(dtype=pl.UInt32), where, [])
    anchor = next(matches[role] for role in layout.needs[0] if role in matches)
    identity = [matches[role] for role in layout.identity if role in matches]
    non_data, notes = find_non_data_rows(cells, anchor, identity, location, where)
    if len(non_data) == cells.height:
        raise NoRowsError(
            Problem("no_rows", "has a header but no rows. Export it again.", about=where)
        )
    grid = Filling(cells, non_data, where, notes)
    grid.spread_merges(matches.values(), merges, location.skip)

    def is_in_time_order() -> bool:
        try:
            starts = (
                parse(grid.cells, location, where, request).values[anchor.column.role].drop_nulls()
            )
        except InputError:
            return False
        return starts.is_sorted() or starts.is_sorted(descending=True)

    wanted = request.options.fill_down
    grid.fill_groups(
        [*matches.values()], anchor, None if wanted is None else wanted == "yes", is_in_time_order
    )
    return grid


def _judged(
    parsed: Parsed, matches: dict[str, Match], rows: pl.Series, where: Place
) -> tuple[dict[str, pl.Series], list[pl.DataFrame], list[Problem]]:
    """The values without the impossible ones, the cells at fault, and warnings of unclear flags."""
    values, faults, warnings = dict(parsed.values), [], []
    for role, match in matches.items():
        if match.column.kind not in EXPECTED:
            continue
        values[role], found = validated(values[role], parsed.cells[role], match, rows)
        if match.column.otherwise and match.guessed and found.height:
            text = (
                f"{quote(match.header)} was taken for {role}, but does not tell for "
                f"{count(found.height, 'row')} ({listing(found['value'].unique().sort(), 3)}). "
                f"{match.column.otherwise}"
            )
            remedy = f"To ignore the column, give {{columns.{role}}}."
            warnings.append(Problem("unclear_flags", text, remedy, at=where, column=match.header))
        else:
            faults.append(found)
    return values, faults, warnings


def _currency_signs(parsed: Parsed, matches: dict[str, Match]) -> frozenset[str]:
    return frozenset(
        sign
        for role, cells in parsed.cells.items()
        if matches[role].column.money and cells.dtype == pl.String
        for sign in cells.str.extract(r"\p{Sc}", 0).drop_nulls().unique()
    )


def _borrowed(role: str, header: str, where: Place) -> Problem:
    text = f"{quote(header)} was taken for {role}, since other sheets have that in its place."
    return Problem("renamed_column", text, at=where, column=header)


def _load(location: Location) -> tuple[pl.DataFrame, pl.Series | None]:
    """The columns that fill roles, and for delimited text whatever lies past the last header."""
    first = next(index for index, header in enumerate(location.headers) if header)
    matches = location.matching.matches.values()
    measured = {
        i
        for match in matches
        if match.column.kind not in ("label", "flag")
        for i in match.positions
    }
    labels = {index for match in matches for index in match.positions} - measured
    used = sorted({first, *measured, *labels})  # a total row has its label in the first column
    if not location.sheet.separator:
        return location.sheet.load(used, location.skip, labels), None
    beyond = len(location.headers)
    cells = location.sheet.load([*used, beyond], location.skip, labels)
    return cells.drop(str(beyond)), cells[str(beyond)]


def _choices(location: Location) -> list[str]:
    first, last = location.skip + 1 - location.header_height, location.skip
    notes = [f"The header takes rows {first} to {last}."] * (first < last)
    for role, match in location.matching.matches.items():
        if match.named_as and match.instruction:
            notes.append(f"A date needs its time, so {role} is {quote(match.header)}.")
        if match.unit and match.unit.factor != 1:
            notes.append(f"{quote(match.header)} is in {match.unit.name}.")
        if match.passed_over:
            others = listing(match.passed_over)
            notes.append(f"For {role}, {quote(match.header)} was preferred to {others}.")
    return notes


def _applied(location: Location, layout: Layout, request: Request) -> dict[str, object]:
    switched_off = dict.fromkeys(request.switched_off(layout), "")
    matches = location.matching.matches.values()
    return {
        "sheet": location.sheet.name if request.part and request.part.is_named else None,
        "columns": switched_off
        | {m.instruction: m.named_as or m.header for m in matches if m.instruction},
    }


def _ask_for_unit(match: Match, where: Place) -> Problem:
    return Problem(
        "missing_unit",
        f"column {quote(match.header)} does not say its unit.",
        "Choose one:{choices}",
        at=where,
        column=match.header,
        setting="columns",
        choices=[{unit.role: match.header} for unit in match.column.units],
    )

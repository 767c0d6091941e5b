"""Read one table: find it, parse each role's column, and list the cells at fault."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.source import Source
from gridkeeper.model.text import words
from gridkeeper.problems import Place, Problem, and_more, placed
from gridkeeper.progress import begin_stage
from gridkeeper.readers.table import text
from gridkeeper.readers.table.durations import join_duration
from gridkeeper.readers.table.headers import Match
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.locating import Location, fitting_named_sheets, locate
from gridkeeper.readers.table.non_data_rows import find_non_data_rows
from gridkeeper.readers.table.numbers import parse_numbers
from gridkeeper.readers.table.opening import TableInput, content_of, fingerprint, sheets_of
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.sheet import Sheet
from gridkeeper.readers.table.timestamps import (
    join_date_and_time,
    parse_timestamps,
    with_colons,
    with_middles,
)
from gridkeeper.wording import count, listing, quote

FAULT_SCHEMA = {
    "row": pl.UInt32,
    "column": pl.String,
    "value": pl.String,
    "reason": pl.String,
    "code": pl.String,
}
_LARGEST = 1e12
_NO_VALUE = (*text.MISSING, "na", "n.a.", "none", "unknown", "tbd", "open", "ongoing", "active")
_EXPECTED = {
    "timestamp": "not a date and time; write it as 2024-01-31 14:05",
    "count": "not a whole number of zero or more",
    "number": "not a number of zero or more",
    "duration": "not a duration of zero or more; write a number or h:mm",
    "flag": "not a yes or a no",
}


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
    unitless: dict[str, Problem]
    """For each role whose numbers have no unit, and are therefore NaN, what to tell the user."""
    matches: dict[str, Match]
    unused_headers: tuple[str, ...]
    currency_signs: frozenset[str]
    """The currency signs that were found in its cells of money."""

    @property
    def units_needed(self) -> list[Problem]:
        """The questions of `unitless` that no other column makes needless."""
        return [
            question
            for role, question in self.unitless.items()
            if self.matches[role].column.replaced_by not in self.matches
        ]


def read_table(
    table: TableInput, layout: Layout, request: Request, sheets: list[Sheet] | None = None
) -> Table:
    """`sheets` spares opening a workbook again for each of its tables."""
    begin_stage(f"Reading {request.name}")
    content = content_of(table)
    sheets = sheets or sheets_of(content, request.name, request.options.encoding)
    location = locate(sheets, layout, request)
    where = Place(request.name, location.sheet.name)
    matches = location.matching.matches

    with ThreadPoolExecutor(1) as background:
        digest = background.submit(fingerprint, content)
        cells, spilled = _load(location)
        anchor = next(matches[role] for role in layout.needs[0] if role in matches)
        identity = [matches[role] for role in layout.identity if role in matches]
        non_data, notes = find_non_data_rows(cells, anchor, identity, location.skip)
        if len(non_data) == cells.height:
            raise NoRowsError(
                Problem("no_rows", "has a header but no rows. Export it again.", about=where)
            )
        raw = {role: _raw(cells, match) for role, match in matches.items()}
        values, parsing_notes = _parse(raw, location, where, request)

    rows = pl.int_range(
        location.skip + 1, location.skip + 1 + cells.height, dtype=pl.UInt32, eager=True
    )
    faults, warnings = [_spill_faults(spilled, rows)], list(location.sheet.warnings)
    for role, match in matches.items():
        if match.column.kind in _EXPECTED:
            values[role], found = _validated(values[role], raw[role][0], match, rows)
            if match.column.otherwise and match.guessed and found.height:
                warnings.append(
                    Problem(
                        "unclear_flags",
                        f"{quote(match.header)} was taken for {role}, but does not tell for "
                        f"{count(found.height, 'row')} "
                        f"({listing(found['value'].unique().sort(), 3)}). {match.column.otherwise}",
                        f"To ignore the column, give {{columns.{role}}}.",
                        at=where,
                        column=match.header,
                    )
                )
            else:
                faults.append(found)
    signs = frozenset(
        sign
        for role, match in matches.items()
        if match.column.money and raw[role][0].dtype == pl.String
        for sign in raw[role][0].str.extract(r"\p{Sc}", 0).drop_nulls().unique()
    )
    del cells, raw  # the text is the bulk of a long log's memory

    is_data = ~pl.col("row").is_in(rows.gather(non_data).implode())
    frame = pl.DataFrame({"row": rows, **values})
    frame = frame.filter(is_data) if len(non_data) else frame
    source = Source(
        name=request.name,
        path=content if isinstance(content, Path) else None,
        sha256=digest.result(),
        sheet=location.sheet.name,
        header_row=location.header_row,
        columns={role: match.header for role, match in matches.items()},
        guessed=tuple(role for role, match in matches.items() if match.guessed),
        notes=(*location.sheet.notes, *location.notes, *_choices(matches), *parsing_notes, *notes),
        options=request.options.updated(_applied(location, layout, request)),
    )
    unitless = {
        role: _ask_for_unit(match, where)
        for role, match in matches.items()
        if match.column.unit_required and frame[role].is_nan().any()
    }
    all_faults = pl.concat(faults).filter(is_data).sort("row", maintain_order=True)
    used = {position for match in matches.values() for position in match.positions}
    unused = tuple(name for i, name in enumerate(location.headers) if name and i not in used)
    return Table(frame, all_faults, source, tuple(warnings), unitless, matches, unused, signs)


def one_for_each_sheet(table: TableInput, layout: Layout, request: Request) -> list[Request]:
    """Split a request that names several sheets which all hold this kind of table."""
    if len(request.offered_sheets) < 2:
        return [request]
    sheets = sheets_of(content_of(table), request.name, request.options.encoding)
    names = fitting_named_sheets(sheets, layout, request)
    return [replace(request, offered_sheets=(name,)) for name in names] or [request]


def describe_faults(
    faults: pl.DataFrame, source: Source, limit: int = 20, remedies: Iterable[Problem] = ()
) -> list[Problem]:
    """A problem for each of the first faults. `remedies` are those reasons that name a setting."""
    by_reason, problems = {str(one): one for one in remedies}, []
    for row, column, value, reason, code in (
        faults.select(list(FAULT_SCHEMA)).head(limit).iter_rows()
    ):
        sentence = reason if reason.endswith(("?", ".")) else f"{reason}."
        problem = by_reason.get(reason) or Problem(code, sentence)
        problems.append(placed(problem, Place(source.name, source.sheet, row, column), value))
    return problems + and_more(faults.height - limit)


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


def _raw(cells: pl.DataFrame, match: Match) -> list[pl.Series]:
    parts = [cells[str(position)] for position in match.positions]
    if match.part_units:
        return [join_duration(parts, match.part_units)]
    if match.column.coarse and not parts[1:]:
        return [with_middles(parts[0])]
    if match.column.kind == "timestamp":
        return [join_date_and_time(parts) if parts[1:] else with_colons(parts[0])]
    return parts


def _parse(
    raw: dict[str, list[pl.Series]], location: Location, where: Place, request: Request
) -> tuple[dict[str, pl.Series], list[str]]:
    matches = location.matching.matches

    def of_kind(*kinds: str) -> list[str]:
        return [role for role, match in matches.items() if match.column.kind in kinds]

    values = {role: text.parse_labels(raw[role]) for role in of_kind("label")}
    values |= {role: text.parse_references(raw[role]) for role in of_kind("reference")}
    for role in of_kind("flag"):
        values[role] = text.parse_flags(raw[role][0], matches[role].column.flags)

    notes: list[str] = []
    problems: list[Problem] = []
    try:
        dates = {role: raw[role][0] for role in of_kind("timestamp")}
        moments, notes = parse_timestamps(dates, where, request)
        for role, parsed in moments.items():
            in_utc = "utc" in words(matches[role].header)
            values[role] = parsed.clock
            values[f"{role}_offset_min"] = (
                parsed.offset_min.fill_null(0) if in_utc else parsed.offset_min
            )
    except InputError as error:
        problems += error.problems
    try:
        numeric = {
            role: (matches[role], raw[role][0]) for role in of_kind("count", "number", "duration")
        }
        numbers, number_notes = parse_numbers(numeric, location.sheet, where, request)
    except InputError as error:
        raise InputError(*problems, *error.problems) from None
    if problems:
        raise InputError(*problems)
    return values | numbers, notes + number_notes


def _validated(
    values: pl.Series, cells: pl.Series, match: Match, rows: pl.Series
) -> tuple[pl.Series, pl.DataFrame]:
    """Null the impossible values, and list every cell that holds something yet gave no value."""
    if values.dtype == pl.Float64:
        value = pl.col(values.name)
        possible = (
            value.is_between(-_LARGEST if match.column.signed else 0.0, _LARGEST) | value.is_nan()
        )
        if match.column.kind == "count":
            possible &= value == value.floor()
        values = values.to_frame().select(pl.when(possible).then(value)).to_series()
    unread = (values.is_null() & cells.is_not_null()).arg_true()
    faults = pl.DataFrame(
        {"row": rows.gather(unread), "value": cells.gather(unread).cast(pl.String)}
    )
    faults = faults.filter(~pl.col("value").str.strip_chars().str.to_lowercase().is_in(_NO_VALUE))
    reason = "not a number" if match.column.signed else _EXPECTED[match.column.kind]
    return values, faults.select(
        "row",
        column=pl.lit(match.header),
        value="value",
        reason=pl.lit(reason),
        code=pl.lit("unreadable_value"),
    )


def _spill_faults(spilled: pl.Series | None, rows: pl.Series) -> pl.DataFrame:
    if spilled is None or spilled.null_count() == len(spilled):
        return pl.DataFrame(schema=FAULT_SCHEMA)
    reason = "more fields than the header has; put quotes round any text that holds the separator"
    return (
        pl.DataFrame({"row": rows, "value": spilled})
        .filter(pl.col("value").str.strip_chars() != "")
        .select(
            "row",
            column=pl.lit(None, pl.String),
            value="value",
            reason=pl.lit(reason),
            code=pl.lit("extra_fields"),
        )
    )


def _choices(matches: dict[str, Match]) -> list[str]:
    notes = []
    for role, match in matches.items():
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
        "sheet": location.sheet.name if location.sheet_named else None,
        "columns": switched_off | {m.instruction: m.header for m in matches if m.instruction},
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

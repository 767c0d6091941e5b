"""How a table would be read, found without running a study."""

from dataclasses import dataclass
from typing import Unpack

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.readers.outages.customers import ask_for_customers
from gridkeeper.readers.outages.layouts import OUTAGE_LOG
from gridkeeper.readers.outages.rows import interpret, misfit
from gridkeeper.readers.table.faults import describe_faults
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.locating import Location
from gridkeeper.readers.table.opening import Content, TableInput, content_of, files_of, sheets_of
from gridkeeper.readers.table.parts import read_parts
from gridkeeper.readers.table.reader import Table
from gridkeeper.readers.table.recognition import candidates
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.sheet import Sheet
from gridkeeper.studies.common.arguments import Reading, instructions_from
from gridkeeper.studies.registry import studies
from gridkeeper.wording import count, quote, suggestion

FIRST_ROWS = 10


@dataclass(frozen=True, repr=False)
class Preview:
    """What the table reader makes of one table.

    Attributes:
        name: The file's name.
        kind: The kind of table that it was read as, such as "outage-log". None if it is like none.
        fitting_kinds: Every kind whose required columns it has, the best first.
        sheets: All the sheets of a workbook.
        sheet: The sheet that was read. Of several, the first. While that is an open question, the
            likeliest.
        header_row: The row of column names, counted from 1.
        rows: The first rows below it, as text under the file's own headers.
        row_count: The number of rows of data, or None while a question stops the reading.
        roles: The header that fills each role, or the several that are joined to fill it.
        guessed: The roles that were recognised from a header other than their own name.
        notes: What else was worked out, such as the encoding, the units and the order of dates.
        warnings: Cells that cannot be read, and other doubts.
        questions: What must be settled before a study can read it. Each names the `setting` that
            answers it, and often the `choices`. An answer may uncover a further question.
    """

    name: str
    kind: str | None
    fitting_kinds: tuple[str, ...]
    sheets: tuple[str, ...]
    sheet: str | None
    header_row: int
    rows: pl.DataFrame
    row_count: int | None
    roles: dict[str, tuple[str, ...]]
    guessed: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[Problem, ...]
    questions: tuple[Problem, ...]

    def __repr__(self) -> str:
        roles = ", ".join(f"{role} = {'+'.join(headers)}" for role, headers in self.roles.items())
        return (
            f"Preview({self.name} as {self.kind}: {roles}; "
            f"{count(len(self.questions), 'question')})"
        )


def table_kinds() -> dict[str, Layout]:
    """Every kind of table that some study reads."""
    by_input = (layouts for study in studies().values() for layouts in study.layouts.values())
    kinds: dict[str, Layout] = {}
    for layout in (layout for layouts in by_input for layout in layouts):
        # One study may read more of a table's columns than another.
        kinds[layout.kind] = max(
            kinds.get(layout.kind, layout), layout, key=lambda one: len(one.columns)
        )
    return kinds


def preview(table: TableInput, kind: str | None = None, **reading: Unpack[Reading]) -> Preview:
    """Show how a table would be read, without running a study.

    Args:
        table: The path of a CSV, Excel, ODS or Parquet file, or a data frame.
        kind: The kind of table that it is, such as "outage-log" or "sections". By default, the
            one that fits its headers best.
        **reading: `columns`, `sheet`, `date_order`, `decimal`, `timezone`, `encoding` or
            `fill_down`, as a study takes them.

    Returns:
        Its sheets, header row and first rows, the role of each column, and any open questions.
        Checks of one row against another, or against other tables, are left to the study.

    Raises:
        InputError: If the file cannot be opened at all, or `kind` is not known.
    """
    kinds = table_kinds()
    if kind is not None and kind not in kinds:
        text = (
            f"There is no kind of table called {quote(kind)}.{suggestion(kind, kinds)} The kinds "
            f"are {', '.join(kinds)}."
        )
        raise InputError(Problem("unknown_kind", text, value=kind, setting="kind", choices=kinds))
    instructions = instructions_from(reading, [kinds[kind]] if kind else [*kinds.values()])
    table = files[0] if (files := files_of(table)) and not files[1:] else table
    (request,) = instructions.requests([table], ["table"])
    content = content_of(table)
    sheets, questions = _opened(content, request)

    ranked = candidates(sheets, kinds.values(), request)
    chosen = next(one for one in ranked if kind in (None, one.layout.kind))
    layout, location = chosen.layout, chosen.location
    read, warnings = list[Table](), list[Problem]()
    is_known = bool(kind) or chosen.is_plausible
    if not is_known:
        text = "has the columns of no kind of table that Gridkeeper reads."
        remedy = f"To see what it lacks, give {{kind}}: one of {', '.join(kinds)}."
        questions.append(
            Problem("unrecognised_table", text, remedy, about=request.name, choices=kinds)
        )
    elif not questions:
        try:
            checks = misfit if layout is OUTAGE_LOG else None
            read = read_parts([(table, request)], layout, checks).checked()
            location = read[0].location
            instructions.check_followed([one.source for one in read])
            for one in read:
                if one.units_needed:
                    raise InputError(*one.units_needed)
                warnings += _doubts(one, layout)
        except InputError as error:
            questions += error.problems

    first_rows = _first_rows(location)
    matches = location.matching.matches if is_known else {}
    return Preview(
        name=request.name,
        kind=layout.kind if is_known else None,
        fitting_kinds=tuple(one.layout.kind for one in ranked if one.fits and one.is_plausible),
        sheets=tuple(sheet.name for sheet in sheets if sheet.name),
        sheet=location.sheet.name,
        header_row=location.header_row,
        rows=first_rows,
        row_count=sum(one.values.height for one in read) if read else None,
        roles={
            role: tuple(first_rows.columns[at] for at in match.positions)
            for role, match in matches.items()
        },
        guessed=tuple(role for role, match in matches.items() if match.guessed),
        notes=read[0].source.notes if read else location.sheet.notes,
        warnings=tuple(warnings),
        questions=tuple(questions),
    )


def _doubts(table: Table, layout: Layout) -> list[Problem]:
    """A log's rows must also make outages, and a log in which none can raises an error."""
    if layout is OUTAGE_LOG:
        ask_for_customers(table, is_required=False)
        export = interpret(table)
        return [*export.warnings, *describe_faults(export.unusable, table.source)]
    return [*table.warnings, *describe_faults(table.faults, table.source)]


def _opened(content: Content, request: Request) -> tuple[list[Sheet], list[Problem]]:
    """A file whose encoding is unclear is shown as Latin-1, which can read any bytes."""
    try:
        return sheets_of(content, request.name, request.options.encoding), []
    except InputError as error:
        (problem, *_) = error.problems
        if problem.code != "ambiguous_encoding":
            raise
        return sheets_of(content, request.name, "latin-1"), [problem]


def _first_rows(location: Location) -> pl.DataFrame:
    """A frame needs distinct names, so a blank or repeated header takes its column's number."""
    head = location.sheet.head[location.skip : location.skip + FIRST_ROWS]
    columns: dict[str, list[str | None]] = {}
    for at, header in enumerate(location.headers):
        name = header
        while not name or name in columns:
            name = f"{name} (column {at + 1})".strip()
        columns[name] = [(row[at] or None) if at < len(row) else None for row in head]
    return pl.DataFrame(columns, dict.fromkeys(columns, pl.String))

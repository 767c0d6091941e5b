"""How a table would be read, found without running a study."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Unpack

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.outage_log import OutageLog
from gridkeeper.problems import Place, Problem, placed
from gridkeeper.readers.outages.customers import ask_for_customers
from gridkeeper.readers.outages.layouts import OUTAGE_LOG
from gridkeeper.readers.outages.log import log_of
from gridkeeper.readers.outages.rows import interpret, misfit
from gridkeeper.readers.table.beginnings import beginning_of
from gridkeeper.readers.table.faults import describe_faults
from gridkeeper.readers.table.instructions import Instructions
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.locating import Location
from gridkeeper.readers.table.opening import Content, TableInput, content_of, files_of, sheets_of
from gridkeeper.readers.table.parts import read_parts
from gridkeeper.readers.table.reader import Table
from gridkeeper.readers.table.recognition import candidates
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.sheet import Sheet
from gridkeeper.readers.table.totals import Totals, totals_of
from gridkeeper.studies.common.arguments import Reading, instructions_from
from gridkeeper.studies.registry import studies
from gridkeeper.wording import count, quote, suggestion

FIRST_ROWS = 10
_UNUSABLE = pl.Schema({"sheet": str, "row": int, "column": str, "value": str, "reason": str})
CAUSE_LABELS = pl.Schema({"label": str, "rows": int, "customer_minutes": float})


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
        totals: Figures to compare with your own, such as `total_customers` and `first_start`. For
            a log, they are of the rows that a study would use.
        unusable: Each `row` that a study would set aside or refuse, with its `sheet`, `column`,
            `value` and `reason`.
        cause_labels: Each `label` in a log's column of causes, with its `rows` and
            `customer_minutes`.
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
    totals: Totals
    unusable: pl.DataFrame
    cause_labels: pl.DataFrame

    def __repr__(self) -> str:
        roles = ", ".join(f"{role} = {'+'.join(headers)}" for role, headers in self.roles.items())
        return (
            f"Preview({self.name} as {self.kind}: {roles}; "
            f"{count(len(self.questions), 'question')})"
        )


@cache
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


def preview(
    table: TableInput, kind: str | None = None, *, quick: bool = False, **reading: Unpack[Reading]
) -> Preview:
    """Show how a table would be read, without running a study.

    Args:
        table: The path of a CSV, Excel, ODS or Parquet file, or a data frame.
        kind: The kind of table that it is, such as "outage-log" or "sections". By default, the
            one that fits its headers best.
        quick: Look only at the start of the file, which takes no longer for a long one. That gives
            the columns and their roles, but no totals, and only the questions about its headers.
        **reading: `columns`, `sheet`, `date_order`, `decimal`, `timezone`, `encoding` or
            `fill_down`, as a study takes them.

    Returns:
        Its sheets, header row and first rows, the role of each column, and any open questions.
        Checks against other tables are left to the study.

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
    return previewed(table, kind, instructions, quick)


def previewed(table: TableInput, kind: str | None, asked: Instructions, quick: bool) -> Preview:
    (request,) = asked.requests([table], ["table"])
    outline = _outline(beginning_of(content_of(table)), request, kind)
    if quick or not outline.kind or any(one.setting == "encoding" for one in outline.questions):
        return outline
    try:
        return _read_whole(outline, table, request, table_kinds()[outline.kind], asked)
    except InputError as error:
        return replace(outline, questions=error.problems)


def _outline(content: Content, request: Request, kind: str | None) -> Preview:
    kinds = table_kinds()
    sheets, questions = _opened(content, request)
    ranked = candidates(sheets, kinds.values(), request)
    chosen = next(one for one in ranked if kind in (None, one.layout.kind))
    location, is_known = chosen.location, bool(kind) or chosen.is_plausible
    if is_known:
        where = Place(request.name, location.sheet.name)
        questions += (placed(one, where) for one in location.matching.problems)
    else:
        text = "has the columns of no kind of table that Gridkeeper reads."
        remedy = f"To see what it lacks, give {{kind}}: one of {', '.join(kinds)}."
        questions.append(
            Problem("unrecognised_table", text, remedy, about=request.name, choices=kinds)
        )
    return Preview(
        name=request.name,
        kind=chosen.layout.kind if is_known else None,
        fitting_kinds=tuple(one.layout.kind for one in ranked if one.fits and one.is_plausible),
        sheets=tuple(sheet.name for sheet in sheets if sheet.name),
        **_columns_at(location, is_known),
        row_count=None,
        notes=location.sheet.notes,
        warnings=(),
        questions=tuple(questions),
        totals={},
        unusable=_UNUSABLE.to_frame(),
        cause_labels=CAUSE_LABELS.to_frame(),
    )


def _columns_at(location: Location, has_roles: bool = True) -> dict[str, Any]:
    rows, matches = _first_rows(location), location.matching.matches if has_roles else {}
    return {
        "sheet": location.sheet.name,
        "header_row": location.header_row,
        "rows": rows,
        "roles": {
            role: tuple(rows.columns[at] for at in match.positions)
            for role, match in matches.items()
        },
        "guessed": tuple(role for role, match in matches.items() if match.guessed),
    }


def _read_whole(
    outline: Preview, table: TableInput, request: Request, layout: Layout, asked: Instructions
) -> Preview:
    parts = read_parts([(table, request)], layout, misfit if layout is OUTAGE_LOG else None)
    read = parts.checked()
    asked.check_followed([one.source for one in read])
    whole = replace(
        outline,
        **_columns_at(read[0].location),
        row_count=sum(one.values.height for one in read),
        notes=read[0].source.notes,
        questions=(),
    )
    try:
        if questions := [question for one in read for question in one.units_needed]:
            raise InputError(*dict.fromkeys(questions))
        whole = replace(
            whole, warnings=tuple(one for part in read for one in _doubts(part, layout))
        )
        return _with_log(whole, log_of(parts, 1)) if layout is OUTAGE_LOG else _with(whole, read)
    except InputError as error:
        return replace(whole, row_count=None, questions=error.problems)


def _with(preview: Preview, read: list[Table]) -> Preview:
    rows = pl.concat((one.values for one in read), how="diagonal_relaxed")
    faults = pl.concat(
        one.faults.with_columns(sheet=pl.lit(one.source.sheet, pl.String)) for one in read
    )
    return replace(
        preview,
        totals=totals_of(rows, (match.column for match in read[0].matches.values())),
        unusable=faults.select(*_UNUSABLE).cast(_UNUSABLE),
    )


def _with_log(preview: Preview, log: OutageLog) -> Preview:
    labels = log.rows.group_by(label="cause").agg(pl.col("customer_minutes").sum(), rows=pl.len())
    labels = labels.select(*CAUSE_LABELS).cast(CAUSE_LABELS).drop_nulls("label")
    return replace(
        preview,
        totals=totals_of(log.rows, OUTAGE_LOG.columns),
        unusable=log.set_aside.select(*_UNUSABLE).cast(_UNUSABLE),
        cause_labels=labels.sort("customer_minutes", "label", descending=[True, False]),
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

"""A small table, typed or pasted into a grid."""

import re
from collections.abc import Mapping

from flask import Blueprint, abort, jsonify, render_template, request
from werkzeug import Response

from gridkeeper.app.context import go_to, inventory, is_saving_as_typed, project
from gridkeeper.app.forms.building import decimal_mark
from gridkeeper.app.forms.entries import Entry, in_doubt, number_in
from gridkeeper.app.forms.fields import GridColumn, rows_in
from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.project.documents import version_of
from gridkeeper.project.inventory import InputFile, Inventory
from gridkeeper.project.labels import label_of
from gridkeeper.project.study_files import bring_up_to_date
from gridkeeper.project.typed_tables import MAX_ROWS, as_text, free_name, rows_of, save_rows
from gridkeeper.studies.preview import table_kinds

pages = Blueprint("tables", __name__, url_prefix="/table")


@pages.post("/new")
def new() -> Response:
    layout = table_kinds().get(request.form["new_kind"]) or abort(404)
    headers = [one.role for one in layout.columns if one.role != "placeholders"]
    name = create(layout.kind, [headers])
    return go_to("tables.edit", name=name, back=request.args.get("back"))


def create(kind: str, rows: list[list[str]]) -> str:
    save_rows(project(), name := free_name(project(), kind), rows, "")
    now = Inventory(project())
    with now.answering(now.file(name)) as answers:
        answers |= {"kind": kind, "header_row": 1}
    bring_up_to_date(project(), new=[name])
    return name


@pages.get("")
def edit() -> str:
    file = inventory().file(request.args["name"])
    version, (headers, *rows) = version_of(file.path), _rows(file)
    columns = _columns(file, headers)
    shown = [[*map(_shown, columns, row)] for row in rows]
    return render_template("table.html", file=file, columns=columns, rows=shown, version=version)


@pages.post("")
def save() -> Response:
    file = inventory().file(request.args["name"])
    headers, *before = _rows(file)
    columns, rows = _columns(file, headers), rows_in(request.form, "cells", len(headers))
    if len(rows) >= MAX_ROWS:
        text = f"A grid takes under {MAX_ROWS} rows. Add the table to the project as a file."
        raise InputError(Problem("too_many_rows", text))
    untouched = [
        {_shown(column, row[at]).strip(): row[at] for row in before}
        for at, column in enumerate(columns)
    ]
    tidied = [[*map(_stored, columns, row, untouched)] for row in rows]
    save_rows(project(), file.name, [headers, *tidied], request.form["version"])
    if is_saving_as_typed():
        return jsonify(version=version_of(file.path), problems=[])
    return go_to("files.show", name=file.name, back=request.args.get("back"))


def _rows(file: InputFile) -> list[list[str]]:
    if not (rows := rows_of(file)):
        text = "is too long or too irregular for a grid. Edit it in Excel, and add it again."
        raise InputError(Problem("too_many_rows", text, about=file.name))
    return rows


def _columns(file: InputFile, headers: list[str]) -> list[GridColumn]:
    layout, columns = table_kinds().get(file.kind or ""), []
    roles = {header: role for role, some in file.outline().roles.items() for header in some}
    for header in headers:
        known = layout.column(roles[header]) if layout and header in roles else None
        kind = float if known and known.kind in ("number", "count") else str
        label = label_of(header, with_unit=True) if known and header == known.role else header
        meaning = known.meaning if known else ""
        columns.append(GridColumn(header, label, Entry.of(kind, decimal_mark()), "", meaning))
    return columns


def _shown(column: GridColumn, cell: str) -> str:
    """The file has decimal points, whichever mark the user has."""
    is_plain = column.entry.is_number and re.fullmatch(r"-?\d*\.\d+\s*%?", cell)
    return cell.replace(".", column.entry.mark) if is_plain else cell


def _stored(column: GridColumn, cell: str, untouched: Mapping[str, str]) -> str:
    """A percent sign stays, since the column may be one of percentages or of shares."""
    if cell in untouched:
        return untouched[cell]
    if column.entry.is_number and (doubt := in_doubt(cell, column.entry.mark)):
        return doubt
    digits = cell.removesuffix("%").strip()
    is_marked = column.entry.is_number and re.search(r"[,.]", digits)
    number = number_in(digits, column.entry.mark) if is_marked else None
    return as_text(cell) if number is None else f"{number:.15g}" + "%" * cell.endswith("%")

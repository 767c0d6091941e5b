"""How one file is read: its columns at once, and then its questions, totals and unusable rows."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import polars as pl
from flask import Blueprint, abort, render_template, request, send_file
from werkzeug import Response

from gridkeeper.app.context import go_to, inventory, project
from gridkeeper.app.downloads import as_csv
from gridkeeper.app.forms.building import Builder
from gridkeeper.app.forms.fields import with_values
from gridkeeper.app.forms.layers import changed_attributes, layer_menus
from gridkeeper.app.forms.roles import changed_roles, role_menus
from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.project import transfers
from gridkeeper.project.inventory import InputFile, with_roles
from gridkeeper.project.labels import label_of
from gridkeeper.project.recognition import STUDY_FILE
from gridkeeper.project.study_files import bring_up_to_date, taken_from
from gridkeeper.project.typed_tables import is_editable
from gridkeeper.settings.base import FileOptions
from gridkeeper.studies.preview import Preview, table_kinds
from gridkeeper.studies.registry import studies

pages = Blueprint("files", __name__, url_prefix="/file")
_TOTALS = {
    "total": "{}, in all",
    "first": "{}, earliest",
    "last": "{}, latest",
    "distinct": "{} names",
}
_SAMPLE_ROWS = 5
_OF_A_ROW = ("unreadable_value", "unusable_row", "extra_fields", "more_problems")
"""These warnings are shown by remedy instead."""


@dataclass(frozen=True)
class Check:
    """What reading the whole file shows."""

    preview: Preview | None
    questions: tuple[Problem, ...]

    @staticmethod
    def of(file: InputFile) -> "Check":
        try:
            if file.kind == "gis":
                layer_menus(file)
            preview = None if file.faults or file.kind == "gis" else file.preview()
        except InputError as error:
            return Check(None, error.problems)
        return Check(preview, preview.questions if preview else file.faults)


def _file() -> InputFile:
    return inventory().file(request.values["name"])


@pages.get("")
def show() -> str:
    file = _file()
    outline = file.outline() if file.is_table and not file.faults else None
    suited = studies().values() if file.kind == STUDY_FILE else ()
    try:
        layers = layer_menus(file) if file.kind == "gis" else []
    except InputError as error:
        file, layers = replace(file, faults=error.problems), []
    return render_template(
        "file.html",
        file=file,
        layers=layers,
        outline=outline,
        menus=role_menus(file, outline) if outline else [],
        kinds=sorted(table_kinds().values(), key=lambda one: one.kind),
        fields=_reading_fields(file),
        version=file.answers_version,
        is_editable=is_editable(file),
        studies=[one for one in suited if taken_from(project(), file.name, one)],
    )


@pages.get("/status")
def status() -> str:
    return render_template("file_status.html", check=Check.of(_file()))


@pages.get("/check")
def check() -> str:
    file = _file()
    found = Check.of(file)
    preview = found.preview
    return render_template(
        "file_check.html",
        file=file,
        check=found,
        totals={_total_label(key): one for key, one in preview.totals.items()} if preview else {},
        doubts=[one for one in preview.warnings if one.code not in _OF_A_ROW] if preview else [],
        remedies=_by_remedy(preview.unusable).rows(named=True) if preview else [],
    )


@pages.post("")
def explain() -> Response:
    file, form = _file(), request.form
    with inventory().answering(file, form["version"]) as answers:
        after = with_values(answers, _reading_fields(file), form)
        if (kind := form.get("kind", file.kind) or None) != file.kind:
            after |= {"kind": kind, "columns": {}}
        elif not file.faults and (roles := changed_roles(file, file.outline(), form)):
            after["columns"] = with_roles(file, roles)
        answers.clear()
        answers |= {} if "forget" in form else after
    bring_up_to_date(project(), new=[file.name] * (kind != file.kind))
    return go_to("files.show", name=file.name)


@pages.post("/attributes")
def attributes() -> Response:
    file = _file()
    with inventory().answering(file, request.form["version"]) as answers:
        answers["columns"] = (
            {} if "forget" in request.form else changed_attributes(file, request.form)
        )
    bring_up_to_date(project())
    return go_to("files.show", name=file.name)


@pages.post("/answer")
def answer() -> Response:
    file = _file()
    record_answer(file)
    return go_to("files.show", name=file.name)


def record_answer(file: InputFile) -> None:
    setting, choice = request.form["setting"], posted_choice()
    if setting not in FileOptions.OPTIONS or (setting == "columns") != isinstance(choice, Mapping):
        abort(400)
    with inventory().answering(file, request.form.get("version")) as answers:
        answers[setting] = with_roles(file, choice) if setting == "columns" else choice
    bring_up_to_date(project())


def posted_choice() -> Any:
    try:
        return json.loads(request.form["choice"])
    except ValueError:
        abort(400)


@pages.post("/delete")
def delete() -> Response | str:
    file = _file()
    if "confirmed" not in request.form:
        return render_template("confirm.html", noun="file", name=file.name)
    transfers.remove(project(), file.name)
    bring_up_to_date(project(), gone=file.name)
    return go_to("home.start")


@pages.get("/download")
def download() -> Response:
    return send_file(_file().path, "application/octet-stream", as_attachment=True)


@pages.get("/unusable.csv")
def unusable() -> Response:
    file = _file()
    return as_csv(file.preview().unusable, f"{file.path.stem}-unusable-rows.csv")


def _reading_fields(file: InputFile) -> list[Any]:
    stated = file.options.changed()
    options = (one for name, one in FileOptions.OPTIONS.items() if name != "columns")
    return [Builder("").field(one, stated.get(one.name)) for one in options]


def _total_label(key: str) -> str:
    measure, _, role = key.partition("_")
    return _TOTALS[measure].format(label_of(role, with_unit=True))


def _by_remedy(unusable: pl.DataFrame) -> pl.DataFrame:
    """A reason may name another row, such as the one that it repeats."""
    remedy = pl.col("reason").str.replace_all(r"\brow [\d,]*\d", "another row")
    groups = unusable.group_by("column", remedy, maintain_order=True).agg(
        rows=pl.len(),
        first_rows=pl.col("row").head(_SAMPLE_ROWS),
        samples=pl.col("value").drop_nulls().unique(maintain_order=True).head(3),
    )
    return groups.sort("rows", descending=True, maintain_order=True).head(50)

"""A result's list of work, in which any item can be forced in or out for another run."""

from collections.abc import Mapping
from typing import Any

import polars as pl
from flask import Blueprint, abort, render_template, request
from werkzeug import Response
from werkzeug.datastructures import MultiDict

from gridkeeper.app.context import go_to, inventory, jobs, project
from gridkeeper.app.pages.results import finished_run
from gridkeeper.project.runs import Run
from gridkeeper.project.study_files import completed, editing, taken_from
from gridkeeper.readers.results.folder import read_result
from gridkeeper.studies.common.arguments import each
from gridkeeper.studies.declaration import FORCING
from gridkeeper.studies.work_list import work_in

pages = Blueprint("work", __name__, url_prefix="/result/work")
_PAGE_ROWS = 50


@pages.get("")
def show() -> str:
    """What has been forced so far is in the address, so that a reload or a search keeps it."""
    run, asked = finished_run(), request.args
    work, search = work_in(read_result(run.folder)), asked.get("search", "").strip()
    forced = _forced(asked) if "editing" in asked else _as_stored(_settings(run))
    shown = work.filter(pl.col("id").str.to_lowercase().str.contains(search.lower(), literal=True))
    if (only := asked.get("only")) in ("funded", "left out"):
        shown = shown.filter(selected=only == "funded")
    pages_in_all = max(-(-shown.height // _PAGE_ROWS), 1)
    page = min(max(asked.get("page", 1, int), 1), pages_in_all)
    rows = shown.slice((page - 1) * _PAGE_ROWS, _PAGE_ROWS).unique("id", maintain_order=True)
    return render_template(
        "work.html",
        run=run,
        rows=rows.rows(named=True),
        found=shown.height,
        funded=work.filter("selected"),
        forced=forced,
        elsewhere={name: key for name, key in forced.items() if name not in rows["id"]},
        page=page,
        pages=pages_in_all,
    )


@pages.post("")
def run_again() -> Response:
    """The result's own settings are used, so that only the forced work makes the difference."""
    run, forced = finished_run(), _forced(request.form)
    settings = _settings(run)
    with editing(inventory(), run.study) as current:
        # The study's own settings take these changes, and keep whatever else they force.
        before = _as_stored(settings)
        kept = {name: key for name, key in _as_stored(current).items() if name not in before}
        current |= _as_settings(kept | forced)
        for key in FORCING:
            if not current[key]:
                del current[key]
    values = completed(inventory(), run.study, settings | _as_settings(forced))
    return go_to("results.show", name=jobs().start(project(), run.study, values, follows=run.name))


def _settings(run: Run) -> dict[str, Any]:
    if not run.study.can_force_work:
        abort(404)
    return taken_from(project(), f"{run.name}/study.toml", run.study) or abort(404)


def _as_stored(values: Mapping[str, Any]) -> dict[str, str]:
    return {name: key for key in FORCING for name in each(values.get(key, ()))}


def _as_settings(forced: Mapping[str, str]) -> dict[str, list[str]]:
    return {key: [name for name, one in forced.items() if one == key] for key in FORCING}


def _forced(form: MultiDict[str, str]) -> dict[str, str]:
    """The setting that names each piece of work."""
    pairs = (choice.partition(":") for choice in form.getlist("force"))
    return {name: key for key, _, name in pairs if key in FORCING}

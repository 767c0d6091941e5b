"""Results: their list, their reports and their downloads."""

import os
from contextlib import suppress
from pathlib import PurePosixPath

from flask import Blueprint, abort, render_template, request, send_file, url_for
from werkzeug import Response

from gridkeeper.app.context import go_to, inventory, jobs, project
from gridkeeper.app.downloads import as_csv
from gridkeeper.app.guard import REPORTS
from gridkeeper.confinement import is_permitted
from gridkeeper.errors import InputError
from gridkeeper.project import transfers
from gridkeeper.project.runs import Run, delete_run, run_named, runs_in
from gridkeeper.readers.results.folder import table_in
from gridkeeper.studies.comparison import compare
from gridkeeper.studies.declaration import FORCING

pages = Blueprint("results", __name__)
_SANDBOX = (
    "sandbox allow-scripts allow-downloads allow-modals; default-src 'none'; "
    "script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:; "
    "form-action 'none'; frame-ancestors 'self'"
)
"""A report may have come from anyone, so its scripts can neither use the app nor fetch anything."""


def _asked_name() -> str:
    name = project().name_of(project().path(request.values["name"]))
    return name if name in inventory().contents.runs else abort(404)


def asked_run() -> Run:
    return run_named(project(), _asked_name())


def finished_run() -> Run:
    return run if (run := asked_run()).is_finished else abort(404)


@pages.app_template_global()
def changed_since(run: Run) -> list[str]:
    return run.changed(inventory()) if run.is_finished else []


@pages.app_template_global()
def report_address(run: Run) -> str:
    path = (PurePosixPath(run.name) / "report.html").as_posix()
    return url_for("results.report", key=request.environ["gridkeeper.report_key"], name=path)


@pages.app_template_global()
def before(run: Run) -> Run | None:
    """The result in which work was forced to make this one, or else its study's last."""
    earlier = [one for one in runs_in(inventory()) if one.is_finished and one.study == run.study]
    followed = (one for one in earlier if one.name == run.record.follows)
    older = (one for one in earlier if one.record.started < run.record.started)
    return next(followed, None) or next(older, None)


@pages.get("/results")
def every() -> str:
    runs = runs_in(inventory())
    unreadable = sorted({*inventory().contents.runs} - {one.name for one in runs})
    return render_template("results.html", runs=runs, unreadable=unreadable)


@pages.get("/result")
def show() -> str:
    job = jobs().of(asked_run())
    run = asked_run()  # read again, since it may have ended in between
    if job or not run.is_finished:
        return render_template("run.html", run=run, job=job)
    followed = before(run) if run.record.follows else None
    comparison = compare(followed.folder, run.folder) if followed else None
    return render_template(
        "result.html", run=run, followed=followed, comparison=comparison, forcing=FORCING
    )


@pages.get("/result/details")
def details() -> str:
    return render_template("details.html", run=finished_run())


@pages.post("/result/delete")
def delete() -> Response | str:
    """A damaged result can be deleted too."""
    name = _asked_name()
    if "confirmed" not in request.form:
        return render_template("confirm.html", noun="result", name=name)
    with suppress(InputError):
        jobs().cancel(asked_run())
    delete_run(project().path(name))
    return go_to("results.every")


@pages.get(f"/{REPORTS}/<key>/<path:name>")
def report(key: str, name: str) -> Response:
    path = project().root / name
    if path.name != "report.html" or not (is_permitted(path) and os.path.isfile(path)):  # noqa: PTH113
        return Response("There is no such report.", 404, mimetype="text/plain")
    response = send_file(path, "text/html", conditional=False)
    response.headers["Content-Security-Policy"] = _SANDBOX
    return response


@pages.get("/result/download")
def download() -> Response:
    run, part = finished_run(), request.args["part"]
    stem = run.folder.name
    assert run.summary is not None
    if part == "all":
        return send_file(transfers.zipped(project(), run.folder), download_name=f"{stem}.zip")
    if part in run.tables:
        return as_csv(table_in(run.folder, run.summary, part), f"{stem}-{part}.csv")
    path = project().path(f"{run.name}/{part}")
    if part not in ("results.xlsx", "report.html", "study.toml") or not path.is_file():
        abort(404)
    name = f"{stem}{path.suffix}"
    return send_file(path, "application/octet-stream", as_attachment=True, download_name=name)

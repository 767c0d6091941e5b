"""Runs: their progress, their reports, and what can be done with them."""

import os
from contextlib import suppress
from itertools import combinations
from pathlib import PurePosixPath

from flask import Blueprint, abort, jsonify, render_template, request, send_file, url_for
from werkzeug import Response

from gridkeeper.app.context import go_to, inventory, jobs, project
from gridkeeper.app.downloads import as_csv
from gridkeeper.app.guard import REPORTS
from gridkeeper.app.pages.files import posted_choice, record_answer
from gridkeeper.confinement import is_permitted
from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.project import transfers
from gridkeeper.project.inventory import InputFile, Inventory
from gridkeeper.project.matching import offers
from gridkeeper.project.runs import Run, delete_run, run_named, runs_in
from gridkeeper.project.study_files import completed, editing
from gridkeeper.readers.results.folder import read_result, table_in
from gridkeeper.studies.common.arguments import each
from gridkeeper.studies.comparison import compare
from gridkeeper.studies.declaration import FORCING
from gridkeeper.studies.registry import studies
from gridkeeper.studies.work_list import work_in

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


@pages.app_template_global()
def file_named(name: str | None) -> InputFile | None:
    """A problem names a file by as little of its path as tells it from the others."""
    files = [one for one in inventory().files if name and f"/{one.name}".endswith(f"/{name}")]
    return files[0] if len(files) == 1 else None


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


@pages.get("/result/progress")
def progress() -> Response:
    if not (job := jobs().of(asked_run())):
        return jsonify(is_running=False)
    stage = job.progress
    return jsonify(
        is_running=True, stage=stage.stage, done=stage.done, total=stage.total, message=job.message
    )


@pages.post("/result/cancel")
def cancel() -> Response:
    jobs().cancel(run := asked_run())
    return go_to("results.show", name=run.name)


@pages.post("/result/resume")
def resume() -> Response:
    jobs().resume(run := asked_run())
    return go_to("results.show", name=run.name)


@pages.post("/result/answer")
def answer() -> Response:
    """Settle what stopped a run, in the file's reading or in its settings, and run it again."""
    run, setting = asked_run(), request.form["setting"]
    if name := request.form.get("file"):
        record_answer(inventory().file(name))
    with editing(now := Inventory(project()), run.study) as values:
        if not name:
            values[setting if setting in run.study.settings.OPTIONS else abort(400)] = (
                posted_choice()
            )
    return go_to(
        "results.show", name=jobs().start(project(), run.study, completed(now, run.study, values))
    )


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


@pages.get("/compare")
def comparison() -> str:
    ticked = request.args.getlist("ticked")
    runs = [one for one in runs_in(inventory()) if one.name in ticked and one.is_finished]
    if len(runs) != 2:
        raise InputError(Problem("invalid_input", "Tick two finished results to compare them."))
    after, earlier = runs
    found = compare(earlier.folder, after.folder)
    return render_template("comparison.html", earlier=earlier, after=after, comparison=found)


@pages.post("/join")
def join() -> Response:
    """The ticked results replace those in the programme. Its sheets of projects stay."""
    study = next(one for one in studies().values() if one.joins_results)
    key, ticked = study.main_input, request.form.getlist("ticked")
    suited = {one.name for one in offers(inventory(), study, study.settings.OPTIONS[key])}
    if not ticked or not suited >= {*ticked}:
        titles = ", ".join(one.title for one in studies().values() if one.proposes_work)
        text = f"Tick finished results that propose work. Those are of: {titles}."
        raise InputError(Problem("no_actions", text))
    runs = [one for one in runs_in(inventory()) if one.name in ticked]
    for one, other in combinations(runs, 2):
        if one.study == other.study and _work_of(one) & _work_of(other):
            text = f"{one.name} and {other.name} propose the same work. Tick only one of them."
            raise InputError(Problem("repeated_input", text))
    with editing(inventory(), study) as values:
        sheets = [one for one in each(values.get(key, ())) if one in inventory().contents.files]
        values[key] = [*ticked, *sheets]
    return go_to("study.show", name=study.name)


def _work_of(run: Run) -> set[str]:
    return {*work_in(read_result(run.folder))["id"]}

"""A run that has not finished: its progress, stopping it, and going on."""

from typing import Any

from flask import Blueprint, abort, jsonify, request
from werkzeug import Response

from gridkeeper.app.context import go_to, inventory, jobs, project
from gridkeeper.app.pages.files import posted_choice, record_answer
from gridkeeper.app.pages.results import asked_run
from gridkeeper.project.inventory import InputFile, Inventory
from gridkeeper.project.runs import Run
from gridkeeper.project.study_files import editing

pages = Blueprint("runs", __name__)


@pages.app_template_global()
def file_named(name: str | None) -> InputFile | None:
    """A problem names a file by as little of its path as tells it from the others."""
    files = [one for one in inventory().files if name and f"/{one.name}".endswith(f"/{name}")]
    return files[0] if len(files) == 1 else None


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
    """One that failed is run with whatever has been corrected since."""
    if (run := asked_run()).record.ending == "failed":
        return _run_afresh(run, {})
    jobs().resume(run)
    return go_to("results.show", name=run.name)


@pages.post("/result/answer")
def answer() -> Response:
    """Settle what stopped a run, in the file's reading or in its settings, and run it again."""
    run, setting = asked_run(), request.form["setting"]
    if name := request.form.get("file"):
        record_answer(inventory().file(name))
        return _run_afresh(run, {})
    if setting not in run.study.settings.OPTIONS:
        abort(400)
    return _run_afresh(run, {setting: posted_choice()})


def _run_afresh(run: Run, changes: dict[str, Any]) -> Response:
    with editing(Inventory(project()), run.study) as values:
        values |= changes
    saved = project().study_file(run.study).load()
    return go_to("results.show", name=jobs().start(project(), run.study, saved))

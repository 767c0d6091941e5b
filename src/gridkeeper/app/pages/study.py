"""A study's settings, saved as they are typed, and the button that runs it."""

import posixpath
from typing import Any

from flask import Blueprint, abort, jsonify, make_response, render_template, request, url_for
from werkzeug import Response

from gridkeeper.app.context import go_to, inventory, is_saving_as_typed, jobs, project, study_called
from gridkeeper.app.display import sentence
from gridkeeper.app.forms.building import limits_of
from gridkeeper.app.forms.study_form import StudyForm
from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.project.economics import Money, money_of
from gridkeeper.project.labels import label_of
from gridkeeper.project.matching import lacking
from gridkeeper.project.study_files import completed, editing, faults_of, settings_of, taken_from
from gridkeeper.studies.declaration import Study

pages = Blueprint("study", __name__, url_prefix="/study/<name>")
pages.add_app_template_filter(limits_of, "limits")


@pages.get("")
def show(name: str) -> str:
    study = study_called(name)
    version = project().study_file(study).version
    try:
        values = settings_of(inventory(), study)
    except InputError as error:
        return render_template(
            "damaged.html",
            title=study.title,
            action=url_for("study.take", name=name),
            problems=error.problems,
        )
    return _page(study, values, version, faults_of(study, values))


@pages.post("")
def save(name: str) -> Response:
    study = study_called(name)
    with editing(inventory(), study, request.form["version"]) as values:
        after = _form(study, values).applied(values, request.form)
        values.clear()
        values |= after
    document = project().study_file(study)
    values = document.load()
    problems = faults_of(study, values)
    if is_saving_as_typed():
        return as_news(document.version, problems)
    if not (problems := problems or _lacks(study, values)):
        return go_to("results.show", name=jobs().start(project(), study, values))
    return make_response(_page(study, values, document.version, problems))


@pages.post("/take")
def take(name: str) -> Response | str:
    """Replace its settings with those of another study file, or with none."""
    study, source = study_called(name), request.form.get("name")
    document = project().study_file(study)
    if (document.exists or source) and "confirmed" not in request.form:
        return render_template(
            "confirm.html",
            noun="settings",
            name=source,
            title=study.title,
            back=url_for("study.show", name=name),
        )
    if not source:
        document.path.unlink(missing_ok=True)
    else:
        taken = taken_from(project(), posixpath.normpath(source), study) or abort(404)
        document.save(completed(inventory(), study, taken))
    return go_to("study.show", name=study.name)


def as_news(version: str, problems: tuple[Problem, ...]) -> Response:
    told = [{"setting": one.setting, "text": sentence(one)} for one in problems]
    return jsonify(version=version, problems=told)


def _page(study: Study, values: dict[str, Any], version: str, problems: tuple[Problem, ...]) -> str:
    money = money_of(project(), values)
    return render_template(
        "study.html",
        study=study,
        form=_form(study, values, money),
        version=version,
        problems=problems,
        lacks=lacking(study, values),
        money=money,
    )


def _form(study: Study, values: dict[str, Any], money: Money | None = None) -> StudyForm:
    return StudyForm.of(inventory(), study, values, money.currency if money else "")


def _lacks(study: Study, values: dict[str, Any]) -> tuple[Problem, ...]:
    return tuple(
        Problem("missing_input", f"Choose “{label_of(one.name)}”.", setting=one.name)
        for one in lacking(study, values)
    )

"""The labels in the project's logs, each with a menu of causes."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import polars as pl
from flask import Blueprint, abort, jsonify, render_template, request
from werkzeug import Response

from gridkeeper.app.context import go_to, inventory, is_saving_as_typed, project, study_called
from gridkeeper.errors import InputError
from gridkeeper.model.causes import DEFAULT_RULES, classify, plain
from gridkeeper.project.study_files import editing, settings_of
from gridkeeper.readers.outages.layouts import OUTAGE_LOG
from gridkeeper.settings.validation import validated
from gridkeeper.studies.common.arguments import each
from gridkeeper.studies.declaration import Study
from gridkeeper.studies.preview import CAUSE_LABELS
from gridkeeper.studies.registry import studies

pages = Blueprint("causes", __name__, url_prefix="/study/<name>/causes")
_MOST_LABELS = 400


@pages.get("")
def show(name: str) -> str:
    study = study_called(name)
    version, values = project().study_file(study).version, settings_of(inventory(), study)
    labels, unread = _labels(values)
    rules, shown = _rules(study, values), labels.head(_MOST_LABELS)
    tasks = getattr(validated(study.study_file, values), "tasks", ())
    return render_template(
        "causes.html",
        study=study,
        version=version,
        labels=shown.rows(named=True),
        hidden=labels.height - shown.height,
        unread=unread,
        whole=labels["customer_minutes"].sum(),
        cause_of=classify(shown["label"], rules),
        causes=[*dict.fromkeys([*rules, *(cause for task in tasks for cause in task.causes)])],
        own_name=plain,
    )


@pages.post("")
def save(name: str) -> Response:
    """Every study that sorts causes takes the same answers, so that their figures agree."""
    first, form = study_called(name), request.form
    picked = dict(zip(form.getlist("label"), form.getlist("cause"), strict=False))
    with editing(inventory(), first, form["version"]) as values:
        before = classify(picked, _rules(first, values))
        moved = {label: cause for label, cause in picked.items() if cause != before[label]}
        _move(moved, values)
    for study in studies().values():
        if moved and study != first and "causes" in study.settings.OPTIONS:
            with suppress(InputError), editing(inventory(), study) as values:
                _move(moved, values)
    if is_saving_as_typed():
        return jsonify(version=project().study_file(first).version, problems=[])
    return go_to("study.show", name=name)


def _move(moved: Mapping[str, str], values: dict[str, Any]) -> None:
    """Each label gets a rule that asks for the whole of it."""
    for label, cause in moved.items():
        rule, rules = f"={plain(label)}", values.get("causes", {})
        own = {name: [one for one in each(some) if one != rule] for name, some in rules.items()}
        # A cause's own phrases replace its built-in ones, so those are copied in.
        own[cause] = [rule, *own.get(cause, DEFAULT_RULES.get(cause, ()))]
        values["causes"] = {name: phrases for name, phrases in own.items() if phrases}


def _rules(study: Study, values: Mapping[str, Any]) -> Mapping[str, tuple[str, ...]]:
    if "causes" not in study.settings.OPTIONS:
        abort(404)
    rules: Mapping[str, tuple[str, ...]] = vars(validated(study.study_file, values))["causes"]
    return rules


def _labels(values: Mapping[str, Any]) -> tuple[pl.DataFrame, list[str]]:
    """The labels with the most minutes first, and the logs that cannot be read yet."""
    logs = [one for one in inventory().files if one.kind == OUTAGE_LOG.kind]
    logs = [one for one in logs if one.name in each(values.get("logs", ()))] or logs
    found, unread = [CAUSE_LABELS.to_frame()], []
    for file in logs:
        if file.faults or (preview := file.preview()).questions:
            unread.append(file.name)
        else:
            found.append(preview.cause_labels)
    key = pl.col("label").map_elements(plain, pl.String).alias("key")
    summed = (
        pl.concat(found).group_by(key).agg(pl.first("label"), pl.sum("rows", "customer_minutes"))
    )
    ranked = summed.filter(pl.col("key") != "").sort(
        "customer_minutes", "rows", "label", descending=[True, True, False]
    )
    return ranked, unread

"""Each study's settings in a project, which are kept in the study file of its name."""

import posixpath
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.project.documents import unchanged
from gridkeeper.project.folder import ECONOMICS_FILE, Project
from gridkeeper.project.inventory import Inventory
from gridkeeper.project.matching import matched
from gridkeeper.project.paths import moved_from, names_in, without
from gridkeeper.project.recognition import STUDY_FILE
from gridkeeper.readers.economics.prices import PRICES
from gridkeeper.settings import study_file
from gridkeeper.settings.base import FORMAT_VERSION
from gridkeeper.settings.validation import validated
from gridkeeper.studies.declaration import Study
from gridkeeper.studies.registry import studies


def settings_of(inventory: Inventory, study: Study) -> dict[str, Any]:
    """Until it has a study file: another that suits it, or else the files that it can read."""
    if (document := inventory.project.study_file(study)).exists:
        return document.load()
    others = [one for one in inventory.files if one.kind == STUDY_FILE]
    for file in sorted(others, key=lambda one: one.path.stem != study.name):
        if values := taken_from(inventory.project, file.name, study):
            return values
    return matched(inventory, study, {"format_version": FORMAT_VERSION})


def taken_from(project: Project, name: str, study: Study) -> dict[str, Any] | None:
    """The settings in another study file, if they are for this study."""
    try:
        values = study_file.load(project.path(name))
    except InputError:
        return None
    if not values.get(study.main_input) or faults_of(study, values):
        return None
    return moved_from(posixpath.dirname(name), values, study)


def faults_of(study: Study, values: Mapping[str, Any]) -> tuple[Problem, ...]:
    try:
        validated(study.study_file, values)
    except InputError as error:
        return error.problems
    return ()


@contextmanager
def editing(
    inventory: Inventory, study: Study, version: str | None = None
) -> Iterator[dict[str, Any]]:
    """What is saved runs the same from the command line."""
    document = inventory.project.study_file(study)
    with unchanged(document.path, version):
        values = settings_of(inventory, study)
        yield values
        document.save(completed(inventory, study, values))


def completed(inventory: Inventory, study: Study, values: Mapping[str, Any]) -> dict[str, Any]:
    """With the project's economics, and its answers on how to read each input."""
    with inventory.project.economics.editing() as economics:
        used = {*names_in(values, study), economics.get("price_table")}
    given = values.get("files")
    entries = dict(given) if isinstance(given, dict) else {}
    of_layers: dict[str, dict[str, tuple[str, ...]]] = {}
    for file in inventory.files:
        folder = posixpath.dirname(file.name) or "."
        is_used = not used.isdisjoint((file.name, folder))
        if file.kind == "gis" and file.answered_for and folder in used:  # they are read as one
            columns = of_layers.setdefault(folder, {})
            for role, header in file.options.pairs:
                columns[role] = (*columns.get(role, ()), header)
        if file.answered_for:
            entries.pop(file.name, None)
            entries.pop(file.path.name, None)  # as a result's own study file names it
        if is_used and file.answered_for and file.options.changed():
            entries[file.name] = file.options.changed()
    entries |= {folder: {"columns": columns} for folder, columns in of_layers.items()}
    rest = {key: value for key, value in values.items() if key != "files"}
    return {"economics": ECONOMICS_FILE} | rest | ({"files": entries} if entries else {})


def bring_up_to_date(project: Project, new: Collection[str] = (), gone: str | None = None) -> None:
    """After a file has been added, explained or deleted, so that the study files follow it."""
    inventory = Inventory(project)
    for study in studies().values():
        document = project.study_file(study)
        with suppress(InputError), unchanged(document.path, None):
            if not (before := document.load()):
                continue
            values = without(gone, before, study) if gone else before
            if gone and isinstance(values.get("files"), dict):
                values["files"] = {key: one for key, one in values["files"].items() if key != gone}
            values = completed(inventory, study, matched(inventory, study, values, new))
            if values != before:
                document.save(values)
    with suppress(InputError), project.economics.editing() as economics:
        if gone and economics.get("price_table") == gone:
            del economics["price_table"]
        for file in inventory.files:
            if file.name in new and file.kind == PRICES.kind:
                economics.setdefault("price_table", file.name)

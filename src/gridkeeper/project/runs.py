"""A project's runs: result folders, whoever wrote them, and those that have not finished."""

import html
import json
import re
import shutil
import tomllib
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import polars as pl
from pydantic import BaseModel, Field, ValidationError

from gridkeeper.confinement import is_permitted, permitted
from gridkeeper.errors import InputError
from gridkeeper.execution import checkpoints
from gridkeeper.files import MANIFEST
from gridkeeper.model.assumptions import STAND_IN
from gridkeeper.problems import Problem, from_record
from gridkeeper.project.documents import written_whole
from gridkeeper.project.folder import RUN_FILE, Project
from gridkeeper.project.inventory import Inventory
from gridkeeper.project.paths import names_in
from gridkeeper.readers.results.folder import table_in
from gridkeeper.readers.results.staleness import changed_inputs, inputs_of
from gridkeeper.readers.results.summary import StoredWarning, summary_in
from gridkeeper.reports.folder import remove_written
from gridkeeper.studies.declaration import Study
from gridkeeper.studies.registry import studies
from gridkeeper.wording import for_a_shell

_HEADLINE_WITHIN = 100_000


class Record(BaseModel):
    """What run.json holds. The command line's results have none."""

    format_version: Literal[1] = 1
    study: str
    started: float = Field(ge=0, lt=1e10)
    """In seconds since 1970."""
    settings: str = ""
    """The study file as it was, with which the run is resumed."""
    follows: str | None = None
    """The result in which work was forced, to make this run."""
    ending: Literal["finished", "cancelled", "failed"] | None = None
    problems: list[StoredWarning] = []

    def save(self, folder: Path) -> None:
        with written_whole(folder / RUN_FILE) as file:
            file.write(json.dumps(self.model_dump(), indent=1).encode())


@dataclass(frozen=True)
class Run:
    project: Project
    name: str
    record: Record
    summary: dict[str, Any] | None

    @property
    def folder(self) -> Path:
        return self.project.path(self.name)

    @property
    def study(self) -> Study:
        return studies()[self.summary["study"] if self.summary else self.record.study]

    @property
    def is_finished(self) -> bool:
        return self.summary is not None

    @property
    def started(self) -> datetime:
        return datetime.fromtimestamp(self.record.started)

    @property
    def problems(self) -> list[Problem]:
        return [from_record(one.model_dump()) for one in self.record.problems]

    @property
    def has_checkpoints(self) -> bool:
        return any((self.folder / checkpoints.FOLDER).glob("*/*.npz"))

    @property
    def tables(self) -> list[str]:
        written = sorted(path.stem for path in (self.folder / "tables").glob("*.csv"))
        return written if is_permitted(self.folder / "tables") else []

    @cached_property
    def headline(self) -> str:
        with (
            suppress(OSError, InputError),
            permitted(self.folder / "report.html").open("rb") as file,
        ):
            start = file.read(_HEADLINE_WITHIN).decode("utf-8", "replace")
            if found := re.search(r"<h1>([^<]*)</h1>", start):
                return html.unescape(found[1])
        return self.study.title

    @property
    def command(self) -> str:
        """It repeats a finished run, from the project's folder."""
        own = f"{self.name}/study.toml"
        out = f"{self.name.rstrip('.') or 'results'}-again"
        return f"gridkeeper {self.study.name} --config {for_a_shell(own)} --out {for_a_shell(out)}"

    def deciding_placeholders(self) -> dict[str, str | None]:
        """Those on which its choice of work rests, each with the setting that replaces it."""
        if not (self.summary and self.summary.get("placeholders_decide")):
            return {}
        try:
            if "sensitivity" in self.tables:
                rows = table_in(self.folder, self.summary, "sensitivity").filter("decides")
            else:
                rows = table_in(self.folder, self.summary, "assumptions").filter(basis=STAND_IN)
        except (InputError, pl.exceptions.PolarsError):
            return {"see the report": None}
        if "study" in rows:  # a joined study's placeholder is changed in that study
            rows = rows.with_columns(pl.when(pl.col("study").is_null()).then("setting"))
        return dict(rows["assumption", "setting"].rows())

    def changed(self, inventory: Inventory) -> list[str]:
        """The inputs that have changed since, or that are now read in another way."""
        paths, read = changed_inputs(self.folder), inputs_of(self.folder)
        if self.record.settings:
            then = _entries_in(self.record.settings)
            paths += (
                file.path
                for file in inventory.files
                if file.answered_for
                and file.path in read
                and then.get(file.name, {}) != json.loads(json.dumps(file.options.changed()))
            )
        added = self._added(inventory, {*map(self.project.name_of, read)})
        return list(dict.fromkeys([*map(self.project.name_of, paths), *added]))

    def _added(self, inventory: Inventory, read: set[str]) -> list[str]:
        """Files that have come since, and that its study now reads beside those of this run."""
        try:
            named = {*names_in(self.project.study_file(self.study).load(), self.study)}
        except InputError:
            return []
        if named.isdisjoint(read):
            return []
        others = (one for one in inventory.files if one.name in named - read)
        return [one.name for one in others if one.path.stat().st_mtime > self.record.started]


def runs_in(inventory: Inventory) -> list[Run]:
    """The latest first. A folder that is damaged, or from a newer Gridkeeper, is left out."""
    found = []
    for name in inventory.contents.runs:
        with suppress(InputError):
            found.append(run_named(inventory.project, name))
    return sorted(found, key=lambda run: (run.record.started, run.name), reverse=True)


def run_named(project: Project, name: str) -> Run:
    folder = project.path(name)
    record, summary = _record_in(folder), None
    # The manifest is the last file to be moved into place.
    if record is None or record.ending == "finished" or (folder / MANIFEST).is_file():
        summary = summary_in(folder)
        written = (folder / "summary.json").stat().st_mtime
        record = record or Record(study=summary["study"], started=max(written, 0))
    if (summary["study"] if summary else record.study) not in studies():
        text = "holds the results of a study that this Gridkeeper lacks. Upgrade to open it."
        raise InputError(Problem("newer_format", text, about=name))
    return Run(project, project.name_of(folder), record, summary)


def _record_in(folder: Path) -> Record | None:
    try:
        path = folder / RUN_FILE
        return Record.model_validate_json(path.read_bytes()) if is_permitted(path) else None
    except (OSError, ValidationError):
        return None


def _entries_in(settings: str) -> dict[str, Any]:
    with suppress(ValueError, TypeError, RecursionError):
        return dict(tomllib.loads(settings).get("files", {}))
    return {}


def delete_run(folder: Path) -> None:
    """Any file there that the user has added or edited stays."""
    remove_written(folder)
    for name in (RUN_FILE, "summary.json"):
        (folder / name).unlink(missing_ok=True)
    shutil.rmtree(folder / checkpoints.FOLDER, ignore_errors=True)
    with suppress(OSError):
        folder.rmdir()

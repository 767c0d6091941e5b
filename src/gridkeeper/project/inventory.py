"""A project's files, each with its kind and with the user's answers on how to read it."""

import hashlib
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.project.documents import ChangedElsewhereError
from gridkeeper.project.folder import PROJECT_FILE, Contents, Project
from gridkeeper.project.paths import names_in
from gridkeeper.project.recognition import is_table, kind_of_model, look_at
from gridkeeper.readers.table.instructions import Instructions
from gridkeeper.settings.base import FileOptions, StudySettings
from gridkeeper.settings.validation import validated
from gridkeeper.studies.common.arguments import each
from gridkeeper.studies.preview import Preview, table_kinds
from gridkeeper.studies.registry import studies


@dataclass(frozen=True)
class InputFile:
    name: str
    path: Path
    kind: str | None = None
    chosen_kind: str | None = None
    options: FileOptions = FileOptions()  # noqa: RUF009
    answered_for: str | None = None
    """The file for which its answers were given: itself, or an earlier one of the same form."""
    faults: tuple[Problem, ...] = ()
    """Why it cannot be opened, if it cannot."""

    @property
    def is_table(self) -> bool:
        return is_table(self.path) or bool(self.chosen_kind)

    @property
    def size(self) -> int:
        return self.path.stat().st_size

    @property
    def is_listed(self) -> bool:
        """Whether it is an input, or may be one. A model's parts and loose notes are not."""
        return bool(self.kind) or (self.is_table and self.path.suffix.lower() != ".txt")

    @property
    def answers_version(self) -> str:
        """It differs whenever the file or the answers do."""
        state = (self.chosen_kind, self.options, self.path.stat().st_mtime_ns)
        return hashlib.sha256(repr(state).encode()).hexdigest()[:16]

    def outline(self) -> Preview:
        return look_at(self.path, self.chosen_kind, self.options, quick=True)

    def preview(self) -> Preview:
        return look_at(self.path, self.kind, self.options, quick=False)


class Inventory:
    """The project as it is at one moment."""

    def __init__(self, project: Project) -> None:
        self.project = project

    @cached_property
    def contents(self) -> Contents:
        return self.project.contents()

    @cached_property
    def files(self) -> list[InputFile]:
        return [*map(self.file, self.contents.files)]

    def file(self, name: str) -> InputFile:
        path = self.project.path(name)
        if (name := self.project.name_of(path)) not in self.contents.files:
            raise InputError(
                Problem("missing_file", "is not among the project's files.", about=name)
            )
        file = InputFile(name, path)
        try:
            file = self._answered(file)
            return replace(file, kind=file.outline().kind if file.is_table else kind_of_model(path))
        except InputError as error:
            return replace(file, kind=file.chosen_kind, faults=error.problems)
        except OSError as error:
            text = f"cannot be opened: {error.strerror}."
            return replace(file, faults=(Problem("cannot_open", text, about=name),))
        except Exception:  # one strange file must not hide the others
            logging.getLogger(__name__).exception("A fault in Gridkeeper, in reading %s", name)
            text = "met a fault in Gridkeeper's reader. Save it again as a plain xlsx or CSV file."
            return replace(file, faults=(Problem("internal_error", text, about=name),))

    @contextmanager
    def answering(self, file: InputFile, version: str | None = None) -> Iterator[dict[str, Any]]:
        """Yield the file's `kind` and its options, to change. They are kept for its form."""
        with self.project.record.editing() as values:
            if version not in (None, Inventory(self.project).file(file.name).answers_version):
                raise ChangedElsewhereError(f"How to read {file.name}")
            answers = file.options.changed() | {"kind": file.chosen_kind}
            yield answers
            kind = answers.pop("kind", None)
            given = {key: value for key, value in answers.items() if value}
            options = validated(FileOptions, given).changed()
            entry = {"kind": kind, "form": _form_of(file.path), **options}
            others = {name: one for name, one in self._entries.items() if name != file.name}
            values["files"] = others | {file.name: {k: v for k, v in entry.items() if v}}

    @cached_property
    def _entries(self) -> dict[str, dict[str, Any]]:
        """The latest last. That of a deleted file stays, for the next of its form."""
        entries = self.project.record.load().get("files", {})
        pairs = entries.items() if isinstance(entries, dict) else ()
        return {name: one for name, one in pairs if isinstance(one, dict)}

    def _answered(self, file: InputFile) -> InputFile:
        source = file.name if file.name in self._entries else None
        if self._entries and is_table(file.path):
            form = _form_of(file.path)
            alike = [name for name, one in self._entries.items() if one.get("form") == form]
            source = source if source in alike or not form else next(reversed(alike), source)
        if not source:
            return replace(file, options=self._stated_for(file) or file.options)
        entry = dict(self._entries[source])
        kind, _ = entry.pop("kind", None), entry.pop("form", None)
        options = validated(FileOptions, entry, dict.fromkeys(entry, PROJECT_FILE))
        if source != file.name and not _has_sheets(file.path, options):
            options = options.updated({"sheet": None})
        kind = kind if isinstance(kind, str) and kind in table_kinds() else None
        return replace(file, chosen_kind=kind, options=options, answered_for=source)

    def _stated_for(self, file: InputFile) -> FileOptions | None:
        """What a study file that uses it says of it, as one from the command line may."""
        for names, entries in self._stated:
            if file.name in names or self.project.name_of(file.path.parent) in names:
                options = Instructions(files=entries).options_for(file.path)
                if options.changed():
                    return options
        return None

    @cached_property
    def _stated(self) -> list[tuple[set[str], Mapping[str, FileOptions]]]:
        found: list[tuple[set[str], Mapping[str, FileOptions]]] = []
        for study in studies().values():
            with suppress(InputError):
                values = self.project.study_file(study).load()
                if given := values.get("files"):
                    entries = validated(StudySettings, {"files": given}).files
                    found.append(({*names_in(values, study)}, entries))
        return found


def with_roles(file: InputFile, roles: Mapping[str, str]) -> dict[str, Any]:
    """The file's columns with these roles. Each replaces any that names it in another unit."""
    layout = table_kinds().get(file.kind or "")
    known = [column.role_names for column in layout.columns] if layout else []
    replaced = {name for names in known if not roles.keys().isdisjoint(names) for name in names}
    headers = {*filter(None, roles.values())}
    kept = {
        role: header
        for role, header in file.options.columns.items()
        if role not in replaced and header not in headers
    }
    return kept | dict(roles)


def _form_of(path: Path) -> str | None:
    """Exports of one form have the same headers."""
    if kind_of_model(path) == "gis":
        return None
    try:
        headers = look_at(path, None, FileOptions(), quick=True).rows.columns
    except InputError:
        return None
    return hashlib.sha256("\n".join(headers).lower().encode()).hexdigest()[:16]


def _has_sheets(path: Path, options: FileOptions) -> bool:
    """Next month's sheet may be called after next month."""
    sheets = look_at(path, None, FileOptions(), quick=True).sheets
    return all("*" in name or name in sheets for name in each(options.sheet or ()))

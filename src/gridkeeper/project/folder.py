"""A project's folder: where things go in it, and what it holds."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from filelock import FileLock, Timeout

from gridkeeper.confinement import confined_to, lies_in, outside_project, permitted
from gridkeeper.errors import InputError
from gridkeeper.files import as_folder, manifest_part
from gridkeeper.problems import Problem
from gridkeeper.project.documents import Document
from gridkeeper.readers.table.archives import MAX_FILES, is_clutter
from gridkeeper.studies.declaration import Study
from gridkeeper.studies.registry import studies

FORMAT_VERSION = 1
PROJECT_FILE, ECONOMICS_FILE, RUN_FILE = "gridkeeper.toml", "economics.toml", "run.json"
INPUTS, RESULTS, PROJECTS = "inputs", "results", "projects"
"""Where added files, new runs and other projects go. Files and results are found anywhere."""
_LOCK = ".gridkeeper.open"
_OF_A_RESULT = {"report.html", "results.xlsx", "summary.json", "study.toml", RUN_FILE}


@dataclass
class Contents:
    """Each by its name: its path from the project's folder, with slashes."""

    files: list[str] = field(default_factory=list)
    runs: list[str] = field(default_factory=list)
    projects: list[str] = field(default_factory=list)
    links_outside: list[str] = field(default_factory=list)
    misnamed: list[str] = field(default_factory=list)
    is_cut_short: bool = False


@dataclass(frozen=True)
class Project:
    root: Path

    @staticmethod
    def opened(folder: Path) -> "Project":
        """Any folder becomes a project, and none of its files is moved or changed."""
        as_folder(folder).mkdir(parents=True, exist_ok=True)
        project = Project(folder.resolve())
        with confined_to(folder), project.record.editing() as values:
            values.setdefault("format_version", FORMAT_VERSION)
            if not isinstance(values.get("files", {}), dict):
                text = "has a damaged list of files. Remove its entry for files."
                raise InputError(Problem("damaged_file", text, about=PROJECT_FILE))
        return project

    @contextmanager
    def held(self) -> Iterator[None]:
        """A second app would take the first one's runs for interrupted ones."""
        with confined_to(self.root):
            lock = FileLock(permitted(self.root / _LOCK), blocking=False)
        try:
            held = lock.acquire()
        except Timeout:
            text = "is open in another Gridkeeper app. Use the address that it printed, or stop it."
            raise InputError(Problem("project_in_use", text, about=self.root)) from None
        with held:
            yield

    @property
    def record(self) -> Document:
        heading = "This folder is a project of Gridkeeper. To open it, run: gridkeeper app FOLDER"
        return Document(self.root / PROJECT_FILE, heading)

    @property
    def economics(self) -> Document:
        heading = "The currency, discount rate and prices of every study in this project."
        return Document(self.root / ECONOMICS_FILE, heading)

    def study_file(self, study: Study) -> Document:
        name = f"{study.name}.toml"
        return Document(self.root / name, f"To run it: gridkeeper {study.name} --config {name}")

    def path(self, name: str) -> Path:
        """Every name that comes from outside the program passes through here."""
        if not lies_in(self.root, path := self.root / name):
            raise outside_project(name)
        return Path(os.path.normpath(path))

    def name_of(self, path: Path) -> str:
        return Path(os.path.relpath(path, self.root)).as_posix()

    def other(self, name: str) -> "Project | None":
        """One of the examples that were opened here, or a project that was added as a zip."""
        folder = self.root / PROJECTS / name
        is_one = lies_in(self.root / PROJECTS, folder) and os.path.isfile(folder / PROJECT_FILE)  # noqa: PTH113
        return Project.opened(folder) if is_one else None

    def contents(self) -> Contents:
        found, seen = Contents(), 0
        own = {PROJECT_FILE, ECONOMICS_FILE, *(f"{name}.toml" for name in studies())}
        for where, folders, names in os.walk(self.root):
            here = Path(where)
            if here != self.root and PROJECT_FILE in names:
                found.projects += [here.name] * (here.parent == self.root / PROJECTS)
                folders.clear()
                continue
            skipped = own if here == self.root else set()
            if RUN_FILE in names or {"summary.json", "study.toml"} <= {*names}:
                found.runs.append(self.name_of(here))
                written = (name.partition("/")[0] for name in manifest_part(here, "files"))
                skipped = skipped | {*written, *_OF_A_RESULT, "tables"}
            for group in (folders, names):
                wanted = [one for one in group if not is_clutter(one) and one not in skipped]
                found.misnamed += (ascii(one) for one in wanted if not is_spellable(one))
                wanted = [*filter(is_spellable, wanted)]
                group[:] = sorted((one for one in wanted if self._holds(here / one)), key=in_order)
                found.links_outside += (self.name_of(here / one) for one in {*wanted} - {*group})
            found.files += (self.name_of(here / one) for one in names if (here / one).is_file())
            if (seen := seen + len(names) + 1) > MAX_FILES:
                found.is_cut_short = True
                break
        return found

    def _holds(self, path: Path) -> bool:
        return lies_in(self.root, path)


def is_spellable(name: str) -> bool:
    """A name that is not in the system's encoding cannot be put on a page or in a study file."""
    return not re.search("[\ud800-\udfff]", name)


def in_order(name: str) -> list[tuple[int, str]]:
    """A key that sorts log-2 before log-10."""
    parts = re.findall(r"([0-9]{1,18})|([^0-9]+)", name.lower())
    return [(int(digits or -1), letters) for digits, letters in parts]

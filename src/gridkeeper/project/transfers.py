"""Files and examples coming into a project, and folders leaving it as zip archives."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from gridkeeper import examples
from gridkeeper.confinement import is_permitted, outside_project, permitted
from gridkeeper.errors import InputError
from gridkeeper.examples.demo import Demo
from gridkeeper.examples.writing import Writable, write_example
from gridkeeper.problems import Problem
from gridkeeper.project.documents import one_at_a_time
from gridkeeper.project.folder import INPUTS, PROJECT_FILE, PROJECTS, RESULTS, Project, is_spellable
from gridkeeper.readers.table.archives import entries_of, is_archive, is_clutter, open_packed
from gridkeeper.readers.table.opening import MAX_FILE_BYTES, fingerprint
from gridkeeper.studies import registry
from gridkeeper.studies.registry import DEMO

_BLOCK = 1 << 20
_LONGEST_PART = 150
_NOT_ON_WINDOWS = re.compile(r'[<>:"|?*\x00-\x1f]|[. ]+$')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\..*)?")
_A_PROJECT = Problem(
    "wrong_type",
    "That is a whole project. Add it as one zip archive, or start the app in its folder.",
)


class AlreadyThereError(Exception):
    """The project has other files of these names."""


def receive(project: Project, name: str, stream: IO[bytes], if_there: str = "ask") -> list[str]:
    """Add a file, or all that a zip archive holds. Return the names of the inputs that are new.

    `if_there` is what to do about another file of the same name: "ask", "replace" or "keep both".
    """
    parts = _parts_of(name)
    with _scratch(project) as scratch:
        upload = scratch / "upload" / parts[-1]
        _copy(stream, upload, name, MAX_FILE_BYTES)
        if not (upload.suffix.lower() == ".zip" and is_archive(upload)):
            if parts[-1] == PROJECT_FILE:
                raise InputError(_A_PROJECT)
            return _move_in(project, {upload: Path(INPUTS, *parts)}, if_there)
        unpacked = _unpack(upload, scratch / "unpacked")
        if records := sorted(unpacked.rglob(PROJECT_FILE), key=lambda one: len(one.parts)):
            if (
                project.root.parent.name == PROJECTS
                and (project.root.parents[1] / PROJECT_FILE).exists()
            ):
                text = "holds a whole project. Go back to your own project, and add it there."
                raise InputError(Problem("wrong_type", text, about=name))
            with one_at_a_time:
                folder = _free(project, upload.stem)
                folder.parent.mkdir(exist_ok=True)
                records[0].parent.rename(folder)
            return []
        home = Path(INPUTS, *parts[:-1], upload.stem)
        files = (path for path in sorted(unpacked.rglob("*")) if path.is_file())
        return _move_in(project, {one: home / one.relative_to(unpacked) for one in files}, if_there)


def open_example(project: Project, name: str) -> str:
    """It is a project of its own, so that its files and prices never mix with the user's."""
    example: Writable = Demo(RESULTS, "-1") if name == DEMO else examples.named(name)
    if not project.other(name):
        folder = project.path(f"{PROJECTS}/{name}")
        write_example(example, folder)
        Project.opened(folder)
    return name


def zipped(project: Project, folder: Path) -> IO[bytes]:
    """A file that vanishes when it is closed. A link that leads outside is left out."""
    packed = tempfile.TemporaryFile(prefix=".gridkeeper-", dir=project.root)  # noqa: SIM115
    with ZipFile(packed, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
        for where, folders, names in os.walk(folder):
            folders[:] = [name for name in folders if not name.startswith(".")]
            for path in (Path(where, name) for name in names):
                is_ours = path.name == ".gridkeeper.json" or not path.name.startswith(".")
                if is_ours and is_spellable(str(path)) and is_permitted(path) and path.is_file():
                    archive.write(path, Path(folder.name, path.relative_to(folder)))
    packed.seek(0)
    return packed


def _parts_of(name: str) -> list[str]:
    """A name that serves on every system, since the project may be sent to any."""
    parts = name.replace("\\", "/").split("/")
    if any(not part.strip(". ") for part in parts) or re.match(r"[A-Za-z]:[\\/]", name):
        raise outside_project(name)
    if any(len(part.encode()) > _LONGEST_PART for part in parts):
        raise InputError(Problem("too_large", "has too long a name. Rename it.", about=name[:70]))
    return [_portable(part.lstrip(".~") or "_") for part in parts]


def _portable(part: str) -> str:
    return "_" * bool(_DEVICE.fullmatch(part)) + _NOT_ON_WINDOWS.sub("_", part)[-_LONGEST_PART:]


@contextmanager
def _scratch(project: Project) -> Iterator[Path]:
    folder = project.root / f".gridkeeper-{os.urandom(4).hex()}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _copy(source: IO[bytes], target: Path, name: str, room: int) -> int:
    """Return the room that is left. An archive's own word for a file's size is not trusted."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("wb") as file:
        while block := source.read(_BLOCK):
            if (room := room - len(block)) < 0:
                raise too_large(name)
            file.write(block)
    return room


def too_large(name: str) -> InputError:
    text = f"is larger than the limit of {MAX_FILE_BYTES / 1e9:g} GB. Split it by year."
    return InputError(Problem("too_large", text, about=name))


def _unpack(archive: Path, folder: Path) -> Path:
    """Return the folder that holds it all. A link in the archive becomes a plain file."""
    entries, room = entries_of(archive), MAX_FILE_BYTES
    entries = {path: one for path, one in entries.items() if "__MACOSX" not in path.parts}
    if sum(one.file_size for one in entries.values()) > room:
        raise too_large(f"{archive.name}, unpacked,")
    if not entries:
        raise InputError(Problem("empty_file", "holds no files.", about=archive.name))
    taken = set()
    for member, entry in entries.items():
        target = folder.joinpath(*map(_portable, member.relative_to(archive).parts))
        while str(target).lower() in taken:  # Windows and macOS cannot tell such names apart
            target = target.with_stem(f"{target.stem}_")
        taken.add(str(target).lower())
        with open_packed(archive, entry) as source:
            room = _copy(source, target, f"{archive.name}, unpacked,", room)
    first, *others = [one for one in folder.iterdir() if not is_clutter(one.name)] or [folder]
    is_wrapper = first.is_dir() and first.suffix.lower() != ".gdb"  # which is known by that name
    return first if is_wrapper and not others else folder


def _move_in(project: Project, files: dict[Path, Path], if_there: str) -> list[str]:
    targets = {source: project.path(str(target)) for source, target in files.items()}
    with one_at_a_time:
        there = {source for source, target in targets.items() if target.exists()}
        differing = [one for one in targets if one in there and not _is_same(one, targets[one])]
        if if_there == "keep both":
            targets |= {source: _beside(targets[source]) for source in differing}
            there -= {*differing}
        elif differing and if_there != "replace":
            raise AlreadyThereError(*(project.name_of(targets[one]) for one in differing))
        for source, target in targets.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
    return [project.name_of(target) for source, target in targets.items() if source not in there]


def _beside(path: Path) -> Path:
    stem, dot, endings = path.name.partition(".")
    others = (path.with_name(f"{stem} ({number}){dot}{endings}") for number in count(2))
    return next(one for one in others if not os.path.lexists(one))


def _is_same(new: Path, old: Path) -> bool:
    is_alike = old.is_file() and old.stat().st_size == new.stat().st_size
    return is_alike and fingerprint(old) == fingerprint(new)


def remove(project: Project, name: str) -> None:
    path = project.path(name)
    path.unlink()
    with suppress(OSError):
        if path.parent != project.root:
            path.parent.rmdir()


def _free(project: Project, name: str) -> Path:
    numbered = (f"{name}-{number}" if number > 1 else name for number in count(1))
    paths = (permitted(project.root / PROJECTS / one) for one in numbered)
    return next(
        one for one in paths if not (one.exists() or one.name in (*registry.examples(), DEMO))
    )

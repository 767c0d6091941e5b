"""Replacing a folder's results all at once, without harming anything else in it."""

import hashlib
import json
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock

from gridkeeper.confinement import lies_in
from gridkeeper.errors import InputError
from gridkeeper.files import MANIFEST, as_folder, manifest_part, seen_from
from gridkeeper.problems import Problem

_MANIFEST_FORMAT = 1
_LOCK = ".gridkeeper.lock"


@contextmanager
def replacing(
    directory: Path, inputs: Mapping[Path, str] | None = None
) -> Iterator[tuple[Path, list[Path]]]:
    """Yield an empty folder to write to, whose files then take their places in `directory`.

    Also yields a list, later filled with the new names of the user's files that were in the way.
    `inputs` has the hash of each file that the results were made from. None of them is replaced.
    """
    as_folder(directory).mkdir(parents=True, exist_ok=True)
    # On Windows, files from `mkdtemp` keep its owner-only permissions when they are moved out.
    work = directory / f".gridkeeper-{secrets.token_hex(4)}"
    work.mkdir()
    kept: list[Path] = []
    try:
        (work / "new").mkdir()
        yield work / "new", kept
        with FileLock(directory / _LOCK):  # or two runs could each leave half of their files
            kept += _swap(work / "new", work / "old", directory, inputs or {})
    finally:
        shutil.rmtree(work, ignore_errors=True)


def _swap(new: Path, old: Path, directory: Path, inputs: Mapping[Path, str]) -> list[Path]:
    written = {
        path.relative_to(new).as_posix(): _hash(path)
        for path in sorted(new.rglob("*"))
        if path.is_file()
    }
    protected = {path.resolve() for path in inputs}
    read = {
        seen_from(directory, path.parent.resolve() / path.name): one for path, one in inputs.items()
    }
    manifest = {"format_version": _MANIFEST_FORMAT, "files": written, "inputs": read}
    (new / MANIFEST).write_text(json.dumps(manifest, indent=1), "utf-8")
    ours = _unchanged(directory)

    moves, kept = [], []
    for name in dict.fromkeys([*written, MANIFEST, *ours]):
        target = directory / name
        if target.resolve() in protected:
            if name in written:
                raise InputError(
                    Problem(
                        "output_replaces_input",
                        f"The output would replace the input {target}. Choose another folder for "
                        "it.",
                        within=target,
                    )
                )
        elif target.is_file() and (
            name in ours or name == MANIFEST or _hash(target) == written[name]
        ):
            moves.append((target, old / name))
        elif target.exists():
            kept.append(_free_name(target))
            moves.append((target, kept[-1]))
    moves += [(new / name, directory / name) for name in [*written, MANIFEST]]

    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            done.append((source, target))
            source.rename(target)
    except BaseException:  # Ctrl-C too, and on Windows a workbook that is open in Excel
        for source, target in reversed(done):
            if not source.exists():
                target.rename(source)
        raise
    return kept


def remove_written(directory: Path) -> None:
    """Remove the files of the last run that nobody has edited since, and their folders."""
    paths = [directory / name for name in (*_unchanged(directory), MANIFEST, _LOCK)]
    for path in paths:
        path.unlink(missing_ok=True)
    for folder in {path.parent for path in paths} - {directory}:
        with suppress(OSError):
            folder.rmdir()


def is_edited(directory: Path, name: str) -> bool:
    """Whether a file is known to differ from the one that was written."""
    recorded = manifest_part(directory, "files")
    return name in recorded and recorded[name] != _hash(directory / name)


def _unchanged(directory: Path) -> list[str]:
    """The files of the last run that nobody has edited since."""
    return [
        name
        for name, digest in manifest_part(directory, "files").items()
        if lies_in(directory.resolve(), path := directory.resolve() / name)
        and lies_in(directory.resolve(), path.parent)
        and path.is_file()
        and _hash(path) == digest
    ]


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _free_name(path: Path) -> Path:
    names = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}") for number in count(1))
    return next(name for name in names if not name.exists())

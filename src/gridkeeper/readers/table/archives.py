"""The files that a folder, a wildcard or a zip archive stands for.

A file in an archive has a path like any other, such as exports.zip/2023/log.csv.
"""

import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from fnmatch import fnmatch
from lzma import LZMAError
from pathlib import Path
from typing import IO
from zipfile import BadZipFile, ZipFile, ZipInfo, is_zipfile

from gridkeeper.confinement import boundary, is_permitted, outside_project, permitted
from gridkeeper.errors import InputError
from gridkeeper.problems import Problem

MAX_FILES = 5000
TABLE_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".gz", ".parquet"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
)
_WORKBOOK_PARTS = {"[content_types].xml", "content.xml", "xl/workbook.xml"}
_DAMAGE = (BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError, LZMAError)


def files_in(path: Path, suffixes: tuple[str, ...] = TABLE_SUFFIXES) -> list[Path] | None:
    """The files of these kinds that a path stands for, in order. None if it is just a file."""
    if _is_file(permitted(path)):
        return _packed(path, "*", suffixes) if is_archive(path) else None
    if archive := archive_around(path):
        inner = path.relative_to(archive).as_posix()
        found = _packed(archive, inner, suffixes) or _packed(archive, f"{inner}/*", suffixes)
        return None if packed_file(path) or not found else found
    if os.path.isdir(path):  # noqa: PTH112
        matched: Iterator[Path] = _walk(path)
    elif any(mark in str(path) for mark in "*?"):
        root = Path(path.anchor)
        pattern = str(path.relative_to(root)).replace("[", "[[]")
        matched = (file for found in _matches(root, pattern) for file in _walk(found))
    else:
        return None
    files: dict[Path, None] = {}
    for file in matched:
        if file.suffix.lower() == ".zip":
            files |= dict.fromkeys(_packed(file, "*", suffixes))
        elif _is_wanted(file.name, suffixes):
            files[file] = None
        _check_count(len(files), path)
    return sorted(files)


def packed_file(path: Path) -> tuple[Path, ZipInfo] | None:
    """The archive that holds this file, and its entry there."""
    archive = archive_around(path)
    entry = archive and entries_of(archive).get(path)
    return (archive, entry) if archive and entry else None


def entries_of(archive: Path) -> dict[Path, ZipInfo]:
    """An archive's files. No name can lead out of it."""
    with _opened(archive) as packed:
        entries = [one for one in packed.infolist() if not one.is_dir()]
    _check_count(len(entries), archive)
    return {path: one for one in entries if (path := _path(archive, one)) != archive}


@contextmanager
def open_packed(archive: Path, entry: ZipInfo) -> Iterator[IO[bytes]]:
    with _opened(archive) as packed, packed.open(entry) as file:
        yield file


def _matches(root: Path, pattern: str) -> Iterator[Path]:
    """A refusal names the pattern, and not the file outside the project that it would find."""
    if boundary() and re.search(r"[*?].*\.\.", pattern):
        raise outside_project(pattern)
    for found in root.glob(pattern):
        if not is_permitted(found):
            raise outside_project(pattern)
        yield found


def _walk(path: Path) -> Iterator[Path]:
    """A folder of Gridkeeper's own results holds no input."""
    if _is_file(path):
        yield path
    for folder, folders, names in os.walk(permitted(path)):
        folders[:] = [
            name
            for name in folders
            if name[0] != "." and not _is_file(Path(folder, name, "summary.json"))
        ]
        yield from (Path(folder, name) for name in names)


def _packed(archive: Path, pattern: str, suffixes: tuple[str, ...]) -> list[Path]:
    return sorted(
        file
        for file in entries_of(archive)
        if _is_wanted(file.name, suffixes)
        and fnmatch(file.relative_to(archive).as_posix(), pattern.replace("[", "[[]"))
    )


def _path(archive: Path, entry: ZipInfo) -> Path:
    parts = entry.filename.replace("\\", "/").replace(":", "_").split("/")
    return archive.joinpath(*(part for part in parts if part.strip(".")))


def is_clutter(name: str) -> bool:
    """Excel's lock files start with ~$, and those of LibreOffice and macOS with a dot."""
    return name[0] in "~."


def _is_wanted(name: str, suffixes: tuple[str, ...]) -> bool:
    return not is_clutter(name) and name.lower().endswith(suffixes)


def _is_file(path: Path) -> bool:
    """Unlike `Path.is_file`, this raises nothing for a path that may not be seen."""
    return os.path.isfile(path)  # noqa: PTH113


def is_archive(path: Path) -> bool:
    """A workbook is a zip too."""
    if not is_zipfile(permitted(path)):
        return False
    with _opened(path) as packed:
        return _WORKBOOK_PARTS.isdisjoint(map(str.lower, packed.namelist()))


def archive_around(path: Path) -> Path | None:
    return next((one for one in path.parents if _is_file(one) and is_archive(one)), None)


@contextmanager
def _opened(archive: Path) -> Iterator[ZipFile]:
    try:
        with ZipFile(permitted(archive)) as packed:
            yield packed
    except _DAMAGE:
        text = (
            "cannot be unpacked. It may be damaged, or protected by a password. Copy it again, or "
            "unpack it and name its files."
        )
        raise InputError(Problem("damaged_file", text, about=archive)) from None


def _check_count(files: int, path: Path) -> None:
    if files > MAX_FILES:
        text = f"holds more than the limit of {MAX_FILES:,} files. Name those that are needed."
        raise InputError(Problem("too_large", text, about=path))

"""What reading and writing results share."""

import json
import os
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridkeeper.confinement import is_permitted, permitted
from gridkeeper.errors import InputError
from gridkeeper.problems import Problem

MANIFEST = ".gridkeeper.json"
"""In a folder of results: the hashes of the `files` that were written, and of their `inputs`."""
_MAX_BYTES = 2_000_000_000
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    TypeError,
    RuntimeError,
    MemoryError,
    zipfile.BadZipFile,
    zlib.error,
)


def as_folder(directory: Path) -> Path:
    if any(path.is_file() for path in (directory, *directory.parents)):
        raise InputError(
            Problem(
                "not_a_folder",
                "is a file, or lies in one. Give a folder for the output.",
                about=directory,
            )
        )
    return directory


def stored_arrays(path: Path, version: int) -> dict[str, NDArray[Any]] | None:
    """None unless the file is there, whole and of this format. Loading it runs nothing."""
    permitted(path)
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            if sum(one.file_size for one in stored.zip.infolist()) > _MAX_BYTES:
                return None
            arrays = dict(stored)
    except _DAMAGE:
        return None
    return arrays if np.array_equal(arrays.pop("format_version", None), version) else None


def manifest_part(directory: Path, part: str) -> dict[str, str]:
    path = directory / MANIFEST
    try:
        hashes = dict(json.loads(path.read_text("utf-8"))[part]) if is_permitted(path) else {}
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return {}
    return {name: one for name, one in hashes.items() if isinstance(name, str) and "\0" not in name}


def seen_from(directory: Path, path: str | Path) -> str:
    """A path relative to the folder, so that both can be moved together."""
    try:
        return Path(os.path.relpath(path, directory.resolve())).as_posix()
    except ValueError:  # another drive
        return Path(path).as_posix()

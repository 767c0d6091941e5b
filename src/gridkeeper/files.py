"""What reading and writing results share."""

import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem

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
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            if sum(one.file_size for one in stored.zip.infolist()) > _MAX_BYTES:
                return None
            arrays = dict(stored)
    except _DAMAGE:
        return None
    return arrays if np.array_equal(arrays.pop("format_version", None), version) else None

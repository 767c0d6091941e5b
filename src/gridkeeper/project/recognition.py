"""What kind of input a file is, and how it would be read. Each version of a file is read once."""

import json
import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from gridkeeper.errors import InputError
from gridkeeper.readers.exports.opening import CIM_SUFFIXES, holds_cyme_network, is_cim, is_cyme
from gridkeeper.readers.gis.files import dataset_of
from gridkeeper.readers.table.archives import TABLE_SUFFIXES
from gridkeeper.readers.table.instructions import Instructions
from gridkeeper.settings.base import FileOptions
from gridkeeper.settings.validation import validated
from gridkeeper.studies.preview import Preview, previewed, table_kinds

STUDY_FILE = "study-file"
_OTHER_KINDS = {
    "case": "transmission case",
    "pandapower": "pandapower network",
    "opendss": "OpenDSS network",
    "gis": "GIS layers",
    "cim": "CIM network",
    "cyme": "CYME network",
    STUDY_FILE: "study file",
}
_SIGNS = {
    ".m": ("case", rb"\.(bus|branch|baseMVA|version)\s*=|function"),
    ".mat": ("case", rb""),
    ".raw": ("case", rb""),
    ".rawx": ("case", rb""),
    ".json": ("pandapower", rb"pandapowerNet"),
    ".dss": ("opendss", rb"""(?im)^\s*(new\s+(object\s*=\s*)?["']?circuit\.|compile\b)"""),
    ".toml": (STUDY_FILE, rb""),
}
"""A file with this ending is of this kind, if its start holds the pattern."""
_CATALOGUE = "a00000001.gdbtable"
"""The one file of a File Geodatabase that stands for them all."""
_START_BYTES = 100_000


@dataclass(frozen=True)
class _Version:
    path: Path
    size: int
    modified: int


def kind_name(kind: str) -> str:
    return table_kinds()[kind].name if kind in table_kinds() else _OTHER_KINDS.get(kind, kind)


def is_table(path: Path) -> bool:
    is_export = path.suffix.lower() == ".txt" and is_cyme(path)
    return path.name.lower().endswith(TABLE_SUFFIXES) and not is_export


def kind_of_model(path: Path) -> str | None:
    if path.name.lower() == _CATALOGUE or (path.suffix.lower() != ".gdbtable" and dataset_of(path)):
        return "gis"
    if path.suffix.lower() in CIM_SUFFIXES and is_cim(path):
        return "cim"
    if path.suffix.lower() == ".txt" and holds_cyme_network(path):
        return "cyme"
    if path.suffix.lower() not in _SIGNS:
        return None
    kind, sign = _SIGNS[path.suffix.lower()]
    with path.open("rb") as file:
        start = file.read(_START_BYTES).replace(b"\0", b"")
    if re.search(sign, start):
        return kind
    return "case" if kind == "pandapower" and b'"caseid"' in start else None  # RAWX


def look_at(path: Path, kind: str | None, options: FileOptions, quick: bool) -> Preview:
    state = path.stat()
    version = _Version(path, state.st_size, state.st_mtime_ns)
    found = (_at_start if quick else _in_whole)(version, kind, json.dumps(options.changed()), quick)
    if isinstance(found, InputError):
        raise InputError(*found.problems)
    return found


def _looked_at(file: _Version, kind: str | None, options: str, quick: bool) -> Preview | InputError:
    asked = Instructions(files={"*": validated(FileOptions, json.loads(options))})
    try:
        return previewed(file.path, kind, asked, quick)
    except InputError as error:
        return InputError(*error.problems)  # without the frames, which hold the file's rows


_at_start, _in_whole = lru_cache(10_000)(_looked_at), lru_cache(200)(_looked_at)

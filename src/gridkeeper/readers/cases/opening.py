"""A path or a pandapower network to a case. A file's format is told by its content."""

import hashlib
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from gridkeeper.errors import InputError
from gridkeeper.model.case import Case
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.readers.cases import matpower, pandapower
from gridkeeper.readers.cases.assembly import assemble
from gridkeeper.readers.cases.psse.conversion import converted
from gridkeeper.readers.cases.psse.raw import raw_records
from gridkeeper.readers.cases.psse.rawx import is_rawx, rawx_records
from gridkeeper.readers.cases.tables import Tables
from gridkeeper.readers.model_files import model_path, on_disk
from gridkeeper.readers.table.encoding import decode_leniently
from gridkeeper.readers.table.opening import existing_file
from gridkeeper.settings.base import FileOptions

MAX_CASE_BYTES = 200_000_000
_RAW_START = re.compile(r"\s*(@!|[01]\s*[,\s]\s*[\d.,])")


def read_case_from(given: Any, name: str, encoding: str | None = None) -> Case:
    """`given` is a path, a file's bytes or a pandapower network."""
    path = None
    if isinstance(given, str | os.PathLike):
        path = model_path(Path(given))
        name = name if path == Path(given) else path.name
        with on_disk(path) as file:
            given = case_bytes(file)
    if isinstance(given, bytes):
        tables, content = _tables(given, name, encoding), given
    elif hasattr(given, "ext_grid"):
        tables = pandapower.from_network(given, name)
        figures = (*tables.matrices.values(), tables.end_shunts, tables.base_mva)
        figures += (tables.embedded,) if np.any(tables.embedded) else ()
        content = b"".join(np.asarray(figure).tobytes() for figure in figures)
    else:
        raise InputError(
            Problem(
                "wrong_type",
                f"Give a case's path or a pandapower network, not a {type(given).__name__}.",
            )
        )
    digest, options = hashlib.sha256(content).hexdigest(), FileOptions(encoding=encoding)
    return assemble(tables, Source(name, path, digest, None, None, {}, (), (), options))


def case_bytes(path: Path) -> bytes:
    if existing_file(path).stat().st_size > MAX_CASE_BYTES:
        raise InputError(
            Problem(
                "too_large",
                f"is over the limit of {MAX_CASE_BYTES // 10**6} MB. Reduce the case.",
                about=path,
            )
        )
    return path.read_bytes()


def _tables(data: bytes, name: str, encoding: str | None) -> Tables:
    if data.startswith(b"MATLAB") or name.lower().endswith(".mat"):
        return matpower.from_mat(data, name)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x80", b"\x1f\x8b", b"FuP_pHyS")):
        raise InputError(
            Problem(
                "unknown_format",
                "is not a case that can be read. Give a MATPOWER .m or .mat file, a PSS/E RAW "
                "or RAWX file, or a pandapower network saved with to_json.",
                about=name,
            )
        )
    text = decode_leniently(data, name, encoding)
    if text.lstrip().startswith("{"):
        if is_rawx(text, name):
            return converted(rawx_records(text, name))
        return pandapower.from_json(text, name)
    if _RAW_START.match(text) or name.lower().endswith(".raw"):
        return converted(raw_records(text, name))
    return matpower.from_text(text, name)

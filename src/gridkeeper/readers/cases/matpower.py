"""MATPOWER cases of format 1 or 2, as .m text or .mat files."""

import io
import struct
import warnings
import zlib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from gridkeeper.errors import InputError
from gridkeeper.execution.pools import isolated
from gridkeeper.problems import Problem
from gridkeeper.readers.cases.matlab import Script
from gridkeeper.readers.cases.tables import COLUMNS, Tables
from gridkeeper.wording import listing

MAX_EXPANDED_BYTES = 500_000_000
_MAT_HEADER, _MAT_COMPRESSED = 128, 15
_MATRICES = (*COLUMNS, "gencost", "dclinecost")
_NAMES = {"bus": "bus_name", "gen": "gen_name"}
# Fields that describe the case, or hold the results of a run, and so change no answer.
_DESCRIPTIVE = {
    *("version", "baseMVA", "areas", "gentype", "genfuel", "name", "order", "internal"),
    *("success", "et", "iterations", "f", "x", "mu", "om"),
    *("var", "nle", "nli", "lin", "qdc", "raw"),
}


def from_text(text: str, name: str) -> Tables:
    script = Script(text, name)
    owner = next(
        (key.removesuffix("bus") for key in _candidates(script) if key in script.values), None
    )
    if owner is None:
        raise InputError(
            Problem(
                "unknown_format",
                "sets no mpc.bus, so it is not a MATPOWER case. Check the file.",
                about=name,
            )
        )
    fields = {
        key.removeprefix(owner): value
        for key, value in script.values.items()
        if key.startswith(owner) and (owner or key in (*_MATRICES, "baseMVA"))
    }
    tables = from_fields(fields, name)
    tables.lines = {table: script.row_lines.get(owner + table, []) for table in _MATRICES}
    if script.edits:
        lines = listing(script.edits, 10).replace('"', "")
        tables.notes.append(f"The statements that change its tables were applied: line {lines}.")
    return tables


def _candidates(script: Script) -> list[str]:
    return [*(f"{output}.bus" for output in script.outputs), "mpc.bus", "bus"]


def from_mat(data: bytes, name: str) -> Tables:
    _check_expanded_size(data, name)
    try:
        variables = isolated(_variables_in, data)  # a damaged file can crash SciPy's reader
    except NotImplementedError:
        raise InputError(
            Problem(
                "unsupported_version",
                "is a version 7.3 MAT-file. Save it again with save('case.mat', 'mpc', '-v7').",
                about=name,
            )
        ) from None
    except Exception:  # or raise errors of many kinds
        raise InputError(
            Problem("damaged_file", "is a damaged MAT-file. Save it again.", about=name)
        ) from None
    loose = {key: value for key, value in variables.items() if key in (*_MATRICES, "baseMVA")}
    cases = {key: v for key, v in variables.items() if isinstance(v, dict) and "bus" in v}
    if "mpc" not in cases and len(cases) > 1:
        raise InputError(
            Problem(
                "several_cases",
                f"holds several cases: {listing(cases)}. Save one on its own.",
                about=name,
            )
        )
    return from_fields(cases.get("mpc") or next(iter(cases.values()), loose), name)


def _variables_in(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    file: Any = io.BytesIO(data)
    with warnings.catch_warnings(action="ignore"):
        return dict(loadmat(file, simplify_cells=True))


def _check_expanded_size(data: bytes, name: str) -> None:
    """After its header, a MAT-file is a run of elements, each with its type and its length."""
    at, left, order = _MAT_HEADER, MAX_EXPANDED_BYTES, "<" if data[126:128] == b"IM" else ">"
    with suppress(struct.error, zlib.error):
        while at < len(data):
            kind, length = struct.unpack_from(f"{order}II", data, at)
            if kind == _MAT_COMPRESSED:
                stream, waiting = zlib.decompressobj(), data[at + 8 : at + 8 + length]
                while left > 0 and (block := stream.decompress(waiting, 1 << 24)):
                    left, waiting = left - len(block), stream.unconsumed_tail
            at += 8 + length
    if left <= 0:
        raise InputError(
            Problem(
                "too_large",
                f"expands to over the limit of {MAX_EXPANDED_BYTES // 10**6} MB. Save the case "
                "alone, with save('case.mat', 'mpc', '-v7').",
                about=name,
            )
        )


def from_fields(fields: Mapping[str, Any], name: str) -> Tables:
    def numbers(key: str) -> Any:
        try:
            return np.array(np.real(fields[key]), float).reshape(_shape(fields[key]))
        except KeyError:
            raise InputError(
                Problem("missing_table", f"has no {key}. Save the whole MATPOWER case.", about=name)
            ) from None
        except (TypeError, ValueError):
            raise InputError(
                Problem("invalid_value", f"{key} is not a table of numbers. Correct it.", at=name)
            ) from None

    base = numbers("baseMVA")
    tables = Tables(
        base.item() if base.size == 1 else np.nan,
        {key: numbers(key) for key in _MATRICES if key in fields},
    )
    if str(np.squeeze(fields.get("version", 2))) in ("1", "1.0") or "version" not in fields:
        _drop_old_results(tables)
    for table, key in _NAMES.items():
        names = _names(fields.get(key))
        if len(names) == len(tables.matrix(table)):
            tables.labels[table] = names
    known = {*_MATRICES, *_NAMES.values(), *_DESCRIPTIVE}
    others = [key.split(".")[0] for key, value in fields.items() if not _is_empty(value)]
    if unknown := [key for key in dict.fromkeys(others) if key not in known]:
        tables.not_modelled.append(f"the fields {listing(unknown, 10)}")
    return tables


def _names(cells: object) -> list[str]:
    """The first column of a cell array. Others hold types and fuels."""
    if not isinstance(cells, list | np.ndarray) or getattr(cells, "ndim", 1) == 0:
        return []
    return [str(next(iter(np.ravel(row)), "")).strip() for row in cells]


def _shape(value: Any) -> tuple[int, ...]:
    shape = np.shape(value)
    if len(shape) > 2:
        raise ValueError
    return (0, 0) if 0 in shape else (1, 1, *shape)[-2:]


def _is_empty(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.size == 0


def _drop_old_results(tables: Tables) -> None:
    """Format 1 keeps a run's results in the columns where format 2 has further limits."""
    gen, branch = (tables.matrix(table) for table in ("gen", "branch"))
    if gen.shape[1] == 14:
        tables.matrices["gen"] = gen[:, :10]
    if gen.shape[1] <= 14 and branch.shape[1] in (15, 17):
        tables.matrices["branch"] = branch[:, :11]

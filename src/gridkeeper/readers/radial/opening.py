"""Whatever the user gave as a network, to the place of each of its tables."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gridkeeper.errors import InputError, listing, quote, suggestion
from gridkeeper.model.labels import words
from gridkeeper.model.source import Source
from gridkeeper.readers.radial import opendss, pandapower
from gridkeeper.readers.radial.converted import Converted
from gridkeeper.readers.radial.layouts import NETWORK_LAYOUTS
from gridkeeper.readers.table.opening import TableInput, existing_file, is_frame, sheets_of
from gridkeeper.readers.table.sheet import Sheet

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".gz")
_FORMS = "a folder of tables, a workbook, an OpenDSS .dss file or a pandapower .json file"


@dataclass(frozen=True)
class Opened:
    name: str
    tables: Mapping[str, TableInput]
    sheets: Mapping[str, Sheet] = field(default_factory=dict)
    """Of a workbook."""
    model: Source | None = None
    """Another program's file, from which the tables were made."""
    placeholders: Mapping[str, str] = field(default_factory=dict)
    """The warning for each table that is made up, unless the user gives their own."""
    warnings: tuple[str, ...] = ()
    unread: tuple[str, ...] = ()
    """Files or sheets that go by no table's name."""


def open_network(given: Any, encoding: str | None) -> Opened:
    if hasattr(given, "ext_grid"):
        return _of_model(pandapower.from_network(given))
    if isinstance(given, Mapping):
        return _of_mapping(given)
    if not isinstance(given, str | os.PathLike):
        raise InputError(
            f"Give the path of {_FORMS}, or a dict of tables, not a {type(given).__name__}."
        )
    if Path(given).is_dir():
        return _of_folder(Path(given))
    path = existing_file(Path(given))
    with path.open("rb") as file:
        start = file.read(64)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _of_workbook(path)
    if path.suffix.lower() == ".json" or start.lstrip().startswith(b"{"):
        return _of_model(pandapower.from_file(path))
    if path.suffix.lower() == ".dss":
        return _of_model(opendss.from_file(path, encoding))
    raise InputError(f"{path} is not a network. Give {_FORMS}.")


def _of_model(converted: Converted) -> Opened:
    source, tables = converted.source, converted.tables
    present = {key: table for key, table in tables.items() if table.height}
    return Opened(source.name, present, {}, source, converted.placeholders, converted.warnings)


def _of_mapping(given: Mapping[Any, Any]) -> Opened:
    for key, table in given.items():
        if key not in NETWORK_LAYOUTS:
            raise InputError(
                f"{quote(key)} is not one of a network's "
                f"tables.{suggestion(str(key), NETWORK_LAYOUTS)} They are "
                f"{', '.join(NETWORK_LAYOUTS)}."
            )
        if not (is_frame(table) or isinstance(table, str | os.PathLike)):
            raise InputError(f"Give {key} as a path or a data frame, not a {type(table).__name__}.")
    return Opened("the network", given)


def _of_folder(folder: Path) -> Opened:
    # Excel's lock files start with ~$, and those of LibreOffice and macOS with a dot.
    files = sorted(one for one in folder.iterdir() if one.is_file() and one.name[0] not in "~.")
    stems = {
        one.name: one.name.split(".")[0] for one in files if one.suffix.lower() in _TABLE_SUFFIXES
    }
    named, unread = _sorted_out(stems, str(folder))
    if "sections" not in named:
        others = [one.name for one in files if one.suffix.lower() in (".dss", ".xlsx", ".json")]
        raise InputError(
            f"{folder} has no table of sections, such as sections.csv."
            + f" For a network in one file, name that file: it has {listing(others, 20)}."
            * bool(others)
        )
    tables = {key: folder / name for key, name in named.items()}
    return Opened(str(folder), tables, unread=unread)


def _of_workbook(path: Path) -> Opened:
    sheets = {one.name or "": one for one in sheets_of(path, path.name, None) if one.head}
    named, unread = _sorted_out({name: name for name in sheets}, path.name)
    if "sections" not in named:
        raise InputError(
            f"{path.name} has no sheet of sections. Call its sheets {', '.join(NETWORK_LAYOUTS)}. "
            f"Now they are {listing(sheets, 20)}."
        )
    chosen = {key: sheets[name] for key, name in named.items()}
    return Opened(path.name, dict.fromkeys(named, path), chosen, unread=unread)


def _sorted_out(stems: Mapping[str, str], where: str) -> tuple[dict[str, str], tuple[str, ...]]:
    """The file or sheet of each table, and those that are none of them."""
    keys = {
        "".join(words(name)): key
        for key, one in NETWORK_LAYOUTS.items()
        for name in one.sheet_words
    }
    found: dict[str | None, list[str]] = {}
    for name, stem in stems.items():
        letters = "".join(word for word in words(stem) if not word.isdigit())
        found.setdefault(keys.get(letters), []).append(name)
    others = found.pop(None, [])
    if rivals := [(key, names) for key, names in found.items() if names[1:]]:
        raise InputError(
            *(
                f"{where}: {listing(names)} could each be the {key}. Rename or remove all but one."
                for key, names in rivals
            )
        )
    return {key: names[0] for key, names in found.items() if key}, tuple(others)

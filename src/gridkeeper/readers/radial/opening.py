"""Whatever the user gave as a network, to its tables."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.readers.exports.opening import open_export
from gridkeeper.readers.exports.sound_part import sound_part
from gridkeeper.readers.model_files import model_path, on_disk
from gridkeeper.readers.radial import opendss, pandapower
from gridkeeper.readers.radial.converted import Converted
from gridkeeper.readers.radial.layouts import NETWORK_LAYOUTS, SECTIONS
from gridkeeper.readers.radial.parts import OWN_FIGURES
from gridkeeper.readers.table.archives import TABLE_SUFFIXES
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.table_sets import TableSet, table_set
from gridkeeper.settings.exports import ExportSettings

_FORMS = (
    "a folder of tables, a workbook, GIS layers, a CIM or CYME export, an OpenDSS .dss file or a "
    "pandapower .json file"
)


def open_network(
    given: Any,
    request: Request,
    settings: ExportSettings,
    own_rates: bool,
) -> tuple[TableSet, Converted | None]:
    """Return the tables, and the other program's model if they were converted from one."""
    if export := open_export(given, request, settings, SECTIONS):
        model = sound_part(export, settings)
    elif tables := table_set(given, NETWORK_LAYOUTS, "network"):
        return tables, None
    elif isinstance(given, str | os.PathLike) and str(given).lower().endswith(TABLE_SUFFIXES):
        return TableSet(Path(given).name, {"sections": given}), None
    else:
        model = _converted(given, request.options.encoding)
    frames = {key: table for key, table in model.tables.items() if table.height}
    if own_rates:  # switches, reactors and further windings keep theirs
        replaced, sections = (
            pl.col("equipment").is_in(["line", "cable", "transformer"]),
            frames["sections"],
        )
        frames["sections"] = sections.with_columns(
            pl.when(~replaced).then(name) for name in OWN_FIGURES if name in sections
        )
    return TableSet(model.source.name, frames, generated=True), model


def _converted(given: Any, encoding: str | None) -> Converted:
    if hasattr(given, "ext_grid"):
        return pandapower.from_network(given)
    if not isinstance(given, str | os.PathLike):
        raise InputError(
            Problem(
                "wrong_type",
                f"Give the path of {_FORMS}, or a dict of tables, not a {type(given).__name__}.",
            )
        )
    path = model_path(Path(given))
    if path.suffix.lower() not in (".json", ".dss"):
        raise InputError(
            Problem("unknown_format", f"is not a network. Give {_FORMS}.", about=given)
        )
    with on_disk(path) as file:
        is_json = path.suffix.lower() == ".json"
        model = pandapower.from_file(file) if is_json else opendss.from_file(file, encoding)
    if file == path:
        return model
    parts = tuple(
        (Path(os.path.normpath(path.parent / os.path.relpath(copy, file.parent))), digest)
        for copy, digest in model.source.parts
    )
    return replace(model, source=replace(model.source, path=path, parts=parts))

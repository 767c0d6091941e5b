"""The inputs of a study of a transmission case."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import polars as pl

from gridkeeper import examples
from gridkeeper.errors import InputError
from gridkeeper.model.case import Case
from gridkeeper.model.source import Source
from gridkeeper.readers.cases.opening import read_case_from
from gridkeeper.readers.system_tables.assembly import system_data
from gridkeeper.readers.system_tables.layouts import SYSTEM_LAYOUTS
from gridkeeper.readers.table.instructions import options_used
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.reader import Table, read_table
from gridkeeper.settings.base import StudySettings
from gridkeeper.studies.common.arguments import (
    ConfigInput,
    beside,
    instructions_from,
    is_example,
    layered_settings,
    origin,
    reading_and_settings,
    set_apart,
)
from gridkeeper.studies.criticality.settings import CriticalitySettings, Row
from gridkeeper.studies.criticality.study import CaseInputs
from gridkeeper.wording import listing, quote, suggestion

CaseInput: TypeAlias = Case | str | os.PathLike[str] | Mapping[str, Any]
"""A pandapower network is a mapping."""


def case_of(given: Any, encoding: str | None = None) -> Case:
    if isinstance(given, Case):
        return given
    if is_example(given):
        return read_case_from(examples.named(given).input("case"), given)
    name = Path(given).name if isinstance(given, str | os.PathLike) else "network"
    return read_case_from(given, name, encoding)


def gather_case(config: ConfigInput, arguments: Mapping[str, Any]) -> CaseInputs:
    reading, overrides = reading_and_settings(arguments)
    overrides, objects = set_apart(overrides, "case")
    settings = layered_settings(CriticalitySettings, config, overrides, "case")
    given = {
        key: _given(settings, key, None if key in overrides else config) for key in settings.INPUTS
    }
    given = {key: value for key, value in (given | objects).items() if value is not None}
    if "case" not in given:
        raise InputError("Name a network case, or try the built-in one: example:rts.")

    case, tables, sources, unused = case_and_tables(given, SYSTEM_LAYOUTS, reading, settings)
    levels = settings.load_levels if isinstance(settings.load_levels, tuple) else ()
    data, warnings = system_data(case, tables, levels)
    named = given | {"case": case._source.path or given["case"]}
    complete: dict[str, object] = {
        key: origin(value) for key, value in named.items() if origin(value) or key in objects
    }
    if "load_levels" in objects:
        complete["load_levels"] = tuple(data.periods.load_level.tolist())
    settings = settings.model_copy(update=complete | {"files": options_used(sources)})
    return CaseInputs(case, data, settings, sources, (*warnings, *case.warnings, *unused))


def case_and_tables(
    given: Mapping[str, Any],
    layouts: Mapping[str, Layout],
    reading: Mapping[str, Any],
    settings: StudySettings,
) -> tuple[Case, dict[str, Table], tuple[Source, ...], list[str]]:
    """Also their sources, and warnings of instructions that fitted none of them."""
    instructions = replace(instructions_from(reading, [*layouts.values()]), files=settings.files)
    contents = {
        key: examples.named(value).input(key) if is_example(value) else value
        for key, value in given.items()
    }
    names = [f"{value} {key}" if is_example(value) else key for key, value in given.items()]
    requests = dict(zip(given, instructions.requests([*contents.values()], names), strict=True))
    tables: dict[str, Table] = {}
    problems: list[str] = []
    for key, request in requests.items():
        try:
            if key == "case":
                case = case_of(given[key], request.options.encoding)
            else:
                tables[key] = read_table(contents[key], layouts[key], request)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)

    sources = (case._source, *map(_with_unused_columns, tables.values()))
    return case, tables, sources, instructions.check_followed(sources)


def _with_unused_columns(table: Table) -> Source:
    unused = [f"Not used: {listing(table.unused_headers, 12)}."] * bool(table.unused_headers)
    return replace(table.source, notes=(*table.source.notes, *unused))


def _given(settings: CriticalitySettings, key: str, config: ConfigInput) -> Any:
    value = getattr(settings, key)
    if isinstance(value, str):
        return beside(config, value)
    return _frame(value, key) if value and key != "load_levels" else None


def _frame(rows: tuple[Row, ...], key: str) -> pl.DataFrame:
    """Rows of a study file, whose keys are roles, each perhaps in a unit of its own."""
    layout = SYSTEM_LAYOUTS[key]
    cells: list[dict[str, str]] = [{} for _ in rows]
    for number, row in enumerate(rows):
        for name, value in row.items():
            if name not in layout.role_names:
                hint = suggestion(name, layout.role_names)
                hint = hint or f" They are {', '.join(one.role for one in layout.columns)}."
                raise InputError(f"{key}[{number + 1}]: {quote(name)} is not a role.{hint}")
            column = layout.column(name)
            unit = None if name == column.role else column.unit_named(name)
            spelled = f" {unit.spellings[0]}" if unit and unit.spellings else ""
            cells[number][column.role] = "" if value is None else f"{value}{spelled}"
    return pl.DataFrame(cells, infer_schema_length=None)

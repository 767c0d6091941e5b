"""The inputs of a study of a transmission case."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from gridkeeper import examples
from gridkeeper.errors import InputError
from gridkeeper.model.case import Case
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.readers.cases.opening import read_case_from
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.reader import Table, read_sheets, read_table
from gridkeeper.settings.base import StudySettings
from gridkeeper.studies.common.arguments import (
    instructions_from,
    is_example,
)
from gridkeeper.wording import listing

CaseInput: TypeAlias = Case | str | os.PathLike[str] | Mapping[str, Any]
"""The mapping stands for a pandapower network."""


def case_of(given: Any, encoding: str | None = None) -> Case:
    if isinstance(given, Case):
        return given
    if is_example(given):
        return read_case_from(examples.named(given).input("case"), given)
    name = Path(given).name if isinstance(given, str | os.PathLike) else "network"
    return read_case_from(given, name, encoding)


def case_and_tables(
    given: Mapping[str, Any],
    layouts: Mapping[str, Layout],
    reading: Mapping[str, Any],
    settings: StudySettings,
) -> tuple[Case, dict[str, Table], tuple[Source, ...], list[Problem]]:
    """Read a case and its tables. Also return their sources, and warnings of unused settings."""
    instructions = replace(instructions_from(reading, [*layouts.values()]), files=settings.files)
    contents = {
        key: examples.named(value).input(key) if is_example(value) else value
        for key, value in given.items()
    }
    names = [f"{value} {key}" if is_example(value) else key for key, value in given.items()]
    requests = dict(zip(given, instructions.requests([*contents.values()], names), strict=True))
    tables: dict[str, Table] = {}
    problems: list[Problem] = []
    for key, request in requests.items():
        try:
            if key == "case":
                case = case_of(given[key], request.options.encoding)
            elif layouts[key].series and layouts[key].stacks:
                sheets = read_sheets(contents[key], layouts[key], request)
                tables |= {f"{key}.{number}": one for number, one in enumerate(sheets)}
            else:
                tables[key] = read_table(contents[key], layouts[key], request)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)

    # One workbook may hold several of the tables, whose sheets look alike.
    read = {(one.source.sha256, one.source.sheet) for one in tables.values()}
    for key, table in tables.items():
        kept = (
            one
            for one in table.warnings
            if one.code != "unread_sheet" or (table.source.sha256, one.sheet) not in read
        )
        tables[key] = replace(table, warnings=tuple(kept))
    sources = (case._source, *map(_with_unused_columns, tables.values()))
    return case, tables, sources, instructions.check_followed(sources)


def _with_unused_columns(table: Table) -> Source:
    unused = [f"Not used: {listing(table.unused_headers, 12)}."] if table.unused_headers else []
    return replace(table.source, notes=(*table.source.notes, *unused))


def read_case(case: CaseInput, *, encoding: str | None = None) -> Case:
    """Read a transmission case, to check it or to use it in several studies.

    Args:
        case: A MATPOWER `.m` or `.mat`, PSS/E RAW or RAWX, or pandapower JSON file, or a
            pandapower network.
        encoding: The file's text encoding, if its names come out wrong without it.

    Returns:
        A `Case`, whose `warnings` say what was left out or assumed.

    Raises:
        InputError: With every fault found in the case.
    """
    return case_of(case, instructions_from({"encoding": encoding}, ()).everywhere.encoding)

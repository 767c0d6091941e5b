"""Several tables that belong together: a folder's files, a workbook's sheets, or a dict."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from gridkeeper.confinement import permitted
from gridkeeper.errors import InputError
from gridkeeper.model.source import Source
from gridkeeper.model.text import words
from gridkeeper.problems import Problem
from gridkeeper.readers.model_files import MODEL_SUFFIXES
from gridkeeper.readers.table.archives import TABLE_SUFFIXES, files_in, is_clutter
from gridkeeper.readers.table.instructions import Instructions
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.locating import best_header
from gridkeeper.readers.table.opening import (
    Content,
    TableInput,
    content_of,
    is_frame,
    is_workbook,
    sheets_of,
)
from gridkeeper.readers.table.reader import NoRowsError, Table, read_table
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.sheet import Sheet
from gridkeeper.wording import listing, quote, suggestion

Layouts = Mapping[str, Layout]
"""Layouts by table name, the main one first. `sheet_words` name each one's file or sheet."""


@dataclass(frozen=True)
class TableSet:
    name: str
    tables: Mapping[str, TableInput]
    sheets: Mapping[str, Sheet] = field(default_factory=dict)
    """Each table's sheet, if they come from a workbook."""
    unread: tuple[str, ...] = ()
    """Files or sheets that go by no table's name."""
    generated: bool = False
    """Whether Gridkeeper made the tables, so that the user's instructions are not for them."""

    def read(
        self,
        layouts: Layouts,
        instead: Mapping[str, TableInput],
        instructions: Instructions,
        needed: Collection[str],
    ) -> dict[str, Table]:
        """All are read before complaining, so that their faults are reported together."""
        contents = {key: one for key, one in {**self.tables, **instead}.items() if key in layouts}
        if absent := [key for key in needed if key not in contents]:
            raise InputError(
                Problem(
                    "missing_table",
                    f"has no {absent[0].replace('_', ' ')}. Add a table called {absent[0]}.",
                    about=self.name,
                )
            )
        names = [key if key in instead else f"{self.name} {key}" for key in contents]
        tables: dict[str, Table] = {}
        problems: list[Problem] = []
        requests = instructions.requests([*contents.values()], names)
        for (key, content), request in zip(contents.items(), requests, strict=True):
            sheet = None if key in instead else self.sheets.get(key)
            if sheet:
                request = replace(request.loosened(sheet.name), offered_sheets=())
            elif self.generated and key not in instead:
                request = Request(request.name)
            try:
                tables[key] = read_table(content, layouts[key], request, [sheet] if sheet else None)
            except InputError as error:
                if key in needed or not isinstance(error, NoRowsError):
                    problems += error.problems
        if problems:
            raise InputError(*problems)
        return tables

    def warn_of_unread(self, sources: Collection[Source]) -> list[Problem]:
        used = {
            name for source in sources for name in (source.sheet, source.path and source.path.name)
        }
        unread = [name for name in self.unread if name not in used]
        if not unread:
            return []
        return [
            Problem(
                "unread_tables",
                f"not read, since no table has that name: {listing(unread, 10)}.",
                at=self.name,
            )
        ]


def table_set(given: Any, layouts: Layouts, noun: str) -> TableSet | None:
    """Open a set of tables. Return None for anything else, such as another program's file."""
    if isinstance(given, Mapping):
        return None if hasattr(given, "ext_grid") else _of_mapping(given, layouts, noun)
    if not isinstance(given, str | os.PathLike):
        return None
    if permitted(Path(given)).is_dir():
        own = sorted(one for one in Path(given).iterdir() if one.is_file())
        return _of_folder(Path(given), own, layouts, noun)
    path = Path(given)
    if (files := files_in(path)) is not None:
        try:
            return _of_folder(path, files, layouts, noun)
        except InputError:
            if files_in(path, MODEL_SUFFIXES):
                return None
            if len(files) != 1:
                raise
        path = files[0]
    content = content_of(path)
    if is_workbook(content):
        return _of_workbook(path, content, layouts)
    return None if files is None else TableSet(path.name, {next(iter(layouts)): path})


def _of_mapping(given: Mapping[Any, Any], layouts: Layouts, noun: str) -> TableSet:
    for key, table in given.items():
        if key not in layouts:
            raise InputError(
                Problem(
                    "unknown_name",
                    f"{quote(key)} is not one of a {noun}'s "
                    f"tables.{suggestion(str(key), layouts)} They are {', '.join(layouts)}.",
                    value=key,
                )
            )
        if not (is_frame(table) or isinstance(table, str | os.PathLike)):
            raise InputError(
                Problem(
                    "wrong_type",
                    f"Give {key} as a path or a data frame, not a {type(table).__name__}.",
                )
            )
    return TableSet(f"the {noun}", given)


def _of_folder(folder: Path, paths: list[Path], layouts: Layouts, noun: str) -> TableSet:
    """The tables in a folder or a zip archive, or those that a wildcard matches."""
    paths = [path for path in paths if not is_clutter(path.name)]
    root = Path(os.path.commonpath([path.parent for path in paths] or [folder]))
    files = {path.relative_to(root).as_posix(): path for path in paths}
    stems = {
        name: path.name.split(".")[0]
        for name, path in files.items()
        if name.lower().endswith(TABLE_SUFFIXES)
    }
    (named, unread), main = _sorted_out(stems, layouts, str(folder)), next(iter(layouts))
    if main not in named:
        others = f" For a {noun} in one file, name that file: it has {listing(files, 20)}."
        raise InputError(
            Problem(
                "missing_table",
                f"has no table of {main}, such as {main}.csv.{others if files else ''}",
                about=folder,
            )
        )
    return TableSet(str(folder), {key: files[name] for key, name in named.items()}, {}, unread)


def _of_workbook(path: Path, content: Content, layouts: Layouts) -> TableSet:
    sheets = {one.name or "": one for one in sheets_of(content, path.name, None) if one.head}
    (named, unread), main = (
        _sorted_out({name: name for name in sheets}, layouts, path.name),
        next(iter(layouts)),
    )
    if main not in named:  # a sheet needs no name if it is the only one with those columns
        layout, request = layouts[main], Request(path.name)
        fitting = [one for one in unread if best_header(sheets[one], layout, request).fits(layout)]
        if len(fitting) != 1 and (named or len(unread) != 1):
            text = (
                f"has no sheet of {main}. Call its sheets {', '.join(layouts)}. Now they are "
                f"{listing(sheets, 20)}."
            )
            raise InputError(Problem("missing_table", text, about=path.name))
        named[main] = (fitting or unread)[0]
    chosen = {key: sheets[name] for key, name in named.items()}
    return TableSet(path.name, dict.fromkeys(named, path), chosen, unread)


def goes_by_name(stem: str, layout: Layout) -> bool:
    """Whether a file or sheet of this name is taken for that table of a set."""
    letters = "".join(word for word in words(stem) if not word.isdigit())
    return any(letters == "".join(words(name)) for name in layout.sheet_words)


def _sorted_out(
    stems: Mapping[str, str], layouts: Layouts, where: str
) -> tuple[dict[str, str], tuple[str, ...]]:
    """The file or sheet of each table, and those that are none of them."""
    found: dict[str | None, list[str]] = {}
    for name, stem in stems.items():
        keys = (key for key in reversed([*layouts]) if goes_by_name(stem, layouts[key]))
        found.setdefault(next(keys, None), []).append(name)
    others = found.pop(None, [])
    if rivals := [
        Problem(
            "ambiguous_table",
            f"{listing(names)} could each be the {key}. Rename or remove all but one.",
            at=where,
        )
        for key, names in found.items()
        if names[1:]
    ]:
        raise InputError(*rivals)
    return {key: names[0] for key, names in found.items() if key}, tuple(others)

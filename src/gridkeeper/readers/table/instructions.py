"""Flags and study file options, dealt out to the inputs that they concern."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path

from gridkeeper.errors import InputError
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem, verbatim
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.opening import TableInput, files_of
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.sheet_names import is_called
from gridkeeper.settings.base import FileOptions
from gridkeeper.wording import quote, suggestion


@dataclass(frozen=True)
class Instructions:
    sheets: tuple[str, ...] = ()
    columns: tuple[tuple[str, str], ...] = ()
    everywhere: FileOptions = field(default_factory=FileOptions)
    """Flags such as --timezone, which hold for every input."""
    files: Mapping[str, FileOptions] = field(default_factory=dict)

    def requests(self, tables: Sequence[TableInput], frame_names: Sequence[str]) -> list[Request]:
        paths = [
            Path(table).absolute() if isinstance(table, str | os.PathLike) else Path(name)
            for table, name in zip(tables, frame_names, strict=True)
        ]
        return [self._request(_short_name(path, paths), self.options_for(path)) for path in paths]

    def inputs(
        self, tables: Sequence[TableInput], frame_names: Sequence[str]
    ) -> list[list[tuple[TableInput, Request]]]:
        """The files that each input stands for, as a folder, an archive or a wildcard may."""
        found = [files_of(table) for table in tables]
        groups: list[Sequence[TableInput]] = [
            files or [one] for one, files in zip(tables, found, strict=True)
        ]
        names = [name for name, group in zip(frame_names, groups, strict=True) for _ in group]
        requests = iter(self.requests([one for group in groups for one in group], names))
        return [
            [(one, replace(next(requests), is_optional=files is not None)) for one in group]
            for group, files in zip(groups, found, strict=True)
        ]

    def _request(self, name: str, options: FileOptions) -> Request:
        request = Request(name, options, self.sheets, self.columns)
        choices = any(isinstance(column, tuple) for column in options.columns.values())
        if isinstance(options.sheet, tuple):
            return replace(request.loosened(None), offered_sheets=self.sheets or options.sheet)
        return request.loosened(options.sheet) if choices else request

    def options_for(self, path: Path) -> FileOptions:
        """Later entries of the study file win over earlier ones, and flags over both."""
        merged = FileOptions()
        entries = [options for pattern, options in self.files.items() if _matches(path, pattern)]
        for options in [*entries, self.everywhere]:
            stated = options.changed()
            merged = merged.updated(stated | {"columns": merged.columns | options.columns})
        return merged

    def check_roles(self, layouts: Sequence[Layout]) -> None:
        roles = list(dict.fromkeys(role for layout in layouts for role in layout.role_names))
        for role, _ in self.columns:
            if role not in roles:
                text = (
                    f"{quote(role)} is not a role.{suggestion(role, roles)} The roles are "
                    f"{', '.join(roles)}."
                )
                raise InputError(
                    Problem("unknown_role", "", f"{{columns}}: {verbatim(text)}", value=role)
                )

    def check_followed(self, sources: Sequence[Source]) -> list[Problem]:
        """Refuse a flag that fitted no input, and warn of such an entry in the study file."""
        sheets = {source.sheet for source in sources if source.sheet}
        columns = {pair for source in sources for pair in source.options.pairs}
        problems = [
            Problem(
                "unknown_sheet",
                "",
                f"{{sheet}} {verbatim(quote(sheet))}: no input has such a sheet with a table on "
                "it. Check its spelling or leave it out.",
                value=sheet,
            )
            for sheet in self.sheets
            if sheets and not any(is_called(name, sheet) for name in sheets)
        ] + [
            Problem(
                "unknown_column",
                "",
                f"{{columns}} {verbatim(quote(f'{role}={header}'))} applies to no input: none has "
                "that header, or the role was already given. Check its spelling or leave it out.",
                column=header,
            )
            for role, header in self.columns
            if (role, header) not in columns
        ]
        if problems:
            raise InputError(*problems)
        paths = [Path(source.path or source.name).absolute() for source in sources]
        paths += (path.absolute() for source in sources for path, _ in source.parts)
        return [
            Problem(
                "unused_file_settings",
                f"The study file has settings for {quote(pattern)}, which is not among the "
                f"inputs.{suggestion(pattern, (source.name for source in sources))}",
                setting="files",
                value=pattern,
            )
            for pattern in self.files
            if not any(_matches(path, pattern) for path in paths)
        ]


def options_used(sources: Sequence[Source]) -> dict[str, FileOptions]:
    """The study file's entries that would read these sources the same way again."""
    entries = {}
    for name in dict.fromkeys(source.name for source in sources):
        parts = [source for source in sources if source.name == name]
        sheets = tuple(dict.fromkeys(part.sheet for part in parts))
        headers: dict[str, list[str]] = {}
        for role, header in dict.fromkeys(pair for one in parts for pair in one.options.pairs):
            headers.setdefault(role, []).append(header)
        columns = {role: tuple(some) if some[1:] else some[0] for role, some in headers.items()}
        # Sheets that were found unasked stay unnamed, so that next month's is found too.
        named = sheets if columns or any(part.options.sheet for part in parts) else None
        several = {"sheet": named, "columns": columns} if len(sheets) > 1 else {}
        entries[name] = parts[0].options.updated(several)
    return {name: options for name, options in entries.items() if options != FileOptions()}


def _matches(path: Path, pattern: str) -> bool:
    wanted = [part for part in pattern.replace("\\", "/").lower().split("/") if part.strip(".")]
    parts = [part.lower() for part in path.parts[-len(wanted) :]]
    return len(parts) == len(wanted) and all(
        part == one or fnmatchcase(part, one) for part, one in zip(parts, wanted, strict=True)
    )


def _short_name(path: Path, every: Sequence[Path]) -> str:
    """The file's name, with as many folders as it takes to tell it from the other inputs."""
    others = [other for other in every if other != path]
    depth = 1
    while any(other.parts[-depth:] == path.parts[-depth:] for other in others):
        depth += 1
    return "/".join(path.parts[-depth:])

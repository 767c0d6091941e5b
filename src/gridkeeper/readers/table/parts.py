"""A table in several parts, such as a sheet or a file for each month."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.readers.table.evidence import QUESTIONS, Attempt, Misfit
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.opening import TableInput, content_of, sheets_of
from gridkeeper.readers.table.reader import NoRowsError, Table
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.sheet_choice import NoFitError, sheet_requests, which_sheet
from gridkeeper.readers.table.sheet_names import name_without_period

Choice = Callable[[list[Table]], list[Table] | None]
"""It picks among a workbook's sheets that all fit, or gives None if it cannot."""

_MOST_SHARED = 0.1
"""Parts may share this much of their rows, as when an asset moves from one sheet to another."""


@dataclass
class Parts:
    """Every input is read before any fault is raised, so that all are reported together."""

    tables: list[Table] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def checked(self) -> list[Table]:
        if self.problems:
            raise InputError(*self.problems)
        return self.tables


def read_parts(
    inputs: Sequence[tuple[TableInput, Request]],
    layout: Layout,
    misfit: Misfit | None = None,
    choose: Choice | None = None,
) -> Parts:
    """Read every sheet and file that holds part of a table.

    Args:
        inputs: Each file or frame, with what the user has said about it.
        layout: The table's columns.
        misfit: With this, a question is first put to the data, by trying each answer.
        choose: By default, a workbook's sheets that all fit are read if they are apart.
    """
    parts, files, strangers = Parts(), [], {}
    for table, request in inputs:
        begin_stage(f"Reading {request.name}")
        try:
            content = content_of(table)
            sheets = sheets_of(content, request.name, request.options.encoding)
            requests = sheet_requests(sheets, layout, request)
            if requests[1:] and not (_are_named(requests) or layout.parted_by or choose):
                raise which_sheet(requests, layout, layout.stacks)
            attempts = [Attempt(content, layout, one, misfit) for one in requests]
            files.append([(attempt, attempt.outcome()) for attempt in attempts])
        except InputError as error:
            if request.is_optional and isinstance(error, NoFitError) and not error.is_near:
                strangers[request.name] = error
            else:
                parts.problems += error.problems

    read = [outcome for file in files for _, outcome in file if isinstance(outcome, Table)]
    for file in files:
        _add_file(parts, file, read, choose)
    if parts.tables:
        text = f"holds no {layout.name}, and was not read."
        unread = (Problem("unread_file", text, about=name) for name in strangers)
        parts.tables[0] = parts.tables[0].warning(*unread)
    elif not parts.problems:
        parts.problems += [problem for error in strangers.values() for problem in error.problems]
    return parts


def _add_file(
    parts: Parts,
    file: list[tuple[Attempt, Table | InputError]],
    read: list[Table],
    choose: Choice | None,
) -> None:
    """`read` has the tables of every file that needed no question."""
    layout, requests = file[0][0].layout, [attempt.request for attempt, _ in file]
    outcomes = [
        one if isinstance(one, Table) else attempt.as_its_siblings(one, read)
        for attempt, one in file
    ]
    tables = [one for one in outcomes if isinstance(one, Table)]
    errors = [one for one in outcomes if isinstance(one, InputError)]
    if tables or (read and requests[0].is_optional):  # a month may have had no outage
        errors = [error for error in errors if not isinstance(error, NoRowsError)]

    if tables and errors and not _are_named(requests):
        remedy = "To leave a sheet out, name the others with {sheet:NAME}."
        errors.append(InputError(Problem("several_sheets", "", remedy)))
    elif tables[1:] and not _are_named(requests):
        chosen = choose(tables) if choose else tables * _are_apart(tables, layout)
        could_stack = not choose and len({frozenset(one.matches) for one in tables}) == 1
        tables, errors = (
            chosen or [],
            [] if chosen else [which_sheet(requests, layout, could_stack)],
        )
    parts.tables += tables
    parts.problems += _once_each([problem for error in errors for problem in error.problems])


def _once_each(problems: list[Problem]) -> list[Problem]:
    """One answer settles the same question on every sheet."""
    distinct: dict[object, Problem] = {}
    for one in problems:
        distinct.setdefault((one.code, str(one.choices)) if one.code in QUESTIONS else one, one)
    return list(distinct.values())


def _are_apart(tables: Sequence[Table], layout: Layout) -> bool:
    """Whether sheets are different parts of one table, and not versions of the same rows."""
    role = layout.parted_by
    if role and layout.column(role).kind == "timestamp":
        if len({name_without_period(one.source.sheet or "") for one in tables}) > 1:
            return False
        # A few outages may be filed under the month in which they ended.
        moments = (one.values[role].drop_nulls().sort() for one in tables)
        spans = sorted(
            (own[len(own) // 10], own[-1 - len(own) // 10]) for own in moments if len(own)
        )
        return all(earlier[1] < later[0] for earlier, later in pairwise(spans))
    rows = pl.concat(
        (one.values.with_columns(part=at) for at, one in enumerate(tables)), how="diagonal_relaxed"
    )
    key = [name for name in rows.columns if name not in ("row", "part")]
    if role and role in rows and not rows[role].has_nulls():
        key = [role]
    shared = rows.n_unique([*key, "part"]) - rows.n_unique(key)
    return shared <= _MOST_SHARED * min(one.values.height for one in tables)


def _are_named(requests: Sequence[Request]) -> bool:
    return all(request.part and request.part.is_named for request in requests)

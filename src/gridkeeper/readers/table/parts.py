"""A table in several parts, such as a sheet or a file for each month."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.opening import Content, TableInput, content_of, sheets_of
from gridkeeper.readers.table.reader import NoRowsError, Table, read_part
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.sheet_choice import (
    NoFitError,
    name_without_period,
    sheet_requests,
    which_sheet,
)
from gridkeeper.wording import quote

Misfit = Callable[[Table], float]
"""The share of a table's rows in which one column contradicts another, or what is possible."""

_QUESTIONS = {
    "ambiguous_date_order": "The order of dates",
    "ambiguous_decimal_mark": "The decimal mark",
    "ambiguous_column": "The choice of column",
    "missing_unit": "The unit",
}
_TELLING_MISFIT = 0.05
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
    choose: Callable[[list[Table]], list[Table] | None] | None = None,
) -> Parts:
    """Read every sheet and file that holds part of a table.

    Args:
        inputs: Each file or frame, with what the user has said about it.
        layout: The table's columns.
        misfit: With this, a question is first put to the data, by trying each answer.
        choose: Picks among a workbook's sheets that all fit, or gives None if it cannot.
    """
    parts, pending, refusals, unread = Parts(), [], list[Problem](), []
    for table, request in inputs:
        begin_stage(f"Reading {request.name}")
        try:
            content = content_of(table)
            sheets = sheets_of(content, request.name, request.options.encoding)
            requests = sheet_requests(sheets, layout, request)
            if requests[1:] and not (_are_named(requests) or layout.parted_by or choose):
                raise which_sheet(requests, layout, layout.stacks)
            pending.append(
                [(content, one, _tried(content, layout, one, misfit)) for one in requests]
            )
        except InputError as error:
            if request.is_optional and isinstance(error, NoFitError) and not error.is_near:
                refusals += error.problems
                unread.append(
                    Problem(
                        "unread_file",
                        f"holds no {layout.name}, and was not read.",
                        about=request.name,
                    )
                )
            else:
                parts.problems += error.problems

    read = [one for tried in pending for *_, one in tried if isinstance(one, Table)]
    for tried in pending:
        outcomes = [_as_its_siblings(*one, layout, read, misfit) for one in tried]
        tables = [one for one in outcomes if isinstance(one, Table)]
        errors = [one for one in outcomes if isinstance(one, InputError)]
        requests = [request for _, request, _ in tried]
        if tables or (read and requests[0].is_optional):  # a month may have had no outage
            errors = [error for error in errors if not isinstance(error, NoRowsError)]
        if tables[1:] and not (errors or _are_named(requests)):
            chosen = choose(tables) if choose else tables if are_apart(tables, layout) else None
            could_stack = not choose and len({frozenset(one.matches) for one in tables}) == 1
            if not chosen:
                errors = [which_sheet(requests, layout, could_stack)]
            tables = chosen or []
        parts.tables += tables
        parts.problems += _once_each([problem for error in errors for problem in error.problems])
        if tables and errors and not _are_named(requests):
            parts.problems.append(
                Problem(
                    "several_sheets", "", "To leave a sheet out, name the others with {sheet:NAME}."
                )
            )
    if parts.tables:
        parts.tables[0] = parts.tables[0].warning(*unread)
    elif not parts.problems:
        parts.problems += refusals
    return parts


def are_apart(tables: Sequence[Table], layout: Layout) -> bool:
    """Whether sheets are different parts of one table, and not versions of the same rows."""
    role = layout.parted_by
    if role and layout.column(role).kind == "timestamp":
        if len({name_without_period(one.source.sheet or "") for one in tables}) > 1:
            return False
        # A few outages may be filed under the month in which they ended.
        spans = [[one.values[role].quantile(share) for share in (0.1, 0.9)] for one in tables]
        known = sorted(span for span in spans if None not in span)
        return all(earlier[1] < later[0] for earlier, later in pairwise(known))  # type: ignore[operator]
    rows = pl.concat(
        (one.values.with_columns(part=at) for at, one in enumerate(tables)), how="diagonal_relaxed"
    )
    key = [name for name in rows.columns if name not in ("row", "part")]
    if role and role in rows and not rows[role].has_nulls():
        key = [role]
    shared = rows.n_unique([*key, "part"]) - rows.n_unique(key)
    return shared <= _MOST_SHARED * min(one.values.height for one in tables)


def _once_each(problems: list[Problem]) -> list[Problem]:
    """One answer settles the same question on every sheet."""
    distinct: dict[object, Problem] = {}
    for one in problems:
        distinct.setdefault((one.code, str(one.choices)) if one.code in _QUESTIONS else one, one)
    return list(distinct.values())


def _are_named(requests: Sequence[Request]) -> bool:
    return all(request.part and request.part.is_named for request in requests)


def _tried(
    content: Content, layout: Layout, request: Request, misfit: Misfit | None
) -> Table | InputError:
    try:
        table = read_part(content, layout, request)
        if misfit and table.units_needed:
            raise InputError(*table.units_needed)
    except InputError as error:
        return (misfit and _answered(error.problems[0], content, layout, request, misfit)) or error
    return table


def _answered(
    question: Problem, content: Content, layout: Layout, request: Request, misfit: Misfit
) -> Table | None:
    """The table under the one answer that its own columns bear out, if there is just one."""
    if question.code not in _QUESTIONS or not question.choices[1:]:
        return None
    trials = []
    for choice in question.choices:
        answered = request.answering(question.setting or "", choice)
        table = _tried(content, layout, answered, misfit) if answered != request else None
        if not isinstance(table, Table):
            return None
        trials.append((misfit(table), choice, table))
    (least, choice, table), (next_least, *_), *_ = sorted(trials, key=lambda trial: trial[0])
    if next_least < max(_TELLING_MISFIT, 4 * least):
        return None
    said = "=".join(*choice.items()) if isinstance(choice, Mapping) else choice
    note = f"{_QUESTIONS[question.code]} is {quote(said)}, as only then do the columns agree."
    return table.noting(note)


def _as_its_siblings(
    content: Content,
    request: Request,
    outcome: Table | InputError,
    layout: Layout,
    read: Sequence[Table],
    misfit: Misfit | None,
) -> Table | InputError:
    """A part whose dates do not tell their order takes that of the others with its headers."""
    if isinstance(outcome, Table) or outcome.problems[0].code != "ambiguous_date_order":
        return outcome
    for order in {one.date_order for one in read} & {*outcome.problems[0].choices}:
        table = _tried(content, layout, request.answering("date_order", order), misfit)
        if isinstance(table, Table):
            alike = (one for one in read if one.source.columns == table.source.columns)
            if {one.date_order for one in alike} - {None} == {order}:
                return table.noting("Its dates are in the same order as those of the other parts.")
    return outcome

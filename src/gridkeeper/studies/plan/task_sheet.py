"""The sheet of tasks, which a plan's workbook also holds, ready to be edited and read back."""

import re
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.readers.economics.headers import says, whole_units
from gridkeeper.readers.economics.money import CURRENCY, currency_of
from gridkeeper.readers.economics.placeholders import PLACEHOLDERS, note_of, still_placeholders
from gridkeeper.readers.table.columns import share_units
from gridkeeper.readers.table.layout import Column, Layout, Unit, names
from gridkeeper.readers.table.reader import Table
from gridkeeper.readers.table.strict_table import StrictTable, strict_table
from gridkeeper.settings.validation import validated
from gridkeeper.studies.plan.settings import UNIT_COSTS, PlanSettings, Task

_FIGURES = [key for key in Task.OPTIONS if key not in ("name", "causes", "every_years")]


def _figure(role: str, synonyms: str, **more: Any) -> Column:
    return Column(role, "number", Task.OPTIONS[role].description, names(synonyms), **more)


TASKS = Layout(
    "table of tasks",
    (
        Column(
            "task",
            "reference",
            Task.OPTIONS["name"].description,
            names("task name, name, activity, work, maintenance task"),
            names("description, action"),
        ),
        Column(
            "causes",
            "reference",
            "The causes of outages that the task prevents, with commas or semicolons between them.",
            names("cause, prevents, causes prevented, outage cause"),
        ),
        _figure(
            "effectiveness",
            "share prevented, reduction, effect",
            units=share_units("effectiveness", "effectiveness"),
        ),
        _figure(
            "cost_per_km",
            "per km, cost km, unit cost per km, annual cost per km, cost per circuit km, cost per "
            "line km, cost per km per year",
            money=True,
        ),
        _figure(
            "cost_per_mile",
            "per mile, cost mile, unit cost per mile, annual cost per mile, cost per circuit "
            "mile, cost per line mile, cost per mile per year",
            money=True,
        ),
        _figure(
            "cost_per_feeder",
            "per feeder, cost per circuit, fixed cost, annual cost per feeder",
            money=True,
        ),
        _figure(
            "least_cost",
            "minimum cost, min cost, minimum charge, least cost per job, minimum cost per job",
            money=True,
        ),
        _figure("crew_hours_per_km", "hours per km"),
        Column(
            "every_years",
            "number",
            "The years for which one round of the task lasts. Its costs and crew hours are divided "
            "by them, unless their header says that they are yearly. Empty: 1.",
            names("cycle, trim cycle, life, lasts, interval, every"),
            names("frequency"),
            (
                Unit("years", 1, names("year, yr, y"), "every_years"),
                Unit("months", 1 / 12, ("month",), "every_months"),
            ),
        ),
        CURRENCY,
        PLACEHOLDERS,
    ),
    needs=(("task",), ("causes",), ("effectiveness",), (*UNIT_COSTS,)),
    sheet_words=("tasks",),
)


@dataclass(frozen=True)
class TaskList:
    tasks: tuple[Task, ...]
    placeholders: frozenset[tuple[str, str]]
    """The name of a task and one of its keys, for each value that is not the user's own."""


def tasks_of(parsed: Table) -> tuple[TaskList, str | None, list[Problem]]:
    """Return the tasks, their currency if the sheet names it, and the warnings."""
    table = strict_table(TASKS, parsed)
    table.warn_of_unused_columns(TASKS)
    currency = currency_of(table)
    _check(table)
    if problems := table.problems():
        raise InputError(*problems)
    rows = table.rows.rows(named=True)
    given = [
        {"name": row["task"], "causes": re.findall(r"[^,;+/\s][^,;+/]*", row["causes"])}
        | {key: _yearly(row, key, table) for key in _FIGURES if row[key] is not None}
        for row in rows
    ]
    tasks = validated(PlanSettings, {"tasks": given}, {"tasks": str(parsed.source.place)}).tasks
    marked = frozenset((row["task"], key) for row in rows for key in still_placeholders(row))
    return TaskList(tasks, marked), currency, table.warnings


def as_sheet(
    tasks: Sequence[Task], placeholders: Collection[tuple[str, str]], currency: str
) -> pl.DataFrame:
    rows = [
        (
            task.name,
            ", ".join(task.causes),
            *(getattr(task, key) for key in _FIGURES),
            1.0,
            currency,
            note_of(asdict(task), [key for name, key in placeholders if name == task.name]),
        )
        for task in tasks
    ]
    schema = {
        **dict.fromkeys(("task", "causes"), pl.String),
        **dict.fromkeys((*_FIGURES, "every_years"), pl.Float64),
        **dict.fromkeys(("currency", "placeholders"), pl.String),
    }
    return pl.DataFrame(rows, schema, orient="row")


def _yearly(row: dict[str, Any], key: str, table: StrictTable) -> float:
    if key == "effectiveness":
        return float(row[key])
    years = 1 if says(table, key, "annual annually yearly year yr pa") else row["every_years"] or 1
    return float(row[key] * whole_units(table, key) / years)


def _check(table: StrictTable) -> None:
    for role in ("task", "causes", "effectiveness"):
        table.require(pl.col(role).is_null(), role, f"no {role}; fill it in, or remove the row")
    table.refuse(
        pl.col("effectiveness") > 1, "effectiveness", "over 1; write a share, such as 0.7 or 70%"
    )
    every = pl.col("row") == pl.col("row").min()
    for role, wrong in (("cost_per_km", "mile miles"), ("cost_per_mile", "km")):
        reason = "the header says another unit of length; give the column that role"
        table.refuse(every & says(table, role, wrong), role, reason, "conflicting_units")
    if says(table, "every_years", "frequency") and (
        says(table, "every_years", "per") or not says(table, "every_years", "years yrs months")
    ):
        reason = 'times a year, or years between? Give the years between, as "Every years"'
        table.refuse(every, "every_years", reason, "conflicting_units")
    costs = [pl.col(key).fill_null(0) > 0 for key in UNIT_COSTS]
    table.refuse(~pl.any_horizontal(costs), "task", "no cost above zero; give one", "missing_value")
    table.refuse(costs[0] & costs[1], "cost_per_mile", "there is a cost for each km too; keep one")
    table.refuse(
        ~pl.col("every_years").is_between(0.01, 100), "every_years", "not 0.01 to 100 years"
    )
    table.rows = table.rows.with_columns(pl.col("cost_per_km", "cost_per_mile").replace(0, None))

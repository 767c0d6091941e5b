"""The inputs of a plan: an outage log, and perhaps a feeder table and a sheet of tasks."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.labels import categories
from gridkeeper.model.outage_log import OutageLog
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.readers.economics.money import is_same_money
from gridkeeper.settings import study_file
from gridkeeper.settings.options import conflict
from gridkeeper.studies.common.arguments import ConfigInput, beside, origin
from gridkeeper.studies.common.economics.inputs import Economics, read_sheet, without_those_followed
from gridkeeper.studies.common.outages.inputs import (
    OUTAGE_INPUTS,
    FeederInput,
    LogInput,
    gather_outages,
)
from gridkeeper.studies.plan.settings import THAI_TASKS, PlanSettings
from gridkeeper.studies.plan.task_sheet import TASKS, TaskList, tasks_of
from gridkeeper.wording import quote

LAYOUTS = OUTAGE_INPUTS | {"task_table": (TASKS,)}


@dataclass(frozen=True)
class PlanInputs:
    log: OutageLog
    table: FeederTable | None
    tasks: TaskList
    settings: PlanSettings
    economics: Economics


def gather_plan(
    log: LogInput | None, feeders: FeederInput | None, config: ConfigInput, economics: Economics
) -> PlanInputs:
    arguments = dict(economics.arguments)
    written = study_file.load(Path(config)) if config else {}
    sheet, tasks = _sheet_of_tasks(arguments, written, config), None
    currency = None
    if sheet is not None:
        parsed = read_sheet(sheet, TASKS, written, arguments)
        tasks, currency, warnings = tasks_of(parsed)
        economics = economics.with_input(parsed.source, warnings)
        arguments = without_those_followed(arguments, [parsed.source]) | {"tasks": tasks.tasks}
        if currency and not ("currency" in arguments or currency == "$"):
            arguments["currency"] = currency
    inputs = gather_outages(PlanSettings, log, feeders, config, arguments)
    settings = inputs.settings
    if currency and not is_same_money(currency, settings.currency):
        text = (
            f"its costs are in {currency}, but the study's currency is {quote(settings.currency)}."
        )
        remedy = "Convert them, or change {currency}."
        raise InputError(Problem("price_in_other_currency", text, remedy, at=parsed.source.place))
    # The sheet is the one place where its tasks stand, so that an edit there is not overruled.
    path = origin(sheet)
    settings = replace(settings, task_table=path, tasks=() if path else settings.tasks)
    tasks = tasks or _of_settings(settings, economics)
    return PlanInputs(inputs.log, inputs.feeders, tasks, settings, economics)


def table_from(log: OutageLog) -> FeederTable:
    """The log's own feeders, of which nothing else is known."""
    names = pl.DataFrame({"feeder": sorted(categories(log.rows["feeder"]))}, {"feeder": pl.String})
    text, number = pl.lit(None, pl.String), pl.lit(None, pl.Float64)
    source: Source = log.sources[0]
    return FeederTable(
        names.with_columns(region=text, length_km=number, customers=number, kva=number),
        names.with_columns(zone=text, customers=number, kva=number),
        source,
        (),
    )


def _sheet_of_tasks(arguments: dict[str, Any], written: dict[str, Any], config: ConfigInput) -> Any:
    """Take the sheet out of the arguments. Tasks among those replace a study file's sheet."""
    if (sheet := arguments.pop("task_table", None)) is not None:
        if "tasks" in arguments:
            raise conflict("Give {task_table} or {tasks}, not both.")
        return sheet
    if "tasks" in arguments or not isinstance(name := written.get("task_table"), str):
        return None
    if written.get("tasks"):
        raise conflict("The study file has both {task_table} and [[tasks]]. Remove one.")
    return beside(config, name)


def _of_settings(settings: PlanSettings, economics: Economics) -> TaskList:
    """A built-in task's values stay placeholders until each is changed, or all are confirmed."""
    built_in = () if "tasks" in economics.stated else THAI_TASKS
    marked = frozenset(
        (task.name, key)
        for task in settings.tasks
        for key in ("effectiveness", "cost_per_km")
        for one in built_in
        if (task.name == one.name or task.causes == one.causes)
        and getattr(task, key) == getattr(one, key)
    )
    return TaskList(tuple(task.yearly for task in settings.tasks), marked)

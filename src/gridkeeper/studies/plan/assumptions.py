"""What a plan's money rests on, and what would change the plan."""

from dataclasses import replace

import polars as pl

from gridkeeper.arrays import Bools, Floats
from gridkeeper.errors import InputError
from gridkeeper.model.assumptions import SHARE, STAND_IN, YOURS, Assumption, Scales, exactly
from gridkeeper.model.currency import is_dollars
from gridkeeper.model.feeders import FeederTable
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.studies.common.economics.assumed import Assumed, warn_of_table
from gridkeeper.studies.common.economics.sensitivity import Factors, sensitivity
from gridkeeper.studies.plan.settings import THAI_TASKS, UNIT_COSTS, Task
from gridkeeper.studies.plan.task_options import TaskOptions
from gridkeeper.studies.plan.task_sheet import TaskList
from gridkeeper.studies.plan.thai_rates import THAI
from gridkeeper.wording import quote

_IN_DOLLARS = ("prices.per_customer_minute", "prices.energy_rates")


def priced_tasks(
    listed: TaskList, table: FeederTable, assumed: Assumed
) -> tuple[TaskList, list[Assumption]]:
    """The tasks as they can be priced on these feeders, and what that assumes."""
    listed = _in_own_money(listed, assumed)
    if (table.feeders["length_km"] > 0).any() or not all(task.per_km for task in listed.tasks):
        return listed, _of_tasks(listed, assumed)
    length = assumed.setting("typical_length_km", "Length of a feeder", "km", "cost")
    listed = _by_feeder(listed, length.value or 0, length.basis == YOURS)
    return listed, [*_of_tasks(listed, assumed), length]


def _in_own_money(listed: TaskList, assumed: Assumed) -> TaskList:
    """The tasks, with any built-in cost brought from dollars to the study's currency."""
    built_in = {task.cost_per_km for task in THAI_TASKS}

    def converted(task: Task) -> Task:
        is_marked = (task.name, "cost_per_km") in listed.placeholders
        if not (is_marked and task.cost_per_km in built_in):
            return task
        if assumed.per_dollar is None:
            raise _other_currency(
                assumed.settings.currency, "the tasks' costs", "{task_table:FILE}"
            )
        return replace(task, cost_per_km=task.per_km * assumed.per_dollar)

    return replace(listed, tasks=tuple(map(converted, listed.tasks)))


def _by_feeder(listed: TaskList, length_km: float, is_yours: bool) -> TaskList:
    """The tasks with a cost for each feeder, which is that for a feeder of this length."""
    tasks = tuple(
        replace(
            task,
            cost_per_km=None,
            cost_per_mile=None,
            cost_per_feeder=task.per_km * length_km + (task.cost_per_feeder or 0),
        )
        for task in listed.tasks
    )
    guessed = {
        (task.name, "cost_per_feeder")
        for task in listed.tasks
        if not is_yours or (task.name, task.main_cost) in listed.placeholders
    }
    return TaskList(tasks, listed.placeholders | guessed)


def _of_tasks(listed: TaskList, assumed: Assumed) -> list[Assumption]:
    currency = assumed.settings.currency
    setting = "task_table" if getattr(assumed.settings, "task_table", None) else "tasks"

    def one(task: Task, key: str, name: str, unit: str, scales: Scales) -> Assumption:
        basis, source = YOURS, None
        if (task.name, key) in listed.placeholders:
            is_thai = {
                (task.name, "cost_per_km"),
                (task.name, "effectiveness"),
            } & listed.placeholders
            basis, source = STAND_IN, THAI if is_thai else "for a feeder of typical_length_km"
        if scales == "cost":
            others = {
                "cost_per_feeder": "plus {:,g} a feeder",
                "least_cost": "at least {:,g} a job",
            }
            also = (
                text.format(v) for k, text in others.items() if k != key and (v := getattr(task, k))
            )
            source = "; ".join(filter(None, (source, *also))) or None
        value, pattern = getattr(task, key), exactly(task.name)
        return Assumption(
            f"{task.name}: {name}", value, unit, basis, source, setting, scales, pattern
        )

    return [
        assumption
        for task in listed.tasks
        for assumption in (
            one(task, task.main_cost, "cost", f"{currency} a {UNIT_COSTS[task.main_cost]}", "cost"),
            one(task, "effectiveness", "effectiveness", SHARE, "benefit"),
        )
    ]


def warn_of_placeholders(assumptions: list[Assumption], currency: str) -> list[Problem]:
    built_in = [
        one
        for one in assumptions
        if one.basis == STAND_IN and one.setting not in ("price_table", "customer_mix")
    ]
    if not is_dollars(currency) and any(one.setting in _IN_DOLLARS for one in built_in):
        raise _other_currency(currency, "the prices of interruptions", "{price_table:FILE}")
    remedies = {
        "tasks": "your own tasks with {task_table:FILE}",
        "task_table": "your own figures in the sheet of tasks",
        **dict.fromkeys(_IN_DOLLARS, "published prices or your own with {price_table}"),
        "typical_length_km": "a feeder table with lengths, or tasks with a cost for each feeder",
    }
    if not built_in:
        return warn_of_table(assumptions)
    names = dict.fromkeys(
        "the tasks' " + ("costs" if one.scales == "cost" else "effectiveness")
        if one.actions_matching
        else f"the {one.name[0].lower()}{one.name[1:]}"
        for one in built_in
    )
    steps = dict.fromkeys(
        remedies.get(one.setting or "", f"{one.setting} in the study file") for one in built_in
    )
    thai = " Those from Thailand may be far from yours." * any(
        THAI in (one.source or "") for one in built_in
    )
    text = f"Placeholder values are in use: {'; '.join(names)}.{thai}"
    remedy = f"Before you spend, give {'; '.join(steps)}."
    return [Problem(PLACEHOLDER, text, remedy), *warn_of_table(assumptions)]


def sensitivity_of(
    assumptions: pl.DataFrame, options: TaskOptions, benefit: Floats, chosen: Bools
) -> pl.DataFrame:
    """A budget is spent down the ranking here, which is near the optimum and far quicker."""
    settings = options.settings

    def choose(factors: Factors) -> Bools:
        saved, cost = benefit * factors.benefit, options.cost_at(factors.cost)
        if settings.budget is None:
            return (options.free(saved) > cost) | options.mandatory
        worth = saved * (saved > cost) if settings.objective == "net_benefit" else saved
        return options.by_ranking(worth * (cost <= settings.budget), cost, settings.budget)

    names = pl.Series([task.name for task in settings.tasks]).gather(options.task)
    actions = pl.DataFrame({"action": names, "cost": options.cost, "selected": chosen})
    return sensitivity(assumptions, actions, choose)


def _other_currency(currency: str, what: str, remedy: str) -> InputError:
    text = (
        f"The currency is {quote(currency)}, but {what} are still the built-in values in US "
        "dollars."
    )
    return InputError(
        Problem("price_in_other_currency", text, f"Give your own with {remedy}.", value=currency)
    )

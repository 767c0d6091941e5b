"""Settings of the maintenance plan.

The default tasks are those of Teera-achariyakul and Rerkpreedapong (2022), for Thailand. They are
placeholders, and every report that uses them says so.
"""

from collections import Counter
from typing import Annotated, Literal

from gridkeeper.model.causes import plain
from gridkeeper.model.units import KM_PER_MILE
from gridkeeper.settings.economics import CURRENCY
from gridkeeper.settings.kinds import Amount, Amounts, Positive, Share, SomeTexts, Texts
from gridkeeper.settings.options import (
    COMMON,
    FLAG,
    REQUIRED,
    Check,
    Flag,
    Limits,
    Settings,
    conflict,
    input_file,
    option,
)
from gridkeeper.studies.common.outages.settings import OutageSettings
from gridkeeper.studies.plan.thai_rates import OTHER_ZONE, THAI_RATES, USD_PER_BAHT
from gridkeeper.wording import quote

MAX_OTHER_BUDGETS = 20
ForecastName = Literal["pooled", "history", "weibull"]


def _as_the_rules_name_them(causes: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(plain, causes)))


UNIT_COSTS = {"cost_per_km": "km", "cost_per_mile": "mile", "cost_per_feeder": "feeder"}


class Task(Settings):
    name: Annotated[str, Limits(min_length=1)] = option(REQUIRED, "What the task is called.")
    causes: Annotated[SomeTexts, Check(_as_the_rules_name_them)] = option(
        REQUIRED, "The causes of outages that the task prevents."
    )
    effectiveness: Share = option(
        REQUIRED,
        "The share of those causes' customer-minutes that the task prevents.",
        unit="share",
        is_placeholder=True,
    )
    cost_per_km: Amount | None = option(
        None,
        "The task's yearly cost for each km of feeder.",
        unit="currency/km",
        is_placeholder=True,
    )
    cost_per_mile: Amount | None = option(
        None,
        "The task's yearly cost for each mile of feeder, in place of cost_per_km.",
        unit="currency/mile",
    )
    cost_per_feeder: Amount | None = option(
        None,
        "The task's yearly cost for each feeder, on top of any cost by length.",
        unit="currency",
    )
    least_cost: Amount | None = option(
        None,
        "The least that the task costs on one feeder, however short that is, as for a crew's "
        "visit.",
        unit="currency",
    )
    crew_hours_per_km: Amount | None = option(
        None, "The task's yearly crew hours for each km. Only a programme uses them.", unit="h/km"
    )
    every_years: Annotated[float, Limits(ge=0.01, le=100)] | None = option(
        None,
        "The years for which one round of the task lasts. Its costs and crew hours are then those "
        "of a round, and are divided by these. Unset: 1.",
        unit="years",
    )

    def __post_init__(self) -> None:
        if self.cost_per_km is not None and self.cost_per_mile is not None:
            raise ValueError("Give cost_per_km or cost_per_mile, not both.")
        if not (self.cost_per_km or self.cost_per_mile or self.cost_per_feeder):
            raise ValueError("Give a cost_per_km, cost_per_mile or cost_per_feeder above zero.")

    @property
    def yearly(self) -> "Task":
        """With the costs and crew hours of one year."""
        years, keys = self.every_years or 1, (*UNIT_COSTS, "least_cost", "crew_hours_per_km")
        shares = {key: value / years for key in keys if (value := getattr(self, key))}
        return self.updated(shares | {"every_years": None})

    @property
    def per_km(self) -> float:
        return self.cost_per_km or (self.cost_per_mile or 0) / KM_PER_MILE

    @property
    def main_cost(self) -> str:
        """The key of its unit cost: that by length, if it has one."""
        return next(key for key in UNIT_COSTS if getattr(self, key))


THAI_TASKS = tuple(
    Task(name=name, causes=(cause,), effectiveness=share, cost_per_km=round(baht * USD_PER_BAHT, 2))
    for name, cause, share, baht in (
        ("Patrol and condition-based maintenance", "equipment", 0.05, 160),
        ("Tree trimming", "vegetation", 0.70, 3200),
        ("Animal guards", "animal", 0.30, 1200),
    )
)


class Prices(Settings):
    per_customer_minute: Amount = option(
        round(THAI_RATES[OTHER_ZONE] / 60, 3),  # a customer who draws 1 kW
        "What a minute without supply costs a customer, on feeders whose kVA is not given.",
        unit="currency/min",
    )
    power_factor: Share = option(
        0.9, "The power factor of the load: kW for each kVA.", unit="kW/kVA"
    )
    utilisation: Share = option(
        0.4, "The average load, as a share of the installed kVA.", unit="share"
    )
    energy_rates: dict[str, Amount] = option(
        THAI_RATES,
        'What a kWh not supplied costs customers, by zone. "other" covers zones not listed.',
        unit="currency/kWh",
    )
    energy_rates_by_region: dict[str, dict[str, Amount]] = option(
        {}, "Energy rates that differ in a region, by region and then by zone.", unit="currency/kWh"
    )


class Game(Settings):
    epsilon: Annotated[float, Limits(gt=0)] | None = option(
        None,
        "The slope of the players' utilities, for each unit of money. Unset: scaled to the data.",
        unit="1/currency",
    )
    force_first_task: bool = option(
        False,
        "Whether each region's best task is funded even if it does not pay, as Teera-achariyakul "
        "and Rerkpreedapong (2022) do.",
    )


def _is_tabulated(level: float) -> float:
    from gridkeeper.methods.planning.anderson_darling import LEVELS  # --help must not load NumPy

    if level not in LEVELS:
        raise ValueError(f"Use one of {', '.join(map(str, LEVELS))}.")
    return level


def _do_not_overlap(tasks: tuple[Task, ...]) -> tuple[Task, ...]:
    for name, uses in Counter(task.name for task in tasks).items():
        if uses > 1:
            raise ValueError(f"{uses} tasks are called {quote(name)}. Rename them.")
    for cause, uses in Counter(cause for task in tasks for cause in task.causes).items():
        if uses > 1:
            raise ValueError(
                f"{uses} tasks prevent {quote(cause)}, so its minutes would be saved twice. "
                "Give each cause to one task, or compare the tasks in separate runs."
            )
    return tasks


Tasks = Annotated[tuple[Task, ...], Limits(max_length=100), Check(_do_not_overlap)]


class PlanSettings(OutageSettings):
    budget: Amount | None = option(
        None,
        "The money for one year. Unset: the balanced budget, past which work costs more than it "
        "saves.",
        unit="currency",
        flag=COMMON,
    )
    other_budgets: Amounts = option(
        (),
        "Other budgets to compare with the plan, by region. Unset: six around the balanced one.",
        unit="currency",
        flag=Flag("other-budget"),
    )
    task_table: str | None = input_file(
        "A sheet of the tasks that can be bought, with their causes, effectiveness and costs.",
        Flag("tasks", common=True),
    )
    mandatory: Texts = option(
        (),
        'Work that must be done, named as "FEEDER: TASK", or by its feeder or its task. * stands '
        "for any text.",
        flag=FLAG,
    )
    forbidden: Texts = option(
        (),
        'Work that must not be done, named as "FEEDER: TASK", or by its feeder or its task. * '
        "stands for any text.",
        flag=FLAG,
    )
    share_unknown_causes: bool = option(
        False,
        "Whether outages of unknown cause are shared among the known causes, so that tasks are "
        "credited with their part of them.",
        flag=FLAG,
    )
    typical_length_km: Positive = option(
        40.0,
        "The length on which tasks are priced, if no feeder has one and no task has a cost for "
        "each feeder alone.",
        unit="km",
    )
    objective: Literal["benefit", "net_benefit"] = option(
        "benefit",
        'What a budget is spent to maximise: "benefit", or "net_benefit", which is benefit less '
        "cost.",
    )
    currency: Annotated[str, Limits(min_length=1, max_length=12)] = option(
        "USD", CURRENCY, flag=FLAG
    )
    forecast: ForecastName = option(
        "pooled",
        'How next year is forecast. "pooled" blends each feeder with those like it, "history" '
        'repeats its average, and "weibull" scales that by a fitted failure rate.',
        flag=FLAG,
    )
    history_years: Annotated[float, Limits(gt=0)] | None = option(
        None,
        'The recent years that the forecasts "history" and "weibull" average. Unset: all of the '
        "log.",
        unit="years",
    )
    major_events: Literal["include", "exclude"] = option(
        "include",
        'Whether tasks earn a benefit on major event days: "include" or "exclude".',
        flag=FLAG,
    )
    significance: Annotated[float, Limits(ge=0.01, le=0.1), Check(_is_tabulated)] = option(
        0.05,
        "The significance level at which the Anderson–Darling test rejects a feeder's Weibull "
        "fit: 0.01, 0.05 or 0.1.",
        unit="probability",
    )
    max_tendency: Annotated[float, Limits(ge=1)] = option(
        1e6,
        "The largest factor by which the Weibull forecast may multiply or divide a feeder's "
        "average.",
        unit="factor",
    )
    prices: Prices = option(Prices(), "The prices that turn customers' interruptions into money.")
    game: Game = option(
        Game(), "The cooperative game between benefit and cost, which finds the balanced budget."
    )
    tasks: Tasks = option(
        THAI_TASKS,
        "The maintenance tasks that can be bought. Your list replaces the built-in one.",
        is_placeholder=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (self.tasks or self.task_table):
            raise conflict(
                "{tasks} is empty. Give at least one, or a sheet with {task_table:FILE}."
            )
        if len(self.other_budgets) > MAX_OTHER_BUDGETS:
            raise conflict(f"Give {{other_budgets}} at most {MAX_OTHER_BUDGETS} budgets.")


SETTINGS = PlanSettings

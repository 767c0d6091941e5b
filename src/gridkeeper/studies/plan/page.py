"""The report on the maintenance plan."""

import polars as pl

from gridkeeper.problems import Problem
from gridkeeper.reports.page import Form, Handout, Page, Table
from gridkeeper.studies.common.economics.page import sensitivity_table
from gridkeeper.studies.common.outages.page import LOG_TABLES, log_account
from gridkeeper.studies.plan import verdict
from gridkeeper.studies.plan.columns import COLUMNS
from gridkeeper.studies.plan.drawing import leading_charts, other_charts
from gridkeeper.studies.plan.result import PlanResult
from gridkeeper.studies.plan.settings import PlanSettings
from gridkeeper.studies.plan.task_sheet import as_sheet

_METHODS = {
    "pooled": "The pooled (empirical Bayes) forecast blends each feeder's own record with that of "
    "feeders like it, and uses a trend only where its direction is at least 90% certain.",
    "history": "The history forecast repeats each feeder's yearly average, storms included unless "
    "major_events excludes them.",
    "weibull": "The Weibull forecast multiplies each feeder's yearly average by its tendency "
    "index, where the Anderson–Darling test accepts the fit.",
}
_TABLES = [
    Table("task_totals", "By task", "The plan's totals for each kind of work."),
    Table(
        "regions",
        "By region",
        "The budget that each region holds, and how its feeders' Weibull fits came out.",
    ),
    Table(
        "tasks",
        "All tasks",
        "Every task on every feeder, selected or not, ranked by benefit ÷ cost.",
        (
            "rank",
            "feeder",
            "region",
            "task",
            "selected",
            "cost",
            "benefit",
            "benefit_cost_ratio",
            "probability_pays",
            "past_failures",
            "customer_minutes_saved",
            "break_even_cost",
            "cost_unit",
        ),
    ),
    Table(
        "feeders",
        "Feeders",
        "Ranked by the interruption cost expected next year, if no work is done.",
        (
            "feeder",
            "region",
            "length_km",
            "past_failures",
            "expected_failures",
            "expected_customer_minutes",
            "expected_interruption_cost",
            "trend_factor",
            "fit_status",
            "shape",
            "tendency_index",
        ),
    ),
    Table(
        "budgets",
        "Other budgets",
        "The balanced plan of the cooperative game, beside fixed budgets. Each budget is spent in "
        "two ways: in order of benefit ÷ cost, and optimally.",
    ),
    Table(
        "backtest",
        "Backtest",
        "Each forecast, made a year before the log ends, against what then happened.",
    ),
    Table(
        "forecast_comparison",
        "Plan under each forecast",
        "The history forecast holds failure rates constant. The Weibull forecast lets them vary "
        "with time.",
    ),
    Table(
        "minutes_account", "Account of minutes", "Every customer-minute of the log, counted once."
    ),
    *LOG_TABLES,
]
_LATER_TABLES = [
    Table(
        "track_record",
        "Track record",
        "The plan that each year would have had, from only the log before it. Its realised benefit "
        "is its tasks' effectiveness times the cost of the outages that then came.",
    ),
    Table(
        "break_even",
        "Break-even costs",
        "Each task on the worst part of the line, or of the feeders if it is priced by feeder. It "
        "pays there if its yearly unit cost is below the break-even one.",
    ),
    Table(
        "region_budgets",
        "Other budgets by region",
        "Each region's part of the balanced plan, and of each fixed budget.",
    ),
    Table(
        "unknown_causes",
        "Unknown causes",
        "The plan if no task prevents outages of unknown cause, and if those are shared among the "
        "known causes.",
    ),
    Table(
        "data_gaps",
        "Years with no data",
        "A feeder was so much quieter in these years than in its others that its data seem to be "
        "missing.",
    ),
]


def page(result: PlanResult) -> Page:
    settings = result._settings
    assert isinstance(settings, PlanSettings)

    return Page(
        subject="Maintenance plan",
        headline=verdict.headline(result),
        opening=verdict.opening(result, settings),
        findings=[*verdict.findings(result), log_account(result)],
        figures=verdict.figures(result),
        charts=[*leading_charts(result), *other_charts(result)],
        tables=[*_TABLES, *_LATER_TABLES, sensitivity_table(result.sensitivity)],
        forms=[_tasks_form(result)],
        columns=COLUMNS,
        assumptions=_assumptions(result, settings),
        currency=result.currency,
        handout=_work_list(result),
        panel={
            "draft": result.placeholders_decide,
            "forced": any(result._forced),
            "cost": result.cost,
            "budget": result.budget,
            "balanced": result.balanced_budget,
            "served": result.customers_served,
            "years": result.period_years,
            "forecast": result.forecast,
            "effectiveness": [[task.name, task.effectiveness] for task in result._tasks.tasks],
            "tables": ["tasks", "feeders", "feeder_years"],
        },
    )


def _work_list(result: PlanResult) -> Handout:
    blank = pl.lit(None, pl.String)
    rows = (
        result.tasks.filter("selected")
        .sort("region", "rank")
        .select(
            "region",
            pl.int_range(1, pl.len() + 1).over("region").alias("priority"),
            "feeder",
            "task",
            "length_km",
            "cost",
            pl.col("cost").cum_sum().over("region").alias("running_cost"),
            "benefit",
            "benefit_cost_ratio",
            "probability_pays",
            "past_failures",
            "customer_minutes_saved",
            assigned_to=blank,
            date_done=blank,
        )
    )
    caption = "Work down from priority 1. Costs, benefits and savings are for one year."
    lead = verdict.headline(result)
    if result.placeholders_decide:
        lead = "A draft, which rests on placeholders. Do not order work from it."
    return Handout("Work list", f"{lead} {caption}", rows)


def _tasks_form(result: PlanResult) -> Form:
    return Form(
        "Tasks",
        "task_table",
        as_sheet(result._tasks.tasks, result._tasks.placeholders, result.currency),
        {"cost_per_km": "Cost per km", "crew_hours_per_km": "Crew hours per km"},
    )


def _assumptions(result: PlanResult, settings: PlanSettings) -> list[str]:
    prices, pricing = settings.prices, []
    if rates := result.zones["energy_rate"].drop_nulls().to_list():
        pricing.append(
            f"A customer's load is kVA × power factor {prices.power_factor:g} × utilisation "
            f"{prices.utilisation:g} ÷ customers. The energy rates run from {min(rates):,g} to "
            f"{max(rates):,g} {result.currency}/kWh; tables/zones.csv has each."
        )
    selection = [
        "The highest forecasts for each km hold the largest errors, so those above the median are "
        "drawn back toward it. One that was twice the median loses "
        f"{1 - 2 ** (-result._shrinkage):.0%}."
    ]
    brief = result._prices and any(one.prices_momentary for one in result._prices.classes)
    counted = "Only unplanned outages" + (
        ", momentary ones included," if brief else " of over five minutes"
    )
    storms = (
        ["Major event days are excluded, so tasks earn nothing on them."]
        if settings.major_events == "exclude"
        else []
    )
    return [
        *pricing,
        _METHODS[result.forecast],
        *result._forecast_notes,
        *selection * (result.forecast == "pooled"),
        *storms,
        f"{counted} count. The log is taken to show the risk "
        "without this work, so maintenance that is already done every year is undervalued.",
        "A task's interval and its chance of paying reflect what the log leaves uncertain about "
        "the feeder's average year. They take prices and effectiveness as given, and any one year "
        "varies more.",
        "The method is that of Teera-achariyakul and Rerkpreedapong, Energies 15 (2022), 5172. "
        "study.toml holds every setting.",
        Problem("repeat_run", "", "To repeat this run, give study.toml as {config}."),
    ]

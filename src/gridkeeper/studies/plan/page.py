"""The report on the maintenance plan."""

import polars as pl

from gridkeeper.problems import Problem
from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREEN, GREY, ORANGE, PURPLE, axis
from gridkeeper.reports.page import Chart, Figure, Handout, Page, Table, amount, money
from gridkeeper.studies.common.outages.interruptions import share_of
from gridkeeper.studies.common.outages.page import LOG_TABLES, log_account
from gridkeeper.studies.plan.columns import COLUMNS
from gridkeeper.studies.plan.forecasts import HINDSIGHT, LAST_YEAR, LINE_SHARES
from gridkeeper.studies.plan.settings import PlanSettings, Task
from gridkeeper.studies.plan.study import PlanResult
from gridkeeper.wording import count

_COLOURS = {"pooled": BLUE, "history": GREEN, "weibull": ORANGE, LAST_YEAR: PURPLE, HINDSIGHT: GREY}
_REGIONS_SHOWN = 20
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


def page(result: PlanResult) -> Page:
    settings = result._settings
    assert isinstance(settings, PlanSettings)
    builders = (_by_region, _minutes, _backtest, _forecasts)
    return Page(
        subject="Maintenance plan",
        headline=_headline(result),
        opening=_basis(result, settings),
        findings=[_reach(result), log_account(result)],
        figures=_figures(result),
        charts=[chart for build in builders if (chart := build(result))],
        tables=_TABLES,
        columns=COLUMNS,
        assumptions=_assumptions(result, settings),
        currency=result.currency,
        handout=_work_list(result),
        panel={
            "cost": result.cost,
            "budget": result.budget,
            "balanced": result.balanced_budget,
            "served": result.customers_served,
            "years": result.period_years,
            "forecast": result.forecast,
            "effectiveness": [[task.name, task.effectiveness] for task in settings.tasks],
            "tables": ["tasks", "feeders", "feeder_years"],
        },
    )


def _headline(result: PlanResult) -> str:
    if result.tasks_selected:
        return (
            f"Fund {count(result.tasks_selected, 'task')} for "
            f"{money(result.cost, result.currency)}, to save customers "
            f"{money(result.benefit, result.currency)} a year in interruption costs."
        )
    if result.budget is not None and result.balanced_budget:
        return f"No worthwhile task fits a budget of {money(result.budget, result.currency)}."
    return "At these prices, no task saves as much as it costs."


def _basis(result: PlanResult, settings: PlanSettings) -> list[str]:
    if result.budget is None:
        if not result.tasks_selected:
            return ["Check the tasks' costs and the prices of interruptions under Assumptions."]
        return ["This is the balanced budget: any further work costs more than it saves."]
    gap = result.optimality_gap
    proof = f"come within {100 * gap:.2g}% of" if gap else "give"
    aim = "net benefit" if settings.objective == "net_benefit" else "benefit"
    return [
        f"This plan is proven to {proof} the greatest {aim} that a budget of "
        f"{money(result.budget, result.currency)} can buy.",
        "The balanced budget, past which work costs more than it saves, is "
        f"{money(result.balanced_budget, result.currency)}.",
    ]


def _reach(result: PlanResult) -> str:
    account = result.minutes_account
    counted = account.filter(pl.col("heading").is_in(["addressed", "unknown cause", "no task"]))
    unknown = share_of(counted.filter(heading="unknown cause"), counted)
    return (
        f"Of the unplanned customer-minutes, {result.unaddressed_share:.0%} have a cause that no "
        f"task addresses, including the {unknown:.0%} whose cause is unknown."
    )


def _figures(result: PlanResult) -> list[Figure]:
    selected = result.tasks.filter("selected")
    expected = result.expected_customer_minutes
    share = f"{result.customer_minutes_saved / expected:.1%} of the forecast" if expected else ""
    saving = Figure(
        "Customer-minutes saved",
        amount(result.customer_minutes_saved),
        f"{share}; SAIDI needs customers served",
    )
    if result.saidi_saving_min is not None:
        saving = Figure("SAIDI saving, minutes a year", amount(result.saidi_saving_min), share)
    likely = (selected["probability_pays"] >= 0.8).sum()
    return [
        Figure(
            f"Cost, {result.currency}",
            amount(result.cost),
            f"on {count(selected['feeder'].n_unique(), 'feeder')}",
        ),
        Figure(
            f"Benefit, {result.currency}",
            amount(result.benefit),
            f"{result.benefit / result.cost:.2f} times the cost" if result.cost else "",
        ),
        saving,
        Figure("Tasks", f"{result.tasks_selected:,}", f"{likely:,} are at least 80% likely to pay"),
    ]


def _by_region(result: PlanResult) -> Chart:
    key, table = (
        ("region", result.regions) if result.regions.height > 1 else ("task", result.task_totals)
    )
    table = table.sort("cost", key, descending=[True, False]).head(_REGIONS_SHOWN)
    series = [("Cost", table["cost"], ORANGE), ("Benefit", table["benefit"], BLUE)]
    figure = charts.ranking(table[key], series, f"{result.currency} a year")
    figure["layout"]["barmode"] = "group"
    return Chart(f"The plan by {key}", "What is spent, and what it saves customers.", figure)


def _minutes(result: PlanResult) -> Chart:
    account = result.minutes_account
    names = account["task"].fill_null(account["heading"].replace("no task", "other causes"))
    addressed = account["task"].is_not_null()
    series = [
        ("A task addresses them", account["share"] * addressed, BLUE),
        ("No task does", account["share"] * ~addressed, GREY),
    ]
    figure = charts.ranking(names, series, "Share of customer-minutes")
    figure["layout"]["xaxis"]["tickformat"] = ".0%"
    return Chart(
        "What the tasks can prevent",
        "Past customer-minutes, by the task that addresses their cause.",
        figure,
    )


def _backtest(result: PlanResult) -> Chart | None:
    if result.backtest.is_empty():
        return None
    traces = [
        charts.line(
            row["forecast"],
            [0, *(share / 100 for share in LINE_SHARES)],
            [0, *(row[f"share_on_top_{share}"] for share in LINE_SHARES)],
            _COLOURS[row["forecast"]],
            mode="lines+markers",
        )
        for row in result.backtest.iter_rows(named=True)
    ]
    totals = result.backtest.head(3).select("forecast", "ratio_to_actual").rows()
    return Chart(
        "Backtest on the last year",
        "The share of the year's customer-minutes that fell on the feeders which each forecast "
        "ranked worst. Higher is better. Forecast ÷ actual total: "
        + ", ".join(f"{name} {ratio:,.2f}" for name, ratio in totals)
        + ".",
        charts.figure(
            traces,
            axis("Share of line length, worst forecast first", tickformat=".0%"),
            axis("Share of the year's minutes", tickformat=".0%"),
        ),
    )


def _forecasts(result: PlanResult) -> Chart:
    table = result.forecast_comparison
    regions = result.regions.top_k(_REGIONS_SHOWN, by=["cost", "region"])["region"].sort()
    shown = table.filter(pl.col("region").is_in(regions.implode())).sort("region")
    traces = [
        charts.bars(
            name, charts.labels(regions), shown.filter(forecast=name)["cost"], _COLOURS[name]
        )
        for name in table["forecast"].unique(maintain_order=True)
    ]
    return Chart(
        "Spending under each forecast",
        "History holds failure rates constant. Weibull lets them vary with time.",
        charts.figure(traces, axis(type="category", dtick=1), axis(f"{result.currency} a year")),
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
    return Handout("Work list", f"{_headline(result)} {caption}", rows)


def _described(task: Task, currency: str) -> str:
    costs = {"km": task.cost_per_km, "mile": task.cost_per_mile, "feeder": task.cost_per_feeder}
    cost = " plus ".join(
        f"{value:,g} {currency} a {unit}" for unit, value in costs.items() if value
    )
    return (
        f"{task.name} prevents {task.effectiveness:.0%} of the minutes caused by "
        f"{', '.join(task.causes)}, for {cost} each year."
    )


def _assumptions(result: PlanResult, settings: PlanSettings) -> list[str]:
    prices, currency = settings.prices, result.currency
    by_kva = result.zones["energy_rate"]
    pricing = []
    if rates := by_kva.drop_nulls().to_list():
        pricing.append(
            f"A customer-minute costs kVA × power factor {prices.power_factor:g} × utilisation "
            f"{prices.utilisation:g} ÷ customers × the zone's energy rate ÷ 60. The rates run from "
            f"{min(rates):,g} to {max(rates):,g} {currency}/kWh; tables/zones.csv has each."
        )
    if by_kva.has_nulls():
        pricing.append(
            f"Without kVA, a customer-minute costs {prices.per_customer_minute:g} {currency}."
        )
    storms = (
        ["Major event days are excluded, so tasks earn nothing on them."]
        if settings.major_events == "exclude"
        else []
    )
    return [
        *(_described(task, currency) for task in settings.tasks),
        *pricing,
        _METHODS[result.forecast],
        *result._forecast_notes,
        *storms,
        "Only unplanned outages of over five minutes count. The log is taken to show the risk "
        "without this work, so maintenance that is already done every year is undervalued.",
        "A benefit's interval and its chance of paying reflect what the log leaves uncertain about "
        "the feeder's average year. They take prices and effectiveness as given, and any one year "
        "varies more.",
        *(["A backtest needs a log of two years or more."] if result.backtest.is_empty() else []),
        "The method is that of Teera-achariyakul and Rerkpreedapong, Energies 15 (2022), 5172. "
        "study.toml holds every setting.",
        Problem("repeat_run", "", "To repeat this run, give study.toml as {config}."),
    ]

"""The plan's charts."""

from dataclasses import replace

import polars as pl

from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREEN, GREY, ORANGE, PURPLE, axis
from gridkeeper.reports.page import Chart
from gridkeeper.studies.common.economics.page import sensitivity_chart
from gridkeeper.studies.plan.backtest import HINDSIGHT, LAST_YEAR, LINE_SHARES
from gridkeeper.studies.plan.result import PlanResult

_COLOURS = {"pooled": BLUE, "history": GREEN, "weibull": ORANGE, LAST_YEAR: PURPLE, HINDSIGHT: GREY}
_REGIONS_SHOWN = 20


def leading_charts(result: PlanResult) -> list[Chart]:
    """Those that say how far to trust the plan."""
    built = (_track_record(result), sensitivity_chart(result.sensitivity))
    return [replace(chart, leads=True) for chart in built if chart]


def other_charts(result: PlanResult) -> list[Chart]:
    builders = (_by_region, _minutes, _backtest, _forecasts)
    return [chart for build in builders if (chart := build(result))]


def _track_record(result: PlanResult) -> Chart | None:
    if not result._track_record:
        return None
    rows = result.track_record
    years = [f"Year to {day:%b %Y}" for day in rows["last_day"]]
    promised = rows["promised_benefit"]
    interval = {
        "type": "data",
        "array": (rows["promised_high"] - promised).to_list(),
        "arrayminus": (promised - rows["promised_low"]).to_list(),
    }
    traces = [
        charts.bars("Cost", years, rows["cost"], ORANGE),
        charts.bars("Promised", years, promised, GREY, error_y=interval),
        charts.bars("Realised", years, rows["realised_benefit"], BLUE),
    ]
    return Chart(
        "Would the plan have come true?",
        "Each year's tasks were chosen from the years before it, and then valued on its real "
        "outages. The whiskers are the promise's 90% interval.",
        charts.figure(traces, axis(type="category"), axis(f"{result.currency} a year")),
    )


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
    whole = "line length" if result.feeders["length_km"].sum() else "feeders"
    totals = result.backtest.head(3).select("forecast", "ratio_to_actual").rows()
    return Chart(
        "Backtest on the last year",
        "The share of the year's customer-minutes that fell on the feeders which each forecast "
        "ranked worst. Higher is better. Forecast ÷ actual total: "
        + ", ".join(f"{name} {ratio:,.2f}" for name, ratio in totals)
        + ".",
        charts.figure(
            traces,
            axis(f"Share of {whole}, worst forecast first", tickformat=".0%"),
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

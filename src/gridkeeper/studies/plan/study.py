"""From the outage log to the work list: price, forecast, value each task, choose."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import polars as pl

from gridkeeper.methods.planning.pooled import Fleet
from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.outage_log import OutageLog
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.studies.common.outages.interruptions import OutageResult, prepare, share_of
from gridkeeper.studies.common.outages.served import check_against_served
from gridkeeper.studies.plan import actions, failure_record, tables
from gridkeeper.studies.plan.forecasts import backtest, forecast_all
from gridkeeper.studies.plan.prices import interruption_prices
from gridkeeper.studies.plan.settings import PlanSettings
from gridkeeper.studies.plan.task_options import options_for
from gridkeeper.wording import count, listing

_EXPLOSIVE_INDEX = 10


@dataclass(frozen=True, repr=False, eq=False)
class PlanResult(OutageResult):
    """Next year's maintenance tasks. Costs, benefits and savings are for one year.

    Attributes:
        tasks_selected, cost, benefit: The number of funded tasks, their cost, and the interruption
            cost that they save.
        balanced_budget: The spending past which work costs more than it saves.
        optimality_gap: For a stated budget, the share by which a better plan could beat this one.
        expected_customer_minutes: The forecast of unplanned sustained minutes on the listed
            feeders, if no work is done.
        customer_minutes_saved, saidi_saving_min: What the plan saves of those.
        unaddressed_share: The share of past such minutes whose cause no task addresses.
        tasks: Every task on every feeder, ranked, with `selected`.
        feeders, regions: Each feeder's forecast, and each region's part of the plan.
        budgets, backtest: Other budgets, and each forecast's score on the log's last year.
    """

    study: ClassVar[str] = "plan"

    tasks_selected: int
    cost: float
    benefit: float
    currency: str
    budget: float | None
    balanced_budget: float
    optimality_gap: float | None
    forecast: str
    expected_customer_minutes: float
    customer_minutes_saved: float
    saidi_saving_min: float | None
    unaddressed_share: float
    tasks: pl.DataFrame
    task_totals: pl.DataFrame
    regions: pl.DataFrame
    feeders: pl.DataFrame
    feeder_years: pl.DataFrame
    zones: pl.DataFrame
    budgets: pl.DataFrame
    forecast_comparison: pl.DataFrame
    backtest: pl.DataFrame
    minutes_account: pl.DataFrame
    actions: pl.DataFrame
    _forecast_notes: tuple[str, ...]


def run(log: OutageLog, table: FeederTable, settings: PlanSettings) -> PlanResult:
    begin_stage("Sorting causes and finding major event days")
    interruptions = prepare(log, table, settings)
    failure_record.check_usable(interruptions, table)
    doubts = check_against_served(interruptions, table)
    prices = interruption_prices(table, settings)
    task_of = failure_record.task_of_cause(interruptions, settings)
    failures, zone_warnings = failure_record.failures_of(interruptions, prices, task_of, settings)

    unnamed = "(no region)" if table.feeders["region"].count() else "All"
    listed = table.feeders.with_columns(pl.col("region").fill_null(unnamed))
    region_names, region = np.unique(listed["region"].to_numpy(), return_inverse=True)
    fleet = Fleet(
        listed["length_km"].to_numpy(), listed["customers"].to_numpy(), region, prices.by_feeder
    )
    options = options_for(fleet, settings)
    begin_stage("Forecasting and backtesting")
    with ThreadPoolExecutor(1) as background:
        trial = background.submit(backtest, failures, fleet, settings)
        forecasts = forecast_all(failures, fleet, settings)

    forecast = forecasts.by_name[settings.forecast]
    benefit = options.benefit(forecast)
    begin_stage("Choosing the tasks")
    balanced, plan = options.balanced(benefit), options.choose(benefit)

    begin_stage("Comparing other budgets and forecasts")
    tasks = tables.tasks(listed, options, forecast, failures, plan.chosen)
    feeders = tables.feeders(listed, failures, forecast, forecasts.fits)
    account = failure_record.account(interruptions, task_of, settings)
    saved = float(tasks.filter("selected")["customer_minutes_saved"].sum())
    task_names = {cause: task.name for task in settings.tasks for cause in task.causes}
    task = pl.col("cause").replace_strict(task_names, default=None, return_dtype=pl.String)
    result = PlanResult(
        warnings=(*prices.warnings, *doubts, *interruptions.warnings, *zone_warnings),
        _settings=settings,
        _sources=(*log.sources, *table.sources),
        **interruptions.reported()
        | {"cause_mapping": interruptions.labels.with_columns(task=task)},
        tasks_selected=int(plan.chosen.sum()),
        cost=float(options.cost[plan.chosen].sum()),
        benefit=float(benefit[plan.chosen].sum()),
        currency=settings.currency,
        budget=settings.budget,
        balanced_budget=float(options.cost[balanced].sum()),
        optimality_gap=None if settings.budget is None else plan.gap,
        forecast=settings.forecast,
        expected_customer_minutes=float(forecast.minutes.sum()),
        customer_minutes_saved=saved,
        saidi_saving_min=saved / interruptions.customers_served
        if interruptions.customers_served
        else None,
        unaddressed_share=float(
            failures.minutes[failures.cause == len(settings.tasks)].sum() / failures.minutes.sum()
        ),
        tasks=tasks,
        task_totals=tables.task_totals(tasks),
        regions=tables.regions(tasks, feeders),
        feeders=feeders,
        feeder_years=tables.feeder_years(listed, failures, interruptions.period),
        zones=prices.zones.drop("listed", "region", "by_kva"),
        budgets=tables.budgets(options, benefit, balanced),
        forecast_comparison=tables.forecast_comparison(
            options, forecasts, plan.chosen, region_names.tolist()
        ),
        backtest=trial.result(),
        minutes_account=account,
        actions=actions.proposed(listed, options, forecast),
        _forecast_notes=forecast.notes,
    )
    return replace(result, warnings=(*result.warnings, *_cautions(result, settings)))


def _cautions(result: PlanResult, settings: PlanSettings) -> list[Problem]:
    cautions = []
    feeders = result.feeders
    if result.period_years < 0.99:
        cautions.append(
            Problem(
                "short_log",
                f"The log covers only {result.period_years * 12:.1f} months, scaled up to a year, "
                "so seasons distort it.",
                "If it covers longer, set {period_start} and {period_end}.",
            )
        )
    if (bare := feeders.filter(pl.col("length_km").fill_null(0) == 0)).height:
        share = share_of(bare, feeders, "past_customer_minutes")
        cautions.append(
            Problem(
                "no_lengths",
                f"No length, and so no task priced by length: {count(bare.height, 'feeder')}, "
                f"with {share:.1%} of the minutes, such as {listing(bare['feeder'].head(2))}.",
            )
        )
    unruled = result.cause_mapping.filter(
        ~pl.col("cause").is_in([*settings.causes]), pl.col("task").is_null()
    )
    if unruled.height:
        share = share_of(unruled, result.cause_mapping)
        cautions.append(
            Problem(
                "unmatched_causes",
                f"No rule matches {count(unruled.height, 'cause label')}, with {share:.1%} of the "
                f"minutes: {listing(unruled['label'], 3)}.",
                "Add rules for them to {causes}.",
            )
        )
    if idle := [
        task.name for task in settings.tasks if task.name not in result.minutes_account["task"]
    ]:
        cautions.append(
            Problem(
                "idle_tasks",
                f"No outage has a cause that {listing(idle)} would prevent.",
                "If some do, add their labels to {causes}.",
            )
        )
    wild = feeders.filter(pl.col("tendency_index") > _EXPLOSIVE_INDEX)
    if settings.forecast == "weibull" and wild.height:
        cautions.append(
            Problem(
                "explosive_forecast",
                f"The tendency index is over {_EXPLOSIVE_INDEX} on "
                f"{count(wild.height, 'feeder')}, up to {max(wild['tendency_index']):,.0f}. A "
                "recent outage inflates it, so those benefits are overstated.",
                "Set {max_tendency}, or use {forecast:pooled}.",
            )
        )
    losing = result.tasks.filter("selected", pl.col("benefit_cost_ratio") < 1)
    if result.budget is not None and result.budget > result.balanced_budget and losing.height:
        cautions.append(
            Problem(
                "budget_above_balanced",
                f"The budget is above the balanced one of {result.balanced_budget:,.0f} "
                f"{result.currency}, so it buys {count(losing.height, 'task')} costing more than "
                "they save.",
                "Set {objective:net_benefit} to leave those out.",
            )
        )
    return cautions

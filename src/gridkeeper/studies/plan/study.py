"""From the outage log to the work list: price, forecast, value each task, choose."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import polars as pl

from gridkeeper.methods.planning.pooled import Fleet
from gridkeeper.model.assumptions import table_of
from gridkeeper.progress import begin_stage
from gridkeeper.studies.common.economics.assumed import Assumed
from gridkeeper.studies.common.economics.result import PricedResult
from gridkeeper.studies.common.outages.interruptions import OutageResult, prepare
from gridkeeper.studies.common.outages.served import check_against_served
from gridkeeper.studies.plan import actions, alternatives, assumptions, failure_record, tables
from gridkeeper.studies.plan.backtest import forecast_scores, interval_of, track_record, variance_of
from gridkeeper.studies.plan.break_even import break_even
from gridkeeper.studies.plan.cautions import cautions
from gridkeeper.studies.plan.forecasts import Forecaster
from gridkeeper.studies.plan.inputs import PlanInputs, table_from
from gridkeeper.studies.plan.prices import interruption_prices
from gridkeeper.studies.plan.task_options import needs_typical_length, options_for
from gridkeeper.studies.plan.task_sheet import TaskList


@dataclass(frozen=True, repr=False, eq=False)
class PlanResult(PricedResult, OutageResult):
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
        benefit_low, benefit_high: The 90% interval of the benefit that one year will really give.
        realised_share: Realised ÷ promised benefit, for plans made on the log's earlier years.
        placeholders_decide: Whether the choice rests on values that are not the user's own.
        tasks: Every task on every feeder, ranked, with `selected`.
        feeders, regions: Each feeder's forecast, and each region's part of the plan.
        budgets, region_budgets: The plan at other budgets, in all and by region.
        track_record, backtest: The plans of earlier years, and each forecast's last score.
        break_even: What each task saves on the worst of the line, and the unit cost that pays.
        assumptions, sensitivity: What the money rests on, and what would change the plan.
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
    benefit_low: float
    benefit_high: float
    realised_share: float | None
    placeholders_decide: bool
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
    track_record: pl.DataFrame
    break_even: pl.DataFrame
    sensitivity: pl.DataFrame
    region_budgets: pl.DataFrame
    unknown_causes: pl.DataFrame
    data_gaps: pl.DataFrame
    _tasks: TaskList
    _track_record: dict[str, float] | None
    _shrinkage: float
    _forecast_notes: tuple[str, ...]


def run(inputs: PlanInputs) -> PlanResult:
    log, assumed = inputs.log, Assumed(inputs.settings, inputs.economics)
    settings = replace(inputs.settings, tasks=assumptions.in_own_money(inputs.tasks, assumed))
    table = inputs.table or table_from(log)
    begin_stage("Sorting causes and finding major event days")
    interruptions = prepare(log, table, settings)
    failure_record.check_usable(interruptions, table)
    doubts = check_against_served(interruptions, table)
    prices = interruption_prices(table, settings.prices, assumed)
    task_of = failure_record.task_of_cause(interruptions, settings)
    sustained = failure_record.sustained_failures(interruptions, prices, task_of, settings)
    momentary = failure_record.momentary_failures(interruptions, prices, task_of, settings)

    unnamed = "(no region)" if table.feeders["region"].count() else "All"
    listed = table.feeders.with_columns(pl.col("region").fill_null(unnamed))
    region_names, region = np.unique(listed["region"].to_numpy(), return_inverse=True)
    length, regions = listed["length_km"].to_numpy(), region_names.tolist()
    options = options_for(length, region, settings)
    rests_on = [*prices.assumptions, *assumptions.of_tasks(settings.tasks, inputs.tasks, assumed)]
    if needs_typical_length(length, settings.tasks):
        rests_on.append(assumed.setting("typical_length_km", "Length of a feeder", "km", "cost"))
    placeholders = assumptions.warn_of_placeholders(rests_on, settings.currency)

    begin_stage("Forecasting")
    forecaster = Forecaster(
        sustained,
        momentary,
        Fleet(length, listed["customers"].to_numpy(), region, sustained.price),
        options.sizes(len(length)),
        interruptions.period.new_years,
        failure_record.reporting_groups(interruptions, region),
        settings,
    )
    outlook, failures = forecaster.now, sustained.failures
    with ThreadPoolExecutor(1) as background:
        fits = background.submit(lambda: outlook.fits)
        outlook.forecast("pooled")
    forecast = outlook.forecast(settings.forecast)
    benefit = options.benefit(forecast)
    begin_stage("Choosing the tasks")
    balanced, plan = options.balanced(benefit), options.choose(benefit)
    promised = benefit[plan.chosen].sum(keepdims=True)
    low, high = interval_of(
        promised, np.array([variance_of(outlook, options, forecast, plan.chosen)])
    )
    record = track_record(forecaster, options, interruptions.period)

    begin_stage("Comparing other budgets and forecasts")
    tasks = tables.tasks(listed, options, forecast, failures, plan.chosen)
    feeders = tables.feeders(listed, failures, forecast, fits.result())
    others = alternatives.at_other_budgets(options, benefit, balanced)
    saved = float(tasks.filter("selected")["customer_minutes_saved"].sum())
    task_names = {cause: task.name for task in settings.tasks for cause in task.causes}
    task = pl.col("cause").replace_strict(task_names, default=None, return_dtype=pl.String)
    sensitivity = assumptions.sensitivity_of(table_of(rests_on), options, benefit, plan.chosen)
    served = interruptions.customers_served
    result = PlanResult(
        warnings=(
            *placeholders,
            *prices.warnings,
            *doubts,
            *interruptions.warnings,
            *sustained.warnings,
        ),
        _settings=inputs.settings,
        _sources=(*log.sources, *(table.sources if inputs.table else ())),
        **interruptions.reported()
        | {"cause_mapping": interruptions.labels.with_columns(task=task)},
        price_year=assumed.price_year,
        assumptions=table_of(rests_on),
        tasks_selected=int(plan.chosen.sum()),
        cost=float(options.cost[plan.chosen].sum()),
        benefit=promised.item(),
        currency=settings.currency,
        budget=settings.budget,
        balanced_budget=float(options.cost[balanced].sum()),
        optimality_gap=None if settings.budget is None else plan.gap,
        forecast=settings.forecast,
        expected_customer_minutes=float(forecast.minutes.sum()),
        customer_minutes_saved=saved,
        saidi_saving_min=saved / served if served else None,
        unaddressed_share=float(
            failures.minutes[failures.cause >= len(settings.tasks)].sum() / failures.minutes.sum()
        ),
        benefit_low=low.item(),
        benefit_high=high.item(),
        realised_share=record.whole["realised_share"] if record.whole else None,
        placeholders_decide=bool(sensitivity["decides"].any()),
        tasks=tasks,
        task_totals=tables.task_totals(tasks),
        regions=tables.regions(tasks, feeders),
        feeders=feeders,
        feeder_years=tables.feeder_years(listed, failures, interruptions.period),
        zones=prices.zones.drop("listed", "region", "by_kva"),
        budgets=alternatives.budgets(others, options, benefit),
        forecast_comparison=alternatives.forecast_comparison(
            options, outlook, plan.chosen, regions
        ),
        backtest=forecast_scores(forecaster),
        minutes_account=failure_record.account(interruptions, task_of, settings),
        actions=actions.proposed(listed, options, forecast),
        track_record=record.years,
        break_even=break_even(options, forecast),
        sensitivity=sensitivity,
        region_budgets=alternatives.region_budgets(others, options, benefit, regions),
        unknown_causes=alternatives.unknown_causes(options, outlook),
        data_gaps=tables.data_gaps(listed, outlook.coverage, interruptions.period),
        _prices=prices.table,
        _tasks=replace(inputs.tasks, tasks=settings.tasks),
        _track_record=record.whole,
        _shrinkage=outlook.shrinkage.exponent,
        _forecast_notes=forecast.notes,
    )
    return replace(result, warnings=(*result.warnings, *cautions(result, settings)))

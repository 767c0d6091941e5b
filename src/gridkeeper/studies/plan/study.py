"""From the outage log to the work list: price, forecast, value each task, choose."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from gridkeeper.methods.planning.pooled import Fleet
from gridkeeper.model.assumptions import table_of
from gridkeeper.progress import begin_stage
from gridkeeper.studies.common.economics.assumed import Assumed
from gridkeeper.studies.common.outages.interruptions import prepare
from gridkeeper.studies.common.outages.maps import has_places
from gridkeeper.studies.common.outages.served import check_against_served
from gridkeeper.studies.plan import actions, alternatives, assumptions, failure_record, tables
from gridkeeper.studies.plan.backtest import forecast_scores, interval_of, track_record, variance_of
from gridkeeper.studies.plan.break_even import break_even
from gridkeeper.studies.plan.cautions import cautions
from gridkeeper.studies.plan.forcing import with_forced
from gridkeeper.studies.plan.forecasts import Forecaster
from gridkeeper.studies.plan.inputs import PlanInputs, table_from
from gridkeeper.studies.plan.maps import plan_map
from gridkeeper.studies.plan.prices import interruption_prices
from gridkeeper.studies.plan.result import PlanResult
from gridkeeper.studies.plan.task_options import options_for


def run(inputs: PlanInputs) -> PlanResult:
    log, assumed = inputs.log, Assumed(inputs.settings, inputs.economics)
    table = inputs.table or table_from(log)
    listed_tasks, of_tasks = assumptions.priced_tasks(inputs.tasks, table, assumed)
    settings = replace(inputs.settings, tasks=listed_tasks.tasks)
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
    unforced = options_for(length, region, settings)
    options = with_forced(unforced, listed["feeder"])
    rests_on = [*prices.assumptions, *of_tasks]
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
        learnt = background.submit(outlook.learn)
        _, fits = outlook.blended, outlook.fits
        learnt.result()
    forecast = outlook.forecast(settings.forecast)
    benefit = options.benefit(forecast)
    begin_stage("Choosing the tasks")
    balanced, plan = options.balanced(benefit), options.choose(benefit)
    promised = benefit[plan.chosen].sum(keepdims=True)
    low, high = interval_of(
        promised, np.array([variance_of(outlook, options, forecast, plan.chosen)])
    )
    record = track_record(forecaster, unforced, interruptions.period)

    begin_stage("Comparing other budgets and forecasts")
    tasks = tables.tasks(listed, options, forecast, failures, plan.chosen)
    feeders = tables.feeders(listed, failures, forecast, fits)
    others = alternatives.at_other_budgets(options, benefit, balanced)
    saved = float(tasks.filter("selected")["customer_minutes_saved"].sum())
    task_names = {cause: task.name for task in settings.tasks for cause in task.causes}
    task = pl.col("cause").replace_strict(task_names, default=None, return_dtype=pl.String)
    sensitivity = assumptions.sensitivity_of(table_of(rests_on), options, benefit, plan.chosen)
    served, is_placed = interruptions.customers_served, has_places(interruptions.rows, table)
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
        _map=partial(plan_map, interruptions.rows, table, feeders, tasks) if is_placed else None,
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
        _forced=(int(options.mandatory.sum()), int(options.forbidden.sum())),
        _prices=prices.table,
        _tasks=listed_tasks,
        _track_record=record.whole,
        _shrinkage=outlook.shrinkage.exponent,
        _forecast_notes=forecast.notes,
    )
    return replace(result, warnings=(*result.warnings, *cautions(result, settings)))

"""What a plan returns."""

from dataclasses import dataclass
from typing import ClassVar

import polars as pl

from gridkeeper.studies.common.economics.result import PricedResult
from gridkeeper.studies.common.outages.interruptions import OutageResult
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
    _forced: tuple[int, int]
    """The number of tasks that are mandatory, and that are forbidden."""
    _tasks: TaskList
    _track_record: dict[str, float] | None
    _shrinkage: float
    _forecast_notes: tuple[str, ...]

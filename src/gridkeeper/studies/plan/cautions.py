"""The doubts about a finished plan."""

from collections.abc import Iterator

import polars as pl

from gridkeeper.problems import Problem
from gridkeeper.studies.common.outages.interruptions import share_of
from gridkeeper.studies.plan.backtest import LAST_YEAR
from gridkeeper.studies.plan.result import PlanResult
from gridkeeper.studies.plan.settings import PlanSettings
from gridkeeper.wording import count, listing, quote

_EXPLOSIVE_INDEX = 10
_FAR_OFF = 1.5
"""A forecast of the total that is out by this factor has done badly."""
_CLEARLY_WORSE = 0.1
_LEADING = 10
_FEW_FAILURES = 20


def cautions(result: PlanResult, settings: PlanSettings) -> list[Problem]:
    return [*_of_the_backtests(result), *_of_the_record(result), *_of_the_inputs(result, settings)]


def _of_the_backtests(result: PlanResult) -> Iterator[Problem]:
    if (tried := result._track_record) and tried["realised_benefit"] < tried["promised_low"]:
        yield Problem(
            "plan_fell_short",
            f"On earlier years, plans made in this way gave only {tried['realised_share']:.0%} of "
            "what they promised, which is more than chance explains. Expect less than is shown.",
        )
    elif tried and tried["realised_benefit"] < tried["cost"] <= tried["promised_benefit"]:
        yield Problem(
            "plan_did_not_pay",
            "On earlier years, plans made in this way saved only "
            f"{tried['realised_benefit'] / tried['cost']:.0%} of what they cost. That may be "
            "chance, but the margin is thin.",
        )
    scores = {row["forecast"]: row for row in result.backtest.iter_rows(named=True)}
    if not scores:
        return
    own, simple = scores[result.forecast], scores[LAST_YEAR]
    faults = []
    if not 1 / _FAR_OFF <= own["ratio_to_actual"] <= _FAR_OFF:
        faults.append(f"its total was {own['ratio_to_actual']:,.2f} times the actual one")
    if own["share_on_top_30"] < simple["share_on_top_30"] - _CLEARLY_WORSE:
        faults.append("it ranked the feeders clearly worse than repeating the year before")
    if faults:
        yield Problem(
            "forecast_did_badly",
            f"The {result.forecast} forecast did badly on the log's last year: "
            f"{', and '.join(faults)}.",
            "Look for storms, missing exports or a change in reporting, and compare the others "
            "with {forecast}.",
        )


def _of_the_record(result: PlanResult) -> Iterator[Problem]:
    if (gaps := result.data_gaps).height:
        by_year = gaps["year"].value_counts().sort("year").rows()
        years = ", ".join(f"{count(number, 'feeder')} in {year}" for year, number in by_year)
        yield Problem(
            "years_without_data",
            f"The log seems to have no data, rather than no outages, for {years}. Those years do "
            "not count for them. If a feeder has been renamed or removed, correct the inputs. All "
            "are in tables/data_gaps.csv.",
        )
    if (failures := int(result.feeders["past_failures"].sum())) < _FEW_FAILURES:
        text = (
            f"With only {count(failures, 'failure')} in the log, every forecast is a rough guess."
        )
        yield Problem("few_failures", text)
    leading = result.tasks.head(_LEADING).filter("selected", past_failures=0)
    if leading.height and result.forecast == "pooled":
        first = leading.row(0, named=True)
        tried = result._track_record
        record = (
            f" On earlier years, such tasks gave "
            f"{tried['realised_unproven'] / tried['promised_unproven']:.0%} of their promise."
            if tried and tried["promised_unproven"]
            else ""
        )
        yield Problem(
            "rank_not_earned",
            f"Of the first {_LEADING} tasks, {leading.height} would prevent a cause that has never "
            f"struck their feeder, such as {quote(first['task'])} on {quote(first['feeder'])}. "
            f"They rank by their feeder's other outages and their low cost.{record} Look at those "
            "feeders first, and give each task a least_cost.",
        )


def _of_the_inputs(result: PlanResult, settings: PlanSettings) -> list[Problem]:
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
    bare = feeders.filter(pl.col("length_km").fill_null(0) == 0)
    if bare.height and any(task.per_km for task in settings.tasks):
        share = share_of(bare, feeders, "past_customer_minutes")
        cautions.append(
            Problem(
                "no_lengths",
                "No length above zero, and so no task priced by length: "
                f"{count(bare.height, 'feeder')}, with {share:.1%} of the minutes, such as "
                f"{listing(bare['feeder'].head(2))}.",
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

"""The plan's tables."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, ratio, totals
from gridkeeper.methods.planning import game
from gridkeeper.methods.planning.failures import Failures, Forecast
from gridkeeper.methods.planning.scoring import benefit_range
from gridkeeper.methods.planning.tendency import FeederFits, Status
from gridkeeper.model.period import Period
from gridkeeper.model.units import MEAN_DAYS_A_YEAR
from gridkeeper.studies.common.sums import total
from gridkeeper.studies.plan.forecasts import Forecasts
from gridkeeper.studies.plan.task_options import TaskOptions

BUDGET_MULTIPLES = (0.25, 0.5, 1.0, 1.5, 2.0, 3.0)
"""Fixed budgets to compare, as multiples of the balanced one."""
_SELECTED = pl.col("selected")


def tasks(
    feeders: pl.DataFrame,
    options: TaskOptions,
    forecast: Forecast,
    failures: Failures,
    chosen: Bools,
) -> pl.DataFrame:
    benefit, cost = options.benefit(forecast), options.cost
    low, high, pays = benefit_range(benefit, options.pick(forecast.uncertainty), cost)
    place = feeders[options.feeder]
    table = pl.DataFrame(
        {
            "feeder": place["feeder"],
            "region": place["region"],
            "task": pl.Series([task.name for task in options.settings.tasks]).gather(options.task),
            "cost": cost,
            "benefit": benefit,
            "benefit_cost_ratio": benefit / cost,
            "selected": chosen,
            "rank": np.argsort(game.ranking(benefit, cost)) + 1,
            "benefit_low": low,
            "benefit_high": high,
            "probability_pays": pays,
            "length_km": place["length_km"],
            "past_failures": options.pick(failures.by_feeder_and_cause()).astype(int),
            "expected_customer_minutes": options.pick(forecast.minutes),
            "customer_minutes_saved": options.effectiveness * options.pick(forecast.minutes),
        }
    )
    return table.sort("rank")


def feeders(
    listed: pl.DataFrame, failures: Failures, forecast: Forecast, fits: FeederFits
) -> pl.DataFrame:
    minutes, money = forecast.minutes.sum(axis=1), forecast.money.sum(axis=1)
    statuses = [status.name.lower().replace("_", " ") for status in Status]
    figures = {
        "past_failures": failures.by_feeder().astype(int),
        "major_event_failures": failures.by_feeder(failures.major).astype(int),
        "past_customer_minutes": failures.by_feeder(failures.minutes),
        "expected_failures": forecast.failures.sum(axis=1),
        "expected_customer_minutes": minutes,
        "price_per_customer_minute": ratio(money, minutes, np.nan),
        "expected_interruption_cost": money,
        "trend_factor": forecast.trend,
        "own_record_weight": forecast.own_weight,
        "fit_status": pl.Series(statuses).gather(fits.status),
        "gaps": fits.gaps,
        "shape": fits.shape,
        "scale_days": fits.scale * MEAN_DAYS_A_YEAR,
        "anderson_darling": fits.statistic,
        "critical_value": fits.critical,
        "days_since_failure": fits.age * MEAN_DAYS_A_YEAR,
        "tendency_index": fits.index,
    }
    table = listed.drop("kva").hstack(pl.DataFrame(figures)).fill_nan(None)
    return table.sort("expected_interruption_cost", "feeder", descending=[True, False])


def feeder_years(listed: pl.DataFrame, failures: Failures, period: Period) -> pl.DataFrame:
    years, year_of_day = np.unique(period.calendar_year, return_inverse=True)
    cell, cells = (
        failures.feeder * len(years) + year_of_day[failures.day],
        failures.feeders * len(years),
    )
    table = pl.DataFrame(
        {
            "feeder": listed["feeder"].gather(np.arange(cells) // len(years)),
            "year": np.tile(years, failures.feeders),
            "past_failures": totals(cell, None, cells).astype(int),
            "customer_minutes": totals(cell, failures.minutes, cells),
            "major_event_customer_minutes": totals(cell, failures.minutes * failures.major, cells),
        }
    )
    return table.filter(pl.col("past_failures") > 0)


def regions(task_table: pl.DataFrame, feeder_table: pl.DataFrame) -> pl.DataFrame:
    """The work and the Weibull fits by region.

    These are Tables 2, 3, 5 and 9 of Teera-achariyakul and Rerkpreedapong (2022).
    """
    status, index = pl.col("fit_status"), pl.col("tendency_index")
    accepted = status == "accepted"
    fits = feeder_table.group_by("region").agg(
        feeders=pl.len(),
        fits_accepted=accepted.sum(),
        fits_rejected=(status == "rejected").sum(),
        not_fitted=(~status.is_in(["accepted", "rejected"])).sum(),
        rising=(accepted & (index > 1.05)).sum(),
        steady=(accepted & index.is_between(0.95, 1.05)).sum(),
        falling=(accepted & (index < 0.95)).sum(),
    )
    work = _work(task_table, "region")
    table = work.join(fits, on="region", how="full", coalesce=True)
    return table.with_columns(pl.exclude("region").fill_null(0)).sort("region")


def task_totals(task_table: pl.DataFrame) -> pl.DataFrame:
    return _work(task_table, "task").sort("cost", "task", descending=[True, False])


def _work(task_table: pl.DataFrame, key: str) -> pl.DataFrame:
    sums = (
        total(pl.col(name) * _SELECTED) for name in ("cost", "benefit", "customer_minutes_saved")
    )
    work = task_table.group_by(key).agg(
        _SELECTED.sum().alias("tasks_selected"), *sums, tasks_possible=pl.len()
    )
    return work.with_columns(budget_share=(pl.col("cost") / total(pl.col("cost"))).fill_nan(0))


def budgets(options: TaskOptions, benefit: Floats, balanced: Bools) -> pl.DataFrame:
    """The game beside fixed budgets, each spent by ranking and optimally.

    This is Table 8 of Teera-achariyakul and Rerkpreedapong (2022).
    """
    cost, epsilon = options.cost, options.epsilon(benefit)
    base = np.zeros(len(cost), bool)
    if options.settings.game.force_first_task:
        base = game.play(benefit, cost, options.region, 0.0, force_first=True)

    def row(
        method: str, budget: float | None, chosen: Bools, gap: float | None = None
    ) -> dict[str, object]:
        gained, spent = benefit[chosen].sum(), cost[chosen].sum()
        utility = game.utilities(gained - benefit[base].sum(), spent - cost[base].sum(), epsilon)
        return {
            "method": method,
            "budget": budget,
            "tasks_selected": int(chosen.sum()),
            "cost": spent,
            "benefit": gained,
            "net_benefit": gained - spent,
            "optimality_gap": gap,
            **dict(
                zip(("benefit_utility", "cost_utility", "global_utility"), utility, strict=True)
            ),
        }

    reference = cost[balanced].sum() or cost.sum() / 10
    amounts = {float(f"{multiple * reference:.2g}") for multiple in BUDGET_MULTIPLES}
    rows = [row("game", None, balanced)]
    for budget in sorted(amounts | {options.settings.budget or min(amounts)}):
        best = options.within(benefit, budget)
        rows.append(row("ranking", budget, game.down_the_ranking(benefit, cost, budget)))
        rows.append(row("optimum", budget, best.chosen, best.gap))
    return pl.DataFrame(rows, schema_overrides={"budget": pl.Float64, "optimality_gap": pl.Float64})


def forecast_comparison(
    options: TaskOptions, forecasts: Forecasts, chosen: Bools, region_names: list[str]
) -> pl.DataFrame:
    """The plan that each forecast would give, by region.

    These are Figures 7 and 8 of Teera-achariyakul and Rerkpreedapong (2022).
    """
    valued = options.benefit(forecasts.by_name[options.settings.forecast])
    tables = []
    for name, forecast in forecasts.by_name.items():
        benefit = options.benefit(forecast)
        plan = chosen if name == options.settings.forecast else options.choose(benefit).chosen
        sums: dict[str, Floats | Bools] = {
            "tasks_selected": plan,
            "tasks_in_this_plan": plan & chosen,
            "cost": options.cost * plan,
            "benefit": benefit * plan,
            "benefit_on_this_forecast": valued * plan,
        }
        by_region = {
            key: totals(options.region, values, len(region_names)) for key, values in sums.items()
        }
        tables.append(pl.DataFrame({"forecast": name, "region": region_names, **by_region}))
    return pl.concat(tables).cast({"tasks_selected": int, "tasks_in_this_plan": int})

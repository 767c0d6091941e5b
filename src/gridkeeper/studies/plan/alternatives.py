"""The plan beside others: at other budgets, on other forecasts, and with unknown causes shared."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, totals
from gridkeeper.methods.planning import game
from gridkeeper.studies.plan.forecasts import FORECASTS, Outlook
from gridkeeper.studies.plan.task_options import TaskOptions

BUDGET_MULTIPLES = (0.25, 0.5, 1.0, 1.5, 2.0, 3.0)
"""Fixed budgets to compare, as multiples of the balanced one."""


@dataclass(frozen=True)
class Alternative:
    method: str
    budget: float | None
    chosen: Bools
    gap: float | None = None


def at_other_budgets(options: TaskOptions, benefit: Floats, balanced: Bools) -> list[Alternative]:
    """The game's plan, and each fixed budget spent by ranking and optimally."""
    cost, settings = options.cost, options.settings
    reference = cost[balanced].sum() or cost.sum() / 10
    amounts = {*settings.other_budgets} or {
        float(f"{multiple * reference:.2g}") for multiple in BUDGET_MULTIPLES
    }
    plans = [Alternative("game", None, balanced)]
    for budget in sorted(amounts | {settings.budget or min(amounts)}):
        if budget * (1 + 1e-12) < options.committed:
            continue
        best = options.within(benefit, budget)
        plans.append(Alternative("ranking", budget, options.by_ranking(benefit, cost, budget)))
        plans.append(Alternative("optimum", budget, best.chosen, best.gap))
    return plans


def budgets(plans: list[Alternative], options: TaskOptions, benefit: Floats) -> pl.DataFrame:
    """Table 8 of Teera-achariyakul and Rerkpreedapong (2022)."""
    cost, epsilon = options.cost, options.epsilon(benefit)
    base = np.zeros(len(cost), bool)
    if options.settings.game.force_first_task:
        base = game.play(benefit, cost, options.region, 0.0, force_first=True)

    def row(plan: Alternative) -> dict[str, object]:
        gained, spent = benefit[plan.chosen].sum(), cost[plan.chosen].sum()
        utility = game.utilities(gained - benefit[base].sum(), spent - cost[base].sum(), epsilon)
        return {
            "method": plan.method,
            "budget": plan.budget,
            "tasks_selected": int(plan.chosen.sum()),
            "cost": spent,
            "benefit": gained,
            "net_benefit": gained - spent,
            "optimality_gap": plan.gap,
            **dict(
                zip(("benefit_utility", "cost_utility", "global_utility"), utility, strict=True)
            ),
        }

    floats = {"budget": pl.Float64, "optimality_gap": pl.Float64}
    return pl.DataFrame([*map(row, plans)], schema_overrides=floats)


def region_budgets(
    plans: list[Alternative], options: TaskOptions, benefit: Floats, regions: list[str]
) -> pl.DataFrame:
    """Table 9 of Teera-achariyakul and Rerkpreedapong (2022)."""
    tables = [
        _by_region(
            options,
            regions,
            tasks_selected=plan.chosen,
            cost=options.cost * plan.chosen,
            benefit=benefit * plan.chosen,
        ).select(
            pl.lit(plan.method).alias("method"),
            pl.lit(plan.budget, pl.Float64).alias("budget"),
            pl.all(),
        )
        for plan in plans
    ]
    return pl.concat(tables).cast({"tasks_selected": int})


def forecast_comparison(
    options: TaskOptions, outlook: Outlook, chosen: Bools, regions: list[str]
) -> pl.DataFrame:
    """The plan that each forecast would give, by region.

    These are Figures 7 and 8 of Teera-achariyakul and Rerkpreedapong (2022).
    """
    valued = options.benefit(outlook.forecast(options.settings.forecast))
    tables = []
    for name in FORECASTS:
        benefit = options.benefit(outlook.forecast(name))
        plan = chosen if name == options.settings.forecast else options.choose(benefit).chosen
        table = _by_region(
            options,
            regions,
            tasks_selected=plan,
            tasks_in_this_plan=plan & chosen,
            cost=options.cost * plan,
            benefit=benefit * plan,
            benefit_on_this_forecast=valued * plan,
        )
        tables.append(table.select(pl.lit(name).alias("forecast"), pl.all()))
    return pl.concat(tables).cast({"tasks_selected": int, "tasks_in_this_plan": int})


def unknown_causes(options: TaskOptions, outlook: Outlook) -> pl.DataFrame:
    """The plan with outages of unknown cause left out, and with them shared among the known."""
    rows = []
    for is_shared in (False, True):
        forecast = outlook.forecast(options.settings.forecast, is_shared)
        benefit, saved = options.benefit(forecast), options.pick(forecast.minutes)
        chosen = options.choose(benefit).chosen
        rows.append(
            {
                "unknown_causes": "shared" if is_shared else "left out",
                "in_use": is_shared == options.settings.share_unknown_causes,
                "tasks_selected": int(chosen.sum()),
                "cost": options.cost[chosen].sum(),
                "benefit": benefit[chosen].sum(),
                "customer_minutes_saved": (options.effectiveness * saved)[chosen].sum(),
                "balanced_budget": options.cost[options.balanced(benefit)].sum(),
            }
        )
    return pl.DataFrame(rows)


def _by_region(options: TaskOptions, regions: list[str], **values: Floats | Bools) -> pl.DataFrame:
    sums = {name: totals(options.region, each, len(regions)) for name, each in values.items()}
    return pl.DataFrame({"region": regions, **sums})

"""The programme's tables."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, ratio, totals
from gridkeeper.methods.programme.problem import is_scheduled
from gridkeeper.studies.programme.optimiser import Choice
from gridkeeper.studies.programme.reasons import reasons
from gridkeeper.studies.programme.selection import Selection
from gridkeeper.studies.programme.valuation import Valuation

_LEFT_OUT = 200
_WHAT = ("region", "asset", "action", "study")


def choices(selection: Selection, valuation: Valuation, in_scenarios: Floats) -> pl.DataFrame:
    """Every action, valued alone and as if done in the first year."""
    problem, cost = selection.problem, selection.problem.work.cost
    return selection.catalogue.actions.select(
        *_WHAT,
        selected=is_scheduled(valuation.schedule),
        cost="cost",
        recurring="recurring",
        annual_benefit="annual_benefit",
        life_years="life_years",
        net_benefit=problem.lifetime_benefit - cost,
        benefit_cost_ratio=ratio(problem.lifetime_benefit, cost * (cost > 0), np.nan),
        chosen_in_scenarios=in_scenarios,
        reason=pl.Series(reasons(problem, valuation.schedule), dtype=pl.String),
        **{name: name for name in ("crew_hours", "mandatory", "id", "note")},
        customer_minutes_saved="customer_minutes_saved",
        break_even_cost=problem.lifetime_benefit,
    ).fill_nan(None)


def ranked(table: pl.DataFrame) -> pl.DataFrame:
    return table.sort("selected", "net_benefit", descending=True, maintain_order=True)


def funded(table: pl.DataFrame, valuation: Valuation) -> pl.DataFrame:
    action, year = valuation.schedule.nonzero()
    rows = table[action].select(pl.Series("year", year + 1), pl.exclude("selected"))
    return rows.sort("year", "net_benefit", descending=[False, True], maintain_order=True)


def left_out(table: pl.DataFrame) -> pl.DataFrame:
    rows = ranked(table).filter(~pl.col("selected"), pl.col("net_benefit") > 0).head(_LEFT_OUT)
    return rows.select(
        *_WHAT, "cost", "net_benefit", "benefit_cost_ratio", "chosen_in_scenarios", "reason"
    )


def by_year(selection: Selection, choice: Choice, valuation: Valuation) -> pl.DataFrame:
    problem, work = selection.problem, selection.problem.work
    (benefit, minutes), (now, served) = valuation.gained(work), selection.saidi or (np.nan, np.nan)
    # A gain in net benefit is what remains after the unit of money has been spent.
    buys = choice.shadow_price + (1 if problem.objective == "net_benefit" else 0)
    binds = (choice.shadow_price > 0) & (problem.objective != "cost")
    columns = {
        "year": np.arange(problem.years) + 1,
        "actions_selected": valuation.schedule.sum(axis=0),
        "budget": _stated(problem.limits.budget),
        "cost": valuation.spent(work.cost),
        "annual_benefit": benefit,
        "crew_hours": valuation.spent(work.crew_hours) if work.crew_hours.any() else np.nan,
        "customer_minutes_saved": minutes if work.minutes.any() else np.nan,
        "saidi_min": now - minutes / served,
        "one_more_unit_buys": np.where(binds, buys, np.nan),
    }
    return pl.DataFrame(columns).fill_nan(None)


def by_region(selection: Selection, valuation: Valuation) -> pl.DataFrame:
    work, limits = selection.problem.work, selection.problem.limits

    def summed(by_action_and_year: Floats) -> Floats:
        return np.array(
            [totals(work.region, one, len(selection.regions)) for one in by_action_and_year.T]
        ).T.ravel()

    years = selection.problem.years
    columns = {
        "region": np.repeat(selection.regions, years),
        "year": np.tile(np.arange(years) + 1, len(selection.regions)),
        "actions_selected": summed(valuation.schedule.astype(float)).astype(int),
        "cost": summed(valuation.schedule * work.cost[:, None]),
        "floor": _stated(limits.floor).ravel(),
        "ceiling": _stated(limits.ceiling).ravel(),
        "annual_benefit": summed(valuation.shares * work.benefit[:, None]),
        "crew_hours": summed(valuation.schedule * work.crew_hours[:, None])
        if work.crew_hours.any()
        else np.nan,
    }
    return pl.DataFrame(columns).fill_nan(None)


def by_study(selection: Selection, valuation: Valuation) -> pl.DataFrame:
    names = selection.catalogue.actions["study"].unique(maintain_order=True)
    study = selection.catalogue.actions["study"].cast(pl.Enum(names)).to_physical().to_numpy()
    figures = (
        None,
        is_scheduled(valuation.schedule),
        valuation.cost,
        valuation.separate,
        valuation.benefit,
    )
    offered, selected, cost, separate, joint = (
        totals(study, figure, len(names)) for figure in figures
    )
    columns = {
        "study": names,
        "actions_offered": offered.astype(int),
        "actions_selected": selected.astype(int),
        "cost": cost,
        "plain_sum": separate,
        "joint_benefit": joint,
        "difference_share": ratio(joint - separate, np.abs(separate), np.nan),
        "net_benefit": joint - cost,
    }
    return pl.DataFrame(columns).fill_nan(None)


def _stated(limit: Floats) -> Floats:
    return np.where(np.isfinite(limit), limit, np.nan)

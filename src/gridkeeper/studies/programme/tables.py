"""The programme's tables."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, ratio, totals
from gridkeeper.methods.programme.problem import is_scheduled
from gridkeeper.studies.programme.brief import Brief
from gridkeeper.studies.programme.choice import Choice
from gridkeeper.studies.programme.reasons import reasons
from gridkeeper.studies.programme.worth import Worth

_LEFT_OUT = 200
_WHAT = ("region", "asset", "action", "study")


def choices(brief: Brief, worth: Worth, in_scenarios: Floats) -> pl.DataFrame:
    """Every action, valued alone and as if done in the first year."""
    problem, cost = brief.problem, brief.problem.work.cost
    return brief.catalogue.actions.select(
        *_WHAT,
        selected=is_scheduled(worth.schedule),
        cost="cost",
        recurring="recurring",
        annual_benefit="annual_benefit",
        life_years="life_years",
        net_benefit=problem.lifetime_benefit - cost,
        benefit_cost_ratio=ratio(problem.lifetime_benefit, cost * (cost > 0), np.nan),
        chosen_in_scenarios=in_scenarios,
        reason=pl.Series(reasons(problem, worth.schedule), dtype=pl.String),
        **{name: name for name in ("crew_hours", "mandatory", "id", "note")},
    ).fill_nan(None)


def ranked(table: pl.DataFrame) -> pl.DataFrame:
    return table.sort("selected", "net_benefit", descending=True, maintain_order=True)


def funded(table: pl.DataFrame, worth: Worth) -> pl.DataFrame:
    action, year = worth.schedule.nonzero()
    rows = table[action].select(pl.Series("year", year + 1), pl.exclude("selected"))
    return rows.sort("year", "net_benefit", descending=[False, True], maintain_order=True)


def left_out(table: pl.DataFrame) -> pl.DataFrame:
    rows = ranked(table).filter(~pl.col("selected"), pl.col("net_benefit") > 0).head(_LEFT_OUT)
    return rows.select(
        *_WHAT, "cost", "net_benefit", "benefit_cost_ratio", "chosen_in_scenarios", "reason"
    )


def by_year(brief: Brief, choice: Choice, worth: Worth) -> pl.DataFrame:
    problem, work = brief.problem, brief.problem.work
    minutes, (now, served) = worth.gained(work.minutes), brief.saidi or (np.nan, np.nan)
    # A gain in net benefit is what remains after the unit of money has been spent.
    buys = choice.worth_of_money + (1 if problem.objective == "net_benefit" else 0)
    binds = (choice.worth_of_money > 0) & (problem.objective != "cost")
    columns = {
        "year": np.arange(problem.years) + 1,
        "actions_selected": worth.schedule.sum(axis=0),
        "budget": _stated(problem.limits.budget),
        "cost": worth.spent(work.cost),
        "annual_benefit": worth.gained(work.benefit),
        "crew_hours": worth.spent(work.crew_hours) if work.crew_hours.any() else np.nan,
        "customer_minutes_saved": minutes if work.minutes.any() else np.nan,
        "saidi_min": now - minutes / served,
        "one_more_unit_buys": np.where(binds, buys, np.nan),
    }
    return pl.DataFrame(columns).fill_nan(None)


def by_region(brief: Brief, worth: Worth) -> pl.DataFrame:
    work, limits = brief.problem.work, brief.problem.limits

    def summed(by_action_and_year: Floats) -> Floats:
        return np.array(
            [totals(work.region, one, len(brief.regions)) for one in by_action_and_year.T]
        ).T.ravel()

    years = brief.problem.years
    columns = {
        "region": np.repeat(brief.regions, years),
        "year": np.tile(np.arange(years) + 1, len(brief.regions)),
        "actions_selected": summed(worth.schedule.astype(float)).astype(int),
        "cost": summed(worth.schedule * work.cost[:, None]),
        "floor": _stated(limits.floor).ravel(),
        "ceiling": _stated(limits.ceiling).ravel(),
        "annual_benefit": summed(worth.shares * work.benefit[:, None]),
        "crew_hours": summed(worth.schedule * work.crew_hours[:, None])
        if work.crew_hours.any()
        else np.nan,
    }
    return pl.DataFrame(columns).fill_nan(None)


def by_study(brief: Brief, worth: Worth) -> pl.DataFrame:
    names = brief.catalogue.actions["study"].unique(maintain_order=True)
    study = brief.catalogue.actions["study"].cast(pl.Enum(names)).to_physical().to_numpy()
    figures = (None, is_scheduled(worth.schedule), worth.cost, worth.plain, worth.benefit)
    offered, selected, cost, plain, joint = (totals(study, one, len(names)) for one in figures)
    columns = {
        "study": names,
        "actions_offered": offered.astype(int),
        "actions_selected": selected.astype(int),
        "cost": cost,
        "plain_sum": plain,
        "joint_benefit": joint,
        "difference_share": ratio(joint - plain, np.abs(plain), np.nan),
        "net_benefit": joint - cost,
    }
    return pl.DataFrame(columns).fill_nan(None)


def _stated(limit: Floats) -> Floats:
    return np.where(np.isfinite(limit), limit, np.nan)

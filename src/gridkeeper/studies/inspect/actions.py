"""Each feeder's change from present practice: to its best interval, or to a cheaper, longer one."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints, ratio, totals
from gridkeeper.methods.inspection.policy import NEVER
from gridkeeper.model.actions import actions_from, feeder_risk
from gridkeeper.model.units import DAYS_A_YEAR
from gridkeeper.studies.common.stored import Stored
from gridkeeper.studies.inspect.assumptions import in_own_money
from gridkeeper.studies.inspect.planner import Planner
from gridkeeper.studies.inspect.settings import LEAST_LONG_RUN_RATE, InspectionSettings
from gridkeeper.studies.inspect.tables import as_register


def proposed(planner: Planner, best: Ints, network_cost: Floats) -> dict[str, pl.DataFrame]:
    """The tables `actions` and `asset_benefits`. `network_cost` is each feeder's whole risk."""
    settings = planner.settings
    longest = min(settings.max_interval_days or settings.horizon_days, settings.horizon_days)
    present = _yearly(planner, np.full(len(best), settings.present_interval_days or NEVER))
    whole = np.fmax(totals(planner.feeder, present[2], 0), network_cost)
    options, parts = [], []
    for interval in (best, np.minimum(2 * best, longest)):
        change = _yearly(planner, interval) - present
        options.append(_as_actions(planner, interval, change, whole))
        parts.append(
            planner.assets.select(
                id=options[-1]["id"].gather(planner.feeder),
                **{name: name for name in ("asset", "asset_id", "section", "part")},
                annual_benefit=-change[1] - change[2],
            )
        )
    gain = pl.col("annual_benefit") - pl.col("cost")
    actions = (
        pl.concat(options)
        .unique(["asset", "cost"], keep="first", maintain_order=True)
        .unique("id", keep="first", maintain_order=True)
        .filter(gain > 1e-9 * pl.col("cost").abs())
    )
    by_asset = pl.concat(parts).unique(["id", "asset"], keep="first", maintain_order=True)
    offered = pl.col("id").is_in(actions["id"].implode())
    return {"actions": actions, "asset_benefits": by_asset.filter(offered)}


def revalued(stored: Stored, rate: float, years: int) -> dict[str, pl.DataFrame] | None:
    """The actions at a programme's discount rate. None if the result is too old to hold enough."""
    settings = stored.settings
    assert isinstance(settings, InspectionSettings)
    if settings.criterion == "long-run":
        rate = max(rate, LEAST_LONG_RUN_RATE)
    if "rate_factor" not in (by_asset := stored.table("assets")):
        return None
    if rate == stored.discount_rate and not stored.is_edited:
        return {name: stored.table(name) for name in ("actions", "asset_benefits")}
    settings = in_own_money(settings, settings.confirmed, bool(settings.price_table))
    planner = Planner(as_register(by_asset), settings.updated({"discount_rate": rate}))
    network_cost = stored.table("feeders")["network_interruption_cost"].to_numpy()
    return proposed(planner, planner.best_intervals(), network_cost)


def _as_actions(planner: Planner, interval: Ints, change: Floats, whole: Floats) -> pl.DataFrame:
    """The actions that change to these intervals. Cost and benefit may both be negative."""
    upkeep, repairs, interruptions, minutes, hours = (
        totals(planner.feeder, one, 0) for one in change
    )
    days, timed = pl.col("days"), any(kind.model.crew_hours for kind in planner.kinds)
    action = (
        pl.when(days.n_unique() > 1)
        .then(
            pl.format(
                "Inspect each asset every {} to {} days",
                days.filter(days != NEVER).min(),
                days.max(),
            )
        )
        .when(days.first() == NEVER)
        .then(pl.lit("Stop inspecting"))
        .otherwise(pl.format("Inspect every {} days", days.first()))
    )
    assets = planner.assets.select("feeder", days=interval)
    return actions_from(
        assets.group_by("feeder", maintain_order=True).agg(action=action),
        asset=pl.col("feeder"),
        action=pl.col("action"),
        cost=upkeep,
        recurring=True,
        annual_benefit=-repairs - interruptions,
        life_years=1,
        crew_hours=hours if timed else None,
        group=pl.format("inspection of {}", "feeder"),
        currency=planner.settings.currency,
        customer_minutes_saved=-minutes,
        risk=feeder_risk("feeder"),
        risk_share=ratio(-interruptions, whole).clip(0, 1),
        note=None if planner.settings.present_interval_days else "against never inspecting",
    )


def _yearly(planner: Planner, interval: Ints) -> Floats:
    """By asset: the costs of upkeep, repairs and interruptions; customer-minutes; crew hours."""
    outcomes = planner.outcomes(interval) / planner.years
    inspection, maintenance, repair, interruption = planner.priced(outcomes)
    assets, a_visit = planner.assets, np.zeros(len(interval))
    for kind in planner.kinds:
        a_visit[kind.rows] = (kind.model.crew_hours or 0) * kind.fleet.size
    *_, failures = outcomes
    figures = (
        inspection + maintenance,
        repair,
        interruption,
        failures * assets["customer_minutes"].to_numpy(),
        a_visit * ratio(DAYS_A_YEAR, interval.astype(float)),
    )
    return np.array(figures)

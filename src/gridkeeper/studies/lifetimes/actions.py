"""Replacements as actions. Each is valued against its best alternative, which is to wait."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, ratio
from gridkeeper.methods.ageing.renewal import AgeReplacement, residual_life, while_waiting
from gridkeeper.methods.ageing.survival import Z_95, LifeFit, Weibull
from gridkeeper.methods.programme.problem import annuity
from gridkeeper.model.actions import SCHEMA, actions_from
from gridkeeper.studies.common.stored import AVOIDED_SHARE, LATER_YEARS, Stored
from gridkeeper.studies.common.work import MAX_LIFE_YEARS
from gridkeeper.studies.lifetimes.asset_class import WHOLE_FLEET, AssetClass, costs_of
from gridkeeper.studies.lifetimes.settings import LifetimeSettings


@dataclass(frozen=True)
class _Class:
    name: str
    life: Weibull
    assets: pl.DataFrame
    """The `asset` and `age` of each in service."""
    fit: LifeFit | None = None


def proposed(asset_class: AssetClass) -> pl.DataFrame:
    if not (fit := asset_class.fit):
        return pl.DataFrame(schema=SCHEMA)
    settings, one = (
        asset_class.settings,
        _Class(asset_class.name, fit.life, asset_class.survivors, fit),
    )
    return _valued(one, settings, settings.discount_rate, 1).select(*SCHEMA)


def revalued(stored: Stored, rate: float, years: int) -> dict[str, pl.DataFrame]:
    """The actions for a programme of these years, at its discount rate."""
    settings = stored.settings
    assert isinstance(settings, LifetimeSettings)
    assets = stored.table("assets").rename({"age_years": "age"})
    fits = stored.table("classes").drop_nulls("shape").select("asset_class", "shape", "scale")
    valued = [
        _valued(_Class(name, Weibull(shape, scale), these), settings, rate, years)
        for name, shape, scale in fits.iter_rows()
        if (these := assets.filter(asset_class=name)).height
    ]
    return {"actions": pl.concat([pl.DataFrame(schema=SCHEMA), *valued], how="diagonal")}


def _valued(one: _Class, settings: LifetimeSettings, rate: float, years: int) -> pl.DataFrame:
    """The assets that fall due, at this rate or the study's own.

    Waiting means until the asset's best age, or until the programme has ended if that is later.
    """
    costs = costs_of(one.name, settings)
    if not (costs.replacement_cost and costs.failure_cost):
        return pl.DataFrame(schema=SCHEMA)
    policy, own = (
        AgeReplacement(one.life, costs.replacement_cost, costs.failure_cost, float(np.log1p(each)))
        for each in (rate, settings.discount_rate)
    )
    best_age = policy.best_age()
    due = one.assets.filter(
        pl.col("age") + max(settings.years, years) > min(best_age, own.best_age())
    )
    if due.is_empty():
        return pl.DataFrame(schema=SCHEMA)
    ages, which = np.unique(due["age"].to_numpy().round(2), return_inverse=True)
    wait = np.maximum(best_age - ages, years)
    gains = policy.cost_of_waiting(ages, wait)
    worth = policy.planned_cost + gains
    later = [
        (gains - policy.cost_of_waiting(ages, np.full(len(ages), year))) * (1 + rate) ** year
        - gains
        for year in range(years)
    ]

    def failed(life: Weibull) -> Floats:
        return while_waiting(life, ages, wait, policy.force_of_interest)[1]

    at_risk = ratio(policy.failure_cost * failed(one.life), worth, 1.0).clip(0, 1)
    spread = np.log(one.fit.margin_of(failed)) / Z_95 if one.fit else np.full(len(ages), np.nan)
    life_years = residual_life(one.life, ages).clip(1, MAX_LIFE_YEARS)
    actions = actions_from(
        due,
        asset=pl.col("asset"),
        action="Replace" if one.name == WHOLE_FLEET else f"Replace {one.name}",
        cost=policy.planned_cost,
        recurring=False,
        annual_benefit=(worth / annuity(rate, life_years))[which],
        benefit_uncertainty=(spread * at_risk)[which],
        life_years=life_years[which],
        crew_hours=costs.crew_hours,
        currency=settings.currency,
        earliest_year=np.ceil(best_age - ages).clip(1, MAX_LIFE_YEARS)[which],
    )
    by_year = pl.Series(np.transpose(later)[which]).arr.to_list()
    return actions.with_columns(
        pl.Series(AVOIDED_SHARE, 1 - at_risk[which]), by_year.alias(LATER_YEARS)
    )

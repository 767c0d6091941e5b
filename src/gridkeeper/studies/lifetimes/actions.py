"""Replacements as actions, for the assets that reach their best age within the forecast."""

import numpy as np
import polars as pl

from gridkeeper.arrays import ratio
from gridkeeper.methods.ageing.renewal import saving_by_replacing
from gridkeeper.methods.ageing.survival import Z_95
from gridkeeper.model.actions import SCHEMA, actions_from
from gridkeeper.studies.common.work import MAX_LIFE_YEARS
from gridkeeper.studies.lifetimes.asset_class import AssetClass


def proposed(asset_class: AssetClass) -> pl.DataFrame:
    """The benefit is spread over the years that the old unit has left."""
    fit, policy = asset_class.fit, asset_class.policy
    due = asset_class.survivors.filter(
        pl.col("age") + asset_class.settings.years > asset_class.best_age
    )
    if not (fit and policy and due.height):
        return pl.DataFrame(schema=SCHEMA)
    wait = np.ceil(np.maximum(asset_class.best_age - due["age"].to_numpy() - 1, 0))
    ages, which = np.unique((due["age"].to_numpy() + wait).round(1), return_inverse=True)
    saving, left = saving_by_replacing(fit.life, ages, policy.force_of_interest)
    margin = fit.margin_of(
        lambda life: saving_by_replacing(life, ages, policy.force_of_interest)[0]
    )
    years = left.clip(1, MAX_LIFE_YEARS)
    annuity = years
    if force := policy.force_of_interest:
        annuity = ratio(-np.expm1(-force * years), -np.expm1(-force))
    return actions_from(
        due,
        asset=pl.col("asset"),
        action="Replace" if due["asset_class"].has_nulls() else f"Replace {asset_class.name}",
        cost=policy.planned_cost,
        recurring=False,
        annual_benefit=(policy.failure_cost * saving / annuity)[which],
        benefit_uncertainty=(np.log(margin) / Z_95)[which],
        life_years=years[which],
        crew_hours=asset_class.crew_hours,
        currency=asset_class.settings.currency,
        earliest_year=wait + 1,
    )

"""Replacements as actions. Each is valued against its best alternative, which is to wait."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, ratio
from gridkeeper.methods.ageing.renewal import residual_life
from gridkeeper.methods.ageing.risk import waiting
from gridkeeper.methods.ageing.survival import Z_95, LifeFit, Weibull
from gridkeeper.methods.programme.problem import annuity
from gridkeeper.model.actions import SCHEMA, actions_from
from gridkeeper.studies.common.stored import AVOIDED_SHARE, LATER_YEARS, Stored
from gridkeeper.studies.common.work import MAX_LIFE_YEARS
from gridkeeper.studies.lifetimes.asset_class import WHOLE_FLEET, AssetClass
from gridkeeper.studies.lifetimes.cohorts import Cohort, cohorts_of
from gridkeeper.studies.lifetimes.settings import LifetimeSettings
from gridkeeper.studies.lifetimes.terms import terms_of


@dataclass(frozen=True)
class _Class:
    name: str
    new: Weibull
    crew_hours: float | None
    fit: LifeFit | None = None


def proposed(asset_class: AssetClass) -> pl.DataFrame:
    fit, settings, terms = asset_class.fit, asset_class.settings, asset_class.terms
    if not (fit and terms):
        return pl.DataFrame(schema=SCHEMA)
    one = _Class(asset_class.name, fit.life, terms.crew_hours, fit)
    valued = (
        _valued(one, each, settings, settings.discount_rate, 1) for each in asset_class.cohorts
    )
    return pl.concat([pl.DataFrame(schema=SCHEMA), *(some.select(*SCHEMA) for some in valued)])


def revalued(stored: Stored, rate: float, years: int) -> dict[str, pl.DataFrame]:
    """The actions for a programme of these years, at its discount rate."""
    settings = stored.settings
    assert isinstance(settings, LifetimeSettings)
    assets = stored.table("assets").rename({"age_years": "age"})
    fits = stored.table("classes").drop_nulls("shape").select("asset_class", "shape", "scale")
    valued = [pl.DataFrame(schema=SCHEMA)]
    for name, shape, scale in fits.iter_rows():
        these, terms = assets.filter(asset_class=name), terms_of(name, settings)
        if "weibull_shape" not in these:  # up to d9aeb8b, a class's assets were all alike
            these = these.with_columns(
                weibull_shape=shape,
                weibull_scale=scale,
                replacement_cost=pl.lit(terms.replacement_cost, pl.Float64),
                failure_cost=pl.lit(terms.failure_cost, pl.Float64),
            )
        one = _Class(name, Weibull(shape, scale), terms.crew_hours)
        valued += (_valued(one, cohort, settings, rate, years) for cohort in cohorts_of(these))
    return {"actions": pl.concat(valued, how="diagonal")}


def _valued(
    one: _Class, cohort: Cohort, settings: LifetimeSettings, rate: float, years: int
) -> pl.DataFrame:
    """The assets that fall due, at this rate or the study's own.

    Waiting means until the asset's best age, or until the programme has ended if that is later.
    """
    cohort, life = cohort.priced, cohort.life
    best_age, own = (
        cohort.policy(one.new, each).due_age(cohort.ages) for each in (rate, settings.discount_rate)
    )
    is_due = cohort.ages + max(settings.years, years) > np.minimum(best_age, own)
    if not is_due.any():
        return pl.DataFrame(schema=SCHEMA)
    due, best_age = Cohort(life, cohort.assets.filter(is_due)), best_age[is_due]
    policy, ages = due.policy(one.new, rate), due.ages.round(2)
    wait = np.maximum(best_age - ages, years)
    gains = policy.cost_of_waiting(ages, wait)
    worth = policy.planned_cost + gains
    later = [
        (gains - policy.cost_of_waiting(ages, np.full(len(ages), year))) * (1 + rate) ** year
        - gains
        for year in range(years)
    ]

    def failed(new: Weibull) -> Floats:
        """Were the class's life this one, with this cohort's changed in proportion."""
        moved = Weibull(
            life.shape * new.shape / one.new.shape, life.scale * new.scale / one.new.scale
        )
        return np.asarray(waiting(moved, ages, wait, policy.force_of_interest)[1])

    at_risk = ratio(policy.failure_cost * failed(one.new), worth, 1.0).clip(0, 1)
    spread = np.log(one.fit.margin_of(failed)) / Z_95 if one.fit else np.full(len(ages), np.nan)
    distinct, which = np.unique(ages, return_inverse=True)
    life_years = residual_life(life, distinct).clip(1, MAX_LIFE_YEARS)[which]
    actions = actions_from(
        due.assets,
        asset=pl.col("asset"),
        action="Replace" if one.name == WHOLE_FLEET else f"Replace {one.name}",
        cost=policy.planned_cost,
        recurring=False,
        annual_benefit=worth / annuity(rate, life_years),
        benefit_uncertainty=spread * at_risk,
        life_years=life_years,
        crew_hours=one.crew_hours,
        currency=settings.currency,
        earliest_year=np.ceil(best_age - ages).clip(1, MAX_LIFE_YEARS),
    )
    by_year = pl.Series(np.transpose(later)).arr.to_list()
    return actions.with_columns(pl.Series(AVOIDED_SHARE, 1 - at_risk), by_year.alias(LATER_YEARS))

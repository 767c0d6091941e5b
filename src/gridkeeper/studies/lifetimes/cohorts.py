"""A class's assets in service, in groups that share a life because they share a condition."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, ratio
from gridkeeper.methods.ageing.priors import Sample, vague_around, with_grades
from gridkeeper.methods.ageing.risk import RiskReplacement
from gridkeeper.methods.ageing.survival import LifeFit, Weibull
from gridkeeper.model.conditions import state_name

_LEAST_GRADED_FAILURES = 5
_ALL_GRADED = 0.95
GRADES = pl.Schema(
    {
        **dict.fromkeys(("grade", "condition"), pl.String),
        **dict.fromkeys(("in_service", "failures"), pl.Int64),
        "rate_factor": pl.Float64,
        "basis": pl.String,
        **dict.fromkeys(("weibull_shape", "weibull_scale"), pl.Float64),
    }
)


def grades_of(rows: pl.DataFrame, fit: LifeFit, prior: LifeFit | None) -> pl.DataFrame:
    """Each grade's life. `rate_factor` is its failure rate over its class's, at their ages."""
    # A grade that only failed assets have was given after the event.
    graded = rows.filter(pl.col("grade").is_not_null(), pl.col("in_service").any().over("grade"))
    grades = (
        graded.group_by("grade", maintain_order=True)
        .agg(pl.first("state", "usual_factor"), pl.sum("in_service"), failures=pl.sum("failed"))
        .sort("usual_factor", "grade", nulls_last=True)
    )
    is_fitted = grades["failures"].sum() >= _LEAST_GRADED_FAILURES
    if not is_fitted:
        grades = grades.drop_nulls("usual_factor")
    if grades.is_empty():
        return GRADES.to_frame()
    number = pl.col("grade").replace_strict(grades["grade"], range(grades.height), default=None)
    graded = graded.with_columns(number=number).drop_nulls("number")
    usual = pl.col("usual_factor")
    factors = grades.select(usual.fill_null(usual.mean()).fill_null(1)).to_series().to_numpy()
    life = fit.life
    if is_fitted:
        aged = graded.filter(pl.col("age") > 0)
        sample = Sample(*(aged[name].to_numpy() for name in ("age", "failed", "entry")))
        start = prior or vague_around(life)
        life, factors = with_grades(start, sample, aged["number"].to_numpy(), factors)

    alive = graded.filter("in_service")
    ages, grade = alive["age"].to_numpy(), alive["number"].to_numpy()
    by_age, own = _wear(fit.life, ages), _wear(life, ages)
    shares = [
        float(graded[one].sum()) / (float(rows[one].sum()) or 1) for one in ("failed", "in_service")
    ]
    only_defects = not is_fitted and 0 not in grades["state"]
    if not (only_defects or (is_fitted and shares[0] >= _ALL_GRADED * shares[1])):
        # The grades then only share out the failures that age alone would give.
        factors = factors * ratio(by_age.sum(), (own * factors[grade]).sum(), 1.0)
    return grades.select(
        "grade",
        condition=state_name(pl.col("state")),
        in_service="in_service",
        failures="failures",
        rate_factor=factors * ratio(own.sum(), by_age.sum(), 1.0),
        basis=pl.lit("fitted" if is_fitted else "assumed"),
        weibull_shape=life.shape,
        weibull_scale=life.scale * factors ** (-1 / life.shape),
    ).cast(GRADES)


def _wear(life: Weibull, ages: Floats) -> Floats:
    return life.cumulative_hazard(ages + 1) - life.cumulative_hazard(ages)


@dataclass(frozen=True)
class Cohort:
    life: Weibull
    assets: pl.DataFrame
    """With `age`, `replacement_cost` and `failure_cost`."""

    @property
    def ages(self) -> Floats:
        return self.assets["age"].to_numpy()

    @property
    def priced(self) -> "Cohort":
        return Cohort(self.life, self.assets.drop_nulls(["replacement_cost", "failure_cost"]))

    def policy(self, new: Weibull, discount_rate: float) -> RiskReplacement:
        """For a cohort that is `priced`."""
        planned, failure = self.assets["replacement_cost", "failure_cost"].to_numpy().T
        return RiskReplacement(self.life, new, planned, failure, float(np.log1p(discount_rate)))


def cohorts_of(assets: pl.DataFrame) -> list[Cohort]:
    by_life = assets.partition_by("weibull_shape", "weibull_scale", as_dict=True)
    return [Cohort(Weibull(*life), some) for life, some in by_life.items()]

"""One class of assets: its Weibull fit, its forecast of failures and its replacement age."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats
from gridkeeper.methods.ageing import renewal
from gridkeeper.methods.ageing.priors import Sample, assumed_share, updated
from gridkeeper.methods.ageing.renewal import AgeReplacement
from gridkeeper.methods.ageing.survival import LifeFit, fit_life, kaplan_meier, rate_limits
from gridkeeper.model.conditions import state_name
from gridkeeper.model.limits import MAX_CONDITIONS
from gridkeeper.studies.lifetimes.cohorts import GRADES, cohorts_of, grades_of
from gridkeeper.studies.lifetimes.settings import LifetimeSettings
from gridkeeper.studies.lifetimes.terms import Terms

WHOLE_FLEET = "(all)"
_ENOUGH_FAILURES = 10
_FIT_COLUMNS = (
    *("shape", "shape_low", "shape_high", "scale", "scale_low", "scale_high"),
    *("mean_life_years", "median_life_years", "b10_life_years", "chain_error"),
)
_COST_COLUMNS = (
    "replacement_age_years",
    "replacement_cost_per_year",
    "run_to_failure_cost_per_year",
)
_CARRIED = (
    *("customer_minutes", "lost_mwh", "consequence", "replacement_cost", "failure_cost"),
    *("weibull_shape", "weibull_scale", "longitude", "latitude"),
)
SUMMARY_SCHEMA = {
    **dict.fromkeys(("asset_class", "status"), pl.String),
    **dict.fromkeys(("assets", "failures", "in_service"), pl.Int64),
    **dict.fromkeys(("years_watched", "failure_rate", "failure_rate_high"), pl.Float64),
    **dict.fromkeys((*_FIT_COLUMNS, *_COST_COLUMNS), pl.Float64),
    "overdue": pl.Int64,
    "rates_per_year": pl.String,
    "assumed_share": pl.Float64,
}


class AssetClass:
    """One class of assets, or all of them. Those have no `terms`."""

    def __init__(
        self, name: str, rows: pl.DataFrame, settings: LifetimeSettings, terms: Terms | None
    ) -> None:
        self.name, self.rows, self.settings, self.terms = name, rows, settings, terms
        aged = rows.filter(pl.col("age") > 0)
        self.sample = tuple(aged[column].to_numpy() for column in ("age", "failed", "entry"))
        ages, failed, entry = self.sample
        self.failures, self.exposure = int(failed.sum()), float((ages - entry).sum())
        self.prior = terms.prior(settings) if terms else None
        self.fit: LifeFit | None = self.prior
        if self.prior and (self.exposure or self.failures):
            self.fit = updated(self.prior, Sample(ages, failed, entry))
        elif self.failures > 1:
            self.fit = fit_life(ages, failed, entry)

        self.grades = GRADES.to_frame()
        if self.fit and terms:
            self.grades = grades_of(rows, self.fit, self.prior)
        self.survivors = self._in_service()
        self.cohorts = cohorts_of(self.survivors) if self.fit else []

        self.policy, self.best_age = None, np.inf
        planned, failure = self._usual_costs()
        if self.fit and planned and failure:
            force = float(np.log1p(settings.discount_rate))
            self.policy = AgeReplacement(self.fit.life, planned, failure, force)
            self.best_age = self.policy.best_age()
        self.rates = np.zeros(0)
        if self.fit:
            self.rates = renewal.stage_rates(self.fit.life, MAX_CONDITIONS, settings.states)

    def _in_service(self) -> pl.DataFrame:
        """Each with its own life, and the whole cost of its failure."""
        terms, life = self.terms, self.fit.life if self.fit else None
        lives = self.grades.select("grade", "weibull_shape", "weibull_scale")
        planned = pl.col("replacement_cost").fill_null(pl.lit(terms and terms.replacement_cost))
        repair = pl.col("failure_cost").fill_null(pl.lit(terms and terms.failure_cost))
        alive = self.rows.filter("in_service").join(
            lives, on="grade", how="left", maintain_order="left"
        )
        return alive.with_row_index().with_columns(
            pl.col("weibull_shape").fill_null(pl.lit(life and life.shape)),
            pl.col("weibull_scale").fill_null(pl.lit(life and life.scale)),
            replacement_cost=planned,
            failure_cost=pl.coalesce(pl.coalesce(repair, planned) + pl.col("consequence"), repair),
        )

    def _usual_costs(self) -> tuple[float | None, float | None]:
        """Those by which the class would be replaced at one age."""
        if not self.terms:
            return None, None
        priced = self.survivors.select("replacement_cost", "failure_cost").drop_nulls()
        if priced.n_unique() == 1:
            return priced.row(0)
        return (
            priced.mean().row(0)
            if priced.height
            else (self.terms.replacement_cost, self.terms.failure_cost)
        )

    @property
    def assumed_share(self) -> float | None:
        return assumed_share(self.prior, self.fit) if self.prior and self.fit else None

    @property
    def status(self) -> str:
        if self.prior:
            return "expected life" if self.fit is self.prior else "expected life, updated"
        if self.fit:
            return "fitted" if self.failures >= _ENOUGH_FAILURES else "fitted on few failures"
        return {0: "no failures", 1: "one failure"}.get(self.failures, "no Weibull fits")

    def cautions(self) -> Iterator[tuple[str, str]]:
        """Yield the code and the text of each warning about this class."""
        if self.prior:
            yield from self._doubts_of_prior()
        elif self.survivors.height and not (self.exposure or self.failures):
            yield "no_fit", "With no expected life and no record of failures, there is no forecast"
        elif self.failures < 2:
            yield (
                "no_fit",
                "With under two failures there is no fit, and the rate is taken as constant",
            )
        elif not self.fit:
            yield (
                "no_fit",
                "No Weibull fits, as when all fail at the top age, so the rate is held constant",
            )
        elif self.failures < _ENOUGH_FAILURES:
            yield (
                "few_failures",
                "With so few failures, the shape is probably too high and its limits too narrow",
            )
        if (
            self.fit
            and not self.prior
            and self.fit.life.age_when_failed(0.5) > self.sample[0].max()
        ):
            yield (
                "extrapolated_life",
                "No asset has yet reached the median life, so that and the scale are extrapolated",
            )
        if 0 < sum(one.priced.assets.height for one in self.cohorts) < self.survivors.height:
            yield "missing_costs", "Assets that lack a cost are in no plan and no outlook"
        if self._has_young_wrecks():
            yield (
                "early_wear",
                "Some assets are in the worst condition at under half their mean life. Their age "
                "keeps their chance of failing low, so judge them one by one",
            )
        if self.policy and self.policy.failure_cost <= self.policy.planned_cost:
            yield (
                "implausible_costs",
                "The failure cost is not above the replacement cost, which it should include",
            )

    def _has_young_wrecks(self) -> bool:
        worst = max(self.survivors["state"].drop_nulls(), default=0)
        if not self.fit or worst < 2 or "assumed" not in self.grades["basis"]:
            return False
        return bool(
            self.survivors.filter(pl.col("age") < self.fit.life.mean / 2, state=worst).height
        )

    def _doubts_of_prior(self) -> Iterator[tuple[str, str]]:
        assert self.prior is not None
        assert self.fit is not None
        drift = abs(np.log(self.fit.life.mean / self.prior.life.mean))
        if drift > 2 * self.settings.expected_life_uncertainty:
            yield (
                "far_from_expected",
                "The recorded failures point to a life far from that expected",
            )
        worn = self.fit.life.cumulative_hazard(self.survivors["age"].to_numpy())
        if len(worn) and (worn > -np.log(0.01)).mean() > 0.05:
            yield (
                "outlived_life",
                "Many assets have reached an age that under 1% should, so the expected life or its "
                "spread is too small, and the failures are overstated",
            )

    def summary(self) -> dict[str, Any]:
        rate = self.failures / self.exposure if self.exposure else None
        row = {
            "asset_class": self.name,
            "status": self.status,
            "assets": self.rows.height,
            "failures": self.failures,
            "in_service": self.survivors.height,
            "assumed_share": self.assumed_share,
            "years_watched": self.exposure,
            "failure_rate": rate,
            "failure_rate_high": rate_limits(self.failures, self.exposure)[1]
            if self.exposure
            else None,
        }
        if self.fit:
            life, (of_shape, of_scale) = self.fit.life, self.fit.margin(np.eye(2))
            ages = np.array([*map(life.age_when_failed, np.linspace(0.01, 0.99, 50))])
            figures = (
                *(life.shape, life.shape / of_shape, life.shape * of_shape),
                *(life.scale, life.scale / of_scale, life.scale * of_scale),
                *(life.mean, life.age_when_failed(0.5), life.age_when_failed(0.1)),
                np.abs(renewal.stage_survival(self.rates, ages) - life.survival(ages)).max(),
            )
            row |= dict(zip(_FIT_COLUMNS, map(float, figures), strict=True))
            row["rates_per_year"] = f"[{', '.join(f'{rate:.4g}' for rate in self.rates)}]"
        if self.policy:
            costs = [self.policy.cost_per_year(age) for age in (self.best_age, np.inf)]
            age = self.best_age if np.isfinite(self.best_age) else None
            row |= dict(zip(_COST_COLUMNS, [age, *costs], strict=True))
            row["overdue"] = int((self._years_left == 0).sum())
        return row

    def coming_failures(self) -> pl.DataFrame:
        """With no fit, the rate is taken not to change with age."""
        years, ages = self.settings.years, self.survivors["age"].to_numpy()
        figures: Floats = np.full((3, years), np.nan)
        if self.fit:
            each = (
                renewal.coming_failures(one.life, one.ages, years, self.fit.life)
                for one in self.cohorts
            )
            expected = sum(each, np.zeros(years))
            margin = self.fit.margin_of(lambda life: renewal.coming_failures(life, ages, years))
            figures = np.array([expected, expected / margin, expected * margin])
        elif self.exposure:
            rates = self.failures / self.exposure, *rate_limits(self.failures, self.exposure)
            figures[:] = len(ages) * np.array(rates)[:, None]
        names = ("expected_failures", "expected_failures_low", "expected_failures_high")
        return self._table(
            years_ahead=np.arange(years) + 1,
            **dict(zip(names, figures, strict=True)),
            basis=np.full(years, "Weibull" if self.fit else "constant rate"),
        )

    @cached_property
    def _years_left(self) -> Floats:
        """Until each asset in service falls due. NaN if it has no costs, or never does."""
        left = np.full(self.survivors.height, np.nan)
        for cohort in (one.priced for one in self.cohorts if self.fit):
            assert self.fit is not None
            due = cohort.policy(self.fit.life, self.settings.discount_rate).due_age(cohort.ages)
            left[cohort.assets["index"]] = np.maximum(due - cohort.ages, 0)
        return np.where(np.isfinite(left), left, np.nan)

    def assets(self) -> pl.DataFrame:
        alive = self.survivors
        chances = np.full((2, alive.height), np.nan)
        for cohort in self.cohorts:
            worn, ages = cohort.life.cumulative_hazard, cohort.ages
            chances[:, cohort.assets["index"]] = [
                -np.expm1(worn(ages) - worn(ages + span)) for span in (1, self.settings.years)
            ]
        return self._table(
            asset=alive["asset"],
            age_years=alive["age"],
            probability_next_year=chances[0],
            probability_in_forecast=chances[1],
            replace_in_years=self._years_left,
            **alive.select("grade", condition=state_name(pl.col("state"))).to_dict(),
            **alive.select(_CARRIED).to_dict(),
        )

    def conditions(self) -> pl.DataFrame:
        return self._table(**self.grades.to_dict())

    def survival(self) -> pl.DataFrame:
        found = kaplan_meier(*self.sample)
        return self._table(
            age_years=found.age,
            at_risk=found.at_risk.astype(int),
            failures=found.failures.astype(int),
            kaplan_meier=found.survival,
            kaplan_meier_error=found.error,
            weibull=self.fit.life.survival(found.age) if self.fit else found.age * np.nan,
        )

    def deterioration(self) -> pl.DataFrame:
        states = [f"D{number}" if number else "N" for number in range(len(self.rates))]
        return self._table(
            condition=pl.Series(states, dtype=pl.String),
            rate_per_year=self.rates,
            mean_years=1 / self.rates,
        )

    def _table(self, **columns: Any) -> pl.DataFrame:
        table = pl.DataFrame(columns).fill_nan(None)
        return table.select(pl.repeat(self.name, table.height).alias("asset_class"), pl.all())

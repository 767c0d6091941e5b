"""One class of assets: its Weibull fit, its forecast of failures and its replacement age."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats
from gridkeeper.methods.ageing import renewal
from gridkeeper.methods.ageing.renewal import AgeReplacement
from gridkeeper.methods.ageing.survival import LifeFit, fit_life, kaplan_meier, rate_limits
from gridkeeper.model.limits import MAX_CONDITIONS
from gridkeeper.model.text import id_key
from gridkeeper.studies.lifetimes.settings import Costs, LifetimeSettings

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
SUMMARY_SCHEMA = {
    **dict.fromkeys(("asset_class", "status"), pl.String),
    **dict.fromkeys(("assets", "failures", "in_service"), pl.Int64),
    **dict.fromkeys(("years_watched", "failure_rate", "failure_rate_high"), pl.Float64),
    **dict.fromkeys((*_FIT_COLUMNS, *_COST_COLUMNS), pl.Float64),
    "overdue": pl.Int64,
    "rates_per_year": pl.String,
}


def costs_of(name: str, settings: LifetimeSettings) -> Costs | LifetimeSettings:
    own = {id_key(name): costs for name, costs in settings.classes.items()}
    return own.get(id_key(name), settings)


class AssetClass:
    """One class of assets, or all of them."""

    def __init__(self, name: str, rows: pl.DataFrame, settings: LifetimeSettings) -> None:
        self.name, self.rows, self.settings = name, rows, settings
        self.survivors = rows.filter("in_service")
        aged = rows.filter(pl.col("age") > 0)
        self.sample = tuple(aged[column].to_numpy() for column in ("age", "failed", "entry"))
        ages, failed, entry = self.sample
        self.failures, self.exposure = int(failed.sum()), float((ages - entry).sum())
        self.fit: LifeFit | None = fit_life(ages, failed, entry) if self.failures > 1 else None

        costs = costs_of(name, settings)
        self.policy, self.best_age = None, np.inf
        if self.fit and costs.replacement_cost and costs.failure_cost:
            force = float(np.log1p(settings.discount_rate))
            self.policy = AgeReplacement(
                self.fit.life, costs.replacement_cost, costs.failure_cost, force
            )
            self.best_age = self.policy.best_age()
        self.rates = np.zeros(0)
        if self.fit:
            self.rates = renewal.stage_rates(self.fit.life, MAX_CONDITIONS, settings.states)

    @property
    def status(self) -> str:
        if self.fit:
            return "fitted" if self.failures >= _ENOUGH_FAILURES else "fitted on few failures"
        return {0: "no failures", 1: "one failure"}.get(self.failures, "no Weibull fits")

    def cautions(self) -> Iterator[tuple[str, str]]:
        """Yield the code and the text of each warning about this class."""
        if self.failures < 2:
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
        if self.fit and self.fit.life.age_when_failed(0.5) > self.sample[0].max():
            yield (
                "extrapolated_life",
                "No asset has yet reached the median life, so that and the scale are extrapolated",
            )
        if self.policy and self.policy.failure_cost <= self.policy.planned_cost:
            yield (
                "implausible_costs",
                "The failure cost is not above the replacement cost, which it should include",
            )

    def summary(self) -> dict[str, Any]:
        rate = self.failures / self.exposure if self.exposure else None
        row = {
            "asset_class": self.name,
            "status": self.status,
            "assets": self.rows.height,
            "failures": self.failures,
            "in_service": self.survivors.height,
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
            row["overdue"] = int((self.survivors["age"] >= self.best_age).sum())
        return row

    def coming_failures(self) -> pl.DataFrame:
        """With no fit, the rate is taken not to change with age."""
        years, ages = self.settings.years, self.survivors["age"].to_numpy()
        figures: Floats = np.full((3, years), np.nan)
        if self.fit:
            expected = renewal.coming_failures(self.fit.life, ages, years)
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

    def assets(self) -> pl.DataFrame:
        ages = self.survivors["age"].to_numpy()
        chances = np.full((2, len(ages)), np.nan)
        if self.fit:
            worn = self.fit.life.cumulative_hazard
            chances[:] = [
                -np.expm1(worn(ages) - worn(ages + span)) for span in (1, self.settings.years)
            ]
        left = np.maximum(self.best_age - ages, 0)
        return self._table(
            asset=self.survivors["asset"],
            age_years=ages,
            probability_next_year=chances[0],
            probability_in_forecast=chances[1],
            replace_in_years=np.where(np.isfinite(left), left, np.nan),
        )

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

"""The fleet's risk today, and its failures and spending in the years ahead."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats
from gridkeeper.methods.ageing.risk import outlook
from gridkeeper.studies.common.sums import sum_in_order
from gridkeeper.studies.lifetimes.asset_class import AssetClass
from gridkeeper.studies.lifetimes.cohorts import Cohort

NO_WORK, BY_AGE, BY_RISK = "run to failure", "replace by age", "replace by risk"
_FIGURES = ("expected_failures", "replacements", "spending", "interruption_cost")
OUTLOOK = pl.Schema(
    {
        **dict.fromkeys(("asset_class", "policy"), pl.String),
        "years_ahead": pl.Int64,
        **dict.fromkeys(_FIGURES, pl.Float64),
    }
)
CHANCES = (0.005, 0.01, 0.02, 0.05)
_TIMES_THE_MEAN = (0.5, 1, 2, 4)


def outlook_of(one: AssetClass) -> Iterator[pl.DataFrame]:
    """Empty without costs. No budget holds the work back."""
    cohorts = [cohort.priced for cohort in one.cohorts if cohort.priced.assets.height]
    years = one.settings.outlook_years
    for policy in (NO_WORK, BY_AGE, BY_RISK) if cohorts else ():
        failed, replaced = np.sum([_events(one, cohort, policy) for cohort in cohorts], axis=0)
        figures = (failed[0], replaced[0], failed[2] + replaced[1], failed[3])
        columns = {"years_ahead": np.arange(years) + 1, **dict(zip(_FIGURES, figures, strict=True))}
        yield pl.DataFrame({"asset_class": one.name, "policy": policy, **columns}, OUTLOOK)


def _events(one: AssetClass, cohort: Cohort, policy: str) -> Floats:
    assert one.fit is not None
    new, ages, rate = one.fit.life, cohort.ages, one.settings.discount_rate
    due = (np.full(len(ages), one.best_age if policy == BY_AGE else np.inf),) * 2
    if policy == BY_RISK:
        successors = Cohort(new, cohort.assets).policy(new, rate)
        due = (cohort.policy(new, rate).due_age(ages), successors.due_age(ages))
    outage = pl.col("consequence").fill_null(0)
    weights = cohort.assets.select(
        pl.lit(1.0), "replacement_cost", pl.col("failure_cost") - outage, outage
    )
    return outlook(cohort.life, new, ages, due, weights.to_numpy().T, one.settings.outlook_years)


def risk_matrix(assets: pl.DataFrame, measure: str | None) -> pl.DataFrame:
    """The assets in each band of probability and of consequence. The latter are around its mean."""
    chance, size = pl.col("probability_next_year"), pl.col(measure or "consequence")
    known = assets.filter(chance.is_not_null(), size.is_not_null())
    mean = float(known.select(size.mean()).item() or 0)
    bands: dict[str, tuple[pl.Expr, list[float | None]]] = {
        "probability": (chance, [0, *CHANCES, 1]),
        "consequence": (size, [0, *(mean * one for one in _TIMES_THE_MEAN), None]),
    }
    cells = pl.DataFrame()
    numbers = {}
    for name, (value, edges) in bands.items():
        rows = [(at, *ends) for at, ends in enumerate(pairwise(edges), 1)]
        schema = {f"{name}_band": pl.Int64, f"{name}_from": pl.Float64, f"{name}_to": pl.Float64}
        band = pl.DataFrame(rows, schema, orient="row")
        cells = cells.join(band, how="cross") if cells.width else band
        numbers[f"{name}_band"] = 1 + pl.sum_horizontal(value >= one for one in edges[1:-1]).cast(
            int
        )
    counted = known.group_by(band.alias(name) for name, band in numbers.items()).agg(
        assets=pl.len(), expected_failures=sum_in_order(chance), risk=sum_in_order(chance * size)
    )
    matrix = cells.join(counted, on=[*numbers], how="left", maintain_order="left")
    return matrix.with_columns(pl.col("assets", "expected_failures", "risk").fill_null(0)).filter(
        mean > 0
    )

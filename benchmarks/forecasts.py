"""The forecasts against PG&E's 2023 outages, and against the synthetic utility's true rates."""

import sys
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

import gridkeeper
from gridkeeper.examples.utility import generate
from gridkeeper.studies.plan.backtest import score

FORECASTS = ("pooled", "history", "weibull")
TRUE_CAUSE = {
    "Patrol and condition-based maintenance": "Equipment failure",
    "Tree trimming": "Tree contact",
    "Animal guards": "Animal contact",
}


def pge_split(folder: Path, last_known: date) -> pl.DataFrame:
    """Expected and actual minutes, on circuits with line and an outage in the last known year."""
    log = gridkeeper.read_outage_log([folder / f"pge-{year}.xlsx" for year in (2021, 2022, 2023)])
    circuits = gridkeeper.read_feeders(folder / "pge-circuits.xlsx", sheet="1_Distribution")

    def minutes(column: str, **settings: object) -> pl.Series:
        return gridkeeper.plan(log, circuits, **settings).feeders.sort("feeder")[column]

    expected = {name: {"forecast": name} for name in FORECASTS}
    expected["last year repeated"] = {"forecast": "history", "history_years": 1}
    following = {
        "period_start": date.fromordinal(last_known.toordinal() + 1),
        "period_end": last_known.replace(year=last_known.year + 1),
    }
    table = pl.DataFrame(
        {
            name: minutes("expected_customer_minutes", period_end=last_known, **settings)
            for name, settings in expected.items()
        }
        | {"actual": minutes("past_customer_minutes", **following)}
        | {"km": circuits.feeders["length_km"]}
    )
    return table.filter(pl.col("km") > 0, pl.col("last year repeated") > 0)


def synthetic_tasks(seed: int, forecast: str) -> pl.DataFrame:
    """Each task with the `true_minutes` of its cause, and the `true_benefit` that follows."""
    utility = generate(seed)
    truth = utility.truth.unpivot(index=["feeder", "slope"], value_name="true_minutes")
    tasks = gridkeeper.plan(utility.outages, utility.feeders, forecast=forecast).tasks
    tasks = tasks.with_columns(variable=pl.col("task").replace(TRUE_CAUSE))
    scale = (pl.col("true_minutes") / pl.col("expected_customer_minutes")).fill_nan(None)
    return tasks.join(truth, on=["feeder", "variable"]).with_columns(
        true_benefit=(pl.col("benefit") * scale).fill_nan(None)
    )


def scores(table: pl.DataFrame, expected: str, actual: str, length: str) -> np.ndarray:
    """Forecast ÷ actual, absolute error ÷ actual, and shares on the top 10, 20, 30 and 50%."""
    return np.array(score(*(table[name].to_numpy() for name in (expected, actual, length)))[1:])


def coverage(tasks: pl.DataFrame) -> float:
    inside = pl.col("true_benefit").is_between("benefit_low", "benefit_high").fill_null(False)
    return tasks.select(inside.mean()).item()


if __name__ == "__main__":
    np.set_printoptions(precision=3, suppress=True)
    print("total ratio, absolute error, shares on the top 10 / 20 / 30 / 50% of line")
    for name in FORECASTS:
        runs = [synthetic_tasks(seed, name) for seed in range(1, 6)]
        each = [
            scores(one, "expected_customer_minutes", "true_minutes", "length_km") for one in runs
        ]
        held = np.mean([coverage(one) for one in runs])
        print(f"synthetic, {name:20}", np.mean(each, axis=0), f"intervals hold {held:.3f}")
        chosen = pl.concat(runs).filter("selected")
        true = chosen["true_benefit"].sum() / chosen["benefit"].sum()
        print(f"  chosen tasks: true ÷ promised {true:.3f}, intervals hold {coverage(chosen):.3f}")
    for last_known in (date(2022, 12, 31), date(2022, 7, 31)) if sys.argv[1:] else ():
        split = pge_split(Path(sys.argv[1]), last_known)
        for name in split.columns[:-2]:
            print(f"PG&E to {last_known}, {name:20}", scores(split, name, "actual", "km"))
        resampled = [split.sample(fraction=1, with_replacement=True, seed=i) for i in range(500)]
        leads = [
            scores(one, "pooled", "actual", "km")
            - scores(one, "last year repeated", "actual", "km")
            for one in resampled
        ]
        print(
            f"  {split.height} circuits; standard error of pooled's lead", np.std(leads, axis=0)[2:]
        )

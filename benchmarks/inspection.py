"""The interval search against the paper's day-by-day recursion, and on a utility's feeders."""

import tempfile
from pathlib import Path

import numpy as np

from gridkeeper import examples
from gridkeeper.examples.aged_network import generate
from gridkeeper.examples.writing import write_example
from gridkeeper.methods.inspection.policy import FiniteHorizon
from gridkeeper.methods.inspection.search import Fleet, best_intervals
from gridkeeper.settings.validation import validated
from gridkeeper.studies.inspect.deterioration import Model, park_models
from gridkeeper.studies.inspect.planner import maintenance_model_of

from day_by_day import CABLE, costs_to_go
from timing import GRIDKEEPER, median_seconds, run, seconds, verdict

DAYS, FAILURE_COST, FEEDERS = 14_600, 1e7 + 28_377, 3558
answers = {}


def search() -> None:
    criterion = FiniteHorizon(
        maintenance_model_of(validated(Model, park_models(1)["cable"]), 2), DAYS, 0
    )
    one = np.ones(1)
    fleet = Fleet(criterion, 1, np.zeros(1, int), one, FAILURE_COST * one, np.eye(4)[:1], one > 0)
    best = best_intervals([fleet], DAYS, never=True)
    answers["search"] = int(best[0]), float(fleet.costs(np.zeros(1, int), best).total[0])


def recursion() -> None:
    costs = costs_to_go(np.arange(1, DAYS + 1), DAYS, FAILURE_COST, **CABLE)[0]
    answers["recursion"] = int(costs.argmin() + 1), float(costs.min())


ours, theirs = median_seconds(search, 15), seconds(recursion)
print(f"One cable over 40 years: {1000 * ours:.1f} ms, the daily recursion {theirs:.2f} s")
print(
    "  " + "; ".join(f"{name}: {days} days, {cost:,.4f}" for name, (days, cost) in answers.items())
)
verdict("  recursion ÷ search", theirs / ours, at_least=100)

with tempfile.TemporaryDirectory() as temporary:
    folder = Path(temporary)
    write_example(examples.named("aged-network"), folder)
    tables = generate(FEEDERS)
    for name, table in tables.items():
        table.write_csv(folder / f"{name}.csv")
    command = [*GRIDKEEPER, "inspect", "--config", f"{folder}/study.toml", "--out", f"{folder}/out"]
    for flags in ([], ["--criterion", "horizon"], ["--per-component"]):
        taken, peak = run([*command, *flags])
        print(
            f"{FEEDERS:,} synthetic feeders, {tables['assets'].height:,} assets, "
            f"{' '.join(flags) or 'long run'}: {taken:.1f} s, {peak:.2f} GB"
        )

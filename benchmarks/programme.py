"""100,000 synthetic actions in 12 regions over 5 years, against the best ratio first."""

import json
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from gridkeeper.methods.programme.greedy import down_the_list
from gridkeeper.studies.common.economics.inputs import gather_economics
from gridkeeper.studies.programme.catalogue import catalogue_of
from gridkeeper.studies.programme.inputs import gather_programme
from gridkeeper.studies.programme.selection import selection_of

from timing import GRIDKEEPER, run, seconds, verdict

SIZE, REGIONS = 100_000, 12
random, number = np.random.default_rng(1), pl.int_range(SIZE)
recurring = random.random(SIZE) < 0.4
cost = random.lognormal(9, 1, SIZE) * np.where(recurring, 0.3, 1)
actions = pl.select(
    id=number,
    action=pl.format("Synthetic {}", number),
    region=pl.format("R{}", number * REGIONS // SIZE),
    cost=cost,
    recurring=recurring,
    annual_benefit=cost * random.lognormal(0, 0.9, SIZE) / np.where(recurring, 1, 12),
    life_years=np.where(recurring, 1, random.integers(5, 40, SIZE)),
    crew_hours=cost / 100 * random.lognormal(0, 0.5, SIZE),
    group=pl.when(number % 10 < 3).then(number // 10),
    requires=pl.when(number % 50 == 5).then(number + 1),
)
budget = 0.06 * cost.sum()
study = f'results = ["actions.csv"]\nyears = 5\nbudget = {budget}\ncrew_hours = {budget / 100}\n'
for region, share in enumerate(np.linspace(0.7, 1.3, REGIONS) * budget / REGIONS):
    study += f"[regions.R{region}]\nfloor = {0.8 * share}\nceiling = {1.3 * share}\n"

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    actions.write_csv(folder / "actions.csv")
    (folder / "study.toml").write_text(study)
    flags = ["--config", str(folder / "study.toml"), "--gap=0.001", "--out", str(folder / "out")]
    taken, peak = run([*GRIDKEEPER, "programme", *flags])
    summary = json.loads((folder / "out" / "summary.json").read_text())
    strategies = pl.read_csv(folder / "out" / "tables" / "strategies.csv")
    inputs = gather_programme(folder / "study.toml", gather_economics(None, {}))

problem = selection_of(
    catalogue_of(inputs.proposals, inputs.settings, {}), (), inputs.settings
).problem
ratio = problem.lifetime_benefit / cost
greedy = seconds(lambda: down_the_list(problem, np.argsort(-ratio)[: (ratio > 1).sum()]))
theirs = strategies.filter(approach="best ratio first")["net_benefit"][0]
print(f"The whole command: {taken:.0f} s, for a net benefit of {summary['net_benefit']:,.0f}")
print(f"The best ratio first, with no floors: {greedy:.1f} s, for {theirs:,.0f}")
verdict("  Net benefit ÷ that", summary["net_benefit"] / theirs, at_least=1)
verdict("  Proven gap, %", 100 * summary["optimality_gap"], at_most=0.1)
verdict("  GB", peak, at_most=4)

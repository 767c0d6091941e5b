"""Whether plans come true: each is made from the earlier years, and valued on the next.

    python benchmarks/plans.py ../shared/data

It uses only what every release has, so that PYTHONPATH can point it at an earlier one.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl

import gridkeeper
from gridkeeper.examples.utility import generate

ORDINARY_DAYS = {"major_events": "exclude"}
FEWEST_FAILURES = 4
"""A town with fewer in a year is taken to have no data for it, since its company has none."""


def tried(log: Any, feeders: Any, year: int, has_gaps: bool, **settings: Any) -> dict[str, float]:
    then = gridkeeper.plan(log, feeders, period_end=date(year - 1, 12, 31), **settings)
    period = {"period_start": date(year, 1, 1), "period_end": date(year, 12, 31)}
    if settings == ORDINARY_DAYS:  # as IEEE 1366 finds them, from the years before
        storms = gridkeeper.history(log).major_event_days["date"].implode()
        log = replace(log, rows=log.rows.filter(~pl.col("began").dt.date().is_in(storms)))
    later = gridkeeper.plan(log, feeders, forecast="history", **period)
    judged = later.feeders.filter(pl.col("past_failures") >= FEWEST_FAILURES * has_gaps)
    chosen = (
        then.tasks.filter("selected")
        .join(later.tasks.select("feeder", "task", realised="benefit"), on=["feeder", "task"])
        .join(judged, on="feeder", how="semi")
    )
    ends = (getattr(then, f"benefit_{end}", float("nan")) for end in ("low", "high"))
    low, high = (end / then.benefit for end in ends)
    sums = chosen.select(pl.col("benefit", "realised", "cost").sum()).row(0, named=True)
    return sums | {"tasks": chosen.height, "low": low, "high": high}


def logs(data: Path) -> Iterator[tuple[str, Any, Any, range, bool, dict[str, Any]]]:
    outages = data / "outages"
    pge = gridkeeper.read_outage_log([outages / f"pge-{year}.xlsx" for year in (2021, 2022, 2023)])
    circuits = gridkeeper.read_feeders(outages / "pge-circuits.xlsx", sheet="1_Distribution")
    yield "PG&E", pge, circuits, range(2023, 2024), False, {}

    rows = pl.read_csv(outages / "massachusetts-2013-2016.csv.gz", infer_schema=False)
    state = gridkeeper.read_outage_log(
        rows.select(
            start=pl.concat_str("Date.Out", "Time.Out", separator=" "),
            end=pl.concat_str("Date.In", "Time.In", separator=" "),
            feeder="actual_city_town",
            customers="Original.Number.Customers.Affected",
            cause="Reason.For.Outage",
            company="Company.Name",
        )
    )
    towns = pl.read_csv(outages / "massachusetts-towns.csv")
    towns = towns.select(feeder="town", customers="households")
    towns = towns.filter(pl.col("feeder").is_in(rows["actual_city_town"].implode()))
    for name, length in (("by household", pl.col("customers") / 50), ("by town", 100.0)):
        table = towns.with_columns(length_km=length)
        yield f"Massachusetts, {name}", state, table, range(2014, 2017), True, ORDINARY_DAYS

    rows = pl.read_csv(data / "storms" / "bchydro-2020-2024.csv.gz").filter(
        pl.col("start") > "2021"
    )
    rows = rows.with_columns(feeder=pl.format("{}/{}", "latitude", "longitude"))
    cells = rows.group_by("feeder").agg(pl.first("region"), length_km=50.0)
    log = gridkeeper.read_outage_log(rows.select("feeder", "start", "end", "customers", "cause"))
    yield "BC Hydro, by map cell", log, cells, range(2022, 2025), False, ORDINARY_DAYS

    for seed in (2022, 1, 2, 3):
        made = generate(seed)
        yield f"synthetic, seed {seed}", made.outages, made.feeders, range(2023, 2025), False, {}


if __name__ == "__main__":
    for name, log, feeders, years, has_gaps, settings in logs(Path(sys.argv[1])):
        each = pl.DataFrame([tried(log, feeders, year, has_gaps, **settings) for year in years])
        whole = each.sum().row(0, named=True)
        yearly = ", ".join(
            f"{one['realised'] / one['benefit']:.2f} ({one['low']:.2f}–{one['high']:.2f})"
            for one in each.iter_rows(named=True)
        )
        print(
            f"{name:30} realised ÷ promised {whole['realised'] / whole['benefit']:.2f}, net "
            f"benefit {whole['realised'] - whole['cost']:12,.0f}, {whole['tasks']:5,} tasks; by "
            f"year {yearly}"
        )

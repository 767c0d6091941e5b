"""The demo utility's sheets of tasks and of its own projects. No figure in them is a real one."""

import polars as pl

_TASKS = (  # a round's cost a mile, its least cost on a feeder, and the years that it lasts
    ("Tree trimming", "vegetation", 0.6, 17_000, 20_000, 4),
    ("Animal guards", "animal", 0.5, 7000, 15_000, 12),
    ("Surge arresters", "lightning", 0.4, 9000, 15_000, 15),
)
_PROJECTS = (
    ("P1", "City", "Control room", "Radio network", 350_000, 0, 15, 0, None, "no"),
    ("P2", "Suburbs", "Orchard", "Automate the ties", 540_000, 150_000, 15, 75_000, "P1", "no"),
    ("P3", "Suburbs", "Meadow", "Automate the ties", 540_000, 120_000, 15, 60_000, "P1", "no"),
    ("P4", "Hills", "Ridge", "Fault indicators", 90_000, 30_000, 10, 25_000, None, "no"),
    ("P5", "Hills", "Mill", "Rebuild the river crossing", 400_000, 9000, 50, 4000, None, "yes"),
    ("P6", "City", "Harbour", "Flood wall", 1_200_000, 85_000, 40, 0, None, "no"),
    ("P7", "Hills", "Quarry", "Put 5 km underground", 3_100_000, 70_000, 40, 40_000, None, "no"),
)


def tasks() -> pl.DataFrame:
    columns = "task causes effectiveness cost_per_mile least_cost every_years"
    return pl.DataFrame(list(_TASKS), columns.split(), orient="row")


def projects() -> pl.DataFrame:
    columns = (
        "id region asset action cost annual_benefit life_years customer_minutes_saved requires "
        "mandatory"
    )
    table = pl.DataFrame(list(_PROJECTS), columns.split(), orient="row")
    return table.with_columns(
        recurring=pl.lit("no"), currency=pl.lit("USD"), note=pl.lit("synthetic")
    )

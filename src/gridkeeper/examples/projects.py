"""A synthetic sheet of a utility's own projects. No figure in it is a real one."""

import polars as pl

INPUTS = {"results": "synthetic-projects.csv"}
SETTINGS = {
    "title": "Synthetic projects",
    **INPUTS,
    "budget": (900_000, 700_000, 700_000),
    "crew_hours": 5000,
    "saidi_min": 140,
    "customers_served": 60_000,
    "regions": {"Coast": {"floor": 50_000}, "Hills": {"ceiling": 500_000}},
}

_COLUMNS = (
    "id region asset action cost recurring annual_benefit life_years crew_hours "
    "customer_minutes_saved"
)
_PROJECTS = (
    ("P1", "Hills", "Ridge", "Covered conductor, 6 km", 420_000, "no", 61_000, 40, 2600, 510_000),
    ("P2", "Hills", "Ridge", "Underground, 3 km", 480_000, "no", 52_000, 50, 3100, 430_000),
    ("P3", "Hills", "Ridge", "Remove hazard trees", 26_000, "yes", 44_000, None, 380, 370_000),
    ("P4", "Hills", "Quarry", "Fault indicators", 45_000, "no", 11_000, 12, 120, 95_000),
    ("P5", "Hills", "Quarry", "Rebuild the river crossing", 210_000, "no", 6000, 50, 900, 20_000),
    ("P6", "City", "Control room", "Radio network", 260_000, "no", 4000, 15, 500, 0),
    ("P7", "City", "Centre", "Automate the ring", 310_000, "no", 72_000, 20, 1100, 640_000),
    ("P8", "City", "Docks", "Automate the ring", 240_000, "no", 38_000, 20, 900, 330_000),
    ("P9", "City", "Centre", "Replace paper cable", 650_000, "no", 49_000, 45, 2900, 260_000),
    ("P10", "City", "East", "Infrared survey", 18_000, "yes", 25_000, None, 160, 110_000),
    ("P11", "Coast", "Dunes", "Wash insulators", 55_000, "yes", 47_000, None, 700, 280_000),
    ("P12", "Coast", "Dunes", "Silicone insulators", 290_000, "no", 58_000, 25, 1700, 350_000),
    ("P13", "Coast", "Estuary", "Raise the substation", 540_000, "no", 41_000, 60, 1500, 190_000),
    ("P14", "Coast", "Estuary", "Bird diverters", 60_000, "no", 5000, 10, 250, 30_000),
)
_MORE: dict[str, dict[str, str | float]] = {
    "group": {
        "P1": "Ridge rebuild",
        "P2": "Ridge rebuild",
        "P11": "Dunes salt",
        "P12": "Dunes salt",
    },
    "requires": {"P7": "P6", "P8": "P6"},
    "risk": dict.fromkeys(("P1", "P2", "P3"), "feeder Ridge"),
    "risk_share": {"P1": 0.61, "P2": 0.52, "P3": 0.44},
    "mandatory": {"P5": "yes"},
}


def files() -> dict[str, pl.DataFrame]:
    table = pl.DataFrame(list(_PROJECTS), _COLUMNS.split(), orient="row")
    more = {name: pl.col("id").replace_strict(some, default=None) for name, some in _MORE.items()}
    labelled = table.with_columns(**more, currency=pl.lit("USD"), note=pl.lit("synthetic"))
    return {INPUTS["results"]: labelled}

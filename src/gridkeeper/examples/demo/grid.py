"""The demo utility's 115 kV grid, whose load is that of its feeders' customers.

The case holds the year's average load, since `allocate` and `cascade` hold a case's load all year.
"""

from typing import Any

import numpy as np
import polars as pl

from gridkeeper.examples.demo.feeders import PEAK_TO_AVERAGE, SUBSTATIONS, sections
from gridkeeper.examples.rts import case_text, hourly_levels
from gridkeeper.model.units import HOURS_A_YEAR

_BUSES = {  # km east and north
    "West supply": (0, 10),
    "East supply": (34, 8),
    "Market": (12, 6),
    "Harbour": (19, 0),
    "Orchard": (11, 17),
    "Meadow": (22, 15),
    "Lakeside": (31, 19),
    "Mill": (20, 27),
    "Ridge": (8, 35),
    "Quarry": (33, 34),
}
_NUMBER = {name: number for number, name in enumerate(_BUSES, 1)}
_UNITS = (  # bus, MW, USD a MWh, forced outages a year, and hours to repair
    *[("West supply", 200, 45, 0.1, 120)] * 2,  # transformers from the regional grid
    *[("East supply", 200, 45, 0.1, 120)] * 2,
)
_LINES = (  # from, to, MVA
    ("West supply", "Market", 220),
    ("West supply", "Orchard", 220),
    ("East supply", "Harbour", 220),
    ("East supply", "Lakeside", 220),
    ("Market", "Harbour", 150),
    ("Market", "Meadow", 60),
    ("Harbour", "Lakeside", 75),
    ("Orchard", "Meadow", 150),
    ("Meadow", "Lakeside", 150),
    ("Orchard", "Mill", 100),
    ("Lakeside", "Mill", 100),
    ("Mill", "Ridge", 50),
    ("Mill", "Quarry", 50),
)
_FAULTS_PER_KM_YEAR, _REPAIR_H = 0.02, 5.0
_PER_UNIT_A_KM = (0.0009, 0.0036)  # resistance and reactance, on 100 MVA
_LOAD_LEVELS = {  # times the average load, and hours a year
    "Peak": (PEAK_TO_AVERAGE, 100),
    "High": (1.35, 1400),
    "Middle": (1.0, 4460),
    "Low": (0.8, 2800),
}
_UPGRADES = (  # the line, the work, the share of the line's outage time that it removes, and USD
    (("Mill", "Ridge"), "Remote switches and fault location", 0.35, 650_000),
    (("Mill", "Quarry"), "Remote switches and fault location", 0.35, 650_000),
    (("Mill", "Ridge"), "Rebuild on steel poles", 0.7, 7_500_000),
    (("Mill", "Quarry"), "Rebuild on steel poles", 0.7, 7_500_000),
)
_REQUESTS = (  # a unit's name or a line's ends, the weeks, and the crew
    *((f"G{row}", 2, "Substations") for row in range(1, 5)),
    (("West supply", "Market"), 3, "Lines"),
    (("East supply", "Harbour"), 2, "Lines"),
    (("Orchard", "Mill"), 4, "Lines"),
    (("Meadow", "Lakeside"), 1, "Lines"),
)


def files() -> dict[str, pl.DataFrame | bytes]:
    remark = "A synthetic 115 kV grid, at its average load. Buses: " + ", ".join(_BUSES) + "."
    units = [
        (row, _NUMBER[bus], mw, rate, hours)
        for row, (bus, mw, _, rate, hours) in enumerate(_UNITS, 1)
    ]
    branches = [(_NUMBER[a], _NUMBER[b], _faults_a_year(a, b), _REPAIR_H) for a, b, _ in _LINES]
    upgrades = [
        (
            f"{work}, {a} to {b}",
            f"L{_NUMBER[a]}-{_NUMBER[b]}",
            round(1 - (1 - share) * _unavailability(a, b), 9),
            price,
        )
        for (a, b), work, share, price in _UPGRADES
    ]
    tables: dict[str, tuple[list[Any], str]] = {
        "units.csv": (units, "gen_row bus pmax_mw failures_per_year mttr_h"),
        "branches.csv": (branches, "from_bus to_bus failures_per_year mttr_h"),
        "buses.csv": ([(_NUMBER[name], *at) for name, at in _BUSES.items()], "bus x y"),
        "load_levels.csv": (
            [(name, *level) for name, level in _LOAD_LEVELS.items()],
            "period load_level hours",
        ),
        "hourly_load.csv": ([*enumerate(_hourly_levels(), 1)], "hour load_level"),
        "requests.csv": (
            [
                (what if isinstance(what, str) else "L{}-{}".format(*map(_NUMBER.get, what)), *rest)
                for what, *rest in _REQUESTS
            ],
            "component weeks crew",
        ),
        "upgrades.csv": (upgrades, "upgrade part reliability price"),
    }
    return {"case.m": case_text(_case(), remark).encode()} | {
        name: pl.DataFrame(rows, columns.split(), orient="row")
        for name, (rows, columns) in tables.items()
    }


def _hourly_levels() -> list[float]:
    """The shape of the IEEE RTS's year, stretched to this utility's average and peak."""
    shape = np.array(hourly_levels())
    above = (shape - shape.mean()) / (shape.max() - shape.mean())
    levels: list[float] = (1 + (PEAK_TO_AVERAGE - 1) * above).round(4).tolist()
    return levels


def _km(start: str, end: str) -> float:
    return float(np.hypot(*np.subtract(_BUSES[start], _BUSES[end])))


def _faults_a_year(start: str, end: str) -> float:
    return round(_FAULTS_PER_KM_YEAR * _km(start, end), 2)


def _unavailability(start: str, end: str) -> float:
    hours = _faults_a_year(start, end) * _REPAIR_H
    return hours / (HOURS_A_YEAR + hours)


def _case() -> dict[str, object]:
    """The grid as PYPOWER holds a case."""
    load = {
        one.name: round(float(sections().filter(substation=one.name)["average_kw"].sum()) / 1000, 1)
        for one in SUBSTATIONS
    }
    kinds = {"West supply": 3, "East supply": 2}  # the reference bus, and a generator's
    output = round(sum(load.values()) / len(_UNITS), 3)
    return {
        "baseMVA": 100,
        "bus": [
            (number, kinds.get(name, 1), mw, round(0.2 * mw, 1), 0, 0, 1, 1, 0, 115, 1, 1.05, 0.95)
            for name, number in _NUMBER.items()
            for mw in [load.get(name, 0)]
        ],
        "gen": [
            (_NUMBER[bus], output, 0, mw / 2, -mw / 2, 1.03, 100, 1, mw, 0)
            for bus, mw, *_ in _UNITS
        ],
        "branch": [
            (_NUMBER[a], _NUMBER[b], r, x, 0, mva, mva, mva, 0, 0, 1, -360, 360)
            for a, b, mva in _LINES
            for r, x in [np.round(np.multiply(_PER_UNIT_A_KM, _km(a, b)), 4)]
        ],
        "gencost": [(2, 0, 0, 2, price, 0) for _, _, price, *_ in _UNITS],
    }

"""The study of Pourahmadi, Fotuhi-Firuzabad and Dehghanian, on the IEEE Reliability Test System.

The network and costs are PYPOWER's. The outage data and the load model are those of the IEEE RTS
Task Force (1979). Pourahmadi et al. give no prices, so that of lost load is fitted to their
Table I.
"""

import calendar
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np
import polars as pl

from gridkeeper.readers.cases.tables import COLUMNS

INPUTS = {
    "case": "rts.m",
    "units": "units.csv",
    "branches": "branches.csv",
    "load_levels": "months.csv",
    "hourly_load": "hourly_load.csv",
}
SETTINGS = {
    "title": "IEEE Reliability Test System",
    **{key: name for key, name in INPUTS.items() if key != "branches"},  # as Pourahmadi et al. do
    "order": 3,
    "reserve_mw": 400,
    "reserve_price": 1,
    "interruption_price": 2100,
}
_OF_A_YEAR = {
    key: SETTINGS[key] for key in ("title", "case", "units", "hourly_load", "interruption_price")
}
FURTHER_STUDIES = {
    "adequacy": _OF_A_YEAR | {"branches": INPUTS["branches"]},
    "schedule": _OF_A_YEAR,
}

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MONTHLY_PEAK = (90, 88, 74, 80, 87, 89, 81, 78, 69, 80, 94, 100)
_OUTAGES_BY_SIZE = {  # MTTF and MTTR in hours, and weeks of maintenance
    12: (2940, 60, 2),
    20: (450, 50, 2),
    50: (1980, 20, 2),
    76: (1960, 40, 3),
    100: (1200, 50, 3),
    155: (960, 40, 4),
    197: (950, 50, 4),
    350: (1150, 100, 5),
    400: (1100, 150, 6),
}
_BRANCH_OUTAGES_A_CENTURY = (
    "24 51 33 39 48 38 2 36 34 33 30 44 44 2 2 2 2 40 39 40 52 49 38 33 41 41 41 35 34 32 54 35 35 "
    "38 38 34 34 45"
)
_BRANCH_REPAIR_H = (16, *[10] * 5, 768, 10, 10, 35, 10, 10, 10, *[768] * 4, *[11] * 21)

# In percent of the peak above it: each week, each day from Monday, and each hour.
_WEEKS = (
    "86.2 90 87.8 83.4 88 84.1 83.2 80.6 74 73.7 71.5 72.7 70.4 75 72.1 80 75.4 83.7 87 88 85.6 "
    "81.1 90 88.7 89.6 86.1 75.5 81.6 80.1 88 72.2 77.6 80 72.9 72.6 70.5 78 69.5 72.4 72.4 74.3 "
    "74.4 80 88.1 88.5 90.9 94 89 94.2 97 100 95.2"
)
_DAYS = (93, 100, 98, 96, 94, 77, 75)
_SEASONS = ["winter"] * 8 + ["mild"] * 9 + ["summer"] * 13 + ["mild"] * 13 + ["winter"] * 9
_WEEKDAY_AND_WEEKEND_HOURS = {
    "winter": (
        "67 63 60 59 59 60 74 86 95 96 96 95 95 95 93 94 99 100 100 96 91 83 73 63",
        "78 72 68 66 64 65 66 70 80 88 90 91 90 88 87 87 91 100 99 97 94 92 87 81",
    ),
    "summer": (
        "64 60 58 56 56 58 64 76 87 95 99 100 99 100 100 97 96 96 93 92 92 93 87 72",
        "74 70 66 65 64 62 62 66 81 86 91 93 93 92 91 91 92 94 95 95 100 93 88 80",
    ),
    "mild": (
        "63 62 60 58 59 65 72 85 95 99 100 99 93 92 90 88 90 92 96 98 96 90 80 70",
        "75 73 69 66 65 65 68 74 83 89 92 94 91 90 90 86 85 88 92 100 97 95 90 85",
    ),
}


@cache
def files() -> dict[str, pl.DataFrame | bytes]:
    case = import_module("pypower.case24_ieee_rts").case24_ieee_rts()
    gen, branch = case["gen"].astype(int), case["branch"].astype(int)
    units = [
        (row, bus, mw, *_OUTAGES_BY_SIZE[mw])
        for row, (bus, mw) in enumerate(gen[:, [0, 8]].tolist(), 1)
        if mw
    ]
    branches = {
        "branch_row": np.arange(len(branch)) + 1,
        "from_bus": branch[:, 0],
        "to_bus": branch[:, 1],
        "failures_per_year": np.array(_BRANCH_OUTAGES_A_CENTURY.split(), float) / 100,
        "mttr_h": _BRANCH_REPAIR_H,
    }
    months = {
        "period": _MONTHS,
        "load_level": np.array(_MONTHLY_PEAK) / 100,
        "hours": [24 * calendar.monthrange(2001, month)[1] for month in range(1, 13)],
    }
    hourly = hourly_levels()
    return {
        "rts.m": case_text(case, "IEEE Reliability Test System (1979), from PYPOWER.").encode(),
        "units.csv": pl.DataFrame(
            units,
            ["gen_row", "bus", "pmax_mw", "mttf_h", "mttr_h", "maintenance_weeks"],
            orient="row",
        ),
        "branches.csv": pl.DataFrame(branches),
        "months.csv": pl.DataFrame(months),
        "hourly_load.csv": pl.DataFrame({"hour": range(1, len(hourly) + 1), "load_level": hourly}),
    }


def hourly_levels() -> list[float]:
    """The load in each of 8,736 hours, as a share of the peak."""
    return [
        round(float(week) * day * float(hour) / 1e6, 7)
        for week, season in zip(_WEEKS.split(), _SEASONS, strict=True)
        for weekday, day in enumerate(_DAYS)
        for hour in _WEEKDAY_AND_WEEKEND_HOURS[season][weekday >= 5].split()
    ]


def case_text(case: dict[str, Any], remark: str) -> str:
    """A PYPOWER case as a MATPOWER file."""
    lines = ["function mpc = gridkeeper_case", f"% {remark}", "mpc.version = '2';"]
    lines.append(f"mpc.baseMVA = {case['baseMVA']:g};")
    for table in (table for table in (*COLUMNS, "gencost") if table in case):
        headings = COLUMNS.get(table, ["MODEL", "STARTUP", "SHUTDOWN", "NCOST", "COST"])
        rows = ("\t" + "\t".join(f"{value:.15g}" for value in row) + ";" for row in case[table])
        lines += ["", "%\t" + "\t".join(headings), f"mpc.{table} = [", *rows, "];"]
    return "\n".join(lines) + "\n"

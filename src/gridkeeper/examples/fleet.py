"""A synthetic asset register, drawn from known Weibull lives. No figure in it is a real one."""

from datetime import date
from functools import cache

import numpy as np
import polars as pl

from gridkeeper.model.units import MEAN_DAYS_A_YEAR

INPUTS = {"assets": "synthetic-register.csv"}
_KEPT_FROM, _UNTIL = date(2005, 1, 1), date(2024, 12, 31)
SETTINGS = {
    "title": "Synthetic fleet",
    **INPUTS,
    "observed_from": _KEPT_FROM,
    "observed_until": _UNTIL,
    "classes": {
        "Wood pole": {"replacement_cost": 3000, "failure_cost": 12_000},
        "Oil breaker": {"replacement_cost": 45_000, "failure_cost": 400_000},
        "Surge arrester": {"replacement_cost": 400, "failure_cost": 2500},
    },
}
TRUTH = {
    "Wood pole": (3000, 4.2, 62),
    "Oil breaker": (600, 3.1, 58),
    "Surge arrester": (900, 0.9, 90),
}
"""The number installed, the shape, and the scale in years."""


@cache
def files() -> dict[str, pl.DataFrame]:
    random, fleets = np.random.default_rng(1965), []
    for name, (size, shape, scale) in TRUTH.items():
        installed = np.datetime64(_UNTIL) - random.integers(1, 65 * 365, size)
        failed = installed + np.ceil(MEAN_DAYS_A_YEAR * scale * random.weibull(shape, size)).astype(
            int
        )
        fleets.append(
            pl.DataFrame({"asset_class": name, "installed": installed, "failed_on": failed})
        )
    failed_on = pl.col("failed_on")
    register = (
        pl.concat(fleets).filter(failed_on >= _KEPT_FROM).sort("installed", maintain_order=True)
    )
    number = pl.format("SYN-{}", pl.int_range(1, pl.len() + 1)).alias("asset")
    shown = pl.when(failed_on <= _UNTIL).then(failed_on)
    return {INPUTS["assets"]: register.select(number, "asset_class", "installed", shown)}

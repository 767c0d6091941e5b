"""The demo utility's register of feeder breakers and trunk cables, drawn from Weibull lives."""

from datetime import date, timedelta
from functools import cache

import numpy as np
import polars as pl

from gridkeeper.examples.demo.feeders import SEED, sections
from gridkeeper.examples.demo.outages import LAST_DAY
from gridkeeper.model.units import MEAN_DAYS_A_YEAR

KEPT_FROM = date(1995, 1, 1)
BREAKER, CABLE = "Feeder breaker", "Trunk cable"
_LIVES = {BREAKER: (3.5, 55), CABLE: (3.5, 58)}  # the shape, and the scale in years
_BUILT_YEARS_AGO = (15, 70)


@cache
def _assets() -> pl.DataFrame:
    """Each place's assets in turn: one that fails is replaced by a new one."""
    random, rows = np.random.default_rng([SEED, 2]), list[tuple[object, ...]]()
    trunk = sections().filter(pl.col("head_device").ne_missing("fuse"))
    places = {
        (BREAKER, "head_device"): trunk.filter(head_device="breaker"),
        (CABLE, "section"): trunk.filter(equipment="cable"),
    }
    for (name, part), these in places.items():
        shape, scale = _LIVES[name]
        for section in these["section"]:
            installed = LAST_DAY - _years(random.uniform(*_BUILT_YEARS_AGO))
            while (failed := installed + _years(scale * random.weibull(shape))) <= LAST_DAY:
                if failed >= KEPT_FROM:
                    rows.append((name, section, part, installed, failed))
                installed = failed
            rows.append((name, section, part, installed, None))
    columns = ["asset_class", "section", "part", "installed", "failed_on"]
    number = pl.int_range(1, pl.len() + 1).cast(pl.String).str.zfill(3)
    table = pl.DataFrame(rows, columns, orient="row", infer_schema_length=None)
    return table.with_columns(asset_id="SYN-A" + number)


def _years(years: float) -> timedelta:
    return timedelta(days=round(MEAN_DAYS_A_YEAR * years))


def register() -> pl.DataFrame:
    return _assets().select(
        pl.col("asset_id").alias("asset"), "asset_class", "installed", "failed_on"
    )


def in_service() -> pl.DataFrame:
    """The network's table of assets, which says where each of the register's stands."""
    return _assets().filter(pl.col("failed_on").is_null()).select("section", "part", "asset_id")

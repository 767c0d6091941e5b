"""The network's failure rates, scaled feeder by feeder to the interruptions in an outage log."""

from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from gridkeeper.arrays import Ints, ratio, totals
from gridkeeper.errors import InputError
from gridkeeper.methods.radial.calibration import calibrate
from gridkeeper.methods.radial.fmea import sustained, sustained_hours
from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.outage_log import OutageLog
from gridkeeper.model.radial import RadialNetwork
from gridkeeper.problems import Problem
from gridkeeper.settings.validation import validated
from gridkeeper.studies.common.outages.interruptions import FORCED, Interruptions, prepare
from gridkeeper.studies.common.outages.settings import OutageSettings
from gridkeeper.studies.common.radial.fmea import fmea_of
from gridkeeper.studies.feeder.settings import FeederSettings
from gridkeeper.wording import count, listing

_COLUMNS = (
    *("logged_saifi", "modelled_saifi", "calibrated_saifi"),
    *("logged_saidi_min", "modelled_saidi_min", "calibrated_saidi_min"),
    *("rate_factor", "own_record_weight"),
)
_FAR = 5
_SUPPLY = "loss of supply"
_SUPPLY_PHRASES = (
    "loss of supply",
    "loss of source",
    "power supply",
    "bulk supply",
    "transmission",
)
"""Outages that begin above the supply points say nothing of the feeder's own rates."""


def _empty(*texts: str) -> pl.DataFrame:
    return pl.DataFrame(schema=dict.fromkeys(texts, pl.String))


@dataclass(frozen=True)
class Calibrated:
    parts: pl.DataFrame
    table: pl.DataFrame = field(default_factory=lambda: _empty("feeder", *_COLUMNS))
    unmatched: pl.DataFrame = field(default_factory=lambda: _empty("feeder"))
    set_aside: pl.DataFrame = field(default_factory=lambda: _empty("file", "row", "reason"))
    warnings: tuple[Problem, ...] = ()


def calibrated(
    network: RadialNetwork, log: OutageLog | None, settings: FeederSettings
) -> Calibrated:
    if log is None:
        return Calibrated(network.parts)
    names = network.sections["feeder"].unique(maintain_order=True)
    size = len(names)
    of_fault = _index(network.sections["feeder"], names)[network.parts["of"].to_numpy()]
    customers = network.grid.loads.customers
    served = totals(_index(network.load_points["feeder"], names), customers, size + 1)[:size]
    interruptions = _prepared(log, names, float(customers.sum()), settings)
    rows = interruptions.rows.filter(pl.col("listed").is_not_null())
    counted = rows.filter(
        FORCED,
        pl.col("cause").cast(pl.String) != _SUPPLY,
        ~pl.col("major") | settings.with_major_days,
    )
    logged, logged_minutes = (
        totals(counted["listed"].to_numpy(), counted[name].fill_null(0).to_numpy(), size)
        for name in ("customers", "customer_minutes")
    )

    fmea, years = fmea_of(network, network.parts, settings), interruptions.period.years
    by_fault = fmea.by_fault(sustained, customers)
    modelled = totals(of_fault, by_fault, size)
    minutes = 60 * totals(of_fault, fmea.by_fault(sustained_hours, customers), size)
    rate = fmea.faults.per_year + fmea.faults.temporary_per_year
    customers_per_fault = ratio(totals(of_fault, by_fault * ratio(by_fault, rate), size), modelled)
    covered = (totals(rows["listed"].to_numpy(), None, size) > 0) & (modelled > 0)
    if not modelled.any():
        raise InputError(
            Problem(
                "no_failure_rates",
                "The network has no failure rates to scale.",
                "Add them to its equipment, or give {equipment:FILE}.",
            )
        )
    if not logged[covered].any():
        theirs = listing(interruptions.rows["feeder"].drop_nulls().unique().sort()) or "not named"
        raise InputError(
            Problem(
                "unmatched_feeders",
                "The log has no customers interrupted by an unplanned, sustained outage on any of "
                f"the network's feeders: {listing(names)}. Its own feeders are {theirs}.",
                "Check its feeder and customers columns, or name them with {columns}.",
            )
        )
    fit = calibrate(
        logged[covered],
        years * modelled[covered],
        customers_per_fault[covered],
        settings.calibration == "pooled",
    )
    factor, weight = np.ones(size), np.full(size, np.nan)
    factor[covered], weight[covered] = fit.factor, fit.own_weight

    unknown = np.where(covered, 1 / years, np.nan)
    sums = (
        logged * unknown,
        modelled,
        factor * modelled,
        logged_minutes * unknown,
        minutes,
        factor * minutes,
    )
    values = [*(ratio(one, served, np.nan) for one in sums), factor, weight]
    table = pl.DataFrame({"feeder": names, **dict(zip(_COLUMNS, values, strict=True))}).fill_nan(
        None
    )
    parts = network.parts.with_columns(
        pl.col("failures_per_year", "temporary_per_year") * factor[of_fault]
    )
    warnings = (*interruptions.warnings, *_cautions(table, counted["customers"].null_count()))
    return Calibrated(parts, table, interruptions.unmatched, interruptions.log.set_aside, warnings)


def _index(feeder: pl.Series, names: pl.Series) -> Ints:
    """Each feeder's position among `names`, or one past the last if it is not there."""
    return feeder.replace_strict(names, range(len(names)), default=len(names)).to_numpy()


def _prepared(
    log: OutageLog, names: pl.Series, served: float, settings: FeederSettings
) -> Interruptions:
    if len(names) == 1 and not log.rows["feeder"].count():  # a log of this feeder alone
        only = pl.lit(names[0], pl.Enum(names))
        log = replace(log, rows=log.rows.with_columns(feeder=only))
    period = {"period_start": settings.period_start, "period_end": settings.period_end}
    own = validated(
        OutageSettings,
        period | {"customers_served": max(round(served), 1), "causes": {_SUPPLY: _SUPPLY_PHRASES}},
    )
    listed = names.alias("feeder").to_frame()
    return prepare(log, FeederTable(listed, listed.clear(), log.sources[0], ()), own)


def _cautions(table: pl.DataFrame, uncounted: int) -> list[Problem]:
    factor = pl.col("rate_factor")
    absent = table.filter(pl.col("own_record_weight").is_null())["feeder"]
    far = table.filter(~factor.is_between(1 / _FAR, _FAR))["feeder"]
    cautions = []
    if len(absent):
        cautions.append(
            Problem(
                "not_calibrated",
                f"Not in the log or never out, so not calibrated: {listing(absent)}.",
            )
        )
    if len(far):
        cautions.append(
            Problem(
                "far_from_log",
                f"The log is over {_FAR} times above or below the model on {listing(far)}. Check "
                "that it covers all their outages, and the network's rates and devices.",
            )
        )
    if uncounted:
        cautions.append(
            Problem(
                "missing_customers",
                f"The rates are too low: the log lacks customers in {count(uncounted, 'row')}.",
            )
        )
    return cautions

"""The network's failure rates and times, scaled feeder by feeder to what really happened."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, ratio
from gridkeeper.errors import InputError
from gridkeeper.methods.radial.calibration import Calibration, calibrate, duration_factors
from gridkeeper.methods.radial.fmea import Fmea, sustained, sustained_hours
from gridkeeper.model.outage_log import MOMENTARY_MIN, OutageLog
from gridkeeper.model.radial import RadialNetwork
from gridkeeper.problems import Problem
from gridkeeper.studies.common.radial.fmea import fmea_of
from gridkeeper.studies.feeder.records import Record, record_of
from gridkeeper.studies.feeder.settings import FeederSettings
from gridkeeper.studies.feeder.zones import ZONES, zones_table
from gridkeeper.wording import listing

_COLUMNS = (
    *("logged_saifi", "modelled_saifi", "calibrated_saifi"),
    *("logged_saidi_min", "modelled_saidi_min", "calibrated_saidi_min"),
    *("rate_factor", "own_record_weight", "duration_factor"),
)
_FAR = 5
_ROUNDS, _CLOSE = 12, 1e-9
_SHORTEST_H = 1.01 * MOMENTARY_MIN / 60


def _empty(*texts: str) -> pl.DataFrame:
    return pl.DataFrame(schema=dict.fromkeys(texts, pl.String))


@dataclass(frozen=True)
class Calibrated:
    parts: pl.DataFrame
    table: pl.DataFrame = field(default_factory=lambda: _empty("feeder", *_COLUMNS))
    zones: pl.DataFrame = field(default_factory=ZONES.to_frame)
    unmatched: pl.DataFrame = field(default_factory=lambda: _empty("feeder"))
    set_aside: pl.DataFrame = field(default_factory=lambda: _empty("file", "row", "reason"))
    warnings: tuple[Problem, ...] = ()
    source: str | None = None
    """What the rates were calibrated to, in words."""


def calibrated(
    network: RadialNetwork, log: OutageLog | None, settings: FeederSettings
) -> Calibrated:
    record = record_of(network, log, settings)
    if record is None:
        return Calibrated(network.parts)
    fmea = fmea_of(network, network.parts, settings)
    modelled, minutes = (
        record.modelled(fmea, sustained),
        60 * record.modelled(fmea, sustained_hours),
    )
    if not modelled.any():
        text = "The network has no failure rates to scale."
        remedy = "Add them to its equipment, or give {equipment:FILE}."
        raise InputError(Problem("no_failure_rates", text, remedy))
    covered = record.covered & (modelled > 0)
    if not record.interruptions[covered].any():
        raise InputError(record.if_blank)

    by_fault = fmea.by_fault(sustained, network.grid.loads.customers)
    squares = by_fault * ratio(by_fault, fmea.faults.per_year + fmea.faults.temporary_per_year)
    size = ratio(record.by_origin(squares), record.by_origin(by_fault), 1.0)
    fit = calibrate(
        record.interruptions[covered],
        record.years * modelled[covered],
        size[covered],
        settings.calibration == "pooled",
    )
    factor, weight = np.ones(len(covered)), np.full(len(covered), np.nan)
    factor[covered], weight[covered] = fit.factor, fit.own_weight
    parts = network.parts.with_columns(
        pl.col("failures_per_year", "temporary_per_year") * factor[record.of_fault]
    )
    stretch = np.ones(len(covered))
    if settings.calibrate_durations:
        stretch = _stretch(network, parts, settings, fmea, record, Calibration(factor, weight))
        parts = _stretched(parts, stretch[record.of_fault], settings)
    after = fmea_of(network, parts, settings, fmea)

    unknown = np.where(covered, 1 / record.years, np.nan)
    sums = (
        *(record.interruptions * unknown, modelled, record.modelled(after, sustained)),
        *(record.minutes * unknown, minutes, 60 * record.modelled(after, sustained_hours)),
    )
    values = [*(ratio(one, record.served, np.nan) for one in sums), factor, weight, stretch]
    columns = {"feeder": record.feeders, **dict(zip(_COLUMNS, values, strict=True))}
    table = pl.DataFrame(columns).fill_nan(None)
    return Calibrated(
        parts,
        table,
        zones_table(network, record, fmea, after),
        *record.left_out or (_empty("feeder"), _empty("file", "row", "reason")),
        (*record.warnings, *_cautions(table, record.source)),
        record.source,
    )


def _stretch(
    network: RadialNetwork,
    parts: pl.DataFrame,
    settings: FeederSettings,
    like: Fmea,
    record: Record,
    fit: Calibration,
) -> Floats:
    """The factor on each feeder's times. Remote control keeps its own, so it takes rounds."""

    def minutes(stretch: Floats) -> Floats:
        timed = _stretched(parts, stretch[record.of_fault], settings)
        return 60 * record.modelled(fmea_of(network, timed, settings, like), sustained_hours)

    stretch = np.ones(len(fit.factor))
    now, timed = minutes(stretch), np.isfinite(fit.own_weight) & record.has_durations
    if not record.minutes[timed].any():
        return stretch
    counts = record.modelled(fmea_of(network, parts, settings, like), sustained)
    target = now.copy()
    target[timed] *= duration_factors(
        record.minutes[timed] / record.years,
        record.interruptions[timed] / record.years,
        now[timed],
        counts[timed],
        fit.own_weight[timed],
    )
    for _ in range(_ROUNDS):
        if np.abs((step := ratio(target, now, 1.0)) - 1).max() < _CLOSE:
            break
        stretch = (stretch * step).clip(0.01, 100)
        now = minutes(stretch)
    return stretch


def _stretched(parts: pl.DataFrame, factor: Floats, settings: FeederSettings) -> pl.DataFrame:
    """No interruption passes from sustained to momentary or back, so SAIFI stays as calibrated."""
    hours = pl.col("repair_h", "switching_h")
    return parts.with_columns(
        pl.col("switching_h").fill_null(pl.lit(settings.switching_h))
    ).with_columns(
        pl.when(hours > MOMENTARY_MIN / 60)
        .then((hours * pl.Series(factor)).clip(_SHORTEST_H))
        .otherwise(hours)
    )


def _cautions(table: pl.DataFrame, source: str) -> list[Problem]:
    is_near = pl.col("rate_factor", "duration_factor").is_between(1 / _FAR, _FAR)
    absent = table.filter(pl.col("own_record_weight").is_null())["feeder"]
    far = table.filter(~pl.all_horizontal(is_near))["feeder"]
    cautions = []
    if len(absent):
        text = f"Not in {source} or never out, so not calibrated: {listing(absent)}."
        cautions.append(Problem("not_calibrated", text))
    if len(far):
        text = (
            f"The model is over {_FAR} times above or below {source} on {listing(far)}. Check "
            "that all their outages were recorded, and the network's rates, times and devices."
        )
        cautions.append(Problem("far_from_log", text))
    return cautions

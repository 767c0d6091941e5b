"""What each feeder really had: from an outage log, or else from its customers' own records."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, Ints, totals
from gridkeeper.methods.radial.fmea import Fmea, Measure
from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.outage_log import OutageLog
from gridkeeper.model.radial import RadialNetwork
from gridkeeper.problems import Problem
from gridkeeper.settings.validation import validated
from gridkeeper.studies.common.outages.interruptions import FORCED, Interruptions, prepare
from gridkeeper.studies.common.outages.settings import OutageSettings
from gridkeeper.studies.feeder.settings import FeederSettings
from gridkeeper.wording import count, listing

LOG = "the log"
_SUPPLY = "loss of supply"
_SUPPLY_PHRASES = (
    "loss of supply",
    "loss of source",
    "power supply",
    "bulk supply",
    "transmission",
)
"""Outages that begin above the supply points say nothing of the feeder's own rates."""


@dataclass(frozen=True)
class Record:
    """Each array of figures has one for each of `feeders`, summed over customers and years."""

    source: str
    feeders: pl.Series
    of_fault: Ints
    of_load: Ints
    """One past the last feeder, for a load at a supply point."""
    customers: Floats
    """Each load point's customers, as far as the record covers them."""
    years: float
    interruptions: Floats
    minutes: Floats
    covered: Bools
    has_durations: Bools
    if_blank: Problem
    warnings: tuple[Problem, ...] = ()
    outages: pl.DataFrame | None = None
    """The rows of a log that count. A log puts an outage on the feeder that caused it."""
    left_out: tuple[pl.DataFrame, pl.DataFrame] | None = None
    """The log's feeders that are not in the network, and its rows that were set aside."""

    @property
    def served(self) -> Floats:
        return self._by_feeder(self.customers)

    def by_origin(self, by_fault: Floats) -> Floats:
        return totals(self.of_fault, by_fault, len(self.feeders))

    def _by_feeder(self, by_load: Floats) -> Floats:
        return totals(self.of_load, by_load, len(self.feeders) + 1)[:-1]

    def modelled(self, fmea: Fmea, measure: Measure) -> Floats:
        """A year of the model, counted as the record counts."""
        if self.outages is None:
            return self._by_feeder(fmea.by_load(measure) * self.customers)
        return self.by_origin(fmea.by_fault(measure, self.customers))


def record_of(
    network: RadialNetwork, log: OutageLog | None, settings: FeederSettings
) -> Record | None:
    if settings.calibration == "none":
        return None
    if log is None and not network.recorded["recorded_interruptions"].sum():
        return None
    names = network.sections["feeder"].unique(maintain_order=True)
    of_load, size = _index(network.load_points["feeder"], names), len(names)
    shared = {
        "feeders": names,
        "of_fault": _index(network.sections["feeder"], names)[network.parts["of"].to_numpy()],
        "of_load": of_load,
    }
    if log is not None:
        return _of_log(network, log, settings, shared)
    times, hours = (one.to_numpy() for one in network.recorded)
    customers = network.grid.loads.customers * np.isfinite(times)

    def summed(each: Floats | Bools) -> Floats:
        return totals(of_load, np.nan_to_num(each * customers), size + 1)[:size]

    text = (
        "The customers' records cover one year, and do not tell planned work or loss of supply "
        "from faults. All of it is put down to the network's own faults, so a device may save less."
    )
    return Record(
        source="the customers' records",
        customers=customers,
        years=1.0,
        interruptions=summed(times),
        minutes=60 * summed(hours),
        covered=summed(np.isfinite(times)) > 0,
        has_durations=(summed(np.isnan(hours)) == 0) & (summed(hours) > 0),
        if_blank=Problem(
            "unmatched_feeders",
            "No feeder that can fail has a customer with a recorded interruption.",
            "To go on without them, give {calibration:none}.",
        ),
        warnings=(Problem("all_causes_recorded", text, "To leave those out, give {logs:FILE}."),),
        **shared,
    )


def _of_log(
    network: RadialNetwork, log: OutageLog, settings: FeederSettings, shared: dict[str, Any]
) -> Record:
    names, customers = shared["feeders"], network.grid.loads.customers
    interruptions = _prepared(log, names, float(customers.sum()), settings)
    rows = interruptions.rows.filter(pl.col("listed").is_not_null())
    counted = rows.filter(
        FORCED,
        pl.col("cause").cast(pl.String) != _SUPPLY,
        ~pl.col("major") | settings.with_major_days,
    )

    def summed(values: pl.Series) -> Floats:
        return totals(counted["listed"].to_numpy(), values.fill_null(0).to_numpy(), len(names))

    theirs = listing(interruptions.rows["feeder"].drop_nulls().unique().sort()) or "not named"
    warnings = [*interruptions.warnings]
    if uncounted := counted["customers"].null_count():
        text = f"The rates are too low: the log lacks customers in {count(uncounted, 'row')}."
        warnings.append(Problem("missing_customers", text))
    untimed = summed(counted["customers"] * counted["customer_minutes"].is_null())
    return Record(
        source=LOG,
        customers=customers,
        years=interruptions.period.years,
        interruptions=summed(counted["customers"]),
        minutes=summed(counted["customer_minutes"]),
        covered=totals(rows["listed"].to_numpy(), None, len(names)) > 0,
        has_durations=untimed <= 0.05 * summed(counted["customers"]),
        if_blank=Problem(
            "unmatched_feeders",
            "The log has no customers interrupted by an unplanned, sustained outage on any of "
            f"the network's feeders: {listing(names)}. Its own feeders are {theirs}.",
            "Check its feeder and customers columns, or name them with {columns}.",
        ),
        warnings=tuple(warnings),
        outages=counted,
        left_out=(interruptions.unmatched, interruptions.log.set_aside),
        **shared,
    )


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

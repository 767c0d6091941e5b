"""An outage log matched to feeders and sorted into causes, with its major event days marked."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, totals
from gridkeeper.errors import InputError
from gridkeeper.methods.indices.major_events import ENOUGH_DAYS, threshold_for
from gridkeeper.model import causes
from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.labels import COMPOSITE_JOINER, categories, relabel
from gridkeeper.model.outage_log import MOMENTARY_MIN, OutageLog, restricted
from gridkeeper.model.period import Period, infer_period
from gridkeeper.model.text import id_key
from gridkeeper.problems import Problem
from gridkeeper.studies.common.outages.settings import OutageSettings
from gridkeeper.studies.common.sums import total
from gridkeeper.studies.result import Result
from gridkeeper.wording import count, listing, quote

MINUTES = pl.col("customer_minutes")
FORCED = pl.col("sustained") & ~pl.col("planned")
"""The rows that maintenance might prevent, and that decide major event days."""


@dataclass(frozen=True, repr=False, eq=False)
class OutageResult(Result):
    """What every study of an outage log reports about that log."""

    rows_read: int
    rows_used: int
    rows_set_aside: int
    period_start: date
    period_end: date
    period_years: float
    customers_served: float | None
    customer_minutes: float | None
    sustained_customer_minutes: float | None
    cause_mapping: pl.DataFrame
    unmatched_feeders: pl.DataFrame
    set_aside: pl.DataFrame


@dataclass(frozen=True)
class Interruptions:
    rows: pl.DataFrame
    """The log's rows with `label` (the cause as written), `cause`, `planned`, `sustained`, `major`,
    `day` (an index into the period) and `listed` (an index into the feeder table, or null)."""
    log: OutageLog
    period: Period
    customers_served: float | None
    daily: pl.DataFrame
    """Each day's unplanned sustained `customer_minutes`, its year's `threshold`, and `major`."""
    thresholds: pl.DataFrame
    labels: pl.DataFrame
    unmatched: pl.DataFrame
    warnings: tuple[Problem, ...]

    def known_minutes(self, table: pl.DataFrame) -> pl.DataFrame:
        """A sum of no customer-minutes at all is unknown, and not zero."""
        return table if self.log.has_customers else table.with_columns(MINUTES * None)

    def reported(self) -> dict[str, Any]:
        """The fields of OutageResult."""
        sums = self.rows.lazy().select(
            all=total(MINUTES), sustained=total(MINUTES.filter("sustained"))
        )
        every, sustained = sums.collect().row(0) if self.log.has_customers else (None, None)
        return {
            "rows_read": self.log.rows_read,
            "rows_used": self.rows.height,
            "rows_set_aside": self.log.set_aside.height,
            "period_start": self.period.first,
            "period_end": self.period.last,
            "period_years": self.period.years,
            "customers_served": self.customers_served,
            "customer_minutes": every,
            "sustained_customer_minutes": sustained,
            "cause_mapping": self.known_minutes(self.labels),
            "unmatched_feeders": self.known_minutes(self.unmatched),
            "set_aside": self.log.set_aside,
        }


def share_of(part: pl.DataFrame, whole: pl.DataFrame, column: str = "customer_minutes") -> float:
    return float(part[column].sum()) / (float(whole[column].sum()) or 1)


def prepare(log: OutageLog, table: FeederTable | None, settings: OutageSettings) -> Interruptions:
    whole, log = log, restricted(log, settings.period_start, settings.period_end)
    dates = log.rows["began"].dt.date()
    outage_days = dates.unique().sort().to_numpy()
    period = infer_period(outage_days, settings.period_start, settings.period_end)
    served = settings.customers_served or _listed_customers(table)

    label = log.rows["cause"]
    cause_of = causes.classify(categories(label), settings.causes)
    names = pl.Enum(sorted({*cause_of.values(), causes.UNKNOWN, causes.PLANNED}))
    rows = log.rows.with_columns(
        label=label,
        cause=relabel(label, cause_of, names).fill_null(causes.UNKNOWN),
        listed=_listed(log, table),
        day=dates.to_physical() - int(period.days[0].astype(int)),
        sustained=(pl.col("duration_min") > MOMENTARY_MIN).fill_null(True),
    ).with_columns(pl.col("planned").fill_null(pl.col("cause") == causes.PLANNED))

    forced = rows.select((MINUTES * FORCED).fill_null(0)).to_series().to_numpy()
    daily, thresholds = _major_days(
        totals(rows["day"].to_numpy(), forced, len(period.days)), period, served, settings
    )
    rows = rows.with_columns(major=daily["major"].gather(rows["day"]))
    unmatched = _unmatched(rows.filter(pl.col("listed").is_null()) if table else rows.clear())

    first, last = outage_days[[0, -1]].tolist()
    warnings = [
        *log.warnings,
        *(table.warnings if table else ()),
        *_period_warnings(
            period, thresholds, settings.period_start or first, settings.period_end or last
        ),
    ]
    if outside := whole.rows.height - log.rows.height:
        warnings.append(
            Problem(
                "rows_outside_period",
                f"Set aside as outside the stated period: {count(outside, 'row')}.",
            )
        )
    if table and unmatched.height:
        warnings.append(_unmatched_warning(unmatched, rows, table))
    return Interruptions(
        rows, log, period, served, daily, thresholds, _labels(rows), unmatched, tuple(warnings)
    )


def _listed_customers(table: FeederTable | None) -> float | None:
    """Sum the table's customers. None if any are missing, since that would inflate every index."""
    if table is None or table.feeders["customers"].has_nulls():
        return None
    return float(table.feeders["customers"].sum()) or None


def _listed(log: OutageLog, table: FeederTable | None) -> pl.Series:
    feeder = log.rows["feeder"]
    names = table.feeders["feeder"].to_list() if table else []
    exact = {id_key(name): index for index, name in enumerate(names)}

    # Zeros that only a cell's format added are lost when the number is saved elsewhere.
    is_padded = any(
        "feeder" in one.padded for one in (*log.sources, *(table.sources if table else ()))
    )

    def unjoined(name: str) -> str:
        return (
            name.lstrip("0")
            if is_padded and name.isdecimal()
            else re.sub(r"[-/_.:]", "", id_key(name))
        )

    # A composite id also matches the same parts joined another way, if only one feeder does.
    uses = Counter(map(unjoined, names))
    loose = {unjoined(name): i for i, name in enumerate(names) if uses[unjoined(name)] == 1}
    found = {}
    for name in categories(feeder):
        index = exact.get(id_key(name), loose.get(unjoined(name)))
        is_sure = id_key(name) in exact or (is_padded and name.isdecimal())
        if index is not None and (is_sure or COMPOSITE_JOINER in name + names[index]):
            found[name] = index
    return relabel(feeder, found, pl.Int32())


def _major_days(
    minutes: Floats, period: Period, served: float | None, settings: OutageSettings
) -> tuple[pl.DataFrame, pl.DataFrame]:
    if settings.t_med_min and not served:
        raise InputError(
            Problem(
                "missing_setting",
                "",
                "{t_med_min} is in SAIDI minutes, so it needs {customers_served} as well.",
                setting="customers_served",
            )
        )
    years = period.calendar_year
    rows: list[tuple[object, ...]] = []
    for year in np.unique(years[period.observed]).tolist():
        found = threshold_for(year, minutes, years)
        if settings.t_med_min and served:
            rows.append((year, settings.t_med_min * served, None, None, None, "stated"))
        elif found:
            basis = "earlier years" if found.from_earlier_years else "includes its own days"
            alpha = found.alpha - np.log(served) if served else None
            rows.append((year, found.value, alpha, found.beta, found.days, basis))
    schema = {
        "year": int,
        "threshold": float,
        "alpha": float,
        "beta": float,
        "days": int,
        "basis": str,
    }
    thresholds = pl.DataFrame(rows, schema=schema, orient="row")
    daily = pl.DataFrame(
        {
            "date": period.days,
            "year": years,
            "customer_minutes": minutes,
            "observed": period.observed,
        }
    )
    daily = daily.join(
        thresholds.select("year", "threshold"), on="year", how="left", maintain_order="left"
    )
    # Days that are all alike have a threshold of their own size, give or take rounding.
    return daily.with_columns(
        major=(pl.col("threshold") * (1 + 1e-9) < MINUTES).fill_null(False)
    ), thresholds


def _period_warnings(
    period: Period, thresholds: pl.DataFrame, first: date, last: date
) -> list[Problem]:
    """`first` and `last` are the stated ends of the period, or else those of the outages."""
    warnings = [
        Problem(
            "gap_in_log",
            f"The log has no outage from {start} to {end}, so those days do not count as observed.",
            "Add the missing export, correct a mistyped year, or set {period_start} and "
            "{period_end}.",
        )
        for start, end in period.holes
    ]
    fewest = thresholds["days"].min()
    if isinstance(fewest, int) and fewest < ENOUGH_DAYS:
        warnings.append(
            Problem(
                "short_threshold_record",
                f"The major event threshold rests on only {count(fewest, 'day')} with outages.",
            )
        )
    if period.years > 1 and len(period.days) > 1.05 * ((last - first).days + 1):
        warnings.append(
            Problem(
                "inferred_period",
                f"Yearly figures take the log to cover {period.first} to {period.last}, though "
                f"its outages run from {first} to {last}.",
                "If it does not, set {period_start} and {period_end}.",
            )
        )
    return warnings


def _unmatched(rows: pl.DataFrame) -> pl.DataFrame:
    by_feeder = rows.group_by(pl.col("feeder").cast(pl.String)).agg(total(MINUTES), rows=pl.len())
    return by_feeder.sort(MINUTES, "feeder", descending=[True, False])


def _unmatched_warning(unmatched: pl.DataFrame, rows: pl.DataFrame, table: FeederTable) -> Problem:
    share = share_of(unmatched, rows)
    minutes = f", with {share:.1%} of customer-minutes" if rows["customer_minutes"].count() else ""
    names = unmatched["feeder"].drop_nulls().to_list()
    stripped = {name.lstrip("0"): name for name in table.feeders["feeder"]}
    near = next((name for name in names if name.lstrip("0") in stripped), None)
    examples = f", such as {listing(names[:3])}" if names else ""
    text = (
        f"On no feeder of the feeder table: {count(int(unmatched['rows'].sum()), 'row')}"
        f"{minutes}{examples}. All are in tables/unmatched_feeders.csv."
    )
    if near:
        text += f" Ids are text, so {quote(near)} is not {quote(stripped[near.lstrip('0')])}."
    return Problem("unmatched_feeders", text)


def _labels(rows: pl.DataFrame) -> pl.DataFrame:
    mapping = rows.lazy().group_by("label", "cause").agg(total(MINUTES), rows=pl.len()).collect()
    return mapping.cast({"label": pl.String, "cause": pl.String}).sort(
        MINUTES, "label", descending=[True, False]
    )

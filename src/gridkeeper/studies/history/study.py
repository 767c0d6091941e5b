"""How reliable were we, and why? The indices of IEEE 1366."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import polars as pl

from gridkeeper.model import causes
from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.outage_log import OutageLog
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.studies.common.outages.interruptions import (
    MINUTES,
    Interruptions,
    OutageResult,
    prepare,
)
from gridkeeper.studies.common.outages.maps import has_places
from gridkeeper.studies.common.outages.served import check_against_served
from gridkeeper.studies.common.outages.settings import OutageSettings
from gridkeeper.studies.history.indices import OUTAGE_MINUTES, indices, sums
from gridkeeper.studies.history.maps import history_map
from gridkeeper.wording import count

NO_FEEDER, NO_REGION = "(no feeder)", "(no region)"


@dataclass(frozen=True, repr=False, eq=False)
class HistoryResult(OutageResult):
    """The IEEE 1366 reliability indices of an outage log.

    An index is for the whole period, or is the yearly average if the period is over a year. It is
    None if the customers that it needs are unknown.

    Attributes:
        saidi_min, saifi, caidi_min, asai, maifi: The system's indices, with planned work and major
            event days.
        saidi_without_med_min, saifi_without_med: The indices without major event days (MED).
        t_med_min: The major event threshold of the log's latest year, in SAIDI minutes.
        by_year, by_region, by_feeder, by_cause: The indices of each group.
        major_event_days, daily: The days above the threshold, and every day's unplanned minutes.
        cause_mapping: The cause that each label in the log was sorted into.
        set_aside: The rows of the log that were not used, with the reasons.
    """

    study: ClassVar[str] = "history"

    saidi_min: float | None
    saifi: float | None
    caidi_min: float | None
    asai: float | None
    maifi: float | None
    saidi_without_med_min: float | None
    saifi_without_med: float | None
    planned_saidi_min: float | None
    planned_saifi: float | None
    t_med_min: float | None
    major_event_day_count: int
    by_year: pl.DataFrame
    by_region: pl.DataFrame
    by_feeder: pl.DataFrame
    by_cause: pl.DataFrame
    major_event_days: pl.DataFrame
    thresholds: pl.DataFrame
    daily: pl.DataFrame


def run(log: OutageLog, table: FeederTable | None, settings: OutageSettings) -> HistoryResult:
    begin_stage("Sorting causes and finding major event days")
    interruptions = prepare(log, table, settings)
    doubts = check_against_served(interruptions, table)
    begin_stage("Working out the indices")
    served = pl.lit(interruptions.customers_served, pl.Float64)
    span = pl.lit(interruptions.period.years), pl.lit(int(interruptions.period.observed.sum()))
    counted = not interruptions.rows["customers"].is_null().all()
    totals = sums(counted, log.has_customers)

    system = interruptions.rows.select(totals).select(indices(served, *span)).row(0, named=True)
    cause = pl.when("planned").then(pl.lit(causes.PLANNED)).otherwise("cause").cast(pl.String)
    by_cause = (
        interruptions.rows.group_by(cause=cause)
        .agg(totals)
        .select("cause", *indices(served, *span))
    )
    by_feeder, by_region = _by_place(interruptions, table, totals, span)

    thresholds = interruptions.thresholds.with_columns(t_med_min=pl.col("threshold") / served)
    daily = (
        interruptions.known_minutes(interruptions.daily)
        .filter("observed")
        .select("date", MINUTES, saidi_min=MINUTES / served, major_event_day="major")
    )
    major_days = daily.filter("major_event_day").drop("major_event_day")
    is_placed = has_places(interruptions.rows, table)
    return HistoryResult(
        warnings=(*doubts, *interruptions.warnings, *_limits(interruptions, table, counted)),
        _settings=settings,
        _sources=(*log.sources, *(table.sources if table else ())),
        **interruptions.reported(),
        **{name: system[name] for name in HistoryResult.__annotations__ if name in system},
        t_med_min=thresholds["t_med_min"][-1] if thresholds.height else None,
        major_event_day_count=major_days.height,
        by_year=_by_year(interruptions, totals, served),
        by_region=by_region,
        by_feeder=by_feeder,
        _map=partial(history_map, interruptions.rows, table, by_feeder) if is_placed else None,
        by_cause=_ranked(by_cause, "cause", MINUTES).with_columns(
            cumulative_share=pl.col("share").cum_sum()
        ),
        major_event_days=major_days,
        thresholds=thresholds.rename({"threshold": "t_med_customer_minutes"}),
        daily=daily,
    )


def _by_year(interruptions: Interruptions, totals: list[pl.Expr], served: pl.Expr) -> pl.DataFrame:
    covered = interruptions.daily.group_by("year").agg(days=pl.col("observed").sum())
    yearly = interruptions.rows.group_by(year=pl.col("began").dt.year().cast(pl.Int64)).agg(totals)
    every_year = _with_zeros(
        covered.filter(pl.col("days") > 0), yearly, "year", interruptions, totals
    )
    return every_year.select("year", "days", *indices(served, pl.lit(1), pl.col("days"))).sort(
        "year"
    )


def _by_place(
    interruptions: Interruptions,
    table: FeederTable | None,
    totals: list[pl.Expr],
    span: tuple[pl.Expr, pl.Expr],
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The indices by feeder and by region, each averaged over its own customers."""
    columns = {"feeder": pl.String, "region": pl.String, "customers": pl.Float64}
    listed = table.feeders.select(list(columns)) if table else pl.DataFrame(schema=columns)
    in_log = interruptions.rows.group_by("listed", "feeder").agg(totals)
    # Take the feeder table's spelling, and merge the log's spellings that it joins.
    name = pl.coalesce(
        pl.col("listed").replace_strict(range(listed.height), listed["feeder"], default=None),
        pl.col("feeder").cast(pl.String),
        pl.lit(NO_FEEDER),
    )
    amounts = in_log.drop("listed", "feeder").columns
    added = [pl.when(~pl.col(amount).has_nulls()).then(pl.col(amount).sum()) for amount in amounts]
    feeders = _with_zeros(
        listed, in_log.group_by(feeder=name).agg(added), "feeder", interruptions, totals
    )

    customers = pl.col("customers")
    regions = feeders.group_by(pl.col("region").fill_null(NO_REGION)).agg(
        *added, pl.when(~customers.has_nulls()).then(customers.sum())
    )
    served = customers.alias("customers_served")
    by_feeder = feeders.select("feeder", "region", served, *indices(customers, *span))
    by_region = regions.select("region", served, *indices(customers, *span))
    worst = pl.col("underlying_customer_minutes")
    return (
        _ranked(by_feeder, "feeder", worst).filter(interruptions.rows["feeder"].count() > 0),
        _ranked(by_region, "region", MINUTES).filter(listed["region"].count() > 0),
    )


def _with_zeros(
    every: pl.DataFrame,
    found: pl.DataFrame,
    key: str,
    interruptions: Interruptions,
    totals: list[pl.Expr],
) -> pl.DataFrame:
    """Join totals on, so that a year or a feeder with no outage has zeros and not blanks."""
    zeros = interruptions.rows.clear().select(totals).row(0, named=True)
    filled = (pl.col(name).fill_null(zero) for name, zero in zeros.items() if zero is not None)
    return every.join(found, on=key, how="full", coalesce=True).with_columns(filled)


def _ranked(table: pl.DataFrame, key: str, badness: pl.Expr) -> pl.DataFrame:
    minutes = MINUTES
    if "outage_minutes" in table:
        badness = minutes = OUTAGE_MINUTES
    ordered = table.sort(badness, minutes, key, descending=[True, True, False])
    return ordered.with_columns(share=(minutes / minutes.sum()).fill_nan(0))


def _limits(
    interruptions: Interruptions, table: FeederTable | None, counted: bool
) -> list[Problem]:
    limits = []
    if not interruptions.log.has_customers:
        text = "The log has no customers, so there are no customer indices and no major event days."
        limits.append(
            Problem(
                "missing_column",
                text,
                "If it has them, name that column with {columns.customers:HEADER}.",
            )
        )
    elif interruptions.customers_served is None:
        gap = table is not None and table.feeders["customers"].count() > 0
        lacking = ", which the feeder table lacks for some feeders" if gap else ""
        limits.append(
            Problem(
                "missing_customers_served",
                f"SAIDI, SAIFI, ASAI and MAIFI need the number of customers served{lacking}.",
                "Give {customers_served:N}.",
            )
        )
    if not counted and interruptions.log.has_customers:
        limits.append(
            Problem(
                "missing_column",
                "SAIFI, CAIDI and MAIFI need the log's customers.",
                "Name that column with {columns.customers:HEADER}.",
            )
        )
    elif counted and (uncounted := interruptions.rows["customers"].null_count()):
        limits.append(
            Problem(
                "missing_customers",
                f"SAIFI is understated: customers are unknown in {count(uncounted, 'row')}.",
            )
        )
    for role, lost in (("feeder", "figures by feeder"), ("label", "known causes")):
        if interruptions.rows[role].count() == 0:
            name = role.replace("label", "cause")
            limits.append(
                Problem(
                    "missing_column",
                    f"No {name} was found, so there are no {lost}.",
                    f"Name that column with {{columns.{name}:HEADER}}.",
                )
            )
    return limits

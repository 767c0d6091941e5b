"""The failures that the forecasts learn from, and the account of every other minute."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints, alike
from gridkeeper.errors import InputError
from gridkeeper.methods.planning.failures import Failures
from gridkeeper.model import causes
from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.labels import categories
from gridkeeper.problems import Problem
from gridkeeper.studies.common.outages.interruptions import MINUTES, Interruptions
from gridkeeper.studies.common.sums import total
from gridkeeper.studies.plan.prices import InterruptionPrices
from gridkeeper.studies.plan.settings import PlanSettings
from gridkeeper.wording import count, listing, quote, suggestion

MIN_MATCHED_SHARE = 0.5
UNADDRESSED = "no task"
_SECONDS_A_DAY = 86_400


def task_of_cause(interruptions: Interruptions, settings: PlanSettings) -> dict[str, int]:
    """The index of each cause's task. After those come the other causes, and then the unknown."""
    in_log = categories(interruptions.rows["cause"])
    known = sorted({*settings.causes, *in_log})
    for task in settings.tasks:
        for cause in (cause for cause in task.causes if cause not in known):
            sorted_as = causes.classify([cause], settings.causes)[cause]
            hint = f"{suggestion(cause, known)} The causes are {listing(known, 15)}."
            if sorted_as != cause:
                hint = (
                    f" Such labels count as {quote(sorted_as)}. Name that, or give this one its "
                    f"own rule under [causes]: {quote(cause)} = [{quote(cause)}]."
                )
            raise InputError(
                Problem(
                    "unknown_cause",
                    f"The task {quote(task.name)} prevents {quote(cause)}, which is no "
                    f"cause.{hint}",
                    setting="tasks",
                    value=cause,
                )
            )
    tasks = {cause: i for i, task in enumerate(settings.tasks) for cause in task.causes}
    rest = len(settings.tasks)
    return {cause: tasks.get(cause, rest + (cause == causes.UNKNOWN)) for cause in in_log}


def account(
    interruptions: Interruptions, task_of: dict[str, int], settings: PlanSettings
) -> pl.DataFrame:
    """Every customer-minute of the log, under the one heading that says what became of it."""
    cause = pl.col("cause").cast(pl.String)
    flags = ["sustained", "planned", "major", "cause", pl.col("listed").is_null().alias("unlisted")]
    parts = interruptions.rows.lazy().group_by(flags).agg(total(MINUTES), rows=pl.len()).collect()
    tasks = {name: settings.tasks[i].name for name, i in task_of.items() if i < len(settings.tasks)}
    task = cause.replace_strict(tasks, default=None, return_dtype=pl.String)
    headings = [
        (~pl.col("sustained"), "momentary"),
        (pl.col("planned"), "planned"),
        (pl.col("unlisted"), "feeder not in the table"),
        (pl.col("major") & (settings.major_events == "exclude"), "major event day, excluded"),
        (task.is_not_null(), "addressed"),
        (cause == causes.UNKNOWN, "unknown cause"),
        (pl.lit(True), UNADDRESSED),
    ]
    heading = pl.coalesce(pl.when(test).then(pl.lit(name)) for test, name in headings)
    return (
        parts.with_columns(heading=heading)
        .group_by("heading", task=pl.when(pl.col("heading") == "addressed").then(task))
        .agg(pl.col("rows").sum(), total(MINUTES))
        .with_columns(share=(MINUTES / total(MINUTES)).fill_nan(0))
        .sort("task", MINUTES, "heading", descending=[False, True, False], nulls_last=True)
    )


def check_usable(interruptions: Interruptions, table: FeederTable) -> None:
    problems = [
        Problem(
            "missing_column",
            f"a plan needs each outage's {role}, and no such column was found.",
            f"Name it with {{columns.{role}:HEADER}}.",
            at=source.place,
        )
        for source in interruptions.log.sources
        for role in ("feeder", "cause", "customers")
        if role not in source.columns
        and not (role == "customers" and interruptions.log.has_customers)
    ]
    if problems:
        raise InputError(*problems)
    matched = interruptions.rows["listed"].count()
    if matched < MIN_MATCHED_SHARE * interruptions.rows.height:
        strangers = listing(interruptions.unmatched["feeder"].drop_nulls().head(3)) or "empty ids"
        raise InputError(
            Problem(
                "unmatched_feeders",
                f"Only {matched:,} of the log's {count(interruptions.rows.height, 'row')} name a "
                "feeder of "
                f"{table.source.place}. The log has {strangers}; the table has "
                f"{listing(table.feeders['feeder'].head(3))}. Ids are text, so 001 is not 1.",
                "Choose columns that agree with {columns.feeder:HEADER}, or complete the table.",
            )
        )


@dataclass(frozen=True)
class Record:
    failures: Failures
    price: Floats
    """Each feeder's usual money for each unit of the failures' `minutes`."""
    warnings: list[Problem]


def sustained_failures(
    interruptions: Interruptions,
    prices: InterruptionPrices,
    task_of: dict[str, int],
    settings: PlanSettings,
) -> Record:
    record = _record(interruptions, prices, task_of, settings, is_sustained=True)
    if not record.failures.minutes.any():
        raise InputError(
            Problem(
                "no_outages",
                "The log has no unplanned outage of over five minutes on a listed feeder, so "
                "there is nothing to plan for. Check its durations and planned column with "
                "gridkeeper history.",
            )
        )
    return record


def momentary_failures(
    interruptions: Interruptions,
    prices: InterruptionPrices,
    task_of: dict[str, int],
    settings: PlanSettings,
) -> Record | None:
    """None unless they have a price. Their `minutes` are their customers, which set their cost."""
    if not prices.prices_momentary:
        return None
    record = _record(interruptions, prices, task_of, settings, is_sustained=False)
    return record if record.failures.money.any() else None


def _record(
    interruptions: Interruptions,
    prices: InterruptionPrices,
    task_of: dict[str, int],
    settings: PlanSettings,
    is_sustained: bool,
) -> Record:
    """Unplanned rows on listed feeders. Rows with one start and cause are one failure."""
    counts = (pl.col("sustained") == is_sustained) & ~pl.col("planned")
    counts &= pl.col("listed").is_not_null()
    if settings.major_events == "exclude":
        counts &= ~pl.col("major")
    place, stray = prices.of_rows(categories(interruptions.rows["zone"]))
    task = pl.lit(pl.Series(task_of.values())).gather(pl.col("cause").to_physical())
    second = (
        pl.col("began").dt.epoch("s")
        - int(interruptions.period.days[0].astype(int)) * _SECONDS_A_DAY
    )
    # One integer sorts by feeder, second and task at once: 33 bits hold 270 years, 7 the tasks.
    packed = (pl.col("listed").cast(pl.Int64) * 2**33 + second) * 2**7 + task
    rows = (
        interruptions.rows.lazy()
        .filter(counts)
        .select("customers", key=packed, minutes=MINUTES, place=place, stray=stray)
        .collect()
    )
    customers, warnings = _customers(rows, prices)
    money, by_class = prices.cost(rows["place"].to_numpy(), customers, rows["minutes"].to_numpy())
    if strays := int(rows["stray"].sum()):
        text = (
            f"In a zone that their feeder does not list: {count(strays, 'row')}. They take the "
            "feeder's average price."
        )
        warnings.append(Problem("unlisted_zone", text))

    measure = rows["minutes"] if is_sustained else pl.Series(customers)
    whole = float(measure.sum()) or 1.0
    # Customers known for only part of the log would make the rest look harmless.
    reached = pl.lit(0.0) if interruptions.rows["customers"].has_nulls() else pl.col("customers")
    priced = rows.select("key", customers=reached, minutes=measure, money=money)
    failures = Failures(
        **_merged(priced, interruptions),
        years=interruptions.period.years,
        feeders=len(prices.weights) - prices.zones.height,
        causes=len(settings.tasks) + 2,
    )
    price = prices.by_feeder(by_class / whole, float(rows["minutes"].sum()) / whole)
    return Record(failures, price, warnings)


def _customers(rows: pl.DataFrame, prices: InterruptionPrices) -> tuple[Floats, list[Problem]]:
    """A row with only its customer-minutes is given the log's average duration."""
    known = rows.filter(pl.col("customers") > 0) if rows["customers"].has_nulls() else None
    if known is None or not any(len(one.durations_min) for one in prices.table.classes):
        return rows["customers"].fill_null(0).to_numpy(), []
    if not known["minutes"].sum():
        text = "The prices are for each customer interrupted, but the log has no customers."
        remedy = "Name them with {columns.customers:HEADER}, or give a price for each minute."
        raise InputError(Problem("missing_column", text, remedy))
    usual = float(known["minutes"].sum()) / float(known["customers"].sum())
    text = (
        f"To price their customers, {count(rows['customers'].null_count(), 'row')} with no "
        f"duration are taken to last the average of {usual:,.0f} minutes."
    )
    customers = rows["customers"].fill_null(rows["minutes"] / usual)
    return customers.to_numpy(), [Problem("assumed_duration", text)]


def _merged(rows: pl.DataFrame, interruptions: Interruptions) -> dict[str, Any]:
    """The arrays of `Failures`, from rows with a packed key."""
    key = pl.col("key")
    day, into_day = key // 2**7 % 2**33 // _SECONDS_A_DAY, key // 2**7 % 2**33 % _SECONDS_A_DAY
    length = pl.Series(interruptions.period.day_length)

    def on_day(values: pl.Series) -> pl.Expr:
        return pl.lit(values).gather(day)

    merged = rows.sort("key", maintain_order=True).lazy().group_by("key", maintain_order=True).sum()
    columns = merged.select(
        pl.exclude("key"),
        feeder=key // 2**40,
        cause=(key % 2**7).cast(pl.Int8),
        time=on_day(length.cum_sum() - length) + on_day(length / _SECONDS_A_DAY) * into_day,
        day=day,
        major=on_day(interruptions.daily["major"]),
    )
    return {column.name: column.to_numpy() for column in columns.collect()}


def reporting_groups(interruptions: Interruptions, region: Ints) -> Ints:
    """The feeders whose data go missing together: those of one region, and mostly one company."""
    rows = interruptions.rows
    if not rows["company"].count():
        return region
    counted = rows.group_by("listed", pl.col("company").cast(pl.String)).len().drop_nulls()
    main = counted.sort("len", "company").unique("listed", keep="last")
    company = np.zeros(len(region), int)
    company[main["listed"].to_numpy()] = main["company"].rank("dense").to_numpy()
    return alike(region, company)

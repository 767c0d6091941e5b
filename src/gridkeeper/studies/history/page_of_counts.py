"""The report on a log that has no customers: counts, durations and rankings."""

import polars as pl

from gridkeeper.reports import charts
from gridkeeper.reports.page import Chart, Figure, Page, Table, amount
from gridkeeper.studies.common.outages.page import LOG_TABLES, log_account
from gridkeeper.studies.history.columns import COLUMNS
from gridkeeper.studies.history.study import NO_FEEDER, HistoryResult
from gridkeeper.wording import count

_SHOWN = 15
_COUNTS = ("sustained_rows", "outage_minutes", "momentary_rows")


def page_of_counts(result: HistoryResult) -> Page:
    sustained, minutes, momentary = result.by_year.select(pl.col(_COUNTS).sum()).row(0)
    leading = result.by_cause.head(3).select("cause", "share").rows()
    shares = ", ".join(f"{cause} ({share:.0%})" for cause, share in leading)
    feeders = result.by_feeder.filter(pl.col("feeder") != NO_FEEDER)
    rankings = (("Causes", result.by_cause, "cause"), ("Worst feeders", feeders, "feeder"))
    return Page(
        subject="Reliability history",
        headline=(
            f"The log has {count(sustained, 'sustained outage')}, lasting {amount(minutes / 60)} "
            "hours in all."
        ),
        opening=[f"The largest causes, by share of that time, are {shares}."] if minutes else [],
        findings=[
            "It does not say how many customers each outage interrupted, so there is no SAIDI or "
            "SAIFI.",
            log_account(result),
        ],
        figures=[
            Figure("Sustained outages", f"{sustained:,}", "rows of the log"),
            Figure(
                "Mean duration, minutes",
                f"{minutes / max(sustained, 1):,.1f}",
                "of a sustained outage",
            ),
            Figure("Momentary outages", f"{momentary:,}", "five minutes or less"),
        ],
        charts=[
            _ranking(title, table.head(_SHOWN), key)
            for title, table, key in rankings
            if table.height
        ],
        tables=[
            Table(
                "by_year", "By year", "A part year is not scaled up.", ("year", "days", *_COUNTS)
            ),
            Table("by_cause", "By cause", "Ranked by minutes out.", ("cause", "share", *_COUNTS)),
            Table(
                "by_region", "By region", "Ranked by minutes out.", ("region", "share", *_COUNTS)
            ),
            Table(
                "by_feeder",
                "Feeders, worst first",
                "Ranked by minutes out.",
                ("feeder", "region", "share", *_COUNTS),
            ),
            *LOG_TABLES,
        ],
        columns=COLUMNS,
        assumptions=[
            "An outage of over five minutes is sustained, as in IEEE 1366. Minutes out are the "
            "sum of those outages' durations, planned work included.",
            "Every outage has the same weight, however many customers it may have interrupted.",
        ],
    )


def _ranking(title: str, table: pl.DataFrame, key: str) -> Chart:
    bars = [("Minutes out", table["outage_minutes"], charts.BLUE)]
    return Chart(
        title,
        "The sum of sustained outages' durations.",
        charts.ranking(table[key], bars, "Minutes out"),
    )

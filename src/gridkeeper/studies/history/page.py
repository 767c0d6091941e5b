"""The report on past reliability."""

import polars as pl

from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREY, ORANGE, axis
from gridkeeper.reports.page import Chart, Figure, Page, Table, amount
from gridkeeper.studies.common.outages.page import LOG_TABLES, log_account
from gridkeeper.studies.history.columns import COLUMNS
from gridkeeper.studies.history.page_of_counts import page_of_counts
from gridkeeper.studies.history.study import NO_FEEDER, HistoryResult
from gridkeeper.wording import count

_SHOWN = 15
_INDICES = (
    "customer_minutes",
    "saidi_min",
    "saifi",
    "caidi_min",
    "asai",
    "maifi",
    "saidi_without_med_min",
    "saifi_without_med",
    "planned_saidi_min",
    "sustained_rows",
    "momentary_rows",
)


def page(result: HistoryResult) -> Page:
    if result.customer_minutes is None:
        return page_of_counts(result)
    builders = (_pareto, _worst_feeders, _years, _days)
    return Page(
        subject="Reliability history",
        headline=_headline(result),
        opening=[_causes(result)],
        findings=[*_findings(result), log_account(result)],
        figures=_figures(result),
        charts=[chart for build in builders if (chart := build(result))],
        tables=[
            Table(
                "by_year", "By year", "A part year is not scaled up.", ("year", "days", *_INDICES)
            ),
            Table(
                "by_cause",
                "By cause",
                "Each cause's contribution to the system's indices.",
                ("cause", "share", *_INDICES),
            ),
            Table(
                "by_region",
                "By region",
                "Each index is averaged over the region's own customers.",
                ("region", "customers_served", *_INDICES),
            ),
            Table(
                "by_feeder",
                "Feeders, worst first",
                "Ranked by underlying minutes: unplanned, sustained, and not on a major event day. "
                "Each index is averaged over the feeder's own customers.",
                ("feeder", "region", "underlying_customer_minutes", "customers_served", *_INDICES),
            ),
            Table("major_event_days", "Major event days", "Days above their year's threshold."),
            Table(
                "thresholds",
                "Major event thresholds",
                "T_MED = exp(α + 2.5 β), where α and β are the mean and standard deviation of the "
                "logarithm of daily SAIDI.",
            ),
            *LOG_TABLES,
        ],
        columns=COLUMNS,
        assumptions=[
            "The indices are those of IEEE 1366. An outage of over five minutes is sustained. "
            "Shorter ones count only in MAIFI, once for each row of the log.",
            "SAIDI, SAIFI, CAIDI and ASAI include planned work and major event days, and each of "
            "those is also shown apart. An outage counts on the day it began.",
            "Over more than a year, an index is the yearly average. A period of under a year is "
            "not scaled up.",
            "A year's major event threshold comes from unplanned sustained minutes in up to five "
            "earlier years. Where those hold under 30 days with outages, its own days are added.",
            "The number of customers served is taken as constant over the period.",
        ],
    )


def _headline(result: HistoryResult) -> str:
    if result.saidi_min is None:
        return (
            f"Sustained outages cost {amount(result.sustained_customer_minutes or 0)} "
            "customer-minutes."
        )
    span = "a year" if result.period_years >= 1 else f"in {result.by_year['days'].sum()} days"
    times = "" if result.saifi is None else f", in {result.saifi:.3g} interruptions"
    minutes = amount(result.saidi_min)
    return f"The average customer was without supply for {minutes} minutes {span}{times}."


def _causes(result: HistoryResult) -> str:
    if not result.sustained_customer_minutes:
        return "No interruption lasted over five minutes."
    leading = result.by_cause.head(3).select("cause", "share").rows()
    shares = ", ".join(f"{cause} ({share:.0%})" for cause, share in leading)
    return f"The largest causes, by share of customer-minutes, are {shares}."


def _findings(result: HistoryResult) -> list[str]:
    total, sentences = result.sustained_customer_minutes, list[str]()
    if not total:
        return sentences
    if result.major_event_day_count:
        share = 1 - float(result.by_year["customer_minutes_without_med"].sum()) / total
        sentences.append(
            f"{count(result.major_event_day_count, 'major event day')} accounted for {share:.0%} "
            "of the customer-minutes."
        )
    if result.by_feeder.height >= 20:
        tenth = _named(result)["share"].top_k(result.by_feeder.height // 10)
        sentences.append(
            f"The worst tenth of feeders ({len(tenth):,}) accounted for {tenth.sum():.0%} of the "
            "customer-minutes."
        )
    return sentences


def _named(result: HistoryResult) -> pl.DataFrame:
    return result.by_feeder.filter(pl.col("feeder") != NO_FEEDER)


def _figures(result: HistoryResult) -> list[Figure]:
    def without(value: float | None, form: str) -> str:
        return "" if value is None else f"{value:{form}} without major event days"

    candidates = [
        ("SAIDI, minutes", result.saidi_min, ",.2f", without(result.saidi_without_med_min, ",.2f")),
        ("SAIFI", result.saifi, ".3f", without(result.saifi_without_med, ".3f")),
        ("CAIDI, minutes", result.caidi_min, ",.1f", "for each customer interrupted"),
        ("ASAI", result.asai, ".4%", "of the time in supply"),
        ("MAIFI", result.maifi, ".3f", "momentary interruptions"),
    ]
    known = [
        Figure(name, f"{value:{form}}", detail)
        for name, value, form, detail in candidates
        if value is not None
    ]
    if result.saidi_min is None:
        planned = result.by_year["planned_customer_minutes"].sum()
        known += [
            Figure(
                "Sustained outages",
                f"{result.by_year['sustained_rows'].sum():,}",
                "rows of the log",
            ),
            Figure(
                "Momentary outages",
                f"{result.by_year['momentary_rows'].sum():,}",
                "five minutes or less",
            ),
            Figure("Planned work", amount(float(planned)), "customer-minutes"),
        ]
    threshold = (
        f"above {result.t_med_min:.4g} SAIDI minutes"
        if result.t_med_min
        else "by the 2.5 beta method"
    )
    return [*known, Figure("Major event days", str(result.major_event_day_count), threshold)]


def _pareto(result: HistoryResult) -> Chart:
    causes = result.by_cause.head(10)
    names = charts.labels(causes["cause"], longest=14)
    traces = [
        charts.bars("Customer-minutes", names, causes["customer_minutes"], BLUE),
        charts.line(
            "Cumulative share",
            names,
            causes["cumulative_share"],
            ORANGE,
            mode="lines+markers",
            yaxis="y2",
        ),
    ]
    share = axis(
        overlaying="y",
        side="right",
        tickformat=".0%",
        range=[0, 1.05],
        showgrid=False,
        dtick=0.2,
        tickmode="linear",
    )
    return Chart(
        "Causes",
        "Sustained customer-minutes of up to ten causes, the largest first.",
        charts.figure(
            traces, axis(type="category", dtick=1), axis("Customer-minutes"), yaxis2=share
        ),
    )


def _parts(table: pl.DataFrame, scale: float = 1) -> list[tuple[str, pl.Series, str]]:
    every, ordinary = table["customer_minutes"], table["customer_minutes_without_med"]
    underlying = table["underlying_customer_minutes"]
    return [
        ("Underlying", underlying / scale, BLUE),
        ("Planned", (ordinary - underlying) / scale, GREY),
        ("Major event days", (every - ordinary) / scale, ORANGE),
    ]


def _worst_feeders(result: HistoryResult) -> Chart | None:
    worst = _named(result).head(_SHOWN)
    if worst.is_empty():
        return None
    figure = charts.ranking(worst["feeder"], _parts(worst), "Customer-minutes")
    return Chart("Worst feeders", "Ranked without planned work and major event days.", figure)


def _years(result: HistoryResult) -> Chart | None:
    if result.by_year.height < 2:
        return None
    names = [
        f"{year}" if days >= 365 else f"{year} (part)"
        for year, days in result.by_year.select("year", "days").rows()
    ]
    unit = "SAIDI, minutes" if result.customers_served else "Customer-minutes"
    parts = _parts(result.by_year, result.customers_served or 1)
    traces = [charts.bars(name, names, values, colour) for name, values, colour in parts]
    return Chart(
        "Year by year",
        "Only sustained interruptions are counted.",
        charts.figure(traces, axis(type="category"), axis(unit), barmode="stack"),
    )


def _days(result: HistoryResult) -> Chart | None:
    value, limit, unit = ("saidi_min", "t_med_min", "SAIDI, minutes")
    if not result.customers_served:
        value, limit, unit = ("customer_minutes", "t_med_customer_minutes", "Customer-minutes")
    days = result.daily.filter(pl.col(value) > 0).with_columns(
        year=pl.col("date").dt.year().cast(pl.Int64)
    )
    days = days.join(
        result.thresholds.select("year", limit), on="year", maintain_order="left"
    ).cast({"date": pl.String})
    if days.is_empty():
        return None
    ordinary, major = days.filter(~pl.col("major_event_day")), days.filter("major_event_day")
    traces = [
        charts.line(
            "Day",
            ordinary["date"],
            ordinary[value],
            BLUE,
            mode="markers",
            marker={"color": BLUE, "size": 4, "opacity": 0.6},
        ),
        charts.line("Major event day", major["date"], major[value], ORANGE, mode="markers"),
        charts.line("Threshold", days["date"], days[limit], GREY),
    ]
    caption = "Unplanned sustained minutes, on a logarithmic scale."
    return Chart(
        "Day by day",
        caption,
        charts.figure(traces, axis(type="date"), axis(unit, type="log", dtick=1)),
    )

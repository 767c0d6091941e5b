"""The report on a schedule of planned outages."""

from math import hypot
from typing import Any

import polars as pl

from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREEN, ORANGE, PALE, PURPLE, axis
from gridkeeper.reports.page import Chart, Figure, Page, Table, amount, money
from gridkeeper.studies.common.supply.page import few_digits, sampled_figure
from gridkeeper.studies.schedule.columns import COLUMNS
from gridkeeper.studies.schedule.study import LEVELISED, OWN, ScheduleResult
from gridkeeper.wording import count

_DRAWN = 60
_ROW_PIXELS, _RISK_PIXELS = 17, 200


def page(result: ScheduleResult) -> Page:
    versus = [
        *filter(
            None,
            (
                _against(result, OWN, "Your own schedule"),
                _against(result, LEVELISED, "Levelising the reserve"),
            ),
        )
    ]
    return Page(
        subject="Schedule of planned outages",
        headline=(
            f"With {count(result.outages, 'outage')} placed as below, expect "
            f"{few_digits(result.eens_mwh)} MWh to go unserved in the year."
        ),
        opening=versus[:1],
        findings=[*versus[1:], *_findings(result)],
        figures=_figures(result),
        charts=[*filter(None, (_gantt(result), _moves(result)))],
        tables=_tables(result),
        columns=COLUMNS,
        assumptions=_assumptions(result),
        currency=result.currency,
    )


def _against(result: ScheduleResult, name: str, subject: str) -> str | None:
    rows = {row["schedule"]: row for row in result.comparison.rows(named=True)}
    if not (other := rows.get(name)):
        return None
    more = other["eens_mwh"] - result.eens_mwh
    if abs(more) <= max(
        2 * hypot(other["eens_error_mwh"], result.eens_error_mwh), 1e-3 * result.eens_mwh, 1e-6
    ):
        sentence = f"{subject} gives about the same risk"
    else:
        sentence = (
            f"{subject} leaves {few_digits(abs(more))} MWh {'more' if more > 0 else 'less'} "
            "unserved"
        )
    if result.production_cost is not None:
        dearer = other["production_cost"] - result.production_cost
        sentence += (
            f", and its generation costs {money(abs(dearer), result.currency)} "
            f"{'more' if dearer >= 0 else 'less'}"
        )
    return sentence + (
        f". It also breaks {count(other['rules_broken'], 'rule')}."
        if other["rules_broken"]
        else "."
    )


def _findings(result: ScheduleResult) -> list[str]:
    worst = result.by_week.sort("eens_mwh", maintain_order=True).row(-1, named=True)
    outages = count(worst["outages"], "planned outage") if worst["outages"] else "no planned outage"
    sentences = [
        f"With no planned outages at all, {few_digits(result.unplanned_eens_mwh)} MWh would go "
        "unserved.",
        f"The riskiest week is week {worst['week']}, with {few_digits(worst['eens_mwh'])} MWh and "
        f"{outages}.",
    ]
    if result.is_optimal:
        return [*sentences, "No schedule that keeps the rules has a lower EENS."]
    bound = (
        f" None can be below {few_digits(result.eens_bound_mwh)} MWh."
        if result.eens_bound_mwh
        else ""
    )
    return [
        *sentences,
        f"This is the best schedule that was found, and it is not proven best.{bound}",
    ]


def _figures(result: ScheduleResult) -> list[Figure]:
    figures = [
        sampled_figure("EENS, MWh a year", result.eens_mwh, result.eens_error_mwh),
        sampled_figure("LOLE, hours a year", result.lole_h, result.lole_error_h),
        Figure(
            "Outages", f"{result.outages:,}", f"{result.schedule['weeks'].sum():,} weeks in all"
        ),
    ]
    if result.production_cost is None:
        return figures
    return [
        *figures,
        Figure(
            f"Generation, {result.currency} a year",
            amount(result.production_cost),
            "with no network",
        ),
    ]


def _drawn(result: ScheduleResult) -> tuple[pl.DataFrame, list[str]]:
    """The largest outages in order of their starts, and a label for each."""
    largest = result.schedule.sort("pmax_mw", descending=True, maintain_order=True).head(_DRAWN)
    rows = largest.sort("start_week", "end_week", maintain_order=True)
    names = [
        (own if own and request == component else request) + (f": {mw:,.0f} MW" if mw else "")
        for request, component, own, mw in rows[
            "request", "component", "own_name", "pmax_mw"
        ].rows()
    ]
    return rows, names


def _gantt(result: ScheduleResult) -> Chart:
    (rows, names), weeks = _drawn(result), result.by_week
    rows = rows.with_columns(label=pl.Series(charts.labels(names)))

    def outages(
        name: str, these: pl.DataFrame, start: str, colour: str, width: float
    ) -> list[dict[str, Any]]:
        said = [
            f"weeks {first} to {first + length - 1}"
            for first, length in these[start, "weeks"].rows()
        ]
        more = {"orientation": "h", "base": (these[start] - 0.5).to_list(), "width": width}
        hover = {"hovertext": said, "hovertemplate": "%{y}: %{hovertext}<extra></extra>"}
        return [charts.bars(name, these["weeks"], these["label"], colour, **more, **hover)] * bool(
            these.height
        )

    def risk(name: str, column: str, colour: str) -> list[dict[str, Any]]:
        line = {"color": colour, "width": 1.5, "shape": "hvh"}
        return [
            charts.line(name, weeks["week"], weeks[column], colour, yaxis="y2", line=line)
        ] * bool(weeks[column].count())

    traces = [
        *outages("Placed", rows.filter(~pl.col("fixed")), "start_week", BLUE, 0.7),
        *outages("Fixed", rows.filter("fixed"), "start_week", PURPLE, 0.7),
        *outages(
            "Your own weeks",
            rows.filter(pl.col("your_week") > 0, ~pl.col("fixed")),
            "your_week",
            ORANGE,
            0.25,
        ),
        charts.bars("Risk with this schedule", weeks["week"], weeks["eens_mwh"], PALE, yaxis="y2"),
        *risk("With no outages", "unplanned_eens_mwh", GREEN),
        *risk("With your own", "own_eens_mwh", ORANGE),
    ]
    height = 110 + _RISK_PIXELS + _ROW_PIXELS * max(rows.height, 4)
    split = _RISK_PIXELS / (height - 90)
    order: dict[str, Any] = {"categoryorder": "array", "categoryarray": rows["label"].to_list()}
    figure = charts.figure(
        traces,
        axis("Week", range=[0.5, weeks.height + 0.5], anchor="y2"),
        axis(type="category", autorange="reversed", dtick=1, domain=[split, 1], **order),
        yaxis2=axis("EENS, MWh", domain=[0, split * 0.9], rangemode="tozero", automargin=True),
        barmode="overlay",
    )
    which = f"The {_DRAWN} largest outages" if result.outages > _DRAWN else "Each outage"
    caption = f"{which}, over each week's expected energy not served."
    return Chart("The schedule", caption, figure, wide=True, height=height)


def _moves(result: ScheduleResult) -> Chart | None:
    rows, names = _drawn(result)
    is_money, weeks = result.production_cost is not None, result.by_week["week"]
    kept = result.moves.filter("keeps_rules")["request", "start_week", "added_eens_mwh"]
    added = {(request, week): mwh for request, week, mwh in kept.rows()}
    values = [
        [max(added.get((request, week), 0), 0) for week in weeks] for request in rows["request"]
    ]
    if not any(map(any, values)):
        return None
    figure = charts.heat_map(names, weeks, values, "Added MWh")
    figure["layout"]["xaxis"]["title"] = {"text": "Start week"}
    caption = (
        "The energy not served that it would add to start one outage in another week, on a "
        "logarithmic scale. A blank is a start that adds none, or that the rules forbid."
        + " The table of moves also has the cost of generation."
        * is_money
    )
    return Chart(
        "The cost of moving an outage",
        caption,
        figure,
        wide=True,
        height=110 + _ROW_PIXELS * max(rows.height, 8),
    )


def _tables(result: ScheduleResult) -> list[Table]:
    def filled(table: pl.DataFrame, *left_out: str) -> tuple[str, ...]:
        return tuple(one.name for one in table if one.count() and one.name not in left_out)

    same = ["request"] * result.schedule["request"].equals(result.schedule["component"])
    exact = ["eens_error_mwh", "lole_error_h"] * (not result.eens_error_mwh)
    idle = ["fixed"] * (not result.schedule["fixed"].any())
    return [
        Table(
            "schedule",
            "Schedule",
            "Week 1 begins with the first hour of the load.",
            filled(result.schedule, "gen_row", "pmax_mw", *same, *idle),
        ),
        Table(
            "comparison",
            "Comparison",
            "Levelising puts the largest outage first, where it leaves the most reserve.",
            filled(result.comparison, *exact),
        ),
        Table(
            "by_week",
            "By week",
            "The reserve is the capacity not on maintenance, less the load.",
            filled(result.by_week, *exact),
        ),
        Table(
            "moves",
            "Moves",
            "What it would add to move one outage, and leave all the others where they are.",
            filled(result.moves),
        ),
    ]


def _assumptions(result: ScheduleResult) -> list[str]:
    notes = [
        "EENS is the expected energy not served. LOLE, the loss-of-load expectation, is the "
        "expected hours a year in which some load is not served.",
        "Each outage takes whole weeks in a row, within the year, and cannot be recalled in an "
        "emergency. Units and branches also fail at random, as in the adequacy study.",
        "Power flows follow the DC model, within the branches' ratings."
        if result._has_network
        else "There is no network, so power reaches every load.",
    ]
    if not result._is_model_exact:
        notes.append(
            "The search and the cost of each move use a simpler measure of risk: generation "
            "alone, plus estimates for the outages that the network or storage makes risky. The "
            "yearly and weekly figures come from a full assessment."
        )
    return notes

"""The report on when to inspect and what to maintain."""

from typing import Any

import polars as pl

from gridkeeper.problems import Problem
from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREEN, GREY, ORANGE, PURPLE, axis
from gridkeeper.reports.page import ACTIONS, SURVEY, Chart, Figure, Page, Table, amount
from gridkeeper.studies.common.radial.plausibility import lacking_protection
from gridkeeper.studies.inspect.columns import COLUMNS
from gridkeeper.studies.inspect.deterioration import Model
from gridkeeper.studies.inspect.planner import COST_PARTS
from gridkeeper.studies.inspect.schedule import MAX_VISITS
from gridkeeper.studies.inspect.settings import InspectionSettings
from gridkeeper.studies.inspect.study import InspectionResult
from gridkeeper.wording import count

_SHOWN = 15
_COLOURS = dict(zip(COST_PARTS, (BLUE, GREEN, PURPLE, ORANGE), strict=True))
_FEEDERS = (
    *("feeder", "assets", "assets_inspected", "interval_days", "interval_months", "expected_cost"),
    *("never_inspect_cost", "present_interval_cost", "saving_per_year"),
)
_ASSETS = (
    *("asset", "feeder", "model", "condition", "age_years", "interruption_cost_per_failure"),
    *("maintain_now", "interval_days", "maintain_in", "expected_cost"),
)


def page(result: InspectionResult) -> Page:
    costs = _costs_and_savings(result)
    builders = (_curves, _comparison, _by_feeder, _workload)
    return Page(
        subject="Inspection policy",
        headline=f"{_headline(result)} {lacking_protection(result._protection)}".strip(),
        opening=costs[:2],
        findings=[*costs[2:], *_findings(result)],
        figures=_figures(result),
        charts=[chart for build in builders if (chart := build(result))],
        tables=[*_tables(result), *SURVEY, ACTIONS],
        columns=COLUMNS,
        assumptions=_assumptions(result),
        currency=result.currency,
    )


def _settings(result: InspectionResult) -> InspectionSettings:
    assert isinstance(result._settings, InspectionSettings)
    return result._settings


def _spoken(shortest: int, longest: int) -> str:
    if shortest < 90:
        unit, days, decimals = "days", 1.0, 0
    elif shortest < 1095:
        unit, days, decimals = "months", 365 / 12, 0
    else:
        unit, days, decimals = "years", 365, 1
    ends = dict.fromkeys(f"{end / days:,.{decimals}f}" for end in (shortest, longest))
    return f"{' to '.join(ends)} {unit}"


def _headline(result: InspectionResult) -> str:
    days = result.assets["interval_days"].drop_nulls().to_list()
    if not days:
        lead = "On placeholders, never" if result.placeholders_decide else "Never"
        return f"{lead} inspecting costs least: no inspection saves what it costs."
    if _settings(result).per_component:
        some, every, noun = result.assets_inspected, result.assets_planned, "asset"
    else:
        some, every, noun = result.feeders["interval_days"].count(), result.feeders.height, "feeder"
    who = (
        f"the {noun}"
        if every == 1
        else f"each {noun}"
        if some == every
        else f"{some:,} of {count(every, noun)}"
    )
    every_so_often = f"{who} every {_spoken(min(days), max(days))}"
    if result.placeholders_decide:
        return f"On placeholders, it would cost least to inspect {every_so_often}."
    return f"Inspect {every_so_often}."


def _costs_and_savings(result: InspectionResult) -> list[str]:
    settings, money = _settings(result), result.currency
    sentences = [
        f"The plan's expected cost is {amount(result.expected_cost_per_year)} {money} a year."
    ]

    def against(other: float, what: str) -> str:
        saving = (other - result.expected_cost) / result._years
        does = "saves" if saving >= 0 else "costs a further"
        return f"Compared with {what}, it {does} {amount(abs(saving))} {money} a year."

    if result.present_interval_cost is not None and (usual := settings.present_interval_days):
        sentences.append(
            against(
                result.present_interval_cost, f"the present interval of {_spoken(usual, usual)}"
            )
        )
    if result.assets_inspected:
        sentences.append(against(result.never_inspect_cost, "never inspecting"))
    return sentences


def _findings(result: InspectionResult) -> list[str]:
    settings, sentences = _settings(result), list[str]()
    if of_network := result.network_interruption_cost_per_year:
        sentences.append(
            "With no inspection, interruptions would cost "
            f"{amount(result.never_inspect_interruption_cost_per_year)} {result.currency} a year. "
            f"The network's own failure rates give {amount(of_network)}."
        )
    limit = settings.max_interval_days
    if limit and (held := result.assets.filter(interval_days=limit).height):
        sentences.append(
            f"The limit of {count(limit, 'day')} sets the interval of {count(held, 'asset')}."
        )
    if not settings.per_component and (idle := result.assets.filter(maintain_in="never").height):
        sentences.append(
            Problem(
                "idle_inspections",
                f"No finding would lead to maintenance on {count(idle, 'asset')} inspected with "
                "their feeder.",
                "To give each asset its own interval, use {per_component:true}.",
            )
        )
    if result.assets_to_maintain_now:
        sentences.append(
            f"Maintain {count(result.assets_to_maintain_now, 'asset')} now, given the conditions "
            "that are already known."
        )
    return sentences


def _figures(result: InspectionResult) -> list[Figure]:
    money = result.currency
    span = (
        "the long run"
        if result.criterion == "long-run"
        else f"{result.horizon_days / 365:.3g} years"
    )
    value = f"present value over {span}"
    if result.discount_rate:
        value += f", at {100 * result.discount_rate:g}%"
    figures = [
        Figure(f"Expected cost, {money}", amount(result.expected_cost), value),
        Figure(f"If never inspected, {money}", amount(result.never_inspect_cost), value),
    ]
    if result.saving_per_year is not None:
        figures.append(
            Figure(
                f"Saving, {money} a year",
                amount(result.saving_per_year),
                "against the present interval",
            )
        )
    return [
        *figures,
        Figure("Assets inspected", f"{result.assets_inspected:,}", f"of {result.assets_planned:,}"),
        Figure("To maintain now", f"{result.assets_to_maintain_now:,}", "on known conditions"),
    ]


def _label(part: str) -> str:
    return part.removesuffix("_cost").capitalize()


def _curves(result: InspectionResult) -> Chart:
    def view(rows: pl.DataFrame, feeders: pl.DataFrame) -> list[dict[str, Any]]:
        curve = rows.group_by("interval_days", maintain_order=True).agg(
            pl.col("^.*_per_year$").cum_sum().last()
        )
        years = (curve["interval_days"] / 365).to_list()
        traces = [
            charts.line(_label(part), years, curve[f"{part}_per_year"], colour)
            for part, colour in _COLOURS.items()
        ]
        thick = {"color": "#1b2733", "width": 3}
        traces.append(
            charts.line("Total", years, curve["expected_cost_per_year"], GREY, line=thick)
        )
        for name, column, dash in (
            ("Never", "never_inspect_cost", "dot"),
            ("This plan", "expected_cost", "dash"),
        ):
            level = sum(feeders[column]) / result._years
            style = {"color": "#5b6875", "dash": dash, "width": 1.3}
            traces.append(charts.line(name, [years[0], years[-1]], [level] * 2, GREY, line=style))
        return traces

    curves, feeders = result.cost_by_interval, result.feeders
    views = {"All feeders": view(curves, feeders)}
    if feeders.height > 1:
        for name in feeders.sort("expected_cost", descending=True, maintain_order=True)[
            "feeder"
        ].head(_SHOWN):
            views[f"{name} "] = view(curves.filter(feeder=name), feeders.filter(feeder=name))
    ticks = [0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10, 20, 40, 100]
    figure = charts.one_at_a_time(
        views,
        axis("Years between inspections", type="log", tickvals=ticks),
        axis(f"{result.currency} a year", rangemode="tozero"),
    )
    settings = _settings(result)
    stated = {"Present": settings.present_interval_days, "Limit": settings.max_interval_days}
    charts.marked(
        figure,
        {name: days / 365 for name, days in stated.items() if days and days <= result.horizon_days},
    )
    caption = (
        "Each point has the best maintenance decisions for that interval. The plan can lie below "
        "the curve, where its intervals differ from one another."
    )
    return Chart("Cost against interval", caption, figure, wide=True, height=450)


def _comparison(result: InspectionResult) -> Chart:
    plans = {
        "This plan": result.expected_cost,
        "Present interval": result.present_interval_cost,
        "Never inspecting": result.never_inspect_cost,
    }
    costs = {name: cost / result._years for name, cost in plans.items() if cost is not None}
    figure = charts.ranking(costs, [("", costs.values(), BLUE)], f"{result.currency} a year")
    return Chart(
        "Against the alternatives",
        "Each alternative has the best maintenance decisions for its interval.",
        figure,
        height=300,
    )


def _by_feeder(result: InspectionResult) -> Chart:
    top = result.feeders.sort("expected_cost", descending=True, maintain_order=True).head(_SHOWN)
    series = [
        (_label(part), top[part] / result._years, colour) for part, colour in _COLOURS.items()
    ]
    figure = charts.ranking(top["feeder"], series, f"{result.currency} a year")
    return Chart(
        "What the plan costs",
        "The yearly cost on the costliest feeders.",
        figure,
        height=max(300, 26 * top.height),
    )


def _workload(result: InspectionResult) -> Chart | None:
    if not result.assets_inspected:
        return None
    traces = []
    for work, name, colour in (
        ("inspect", "Inspections", BLUE),
        ("maintain", "Maintenance now", GREEN),
    ):
        dated = result.calendar.filter(work=work).group_by(
            pl.col("date").dt.year(), maintain_order=True
        )
        costs = dated.agg(pl.col("cost").cum_sum().last())
        if costs.height:
            traces.append(charts.bars(name, costs["date"], costs["cost"], colour))
    figure = charts.figure(traces, axis(tickformat="d"), axis(result.currency), barmode="stack")
    caption = "Maintenance that later inspections call for comes on top."
    return Chart("The calendar's cost, year by year", caption, figure, wide=True, height=300)


def _tables(result: InspectionResult) -> list[Table]:
    own = _settings(result).per_component
    empty = (
        "Each asset has its own interval."
        if own
        else "A feeder with no interval is never inspected."
    )
    lasting = (
        "In the long run, each decision holds at every inspection."
        if result.criterion == "long-run"
        else "Near the horizon maintenance stops paying, since no later cost counts."
    )
    return [
        Table("feeders", "Feeders", f"Costs are present values. {empty}", _FEEDERS),
        Table("assets", "Assets", "What to do now, and at the first inspection.", _ASSETS),
        Table(
            "decisions",
            "Decisions",
            f"Whether to maintain an asset that is found in a condition. {lasting}",
        ),
        Table(
            "calendar",
            "Calendar",
            f"From {result.start_date}, with up to {MAX_VISITS} visits to each feeder or asset. "
            "Costs are not discounted.",
        ),
        Table(
            "cost_by_interval",
            "Cost by interval",
            "The equivalent annual cost, at a selection of intervals.",
        ),
        Table(
            "transitions",
            "Deterioration models",
            "The Markov chains: equations (2) to (4) of Park et al. (2011), and the exact daily "
            "step that the plan uses.",
        ),
    ]


def _described(name: str, model: Model, follows_network: bool) -> str:
    rates = ", ".join(f"{rate:g}" for rate in model.rates_per_year)
    how = f"deteriorates at rates of {rates} a year" + ", for each km" * model.per_km
    if follows_network:
        how = (
            f"fails at the network's own rates, and {model.preventable_share:.0%} of its failures "
            "follow deterioration. An asset with no finding or age starts in its long-run average "
            "condition"
        )
    detection = " / ".join(f"{share:.0%}" for share in model.detection)
    return (
        f"The model {name} {how}. Inspection "
        f"detects {detection} of deterioration, {model.maintenance_success:.0%} of maintenance "
        f"succeeds, and a repair leaves the asset in state {model.repaired_to}."
    )


def _assumptions(result: InspectionResult) -> list[str]:
    settings = _settings(result)
    longest = min(settings.max_interval_days or result.horizon_days, result.horizon_days)
    models = [
        _described(name, model, result.assets.filter(model=name)["rate_factor"].count() > 0)
        for name, model in result._models.items()
        if name in result.assets["model"]
    ]
    return [
        f"Every interval from 1 to {longest:,} days was a candidate"
        + (
            ", within the limit that you set."
            if settings.max_interval_days
            else ", and so was never inspecting."
        ),
        *models,
        "Assets deteriorate and fail independently. Temporary faults are not counted.",
        "A failure's interruption cost comes from the failure modes and effects analysis (FMEA). A "
        "failed device is cleared by the next one upstream, and the zone below it waits for its "
        "repair.",
        f"Known conditions hold on {result.start_date}, and may be acted on that day under any "
        "interval, even never. Inspection and maintenance take no time and interrupt nobody.",
        "A yearly cost is the equivalent annual cost: the constant one with the same present "
        "value.",
    ]

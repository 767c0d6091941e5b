"""The report on how a fleet ages."""

from typing import Any

import numpy as np
import polars as pl

from gridkeeper.methods.ageing.survival import kaplan_meier
from gridkeeper.problems import Problem
from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREY, ORANGE, axis
from gridkeeper.reports.page import ACTIONS, Chart, Figure, Page, Table, amount
from gridkeeper.studies.lifetimes.columns import COLUMNS
from gridkeeper.studies.lifetimes.group import Group
from gridkeeper.studies.lifetimes.study import LifetimesResult
from gridkeeper.wording import count

_IN_A_MENU = 15
_DESCRIBED = 4
_STEPS = 1000
_SHADE = {"fill": "tonexty", "fillcolor": "rgba(31, 95, 153, 0.15)"}
_CLASSES = (
    *("asset_class", "status", "failures", "in_service", "shape", "shape_low", "shape_high"),
    *("scale", "scale_low", "scale_high", "b10_life_years", "replacement_age_years", "overdue"),
    *("replacement_cost_per_year", "run_to_failure_cost_per_year"),
)


def page(result: LifetimesResult) -> Page:
    groups, several = result._groups, len(result._groups) > 1
    described = [_finding(group, several, result.currency) for group in groups[:_DESCRIBED]]
    opening, findings = ([_overview(result)], described) if several else (described, [])
    if any(group.fit for group in groups) and not any(group.policy for group in groups):
        remedy = "To find the best replacement age, give {replacement_cost} and {failure_cost}."
        findings.append(Problem("missing_setting", "", remedy))
    return Page(
        subject="Lifetimes",
        headline=_headline(result),
        opening=opening,
        findings=findings,
        figures=_figures(result),
        charts=[chart for build in (_survival, _coming, _replacement) if (chart := build(result))],
        tables=[
            Table("classes", "Fits", "The limits are 95% confidence limits.", _CLASSES),
            Table(
                "coming_failures",
                "Coming failures",
                "These assume no planned replacement. The limits are those of the expected number, "
                "not of the count in one year.",
            ),
            Table("assets", "Assets in service", "The likeliest to fail come first."),
            Table(
                "deterioration",
                "Deterioration rates",
                "A Markov chain of condition states with the same mean life, for gridkeeper "
                "inspect.",
            ),
            Table(
                "survival", "Survival", "The share surviving, at each age at which an asset failed."
            ),
            Table("set_aside", "Rows set aside", "These rows were left out of every figure."),
            ACTIONS,
        ],
        columns=COLUMNS,
        assumptions=_assumptions(result),
        currency=result.currency,
    )


def _headline(result: LifetimesResult) -> str:
    fleet, expected = (
        f"the {count(result.in_service, 'asset')} in service",
        result.expected_failures_next_year,
    )
    if not any(group.fit for group in result._groups):
        return f"No life could be fitted: {result.status}."
    if not result.in_service or expected is None:
        return "Every asset has left service."
    return f"Expect {amount(expected)} failures next year among {fleet}."


def _overview(result: LifetimesResult) -> str:
    classes = len(result._groups)
    shown = f", and the {_DESCRIBED} largest are described below" if classes > _DESCRIBED else ""
    text = f"Each of the {classes:,} asset classes is analysed separately{shown}."
    if overdue := result.classes.tail(classes)["overdue"].sum():
        verb = "is" if overdue == 1 else "are"
        return (
            f"{count(int(overdue), 'asset')} {verb} already past the best age for replacement. "
            f"{text}"
        )
    return text


def _finding(group: Group, named: bool, currency: str) -> str:
    name = f"{group.name}: " if named else ""
    if not group.fit:
        seen = f"{name}{count(group.failures, 'failure')} in {amount(group.exposure)} asset-years"
        high = group.summary()["failure_rate_high"]
        return seen + (f", so the rate's upper 95% limit is {high:.3g} a year." if high else ".")
    life, margin = group.fit.life, group.fit.margin(np.eye(2))[0]
    trend = "shows no clear trend"
    if not 1 / margin <= life.shape <= margin:
        trend = "rises" if life.shape > 1 else "falls"
    text = (
        f"{name}{'the' if named else 'The'} failure rate {trend} with age, and half fail by "
        f"{amount(life.age_when_failed(0.5))} years."
    )
    if not group.policy:
        return text
    if np.isinf(group.best_age):
        return f"{text} Running to failure costs least."
    saving = group.policy.cost_per_year(np.inf) - group.policy.cost_per_year(group.best_age)
    return (
        f"{text} Replacing at {amount(group.best_age)} years saves {amount(saving)} {currency} a "
        "year per asset."
    )


def _figures(result: LifetimesResult) -> list[Figure]:
    figures = [
        Figure(
            "Failures", f"{result.failures:,}", f"of {count(result.classes['assets'][0], 'asset')}"
        )
    ]
    together = "; all classes" if len(result._groups) > 1 else ""
    for label, value, low, high in (
        ("Weibull shape", result.shape, result.shape_low, result.shape_high),
        ("Weibull scale, years", result.scale, result.scale_low, result.scale_high),
    ):
        if value and low and high:
            figures.append(
                Figure(
                    label, amount(value), f"95% limits {amount(low)} to {amount(high)}{together}"
                )
            )
    overdue = result.classes.tail(len(result._groups))["overdue"]
    if overdue.count():
        figures.append(Figure("Past their replacement age", f"{overdue.sum():,}", "in service"))
    return figures


def _band(x: list[float], low: Any, high: Any) -> list[dict[str, Any]]:
    edge = {"line": {"width": 0}, "hoverinfo": "skip"}
    return [
        charts.line("", x, low, BLUE, showlegend=False, **edge),
        charts.line("95% limits", x, high, BLUE, **edge, **_SHADE),
    ]


def _survival(result: LifetimesResult) -> Chart:
    def view(group: Group) -> list[dict[str, Any]]:
        traces, oldest = [], group.sample[0].max(initial=0)
        if group.fit:
            ages = np.linspace(
                0, np.clip(group.fit.life.age_when_failed(0.9), oldest, 1.5 * oldest), 120
            )
            traces = _band(ages.tolist(), *(one.tolist() for one in group.fit.survival_band(ages)))
            traces.append(
                charts.line("Weibull", ages.tolist(), group.fit.life.survival(ages).tolist(), BLUE)
            )
        found = kaplan_meier(*group.sample)
        every = slice(None, None, -(1 + len(found.age) // _STEPS))
        x, y = [0, *found.age[every][::-1], oldest], [1, *found.survival[every][::-1]]
        steps = {"color": ORANGE, "shape": "hv"}
        return [
            *traces,
            charts.line("Kaplan–Meier", map(float, x), map(float, [*y, y[-1]]), ORANGE, line=steps),
        ]

    views = {group.name: view(group) for group in result._groups[:_IN_A_MENU]}
    figure = charts.one_at_a_time(
        views, axis("Age, years"), axis("Share surviving", tickformat=".0%", rangemode="tozero")
    )
    caption = (
        "The Kaplan–Meier steps assume no distribution. Where they leave the band while many "
        "assets are at risk, the Weibull fits badly."
    )
    return Chart("Survival", caption, figure, wide=True, height=420)


def _coming(result: LifetimesResult) -> Chart | None:
    views = {}
    for group in result._groups[:_IN_A_MENU]:
        rows = result.coming_failures.filter(
            pl.col("expected_failures_high") > 0, asset_class=group.name
        )
        if years := rows["years_ahead"].to_list():
            band = _band(years, rows["expected_failures_low"], rows["expected_failures_high"])
            views[group.name] = [
                *band,
                charts.line(
                    "Expected", years, rows["expected_failures"], BLUE, mode="lines+markers"
                ),
            ]
    figure = charts.one_at_a_time(views, axis("Years ahead"), axis("Failures", rangemode="tozero"))
    caption = "These assume no planned replacement, and a new asset for each that fails."
    return Chart("Coming failures", caption, figure) if views else None


def _replacement(result: LifetimesResult) -> Chart | None:
    views = {}
    for group in result._groups[:_IN_A_MENU]:
        if policy := group.policy:
            last = policy.life.age_when_failed(0.95)
            ages = np.linspace(min(group.best_age / 2.5, last / 8), last, 50).tolist()
            views[group.name] = [
                charts.line("Replace at this age", ages, map(policy.cost_per_year, ages), BLUE),
                charts.line(
                    "Run to failure", [ages[0], last], [policy.cost_per_year(np.inf)] * 2, GREY
                ),
            ]
    figure = charts.one_at_a_time(
        views, axis("Age, years"), axis(f"{result.currency} a year per asset", rangemode="tozero")
    )
    caption = "The yearly cost of planned replacements and failures together."
    return Chart("Cost against replacement age", caption, figure) if views else None


def _assumptions(result: LifetimesResult) -> list[str]:
    chains = result.classes.tail(len(result._groups)).drop_nulls("rates_per_year").head(_IN_A_MENU)
    alive = (
        f"Assets with no date of failure or removal are in service on {result.observed_until}."
        if result.observed_until
        else "Assets that are not failed or removed are in service now, at their last age."
    )
    return [
        "The Weibull fit allows for assets that have not failed yet (right censoring), and for "
        "those first observed at some age (left truncation).",
        alive,
        "Removal is taken to say nothing of when an asset would have failed. If the worst were "
        "removed just in time, lives are overstated.",
        "A replacement is as good as new, and ages in the same way.",
        *(
            f"For gridkeeper inspect{f', {name}' if len(result._groups) > 1 else ''}: "
            f"rates_per_year = {rates}. This Markov chain's survival is within {error:.1%} of the "
            "fit's. Its states are steps of age, not inspection findings."
            for name, rates, error in chains["asset_class", "rates_per_year", "chain_error"].rows()
        ),
    ]

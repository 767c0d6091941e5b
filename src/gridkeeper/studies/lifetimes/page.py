"""The report on how a fleet ages."""

from typing import Any

import numpy as np
import polars as pl

from gridkeeper.methods.ageing.survival import kaplan_meier
from gridkeeper.problems import Problem
from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREY, ORANGE, axis
from gridkeeper.reports.page import ACTIONS, Chart, Figure, Page, Table, amount
from gridkeeper.studies.lifetimes import risk_page
from gridkeeper.studies.lifetimes.asset_class import AssetClass
from gridkeeper.studies.lifetimes.columns import COLUMNS
from gridkeeper.studies.lifetimes.settings import USUAL_SPREAD
from gridkeeper.studies.lifetimes.study import LifetimesResult
from gridkeeper.wording import count

_IN_A_MENU = 15
_DESCRIBED = 4
_STEPS = 1000
_LONGEST_LIFE_YEARS = 1000
"""A fit to early failures alone gives a life of many millennia, which means nothing."""
_SHADE = {"fill": "tonexty", "fillcolor": "rgba(31, 95, 153, 0.15)"}
_ASSETS = (
    *("asset_class", "asset", "age_years", "grade", "condition", "probability_next_year"),
    *("probability_in_forecast", "customer_minutes", "consequence", "risk", "replace_in_years"),
)
_CLASSES = (
    *("asset_class", "status", "failures", "in_service", "shape", "shape_low", "shape_high"),
    *("scale", "scale_low", "scale_high", "b10_life_years", "replacement_age_years", "overdue"),
    *("replacement_cost_per_year", "run_to_failure_cost_per_year", "assumed_share"),
)


def page(result: LifetimesResult) -> Page:
    asset_classes, several = result._asset_classes, len(result._asset_classes) > 1
    described = [
        _finding(asset_class, several, result.currency)
        for asset_class in asset_classes[:_DESCRIBED]
    ]
    opening, findings = ([_overview(result)], described) if several else (described, [])
    opening = [*opening, *_how_much_is_assumed(result)]
    findings = [*risk_page.findings(result), *findings]
    if any(asset_class.fit for asset_class in asset_classes) and not any(
        asset_class.policy for asset_class in asset_classes
    ):
        remedy = "To find the best replacement age, give {replacement_cost} and {failure_cost}."
        findings.append(Problem("missing_setting", "", remedy))
    return Page(
        subject="Lifetimes",
        headline=_headline(result),
        opening=opening,
        findings=findings,
        figures=_figures(result),
        charts=[
            *risk_page.risk_charts(result),
            *(chart for build in (_survival, _coming, _replacement) if (chart := build(result))),
        ],
        tables=[
            Table("classes", "Fits", "The limits are 95% confidence limits.", _CLASSES),
            Table(
                "coming_failures",
                "Coming failures",
                "These assume no planned replacement. The limits are those of the expected number, "
                "not of the count in one year.",
            ),
            Table(
                "assets",
                "Assets in service",
                "The riskiest come first. Risk is next year's chance times the consequence."
                if result._measure
                else "The likeliest to fail come first.",
                _ASSETS,
            ),
            Table(
                "conditions",
                "Conditions",
                "Each factor is on the failure rate of the whole class at the same ages.",
            ),
            Table("risk_matrix", "Risk matrix", "Consequence is banded around its mean."),
            Table(
                "outlook",
                "With and without the work",
                "Spending is on replacements and failures, in today's money. The interruption cost "
                "is that of the assets' own consequences.",
            ),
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
    if not any(asset_class.fit for asset_class in result._asset_classes):
        return f"No life could be fitted: {result.status}."
    if not result.in_service or expected is None:
        return "Every asset has left service."
    unknown = sum(
        one.survivors.height for one in result._asset_classes if not (one.fit or one.exposure)
    )
    if unknown:
        fleet = f"{result.in_service - unknown:,} of {fleet}. The others have no expected life"
    return f"Expect {amount(expected)} failures next year among {fleet}."


def _how_much_is_assumed(result: LifetimesResult) -> list[str]:
    if result.assumed_share is None:
        return []
    if result.assumed_share > 0.995:
        return ["This rests wholly on the expected life, with no recorded failures to test it."]
    return [
        f"About {result.assumed_share:.0%} of this rests on the expected life, and the rest on "
        f"the register's {count(result.failures, 'failure')}."
    ]


def _overview(result: LifetimesResult) -> str:
    classes = len(result._asset_classes)
    shown = f", and the {_DESCRIBED} largest are described below" if classes > _DESCRIBED else ""
    text = f"Each of the {classes:,} asset classes is analysed separately{shown}."
    if overdue := result.classes.tail(classes)["overdue"].sum():
        verb = "is" if overdue == 1 else "are"
        return (
            f"{count(int(overdue), 'asset')} {verb} already past the best age for replacement. "
            f"{text}"
        )
    return text


def _finding(asset_class: AssetClass, named: bool, currency: str) -> str:
    name = f"{asset_class.name}: " if named else ""
    if not asset_class.fit:
        seen = (
            f"{name}{count(asset_class.failures, 'failure')} in {amount(asset_class.exposure)} "
            "asset-years"
        )
        high = asset_class.summary()["failure_rate_high"]
        return seen + (f", so the rate's upper 95% limit is {high:.3g} a year." if high else ".")
    life, margin = asset_class.fit.life, asset_class.fit.margin(np.eye(2))[0]
    trend = "shows no clear trend"
    if not 1 / margin <= life.shape <= margin or asset_class.fit is asset_class.prior:
        trend = "rises" if life.shape > 1 else "falls"
    median = life.age_when_failed(0.5)
    length = f"half fail by {amount(median)} years"
    if median > _LONGEST_LIFE_YEARS:
        length = "too few have worn out to tell how long they last"
    text = f"{name}{'the' if named else 'The'} failure rate {trend} with age, and {length}."
    if not asset_class.policy:
        return text
    is_alike = asset_class.survivors.n_unique(["weibull_scale", "failure_cost"]) < 2
    by_age = "Replacing" if is_alike else "By age alone, replacing"
    if np.isinf(asset_class.best_age):
        return f"{text} Running{'' if is_alike else ' the average asset'} to failure costs least."
    saving = asset_class.policy.cost_per_year(np.inf) - asset_class.policy.cost_per_year(
        asset_class.best_age
    )
    return (
        f"{text} {by_age} at {amount(asset_class.best_age)} years saves {amount(saving)} "
        f"{currency} a "
        "year per asset."
    )


def _figures(result: LifetimesResult) -> list[Figure]:
    figures = [
        Figure(
            "Failures", f"{result.failures:,}", f"of {count(result.classes['assets'][0], 'asset')}"
        )
    ]
    together = "; all classes" if len(result._asset_classes) > 1 else ""
    for label, value, low, high in (
        ("Weibull shape", result.shape, result.shape_low, result.shape_high),
        ("Weibull scale, years", result.scale, result.scale_low, result.scale_high),
    ):
        if value and low and high and value < _LONGEST_LIFE_YEARS:
            figures.append(
                Figure(
                    label, amount(value), f"95% limits {amount(low)} to {amount(high)}{together}"
                )
            )
    overdue = result.classes.tail(len(result._asset_classes))["overdue"]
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
    def view(asset_class: AssetClass) -> list[dict[str, Any]]:
        traces, oldest = [], asset_class.sample[0].max(initial=0)
        if asset_class.fit:
            ages = np.linspace(
                0, np.clip(asset_class.fit.life.age_when_failed(0.9), oldest, 1.5 * oldest), 120
            )
            traces = _band(
                ages.tolist(), *(one.tolist() for one in asset_class.fit.survival_band(ages))
            )
            traces.append(
                charts.line(
                    "Weibull", ages.tolist(), asset_class.fit.life.survival(ages).tolist(), BLUE
                )
            )
        if not asset_class.exposure:
            return traces
        found = kaplan_meier(*asset_class.sample)
        every = slice(None, None, -(1 + len(found.age) // _STEPS))
        x, y = [0, *found.age[every][::-1], oldest], [1, *found.survival[every][::-1]]
        steps = {"color": ORANGE, "shape": "hv"}
        return [
            *traces,
            charts.line("Kaplan–Meier", map(float, x), map(float, [*y, y[-1]]), ORANGE, line=steps),
        ]

    views = {
        asset_class.name: view(asset_class) for asset_class in result._asset_classes[:_IN_A_MENU]
    }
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
    for asset_class in result._asset_classes[:_IN_A_MENU]:
        rows = result.coming_failures.filter(
            pl.col("expected_failures_high") > 0, asset_class=asset_class.name
        )
        if years := rows["years_ahead"].to_list():
            band = _band(years, rows["expected_failures_low"], rows["expected_failures_high"])
            views[asset_class.name] = [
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
    for asset_class in result._asset_classes[:_IN_A_MENU]:
        if policy := asset_class.policy:
            last = policy.life.age_when_failed(0.95)
            ages = np.linspace(min(asset_class.best_age / 2.5, last / 8), last, 50).tolist()
            views[asset_class.name] = [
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
    chains = (
        result.classes.tail(len(result._asset_classes))
        .drop_nulls("rates_per_year")
        .head(_IN_A_MENU)
    )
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
        *[
            "Unless you gave its spread, an expected life has a standard deviation of "
            f"{USUAL_SPREAD:.0%} of itself. It covers wear alone: replacing an asset does nothing "
            "about lightning, traffic or overloads."
        ]
        * (result.assumed_share is not None),
        *[
            "An asset's condition multiplies its failure rate for the rest of its life. A factor "
            "that is assumed is 1, 1.5 or 3 for the states N, D1 and D2, scaled so that the class "
            "has as many failures as by age alone, unless none is graded as normal."
        ]
        * bool(result.conditions.height),
        *(
            f"For gridkeeper inspect{f', {name}' if len(result._asset_classes) > 1 else ''}: "
            f"rates_per_year = {rates}. This Markov chain's survival is within {error:.1%} of the "
            "fit's. Its states are steps of age, not inspection findings."
            for name, rates, error in chains["asset_class", "rates_per_year", "chain_error"].rows()
        ),
    ]

"""The part of the report that tells of risk, and of the years ahead with and without the work."""

import numpy as np
import polars as pl

from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREY, HEAT, ORANGE, axis
from gridkeeper.reports.page import Chart, amount, money
from gridkeeper.studies.lifetimes.outlook import BY_AGE, BY_RISK, NO_WORK
from gridkeeper.studies.lifetimes.study import LifetimesResult
from gridkeeper.wording import count

_COLOURS = {NO_WORK: GREY, BY_AGE: ORANGE, BY_RISK: BLUE}


def _totals(result: LifetimesResult) -> dict[str, pl.DataFrame]:
    """By policy, for all classes. Replacing by age is shown only where it differs."""
    summed = result.outlook.group_by("policy", "years_ahead", maintain_order=True).agg(
        pl.col(pl.Float64).sum()
    )
    differs = (
        result.conditions.height or result.assets["failure_cost"].n_unique() > result.classes.height
    )
    return {
        policy: rows.with_columns(cost=pl.col("spending") + pl.col("interruption_cost"))
        for (policy,), rows in summed.partition_by("policy", as_dict=True).items()
        if policy != BY_AGE or differs
    }


def findings(result: LifetimesResult) -> list[str]:
    totals = _totals(result)
    if not totals or totals[BY_RISK]["replacements"].sum() < 0.5:
        return []
    due = result.assets.filter(pl.col("replace_in_years") < 1)
    (work, none), currency = (
        (totals[one].drop("policy").sum() for one in (BY_RISK, NO_WORK)),
        result.currency,
    )
    years = totals[BY_RISK].height
    priced = result.assets.drop_nulls(["probability_next_year", "replacement_cost", "failure_cost"])
    among = f" of the {count(priced.height, 'asset')} with costs" * (
        priced.height < result.in_service
    )
    return [
        f"{count(due.height, 'asset')} should be replaced within a year"
        + f", for {money(float(due['replacement_cost'].sum()), currency)}" * bool(due.height)
        + ".",
        f"Over {years} years, about {work['replacements'].item():,.0f} planned replacements cut "
        f"the failures{among} from {amount(none['expected_failures'].item())} to "
        f"{amount(work['expected_failures'].item())}. Replacements and failures together then cost "
        f"{money(work['cost'].item(), currency)}, against {money(none['cost'].item(), currency)} "
        "with no planned work, before discounting."
        + " The work pays only after those years, through the younger fleet that it leaves."
        * (work["cost"].item() > none["cost"].item()),
    ]


def risk_charts(result: LifetimesResult) -> list[Chart]:
    totals, built = _totals(result), []
    if result.risk_matrix.height:
        built.append(_matrix(result))
    for column, title, unit, caption in (
        (
            "expected_failures",
            "Failures, with and without the work",
            "Failures",
            "Each asset is replaced when it falls due, whatever the budget.",
        ),
        (
            "spending",
            "Spending, with and without the work",
            result.currency,
            "On planned replacements and on failures. The first year holds the backlog.",
        ),
    ):
        lines = [
            charts.line(policy.capitalize(), rows["years_ahead"], rows[column], _COLOURS[policy])
            for policy, rows in totals.items()
        ]
        figure = charts.figure(lines, axis("Years ahead"), axis(unit, rangemode="tozero"))
        built += [Chart(title, caption, figure)] * bool(lines)
    return built


def _matrix(result: LifetimesResult) -> Chart:
    matrix, side = result.risk_matrix, int(np.sqrt(result.risk_matrix.height))
    unit = {"consequence": result.currency, "lost_mwh": "MWh"}.get(
        result._measure or "", "customer-minutes"
    )
    chances = [
        f"{100 * low:g}% or more" if high == 1 else f"{100 * low:g} to {100 * high:g}%"
        for low, high in matrix["probability_from", "probability_to"][::side].rows()
    ]
    sizes = [
        f"{amount(low)} or more" if high is None else f"{amount(low)} to {amount(high)}"
        for low, high in matrix["consequence_from", "consequence_to"][:side].rows()
    ]
    heat = np.add.outer(np.arange(side), np.arange(side))
    counts = matrix["assets"].to_numpy().reshape(side, side)
    trace = {
        "type": "heatmap",
        "x": sizes,
        "y": chances,
        "z": heat.tolist(),
        "text": [[f"{one:,}" if one else "" for one in row] for row in counts],
        "texttemplate": "%{text}",
        "textfont": {"size": 15},
        "colorscale": [[0, "#f4f7f0"], [0.5, HEAT[1]], [1, HEAT[4]]],
        "showscale": False,
        "hoverinfo": "skip",
        "xgap": 2,
        "ygap": 2,
    }
    figure = charts.figure(
        [trace],
        axis(f"Consequence of a failure, {unit}", type="category"),
        axis("Chance of failing next year", type="category"),
    )
    return Chart("Risk matrix", "The number of assets in service in each cell.", figure, wide=True)

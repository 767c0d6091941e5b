"""The report for the person who signs the programme."""

import polars as pl

from gridkeeper.model.assumptions import PUBLISHED, STAND_IN, YOURS
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREEN, GREY, ORANGE, PURPLE, axis
from gridkeeper.reports.page import Chart, Figure, Handout, Page, Table, amount, money
from gridkeeper.studies.common.economics.page import (
    deciding,
    most_sensitive,
    sensitivity_chart,
    sensitivity_table,
)
from gridkeeper.studies.common.sums import sum_in_order
from gridkeeper.studies.programme.columns import COLUMNS
from gridkeeper.studies.programme.overlap import IN_FULL
from gridkeeper.studies.programme.reasons import AN_ALTERNATIVE
from gridkeeper.studies.programme.settings import ProgrammeSettings
from gridkeeper.studies.programme.study import ProgrammeResult
from gridkeeper.wording import count, quote

_FIRM = 0.8
_STUDIES_DESCRIBED = 4
_NAME = pl.concat_list("asset", "action").list.unique(maintain_order=True).list.join(": ")
_SHOWN = 15
_DRAFT = "A draft, which rests on placeholders. Do not order work from it."
_BY_RANKING = (
    "For speed, these choices go by benefit ÷ cost within the whole budget, and leave out "
    "overlaps, prerequisites, crews and regions."
)
_FUNDED = (
    *("year", "region", "asset", "action", "study", "cost", "annual_benefit", "life_years"),
    *("benefit_cost_ratio", "chosen_in_scenarios", "reason"),
)
_TABLES = [
    Table(
        "funded",
        "What to fund",
        "Recurring work has a life of one year, and a row for each year. Each benefit is of that "
        "action alone.",
        _FUNDED,
    ),
    Table(
        "left_out",
        "The best work left out",
        "Each of these would pay, if done alone in the first year.",
    ),
    Table(
        "by_year",
        "By year",
        "Figures are in each year's money, undiscounted. The marginal benefit is what one more "
        "unit of that year's budget would add, if actions could be bought in part.",
    ),
    Table(
        "by_study",
        "By study",
        "Figures are present values. Actions on the same risk give less together than the sum of "
        "their separate benefits.",
    ),
    Table("by_region", "By region", "Figures are in each year's money, undiscounted."),
    Table(
        "strategies",
        "Other ways to spend it",
        "Each approach has the same budget, ceilings and crews, but no floors or targets. Its "
        "benefit allows for overlaps between actions.",
    ),
    Table(
        "budgets",
        "Other budgets",
        "Figures are present values. Overlaps between actions are counted as in the optimiser: see "
        "the assumptions.",
    ),
    Table(
        "choices",
        "Every action",
        "Each action is valued alone, and as if done in the first year.",
        (
            "region",
            "asset",
            "action",
            "study",
            "selected",
            "cost",
            "net_benefit",
            "break_even_cost",
            "chosen_in_scenarios",
            "reason",
        ),
    ),
    Table("set_aside", "Set aside", "These actions could not be considered."),
]


def page(result: ProgrammeResult) -> Page:
    built = [
        sensitivity_chart(result.sensitivity),
        _strategies(result),
        _budgets(result),
        _studies(result),
        _regions(result),
        _closest_calls(result),
    ]
    work = result.funded.sort("region", "year", maintain_order=True)
    listed = work.select("region", "year", "asset", "action", "cost", "crew_hours", "id")
    return Page(
        subject="Work programme",
        headline=_headline(result),
        opening=_as_a_draft(result) or _on_the_budget(result) or [_method(result)],
        findings=[
            *_without_costs(result),
            *most_sensitive(result.sensitivity),
            *_overlap(result),
            *(() if result.placeholders_decide else _alternatives(result)),
            *_on_the_assumptions(result),
        ],
        figures=_figures(result),
        charts=[chart for chart in built if chart],
        tables=[*_TABLES, sensitivity_table(result.sensitivity, _BY_RANKING)],
        columns=COLUMNS,
        assumptions=_assumptions(result),
        currency=result.currency,
        handout=Handout(
            "Work list",
            _DRAFT if result.placeholders_decide else "The funded work, by region and year.",
            listed,
        )
        if listed.height
        else None,
        links=result._reports,
    )


def _spending(result: ProgrammeResult) -> float:
    return float(sum(result.by_year["cost"]))


def _headline(result: ProgrammeResult) -> str:
    if result.placeholders_decide:
        minutes = result.by_year["customer_minutes_saved"][-1]
        saving = f", to save {amount(minutes)} customer-minutes a year" if minutes else ""
        return (
            f"Placeholders decide this programme, so it is only a draft. It selects "
            f"{result.actions_selected:,} of {count(result.actions_offered, 'action')}{saving}."
        )
    if not result.actions_selected:
        why = (
            "The target is met already"
            if result.objective == "cost"
            else "No action both pays for itself and fits the limits"
        )
        return f"Fund nothing. {why}."
    period = f" over {result.years} years" if result.years > 1 else ""
    spending = _spending(result)
    price = (
        f"for {money(spending, result.currency)}"
        if spending >= 0
        else f"which save {money(-spending, result.currency)}"
    )
    fund = f"Fund {count(result.actions_selected, 'action')} {price}{period}"
    if result.objective == "cost":
        return f"{fund}, to bring SAIDI to {result.saidi_after_min:.4g} minutes."
    return (
        f"{fund}, for a net benefit of "
        f"{money(result.net_benefit, result.currency)}{' in present value' * bool(period)}."
    )


def _as_a_draft(result: ProgrammeResult) -> list[str]:
    if not result.placeholders_decide:
        return []
    named = f" ({names})" if (names := deciding(result.sensitivity)) else ""
    return [
        f"Before you spend, replace the placeholders{named}. The table of what the money rests on "
        "gives the study and the setting of each."
    ]


def _without_costs(result: ProgrammeResult) -> list[str]:
    if not result.placeholders_decide:
        return []
    best = result.choices.sort(
        "benefit_cost_ratio", descending=True, nulls_last=True, maintain_order=True
    )
    firsts = best.filter(pl.col("break_even_cost") > 0).unique(
        "study", keep="first", maintain_order=True
    )
    return [
        f"Of the actions from {study}, {quote(name)} ranks first. It breaks even at a cost of "
        f"{money(cost, result.currency)}{' a year' * is_yearly}."
        for study, name, cost, is_yearly in firsts.head(_STUDIES_DESCRIBED)
        .select("study", _NAME, "break_even_cost", "recurring")
        .rows()
    ]


def _on_the_assumptions(result: ProgrammeResult) -> list[str]:
    bases = result.assumptions["basis"]
    yours, published, standing_in = ((bases == one).sum() for one in (YOURS, PUBLISHED, STAND_IN))
    sentences = [
        f"The money rests on {count(len(bases), 'assumption')}. Yours: {yours}. Published: "
        f"{published}. Placeholders: {standing_in}."
    ]
    rate = result.assumptions.row(0, named=True)
    if rate["basis"] == STAND_IN:
        text = f"The discount rate of {rate['value']:.0%} is a placeholder."
        sentences.append(Problem(PLACEHOLDER, text, "Give your own with {discount_rate}."))
    return sentences


def _method(result: ProgrammeResult) -> str:
    return (
        "A mixed-integer programme made the choice, from "
        f"{count(result.actions_offered, 'action')}."
    )


def _on_the_budget(result: ProgrammeResult) -> list[str]:
    sentences, first = [], result.by_year.row(0, named=True)
    year = " in the first year" if result.years > 1 else ""
    if result.objective == "net_benefit" and first["budget"] is None and result.actions_selected:
        sentences.append(
            "That is the balanced budget: any further work would not pay, or would break a limit."
        )
    caveat = ""
    if first["budget"] is not None:
        budget = float(sum(result.by_year["budget"]))
        if (left := budget - _spending(result)) > 0.005 * budget:
            sentences.append(
                f"That leaves {amount(left)} of a budget of {money(budget, result.currency)} "
                "unspent."
            )
            caveat = ", if actions could be bought in part"
    if first["one_more_unit_buys"] is not None:
        step, gain = 1000, first["one_more_unit_buys"]
        sentences.append(
            f"Each extra {step:,} {result.currency} of budget{year} would add about "
            f"{step * round(gain, 2):,.0f} {result.currency} of benefit{caveat}."
        )
    elif first["budget"] is not None and result.objective != "cost":
        sentences.append(f"More money{year} would buy nothing that pays.")
    return sentences


def _overlap(result: ProgrammeResult) -> list[str]:
    difference = result.benefit - result.plain_sum_benefit
    if abs(difference) <= 1e-4 * abs(result.plain_sum_benefit):
        return []
    return [
        "Because they act on the same risks, the actions together give "
        f"{money(abs(difference), result.currency)} {'more' if difference > 0 else 'less'} than "
        "the sum of their separate benefits."
    ]


def _alternatives(result: ProgrammeResult) -> list[str]:
    gains = dict(result.strategies["approach", "gain_of_programme"].rows())
    ways = {
        "worst first": "doing the worst first",
        "even split by region": "an even split by region",
        "best ratio first": "ranking by benefit ÷ cost",
    }
    beaten = [
        f"{way} by {money(gains[key], result.currency)}"
        for key, way in ways.items()
        if gains.get(key, 0) > 0
    ]
    sentences = [f"On the same budget, this programme beats {gain}." for gain in beaten]
    others = result.left_out.filter(pl.col("reason") != AN_ALTERNATIVE).head(1)
    for name, reason in others.select(_NAME, "reason").rows():
        sentences.append(
            f"Apart from alternatives to funded actions, the best work left out is {quote(name)}: "
            f"{reason[0].lower()}{reason[1:]}."
        )
    if result.scenarios and result.actions_selected:
        firm = result.choices.filter("selected", pl.col("chosen_in_scenarios") >= _FIRM).height
        sentences.append(
            f"With prices and failure rates varied, {firm:,} of the {result.actions_selected:,} "
            f"funded actions are still chosen in at least {_FIRM:.0%} of the scenarios."
        )
    return sentences


def _figures(result: ProgrammeResult) -> list[Figure]:
    gap, draft = result.optimality_gap, ", on placeholders" * result.placeholders_decide
    figures = [
        Figure(f"Cost{draft}", amount(result.cost), f"{result.currency}, present value"),
        Figure(
            f"Benefit{draft}", amount(result.benefit), f"{result.currency}, over the actions' lives"
        ),
        Figure("Actions", f"{result.actions_selected:,}", f"of {result.actions_offered:,}"),
        Figure(
            "Optimality gap",
            f"{100 * round(gap, 6):.2g}%",
            "proven for the optimiser's model of overlaps"
            if result._has_overlaps
            else "proven by the optimiser",
        ),
    ]
    if result.saidi_before_min is not None:
        before = f"from {result.saidi_before_min:.4g} with no work"
        figures.append(Figure("SAIDI", f"{result.saidi_after_min:.4g} min", before))
    return figures


def _strategies(result: ProgrammeResult) -> Chart:
    rows = result.strategies
    names = [name.capitalize() for name in rows["approach"]]
    figure = charts.ranking(
        names, [("", rows["net_benefit"], GREY)], f"Net benefit, {result.currency}"
    )
    figure["data"][0]["marker"]["color"] = [GREEN, *[GREY] * len(names)]
    return Chart("Against other ways to spend it", "Each approach has the same budget.", figure)


def _budgets(result: ProgrammeResult) -> Chart | None:
    rows = result.budgets
    if rows.height < 3:
        return None
    period = " over all years" if result.years > 1 else ""
    figure = charts.figure(
        [charts.line("", rows["budget"], rows["net_benefit"], BLUE, mode="lines+markers")],
        axis(f"Budget{period}, {result.currency}", rangemode="tozero"),
        axis(f"Net benefit, {result.currency}", rangemode="tozero"),
    )
    own = (
        {"This programme": rows.filter(budget_share=1)["budget"][0]}
        if 1.0 in rows["budget_share"]
        else {}
    )
    return Chart(
        "What more money would buy",
        "These are upper bounds, since they may buy fractions of actions."
        if rows["buys_fractions"].any()
        else "The best programme for each budget.",
        charts.marked(figure, own, "middle"),
    )


def _studies(result: ProgrammeResult) -> Chart | None:
    rows = result.by_study.sort("cost", descending=True, maintain_order=True).head(_SHOWN)
    series = [("Cost", rows["cost"], ORANGE), ("Benefit", rows["joint_benefit"], GREEN)]
    figure = charts.ranking(rows["study"], series, f"Present value, {result.currency}")
    figure["layout"]["barmode"] = "group"
    return (
        Chart("By study", "What each study's work costs and gives.", figure)
        if rows.height > 1
        else None
    )


def _regions(result: ProgrammeResult) -> Chart | None:
    cost = sum_in_order(pl.col("cost"))
    names = (
        result.by_region.group_by("region")
        .agg(cost)
        .sort("cost", "region", descending=[True, False])
    )
    shown, colours = names.select("region").head(_SHOWN + 5), (BLUE, GREEN, ORANGE, PURPLE, GREY)
    series = [
        (
            f"Year {year}",
            shown.join(rows, on="region", maintain_order="left")["cost"],
            colours[(year - 1) % len(colours)],
        )
        for (year,), rows in result.by_region.group_by("year", maintain_order=True)
    ]
    figure = charts.ranking(shown["region"], series, f"Spending, {result.currency}")
    return (
        Chart("By region", "Where the money goes.", figure, wide=result.by_study.height == 1)
        if names.height > 1
        else None
    )


def _closest_calls(result: ProgrammeResult) -> Chart | None:
    share = pl.col("chosen_in_scenarios")
    doubt = pl.when("selected").then(1 - share).otherwise(share) * pl.col("cost").abs()
    rows = (
        result.choices.filter(doubt > (1 - _FIRM) * pl.col("cost").abs())
        .sort(doubt, descending=True, maintain_order=True)
        .head(_SHOWN)
    )
    if rows.is_empty():
        return None
    rows = rows.sort(share, descending=True, maintain_order=True)
    series = [
        (name, rows.select(pl.when(selected=state).then(100 * share)).to_series(), colour)
        for name, state, colour in (("Funded", True, GREEN), ("Left out", False, GREY))
    ]
    figure = charts.ranking(
        rows.select(_NAME).to_series(), series, "Chosen in scenarios, %", longest=48
    )
    caption = (
        "The costliest actions whose choice could go either way, in "
        f"{count(result.scenarios, 'Monte Carlo scenario')}."
    )
    return Chart("The closest calls", caption, figure, wide=True, height=420)


def _assumptions(result: ProgrammeResult) -> list[str]:
    settings = result._settings
    assert isinstance(settings, ProgrammeSettings)
    stated = [
        f"1 {name} = {rate:,.10g} {result.currency}"
        for name, rate in (settings.rates | settings.prices).items()
    ]
    error = 0.5 / max(result.scenarios, 1) ** 0.5
    return [
        f"Money is discounted at {settings.discount_rate:.3g} a year. Work is paid for at the "
        "start of its year, and gives its benefit from then to the end of its life. Money that one "
        "year leaves unspent is not carried over.",
        *([f"Rates and prices: {'; '.join(stated)}."] if stated else []),
        f"The work is chosen by mixed-integer linear programming. Where over {IN_FULL} actions "
        "share a risk, the optimiser counts only the overlaps between pairs of them, and its "
        "optimality gap is proven on that basis. The chosen work is then valued together, by its "
        "study's own model. Across studies, shares of one risk multiply.",
        "Replacements and inspections are valued again at this discount rate. A replacement is "
        "valued against waiting, until its best age or until the programme has ended.",
        f"In the scenarios, the value of all benefits varies by {settings.price_uncertainty:.0%}, "
        f"each study's costs by {settings.cost_uncertainty:.0%}, and each asset's risk by its own "
        f"uncertainty, or at least {settings.rate_uncertainty:.0%}. A share of the scenarios has a "
        f"standard error of up to {100 * error:.0f} percentage points.",
        *(
            ["The scenarios may buy a fraction of an action, which counts as that fraction."]
            if result._in_fractions
            else []
        ),
    ]

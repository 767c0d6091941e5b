"""The report on the load that is lost over a year."""

from collections.abc import Iterable
from typing import Any

import polars as pl

from gridkeeper.problems import Problem
from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREY, ORANGE, axis
from gridkeeper.reports.page import ACTIONS, Chart, Figure, Page, Table, money
from gridkeeper.studies.adequacy.columns import COLUMNS
from gridkeeper.studies.adequacy.settings import AdequacySettings
from gridkeeper.studies.adequacy.study import AdequacyResult
from gridkeeper.studies.common.supply.page import few_digits, sampled_figure
from gridkeeper.wording import count

_SHOWN = 15
_NEGLIGIBLE_H = 1e-6


def page(result: AdequacyResult) -> Page:
    at_risk = result.lole_h > _NEGLIGIBLE_H
    builders = [_months, _hours, _buses, _firm_capacity, _weather_years, _limits] if at_risk else []
    findings = [*(_of_lost_load(result) if at_risk else ()), *_of_money(result), _account(result)]
    return Page(
        subject="Adequacy of supply",
        headline=_headline(result),
        opening=[_against_target(result)],
        findings=findings,
        figures=_figures(result),
        charts=[chart for build in (*builders, _values) if (chart := build(result))],
        tables=[*_tables(result), ACTIONS],
        columns=COLUMNS,
        assumptions=_assumptions(result),
        currency=result.currency,
    )


def _headline(result: AdequacyResult) -> str:
    if result.lole_h <= _NEGLIGIBLE_H:
        return "Next to no load is lost: shortfalls last under a millionth of an hour a year."
    return (
        f"Expect some load to be lost for {few_digits(result.lole_h)} hours a year, and "
        f"{few_digits(result.eens_mwh)} MWh to go unserved."
    )


def _against_target(result: AdequacyResult) -> str:
    target = f"the target of {result.target_lole_h:g} hours a year"
    if not result.firm_capacity_mw:
        return f"That meets {target}."
    mw = few_digits(result.firm_capacity_mw)
    if not result.network_eens_mwh:
        return f"To meet {target}, add about {mw} MW of firm capacity."
    return (
        f"To meet {target}, add at least {mw} MW of firm capacity, where it can reach the "
        "shortfalls."
    )


def _of_lost_load(result: AdequacyResult) -> list[str]:
    sentences, eens = [], result.eens_mwh
    if result.network_eens_mwh is not None:
        share = min(result.network_eens_mwh / eens, 1)
        if share < 0.005:
            sentences.append(
                "A lack of generation causes all or nearly all of it, and not the network."
            )
        else:
            rest = ", and a lack of generation the rest" * (share < 0.995)
            sentences.append(
                f"The network causes {share:.0%} of the energy not "
                f"served{rest}.{_which_limit(result)}"
            )
    if month := _standing_out(result.by_month):
        sentences.append(
            f"The worst month is {month['month']}, with {month['eens_mwh'] / eens:.0%} of the "
            "energy not served."
        )
    if hour := _standing_out(result.by_hour):
        sentences.append(f"The riskiest time of day is around {hour['hour']:02}:00.")
    if result.lolf_per_year and result.duration_h:
        often = result.lolf_per_year
        when = (
            f"{often:,.1f} times a year" if often >= 1 else f"once in {few_digits(1 / often)} years"
        )
        sentences.append(
            f"A shortfall comes about {when}, and lasts {result.duration_h:,.1f} hours on average."
        )
    spread = dict(result.spread["years", "unserved_mwh"].rows())
    if spread.get("1 year in 20"):
        sentences.append(
            "From generation alone, the median year loses "
            f"{few_digits(spread['The median year'])} MWh, and one year in 20 loses "
            f"{few_digits(spread['1 year in 20'])} MWh or more."
        )
    return sentences


def _standing_out(table: pl.DataFrame) -> dict[str, Any] | None:
    """The row with the most EENS, if that is clearly more than the usual."""
    clear = pl.col("eens_mwh") - 3 * pl.col("eens_error_mwh") > 1.2 * pl.col("eens_mwh").mean()
    return next(
        iter(table.filter(clear).sort("eens_mwh", maintain_order=True).rows(named=True)[::-1]), None
    )


def _which_limit(result: AdequacyResult) -> str:
    limits, whole = result.limits, result.network_eens_mwh or 0
    largest = limits["eens_mwh"][0] if limits.height else 0
    if whole - float(limits["eens_mwh"].sum()) > largest:
        return " The network's largest part is load that is cut off from enough supply."
    return f" The rating of {limits['branch'][0]} holds back the most."


def _of_money(result: AdequacyResult) -> list[str]:
    if (
        result.components.is_empty()
        or (first := result.components.row(0, named=True))["total_value"] < 1
    ):
        return []
    lost_load, fuel = (
        money(first[name], result.currency) for name in ("lost_load_value", "fuel_value")
    )
    parts = f": {lost_load} in lost load and {fuel} in dearer fuel" * (first["fuel_value"] > 0)
    return [
        f"The costliest forced outages are those of {first['component']}, the "
        f"{first['description']}, at {money(first['total_value'], result.currency)} a year{parts}."
    ]


def _account(result: AdequacyResult) -> str:
    years = count(result.weather_years, "weather year")
    if not result.samples:
        return f"Every state was solved, in every hour of {years}."
    if not result.eens_error_mwh and result.network_eens_mwh is None:
        return f"LOLE and EENS come from a convolution of the units, over every hour of {years}."
    return (
        f"A convolution of the units over every hour of {years} was corrected by "
        f"{result.samples:,} samples."
    )


def _figures(result: AdequacyResult) -> list[Figure]:
    candidates = [
        ("LOLE, hours a year", result.lole_h, result.lole_error_h),
        ("EENS, MWh a year", result.eens_mwh, result.eens_error_mwh),
        ("Shortfalls a year", result.lolf_per_year, result.lolf_error_per_year),
        (
            f"Lost load, {result.currency} a year",
            result.lost_load_cost,
            result.lost_load_cost_error,
        ),
        (
            f"Generation, {result.currency} a year",
            result.production_cost,
            result.production_cost_error,
        ),
    ]
    return [
        sampled_figure(label, value, error)
        for label, value, error in candidates
        if value is not None
    ]


def _with_whiskers(trace: dict[str, Any], errors: pl.Series, along: str = "y") -> dict[str, Any]:
    whiskers = {"array": (2 * errors).to_list(), "thickness": 1, "width": 2, "color": "#1b2733"}
    return trace | {f"error_{along}": whiskers} if errors.sum() else trace


def _eens_by(table: pl.DataFrame, column: str, title: str = "") -> dict[str, Any]:
    bars = charts.bars("EENS", charts.labels(table[column]), table["eens_mwh"], BLUE)
    return charts.figure(
        [_with_whiskers(bars, table["eens_error_mwh"])],
        axis(title, type="category"),
        axis("MWh a year"),
    )


def _months(result: AdequacyResult) -> Chart:
    caption = "The expected energy not served. Any whiskers are two standard errors."
    return Chart("By month", caption, _eens_by(result.by_month, "month"))


def _hours(result: AdequacyResult) -> Chart:
    figure = _eens_by(result.by_hour, "hour", "Hour beginning")
    return Chart("By hour of the day", "The expected energy not served.", figure)


def _weather_years(result: AdequacyResult) -> Chart | None:
    if result.weather_years < 2:
        return None
    caption = "The expected energy not served, if that year's weather came again."
    return Chart("By weather year", caption, _eens_by(result.by_year, "weather_year"))


def _ranking(names: Iterable[object], top: pl.DataFrame) -> dict[str, Any]:
    figure = charts.ranking(names, [("EENS", top["eens_mwh"], BLUE)], "MWh a year")
    figure["data"] = [_with_whiskers(figure["data"][0], top["eens_error_mwh"], "x")]
    return figure


def _buses(result: AdequacyResult) -> Chart | None:
    if result.network_eens_mwh is None:
        return None
    top = result.by_bus.head(_SHOWN)
    names = [f"Bus {bus} {name or ''}".strip() for bus, name in top["bus", "name"].rows()]
    caption = "A shortfall is shared among the buses by their load, as far as the network allows."
    return Chart("Where load is lost", caption, _ranking(names, top))


def _limits(result: AdequacyResult) -> Chart | None:
    top = result.limits.head(_SHOWN)
    if top.height < 2:
        return None
    caption = "The energy that is not served because a branch is at its rating."
    return Chart("Which limits bind", caption, _ranking(top["branch"], top))


def _firm_capacity(result: AdequacyResult) -> Chart | None:
    curve = result.firm_capacity.filter(pl.col("lole_h") > 0)
    if curve.height < 2:
        return None
    line = charts.line("LOLE", curve["firm_capacity_mw"], curve["lole_h"], BLUE)
    figure = charts.figure(
        [line], axis("Firm capacity added, MW"), axis("LOLE, hours a year", rangemode="tozero")
    )
    if result.firm_capacity_mw:
        charts.marked(figure, {"Meets the target": result.firm_capacity_mw})
    caption = (
        "Firm capacity is always available."
        + " Here it is also taken to reach every shortfall." * bool(result.network_eens_mwh)
    )
    return Chart("What firm capacity would buy", caption, figure)


def _values(result: AdequacyResult) -> Chart | None:
    top = result.components.filter(pl.col("total_value") > 0).head(_SHOWN)
    if top.is_empty():
        return None
    names = [
        (own or name) + (f": {mw:,.0f} MW" if mw else "")
        for name, own, mw in top["component", "own_name", "pmax_mw"].rows()
    ]
    series = [
        ("Lost load", top["lost_load_value"], ORANGE),
        ("Dearer fuel", top["fuel_value"], GREY),
    ]
    figure = charts.ranking(names, series, f"{result.currency} a year")
    figure["layout"]["barmode"] = "relative"
    caption = "What would be saved if the component never failed. An overhaul saves a share of it."
    return Chart("What forced outages cost", caption, figure)


def _tables(result: AdequacyResult) -> list[Table]:
    named = ["own_name"] * bool(result.components["own_name"].count())
    values = ("eens_mwh", "lost_load_value", "fuel_value", "total_value", "total_value_error")
    return [
        Table(
            "components",
            "Value of availability",
            "What would be saved in a year if each never failed. A shortfall that needs two "
            "outages counts for both, so these do not add up to the total.",
            ("rank", "component", *named, "description", "forced_outage_rate", *values),
        ),
        Table("by_bus", "By bus", "A bus's LOLE counts the hours in which it sheds any load."),
        Table(
            "limits",
            "Limits that bind",
            "The branches that are at their rating while the network adds to a shortfall. Load "
            "that is cut off altogether is not here.",
        ),
        Table("by_month", "By month", "The months add up to the year."),
        Table("by_hour", "By hour of the day", "The hours add up to the year."),
        Table("by_week", "By week", "Week 1 begins with the first hour of the load."),
        Table("by_year", "By weather year", "Each row is a whole year with that weather."),
        Table(
            "spread",
            "From year to year",
            "Whole years, simulated hour by hour with no network. They differ in their failures "
            "and in their weather.",
        ),
        Table(
            "firm_capacity",
            "Firm capacity",
            "The LOLE with more capacity that is always available.",
        ),
    ]


def _assumptions(result: AdequacyResult) -> list[str]:
    settings = result._settings
    assert isinstance(settings, AdequacySettings)
    notes: list[str] = [
        "LOLE, the loss-of-load expectation, is the expected hours a year in which some load is "
        "not served. EENS is the expected energy not served.",
        "Every available unit may run from zero to its capacity at once. No reserve is held back, "
        "and start-up times, ramps and emergency measures are not modelled.",
        "The cost of generation is that of the cheapest dispatch in each hour. It leaves out "
        "no-load and start-up costs, and any trading by storage.",
    ]
    if settings.network == "none":
        notes.append("There is no network, so power reaches every load.")
    else:
        notes.append(
            "Power flows follow the DC model, with no losses or voltages, and keep within rating "
            f"{settings.rating}. The operator redispatches after each outage."
        )
        if not result._branches_fail:
            notes.append(Problem("missing_input", "No branch ever fails.", "Give {branches:FILE}."))
    if result._has_storage:
        notes.append("Stores discharge only to avoid shedding load, and charge whenever they can.")
    if not result._has_planned_outages:
        text = "There are no planned outages, which in a real year add to the risk."
        notes.append(Problem("missing_input", text, "Give {planned_outages:FILE}."))
    if result.lolf_per_year is None:
        notes.append(
            "The frequency and length of shortfalls need a repair time for all that can fail."
        )
    return notes

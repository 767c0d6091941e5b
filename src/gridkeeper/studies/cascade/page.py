"""The report on cascades and FACTS devices."""

from typing import Any

import numpy as np
import polars as pl

from gridkeeper.methods.network.drawing import positions
from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREEN, GREY, ORANGE, axis
from gridkeeper.reports.network import link_paths
from gridkeeper.reports.page import ACTIONS, Chart, Figure, Page, Table, amount
from gridkeeper.studies.cascade.columns import COLUMNS
from gridkeeper.studies.cascade.contingencies import listed_order
from gridkeeper.studies.cascade.study import CascadeResult
from gridkeeper.studies.cascade.tables import ARROW
from gridkeeper.wording import count, listing

_SHOWN = 12
_SPELLED_OUT = 4
_TABLES = [
    Table(
        "behaviours",
        "When communication fails",
        "Expected figures cover every state of the devices and their links. The figures with links "
        "down assume that every communication link has failed.",
    ),
    Table(
        "placement",
        "Places for more devices",
        "Each trial adds one device to those chosen before it, and is simulated on the 200 "
        "contingencies that add most harm.",
    ),
    Table(
        "ac_checks",
        "The check with AC flows",
        "These checks have no FACTS devices. Where the flow diverged, the load lost is not known.",
    ),
    Table(
        "cascades",
        "Cascades",
        "The contingencies that you named come first, and then the worst. Figures with devices "
        "assume that all of them work and communicate.",
    ),
    Table(
        "stages",
        "Stages",
        "Each trip, with its flow, its time since the contingency, and the load lost once it has "
        "tripped.",
    ),
    Table(
        "lines",
        "Initiating and tripped lines",
        "Shares are of the expected load lost. A cascade counts in full for each line that it "
        "trips.",
        sheet="Starters and carriers",
    ),
    Table(
        "link_reliability",
        "Dependent reliability",
        "Nominal reliability ignores overloads. The other figures count the trips caused by the "
        "contingencies studied here, or by your chains.",
    ),
    Table(
        "protection",
        "What prevents each first trip",
        "Each row is for the first line that a contingency trips. Its reliability is against that "
        "contingency alone, as in equations (27) and (28) of Faza et al.",
        sheet="What each rescue needs",
    ),
    Table(
        "device_actions",
        "What the devices do",
        "Each device's response just after each contingency that is drawn above.",
    ),
    Table(
        "stages_with_devices",
        "Stages with devices",
        "The trips that remain when all devices work and communicate.",
    ),
    Table(
        "ac_stages",
        "Stages with AC flows",
        "The flow is at the end of the line where it is higher.",
    ),
    Table(
        "sizes",
        "Sizes of blackout",
        "How many contingencies lose this much load or more, and the probability of such a loss.",
    ),
    Table(
        "devices",
        "Devices and links",
        "The ranges and reliabilities that were used, including any defaults.",
    ),
    Table(
        "base_flows",
        "Before any outage",
        "Each branch's flow and rating, and where the rating came from.",
    ),
]
_BEHAVIOURS = {
    "bypass": "go into bypass",
    "capacity": "hold at line capacity",
    "last": "hold the last set point",
    "band": "stay within the band",
}


def page(result: CascadeResult) -> Page:
    worst, others = _worst_cascade(result), [*_findings(result), *_on_devices(result)]
    built = [_sizes(result), _behaviours(result), _initiating_lines(result), _tripped_lines(result)]
    return Page(
        subject="Cascades",
        headline=_headline(result),
        opening=[*worst, _scope(result)] if result.initiating_events else [],
        findings=others,
        figures=_figures(result),
        charts=[chart for chart in built if chart],
        tables=[*_TABLES, ACTIONS],
        columns=COLUMNS,
        assumptions=_assumptions(result),
        currency=result.currency,
        panel=_panel(result) if result._replays else {},
    )


def _contingencies(number: int) -> str:
    return "1 contingency" if number == 1 else f"{number:,} contingencies"


def _mw(value: float) -> str:
    return f"{amount(value)} MW"


def _headline(result: CascadeResult) -> str:
    worst, total = _mw(result.worst_load_lost_mw), result.initiating_events
    base = (
        f"The base case is already overloaded on {count(result.base_overloads, 'branch')}. "
        if result.base_overloads
        else ""
    )
    if not total:
        return "The case has no branch to lose."
    if total == 1:
        name, trips = result.cascades["initiating", "lines_tripped"].row(0)
        name = name if name.count("+") < 3 else f"these {name.count('+') + 1} branches"
        more = count(trips, "more line") if trips else "no other line"
        return f"{base}Losing {name} trips {more}, and loses {worst} of load."
    loses = f"the worst loses {worst} of load" if result.worst_load_lost_mw else "none loses load"
    if not result.cascading_events:
        return f"{base}None of {total:,} contingencies cascades, and {loses}."
    verb = "cascades" if result.cascading_events == 1 else "cascade"
    return f"{base}{result.cascading_events:,} of {total:,} contingencies {verb}, and {loses}."


def _scope(result: CascadeResult) -> str:
    order, named = listed_order(result._inputs), bool(result._inputs.named_contingencies)
    if not order:
        return "Only the outages that you named were simulated, by DC power flow."
    orders = {1: "N-1", 2: "N-1 and N-2", 3: "N-1, N-2 and N-3"}[order]
    besides = ", as were those that you named" if named else ""
    return f"Every {orders} branch contingency was simulated by DC power flow{besides}."


def _worst_cascade(result: CascadeResult) -> list[str]:
    worst = result.cascades.filter(pl.col("lines_tripped") > 0).sort(
        "load_lost_mw", "lines_tripped", descending=True, maintain_order=True
    )
    if worst.is_empty():
        return []
    name, sequence, trips = worst["initiating", "sequence", "lines_tripped"].row(0)
    first_trips = ARROW.join(sequence.split(ARROW)[:_SPELLED_OUT])
    rest = f", and then {count(trips - _SPELLED_OUT, 'more line')}" if trips > _SPELLED_OUT else ""
    which = "worst cascade" if worst.height > 1 else "cascade"
    return [f"In the {which}, the loss of {name} trips {first_trips}{rest}."]


def _findings(result: CascadeResult) -> list[str]:
    sentences = []
    first_to_trip = result.lines.sort("times_first", descending=True, maintain_order=True).head(1)
    for line, times in first_to_trip.filter(pl.col("times_first") > 1)[
        "line", "times_first"
    ].rows():
        sentences.append(f"{line} is the first to trip in {times:,} cascades.")
    if result.ac_checks.height:
        other = result.ac_checks.filter(outcome="other trips").height
        sentences.append(
            f"Of {_contingencies(result.ac_checks.height)} checked by AC power flow, {other} "
            f"tripped different lines and {result.ac_diverged} diverged."
        )
    listed = result.link_reliability.drop_nulls("reliability_from_chains")
    weakest = listed.sort("reliability_from_chains").head(1)
    for line, least in weakest["line", "reliability_from_chains"].rows():
        sentences.append(f"By your chains, the least reliable line is {line}, at {least:.6g}.")
    return sentences


def _on_devices(result: CascadeResult) -> list[str]:
    if result.best_behaviour is None or result.cascading_events_with_devices is None:
        return []
    placed, rows = result.placement.filter("selected"), result.behaviours
    does = (
        "save most load" if placed["saved_mw"].sum() > 0 else "save no load, but prevent most trips"
    )
    sentences = [f"New FACTS devices {does} on {listing(placed['line'])}."] if placed.height else []
    still = " still" if 0 < result.cascading_events_with_devices <= result.cascading_events else ""
    sentences.append(
        f"With {count(len(result._scheme.devices), 'FACTS device')} working, "
        f"{_contingencies(result.cascading_events_with_devices)} would{still} cascade."
    )
    best, bypass = (
        rows.row(by_predicate=pl.col("behaviour") == one, named=True)
        for one in (result.best_behaviour, "bypass")
    )
    if best["lost_to_communication"] is not None:
        behaviour = _BEHAVIOURS[result.best_behaviour]
        cost = max(best["lost_to_communication"], 0)
        other = (
            f", against {bypass['lost_to_communication']:.1%} with bypass" if best != bypass else ""
        )
        sentences.append(
            f"A device that loses communication should {behaviour}. Communication failures then "
            f"cost {cost:.1%} of the devices' benefit{other}."
        )
    return sentences


def _figures(result: CascadeResult) -> list[Figure]:
    share = result.worst_load_lost_mw / result.load_mw if result.load_mw else 0
    low, high = amount(result.expected_load_lost_low_mw), _mw(result.expected_load_lost_high_mw)
    bounds = (
        f"bounds: {low} to {high}"
        if listed_order(result._inputs)
        else f"from these contingencies; with all others, {low} to {high}"
    )
    figures = [
        Figure(
            "Contingencies that cascade",
            f"{result.cascading_events:,}",
            f"of {result.initiating_events:,}",
        ),
        Figure(
            "Worst load lost",
            _mw(result.worst_load_lost_mw),
            f"{share:.0%} of {_mw(result.load_mw)}",
        ),
        Figure("Expected load lost", _mw(result.expected_load_lost_mw), bounds),
    ]
    if result.expected_load_lost_with_devices_mw is not None:
        expected = _mw(result.expected_load_lost_with_devices_mw)
        figures.append(Figure("With the devices", expected, "expected, if none of them fails"))
    return figures


def _sizes(result: CascadeResult) -> Chart | None:
    sizes = result.sizes
    if sizes.height < 3:
        return None
    decades = np.ptp(np.log10(sizes["this_or_worse"].to_numpy() + 1e-300))
    series = (
        ("No devices", "this_or_worse", BLUE),
        ("With devices", "this_or_worse_with_devices", GREEN),
    )
    traces = [
        charts.line(
            name,
            sizes["load_lost_mw"],
            sizes[column],
            colour,
            line={"color": colour, "shape": "vh"},
        )
        for name, column, colour in series
        if sizes[column].count()
    ]
    figure = charts.figure(
        traces,
        axis("Load lost, MW", rangemode="tozero"),
        axis(
            "Probability of this or more",
            type="log",
            tickformat=".0e",
            dtick="D2" if decades < 3 else 1,
        ),
    )
    return Chart(
        "Sizes of blackout",
        "The probability of losing each amount of load or more, estimated from the simulated "
        "contingencies.",
        figure,
    )


def _behaviours(result: CascadeResult) -> Chart | None:
    rows = result.behaviours
    if rows.is_empty():
        return None
    loses = (rows["expected_load_lost_mw"] > 0).any()
    values = rows["expected_load_lost_mw" if loses else "expected_trips"]
    names = [_BEHAVIOURS.get(one, one).capitalize() for one in rows["behaviour"]]
    figure = charts.ranking(
        names, [("", values, BLUE)], "Expected load lost, MW" if loses else "Expected trips"
    )
    figure["data"][0]["marker"]["color"] = [GREY, GREEN, *[BLUE] * len(_BEHAVIOURS)]
    caption = (
        "Devices and links fail at their own rates, and each blue bar is one way for a device to "
        "behave when it loses communication."
    )
    return Chart("What to do when communication fails", caption, figure)


def _ranked(result: CascadeResult, share: str, number: str, colour: str) -> dict[str, Any] | None:
    """Rank lines by expected load lost, or by their number of cascades if no load is lost."""
    by_load = (result.lines[share] > 0).any()
    value = 100 * pl.col(share) if by_load else pl.col(number)
    top = result.lines.select("line", value=value).filter(pl.col("value") > 0)
    top = top.sort("value", descending=True, maintain_order=True).head(_SHOWN)
    unit = "Share of the expected load lost, %" if by_load else "Cascades"
    several = top.height and result.initiating_events > 1
    return charts.ranking(top["line"], [("", top["value"], colour)], unit) if several else None


def _initiating_lines(result: CascadeResult) -> Chart | None:
    figure = _ranked(result, "started_share", "cascades_started", ORANGE)
    return (
        Chart("Initiating lines", "The lines whose own failure leads to the most harm.", figure)
        if figure
        else None
    )


def _tripped_lines(result: CascadeResult) -> Chart | None:
    figure = _ranked(result, "carried_share", "times_tripped", BLUE)
    return (
        Chart("Tripped lines", "The lines that trip on overload as a cascade spreads.", figure)
        if figure
        else None
    )


def _panel(result: CascadeResult) -> dict[str, Any]:
    network, place = result._inputs.network, result._inputs.system.buses.position
    ends = np.column_stack([network.branches.from_bus, network.branches.to_bus])
    place = positions(len(place), *ends.T) if np.isnan(place).any() else place
    place = (place - place.min(axis=0)) / (np.ptp(place, axis=0).max() or 1)
    return {
        "buses": network.buses.number.tolist(),
        "places": place.round(4).tolist(),
        "lines": result.base_flows.sort("case_row")["line"].to_list(),
        "ends": ends.tolist(),
        "windings": {str(one): every for one, every in network.branches.windings.items()},
        "paths": link_paths(place, ends).round(4).tolist(),
        "devices": [[device.name, device.line] for device in result._scheme.devices],
        "behaviours": _BEHAVIOURS,
        "events": result._replays,
    }


def _assumptions(result: CascadeResult) -> list[str]:
    settings = result._inputs.settings
    notes = [
        "Flows are DC: no losses, no voltage collapse, and no loss of stability. MW are compared "
        "with ratings in MVA.",
        f"Every overloaded line trips in the end: after {settings.trip_at_150_percent_s:g} s at "
        f"150% of its {settings.rating} rating, and {settings.trip_at_2000_percent_s:g} s at "
        "2,000%. No operator acts meanwhile, and nothing recloses.",
        "An island's units share a shortfall by their headroom, and what they cannot meet is shed "
        "evenly from its loads. An island with no generator loses all of its load.",
        "Apart from overloads, lines, devices and links fail independently. The intact system and "
        "the simulated contingencies together have a probability of "
        f"{result.probability_covered:.4g}.",
        "Expected figures allow for several branches being out at once, by inclusion and "
        "exclusion: outages that were not simulated together are taken to add their losses. The "
        "bounds take those combinations to lose only the spurs that they cut off, or all the load "
        "of their island.",
    ]
    if result._scheme.devices:
        method = (
            "a linear programme on the flow equations"
            if settings.set_points == "lp"
            else "a maximum flow"
        )
        notes.append(
            "A FACTS device adds a phase angle across its line, within its range, before any relay "
            f"trips. Its set points come from {method}."
        )
    return notes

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
from gridkeeper.studies.cascade.study import CascadeResult
from gridkeeper.studies.cascade.tables import ARROW
from gridkeeper.wording import count, listing

_SHOWN = 12
_SPELLED_OUT = 4
_TABLES = [
    Table(
        "behaviours",
        "When communication fails",
        "Expected figures are over every state of the devices and links. Silent is with every link "
        "down.",
    ),
    Table(
        "placement",
        "Places for more devices",
        "Each trial adds one device to those chosen before it, on the 200 most harmful cascades.",
    ),
    Table(
        "ac_checks",
        "The check with AC flows",
        "With no devices. Where the flow diverged, the load lost is not known.",
    ),
    Table(
        "cascades",
        "Cascades",
        "The events that you named, and then the worst. With devices, all work and communicate.",
    ),
    Table(
        "stages",
        "Stages",
        "Each trip, with its flow, its time from the event, and the load lost once it has tripped.",
    ),
    Table(
        "lines",
        "Starters and carriers",
        "Shares are of the expected load lost. A cascade counts in full for each line that it "
        "trips.",
    ),
    Table(
        "link_reliability",
        "Dependent reliability",
        "Nominal is with no overload. The others count the events studied here, or your chains.",
    ),
    Table(
        "protection",
        "What each rescue needs",
        "For the first line that an event trips. Its reliability is against that event alone, as "
        "in (27) and (28) of Faza, Sedigh and McMillin.",
    ),
    Table("device_actions", "What the devices do", "Just after each event that is drawn above."),
    Table("stages_with_devices", "Stages with devices", "When all of them work and communicate."),
    Table(
        "ac_stages",
        "Stages with AC flows",
        "The flow is at the end of the line where it is higher.",
    ),
    Table(
        "sizes",
        "Sizes of blackout",
        "How many events lose this much or more, and their probability.",
    ),
    Table("devices", "Devices and links", "As they were used."),
    Table(
        "base_flows",
        "Before any outage",
        "Each branch's flow and rating, and where the rating came from.",
    ),
]
_BEHAVIOURS = {
    "bypass": "bypass",
    "capacity": "hold at line capacity",
    "last": "hold the last set point",
    "band": "stay within the band",
}


def page(result: CascadeResult) -> Page:
    findings = [*_findings(result), *_on_devices(result)]
    built = [_sizes(result), _behaviours(result), _starters(result), _carriers(result)]
    return Page(
        subject="Cascades",
        headline=_headline(result),
        opening=findings[:1],
        findings=findings[1:],
        figures=_figures(result),
        charts=[chart for chart in built if chart],
        tables=[*_TABLES, ACTIONS],
        columns=COLUMNS,
        assumptions=_assumptions(result),
        currency=result.currency,
        panel=_panel(result) if result._replays else {},
    )


def _mw(value: float) -> str:
    return f"{amount(value)} MW"


def _headline(result: CascadeResult) -> str:
    worst, events = _mw(result.worst_load_lost_mw), result.initiating_events
    base = (
        f"The base case is already overloaded on {count(result.base_overloads, 'branch')}. "
        * bool(result.base_overloads)
    )
    if not events:
        return "The case has no branch to lose."
    if events == 1:
        name, trips = result.cascades["initiating", "lines_tripped"].row(0)
        name = name if name.count("+") < 3 else f"these {name.count('+') + 1} branches"
        more = count(trips, "more line") if trips else "no other line"
        return f"{base}Losing {name} trips {more}, and loses {worst} of load."
    loses = f"the worst loses {worst} of load" if result.worst_load_lost_mw else "none loses load"
    if not result.cascading_events:
        return f"{base}None of {events:,} events cascades, and {loses}."
    verb = "cascades" if result.cascading_events == 1 else "cascade"
    return f"{base}{result.cascading_events:,} of {events:,} events {verb}, and {loses}."


def _findings(result: CascadeResult) -> list[str]:
    sentences = []
    worst = result.cascades.filter(pl.col("lines_tripped") > 0).sort(
        "load_lost_mw", "lines_tripped", descending=True, maintain_order=True
    )
    for name, sequence, trips in worst["initiating", "sequence", "lines_tripped"].head(1).rows():
        chain = ARROW.join([name, *sequence.split(ARROW)[:_SPELLED_OUT]])
        rest = f", and on through {count(trips - _SPELLED_OUT, 'more line')}"
        sentences.append(
            f"The {'worst ' * (worst.height > 1)}cascade runs "
            f"{chain}{rest * (trips > _SPELLED_OUT)}."
        )
    carrier = result.lines.sort("times_first", descending=True, maintain_order=True).head(1)
    for line, times in carrier.filter(pl.col("times_first") > 1)["line", "times_first"].rows():
        sentences.append(f"{line} is the first to trip in {times:,} cascades.")
    if result.ac_checks.height:
        other = result.ac_checks.filter(outcome="other trips").height
        sentences.append(
            f"With AC flows, other lines tripped in {other} of the "
            f"{count(result.ac_checks.height, 'event')} checked, and {result.ac_diverged} diverged."
        )
    listed = result.link_reliability.drop_nulls("reliability_from_chains")
    for line, least in listed.sort("reliability_from_chains")["line", "reliability_from_chains"][
        :1
    ].rows():
        sentences.append(f"By your chains, the least reliable line is {line}, at {least:.6g}.")
    return sentences


def _on_devices(result: CascadeResult) -> list[str]:
    if result.best_behaviour is None or result.cascading_events_with_devices is None:
        return []
    placed, rows = result.placement.filter("selected")["line"], result.behaviours
    sentences = [f"New devices save most on {listing(placed)}."] * bool(len(placed))
    sentences.append(
        f"With {count(len(result._fleet.devices), 'device')} working, "
        f"{result.cascading_events_with_devices:,} of the events would cascade."
    )
    best, bypass = (
        rows.row(by_predicate=pl.col("behaviour") == one, named=True)
        for one in (result.best_behaviour, "bypass")
    )
    if best["lost_to_communication"] is not None:
        other = f", and {bypass['lost_to_communication']:.1%} if it is bypassed" * (best != bypass)
        sentences.append(
            f"A device that loses communication had best {_BEHAVIOURS[result.best_behaviour]}. "
            f"Failures of communication then cost {max(best['lost_to_communication'], 0):.1%} of "
            f"the devices' benefit{other}."
        )
    return sentences


def _figures(result: CascadeResult) -> list[Figure]:
    share = result.worst_load_lost_mw / result.load_mw if result.load_mw else 0
    figures = [
        Figure(
            "Cascading events", f"{result.cascading_events:,}", f"of {result.initiating_events:,}"
        ),
        Figure(
            "Worst load lost",
            _mw(result.worst_load_lost_mw),
            f"{share:.0%} of {_mw(result.load_mw)}",
        ),
        Figure("Expected load lost", _mw(result.expected_load_lost_mw), "from these events"),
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
    return Chart("Sizes of blackout", "From the events that were simulated.", figure)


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
        "Devices and links fail at their own rates, and a device left alone behaves like this."
    )
    return Chart("What to do when communication fails", caption, figure)


def _ranked(result: CascadeResult, share: str, number: str, colour: str) -> dict[str, Any] | None:
    """By expected load lost, or by the number of cascades if none loses any."""
    by_load = (result.lines[share] > 0).any()
    value = 100 * pl.col(share) if by_load else pl.col(number)
    top = result.lines.select("line", value=value).filter(pl.col("value") > 0)
    top = top.sort("value", descending=True, maintain_order=True).head(_SHOWN)
    unit = "Share of the expected load lost, %" if by_load else "Cascades"
    several = top.height and result.initiating_events > 1
    return charts.ranking(top["line"], [("", top["value"], colour)], unit) if several else None


def _starters(result: CascadeResult) -> Chart | None:
    figure = _ranked(result, "started_share", "cascades_started", ORANGE)
    return Chart("Starters", "The lines whose own failure costs most.", figure) if figure else None


def _carriers(result: CascadeResult) -> Chart | None:
    figure = _ranked(result, "carried_share", "times_tripped", BLUE)
    return (
        Chart("Carriers", "The lines that trip on overload along the way.", figure)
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
        "paths": link_paths(place, ends).round(4).tolist(),
        "devices": [[one.name, one.line] for one in result._fleet.devices],
        "behaviours": _BEHAVIOURS,
        "events": result._replays,
    }


def _assumptions(result: CascadeResult) -> list[str]:
    settings = result._inputs.settings
    return [
        "Flows are DC: no losses, no voltage collapse, and no loss of stability. MW are compared "
        "with ratings in MVA.",
        f"Every overloaded line trips in the end: after {settings.trip_at_150_percent_s:g} s at "
        f"150% of its {settings.rating} rating, and {settings.trip_at_2000_percent_s:g} s at "
        "2,000%. No operator acts meanwhile, and nothing recloses.",
        "An island's units share a shortfall by their headroom, and what they cannot meet is shed "
        "evenly from its loads. An island with no generator loses all of its load.",
        "Apart from overloads, lines, devices and links fail independently. No outage, or one of "
        f"these events, has a probability of {result.probability_covered:.4g}.",
        *[
            "A device adds an angle across its line, within its range, before any relay trips. Set "
            "points are from "
            f"{'an LP on the flow equations' if settings.set_points == 'lp' else 'a maximum flow'}."
        ]
        * bool(result._fleet.devices),
    ]

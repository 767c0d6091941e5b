"""The report on a radial network's reliability."""

from dataclasses import asdict

import numpy as np
import polars as pl

from gridkeeper.model.radial import Protection
from gridkeeper.reports import charts
from gridkeeper.reports.charts import BLUE, GREEN, GREY, ORANGE, axis
from gridkeeper.reports.page import ACTIONS, SURVEY, Chart, Figure, Page, Table, amount
from gridkeeper.studies.common.radial.plausibility import lacking_protection
from gridkeeper.studies.feeder.columns import COLUMNS
from gridkeeper.studies.feeder.drawing import radial_figure
from gridkeeper.studies.feeder.records import LOG
from gridkeeper.studies.feeder.settings import FeederSettings
from gridkeeper.studies.feeder.study import FeederResult
from gridkeeper.studies.feeder.tables import SHOWN_PLACES
from gridkeeper.wording import count, listing

_SHOWN, _MOST_ZONES = 15, 2000
_SECTIONS = (
    *("section", "feeder", "failures_per_year", "saifi", "saidi_min", "ens_mwh"),
    *("interruption_cost", "risk_share", "customers_self", "customers_downstream"),
    *("customers_transferred", "customers_upstream"),
)


def page(result: FeederResult) -> Page:
    findings = _findings(result)
    builders = (_network, _sections, _devices, _feeders, _years, _calibration, _zones)
    return Page(
        subject="Feeder reliability",
        headline=(
            f"The average customer can expect {amount(result.saifi)} interruptions and "
            f"{amount(result.saidi_min)} minutes without supply a year. "
            f"{lacking_protection(result._network.protection)}"
        ).strip(),
        opening=findings[:1],
        findings=findings[1:],
        figures=_figures(result),
        charts=[chart for build in builders if (chart := build(result))],
        tables=[*_tables(result), *SURVEY, ACTIONS],
        columns=COLUMNS,
        assumptions=_assumptions(result),
        currency=result.currency,
    )


def _risk(result: FeederResult) -> tuple[str, str, str]:
    """The column by which sections and devices are ranked, its unit, and its name."""
    if result.interruption_cost is None:
        return "saidi_min", "SAIDI minutes a year", "SAIDI"
    return "interruption_cost", f"{result.currency} a year", "the interruption cost"


def _findings(result: FeederResult) -> list[str]:
    column, unit, name = _risk(result)
    sentences = []
    top = result.sections.head(3).filter(pl.col(column) > 0)
    if top.height:
        verb = "Sections {} cause" if top.height > 1 else "Section {} causes"
        sentences.append(
            f"{verb.format(listing(top['section']))} {100 * top['risk_share'].sum():.3g}% of "
            f"{name}."
        )
    for best in result.new_devices.unique("device", keep="first", maintain_order=True).rows(
        named=True
    ):
        sentences.append(
            f"The best place for a new {best['device']} is the {best['end']} of section "
            f"{listing([best['section']])}, where it saves {amount(best[f'saved_{column}'])} "
            f"{unit}."
        )
        if best["device"] == "recloser" and _may_lack_fuses(result):
            sentences[-1] += " It saves less if the real feeder has fuses that the model lacks."
    if result.probability_over_target is not None:
        sentences.append(
            f"SAIDI exceeds the target of {result.saidi_target_min:,g} minutes in "
            f"{result.probability_over_target:.1%} of years, by Monte Carlo simulation."
        )
    if result._calibrated_to:
        times = " and times" * (result.calibration["duration_factor"] != 1).any()
        sentences.append(f"The failure rates{times} are calibrated to {result._calibrated_to}.")
    sentences += result._network.survey.in_words()
    return sentences


def _may_lack_fuses(result: FeederResult) -> bool:
    network = result._network
    return network.from_a_model and network.protection != Protection.ALONG_FEEDERS


def _figures(result: FeederResult) -> list[Figure]:
    candidates = [
        ("SAIFI", result.saifi, f"{result.customers_served:,.0f} customers"),
        ("SAIDI, min", result.saidi_min, f"ASAI {result.asai:.4%}"),
        ("CAIDI, min", result.caidi_min, "for each interruption"),
        ("MAIFI", result.maifi or None, "interruptions of five minutes or less"),
        ("Energy not supplied, MWh", result.ens_mwh, "a year"),
        (f"Interruption cost, {result.currency}", result.interruption_cost, "a year"),
    ]
    figures = [
        Figure(label, f"{value:.3f}" if label.endswith("FI") else amount(value), detail)
        for label, value, detail in candidates
        if value is not None
    ]
    if result.probability_over_target is not None:
        error = f"± {result.probability_over_target_error or 0:.1%} standard error"
        figures.append(Figure("Years over target", f"{result.probability_over_target:.1%}", error))
    return figures


def _network(result: FeederResult) -> Chart | None:
    if result._network.geography:  # the report has a map
        return None
    column, unit, name = _risk(result)
    drawn = radial_figure(result._network, result.sections.select("section", value=column), unit)
    caption = f"Each section is coloured by its part of {name}."
    if drawn.sections < result.sections.height:
        caption += f" Only {drawn.sections:,} are drawn, from the riskiest feeders."
    return Chart("Where the risk lies", caption, drawn.figure, wide=True, height=drawn.height)


def _sections(result: FeederResult) -> Chart:
    (column, unit, _), top = _risk(result), result.sections.head(_SHOWN)
    names = (
        pl.format("{} ({})", "section", "feeder")
        if result.feeders.height > 1
        else pl.col("section")
    )
    figure = charts.ranking(top.select(names).to_series(), [("", top[column], BLUE)], unit)
    return Chart("The sections that cost most", "A section's transformer counts with it.", figure)


def _devices(result: FeederResult) -> Chart | None:
    column, unit, _ = _risk(result)
    top = result.new_devices.filter(pl.int_range(pl.len()).over("device") < _SHOWN // 2)
    if top.is_empty():
        return None
    saving = pl.col(f"saved_{column}")
    series = [
        (kind.capitalize(), top.select(pl.when(device=kind).then(saving)).to_series(), colour)
        for kind, colour in (("recloser", BLUE), ("disconnect", ORANGE))
        if kind in top["device"]
    ]
    names = top.select(pl.format("{}, {}", "section", "end")).to_series()
    figure = charts.ranking(names, series, unit)
    figure["layout"]["showlegend"] = True
    caption = "Each saving assumes that no other device is added. Savings on one feeder overlap."
    return Chart("The best places for one more device", caption, figure)


def _feeders(result: FeederResult) -> Chart | None:
    top = (
        result.feeders.drop_nulls("saidi_min")
        .sort("saidi_min", descending=True, maintain_order=True)
        .head(_SHOWN)
    )
    if top.height < 2:
        return None
    figure = charts.ranking(top["feeder"], [("", top["saidi_min"], BLUE)], "SAIDI, minutes a year")
    return Chart(
        "The worst-served feeders",
        "Each feeder's SAIDI is averaged over its own customers.",
        figure,
    )


def _years(result: FeederResult) -> Chart | None:
    if not result.years_simulated:
        return None
    shares = np.linspace(0, 0.98, 197)
    minutes = np.quantile(result._yearly_saidi_min, shares)
    traces = [charts.line("Simulated", minutes.tolist(), (1 - shares).tolist(), BLUE)]
    for name, value, colour in (
        ("Mean", result.saidi_min, GREY),
        ("Target", result.saidi_target_min, ORANGE),
    ):
        if value:
            traces.append(charts.line(name, [value] * 2, [0, 1], colour))
    figure = charts.figure(
        traces, axis("SAIDI, minutes"), axis("Share of years above", tickformat=".0%")
    )
    caption = (
        f"From {count(result.years_simulated, 'year')} of Monte Carlo simulation, with no storms."
    )
    return Chart("Good years and bad", caption, figure)


def _calibration(result: FeederResult) -> Chart | None:
    if result.calibration.is_empty():
        return None
    top = (
        result.calibration.drop_nulls("logged_saifi")
        .sort("logged_saifi", descending=True, maintain_order=True)
        .head(10)
    )
    series = [
        ("Recorded", top["logged_saifi"], GREEN),
        ("Model before", top["modelled_saifi"], GREY),
        ("Model after", top["calibrated_saifi"], BLUE),
    ]
    figure = charts.ranking(top["feeder"], series, "SAIFI")
    figure["layout"]["barmode"] = "group"
    return Chart(
        "Calibration",
        "With pooled calibration, a feeder with few outages is drawn toward the other feeders.",
        figure,
    )


def _zones(result: FeederResult) -> Chart | None:
    zones = result.zones.head(_MOST_ZONES)
    if zones.height < 2:
        return None
    points = zones["calibrated_saidi_min", "logged_saidi_min"].to_numpy()
    texts = [
        f"{name}: {count(round(customers), 'customer')}"
        for name, customers in zones["section", "customers"].rows()
    ]
    customers, most = zones["customers"].to_numpy(), float(points.max())
    sizes = 5 + 25 * np.sqrt(customers / max(customers.max(), 1))
    traces = [
        charts.line("As predicted", [0, most], [0, most], GREY),
        charts.markers(points, texts, "Zone", size=sizes.tolist(), color=BLUE, opacity=0.6),
    ]
    figure = charts.figure(traces, axis("Predicted SAIDI, min"), axis("Recorded SAIDI, min"))
    figure["layout"]["hovermode"] = "closest"
    caption = (
        "A circle's area shows the zone's customers. Zones are not calibrated one by one, so one "
        "far above the line has had bad luck, or has a weakness that the model lacks."
    )
    return Chart("Protection zones, predicted against recorded", caption, figure)


def _tables(result: FeederResult) -> list[Table]:
    searched = (
        "Every place was tried."
        if result._every_place_tried
        else "The most promising places were tried."
    )
    return [
        Table("feeders", "Feeders", "Each feeder's indices are averaged over its own customers."),
        Table(
            "sections",
            "Sections",
            "The FMEA: each section's contribution to the system's indices, and the customers whom "
            "one fault on it interrupts.",
            _SECTIONS,
        ),
        Table("load_points", "Load points", "What the customers there can expect in a year."),
        Table(
            "new_devices",
            "One more device",
            f"Up to {SHOWN_PLACES} of each kind on each feeder. {searched} Savings are in the "
            "whole system's indices.",
        ),
        Table("annual_saidi", "SAIDI from year to year", "Percentiles of the simulated years."),
        Table(
            "calibration",
            "Calibration",
            "Each feeder as recorded, and as predicted before and after the calibration.",
        ),
        Table(
            "zones",
            "Protection zones",
            "Each is named after the section with its fuse, breaker or recloser. "
            + (
                "The figures are what its faults add to its feeder's indices."
                if result._calibrated_to == LOG
                else "The figures are those of its own customers."
            ),
        ),
        Table(
            "transfers",
            "Transfers",
            "What the feeder that takes a load can still carry at its peak.",
        ),
        Table(
            "unmatched_feeders",
            "Feeders not in the network",
            "Their rows of the log were not used.",
        ),
        Table("set_aside", "Rows set aside", "Rows of the log that could not be used."),
    ]


def _assumptions(result: FeederResult) -> list[str]:
    settings = result._settings
    assert isinstance(settings, FeederSettings)
    sticking = [
        f"{share:.1%} for a {name}"
        for name, share in asdict(settings.failure_to_operate).items()
        if share
    ]
    return [
        "The indices come from a failure modes and effects analysis (FMEA), which traces every "
        "fault to the loads that it interrupts.",
        f"The supply points never fail. They are {listing(result._network.supply_points, 10)}.",
        "The nearest fuse, breaker or recloser upstream clears a fault. "
        + (
            f"The chance that it does not is {', '.join(sticking)}."
            if sticking
            else "No device fails to operate."
        ),
        "A load that can reach a supply once the faulted zone is isolated is out for the switching "
        f"time, or for {settings.remote_switching_min:g} minutes if remote control is enough. Any "
        "other load waits for the repair. An interruption of five minutes or less is momentary.",
        "A tie picks up the largest branch whose peak load it can carry. "
        + (
            "The feeder that takes it on must have that much to spare. "
            if result.transfers.height
            else "With no ratings, the feeder that takes it on is assumed to have room. "
        )
        + "Voltages and phases are not checked.",
        "A recloser clears a temporary fault"
        + (
            ", and trips before the fuses below it blow."
            if settings.fuse_saving
            else ", unless a fuse below it blows first."
        )
        + " With no recloser, the fault lasts for the switching time.",
        "Faults come one at a time, at steady rates. Storms and planned work are not modelled.",
        "Damage costs are for each kW of peak load. They are interpolated linearly between the "
        "durations given, and extrapolated beyond them.",
    ]

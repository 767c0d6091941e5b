"""From a network to its indices: calibrate, analyse every fault, place devices, simulate years."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats
from gridkeeper.errors import InputError
from gridkeeper.methods.radial.fmea import Fmea, fault_contributions, load_point_indices
from gridkeeper.methods.radial.monte_carlo import simulate_years
from gridkeeper.methods.radial.placement import placements
from gridkeeper.model.assumptions import of_warnings, table_of
from gridkeeper.model.identity import identity_of
from gridkeeper.model.radial import Device, Protection, RadialNetwork
from gridkeeper.model.units import HOURS_A_YEAR
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.progress import begin_stage
from gridkeeper.studies.common.economics.assumed import Assumed
from gridkeeper.studies.common.economics.inputs import Economics
from gridkeeper.studies.common.economics.result import PricedResult
from gridkeeper.studies.common.radial.fmea import fmea_of, warn_of_no_switching_time
from gridkeeper.studies.common.radial.plausibility import Outages
from gridkeeper.studies.common.radial.prices import pricing_of
from gridkeeper.studies.feeder import actions, tables
from gridkeeper.studies.feeder.calibration import calibrated
from gridkeeper.studies.feeder.inputs import FeederInputs
from gridkeeper.studies.feeder.maps import feeder_map
from gridkeeper.studies.feeder.settings import FeederSettings
from gridkeeper.wording import listing

MAX_SIMULATED_FAULTS = 2_000_000_000
_YEARS_FOR_A_TARGET = 10_000


@dataclass(frozen=True, repr=False, eq=False)
class FeederResult(PricedResult):
    """A radial network's expected yearly reliability, from an FMEA.

    A name with `error` is a standard error.

    Attributes:
        saifi, saidi_min, caidi_min, asai, maifi: The system's indices, as in IEEE 1366.
        ens_mwh: The energy not supplied, if the loads are known.
        interruption_cost: The cost to customers, if lost load has a price.
        probability_over_target: The share of Monte Carlo years in which SAIDI exceeds
            `saidi_target_min`.
        feeders, load_points: The indices of each feeder, and of each load point.
        sections: Each section's contribution to the indices, the largest first.
        new_devices: The best places for one more disconnect or recloser.
        annual_saidi: The percentiles of the simulated years.
        calibration, zones: Predicted against recorded, by feeder and by protection zone, if there
            was an outage log or the customers have records.
        transfers: The spare capacity on each side of each tie, if sections have ratings.
        coverage, flaws: What was left out of a GIS, CIM or CYME network, and what is wrong with it.
        length_km, customers_left_out: The line that was analysed, and the customers in service
            who were not.
    """

    study: ClassVar[str] = "feeder"

    saifi: float
    saidi_min: float
    caidi_min: float | None
    asai: float
    maifi: float
    ens_mwh: float | None
    interruption_cost: float | None
    currency: str
    network_id: str
    customers_served: float
    failures_per_year: float
    years_simulated: int
    simulated_saidi_min: float | None
    simulated_saidi_error_min: float | None
    saidi_target_min: float | None
    probability_over_target: float | None
    probability_over_target_error: float | None
    length_km: float
    customers_left_out: float
    feeders: pl.DataFrame
    sections: pl.DataFrame
    load_points: pl.DataFrame
    new_devices: pl.DataFrame
    annual_saidi: pl.DataFrame
    calibration: pl.DataFrame
    zones: pl.DataFrame
    transfers: pl.DataFrame
    coverage: pl.DataFrame
    flaws: pl.DataFrame
    unmatched_feeders: pl.DataFrame
    set_aside: pl.DataFrame
    actions: pl.DataFrame
    _network: RadialNetwork
    _yearly_saidi_min: Floats
    _every_place_tried: bool
    _calibrated_to: str | None


def run(inputs: FeederInputs, economics: Economics) -> FeederResult:
    network, settings = inputs.network, inputs.settings
    assumed = Assumed(settings, economics)
    pricing = pricing_of(network, assumed)
    damages = pricing.damages
    begin_stage("Analysing each fault")
    fit = calibrated(network, inputs.log, settings)
    fmea = fmea_of(network, fit.parts, settings)
    of_reading = [_once_calibrated(one, fit.source) for one in inputs.warnings]

    available = tables.AvailableFigures(
        energy=not network.load_points["average_mw"].has_nulls(), cost=bool(damages)
    )
    years, by_load = _years(fmea, settings), load_point_indices(fmea, damages)
    outages = Outages(network, fit.parts, fmea, by_load.interruptions, by_load.hours)
    doubts = outages.checked(inputs.warnings)
    load_points = tables.load_points(network, by_load, available)
    system = load_points.select(tables.indices()).row(0, named=True)
    served = system["customers_served"]
    by_fault = fault_contributions(fmea, damages)
    begin_stage("Placing new devices")
    # No device is credited with saving outages that are themselves beyond belief.
    overstated = bool(doubts) and outages.are_frequent
    allowed = ~network.in_loop & (not overstated)
    trials = {
        kind: placements(fmea, damages, kind, allowed=allowed)
        for kind in (Device.DISCONNECT, Device.RECLOSER)
    }

    sections = tables.sections(network, fit.parts, fmea, by_fault, available)
    new_devices = tables.new_devices(network, trials, available)

    proposed, withheld = _proposed(new_devices, network, overstated)

    yearly = 60 * _simulated(fmea, years, settings) / served
    mean, mean_error = _estimate(yearly)
    target = settings.saidi_target_min
    over, over_error = _estimate((yearly > target).astype(float)) if target else (None, None)
    begin_stage("Building the tables")
    offered = actions.proposed(proposed, sections, served, available, assumed)
    rests_on = [
        *pricing.assumptions,
        *of_warnings(of_reading),
        *actions.assumptions_of(offered, assumed),
    ]
    return FeederResult(
        price_year=assumed.price_year,
        assumptions=table_of(rests_on),
        _prices=assumed.shown_prices(),
        network_id=identity_of(network),
        warnings=(
            *doubts,
            *pricing.warnings,
            *of_reading,
            *fit.warnings,
            *withheld,
            *warn_of_no_switching_time(fmea),
            *_cautions(load_points, settings),
        ),
        _settings=settings,
        _sources=inputs.sources,
        **system,
        currency=settings.currency,
        failures_per_year=float(fmea.faults.per_year.sum()),
        years_simulated=len(yearly),
        simulated_saidi_min=mean,
        simulated_saidi_error_min=mean_error,
        saidi_target_min=target,
        probability_over_target=over,
        probability_over_target_error=over_error,
        feeders=tables.feeders(network, fit.parts, load_points),
        sections=sections,
        load_points=load_points,
        new_devices=new_devices.drop("circuit"),
        annual_saidi=tables.percentiles(yearly),
        calibration=fit.table,
        zones=fit.zones,
        transfers=tables.transfers(network),
        coverage=network.survey.coverage,
        flaws=network.survey.listed,
        length_km=float(network.sections["length_km"].sum()),
        customers_left_out=network.survey.customers_left_out,
        _calibrated_to=fit.source,
        _map=partial(feeder_map, network, sections, new_devices) if network.geography else None,
        unmatched_feeders=fit.unmatched,
        set_aside=fit.set_aside,
        actions=offered,
        _network=network,
        _yearly_saidi_min=yearly,
        _every_place_tried=all(trial.complete for trial in trials.values()),
    )


def _once_calibrated(warning: Problem, source: str | None) -> Problem:
    """Typical rates that have been calibrated only share the failures out."""
    if not source or (warning.code, warning.setting) != (PLACEHOLDER, "equipment"):
        return warning
    text = (
        f"Each feeder is calibrated to {source}. Within it, failures are shared out by typical "
        "rates, which are placeholders."
    )
    return warning._with(text=text)


def _proposed(
    devices: pl.DataFrame, network: RadialNetwork, overstated: bool
) -> tuple[pl.DataFrame, list[Problem]]:
    """The new devices to offer to a programme, and why any are not."""
    if overstated:
        text = "No new device is valued, since the outages that it would save are in doubt."
        return devices, [Problem("devices_withheld", text)]
    others = devices.filter(pl.col("device") != "recloser")
    if (
        network.from_a_model
        and network.protection == Protection.NONE
        and len(others) < len(devices)
    ):
        text = (
            "No recloser is proposed to a programme until the model has its protection, since it "
            "would be credited with the work of the fuses and breakers that are missing."
        )
        return others, [Problem("devices_withheld", text, setting="devices")]
    return devices, []


def _years(fmea: Fmea, settings: FeederSettings) -> int:
    usual = _YEARS_FOR_A_TARGET if settings.saidi_target_min else 0
    years = usual if settings.years is None else settings.years
    rate = float(fmea.faults.per_year.sum() + fmea.faults.temporary_per_year.sum())
    if years * rate > MAX_SIMULATED_FAULTS:
        raise InputError(
            Problem(
                "too_large",
                f"{years:,} years would have {years * rate:,.0f} faults, over the limit of "
                f"{MAX_SIMULATED_FAULTS:,}.",
                f"Give {{years:{int(MAX_SIMULATED_FAULTS / rate)}}} or fewer.",
            )
        )
    return years


def _simulated(fmea: Fmea, years: int, settings: FeederSettings) -> Floats:
    if not years:
        return np.zeros(0)
    return simulate_years(fmea, years, settings.repair_variation, settings.seed)


def _estimate(sample: Floats) -> tuple[float | None, float | None]:
    """Return the sample's mean, and that mean's standard error."""
    mean = float(sample.mean()) if len(sample) else None
    return mean, float(sample.std(ddof=1) / np.sqrt(len(sample))) if len(sample) > 1 else None


def _cautions(load_points: pl.DataFrame, settings: FeederSettings) -> list[Problem]:
    often = load_points.filter(pl.col("unavailability_h") > 0.05 * HOURS_A_YEAR)["load_point"]
    cautions = []
    if len(often):
        cautions.append(
            Problem(
                "overlapping_faults",
                f"Out for over 5% of the year: {listing(often)}. Faults are taken never to "
                "overlap, "
                "which overstates such figures. Check the rates, their units and the protective "
                "devices.",
            )
        )
    if load_points["interruption_cost"].has_nulls() and (
        settings.interruption_price or settings.damage
    ):
        cautions.append(
            Problem(
                "no_loads",
                "There are no costs, since the load points have no average_mw or peak_mw.",
            )
        )
    return cautions

"""The power system of a study that has an hourly load, and what to say of its sampling."""

from dataclasses import dataclass, replace

import numpy as np

from gridkeeper.errors import InputError
from gridkeeper.methods.adequacy.chronology import WINDOWS_H
from gridkeeper.methods.adequacy.indices import Indices
from gridkeeper.methods.adequacy.system import Demand, Hours
from gridkeeper.model.case import UNRATED, unit_names
from gridkeeper.model.network import Network
from gridkeeper.problems import IMPLAUSIBLE, Problem
from gridkeeper.readers.system_tables.year import CaseYear
from gridkeeper.studies.common.supply.completing import (
    interruption_prices,
    outage_rates,
    ratings_of,
    with_costs,
)
from gridkeeper.studies.common.supply.settings import YearSettings
from gridkeeper.studies.common.supply.system import Hardware, Supply, supply_of
from gridkeeper.wording import count, listing

_IMPLAUSIBLE_LOLE_H = 2000


@dataclass(frozen=True)
class StudiedYear:
    supply: Supply
    has_costs: bool
    warnings: tuple[Problem, ...]
    of_price: tuple[Problem, ...]
    """The warnings of a placeholder for the value of lost load."""


def studied_year(
    inputs: CaseYear, settings: YearSettings, has_network: bool, uses_money: bool = True
) -> StudiedYear:
    network, data, year = inputs.case._network, inputs.data, inputs.year
    warnings = [one for one in inputs.warnings if has_network or one.code != UNRATED]
    # Wind, sun, water and stores cost nothing and never fail, unless the inputs say otherwise.
    free = [*year.availability, *(one.unit for one in year.stores if one.unit is not None)]
    generating = np.where(np.isin(range(len(network.units)), free), 0, network.units.p_max)
    thermal = replace(network, units=replace(network.units, p_max=generating))
    unavailability, repair_h = outage_rates(thermal, data, settings, warnings)
    has_costs = False
    if uses_money:
        priced, placeholders = with_costs(thermal, data, settings)
        network, has_costs = (
            replace(network, units=replace(network.units, cost=priced.units.cost)),
            not placeholders,
        )
    of_price: list[Problem] = []
    price = (
        interruption_prices(network, data, settings, of_price)
        if uses_money
        else np.ones(len(network.buses))
    )

    rating = ratings_of(network, settings.rating) * settings.rating_scale if has_network else None
    calendar = year.load.calendar
    supply = supply_of(
        Hardware(network, unavailability, repair_h, rating, has_costs),
        Hours(calendar.weight, calendar.week, calendar.since_new_year),
        Demand(year.load.by_zone * settings.load_scale, year.load.bus_share, price),
        year,
    )
    if year.stores and not supply.system.is_chronological:
        lacking = supply.modes.filter(supply.modes["repair_h"].is_null())["component"]
        text = (
            f"Storage is simulated hour by hour, which needs the repair time of {listing(lacking)}."
        )
        remedy = "Add a column mttr_h, or give {unit_repair_h} and {branch_repair_h}."
        raise InputError(Problem("missing_repair_time", text, remedy))
    return StudiedYear(
        supply,
        has_costs,
        (*warnings, *_of_units(inputs, generating), *_of_shunts(network)),
        tuple(of_price),
    )


def _of_units(inputs: CaseYear, generating: np.ndarray) -> list[Problem]:
    network = inputs.case._network
    pumps = (network.units.p_min < 0) & (generating > 0) & ~network.units.external
    if not pumps.any():
        return []
    text = (
        "These units can draw power, as pumped storage does, but are taken to generate with no "
        f"limit on energy: {listing(np.array(unit_names(network))[pumps])}."
    )
    return [Problem("units_draw_power", text, "If they are stores, list them in {storage:FILE}.")]


def _of_shunts(network: Network) -> list[Problem]:
    drawn = float(network.buses.shunt.real.sum())
    text = (
        f"The {drawn:,.3g} MW that the case's shunts draw are left out, as losses are. The hourly "
        "load should include them."
    )
    return [Problem("not_modelled", text)] * bool(drawn > 1e-3 * network.buses.load_mw.sum())


def sampling_warnings(found: Indices, settings: YearSettings) -> list[Problem]:
    warnings, (samples, _, unsolved, unsettled) = [], found.tally.counts.tolist()
    if (reached := found.precision) > settings.precision:
        text = (
            f"Sampling stopped at {samples:,} samples, with a standard error of {reached:.1%} "
            f"where {100 * settings.precision:g}% was asked for."
        )
        warnings.append(Problem("imprecise", text, "Raise {max_samples}."))
    if unsolved:
        text = (
            f"No dispatch kept within the ratings in {count(unsolved, 'sample')}, even with load "
            "shed, so the network was ignored in those. Check the case's phase shifters."
        )
        warnings.append(Problem("unsolved_states", text))
    if unsettled:
        text = (
            f"In {count(unsettled, 'sample')}, the energy in store depended on more than the "
            f"{WINDOWS_H[-1] // 168} weeks before. The stores were taken as full at that time, "
            "which may understate the risk."
        )
        warnings.append(Problem("long_storage", text))
    return warnings


def lost_load_cautions(found: Indices) -> list[Problem]:
    cautions = []
    if not len(found.convolution.system.modes):
        text = "Nothing can fail, because no unit or branch has outage data."
        remedy = "Give a table with {units:FILE}, or a flat rate with {unit_outage_rate:0.05}."
        cautions.append(Problem("no_outage_data", text, remedy))
    if found.lole.value > _IMPLAUSIBLE_LOLE_H:
        text = (
            f"Load is lost for {found.lole.value:,.0f} hours a year. Check the load, the ratings, "
            "and that the case holds all of the generation and imports."
        )
        cautions.append(Problem(IMPLAUSIBLE, text))
    return cautions

"""The costs, outage rates, ratings and prices in use: the inputs' own, or else what stands in."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from gridkeeper.arrays import Bools, Floats
from gridkeeper.errors import InputError
from gridkeeper.model.assumptions import YOURS, Assumption, of_warnings
from gridkeeper.model.case import unit_names
from gridkeeper.model.network import Cost, Network
from gridkeeper.model.system import OutageData, SystemData
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.studies.common.economics.assumed import LOST_LOAD, Assumed
from gridkeeper.studies.common.lost_load import PLACEHOLDER_INTERRUPTION_PRICE, placeholder_warning
from gridkeeper.studies.common.supply.settings import CaseSettings
from gridkeeper.wording import count, listing

PLACEHOLDER_COST_PER_MWH = 30.0


def with_costs(
    network: Network, data: SystemData, settings: CaseSettings
) -> tuple[Network, list[Problem]]:
    """Flat costs stand in where there are none. Beside real ones, they would set a merit order."""
    units, names, warnings = network.units, unit_names(network), []
    costs = [own or listed for own, listed in zip(data.units.cost, units.cost, strict=True)]
    unpriced = [names[i] for i in np.flatnonzero(units.p_max > 0) if costs[i] is None]
    remedy = (
        "Give a table with {units:FILE} that has the columns gen_row (or bus and unit) and "
        "cost_per_mwh."
    )
    if unpriced and any(costs):
        text = (
            f"The case has no cost for {count(len(unpriced), 'generator')}: {listing(unpriced)}, "
            "numbered by their rows in it."
        )
        raise InputError(Problem("missing_cost", text, remedy))
    if unpriced:
        costs = [Cost(polynomial=(0, PLACEHOLDER_COST_PER_MWH))] * len(units)
        text = (
            "The case has no costs, so every unit has a flat placeholder of "
            f"{PLACEHOLDER_COST_PER_MWH:g} {settings.currency} a MWh. The dispatch therefore "
            "follows no merit order."
        )
        warnings.append(Problem(PLACEHOLDER, text, remedy))
    priced = replace(units, cost=tuple(cost or Cost() for cost in costs))
    return replace(network, units=priced), warnings


def outage_rates(
    network: Network, data: SystemData, settings: CaseSettings, warnings: list[Problem]
) -> Floats:
    """The forced outage rate of each unit and then of each branch, and their hours to repair."""
    generates, branches = network.units.p_max > 0, network.branches.is_component
    of_units = _outages("unit", data.units.outages, generates, settings, warnings)
    return np.hstack([of_units, _outages("branch", data.branches, branches, settings, warnings)])


def _outages(
    noun: str,
    given: OutageData,
    eligible: Bools,
    settings: CaseSettings,
    warnings: list[Problem],
) -> Floats:
    rate, hours = (getattr(settings, f"{noun}_{key}") for key in ("outage_rate", "repair_h"))
    unknown = np.isnan(given.unavailability) & eligible
    if unknown.any() and rate:
        warnings.append(
            Problem(
                "assumed_outage_rate",
                f"Assumed, for lack of data: a forced outage rate of {100 * rate:g}% on "
                f"{count(int(unknown.sum()), noun)}.",
                setting=f"{noun}_outage_rate",
            )
        )
    elif unknown.any() and rate is None and (noun == "unit" or (eligible & ~unknown).any()):
        warnings.append(
            Problem(
                "assumed_never_failing",
                f"No outage data, and so taken never to fail: {count(int(unknown.sum()), noun)}.",
                f"Complete the table, or give {{{noun}_outage_rate}}.",
            )
        )
    unavailability = np.where(unknown, rate or 0, np.nan_to_num(given.unavailability))
    return np.array(
        [unavailability, np.where(np.isnan(given.repair_h), hours or np.nan, given.repair_h)]
    )


def interruption_prices(
    network: Network, data: SystemData, settings: CaseSettings, warnings: list[Problem]
) -> Floats:
    own = data.buses.interruption_price
    unpriced = int((np.isnan(own) & (network.buses.load_mw > 0)).sum())
    if unpriced and settings.interruption_price is None:
        where = f" on {count(unpriced, 'bus')}"
        warnings.append(placeholder_warning(settings.currency, where, "by bus with {buses:FILE}"))
    return np.where(
        np.isnan(own), settings.interruption_price or PLACEHOLDER_INTERRUPTION_PRICE, own
    )


def ratings_of(network: Network, letter: str) -> Floats:
    """An emergency rating holds only where the case gives one, and it is above the normal one."""
    normal, emergency = network.branches.ratings[:, [0, "ABC".index(letter)]].T
    return np.asarray(np.where(np.isfinite(emergency), np.maximum(emergency, normal), normal))


def price_assumptions(
    network: Network, data: SystemData, assumed: Assumed, warnings: Iterable[Problem]
) -> list[Assumption]:
    currency = assumed.settings.currency
    loaded = network.buses.load_mw > 0
    is_priced = ~np.isnan(data.buses.interruption_price)
    found = []
    if (loaded & ~is_priced).any():
        found += assumed.lost_load() or [assumed.placeholder_lost_load()]
    if (loaded & is_priced).any():
        found.append(Assumption(f"{LOST_LOAD} by bus", None, None, YOURS, None, "buses", "benefit"))
    lacking = of_warnings(one for one in warnings if one.setting != "interruption_price")
    source = f"the case's own, taken to be in {currency}"
    own = Assumption("Costs of generation", None, None, YOURS, source, "case", "benefit")
    return [*found, *([replace(one, name=own.name) for one in lacking] or [own])]

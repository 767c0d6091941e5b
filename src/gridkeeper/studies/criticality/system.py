"""The case, its tables and the settings, joined into the system that is studied."""

from dataclasses import dataclass, replace

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.errors import InputError
from gridkeeper.methods.outage_risk.consequence import OperatingPolicy
from gridkeeper.methods.outage_risk.dispatch import Dispatch, EnergyReserveMarket, Reserve
from gridkeeper.model.case import unit_names
from gridkeeper.model.network import Cost, Network
from gridkeeper.model.system import OutageData, SystemData
from gridkeeper.model.text import id_key
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.progress import tracked
from gridkeeper.studies.common.lost_load import PLACEHOLDER_INTERRUPTION_PRICE, placeholder_warning
from gridkeeper.studies.criticality.settings import CriticalitySettings
from gridkeeper.wording import count, listing, quote, suggestion

PLACEHOLDER_COST_PER_MWH = 30.0


@dataclass(frozen=True)
class System:
    policy: OperatingPolicy
    reserve: Reserve
    unavailability: Floats
    """The forced outage rate of each unit, and then of each branch."""
    repair_h: Floats
    flat_costs: bool
    """Whether every unit has the placeholder cost, for want of any other."""
    warnings: tuple[Problem, ...]

    @property
    def network(self) -> Network:
        return self.policy.network

    @property
    def failing(self) -> Ints:
        """The numbers of the components that can fail."""
        return np.flatnonzero(self.unavailability)

    @property
    def failing_unavailability(self) -> Floats:
        return self.unavailability[self.failing]

    @property
    def failing_repair_rate(self) -> Floats:
        """Repairs an hour, or NaN where that is unknown."""
        return 1 / self.repair_h[self.failing]


def system_of(network: Network, data: SystemData, settings: CriticalitySettings) -> System:
    network, placeholders = _with_costs(network, data, settings)
    warnings: list[Problem] = []
    generates, branches = network.units.p_max > 0, network.branches.is_component
    of_units = _outages("unit", data.units.outages, generates, settings, warnings)
    of_branches = _outages("branch", data.branches, branches, settings, warnings)
    unavailability, repair_h = np.hstack([of_units, of_branches])
    if not unavailability.any() and (settings.order != 0 or settings.samples):
        raise InputError(
            Problem(
                "no_outage_data",
                "Nothing can fail, because no unit or branch has outage data.",
                "Give a table with {units:FILE} or {branches:FILE}, naming its column if need be, "
                "as in {columns.forced_outage_rate:HEADER}. Or give a flat share of time, as in "
                "{unit_outage_rate:0.05}. For the base case alone, give {order:0} and {samples:0}.",
            )
        )

    ratings = network.branches.ratings
    emergency = ratings[:, "ABC".index(settings.outage_rating)]
    policy = OperatingPolicy(
        network,
        settings.model,
        _interruption_prices(network, data, settings, warnings),
        rating=np.where(
            np.isfinite(emergency), np.maximum(emergency, ratings[:, 0]), ratings[:, 0]
        ),
        uses_all_capacity=settings.redispatch == "capacity",
    )
    reserve = _reserve(network, data, settings)
    if not reserve.needs and not policy.uses_all_capacity:
        warnings.append(
            Problem(
                "no_reserve",
                "No reserve is held, so no unit may rise after an outage, and every MW lost is "
                "shed.",
                "Give {reserve_mw:MW} or {reserve_mw:largest}, or set {redispatch:capacity}.",
            )
        )
    ramped = np.isnan(data.units.ramp_mw_per_min) & np.isfinite(network.units.ramp_mw)
    if reserve.needs and ramped.any():
        warnings.append(
            Problem(
                "ramp_limits_reserve",
                f"The case's RAMP_10 limits the reserve of {count(int(ramped.sum()), 'unit')}. It "
                "is read as MW in ten minutes.",
                "To replace it, give a column ramp_mw_per_min in {units}.",
            )
        )
    only_base_case = settings.order == 0 and not settings.samples
    shown = (*placeholders, *([] if only_base_case else warnings))
    return System(policy, reserve, unavailability, repair_h, bool(placeholders), shown)


def _with_costs(
    network: Network, data: SystemData, settings: CriticalitySettings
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


def _outages(
    noun: str,
    given: OutageData,
    eligible: Bools,
    settings: CriticalitySettings,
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


def _interruption_prices(
    network: Network, data: SystemData, settings: CriticalitySettings, warnings: list[Problem]
) -> Floats:
    own = data.buses.interruption_price
    unpriced = int((np.isnan(own) & (network.buses.load_mw > 0)).sum())
    if unpriced and settings.interruption_price is None:
        where = f" on {count(unpriced, 'bus')}"
        warnings.append(placeholder_warning(settings.currency, where, "by bus with {buses:FILE}"))
    return np.where(
        np.isnan(own), settings.interruption_price or PLACEHOLDER_INTERRUPTION_PRICE, own
    )


def _reserve(network: Network, data: SystemData, settings: CriticalitySettings) -> Reserve:
    units, given = network.units, data.units
    per_minute = np.where(
        np.isnan(given.ramp_mw_per_min), units.ramp_mw / 10, given.ramp_mw_per_min
    )
    limit = np.fmin(per_minute * settings.reserve_minutes, given.reserve_offer_mw)
    zones = [
        own or data.buses.zone[bus] or str(network.buses.area[bus])
        for own, bus in zip(given.zone, units.bus, strict=True)
    ]
    needs = []
    for name, mw in settings.reserve_by_zone.items():
        members = np.flatnonzero([id_key(zone) == id_key(name) for zone in zones])
        if not len(members):
            raise InputError(
                Problem(
                    "unknown_name",
                    "reserve_by_zone: no unit is in the zone "
                    f"{quote(name)}.{suggestion(name, zones)} The zones are "
                    f"{listing(sorted(set(zones)), 20)}.",
                    setting="reserve_by_zone",
                    value=name,
                )
            )
        needs.append((members, mw))
    largest = float(units.p_max[np.isfinite(units.p_max)].max(initial=0))
    if not largest and np.isinf(units.p_max).any():  # a grid with no limit may carry all the load
        largest = float(network.buses.load_mw.sum())
    needs.append(
        (
            np.arange(len(units)),
            largest if settings.reserve_mw == "largest" else settings.reserve_mw,
        )
    )
    return Reserve(
        limit=np.minimum(limit, np.maximum(units.p_max, 0) - np.maximum(units.p_min, 0)),
        price=np.where(np.isnan(given.reserve_price), settings.reserve_price, given.reserve_price),
        needs=tuple((members, float(mw)) for members, mw in needs if mw > 0),
    )


def base_cases(system: System, load_levels: list[float]) -> list[Dispatch]:
    market = EnergyReserveMarket(
        system.network, system.reserve, system.policy.model, system.flat_costs
    )
    cleared = []
    for level in tracked(load_levels, "Solving the base case"):
        shortfall = _shortfall(system, level)
        if shortfall or (dispatch := market.clear(level)) is None:
            reason, remedy = shortfall or _other_reasons(system, level)
            text = f"The base case has no solution at load level {level:g}: {reason}"
            raise InputError(Problem("no_base_case", text, remedy))
        cleared.append(dispatch)
    return cleared


def _net_load(network: Network, level: float) -> tuple[float, str]:
    """What the units must supply, in MW and in words."""
    embedded = network.buses.embedded_mw.sum()
    load = float(network.buses.load_mw.sum() * level - embedded)
    return load, f"{load:,.0f} MW of load" + (" net of embedded generation" if embedded else "")


def _shortfall(system: System, level: float) -> tuple[str, str] | None:
    """The reason and a remedy's template, if there is plainly too little capacity."""
    units, reserve = system.network.units, system.reserve
    for members, mw in reserve.needs:
        if (offered := reserve.limit[members].sum()) < mw:
            return (
                f"a reserve of {mw:,.0f} MW is required of {count(len(members), 'unit')}, whose "
                f"capacity, offers and ramp rates allow only {offered:,.0f} MW.",
                "Lower {reserve_mw} or {reserve_by_zone}.",
            )
    load, described = _net_load(system.network, level)
    held = max((mw for _, mw in reserve.needs), default=0)
    if load + held > units.p_max.sum():
        return (
            f"{described} and {held:,.0f} MW of reserve are more than the "
            f"{units.p_max.sum():,.0f} MW in service.",
            "Lower {load_levels} or {reserve_mw}.",
        )
    return None


def _other_reasons(system: System, level: float) -> tuple[str, str]:
    """The likeliest reason that the base case has no solution, and a remedy's template."""
    network = system.network
    (load, described), least = _net_load(network, level), network.units.p_min.sum()
    if least > load:
        return (
            f"the units' minimum outputs add up to {least:,.0f} MW, more than the {described}.",
            "Raise {load_levels}, or take units out of service in the case.",
        )
    if system.reserve.needs:
        free = EnergyReserveMarket(
            network, replace(system.reserve, needs=()), system.policy.model
        ).clear(level)
        if free:
            spare = min((network.units.p_max - free.output).sum(), system.reserve.limit.sum())
            return (
                f"it has one with no reserve, which after losses leaves about {spare:,.0f} MW to "
                "spare.",
                "Lower {reserve_mw} or {load_levels}.",
            )
    relief = (
        "{model:dc}, which ignores losses and voltages, or " if system.policy.model == "ac" else ""
    )
    return (
        "no dispatch was found within the network's limits.",
        f"Check its ratings and voltage limits, or try {relief}lower {{load_levels}}.",
    )

"""The case, its tables and the settings, joined into the system that is studied."""

from dataclasses import dataclass, replace

import numpy as np

from gridkeeper.arrays import Floats, Ints
from gridkeeper.errors import InputError
from gridkeeper.methods.outage_risk.consequence import OperatingPolicy
from gridkeeper.methods.outage_risk.dispatch import Dispatch, EnergyReserveMarket, Reserve
from gridkeeper.model.network import Network
from gridkeeper.model.system import SystemData
from gridkeeper.model.text import id_key
from gridkeeper.problems import Problem
from gridkeeper.progress import tracked
from gridkeeper.studies.common.supply.completing import (
    interruption_prices,
    outage_rates,
    ratings_of,
    with_costs,
)
from gridkeeper.studies.criticality.settings import CriticalitySettings
from gridkeeper.wording import count, listing, quote, suggestion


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
    network, placeholders = with_costs(network, data, settings)
    warnings: list[Problem] = []
    unavailability, repair_h = outage_rates(network, data, settings, warnings)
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

    policy = OperatingPolicy(
        network,
        settings.model,
        interruption_prices(network, data, settings, warnings),
        rating=ratings_of(network, settings.outage_rating),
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

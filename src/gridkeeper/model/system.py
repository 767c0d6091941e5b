"""What a case does not hold: how its parts fail, what is offered and lost, and the load in time."""

from dataclasses import dataclass

from gridkeeper.arrays import Floats
from gridkeeper.model.network import Cost


@dataclass(frozen=True)
class OutageData:
    """An entry for each unit, or each branch, in service. In all of these, NaN is not given."""

    unavailability: Floats
    repair_h: Floats


@dataclass(frozen=True)
class UnitData:
    outages: OutageData
    cost: tuple[Cost | None, ...]
    ramp_mw_per_min: Floats
    reserve_offer_mw: Floats
    reserve_price: Floats
    zone: tuple[str | None, ...]


@dataclass(frozen=True)
class BusData:
    interruption_price: Floats
    zone: tuple[str | None, ...]
    position: Floats


@dataclass(frozen=True)
class Periods:
    name: tuple[str, ...]
    load_level: Floats
    share: Floats
    """Each period's share of the year."""


@dataclass(frozen=True)
class SystemData:
    units: UnitData
    branches: OutageData
    buses: BusData
    periods: Periods
    hourly_load_mw: Floats | None

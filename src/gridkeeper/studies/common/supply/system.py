"""A case and its year, as the power system that is sampled."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from scipy.sparse import csr_array, vstack

from gridkeeper.arrays import Bools, Floats, ratio
from gridkeeper.errors import InputError
from gridkeeper.methods.adequacy.production import offers_of
from gridkeeper.methods.adequacy.system import (
    Demand,
    Fleet,
    Grid,
    Hours,
    Links,
    Modes,
    PowerSystem,
    Stores,
)
from gridkeeper.methods.network.topology import label_components
from gridkeeper.model.network import Cost, Network
from gridkeeper.model.year import CommonModes, OutageRequest, Store, YearData
from gridkeeper.problems import Problem
from gridkeeper.studies.common.supply.parts import parts_table

MAX_BUSES = 5000
"""The flow check holds a figure for each pair of branches."""
_LEAST_REACTANCE = 1e-6


@dataclass(frozen=True)
class Hardware:
    network: Network
    unavailability: Floats
    """Of each unit, and then of each branch."""
    repair_h: Floats
    rating: Floats | None
    """None leaves the network out."""
    has_costs: bool


@dataclass(frozen=True)
class Supply:
    network: Network
    system: PowerSystem
    modes: pl.DataFrame
    """The component or the common cause that each mode is."""
    takes_out: csr_array
    """By the case's part and the system's. A transformer takes all its windings with it."""

    def with_planned(self, outages: Iterable[OutageRequest]) -> PowerSystem:
        planned = np.zeros((len(self.system.planned), self.takes_out.shape[0]))
        for one in outages:
            assert one.start is not None
            planned[one.start : one.start + one.weeks, one.part] = 1
        return replace(self.system, planned=planned @ self.takes_out > 0)


def supply_of(
    hardware: Hardware, hours: Hours, demand: Demand, year: YearData | None = None
) -> Supply:
    network, stores = hardware.network, year.stores if year else ()
    # An external grid may have no limit, and no unit is ever asked for more than this.
    most = np.ceil(demand.total.max() + sum(one.charge_mw for one in stores))
    fleet = _fleet(hardware, most, year, len(hours))
    takes_out = _takes_out(network, len(fleet), stores)
    modes, described = _modes(hardware, takes_out, year)
    figures = [(one.discharge_mw, one.charge_mw, one.energy_mwh, one.efficiency) for one in stores]
    system = PowerSystem(
        hours,
        demand,
        fleet,
        Stores(np.array([one.bus for one in stores], int), *np.reshape(figures, (-1, 4)).T),
        None if hardware.rating is None else _grid(network, hardware.rating),
        modes,
        np.zeros((hours.week.max() + 1, takes_out.shape[1]), bool),
    )
    return Supply(network, system, described, takes_out)


def without_idle_network(system: PowerSystem) -> PowerSystem:
    """A network in one piece, with no ratings and no outages, is a copper plate."""
    grid = system.grid
    if not grid or np.isfinite(grid.rating).any() or system.planned[:, system.branches].any():
        return system
    is_whole = not label_components(grid.buses, grid.from_bus, grid.to_bus).any()
    is_whole &= not system.fleet.is_embedded.any()
    return (
        replace(system, grid=None)
        if is_whole and not system.modes.parts[:, system.branches].nnz
        else system
    )


def _fleet(hardware: Hardware, most: float, year: YearData | None, hours: int) -> Fleet:
    """The case's units, and then each bus's embedded generation, which is free and never fails."""
    units, embedded = hardware.network.units, hardware.network.buses.embedded_mw
    capacity = np.append(
        np.where(np.isinf(units.p_max), most, units.p_max), embedded[embedded > 0]
    ).clip(0)
    profiles = year.availability if year else {}
    capacity[[one.unit for one in (year.stores if year else ()) if one.unit is not None]] = 0
    costs = [cost if cost and hardware.has_costs else Cost() for cost in units.cost]
    return Fleet(
        np.append(units.bus, np.flatnonzero(embedded > 0)),
        capacity,
        np.array([*profiles], int),
        np.reshape([*profiles.values()], (-1, hours)).T,
        offers_of(costs + [Cost()] * (len(capacity) - len(units)), capacity),
        np.arange(len(capacity)) >= len(units),
    )


def _grid(network: Network, rating: Floats) -> Grid:
    branches, lines = network.branches, network.dc_lines
    if len(network.buses) > MAX_BUSES:
        text = f"The case has {len(network.buses):,} buses, over the limit of {MAX_BUSES:,}."
        raise InputError(Problem("too_large", text, "Reduce it, or give {network:none}."))
    reactance = branches.impedance.imag * branches.tap
    return Grid(
        len(network.buses),
        branches.from_bus,
        branches.to_bus,
        np.where(np.abs(reactance) < _LEAST_REACTANCE, _LEAST_REACTANCE, reactance),
        branches.shift * network.base_mva,
        rating,
        Links(
            np.append(lines.from_bus, lines.to_bus),
            np.append(lines.to_bus, lines.from_bus),
            np.append(lines.p_max, -lines.p_min).clip(0),
            np.tile(1 - lines.loss_share.clip(0, 1), 2),
        ),
    )


def _takes_out(network: Network, fleet: int, stores: tuple[Store, ...]) -> csr_array:
    units, branches = len(network.units), len(network.branches)
    pairs = [(unit, unit) for unit in range(units)]
    pairs += [(units + whole, fleet + at) for at, whole in enumerate(network.branches.fails_with)]
    for at, store in enumerate(stores):
        names = [units + branches + at, *([] if store.unit is None else [store.unit])]
        pairs += [(part, fleet + branches + at) for part in names]
    shape = units + branches + len(stores), fleet + branches + len(stores)
    return csr_array((np.ones(len(pairs)), tuple(np.transpose(pairs))), shape)


def _modes(
    hardware: Hardware, takes_out: csr_array, year: YearData | None
) -> tuple[Modes, pl.DataFrame]:
    """A mode for each part that can fail, and then one for each common cause."""
    network, stores = hardware.network, year.stores if year else ()
    common = year.common_modes if year else CommonModes()
    table = pl.concat(
        [
            parts_table(network, hardware.unavailability, hardware.repair_h),
            _described("storage", [(one.name, one.unavailability, one.repair_h) for one in stores]),
            _described("common mode", common.rows),
        ],
        how="diagonal",
    )
    down, repair_h = (table[name].to_numpy() for name in ("forced_outage_rate", "repair_h"))
    derated, lost = np.zeros((2, table.height))
    if year:
        units = len(network.units)
        derated[:units] = np.nan_to_num(year.derated_rate)
        lost[:units] = np.nan_to_num(1 - ratio(year.derated_mw, network.units.p_max))
        own = [*year.own_names, *[None] * (table.height - len(year.own_names))]
        table = table.with_columns(own_name=pl.Series(own, dtype=pl.String))
    together = [
        csr_array(np.minimum(takes_out[[*parts]].sum(axis=0), 1)[None]) for parts in common.parts
    ]
    parts = csr_array(vstack([takes_out, *together]))
    kept = np.flatnonzero((down + derated > 0) & _bear_on_supply(parts, hardware, len(stores)))
    probability = np.column_stack([1 - down - derated, down, derated])
    return Modes(probability[kept], lost[kept], repair_h[kept], parts[kept]), table[kept]


def _bear_on_supply(parts: csr_array, hardware: Hardware, stores: int) -> Bools:
    """With no network, the failure of a branch changes nothing."""
    matters, end = np.ones(parts.shape[1]), parts.shape[1] - stores
    matters[end - len(hardware.network.branches) : end] = hardware.rating is not None
    return np.asarray(parts @ matters > 0)


def _described(kind: str, rows: Iterable[tuple[str, float, float]]) -> pl.DataFrame:
    schema = {"component": pl.String, "forced_outage_rate": pl.Float64, "repair_h": pl.Float64}
    table = pl.DataFrame([*rows], schema, orient="row").fill_nan(None)
    return table.with_columns(kind=pl.lit(kind), description=pl.lit(kind))

"""The tables of the base case, and the network's drawing."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, Ints
from gridkeeper.methods.network.drawing import positions
from gridkeeper.methods.outage_risk.dispatch import Dispatch
from gridkeeper.model.case import branch_names, component_names, unit_names
from gridkeeper.model.network import Network
from gridkeeper.studies.common.supply.parts import finite


@dataclass(frozen=True)
class Drawing:
    bus: Ints
    position: Floats
    ends: Ints
    """The positions of the two buses of each branch, and then of each DC line."""
    branch: list[str]


def drawing(network: Network, given: Floats) -> Drawing:
    start, end = (
        np.concatenate([getattr(part, side) for part in (network.branches, network.dc_lines)])
        for side in ("from_bus", "to_bus")
    )
    placed = positions(len(network.buses), start, end) if np.isnan(given).any() else given
    names = component_names(network) + ["DC line"] * len(network.dc_lines)
    return Drawing(network.buses.number, placed, np.column_stack([start, end]), names)


def dispatch(network: Network, bases: list[Dispatch]) -> pl.DataFrame:
    units = network.units
    fixed = {"component": unit_names(network), "bus": network.buses.number[units.bus]}
    return _by_level(
        pl.DataFrame(fixed | {"pmax_mw": units.p_max}),
        bases,
        [
            {
                "output_mw": base.output,
                "output_mvar": base.reactive_output,
                "reserve_mw": base.reserve,
                "price_per_mwh": base.bus_price[units.bus],
            }
            for base in bases
        ],
    )


def prices(network: Network, bases: list[Dispatch], interruption_price: Floats) -> pl.DataFrame:
    buses = network.buses
    return _by_level(
        pl.DataFrame({"bus": buses.number, "name": [name or None for name in buses.name]}).cast(
            {"name": pl.String}
        ),
        bases,
        [
            {
                "load_mw": buses.load_mw * base.load_level,
                "price_per_mwh": base.bus_price,
                "voltage_pu": base.voltage,
                "interruption_price": np.where(buses.load_mw > 0, interruption_price, np.nan),
            }
            for base in bases
        ],
    )


def flows(network: Network, bases: list[Dispatch]) -> pl.DataFrame:
    rating = network.branches.ratings[:, 0]
    return _by_level(
        pl.DataFrame(
            {"component": pl.Series(branch_names(network), dtype=pl.String), "rating_mva": rating}
        ),
        bases,
        [
            {
                "flow_mva": base.flow_mva,
                "loading": np.where(np.isinf(rating), np.nan, base.flow_mva / rating),
            }
            for base in bases
        ],
    )


def _by_level(
    fixed: pl.DataFrame, bases: list[Dispatch], values: list[dict[str, Floats]]
) -> pl.DataFrame:
    tables = (
        fixed.with_columns(load_level=base.load_level, **columns)
        for base, columns in zip(bases, values, strict=True)
    )
    return finite(pl.concat(tables)).select("load_level", pl.exclude("load_level"))

"""A case's units and branches, as the tables name and describe them."""

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats
from gridkeeper.model.case import component_names, unit_names
from gridkeeper.model.network import Network


def parts_table(network: Network, unavailability: Floats, repair_h: Floats) -> pl.DataFrame:
    """A row for each unit, and then for each branch."""
    units, branches, number = network.units, network.branches, network.buses.number
    places = [f"{n} {name}".strip() for n, name in zip(number, network.buses.name, strict=True)]
    by_number: dict[int, str] = dict(zip(number.tolist(), places, strict=True))

    def place(bus: int) -> str:
        return by_number.get(bus, str(bus))

    of_units = {
        "component": unit_names(network),
        "kind": "unit",
        "bus": number[units.bus],
        "pmax_mw": units.p_max,
        "description": [
            " ".join(filter(None, (_size(mw), "unit", label, "at bus", places[bus])))
            for mw, label, bus in zip(units.p_max, units.label, units.bus, strict=True)
        ],
        "case_row": units.row,
    }
    of_branches = {
        "component": pl.Series(component_names(network), dtype=pl.String),
        "kind": "branch",
        "bus": number[branches.from_bus],
        "description": pl.Series(
            [
                "three-winding transformer at buses {}, {} and {}".format(*map(place, named))
                if len(named) == 3
                else "branch from bus {} to {}".format(*map(place, named))
                for named in branches.named_buses
            ],
            dtype=pl.String,
        ),
        "case_row": branches.row,
        "to_bus": np.array([named[1] for named in branches.named_buses], number.dtype),
    }
    every = pl.concat([pl.DataFrame(of_units), pl.DataFrame(of_branches)], how="diagonal")
    known = every.with_columns(forced_outage_rate=unavailability, repair_h=repair_h)
    return finite(known)


def _size(mw: float) -> str:
    return f"{round(mw, 1):,g} MW" if np.isfinite(mw) else ""


def finite(table: pl.DataFrame) -> pl.DataFrame:
    floats = pl.col(pl.Float64)
    return table.with_columns(pl.when(floats.is_finite()).then(floats).name.keep())

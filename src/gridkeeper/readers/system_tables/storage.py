"""Batteries and pumped storage."""

from collections.abc import Collection
from math import nan
from typing import Any

import polars as pl

from gridkeeper.model.case import Case
from gridkeeper.model.year import Store
from gridkeeper.readers.system_tables.part_names import PartNames
from gridkeeper.readers.system_tables.year_layouts import DROPPED
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.wording import count

USUAL_EFFICIENCY = 0.85


def storing_rows(table: StrictTable, names: PartNames, variable: Collection[int]) -> pl.DataFrame:
    """The rows that are stores, each with `unit_row` and what the table of units says of it."""
    table.skip_rows(pl.col("status").str.contains(DROPPED), "skipped for their status")
    rows = table.rows.filter(~pl.col("position").str.to_lowercase().eq_missing("tail"))
    unit_row = pl.Series([name and names.unit_row(name) for name in rows["store"]], dtype=pl.UInt32)
    of_unit = names.units.select(pl.col("charge_mw", "efficiency").gather(unit_row))
    rows = rows.with_columns(
        *(pl.col(name).fill_null(of_unit[name]) for name in of_unit.columns), unit_row=unit_row
    )
    is_variable = pl.col("unit_row").is_in([*variable]).fill_null(False)
    only_inflow = pl.col("charge_mw").eq_missing(0) & ~is_variable
    for code, skipped, text in (
        ("reservoirs_skipped", is_variable, "skipped, since the unit's hourly availability holds"),
        ("reservoirs_skipped", only_inflow, "skipped, since it cannot charge from the grid"),
    ):
        table.warn(code, rows.filter(skipped)["row"].to_list(), text)
    return rows.filter(~is_variable, ~only_inflow)


def stores_of(table: StrictTable, rows: pl.DataFrame, case: Case) -> tuple[Store, ...]:
    """The longest lasting come first, which is the order in which they discharge."""
    table.warn(
        "assumed_efficiency",
        rows.filter(pl.col("efficiency").is_null())["row"].to_list(),
        f"no efficiency is given, so {USUAL_EFFICIENCY:.0%} is assumed",
    )
    for row in rows.filter(pl.col("store").is_not_null(), ~pl.col("store").is_first_distinct())[
        "row"
    ]:
        table.fault(
            "repeated_value", row, "an earlier row has this name; give each its own", "store"
        )
    stores = []
    for row in rows.iter_rows(named=True):
        try:
            stores.append(_store(row, case))
        except ValueError as error:
            table.fault("invalid_value", row["row"], error.args[1], error.args[0])
    power, energy = (
        sum(getattr(one, name) for one in stores) for name in ("discharge_mw", "energy_mwh")
    )
    table.notes.append(f"In all: {count(len(stores), 'store')}, {power:,g} MW and {energy:,g} MWh.")
    return tuple(sorted(stores, key=lambda one: -one.energy_mwh / one.discharge_mw))


def _store(row: dict[str, Any], case: Case) -> Store:
    """A `ValueError` has the role at fault, and the reason."""
    units, numbers = case._network.units, case._network.buses.number.tolist()
    in_service, unit, power = (units.row - 1).tolist(), None, row["discharge_mw"]
    if row["unit_row"] in in_service:
        unit = in_service.index(row["unit_row"])
        bus, power = int(units.bus[unit]), power or float(units.p_max[unit])
        if row["bus"] not in (None, numbers[bus]):
            raise ValueError("bus", f"the unit of this name is at bus {numbers[bus]}; correct it")
    elif row["bus"] in numbers:
        bus = numbers.index(row["bus"])
    else:
        raise ValueError("bus", "give a bus that is in service, or the name of a unit of the case")
    if not power or power < 0:
        raise ValueError("discharge_mw", "give its power in MW, in a column discharge_mw")
    if not (energy := row["energy_mwh"] or (row["duration_h"] or 0) * power):
        raise ValueError("energy_mwh", "give its energy in MWh, or its hours at full power")
    efficiency = USUAL_EFFICIENCY if row["efficiency"] is None else row["efficiency"]
    efficiency /= 100 if efficiency > 1 else 1
    if not 0.1 <= efficiency <= 1:
        raise ValueError("efficiency", "not a share from 0.1 to 1; write 0.85 or 85%")
    if (unavailability := row["forced_outage_rate"] or 0.0) >= 1:
        raise ValueError("forced_outage_rate", "not a share below 1; write 0.04 or 4%")
    name = row["store"] or f"Store of row {row['row']}"
    charge, repair_h = row["charge_mw"] or power, row["mttr_h"] or nan
    return Store(name, bus, unit, power, charge, energy, efficiency, unavailability, repair_h)

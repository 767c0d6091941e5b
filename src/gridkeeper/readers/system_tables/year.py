"""The tables of a case's year, matched to its parts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.case import Case
from gridkeeper.model.source import Source
from gridkeeper.model.system import SystemData
from gridkeeper.model.year import CommonModes, YearData
from gridkeeper.problems import Place, Problem
from gridkeeper.readers.system_tables.assembly import check_outages, outages_in, system_data
from gridkeeper.readers.system_tables.availability import availability
from gridkeeper.readers.system_tables.part_names import PartNames, Parts, listed_in
from gridkeeper.readers.system_tables.storage import stores_of, storing_rows
from gridkeeper.readers.system_tables.year_layouts import AVAILABILITY, COMMON_MODES, YEAR_LAYOUTS
from gridkeeper.readers.system_tables.zone_load import zone_load
from gridkeeper.readers.table.reader import Table
from gridkeeper.readers.table.strict_table import StrictTable, strict_table


@dataclass(frozen=True)
class CaseYear:
    case: Case
    """With any unit in service that has an hourly availability, or is a store."""
    data: SystemData
    year: YearData
    parts: Parts
    warnings: tuple[Problem, ...]
    notes: dict[Place, list[str]]
    """How each table was understood."""

    def sources(self, as_read: Sequence[Source]) -> tuple[Source, ...]:
        """The case comes first."""
        noted = (
            replace(one, notes=(*one.notes, *self.notes.get(one.place, ()))) for one in as_read[1:]
        )
        return self.case._source, *noted


def case_year(case: Case, tables: Mapping[str, Table]) -> CaseYear:
    """There may be several tables of availability, whose keys all begin with that word."""
    read = {name: strict_table(layout, tables.get(name)) for name, layout in YEAR_LAYOUTS.items()}
    of_case = {key: tables[key] for key in ("units", "branches", "buses") if key in tables}
    system_data(case, of_case, (1.0,))  # its faults come first, since the others follow from them
    names = PartNames(case, read["units"], read["branches"])
    load = zone_load(read["hourly_load"], case._network.buses)
    series = [
        strict_table(AVAILABILITY, one)
        for key, one in tables.items()
        if key.startswith("availability")
    ]
    by_row = availability(series, case, names, load.calendar)
    storing = storing_rows(read["storage"], names, by_row)

    buses, idle = case._network.buses.number, {*by_row, *storing["unit_row"].drop_nulls()}
    connected = [row for row in sorted(idle) if case._listed_units[row].buses[0] in buses]
    case = case._with_units_in_service(connected)
    data, warnings = system_data(case, of_case, (1.0,))
    stores = stores_of(read["storage"], storing, case)
    parts = Parts(case, names, [one.name for one in stores])
    units = names.units[case._network.units.row - 1]
    both = pl.concat([units, names.branches[case._network.branches.row - 1]], how="diagonal")
    _check_derating(read["units"], units, case, data)
    year = YearData(
        load,
        {parts.of_unit_row[row]: mw for row, mw in by_row.items() if row in parts.of_unit_row},
        stores,
        units["derated_rate"].to_numpy(),
        units["derated_mw"].to_numpy(),
        _common_modes(read["common_modes"], parts),
        both["maintenance_weeks"].to_numpy(),
        tuple(both["own_name"]),
    )
    own = [read["hourly_load"], *series, read["storage"], read["common_modes"]]
    if problems := [problem for table in (read["units"], *own) for problem in table.problems()]:
        raise InputError(*problems)
    warnings += [one for table in own for one in table.warnings]
    notes = {table.parsed.source.place: table.notes for table in own if table.parsed}
    return CaseYear(case, data, year, parts, tuple(warnings), notes)


def _check_derating(table: StrictTable, units: pl.DataFrame, case: Case, data: SystemData) -> None:
    rate, mw = pl.col("derated_rate").fill_null(0), pl.col("derated_mw")
    full_outage = np.nan_to_num(data.units.outages.unavailability)
    for test, role, reason in (
        ((rate > 0) & mw.is_null(), "derated_mw", "give the MW that it has left, as derated_mw"),
        (
            (rate > 0) & (mw > case._network.units.p_max),
            "derated_mw",
            "over its capacity; lower it",
        ),
        (
            mw.is_between(0, 1, "none") & pl.lit(case._network.units.p_max > 10),
            "derated_mw",
            "give it in MW, and not as a share",
        ),
        ((mw > 0) & pl.col("derated_rate").is_null(), "derated_rate", "give a derated_rate too"),
        (
            rate + full_outage >= 1,
            "derated_rate",
            "with its outages, that is all the time; write 0.05 or 5%",
        ),
    ):
        for row in units.filter(test)["row"].unique():
            table.fault("invalid_value", row, reason, role)


def _common_modes(table: StrictTable, parts: Parts) -> CommonModes:
    check_outages(table)
    table.warn_of_unused_columns(COMMON_MODES)
    outages, members = outages_in(table.rows), []
    for (row, cell), rate in zip(
        table.rows["row", "components"].rows(), outages.unavailability, strict=True
    ):
        found = {name: parts.named(name) for name in listed_in(cell, parts)}
        for name in (name for name, part in found.items() if part is None):
            table.fault("unknown_name", row, parts.why_not(name), "components", name)
        if not found or np.isnan(rate):
            table.fault("missing_value", row, "give both its components and its outage data")
        members.append(tuple({part for part in found.values() if part is not None}))
    names = (
        own or " + ".join(parts.names[part] for part in sorted(these))
        for own, these in zip(table.rows["common_mode"], members, strict=True)
    )
    return CommonModes(
        tuple(zip(names, outages.unavailability.tolist(), outages.repair_h.tolist(), strict=True)),
        tuple(members),
    )

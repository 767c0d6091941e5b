"""The tables of units, branches and buses that go with a case, matched to its parts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats, ratio, totals
from gridkeeper.errors import InputError
from gridkeeper.model.case import Case, Listed, branch_names, component_names
from gridkeeper.model.network import Cost, Network
from gridkeeper.model.system import BusData, OutageData, SystemData, UnitData
from gridkeeper.model.units import HOURS_A_YEAR
from gridkeeper.problems import Problem
from gridkeeper.readers.system_tables.layouts import OUTAGE_ROLES, SYSTEM_LAYOUTS
from gridkeeper.readers.system_tables.load import hourly_load, periods
from gridkeeper.readers.system_tables.part_matching import Mention, match_parts, same_size
from gridkeeper.readers.table.reader import Table
from gridkeeper.readers.table.strict_table import StrictTable, strict_table

_FOR, _MTTR = pl.col("forced_outage_rate"), pl.col("mttr_h")
_AVAILABILITY = pl.col("availability")
_MTTF = pl.coalesce(
    "mttf_h", pl.col("mtbf_h") - _MTTR.fill_null(0), HOURS_A_YEAR / pl.col("failures_per_year")
)
_FROM_TIMES = pl.when(_MTTF.is_infinite()).then(0.0).otherwise(_MTTR / (_MTTF + _MTTR))
_UNAVAILABILITY = pl.coalesce(_FOR, _FROM_TIMES, 1 - _AVAILABILITY)


def system_data(
    case: Case, tables: Mapping[str, Table], load_levels: Sequence[float]
) -> tuple[SystemData, list[Problem]]:
    """`load_levels` serve if there is no table of them. Returns the warnings too."""
    read = {name: strict_table(layout, tables.get(name)) for name, layout in SYSTEM_LAYOUTS.items()}
    load_mw = float(case._network.buses.load_mw.sum())
    data = SystemData(
        _units(read["units"], case),
        _branches(read["branches"], case),
        _buses(read["buses"], case),
        periods(read["load_levels"], load_mw, load_levels),
        hourly_load(read["hourly_load"], load_mw),
    )
    if problems := [problem for table in read.values() for problem in table.problems()]:
        raise InputError(*problems)
    return data, [warning for table in read.values() for warning in table.warnings]


def mentions_in(rows: pl.DataFrame, position: str, buses: list[str], *rest: str) -> list[Mention]:
    whole = pl.concat_list(buses).cast(pl.List(pl.Int64))
    selected = rows.select("row", pl.col(position).cast(pl.Int64), whole, *rest)
    return [
        Mention(row, number, None if None in ends else tuple(ends), *others)
        for row, number, ends, *others in selected.iter_rows()
    ]


def unit_mentions(table: StrictTable) -> list[Mention]:
    return mentions_in(table.rows, "gen_row", ["bus"], "unit", "pmax_mw")


def branch_mentions(table: StrictTable) -> list[Mention]:
    return [
        replace(one, buses=(*one.buses, int(third))) if one.buses and third else one
        for one, third in zip(
            mentions_in(table.rows, "branch_row", ["from_bus", "to_bus"], "circuit"),
            table.rows["third_bus"],
            strict=True,
        )
    ]


def _matched(
    table: StrictTable,
    mentions: list[Mention],
    parts: Sequence[Listed],
    names: Mapping[str, int],
    noun: str,
) -> dict[int, int]:
    """The index of the table's row for each of the case's rows that has one."""
    found, faults = match_parts(mentions, parts, names, noun)
    for row, reason in faults:
        table.fault("unmatched_row", row, reason)
    odd = {mentions[n].row for part, n in found.items() if not same_size(mentions[n], parts[part])}
    table.warn(
        "conflicting_values",
        sorted(odd),
        "the capacity is not the case's, so it may be another unit",
    )
    return found


def gathered(table: StrictTable, indices: Sequence[int | None]) -> pl.DataFrame:
    """These rows of the table, and a null row for each None."""
    return table.rows.select(pl.all().gather(pl.Series(indices, dtype=pl.UInt32)))


def check_outages(table: StrictTable) -> None:
    possible = _AVAILABILITY.is_between(0, 1, closed="right")
    table.refuse(~possible, "availability", "not a share above 0 and up to 1; write 0.96 or 96%")
    often = table.rows.filter(_UNAVAILABILITY > 0.5)["row"].to_list()
    table.warn(
        "implausible_value",
        often,
        "out of service over half of the time, so check the columns and units",
    )
    table.refuse(_FOR >= 1, "forced_outage_rate", "not a share below 1; write 0.04 or 4%")
    table.refuse(_FOR.is_null() & (_MTTF <= 0), "mttf_h", "it is never in service; check its times")
    table.refuse(
        _FOR.is_null() & _MTTF.is_finite() & _MTTR.is_null(),
        "mttr_h",
        "it has a failure rate or MTTF but no time to repair; add mttr_h",
    )
    clash = table.rows.filter(_MTTF > 0, (_FOR - _FROM_TIMES).abs() > 0.1 * _FOR)["row"]
    text = "the forced outage rate, which was used, is over 10% from what the times imply"
    table.warn("conflicting_values", clash.to_list(), text)


def outages_in(rows: pl.DataFrame) -> OutageData:
    repair = pl.coalesce(_MTTR, _MTTF * _FOR / (1 - _FOR))
    usable = pl.when(repair.is_finite(), repair > 0).then(repair)
    return OutageData(
        *(rows.select(one).to_series().to_numpy() for one in (_UNAVAILABILITY, usable))
    )


def _units(table: StrictTable, case: Case) -> UnitData:
    check_outages(table)
    mentions = unit_mentions(table)
    in_service = (case._network.units.row - 1).tolist()
    found = _matched(table, mentions, case._listed_units, unit_rows_by_name(case), "generator")
    rows = gathered(table, [*map(found.get, in_service)])
    table.refuse(
        pl.col("cost_per_mwh").is_null() & pl.coalesce("cost_per_h", "cost_per_mw2h").is_not_null(),
        "cost_per_mwh",
        "it has other costs but none for a MWh; add it, even if it is 0",
    )
    costs = tuple(
        None if factors[1] is None else Cost(polynomial=tuple(one or 0.0 for one in factors))
        for factors in rows.select("cost_per_h", "cost_per_mwh", "cost_per_mw2h").iter_rows()
    )
    return UnitData(
        outages_in(rows),
        costs,
        rows["ramp_mw_per_min"].to_numpy(),
        rows["reserve_offer_mw"].to_numpy(),
        rows["reserve_price"].to_numpy(),
        tuple(rows["reserve_zone"]),
    )


def _branches(table: StrictTable, case: Case) -> OutageData:
    """A three-winding transformer takes the first row that names it, or any of its windings."""
    check_outages(table)
    mentions = branch_mentions(table)
    branches, listed = case._network.branches, case._listed_branches
    found = _matched(table, mentions, listed, branch_rows_by_name(case), "branch")
    rows_of_each = [
        sorted({found[row] for row in listed[own].rows(own) if row in found}) if stands else []
        for own, stands in zip((branches.row - 1).tolist(), branches.is_component, strict=True)
    ]
    figures = table.rows.select(OUTAGE_ROLES).rows()
    table.warn(
        "conflicting_values",
        sorted(
            mentions[n].row for rows in rows_of_each for n in rows if figures[n] != figures[rows[0]]
        ),
        "not used, since an earlier row has the same three-winding transformer, which fails as one",
    )
    return outages_in(gathered(table, [rows[0] if rows else None for rows in rows_of_each]))


def unit_rows_by_name(case: Case) -> dict[str, int]:
    return {f"G{row + 1}": row for row in range(len(case._listed_units))}


def branch_rows_by_name(case: Case) -> dict[str, int]:
    """A winding is also known by its bus and its star point, and a transformer by L for T."""
    network, names = case._network, dict[str, int]()
    each = zip(
        network.branches.row - 1, branch_names(network), component_names(network), strict=True
    )
    for row, own, whole in each:
        part = case._listed_branches[row]
        if part.windings:
            names |= dict.fromkeys((whole, whole[1:], f"L{whole[1:]}"), part.windings[0])
            names["L{}-{}".format(*part.buses)] = int(row)
        names[own] = int(row)
    return names


def _buses(table: StrictTable, case: Case) -> BusData:
    bus = pl.col("bus")
    known = bus.cast(pl.Int64).is_in(sorted(case._listed_buses)).fill_null(False)
    table.refuse(
        ~known, "bus", "not a bus of the case; correct it or remove the row", "unknown_name"
    )
    table.refuse(
        known & ~bus.is_first_distinct(), "bus", "on an earlier row too; keep one", "repeated_value"
    )
    table.refuse(
        pl.col("interruption_price") == 0, "interruption_price", "give a price above zero, or none"
    )
    rows = pl.DataFrame({"bus": case._network.buses.number.astype(float)}).join(
        table.rows.unique("bus"), on="bus", how="left", maintain_order="left"
    )
    return BusData(
        rows["interruption_price"].to_numpy(),
        tuple(rows["reserve_zone"]),
        _with_internal_positions(case._network, rows["x", "y"].to_numpy()),
    )


def _with_internal_positions(network: Network, given: Floats) -> Floats:
    """A bus within equipment is in no user's table, so it is drawn amid its neighbours."""
    start, end = network.branches.from_bus, network.branches.to_bus
    bus, neighbour = np.append(start, end), np.append(end, start)
    placed = ~np.isnan(given.sum(axis=1))
    if not placed[~network.buses.internal].all():
        return given
    bus, neighbour = bus[placed[neighbour]], neighbour[placed[neighbour]]
    sums = np.column_stack([totals(bus, axis[neighbour], len(given)) for axis in given.T])
    return np.where(placed[:, None], given, ratio(sums, totals(bus, None, len(given))[:, None]))

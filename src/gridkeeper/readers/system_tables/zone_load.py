"""The hourly load: of the whole system, or with a column for each area or each bus."""

import re

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from gridkeeper.arrays import Ints, ratio
from gridkeeper.errors import InputError
from gridkeeper.model.limits import MAX_LOAD_LEVEL
from gridkeeper.model.network import Buses
from gridkeeper.model.text import id_key, words
from gridkeeper.model.units import HOURS_A_YEAR
from gridkeeper.model.year import HourlyLoad
from gridkeeper.problems import IMPLAUSIBLE, Problem
from gridkeeper.readers.system_tables.hourly import (
    hourly,
    only_series,
    series_in,
    span_of,
    undated_calendar,
)
from gridkeeper.readers.system_tables.load import load_levels
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.wording import count, listing

_FILLER = {"load", "demand", "mw", "gw", "kw", "mwh", "gwh", "kwh"}
_LEAST_PEAK = 0.2
"""A peak under this share of the case's load is probably in another unit, or of another system."""


def zone_load(table: StrictTable, buses: Buses) -> HourlyLoad:
    assert table.parsed is not None
    headers, load_mw = series_in(table), float(buses.load_mw.sum())
    if _has_a_row_a_day(table, headers):
        load = _of_system(table, _unpivoted(table, [*headers]), buses)
    elif zones := _zones(table, headers, buses):
        load = _of_zones(table, zones, buses)
    elif table.header("load_mw") or table.header("load_level"):
        load = _of_system(table, [], buses)
    else:
        load = _of_system(table, _weather_years(table, headers), buses)
    total, years = load.by_zone.sum(axis=1), count(len(load.calendar.year_names), "weather year")
    table.notes.append(
        f"The load has {span_of(load.calendar)}, in {years}, and a peak of {total.max():,.0f} MW."
    )
    table.warnings += _doubts(load, load_mw, table)
    return load


def _of_zones(table: StrictTable, zones: dict[str, Ints], buses: Buses) -> HourlyLoad:
    only_series(table, [*zones])
    for role in zones:
        reason = "a load cannot be negative; give generation as a unit's availability"
        table.refuse(pl.col(role) < 0, role, reason)
    found = hourly(table)
    by_zone = [found.of(table.rows[role].to_numpy(), table.header(role)) for role in zones]
    return HourlyLoad(
        found.calendar, np.column_stack(by_zone), spread_over([*zones.values()], buses)
    )


def _of_system(table: StrictTable, roles: list[str], buses: Buses) -> HourlyLoad:
    """`roles` are columns of MW, one for each weather year. With none, it has a role of its own."""
    rows, load_mw = table.rows, float(buses.load_mw.sum())
    lacks_leap_day = [
        role
        for role in roles
        if roles[1:] and rows.height - 24 == HOURS_A_YEAR == rows[role].count()
    ]
    only_series(table, [role for role in roles if role not in lacks_leap_day])
    table.ignored -= {*map(table.header, roles)}
    columns = {table.header(role): rows[role].to_numpy() for role in roles}
    columns = columns or {table.header("load_mw"): load_levels(table, load_mw or 1) * load_mw}
    found = hourly(table)
    by_year = [found.of(values, header) for header, values in columns.items()]
    by_year, calendar = [one[~np.isnan(one)] for one in by_year], found.calendar
    if roles[1:]:
        year = np.arange(len(roles)).repeat([*map(len, by_year)])
        calendar = undated_calendar(year, tuple(map(str, columns)))
    return HourlyLoad(
        calendar, np.concatenate(by_year)[:, None], spread_over([np.arange(len(buses))], buses)
    )


def _has_a_row_a_day(table: StrictTable, headers: dict[str, str]) -> bool:
    numbers = [re.search(r"\d+", header) for header in headers.values()]
    hours, time = [int(one[0]) for one in numbers if one], table.rows["time"]
    is_daily = bool(table.header("time")) and not table.header("hour") and not time.dt.hour().sum()
    return is_daily and len(hours) == len(headers) and hours in ([*range(24)], [*range(1, 25)])


def _unpivoted(table: StrictTable, hours: list[str]) -> list[str]:
    """Give the table a row for each hour, with the load in the first of these columns."""
    only_series(table, hours)
    table.rows = pl.concat(
        table.rows.with_columns(
            pl.col("time") + pl.duration(hours=hour), pl.col(role).fill_null(0).alias(hours[0])
        )
        for hour, role in enumerate(hours)
    )
    return hours[:1]


def spread_over(zones: list[Ints], buses: Buses) -> csr_array:
    """A zone's load is spread as the case's is. A lone bus takes it all, whatever the case says."""
    shares = [ratio(buses.load_mw[one], buses.load_mw[one].sum(), 1 / len(one)) for one in zones]
    zone = np.arange(len(zones)).repeat([*map(len, zones)])
    places = zone, np.concatenate(zones)
    return csr_array((np.concatenate(shares), places), (len(zones), len(buses)))


def _zones(table: StrictTable, headers: dict[str, str], buses: Buses) -> dict[str, Ints]:
    """The buses of each column that names an area or a bus. Empty for the whole system's load."""
    loaded, everywhere = np.flatnonzero(buses.load_mw), np.arange(len(buses))
    by_name = {id_key(name): at for at, name in enumerate(buses.name) if name}
    readings: dict[str, dict[str, Ints]] = {"area": {}, "bus": {}}
    for role, header in headers.items():
        said = " ".join(word for word in words(header.removesuffix(".0")) if word not in _FILLER)
        if named := re.fullmatch(r"(area|region|zone|bus|node)? ?(\d+)", said):
            kind = {"region": "area", "zone": "area", "node": "bus"}.get(named[1], named[1])
            for own, numbers in (("area", buses.area), ("bus", buses.number)):
                if kind in (own, None) and (there := numbers == int(named[2])).any():
                    readings[own][role] = everywhere[there]
        elif (at := by_name.get(id_key(header), by_name.get(id_key(said)))) is not None:
            readings["bus"][role] = np.array([at])

    def lacking(kind: str) -> Ints:
        return np.setdiff1d(loaded, np.concatenate([[], *readings[kind].values()]))

    kind = max(readings, key=lambda one: (len(readings[one]), -len(lacking(one))))
    zones, is_whole = readings[kind], table.header("load_mw") or table.header("load_level")
    if not zones or (is_whole and len(lacking(kind))):
        return {}
    covered = np.concatenate([*zones.values()])
    if len(missing := lacking(kind)):
        which = np.unique((buses.area if kind == "area" else buses.number)[missing])
        text = (
            f"its columns were taken as the load of each {kind}, but these have load in the case "
            f"and no column: {listing(which, 10)}. Add them, with headers such as {kind} "
            f"{which[0]}."
        )
        raise _refusal(table, "missing_column", text)
    if len(np.unique(covered)) < len(covered):
        raise _refusal(table, "repeated_column", f"two columns are for the same {kind}. Keep one.")
    if unused := [header for role, header in headers.items() if role not in zones]:
        assert table.parsed is not None
        text = f"not used, since the case has no such {kind}: {listing(unused, 10)}."
        table.warnings.append(Problem("unused_columns", text, at=table.parsed.source.place))
    table.notes.append(f"It gives the load of {count(len(zones), kind)}.")
    return zones


def _weather_years(table: StrictTable, headers: dict[str, str]) -> list[str]:
    if years := [role for role, header in headers.items() if re.fullmatch(r"(19|20)\d\d", header)]:
        return years
    found = f" Its columns of figures are {listing(headers.values(), 10)}." if headers else ""
    raise _refusal(
        table,
        "missing_column",
        f"no column is the load of the system, of an area or of a bus.{found}",
        "Name the system's with {columns.load_mw:HEADER}, or use headers such as area 1 or bus "
        "101.",
    )


def _refusal(table: StrictTable, code: str, text: str, remedy: str = "") -> InputError:
    assert table.parsed is not None
    return InputError(Problem(code, text, remedy, at=table.parsed.source.place))


def _doubts(load: HourlyLoad, case_mw: float, table: StrictTable) -> list[Problem]:
    assert table.parsed is not None
    calendar, peak, doubts = load.calendar, float(load.by_zone.sum(axis=1).max()), []
    if peak <= 0:
        raise _refusal(
            table, "no_load", "the load is zero in every hour. Check it, and the case's."
        )
    if idle := int((load.by_zone.sum(axis=1) == 0).sum()):
        text = (
            f"there is no load at all in {count(idle, 'hour')}. If data is missing there, fill it "
            "in."
        )
        doubts.append(Problem("missing_hours", text, at=table.parsed.source.place))
    if not calendar.is_whole_years:
        text = (
            f"its {len(calendar):,} hours are {len(calendar) / HOURS_A_YEAR:.3g} years, so every "
            "yearly figure is scaled from them. Give whole years if you can."
        )
        doubts.append(Problem("not_one_year", text, at=table.parsed.source.place))
    if case_mw and not _LEAST_PEAK <= peak / case_mw <= MAX_LOAD_LEVEL:
        text = (
            f"its peak is {peak:,.4g} MW, and the case's load is {case_mw:,.0f} MW. Check that its "
            "columns are in MW."
        )
        doubts.append(Problem(IMPLAUSIBLE, text, at=table.parsed.source.place))
    return doubts

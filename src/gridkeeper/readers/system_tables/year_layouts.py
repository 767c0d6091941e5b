"""The columns of the tables that describe a case's year. The manual lists them from here."""

from dataclasses import replace

from gridkeeper.readers.system_tables.layouts import (
    BRANCH_TABLE,
    BUS_TABLE,
    HOURLY_LOAD,
    OUTAGE_ROLES,
    UNIT_TABLE,
)
from gridkeeper.readers.table.columns import HOUR_SPELLINGS, share_units, time_column
from gridkeeper.readers.table.layout import Column, Layout, Unit, names, yes_or_no


def _megawatts(role: str, meaning: str, synonyms: str, fallbacks: str = "") -> Column:
    stem = role.removesuffix("_mw")
    units = (
        Unit("MW", 1, names("mw, mva"), role),
        Unit("GW", 1000, ("gw",), f"{stem}_gw"),
        Unit("kW", 0.001, names("kw, kva"), f"{stem}_kw"),
    )
    vaguer = names(fallbacks) if fallbacks else ()
    return Column(role, "number", meaning, names(synonyms), vaguer, units)


def _weeks(role: str, meaning: str, synonyms: str, unit_required: bool = False) -> Column:
    stem = role.removesuffix("weeks")
    units = (
        Unit("weeks", 1, names("wk, week"), role),
        Unit("days", 1 / 7, names("d, day"), f"{stem}days"),
        Unit("hours", 1 / 168, HOUR_SPELLINGS, f"{stem}hours"),
        Unit("seconds", 1 / 604_800, ("s",), f"{stem}seconds"),
    )
    return Column(
        role, "number", meaning, names(synonyms), units=units, unit_required=unit_required
    )


_OWN_NAME = Column(
    "own_name",
    "label",
    "Your own name for it, by which the other tables may refer to it.",
    names("uid, gen uid, branch uid, resource name, asset name"),
    names("name, unit name, line name, branch name"),
)
_MAINTENANCE = _weeks(
    "maintenance_weeks",
    "The length of its planned outage each year. Only a schedule uses it.",
    "maintenance, scheduled maint, scheduled maintenance, planned outage, planned maintenance",
)
_CHARGE = _megawatts(
    "charge_mw",
    "The most power that a store can take. Without it, the same as it can give.",
    "charge, charging, charge power, charging power, pump load, pumping, max charge",
)
_EFFICIENCY = Column(
    "efficiency",
    "number",
    "A store's round-trip efficiency, as a share or in percent.",
    names("round trip efficiency, roundtrip efficiency, storage roundtrip efficiency, RTE"),
    units=share_units("efficiency", "efficiency"),
    vague=True,
)
_STATUS = Column("status", "label", "A row that is cancelled, rejected or retired is skipped.")
DROPPED = r"(?i)^(cancel|withdraw|reject|denied|declin|retire|decommission)"
_DERATED = (
    Column(
        "derated_rate",
        "number",
        "The share of time for which the unit runs derated, beside its full forced outage rate.",
        names("derated probability, partial outage rate, derate rate, derating rate"),
        units=share_units("derated_rate", "derated"),
    ),
    _megawatts(
        "derated_mw",
        "The capacity that the unit still has while it is derated.",
        "derated capacity, capacity when derated",
    ),
)

YEAR_BRANCHES = replace(
    BRANCH_TABLE,
    columns=(*BRANCH_TABLE.columns, _OWN_NAME, _MAINTENANCE),
    needs=(BRANCH_TABLE.needs[0], (*OUTAGE_ROLES, _MAINTENANCE.role)),
)
YEAR_UNITS = replace(
    UNIT_TABLE,
    columns=(*UNIT_TABLE.columns, _OWN_NAME, *_DERATED, _MAINTENANCE, _CHARGE, _EFFICIENCY),
    needs=(UNIT_TABLE.needs[0], (*UNIT_TABLE.needs[1], _MAINTENANCE.role)),
)

_CLOCK = (
    Column(
        "time",
        "timestamp",
        "The date and time, or the date alone beside a column of hours.",
        names(
            "settlement date, settlementdate, trading date, operating date, operating day, "
            "delivery date, data date, timestamp, time stamp, datetime, date time, date, interval "
            "start, interval end, period start, hour beginning, hour ending, snapshot"
        ),
        extra_words=names("local, utc"),
        era="past or planned",
        grouping=True,
    ),
    Column(
        "hour",
        "duration",
        "The hour of the day, from 0 or from 1, or the hour of the year.",
        names(
            "hour ending, hour beginning, HE, hr, period, hour of year, hour of day, hour number, "
            "settlement period, trading period, delivery hour"
        ),
        units=(Unit("hours", 1, HOUR_SPELLINGS, "hour"),),
    ),
    Column("minute", "count", "The minute of the hour, for shorter intervals."),
    Column("day", "label", "The day of the month, in place of a date."),
    Column("month", "label", "The month, in place of a date."),
    Column("year", "label", "The weather year, in place of a date.", names("weather year")),
)
_SERIES = replace(
    HOURLY_LOAD.columns[0],
    signed=True,
    units=tuple(
        replace(unit, spellings=(*unit.spellings, f"{unit.spellings[0]}h"))
        for unit in HOURLY_LOAD.columns[0].units
    ),
)
SHARE_UNITS = share_units("share", "share")[:2]
_WHEN = ("time", "hour", "day")

LOAD_SERIES = replace(
    HOURLY_LOAD,
    columns=(*HOURLY_LOAD.columns, *_CLOCK),
    needs=(("load_mw", "load_level", *_WHEN),),
    sheet_words=(*HOURLY_LOAD.sheet_words, "load", "demand"),
    series=_SERIES,
)
AVAILABILITY = Layout(
    "hourly availability",
    _CLOCK,
    (_WHEN,),
    sheet_words=names("availability, renewables, wind, solar, pv, rtpv, hydro"),
    series=replace(_SERIES, units=(*_SERIES.units, *SHARE_UNITS)),
    stacks=True,
    advice="It needs a column of times or hours, and a column of MW under each unit's name.",
)

STORAGE = Layout(
    "table of storage",
    (
        Column(
            "store",
            "label",
            "The store's name. If that is a unit of the case, the store takes its place.",
            names("gen uid, unit, component"),
            names("name, storage, id, battery"),
        ),
        replace(BUS_TABLE.columns[0], meaning="Its bus, unless it is a unit of the case."),
        _megawatts(
            "discharge_mw",
            "The most power that it can give. Without it, the capacity of its unit.",
            "discharge, discharge power, max discharge, power, rating, rated power, pmax",
            "capacity mw, mw",
        ),
        _CHARGE,
        Column(
            "energy_mwh",
            "number",
            "The most energy that it can give when it is full.",
            names("energy, energy capacity, max volume, storage capacity"),
            names("capacity mwh, mwh"),
            (
                Unit("MWh", 1, ("mwh",), "energy_mwh"),
                Unit("GWh", 1000, ("gwh",), "energy_gwh"),
                Unit("kWh", 0.001, ("kwh",), "energy_kwh"),
            ),
        ),
        replace(
            time_column("duration_h", "Its hours at full power, in place of energy.", "max hours"),
            fallbacks=("hours",),
        ),
        _EFFICIENCY,
        UNIT_TABLE.column("forced_outage_rate"),
        time_column("mttr_h", "The mean time to repair.", "mean time to repair, repair time"),
        _STATUS,
        Column("position", "label", 'A row marked "tail" is a lower reservoir, and is skipped.'),
    ),
    needs=(("store", "bus"), ("energy_mwh", "duration_h")),
    sheet_words=names("storage, stores, batteries"),
)

COMMON_MODES = Layout(
    "table of common modes",
    (
        Column(
            "components",
            "label",
            "The branches or units that fail together, with commas or semicolons between them, "
            "such as L15-21#1; L15-21#2.",
            names("circuits, branches, lines, members"),
        ),
        Column("common_mode", "label", "A name for the cause.", names("name, tower, corridor")),
        *map(UNIT_TABLE.column, OUTAGE_ROLES),
    ),
    needs=(("components",), OUTAGE_ROLES),
    sheet_words=names("common, towers, modes"),
)


def _date(role: str, meaning: str, synonyms: str) -> Column:
    return Column(role, "timestamp", meaning, names(synonyms), era="past or planned")


_EARLIEST = "earliest, earliest start, not before, window start"
_LATEST = "latest, latest end, latest finish, finish by, not after, window end"
OUTAGE_LIST = Layout(
    "table of planned outages",
    (
        Column(
            "component",
            "label",
            "The unit or branch, by Gridkeeper's name for it, such as G23 or L15-21#2, or by "
            "yours.",
            names("unit, asset, equipment, generator, branch, line, gen uid, uid"),
            names("name"),
        ),
        UNIT_TABLE.column("gen_row"),
        BRANCH_TABLE.column("branch_row"),
        _weeks(
            "weeks",
            "How long the outage lasts. Without it or an end, the component's maintenance_weeks.",
            "duration, length, maintenance weeks, days",
            unit_required=True,
        ),
        Column(
            "start_week",
            "count",
            "The week in which your own schedule starts it, from 1.",
            names("first week, week start, planned week"),
        ),
        Column("end_week", "count", "Its last week, in place of weeks.", names("last week")),
        _date("start", "Its first day, in place of start_week.", "start date, from, first day"),
        _date("end", "Its last day, in place of weeks.", "end date, to, last day, finish"),
        Column(
            "fixed",
            "flag",
            "Whether a schedule must leave it at its start.",
            names("locked, firm, is fixed"),
            flags=yes_or_no("fixed, x, locked", "movable, flexible, free"),
        ),
        _date("earliest_date", "In place of earliest_week.", f"{_EARLIEST}, earliest start date"),
        _date("latest_date", "In place of latest_week.", f"{_LATEST}, latest end date"),
        Column(
            "earliest_week",
            "count",
            "The first week in which it may start.",
            names(f"{_EARLIEST}, earliest start week"),
        ),
        Column(
            "latest_week",
            "count",
            "The week by the end of which it must be over.",
            names(f"{_LATEST}, latest end week"),
        ),
        Column(
            "latest_start_week",
            "count",
            "The last week in which it may start, in place of latest_week.",
            names("latest start"),
        ),
        _STATUS,
        Column(
            "crew",
            "label",
            "The crew that does the work, or several with semicolons.",
            names("team, contractor"),
        ),
        Column(
            "after",
            "label",
            "The requests or components whose outages must end before this one starts, with commas "
            "or semicolons between them.",
            names("follows, predecessor, predecessors"),
        ),
        Column(
            "not_with",
            "label",
            "The requests or components whose outages may not overlap this one.",
            names("no overlap, not together with, excludes"),
        ),
        Column(
            "request",
            "label",
            "A name for the outage, which tells two of one component apart.",
            names("request id, outage id, id"),
        ),
    ),
    needs=(("component", "gen_row", "branch_row"),),
    wants=("weeks", "start_week", "start"),
    sheet_words=names("schedule, requests, outages, planned"),
)

YEAR_LAYOUTS = {
    "units": YEAR_UNITS,
    "branches": YEAR_BRANCHES,
    "buses": BUS_TABLE,
    "hourly_load": LOAD_SERIES,
    "availability": AVAILABILITY,
    "storage": STORAGE,
    "common_modes": COMMON_MODES,
}

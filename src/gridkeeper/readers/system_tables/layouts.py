"""The columns of the tables that go with a transmission case. The manual lists them from here."""

from gridkeeper.readers.table.columns import COORDINATES, HOUR_SPELLINGS, share_units, time_column
from gridkeeper.readers.table.layout import Column, Layout, Unit, names

_OUTAGE_COLUMNS = (
    Column(
        "forced_outage_rate",
        "number",
        "The share of time that the unit or branch is out of service. Preferred to mttf_h, mtbf_h "
        "and failures_per_year.",
        names("FOR, unavailability, outage probability"),
        names("EFOR, EFORd, equivalent forced outage rate"),
        share_units("forced_outage_rate", "forced_outage"),
    ),
    time_column("mttf_h", "The mean time to failure.", "mean time to failure"),
    time_column(
        "mtbf_h", "The mean time between failures: MTTF + MTTR.", "mean time between failures"
    ),
    Column(
        "failures_per_year",
        "number",
        "The number of permanent forced outages a year.",
        names(
            "failure rate, failure rate per year, outage rate per year, outages per year, events "
            "per year, permanent outages per year, perm outrate, lambda"
        ),
        units=(
            Unit("a year", 1, names("y, yr, year"), "failures_per_year"),
            Unit("an hour", 8760, HOUR_SPELLINGS, "failures_per_hour"),
            Unit("a day", 365, ("day",), "failures_per_day"),
        ),
    ),
    time_column(
        "mttr_h", "The mean time to repair.", "mean time to repair, repair time, repair, duration"
    ),
    Column(
        "availability",
        "number",
        "The share of time in service. Used only where there is no forced outage rate, and no "
        "times or rates to find one from.",
        units=share_units("availability", "availability"),
    ),
)
OUTAGE_ROLES = tuple(column.role for column in _OUTAGE_COLUMNS)
_BUS = Column("bus", "count", "The bus number.", names("bus number, bus id, bus i, gen bus"))
_ZONE = Column(
    "reserve_zone", "label", "The reserve zone that the unit or bus belongs to.", (), names("zone")
)
_UNIT_ONLY = (
    Column(
        "cost_per_mwh",
        "number",
        "The unit's cost of a MWh. With cost_per_mw2h and cost_per_h, it replaces the case's cost "
        "of this unit.",
        names("marginal cost, energy cost, energy price, variable cost, linear cost, c1"),
        signed=True,
        money=True,
    ),
    Column(
        "cost_per_mw2h",
        "number",
        "The quadratic term of the unit's hourly cost, for each MW².",
        names("quadratic cost, c2"),
        money=True,
    ),
    Column(
        "cost_per_h",
        "number",
        "The unit's no-load cost for each hour.",
        names("no load cost, c0"),
        signed=True,
        money=True,
    ),
    Column(
        "ramp_mw_per_min",
        "number",
        "How fast the unit can raise its output. This replaces the case's RAMP_10.",
        names("ramp rate, ramp, ramp mw min, ramp rate mw min, ramp rate mw per min"),
        units=(
            Unit("MW a minute", 1, names("min, minute"), "ramp_mw_per_min"),
            Unit("MW an hour", 1 / 60, HOUR_SPELLINGS, "ramp_mw_per_h"),
        ),
    ),
    Column(
        "reserve_offer_mw",
        "number",
        "The most reserve that the unit offers.",
        names("reserve offer, reserve mw, max reserve"),
    ),
    Column(
        "reserve_price",
        "number",
        "The unit's price for holding a MW of reserve for an hour.",
        names("reserve cost, reserve offer price"),
        money=True,
    ),
    _ZONE,
)

BRANCH_TABLE = Layout(
    "table of branches",
    (
        Column(
            "branch_row",
            "count",
            "The branch's row among the case's branches, from 1.",
            names("line row"),
        ),
        Column(
            "from_bus",
            "count",
            "The bus at one end of the branch.",
            names("from, fbus, from bus number"),
        ),
        Column(
            "to_bus",
            "count",
            "The bus at the other end of the branch.",
            names("to, tbus, to bus number"),
        ),
        Column(
            "circuit",
            "label",
            "The branch's circuit id among parallel branches, or Gridkeeper's name for it, such as "
            "L15-21#2 or T4-5-6.",
            names("circuit id, component"),
        ),
        Column(
            "third_bus",
            "count",
            "The third bus of a three-winding transformer. Empty or 0 for any other branch.",
            names("tertiary bus, last bus, last bus number, kbus"),
        ),
        *_OUTAGE_COLUMNS,
    ),
    needs=(("branch_row", "from_bus", "circuit"), OUTAGE_ROLES),
    sheet_words=names("branches, branch, lines, circuits"),
)

UNIT_TABLE = Layout(
    "table of units",
    (
        Column(
            "gen_row",
            "count",
            "The unit's row among the case's generators, from 1.",
            names("generator row, unit row"),
        ),
        _BUS,
        Column(
            "unit",
            "label",
            "The unit's id or name in the case, or Gridkeeper's name for it, such as G23.",
            names("unit id, gen id, generator id, machine id, component"),
            names("id, name, unit name, generator, gen"),
        ),
        Column(
            "pmax_mw",
            "number",
            "The unit's capacity. It is used only to identify the unit, and is checked against the "
            "case.",
            names("pmax, capacity, capacity mw"),
            signed=True,
        ),
        *_OUTAGE_COLUMNS,
        *_UNIT_ONLY,
    ),
    needs=(
        ("gen_row", "bus", "unit"),
        (*OUTAGE_ROLES, *(column.role for column in _UNIT_ONLY)),
    ),
    sheet_words=names("units, unit, generators, generator, gens, gen"),
    rival=BRANCH_TABLE,
)

BUS_TABLE = Layout(
    "table of buses",
    (
        _BUS,
        Column(
            "interruption_price",
            "number",
            "The value of lost load: the price of a MWh not served at the bus.",
            names("interruption cost, VOLL, value of lost load, IEAR"),
            units=(
                Unit("a MWh", 1, ("mwh",), "interruption_price"),
                Unit("a kWh", 1000, ("kwh",), "interruption_price_kwh"),
            ),
            money=True,
        ),
        _ZONE,
        *COORDINATES,
    ),
    needs=(("bus",), ("interruption_price", "reserve_zone", "x")),
    sheet_words=names("buses, bus"),
)

_LOAD_COLUMNS = (
    Column(
        "load_mw",
        "number",
        "The whole system's load in MW.",
        names("peak mw, peak load mw, demand mw, system load mw, peak demand mw, mw"),
        units=(
            Unit("MW", 1, ("mw",), "load_mw"),
            Unit("GW", 1000, ("gw",), "load_gw"),
            Unit("kW", 0.001, ("kw",), "load_kw"),
        ),
    ),
    Column(
        "load_level",
        "number",
        "The whole system's load as a share of the case's, in place of load_mw.",
        names("level, percent of peak, percent of annual peak"),
        names("peak load, peak, load, demand"),
        share_units("load_level", "load"),
    ),
)
PERIOD_TABLE = Layout(
    "table of load levels",
    (
        Column("period", "label", "The period's name.", names("month, season, week")),
        *_LOAD_COLUMNS,
        Column(
            "hours",
            "number",
            "How long the period lasts. Without this column, all periods last equally long.",
            names("duration, weight, days, share of year"),
            units=(
                Unit("any one unit", 1, names("h, hour, day, week, month, percent, %"), "hours"),
            ),
        ),
    ),
    needs=(("load_mw", "load_level"),),
    sheet_words=names("periods, months, monthly, seasons, levels"),
)
HOURLY_LOAD = Layout(
    "hourly load", _LOAD_COLUMNS, PERIOD_TABLE.needs, sheet_words=names("hourly, hours, profile")
)

SYSTEM_LAYOUTS = {
    "units": UNIT_TABLE,
    "branches": BRANCH_TABLE,
    "buses": BUS_TABLE,
    "load_levels": PERIOD_TABLE,
    "hourly_load": HOURLY_LOAD,
}

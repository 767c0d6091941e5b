"""The attributes of a network's GIS layers. The manual lists them from here."""

from dataclasses import replace

from gridkeeper.readers.radial.layouts import LOAD_POINTS, SECTIONS, TIES
from gridkeeper.readers.table.layout import Column, Layout, Unit, names, yes_or_no

_IDS = names("facility id, cod id, asset id")


def _id(role: str, meaning: str, synonyms: str) -> Column:
    surer = (*names(synonyms), *_IDS)
    return Column(role, "reference", meaning, surer, ("id",), last_resorts=("name",))


def _node(role: str, meaning: str, synonyms: str) -> Column:
    return Column(role, "reference", meaning, names(synonyms))


_FROM = _node(
    "from_node",
    "The node at one end. Empty: it is found from the geometry.",
    "from, from bus, from node id, bus1, node1, node a, start node, fnode, f node",
)
_TO = _node(
    "to_node",
    "The node at the other end.",
    "to, to bus, to node id, bus2, node2, node b, end node, tnode, t node",
)
_NODE = _node(
    "node",
    "The node that it stands at. Empty: it is found from the geometry.",
    "bus, node id, node name, bus name",
)
_FEEDER = replace(
    SECTIONS.column("feeder"),
    meaning="Its feeder. Lines of two feeders that only share a pole are not joined.",
    synonyms=names("feeder name, feeder id, circuit, circuit name, circuit id"),
)
_IN_SERVICE = Column(
    "in_service",
    "flag",
    "Whether it is in service. What is not is left out, and counted.",
    names("active, life cycle status, lifecycle status"),
    flags=yes_or_no(
        "active, in service, existing, at",
        "inactive, out of service, proposed, retired, removed, abandoned, "
        "planned, decommissioned, ds",
    ),
)
_STATE = Column(
    "state",
    "label",
    "Its normal state: open, closed, or a code from the setting `state_codes`.",
    names(
        "normal state, normal status, normal position, normally open, normal open, is open, "
        "normally closed, is closed, norm state, norm stat, norm pos, norm open, switch state, "
        "normal position a, normal posi, normalposi, normally o"
    ),
    names("open, closed, status, position"),
)
_VOLTAGE = Column(
    "voltage_kv",
    "number",
    "The voltage between phases, which turns a rating in amperes into one in MW.",
    names("nominal voltage kv, operating voltage kv, kv"),
    units=(Unit("kV", 1, ("kv",), "voltage_kv"), Unit("volts", 0.001, ("v",), "voltage_v")),
)
_LOADS = (
    replace(
        LOAD_POINTS.column("customers"),
        meaning="The number of customers that it stands for. Empty: one.",
    ),
    *map(LOAD_POINTS.column, ("sector", "average_mw", "peak_mw")),
    Column(
        "annual_kwh",
        "number",
        'The energy that they use in a year. Join monthly attributes with "+".',
        names("annual energy kwh, energy kwh, yearly kwh, consumption kwh, kwh"),
        units=(Unit("kWh", 1, ("kwh",), "annual_kwh"), Unit("MWh", 1000, ("mwh",), "annual_mwh")),
        additive=True,
        signed=True,
    ),
    *map(LOAD_POINTS.column, ("recorded_interruptions", "recorded_outage_h")),
)


def _layer(name: str, *columns: Column) -> Layout:
    return Layout(f"layer of {name}", columns, needs=())


LINES = _layer(
    "lines",
    _id("section", "The line's name or number.", "section id, line id, segment id"),
    _FROM,
    _TO,
    _FEEDER,
    replace(
        SECTIONS.column("length_km"),
        meaning="Its length, if the attribute's name has the unit. Empty: it is measured.",
    ),
    Column(
        "construction",
        "label",
        "It is a cable if this says cable, underground or UG, unless it says overhead or aerial.",
        names("oh ug, line type, placement"),
        names("type, subtype"),
    ),
    Column("equipment", "label", "Its kind of equipment, as named in your table of equipment."),
    SECTIONS.column("rating_mw"),
    Column(
        "rating_a",
        "number",
        "The current that it can carry, in amperes.",
        names("ampacity, amps, rating amps, rated current"),
    ),
    _VOLTAGE,
    Column(
        "phases",
        "label",
        "Its phases, as in ABC, or their number. Empty: three.",
        names("phase, phasing"),
    ),
    replace(_STATE, fallbacks=()),
    _IN_SERVICE,
)
_SWITCH = _id("switch", "The device's name or number.", "switch id, device id, switch name")
SWITCHES = _layer(
    "switches",
    _SWITCH,
    _FROM,
    _TO,
    _NODE,
    _FEEDER,
    Column(
        "device",
        "label",
        "Breaker, recloser, fuse, disconnect, or a code from the setting `switch_codes`. Empty: "
        "as the layer's name says.",
        names("device type, switch type, dev type"),
        names("type, kind, subtype"),
    ),
    _STATE,
    replace(TIES.column("remote"), meaning="Whether it is under remote control.", fallbacks=()),
    _IN_SERVICE,
)
REGULATORS = _layer("regulators", _SWITCH, _FROM, _TO, _NODE, _FEEDER, _IN_SERVICE)
TRANSFORMERS = _layer(
    "transformers",
    _id("transformer", "The transformer's name or number.", "transformer id, xfmr id, tx id"),
    replace(_NODE, synonyms=(*_NODE.synonyms, _FROM.role, *_FROM.synonyms)),
    replace(_TO, meaning="The node of its secondary side, if that feeds further lines."),
    _FEEDER,
    *(replace(one, fallbacks=()) if one.role == "sector" else one for one in _LOADS),
    _IN_SERVICE,
)
CUSTOMERS = _layer(
    "customers",
    Column(
        "transformer",
        "label",
        "The transformer that feeds them.",
        names("transformer id, xfmr id, tx id, xfmr"),
    ),
    replace(_NODE, kind="label"),
    _FEEDER,
    *_LOADS,
    _IN_SERVICE,
)
SOURCES = _layer(
    "sources",
    replace(_NODE, synonyms=(*_NODE.synonyms, "head node", "source node")),
    replace(_FEEDER, meaning="The feeder that it supplies. Empty: each one that starts there."),
    replace(
        TIES.column("capacity_mw"),
        meaning="The peak load that each of its feeders can carry.",
        synonyms=names("rating"),
    ),
    _VOLTAGE,
)

LAYER_LAYOUTS = {
    "lines": LINES,
    "switches": SWITCHES,
    "regulators": REGULATORS,
    "transformers": TRANSFORMERS,
    "customers": CUSTOMERS,
    "sources": SOURCES,
}

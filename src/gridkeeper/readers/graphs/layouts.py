"""The columns of a graph's tables. The manual lists them from here."""

from gridkeeper.readers.table.columns import COORDINATES, RELIABILITY, share_units
from gridkeeper.readers.table.layout import Column, Layout, Unit, names

_HARDENING = (
    Column(
        "cost",
        "number",
        "What raising its reliability by 1 would cost, at the first price. Empty: it cannot be "
        "raised.",
        names("unit cost, improvement cost"),
        signed=True,
        money=True,
    ),
    Column(
        "ceiling",
        "number",
        "The highest reliability that money can buy. Empty: 1.",
        names("max reliability, maximum reliability"),
        units=share_units("ceiling", "ceiling"),
        signed=True,
    ),
    Column(
        "steepness",
        "number",
        "How fast the price rises: 0 or empty is flat, and at 1 each halving of its unreliability "
        "costs the same.",
    ),
)
_NODE = Column("node", "reference", "The node.", names("bus, node id, node name, bus number"))
_PART = Column(
    "part",
    "reference",
    "A link, node or source. If two share a name, put that word before it.",
    names("component, element"),
)

LINKS = Layout(
    "table of links",
    (
        Column(
            "link",
            "reference",
            "Its name.",
            names("link id, link name"),
            names("id, name, line, branch"),
        ),
        Column("from_node", "reference", "One end.", names("from, from bus, node a, node 1, bus1")),
        Column("to_node", "reference", "The other end.", names("to, to bus, node b, node 2, bus2")),
        *RELIABILITY,
        *_HARDENING,
    ),
    needs=(("from_node",), ("to_node",)),
    sheet_words=names("links, link, lines, branches, edges"),
    identity=("from_node", "to_node"),
)
NODES = Layout(
    "table of nodes",
    (
        Column("node", "reference", "The node.", _NODE.synonyms, names("id, name")),
        *RELIABILITY,
        *_HARDENING,
        Column("subsystem", "label", "Which of two subsystems it is in.", names("sub system")),
        *COORDINATES,
    ),
    needs=(("node",),),
    sheet_words=names("nodes, node, buses"),
)
SOURCES = Layout(
    "table of sources",
    (
        Column(
            "source",
            "reference",
            "Its name.",
            names("generator, source id, source name"),
            names("id, name, unit"),
        ),
        _NODE,
        *RELIABILITY,
        *_HARDENING,
    ),
    needs=(("node",),),
    sheet_words=names("sources, source, generators"),
    identity=("source", "node"),
)
LOADS = Layout(
    "table of loads",
    (
        Column("load", "reference", "Its name.", names("load id, load name"), names("id, name")),
        _NODE,
        Column(
            "load_mw",
            "number",
            "Its weight in the measure of supply. Without it, all weigh the same.",
            names("demand, mw, peak load mw, peak mw"),
            names("weight"),
            (Unit("MW", 1, ("mw",), "load_mw"), Unit("kW", 0.001, ("kw",), "load_kw")),
        ),
    ),
    needs=(("node",),),
    sheet_words=names("loads, load, load points"),
    identity=("load", "node"),
)
COSTS = Layout(
    "table of costs",
    (_PART, *_HARDENING),
    needs=(("part",), ("cost", "ceiling", "steepness")),
    sheet_words=("costs",),
)
UPGRADES = Layout(
    "table of upgrades",
    (
        Column(
            "upgrade",
            "reference",
            "Its name. Rows with one name are bought together.",
            names("project"),
            names("id, name"),
        ),
        _PART,
        *RELIABILITY,
        Column(
            "price",
            "number",
            "What this row adds to its price.",
            (),
            names("cost"),
            signed=True,
            money=True,
        ),
    ),
    needs=(("part",), ("reliability", "unreliability"), ("price",)),
    sheet_words=names("upgrades, projects"),
)

GRAPH_LAYOUTS = {
    "links": LINKS,
    "nodes": NODES,
    "sources": SOURCES,
    "loads": LOADS,
    "costs": COSTS,
    "upgrades": UPGRADES,
}

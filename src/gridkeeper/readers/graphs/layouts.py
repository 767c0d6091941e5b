"""The columns of a graph's tables. The manual lists them from here."""

from gridkeeper.readers.table.columns import COORDINATES, RELIABILITY, share_units
from gridkeeper.readers.table.layout import Column, Layout, Unit, names

_HARDENING = (
    Column(
        "cost",
        "number",
        "What raising the part's reliability by 1 would cost, at its starting price. Empty: the "
        "part cannot be improved.",
        names("unit cost, improvement cost"),
        signed=True,
        money=True,
    ),
    Column(
        "ceiling",
        "number",
        "The highest reliability that money can buy for the part. Empty: 1.",
        names("max reliability, maximum reliability"),
        units=share_units("ceiling", "ceiling"),
        signed=True,
    ),
    Column(
        "steepness",
        "number",
        "How fast the price of the part's reliability rises: 0 or empty is flat, and at 1 each "
        "halving of its unreliability costs the same.",
    ),
)
_NODE = Column(
    "node",
    "reference",
    "The node at which the source or load is connected.",
    names("bus, node id, node name, bus number"),
)
_PART = Column(
    "part",
    "reference",
    "The name of a link, node or source. If two share a name, put the word link, node or source "
    "before it.",
    names("component, element"),
)

LINKS = Layout(
    "table of links",
    (
        Column(
            "link",
            "reference",
            "The link's name.",
            names("link id, link name"),
            names("id, name, line, branch"),
        ),
        Column(
            "from_node",
            "reference",
            "The node at one end of the link.",
            names("from, from bus, node a, node 1, bus1"),
        ),
        Column(
            "to_node",
            "reference",
            "The node at the other end of the link.",
            names("to, to bus, node b, node 2, bus2"),
        ),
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
        Column(
            "node", "reference", "The node's name or number.", _NODE.synonyms, names("id, name")
        ),
        *RELIABILITY,
        *_HARDENING,
        Column(
            "subsystem", "label", "Which of two subsystems the node is in.", names("sub system")
        ),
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
            "The source's name.",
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
        Column(
            "load", "reference", "The load's name.", names("load id, load name"), names("id, name")
        ),
        _NODE,
        Column(
            "load_mw",
            "number",
            "The load's size, which is its weight in the reliability of supply. Without this "
            "column, all loads weigh the same.",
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
            "The upgrade's name. Rows with one name are bought together.",
            names("project"),
            names("id, name"),
        ),
        _PART,
        *RELIABILITY,
        Column(
            "price",
            "number",
            "What this row adds to the upgrade's price.",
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

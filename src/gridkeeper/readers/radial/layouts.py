"""The columns of a radial network's tables. The manual lists them from here."""

from dataclasses import replace

from gridkeeper.model.units import KM_PER_MILE
from gridkeeper.readers.table.columns import COORDINATES, INSTALLED, LENGTH_UNITS, time_column
from gridkeeper.readers.table.layout import Column, Layout, Unit, names, yes_or_no


def _power(role: str, meaning: str, synonyms: str, fallbacks: str = "") -> Column:
    stem = role.removesuffix("_mw")
    units = (Unit("MW", 1, ("mw", "mva"), role), Unit("kW", 0.001, ("kw", "kva"), f"{stem}_kw"))
    vague = names(fallbacks) if fallbacks else ()
    return Column(role, "number", meaning, names(synonyms), vague, units, unit_required=True)


def _per_length(stem: str, meaning: str, nouns: str) -> Column:
    units = (
        Unit("a km", 1, names("km, kilometre, kilometer"), f"{stem}_per_km_year"),
        Unit("a mile", 1 / KM_PER_MILE, names("mi, mile"), f"{stem}_per_mile_year"),
        Unit("100 km", 0.01, ("100km",), f"{stem}_per_100km_year"),
        Unit("100 miles", 0.01 / KM_PER_MILE, ("100mi",), f"{stem}_per_100mi_year"),
    )
    forms = ("{} per km", "{} per km year", "{} per km yr", "{}/km/year", "{}/km/yr")
    synonyms = tuple(form.format(noun) for noun in names(nouns) for form in forms)
    return Column(units[0].role, "number", meaning, synonyms, units=units)


_FAILURES_PER_KM = _per_length(
    "failures", "Permanent faults a year on each km.", "failures, faults, failure rate"
)
_FAILURES = Column(
    "failures_per_year",
    "number",
    "Permanent faults a year, whatever the length.",
    names("faults per year, failure rate per year, failure rate f yr, failures per yr"),
)
_TEMPORARY = Column(
    "temporary_per_year",
    "number",
    "Temporary faults a year, whatever the length.",
    names("temporary faults per year, temporary failures per year"),
)
_REPAIR = time_column("repair_h", "The time to repair.", "repair time, MTTR, mean time to repair")
_SWITCHING = time_column(
    "switching_h",
    "The time to isolate its fault and transfer load by hand. Empty: nothing is switched.",
    "switching time, switch time, MTTS, mean time to switch",
)
_REPAIR, _SWITCHING = (replace(one, unit_required=True) for one in (_REPAIR, _SWITCHING))
_REMOTE = Column(
    "remote",
    "flag",
    "Whether it is under remote control.",
    names("remote controlled, remote control, automated, SCADA"),
    names("control, operation"),
    flags=yes_or_no("x, remote, automatic", "manual"),
)
_SECTION = Column(
    "section",
    "reference",
    "The section's name or number.",
    names("section id, section name, section number"),
    names("id, name, line, line id, branch, segment"),
)
_NODE = Column("node", "reference", "The node.", names("bus, node id, node name, bus name"))
_SECTOR = Column(
    "sector",
    "label",
    "The kind of customer.",
    names("customer type, customer class, customer sector, load type"),
    names("type, class, category"),
)
_OWN = "The section's own figure, in place of its equipment's."

SECTIONS = Layout(
    "table of sections",
    (
        _SECTION,
        Column(
            "feeder",
            "label",
            "Its feeder. Empty: that of the section above.",
            names("feeder name, feeder id, circuit, circuit name"),
        ),
        Column(
            "from_node",
            "reference",
            "The end nearer the supply.",
            names("from, from bus, from node id, bus1, upstream node, sending node"),
        ),
        Column(
            "to_node",
            "reference",
            "The end that it feeds.",
            names("to, to bus, to node id, bus2, downstream node, receiving node"),
        ),
        Column(
            "length_km",
            "number",
            "Its length.",
            names("length, km, route length, section length"),
            (),
            LENGTH_UNITS,
            True,
        ),
        Column(
            "equipment",
            "label",
            "Its row in the table of equipment.",
            names("equipment type, construction"),
            names("type, line type"),
        ),
        Column(
            "head_device",
            "label",
            "At from_node: breaker, recloser, fuse or disconnect, perhaps with the word remote.",
            names("from device, device at head"),
            names(
                "device, device type, protection, protection type, protection device, protective "
                "device, switch, switch type, switchgear"
            ),
        ),
        Column("tail_device", "label", "The same, at to_node.", names("to device, device at tail")),
        replace(_REMOTE, meaning="Whether its devices are under remote control."),
        Column(
            "normally_open",
            "flag",
            "Whether it is a tie, and no part of the feeder.",
            names("normal state, normal status, open"),
            flags=yes_or_no("x, open, n o, normally open", "closed, nc, n c, normally closed"),
        ),
        Column(
            "transformer",
            "label",
            "The equipment of a transformer on it, between its devices.",
            names("transformer type"),
        ),
        *(
            replace(one, meaning=_OWN)
            for one in (_FAILURES_PER_KM, _FAILURES, _TEMPORARY, _REPAIR, _SWITCHING)
        ),
    ),
    needs=(("from_node",), ("to_node",)),
    sheet_words=names("sections, section, lines, branches, segments"),
    identity=("from_node", "to_node"),
)

EQUIPMENT = Layout(
    "table of equipment",
    (
        Column(
            "equipment",
            "label",
            "Its name, such as line or cable.",
            names("equipment type"),
            names("type, component, name"),
        ),
        _FAILURES_PER_KM,
        _FAILURES,
        _per_length(
            "temporary", "Temporary faults a year on each km.", "temporary faults, transient faults"
        ),
        _TEMPORARY,
        _REPAIR,
        _SWITCHING,
    ),
    needs=(("equipment",), ("failures_per_km_year", "failures_per_year"), ("repair_h",)),
    sheet_words=names("equipment, equipments, equipment types, failure rates"),
)

LOAD_POINTS = Layout(
    "table of load points",
    (
        Column(
            "load_point",
            "reference",
            "Its name. Empty: its node's.",
            names("load point id, load point name, load id, load name"),
            names("id, name"),
        ),
        _NODE,
        _SECTOR,
        _power(
            "average_mw",
            "Its average load, for energy not supplied.",
            "average load, avg, avg load, mean load, average demand",
            "load mw, demand mw",
        ),
        _power("peak_mw", "Its peak load, for ties and damage.", "peak load, peak demand"),
        Column(
            "customers",
            "number",
            "Customers served.",
            names("number of customers, customer count, customers served"),
        ),
    ),
    needs=(("node",), ("customers", "average_mw", "peak_mw")),
    sheet_words=names("load points, load point, loads"),
    identity=("load_point", "node"),
)

TIES = Layout(
    "table of ties",
    (
        Column("tie", "reference", "Its name.", names("tie id, tie name"), names("id, name")),
        Column("node_a", "reference", "One end.", names("from node, from, node 1, bus a, bus1")),
        Column(
            "node_b",
            "reference",
            "The other end, or the word external for a supply outside this network.",
            names("to node, to, node 2, bus b, bus2"),
        ),
        _power(
            "capacity_mw",
            "The peak load that it can pick up. Empty: any.",
            "spare capacity, transfer capacity, rating, limit",
        ),
        _REMOTE,
    ),
    needs=(("node_a",), ("node_b",)),
    sheet_words=names("ties, tie, tie points, tie switches, open points"),
    identity=("node_a", "node_b"),
)

DAMAGE = Layout(
    "table of damage costs",
    (
        _SECTOR,
        Column(
            "duration_min",
            "duration",
            "The length of an outage.",
            names("duration, minutes"),
            units=(
                Unit("minutes", 1, names("min, minute"), "duration_min"),
                Unit("hours", 60, names("h, hr, hour"), "duration_h"),
            ),
            unit_required=True,
        ),
        Column(
            "cost_per_kw",
            "number",
            "What it costs for each kW of peak load.",
            names("cost kw, damage per kw, damage kw"),
            units=(
                Unit("a kW", 1, ("kw",), "cost_per_kw"),
                Unit("a MW", 0.001, ("mw",), "cost_per_mw"),
            ),
            money=True,
        ),
    ),
    needs=(("duration_min",), ("cost_per_kw",)),
    advice="The damage costs take one row for each sector and duration, and not a grid.",
    sheet_words=names("damage, damages, damage costs, interruption costs"),
)

NODES = Layout(
    "table of coordinates",
    (_NODE, *COORDINATES),
    needs=(("node",), ("x",), ("y",)),
    sheet_words=names("nodes, coordinates"),
)


def _finding(role: str, meaning: str, synonyms: str) -> Column:
    # The paper's O and X are refused, since its Tables 1 and 3 use them in opposite senses.
    flags = yes_or_no("eroded, abnormal, bad, fail, failed", "normal, ok, good, pass, passed")
    return Column(role, "flag", meaning, names(synonyms), flags=flags)


ASSETS = Layout(
    "table of assets",
    (
        _SECTION,
        Column(
            "part",
            "label",
            "section, transformer, head_device or tail_device. Empty: the section, or with a "
            "breaker's findings its device.",
        ),
        Column("model", "label", "Its deterioration model, or none. Empty: by its equipment."),
        Column(
            "condition",
            "label",
            "Its state: N, D1, D2 and so on, or a grade of the setting conditions.",
            names("state, condition grade, grade, health index"),
        ),
        Column(
            "inspected",
            "timestamp",
            "When it was last inspected.",
            names("last inspected, inspection, last inspection"),
            coarse=True,
        ),
        _finding("protection_cable_eroded", "Table 1, for a line.", "protection cable"),
        _finding("line_eroded", "Table 1, for a line.", "line erosion"),
        Column("ageing_factor", "number", "Table 2, for a cable.", names("aging factor")),
        _finding("insulation_abnormal", "Table 3, for a breaker.", "insulation"),
        _finding("bushing_abnormal", "Table 3, for a breaker.", "bushing"),
        _finding("adhesion_abnormal", "Table 3, for a breaker.", "adhesion"),
        Column(
            "age_years",
            "number",
            "Years since it was as new. Used where its condition is not known.",
            names("age"),
        ),
        INSTALLED,
        Column(
            "interruption_cost",
            "number",
            "What its failure costs customers, in place of the impact analysis.",
            money=True,
        ),
    ),
    needs=(("section",),),
    sheet_words=names("assets, findings, conditions"),
)

NETWORK_LAYOUTS = {
    "sections": SECTIONS,
    "equipment": EQUIPMENT,
    "load_points": LOAD_POINTS,
    "ties": TIES,
    "damage": DAMAGE,
    "nodes": NODES,
    "assets": ASSETS,
}

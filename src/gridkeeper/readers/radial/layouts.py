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
    "Permanent faults a year that do not depend on length.",
    names("faults per year, failure rate per year, failure rate f yr, failures per yr"),
)
_TEMPORARY = Column(
    "temporary_per_year",
    "number",
    "Temporary faults a year that do not depend on length.",
    names("temporary faults per year, temporary failures per year"),
)
_REPAIR = time_column(
    "repair_h",
    "The mean time to repair a permanent fault.",
    "repair time, MTTR, mean time to repair",
)
_SWITCHING = time_column(
    "switching_h",
    "The time to isolate a fault and transfer load by hand. Empty: nothing is switched.",
    "switching time, switch time, MTTS, mean time to switch",
)
_REPAIR, _SWITCHING = (replace(one, unit_required=True) for one in (_REPAIR, _SWITCHING))
_REMOTE = Column(
    "remote",
    "flag",
    "Whether the tie is under remote control.",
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
_NODE = Column(
    "node",
    "reference",
    "The node's name, as in the table of sections.",
    names("bus, node id, node name, bus name"),
)
_SECTOR = Column(
    "sector",
    "label",
    "The kind of customer.",
    names("customer type, customer class, customer sector, load type"),
    names("type, class, category"),
)
_OWN = "A figure here replaces that of the section's equipment."

SECTIONS = Layout(
    "table of sections",
    (
        _SECTION,
        Column(
            "feeder",
            "label",
            "The section's feeder. Empty: that of the section upstream.",
            names("feeder name, feeder id, circuit, circuit name"),
        ),
        Column(
            "from_node",
            "reference",
            "The node at one end of the section, usually the one nearer the supply.",
            names("from, from bus, from node id, bus1, upstream node, sending node"),
        ),
        Column(
            "to_node",
            "reference",
            "The node at the section's other end.",
            names("to, to bus, to node id, bus2, downstream node, receiving node"),
        ),
        Column(
            "length_km",
            "number",
            "The section's length.",
            names("length, km, route length, section length"),
            (),
            LENGTH_UNITS,
            True,
        ),
        Column(
            "equipment",
            "label",
            "The section's kind of equipment, as named in the table of equipment.",
            names("equipment type, construction"),
            names("type, line type"),
        ),
        Column(
            "head_device",
            "label",
            "The device at the section's from_node: breaker, recloser, fuse or disconnect, perhaps "
            "with the word remote.",
            names("from device, device at head"),
            names(
                "device, device type, protection, protection type, protection device, protective "
                "device, switch, switch type, switchgear"
            ),
        ),
        Column(
            "tail_device",
            "label",
            "The device at the section's to_node: breaker, recloser, fuse or disconnect, perhaps "
            "with the word remote.",
            names("to device, device at tail"),
        ),
        replace(_REMOTE, meaning="Whether the section's devices are under remote control."),
        Column(
            "normally_open",
            "flag",
            "Whether the section is normally open, which makes it a tie.",
            names("normal state, normal status, open"),
            flags=yes_or_no("x, open, n o, normally open", "closed, nc, n c, normally closed"),
        ),
        Column(
            "transformer",
            "label",
            "The equipment of a transformer on the section, between its head and tail devices.",
            names("transformer type"),
        ),
        _power(
            "rating_mw",
            "The peak load that the section can carry, which limits transfers through it.",
            "rating mva, thermal rating mva",
        ),
        *(
            replace(one, meaning=f"{one.meaning} {_OWN}")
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
            "The name of the kind of equipment, such as line or cable.",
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
            "The load point's name. Empty: its node's name.",
            names("load point id, load point name, load id, load name"),
            names("id, name"),
        ),
        _NODE,
        _SECTOR,
        _power(
            "average_mw",
            "The load point's average load, for energy not supplied.",
            "average load, avg, avg load, mean load, average demand",
            "load mw, demand mw",
        ),
        _power(
            "peak_mw",
            "The load point's peak load, for the capacity of ties and for damage costs.",
            "peak load, peak demand",
        ),
        Column(
            "customers",
            "number",
            "The number of customers at the load point.",
            names("number of customers, customer count, customers served"),
        ),
        Column(
            "recorded_interruptions",
            "number",
            "The sustained interruptions that each of its customers had in a year.",
            additive=True,
        ),
        Column(
            "recorded_outage_h",
            "number",
            "The time that each of its customers was without supply in that year.",
            units=(
                Unit("hours", 1, names("h, hour"), "recorded_outage_h"),
                Unit("minutes", 1 / 60, names("min, minute"), "recorded_outage_min"),
            ),
            additive=True,
        ),
    ),
    needs=(("node",), ("customers", "average_mw", "peak_mw")),
    sheet_words=names("load points, load point, loads"),
    identity=("load_point", "node"),
)

TIES = Layout(
    "table of ties",
    (
        Column("tie", "reference", "The tie's name.", names("tie id, tie name"), names("id, name")),
        Column(
            "node_a",
            "reference",
            "The node at one end of the tie.",
            names("from node, from, node 1, bus a, bus1"),
        ),
        Column(
            "node_b",
            "reference",
            "The node at the other end of the tie, or the word external for a supply outside this "
            "network.",
            names("to node, to, node 2, bus b, bus2"),
        ),
        _power(
            "capacity_mw",
            "The peak load that the tie can pick up. Empty: no limit.",
            "spare capacity, transfer capacity, rating, limit",
        ),
        _REMOTE,
    ),
    needs=(("node_a",), ("node_b",)),
    sheet_words=names("ties, tie, tie points, tie switches, open points"),
    identity=("node_a", "node_b"),
)

DEVICES = Layout(
    "table of protective devices",
    (
        replace(
            _SECTION,
            meaning="The section, line or transformer that the device is on. An OpenDSS name needs "
            "no class.",
            synonyms=(*_SECTION.synonyms, *names("line, line name, line id, element, branch")),
            fallbacks=names("id, name, segment"),
        ),
        Column(
            "device",
            "label",
            "The device: breaker, recloser, fuse or disconnect, perhaps with the word remote. The "
            "word none removes the one that is there.",
            names("device type, protection, protection type, protective device, head device"),
            names("type, kind, switch, switch type"),
        ),
        Column(
            "end",
            "label",
            "Which end of the section it is at: head, nearer the supply, or tail. Empty: head.",
            names("section end"),
        ),
        replace(_REMOTE, meaning="Whether the device is under remote control."),
    ),
    needs=(("section",), ("device",)),
    identity=("section", "device"),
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
            "What an outage of that length costs for each kW of peak load.",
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
    # O and X are refused: Tables 1 and 3 of Park et al. (2011) use them in opposite senses.
    flags = yes_or_no("eroded, abnormal, bad, fail, failed", "normal, ok, good, pass, passed")
    return Column(role, "flag", meaning, names(synonyms), flags=flags)


ASSETS = Layout(
    "table of assets",
    (
        _SECTION,
        Column(
            "asset_id",
            "reference",
            "The asset's id in your asset register. A programme joins its inspection with its "
            "replacement by this.",
            names("asset, asset number, asset tag, tag, serial number"),
        ),
        Column(
            "part",
            "label",
            "Which part of the section the row is about: section, transformer, head_device or "
            "tail_device. Empty: the section, or its device if the row has a breaker's findings.",
        ),
        Column(
            "model",
            "label",
            "The asset's deterioration model, or the word none. Empty: the model that covers its "
            "equipment.",
        ),
        Column(
            "condition",
            "label",
            "The asset's state: N (normal), D1, D2 and so on, or one of your own grades from the "
            "setting `conditions`.",
            names("state, condition grade, grade, health index"),
        ),
        Column(
            "inspected",
            "timestamp",
            "When the asset was last inspected.",
            names("last inspected, inspection, last inspection"),
            coarse=True,
        ),
        _finding(
            "protection_cable_eroded",
            "Whether a line's protection cable is eroded (Table 1 of Park et al., 2011).",
            "protection cable",
        ),
        _finding(
            "line_eroded",
            "Whether the line itself is eroded (Table 1 of Park et al., 2011).",
            "line erosion",
        ),
        Column(
            "ageing_factor",
            "number",
            "A cable's ageing factor, which sets its state (Table 2 of Park et al., 2011).",
            names("aging factor"),
        ),
        _finding(
            "insulation_abnormal",
            "Whether a breaker's insulation is abnormal (Table 3 of Park et al., 2011).",
            "insulation",
        ),
        _finding(
            "bushing_abnormal",
            "Whether a breaker's bushing is abnormal (Table 3 of Park et al., 2011).",
            "bushing",
        ),
        _finding(
            "adhesion_abnormal",
            "Whether a breaker's adhesion is abnormal (Table 3 of Park et al., 2011).",
            "adhesion",
        ),
        Column(
            "age_years",
            "number",
            "The years since the asset was as good as new. Used where its condition is not known.",
            names("age"),
        ),
        INSTALLED,
        Column(
            "interruption_cost",
            "number",
            "What the asset's failure costs customers, in place of the figure from the FMEA.",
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

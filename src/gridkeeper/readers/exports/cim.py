"""Distribution networks in the Common Information Model (IEC 61968-13), as RDF/XML (61970-552)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from gridkeeper.errors import InputError
from gridkeeper.model.radial import Device
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.readers.exports.export import Export, Nodes, model_export
from gridkeeper.readers.exports.rdf import Resource, Resources, resources_in
from gridkeeper.readers.gis.coordinates import epsg_code
from gridkeeper.wording import count, listing, quote

_SWITCHES = {
    "Breaker": Device.BREAKER,
    "DisconnectingCircuitBreaker": Device.BREAKER,
    "Recloser": Device.RECLOSER,
    "Fuse": Device.FUSE,
    **dict.fromkeys(
        ("LoadBreakSwitch", "Disconnector", "Sectionaliser", "Switch", "ProtectedSwitch"),
        Device.DISCONNECT,
    ),
    **dict.fromkeys(("Jumper", "Cut"), Device.NONE),
}
_LOADS = ("EnergyConsumer", "ConformLoad", "NonConformLoad", "StationSupply")
_SOURCES = ("EnergySource", "ExternalNetworkInjection")
_PROPERTIES = {
    *("name", "length", "normalOpen", "open", "normallyInService", "inService", "connected"),
    *("ConductingEquipment", "ConnectivityNode", "TopologicalNode", "sequenceNumber"),
    *("EquipmentContainer", "BaseVoltage", "nominalVoltage", "NormalHeadFeeder"),
    *("NormalHeadTerminal", "p", "pfixed", "customerCount", "Terminal", "ratedU"),
    *("Location", "PowerSystemResources", "xPosition", "yPosition", "crsUrn"),
    *("ACLineSegment", "WireInfo", "AssetDatasheet", "WireSpacingInfo", "isCable"),
    *("Assets", "AssetInfo", "Switch"),
    *("OperationalLimitSet", "Equipment", "value", "normalValue"),
}
Row = dict[str, object]


def cim_export(
    files: Sequence[Path], source: Source, supply_points: Sequence[str]
) -> tuple[Export, str | None]:
    """Also returns the coordinate system that the model names."""
    model = _Model(resources_in(files, _PROPERTIES), source.name)
    rows = ([*model.links()], [*model.loads()], [*model.supplies()])
    if not any(row["is_line"] for row in rows[0]):
        text = "has no ACLineSegment with its terminals. Export the whole equipment profile (EQ)."
        raise InputError(Problem("no_sections", text, about=source.name))
    export = model_export(source, model.nodes, rows, supply_points, [*model.cautions()])
    systems = {epsg_code(one.get("crsUrn", "")) for one in model.of_class("CoordinateSystem")}
    return export, systems.pop() if len(systems) == 1 else None


class _Model:
    def __init__(self, resources: Resources, name: str) -> None:
        self.every, self.name, self.nodes = resources.by_id, name, Nodes()
        # Europe's exchange profiles (CGMES) count in km, MW and kV, and the others in m, W and V.
        self.kilo = 1.0 if resources.is_cgmes else 1e-3
        self.classes: dict[str, list[Resource]] = defaultdict(list)
        for one in self.every.values():
            self.classes[one.get("class", "")].append(one)
        self.terminals = self._by("Terminal", "ConductingEquipment")
        self.points = self._by("PositionPoint", "Location")
        self.phases = self._by("ACLineSegmentPhase", "ACLineSegment")
        self.limits = self._by("CurrentLimit", "OperationalLimitSet")
        self.poles = self._by("SwitchPhase", "Switch")
        self.limit_sets = {
            one.get("Terminal") or one.get("Equipment"): one["id"]
            for one in self.of_class("OperationalLimitSet")
        }
        self.windings = {
            one.get("Terminal"): one
            for one in self.of_class("PowerTransformerEnd", "TransformerTankEnd")
        }
        self.unmeasured: list[str] = []
        self.uncounted = 0

    def of_class(self, *names: str) -> list[Resource]:
        return [one for name in names for one in self.classes.get(name, [])]

    def _by(self, kind: str, owner: str) -> dict[str, list[Resource]]:
        grouped = defaultdict(list)
        for one in sorted(
            self.of_class(kind), key=lambda one: self._number(one, "sequenceNumber") or 0
        ):
            grouped[one.get(owner, "")].append(one)
        return dict(grouped)

    def _to(self, one: Resource, link: str) -> Resource:
        return self.every.get(one.get(link, ""), {})

    def _number(self, one: Resource, name: str, factor: float = 1) -> float | None:
        if not one.get(name):
            return None
        try:
            if math.isfinite(value := float(one[name])):
                return value * factor
        except ValueError:
            pass
        text = (
            f"the {name} of {one.get('class')} {quote(_name(one))} is {quote(one[name])}, which is "
            "not a number. Correct it."
        )
        raise InputError(Problem("unreadable_value", text, at=self.name, value=one[name]))

    def _node(self, terminal: Resource) -> int:
        key = terminal.get("ConnectivityNode") or terminal.get("TopologicalNode") or terminal["id"]
        return self.nodes.number(key, _name(self.every.get(key, {"id": key})))

    def _route(self, one: Resource) -> list[tuple[float, float]]:
        points = self.points.get(one.get("Location", "?"), [])
        pairs = ((self._number(at, "xPosition"), self._number(at, "yPosition")) for at in points)
        # Exporters write the origin for a bus that has no coordinates.
        return [(x, y) for x, y in pairs if x is not None and y is not None and (x or y)]

    def _kv(self, one: Resource) -> float | None:
        return self._number(self._to(one, "BaseVoltage"), "nominalVoltage", self.kilo)

    def _feeder(self, one: Resource) -> str | None:
        container = self._to(one, "EquipmentContainer")
        return _name(container) if container.get("class") in ("Feeder", "Circuit") else None

    def links(self) -> Iterator[Row]:
        for key, terminals in self.terminals.items():
            one, ends = self.every.get(key, {}), [*dict.fromkeys(map(self._node, terminals))]
            if len(terminals) < 2 or one.get("class", "BusbarSection") == "BusbarSection":
                continue
            route = self._route(one)
            if route and (len(route) > 1 or one["class"] != "ACLineSegment"):
                for end, point in zip((ends[0], ends[-1]), (route[0], route[-1]), strict=True):
                    self.nodes.points.setdefault(end, point)
            row: Row = {
                "name": _name(one),
                "a": ends[0],
                "b": ends[-1] if len(ends) < 3 else ends[1],
                "feeder": self._feeder(one),
                "is_open": self._is_open(one, terminals),
                "is_line": False,
                "route": [value for point in route for value in point],
            }
            yield row | self._kind(one, terminals)
            for number, end in enumerate(ends[2:], 3):
                name = f"{row['name']} winding {number}"
                yield row | {"name": name, "a": ends[1], "b": end, "equipment": "winding"}

    def _is_open(self, one: Resource, terminals: list[Resource]) -> bool:
        """A switch's normal state wins over whatever the model says of this moment."""
        poles = [pole.get("normalOpen") == "true" for pole in self.poles.get(one["id"], [])]
        if poles or "normalOpen" in one:
            is_open = one.get("normalOpen") == "true" or (bool(poles) and all(poles))
            return is_open or not _is_on(one, [])
        return one.get("open") == "true" or not _is_on(one, terminals)

    def _kind(self, one: Resource, terminals: list[Resource]) -> Row:
        if one["class"] in _SWITCHES:
            return {"equipment": "switch", "device": _SWITCHES[one["class"]].value}
        if one["class"] == "PowerTransformer":
            ends = [self.windings.get(terminal["id"], {}) for terminal in terminals]
            voltages = {self._kv(end) or self._number(end, "ratedU") for end in ends}
            is_regulator = len(voltages) == 1 and None not in voltages
            return {"equipment": "regulator" if is_regulator else "transformer"}
        if one["class"] != "ACLineSegment":
            return {"equipment": "connection"}
        phases = self.phases.get(one["id"], [])
        sheets = [
            self._to(holder, link)
            for part in (one, *phases)
            for holder in (part, self._to(part, "Assets"))
            for link in ("WireInfo", "AssetDatasheet", "WireSpacingInfo", "AssetInfo")
        ]
        is_cable = any("Cable" in s.get("class", "") or s.get("isCable") == "true" for s in sheets)
        length = self._number(one, "length", self.kilo)
        if length is None or length < 0:
            self.unmeasured.append(_name(one))
        sets = [
            part.get("OperationalLimitSet") or self.limit_sets.get(part["id"], "?")
            for part in (one, *terminals)
        ]
        amperes = [
            self._number(limit, "normalValue") or self._number(limit, "value")
            for key in sets
            for limit in self.limits.get(key, [])
        ]
        return {
            "equipment": "cable" if is_cable else "line",
            "is_line": True,
            "length_km": max(length or 0, 0),
            "rating_a": min(filter(None, amperes), default=None),
            "voltage_kv": self._kv(one),
            "phases": min(len(phases), 3) or None,
        }

    def loads(self) -> Iterator[Row]:
        is_counted = any(self._number(one, "customerCount") for one in self.of_class(*_LOADS))
        for one in self.of_class(*_LOADS):
            terminals = self.terminals.get(one["id"], [])
            if not _is_on(one, terminals):
                continue
            mw = self._number(one, "p", self.kilo**2) or self._number(one, "pfixed", self.kilo**2)
            customers = self._number(one, "customerCount")
            customers = customers if is_counted else None
            self.uncounted += customers is None
            yield {
                "name": _name(one),
                "node": self._node(terminals[0]) if terminals else None,
                "feeder": self._feeder(one),
                "customers": 1 if customers is None else max(customers, 0),
                **dict.fromkeys(("average_mw", "peak_mw"), None if mw is None else max(mw, 0)),
            }

    def supplies(self) -> Iterator[Row]:
        for one in self.of_class(*_SOURCES):
            if (terminals := self.terminals.get(one["id"])) and _is_on(one, terminals):
                yield {"node": self._node(terminals[0]), "voltage_kv": self._kv(one)}
        heads = [self._to(one, "NormalHeadTerminal") for one in self.of_class("Feeder")]
        heads += (one for one in self.of_class("Terminal") if "NormalHeadFeeder" in one)
        for one in filter(None, heads):
            yield {"node": self._node(one), "is_head": True}

    def cautions(self) -> Iterator[Problem]:
        lines = self.of_class("ACLineSegment")
        if loose := [_name(one) for one in lines if len(self.terminals.get(one["id"], [])) < 2]:
            text = f"left out, since they lack a terminal: the lines {listing(loose)}."
            yield Problem("unfed_sections", text, at=self.name)
        if self.unmeasured:
            text = f"with no length, these lines never fail: {listing(self.unmeasured)}."
            yield Problem("missing_value", text, at=self.name)
        if self.uncounted:
            text = f"there is no customerCount for {count(self.uncounted, 'load')}, so each is one."
            yield Problem("missing_value", text, "Give them with {load_points:FILE}.", at=self.name)


def _name(one: Resource) -> str:
    return one.get("name") or one["id"]


def _is_on(one: Resource, terminals: list[Resource]) -> bool:
    is_connected = all(terminal.get("connected") != "false" for terminal in terminals)
    return one.get("normallyInService", one.get("inService")) != "false" and is_connected

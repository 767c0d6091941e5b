"""CYME's text exports: the network, with its equipment and its loads.

One CYME section may hold a line, a transformer and several devices. They are put in series.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from gridkeeper.errors import InputError
from gridkeeper.model.radial import Device
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.readers.exports.cyme_text import Blocks, Record, blocks_in
from gridkeeper.readers.exports.export import Export, Nodes, model_export
from gridkeeper.wording import listing, quote

_LINES = {
    "OVERHEADLINESETTING": ("line", "LINE"),
    "OVERHEADLINEUNBALANCEDSETTING": ("line", "LINEUNBALANCED"),
    "OVERHEADBYPHASESETTING": ("line", "CONDUCTOR"),
    "UNDERGROUNDLINESETTING": ("cable", "CABLE"),
    "LINECONFIGURATION": ("line", "LINE"),
}
"""Each kind of line, and the block of equipment that has its rating."""
_DEVICES = {
    "SWITCHSETTING": Device.DISCONNECT,
    "SECTIONALIZERSETTING": Device.DISCONNECT,
    "FUSESETTING": Device.FUSE,
    "BREAKERSETTING": Device.BREAKER,
    "LVCBSETTING": Device.BREAKER,
    "NETWORKPROTECTORSETTING": Device.BREAKER,
    "RECLOSERSETTING": Device.RECLOSER,
}
_TRANSFORMERS = (
    *("TRANSFORMERSETTING", "TRANSFORMERBYPHASESETTING", "AUTOTRANSFORMERSETTING"),
    *("THREEWINDINGTRANSFORMERSETTING", "THREEWINDINGAUTOTRANSFORMERSETTING"),
)
_WANTED = {
    *(*_LINES, *_DEVICES, *_TRANSFORMERS, *(block for _, block in _LINES.values())),
    *("NODE", "SECTION", "INTERMEDIATENODES", "HEADNODES", "SOURCE", "SOURCEEQUIVALENT"),
    *("SUBSTATION", "LOADS", "CUSTOMERLOADS"),
}
_DISCONNECTED, _BYPASSED = "1", "2"
Row = dict[str, object]


def cyme_export(files: Sequence[Path], source: Source, supply_points: Sequence[str]) -> Export:
    model = _Model(
        blocks_in(
            files, source.options.encoding, lambda one: one in _WANTED or one.endswith("SETTING")
        ),
        source.name,
    )
    if not model.sections:
        text = "has no [SECTION] block. Put the network's export in the same folder."
        raise InputError(Problem("no_sections", text, about=source.name))
    rows = ([*model.links()], [*model.loads()], [*model.supplies()])
    if not any(row.get("length_km") for row in rows[0]):
        text = "has no line with a length. Export the network with its lines' settings."
        raise InputError(Problem("no_sections", text, about=source.name))
    if not rows[1]:
        text = "has no [CUSTOMER LOADS]. Put the export of its loads in the same folder."
        raise InputError(Problem("missing_table", text, about=source.name))
    return model_export(source, model.nodes, rows, supply_points, model.warnings)


class _Model:
    def __init__(self, blocks: Blocks, name: str) -> None:
        self.blocks, self.name, self.nodes = blocks, name, Nodes()
        self.warnings: list[Problem] = []
        self.sections = {_key(one, "SectionID"): one for one in blocks("SECTION")}
        for one in blocks("NODE"):
            x, y = (one.number(f"Coord{axis}") or one.number(f"Coord{axis}1") for axis in "XY")
            if x or y:
                self.nodes.points[self._node(one, "NodeID")] = (x or 0, y or 0)
        self.amperes = {
            (block, _key(one, "ID")): one.number("Amps") or one.number("AmpsA")
            for _, block in _LINES.values()
            for one in blocks(block)
        }
        self.bends: dict[str, list[Record]] = defaultdict(list)
        for one in sorted(
            blocks("INTERMEDIATENODES"), key=lambda one: one.number("SeqNumber") or 0
        ):
            self.bends[_key(one, "SectionID")].append(one)

    def _node(self, record: Record, field: str) -> int:
        if not record.text(field):
            raise record.fault("missing_value", f"{field} is empty.")
        return self.nodes.number(_key(record, field), record.text(field))

    def links(self) -> Iterator[Row]:
        contents: dict[str, list[tuple[int, Row]]] = defaultdict(list)
        unmeasured = []
        for heading, records in self.blocks.by_heading.items():
            for one in records:
                is_line = {"length", "sectionid"} <= one.fields.keys()
                if is_line or heading in (*_TRANSFORMERS, *_DEVICES):
                    contents[_key(one, "SectionID")].append(self._content(heading, one))
                unmeasured += [one.text("SectionID")] * (is_line and not one.text("Length"))
        if unmeasured:
            text = f"with no length, these lines never fail: {listing(unmeasured)}."
            self.warnings.append(Problem("missing_value", text, at=self.name))
        if strays := [key for key in contents if key not in self.sections]:
            text = f"the equipment of {listing(strays)} is on no [SECTION], and was left out."
            self.warnings.append(Problem("unknown_name", text, at=self.name))
        for section in self.blocks("SECTION"):
            key = _key(section, "SectionID")
            parts = [row for _, row in sorted(contents[key], key=lambda one: one[0])]
            yield from self._in_series(section, parts or [{"equipment": "connection"}])

    def _content(self, heading: str, one: Record) -> tuple[int, Row]:
        """With its turn along the section: S is at the source's end, and L or M follow the line."""
        status = one.text("ConnectionStatus")
        row: Row = {"is_open": status == _DISCONNECTED}
        if heading not in (*_TRANSFORMERS, *_DEVICES):
            equipment, block = _LINES.get(heading, ("line", ""))
            equipment = "cable" if one.text("Overhead") == "0" else equipment
            if one.km is None:
                raise one.fault("missing_unit", "no [SI] or [IMPERIAL] line gives the unit.")
            if (length := one.number("Length") or 0) < 0:
                raise one.fault("invalid_value", "Length is below zero.")
            ids = ("LineCableID", "CondID_A", "CondID_B", "CondID_C")
            # CYME's DEFAULT stands in for equipment that nobody has described.
            known = [_key(one, each) for each in ids if _key(one, each) not in ("default", "none")]
            amperes = filter(None, (self.amperes.get((block, each)) for each in known))
            rated = {"length_km": length * one.km, "rating_a": min(amperes, default=None)}
            return 2, row | rated | {"equipment": equipment, "is_line": True}
        side = -1 if one.text("Location").upper() in ("S", "1") else 1
        name = one.text("DeviceNumber") or one.text("SectionID")
        if heading in _TRANSFORMERS:
            return 2 + side, row | {"equipment": "transformer", "name": name}
        is_open = one.text("ClosedPhase").upper() == "NONE" or one.text("NStatus") == "1"
        return 0 if side < 0 else 4, {
            "name": name,
            "equipment": "switch",
            "device": 0 if status == _BYPASSED else _DEVICES[heading].value,
            "is_open": status == _DISCONNECTED or (is_open and status != _BYPASSED),
            "remote": "1" in (one.text("RC"), one.text("Automated")),
        }

    def _in_series(self, section: Record, parts: list[Row]) -> Iterator[Row]:
        name, points = section.text("SectionID"), self.nodes.points
        start, end = self._node(section, "FromNodeID"), self._node(section, "ToNodeID")
        inner = [
            self.nodes.number((section.line, at), f"{name}.{at}") for at in range(1, len(parts))
        ]
        nodes = [start, *inner, end]
        line = next((at for at, part in enumerate(parts) if part.get("is_line")), 0)
        for at, node in enumerate(inner, 1):
            if (beside := start if at <= line else end) in points:
                points[node] = points[beside]
        bends = self.bends.get(name.lower(), [])
        route = [one.number(axis) or 0 for one in bends for axis in ("CoordX", "CoordY")]
        phases = sum(letter in section.text("Phase").upper() for letter in "ABC") or None
        for at, part in enumerate(parts):
            row = {"name": name, "a": nodes[at], "b": nodes[at + 1], "feeder": section.feeder}
            if at == line and route and start in points and end in points:
                row["route"] = [*points[start], *route, *points[end]]
            yield row | {"phases": phases} | part

    def loads(self) -> Iterator[Row]:
        records = [
            one
            for one in self.blocks("CUSTOMERLOADS")
            if one.text("ConnectionStatus") != _DISCONNECTED
        ]
        models = [*dict.fromkeys(one.text("LoadModelID") for one in records)]
        if models[1:]:
            text = f"of its load models {listing(models)}, only the first is read."
            self.warnings.append(Problem("unread_tables", text, at=self.name))
        at_source = {
            (_key(one, "SectionID"), _key(one, "DeviceNumber"))
            for one in self.blocks("LOADS")
            if one.text("Location").upper() in ("S", "1")
        }
        by_load: dict[tuple[str, str, str], list[Record]] = defaultdict(list)
        for one in records:
            if one.text("LoadModelID") == models[0]:
                by_load[
                    _key(one, "SectionID"), _key(one, "DeviceNumber"), one.text("CustomerType")
                ].append(one)
        is_counted = any(one.number("NumberOfCustomer") for one in records)
        has_power = any(map(self._kw, (one for some in by_load.values() for one in some)))
        for (key, device, sector), some in by_load.items():
            section = self.sections.get(key)
            end = "FromNodeID" if (key, device) in at_source else "ToNodeID"
            customers = sum(max(one.number("NumberOfCustomer") or 0, 0) for one in some)
            mw = max(sum(map(self._kw, some)), 0) / 1000 if has_power else None
            yield {
                "name": some[0].text("DeviceNumber") or some[0].text("SectionID"),
                "node": self._node(section, end) if section else None,
                "sector": sector or None,
                "customers": customers
                if is_counted
                else len({one.text("CustomerNumber") for one in some}),
                "average_mw": mw,
                "peak_mw": mw,
            }
        if records and not is_counted:
            text = "no load has a NumberOfCustomer, so each customer number counts as one."
            remedy = "Give them with {load_points:FILE}."
            self.warnings.append(Problem("missing_value", text, remedy, at=self.name))

    def _kw(self, one: Record) -> float:
        """By ValueType: kW and kvar, kVA and power factor, or kW and power factor."""
        first, second = one.number("Value1") or 0, abs(one.number("Value2") or 0)
        kind = one.text("ValueType").upper()
        if kind in ("1", "KVA_PF"):
            return first * (second / 100 if second > 1 else second)
        if kind not in ("", "0", "2", "KW_KVAR", "KW_PF") and first:
            text = f"ValueType is {quote(kind)}, but only loads in kW or kVA can be read."
            raise one.fault("invalid_value", text)
        return first

    def supplies(self) -> Iterator[Row]:
        rated = {_key(one, "ID"): one.number("KVLL") for one in self.blocks("SUBSTATION")}
        voltage = {
            _key(one, "NodeID"): one.number("Voltage") for one in self.blocks("SOURCEEQUIVALENT")
        }
        for heading in ("SOURCE", "SOURCEEQUIVALENT", "HEADNODES"):
            for one in self.blocks(heading):
                if (node := self.nodes.known(key := _key(one, "NodeID"))) is not None:
                    kv = voltage.get(key) or rated.get(_key(one, "SourceID"))
                    yield {"node": node, "voltage_kv": kv, "is_head": heading != "SOURCE"}


def _key(record: Record, field: str) -> str:
    return record.text(field).lower()

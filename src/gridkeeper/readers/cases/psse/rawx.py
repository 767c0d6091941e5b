"""A RAWX file's tables as the records of a RAW file. It is JSON, and names its fields."""

import json
import re
from collections import defaultdict
from typing import Any

from gridkeeper.errors import InputError
from gridkeeper.problems import Place, Problem
from gridkeeper.readers.cases.psse.records import Item, Record, Records

_SECTIONS = {
    "bus": "bus",
    "load": "load",
    "fixshunt": "fixed shunt",
    "generator": "generator",
    "acline": "branch",
    "sysswd": "system switching device",
    "transformer": "transformer",
    "twotermdc": "two-terminal DC",
    "vscdc": "VSC DC",
    "ntermdc": "multi-terminal DC",
    "msline": "multi-section line",
    "facts": "FACTS",
    "swshunt": "switched shunt",
    "gne": "GNE device",
    "indmach": "induction machine",
    "sub": "substation",
}
_IN_RAW = {
    "IBUS": "I",
    "JBUS": "J",
    "KBUS": "K",
    "LOADID": "ID",
    "MACHID": "ID",
    "RPU": "R",
    "XPU": "X",
    "BPU": "B",
    "DGENM": "DGENF",
}
_RATING_SET = "RSETNAM"
_START = re.compile(r'"network"\s*:\s*\{')


def is_rawx(text: str, name: str) -> bool:
    return bool(_START.search(text, 0, 10_000)) or name.lower().endswith(".rawx")


def rawx_records(text: str, name: str) -> Records:
    network = _network(text, name)
    head = next(iter(_rows(network, "caseid", name)), Record(name, None, {}))
    converters = defaultdict(list)
    for row in _rows(network, "ntermdcconv", name):
        converters[row.text("NAME")].append(row)
    sections = {
        kind: [_item(kind, row, converters) for row in _rows(network, table, name)]
        for table, kind in _SECTIONS.items()
    }
    return Records(head, sections, f"PSS/E RAWX, revision {head.text('REV', 'unstated')}.")


def _network(text: str, name: str) -> dict[str, Any]:
    try:
        whole = json.loads(text, strict=False)
    except (ValueError, RecursionError) as error:
        reason = f"this is not whole JSON ({getattr(error, 'msg', 'too deep')}). Export it again."
        place = Place(name, line=getattr(error, "lineno", None))
        raise InputError(Problem("damaged_file", reason, at=place)) from None
    if not isinstance(network := whole.get("network"), dict):
        reason = 'has no "network", so it is not a RAWX case. Export it again.'
        raise InputError(Problem("unknown_format", reason, about=name))
    return {key.lower(): table for key, table in network.items()}


def _rows(network: dict[str, Any], table: str, name: str) -> list[Record]:
    given = network.get(table) or {"fields": [], "data": []}
    fields, data = (
        given.get(key) if isinstance(given, dict) else None for key in ("fields", "data")
    )
    if not isinstance(fields, list) or not isinstance(data, list):
        reason = f'the table {table} lacks its list of "fields" or of "data". Export it again.'
        raise InputError(Problem("damaged_file", reason, at=name))
    names = [_IN_RAW.get(upper := str(one).upper(), upper).replace("_", "-") for one in fields]
    records = []
    for number, row in enumerate([data] if data and not isinstance(data[0], list) else data, 1):
        record = Record(name, None, {}, f"{table} row {number}")
        own = _with_ratings(names, len(row)) if isinstance(row, list) else []
        if not isinstance(row, list) or len(row) > len(own):
            raise record.fault(f"it is not a list of up to {len(names)} values. Export it again.")
        for key, value in zip(own, row, strict=False):
            if value is not None:
                record.fields[key] = f'"{value}"' if isinstance(value, str) else str(value)
        if "STAT" in record.fields:
            record.fields.setdefault("STATUS", record.fields["STAT"])
        records.append(record)
    return records


def _with_ratings(names: list[str], values: int) -> list[str]:
    """Some writers list the name of a set of ratings as a field, but give the ratings in place."""
    if _RATING_SET not in names or values <= len(names):
        return names
    at, ratings = names.index(_RATING_SET), values - len(names) + 1
    return [*names[:at], *(f"RATE{n + 1}" for n in range(ratings)), *names[at + 1 :]]


def _item(kind: str, row: Record, converters: dict[str, list[Record]]) -> Item:
    """One row holds what RAW puts on several lines, and marks each field with its end."""

    def part(pattern: str) -> Record:
        found = ((re.fullmatch(pattern, key), value) for key, value in row.fields.items())
        fields = {"".join(match.groups("")): value for match, value in found if match}
        return Record(row.file, None, fields, row.where)

    if kind == "transformer":
        ends = "123" if row.number("K") else "12"
        windings = (rf"WDG{end}(RATE\d+)|(WINDV|NOMV|ANG|COD|TAB){end}" for end in ends)
        return [row, row, *map(part, windings)]
    if kind == "two-terminal DC":
        return [row, part("(IP)R"), part("(IP)I")]
    if kind == "VSC DC":
        return [row, part("([A-Z]+)1"), part("([A-Z]+)2")]
    return [row, *converters[row.text("NAME")]] if kind == "multi-terminal DC" else [row]

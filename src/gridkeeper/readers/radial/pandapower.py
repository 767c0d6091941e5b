"""pandapower networks, which have the layout and the loads but no failure rates."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.radial import Device
from gridkeeper.model.source import Source
from gridkeeper.model.text import id_key
from gridkeeper.problems import Problem
from gridkeeper.readers.cases.opening import case_bytes
from gridkeeper.readers.cases.pandapower import loaded
from gridkeeper.readers.radial.branch import Branch, open_end
from gridkeeper.readers.radial.converted import Converted, directed, nodes_of, sections_of, ties_of
from gridkeeper.readers.radial.device_names import devices_mentioned
from gridkeeper.readers.radial.typical import typical_rates, warn_of_typical_rates
from gridkeeper.readers.table.encoding import decode_leniently
from gridkeeper.readers.table.layout import MISSING
from gridkeeper.settings.base import FileOptions
from gridkeeper.wording import count, listing

_SWITCHED = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_BUS_COLUMNS = ["bus", "from_bus", "to_bus", "hv_bus", "mv_bus", "lv_bus"]


def from_file(path: Path) -> Converted:
    data = case_bytes(path)
    net = loaded(decode_leniently(data, path.name, None), path.name)
    return _guarded(net, path.name, path, hashlib.sha256(data).hexdigest())


def from_network(net: Any) -> Converted:
    tables = "".join(table.to_csv() for table in net.values() if hasattr(table, "to_csv"))
    return _guarded(net, "network", None, hashlib.sha256(tables.encode()).hexdigest())


def _guarded(net: Any, name: str, path: Path | None, digest: str) -> Converted:
    notes = ("Each load's p_mw × scaling is taken as both its average and its peak.",)
    try:
        return _converted(net, Source(name, path, digest, None, None, {}, (), notes, FileOptions()))
    except InputError:
        raise
    except (KeyError, AttributeError, TypeError, ValueError) as error:
        raise InputError(
            Problem(
                "unusable_network",
                f"this pandapower network is incomplete ({error!r}). Check it with "
                "pandapower.diagnostic.",
                at=name,
            )
        ) from None


def _converted(net: Any, source: Source) -> Converted:
    _check_references(net, source.name)
    buses = _names(net.bus, "bus")
    live_buses = set(net.bus.index[net.bus.in_service.astype(bool)])
    branches = {
        key: branch for key, ends, branch in _branches(net, buses) if live_buses.issuperset(ends)
    }
    ties, misplaced = _set_switches(net, branches, buses)
    slack = net.gen[net.gen.slack.astype(bool)]
    sources = {buses[one.bus] for table in (net.ext_grid, slack) for one in _in_service(table)}
    every_load = _loads(net, buses)
    loads = every_load.filter(pl.col("node").is_in([buses[one] for one in live_buses]))
    network = directed([*branches.values()], sources, loads, source.name)
    sections = sections_of(network.live, source.name)
    loads = loads.filter(pl.col("node").is_in([*sections["from_node"], *sections["to_node"]]))
    warnings = _cautions(net, misplaced, every_load.height - loads.height, source.name)
    tables = {
        "sections": sections,
        "equipment": typical_rates(),
        "load_points": loads,
        "ties": ties_of(ties, network, sections),
        "nodes": nodes_of(_coordinates(net, buses), sections),
    }
    warnings = [*network.warnings, *warnings]
    doubts = {"equipment": [warn_of_typical_rates("a pandapower network")]}
    return Converted(source, tables, doubts, tuple(warnings), network.merged, network.in_loops)


def _cautions(net: Any, misplaced: list[int], stranded: int, name: str) -> list[Problem]:
    ignored = [table for table in ("motor", "ward", "xward", "dcline") if len(net[table])]
    types = net.switch.type[net.switch.closed.astype(bool)].dropna().astype(str).unique()
    odd = [one for one in types if one.lower() not in MISSING and not devices_mentioned(one)]
    cautions = (
        (ignored, "not_modelled", f"not modelled: {', '.join(ignored)}."),
        (
            stranded,
            "stranded_load",
            f"left out, on buses with no line in service: {count(stranded, 'load')}.",
        ),
        (
            odd,
            "assumed_disconnect",
            f"switches of type {listing(odd)} are taken as disconnects. If they clear faults, "
            "call them CB, fuse or recloser.",
        ),
        (
            misplaced,
            "misplaced_switch",
            f"the switches {listing(misplaced)} are at neither end of their lines, and are taken "
            "to be at the end nearer the supply.",
        ),
    )
    return [Problem(code, text, at=name) for found, code, text in cautions if found]


def _check_references(net: Any, name: str) -> None:
    problems = [
        Problem(
            "unknown_name",
            f"{table} {listing(strays)} has a {column} that is not a bus. Correct it.",
            at=name,
        )
        for table in (
            "ext_grid",
            "load",
            "asymmetric_load",
            "switch",
            "impedance",
            *_SWITCHED.values(),
        )
        for column in net[table].columns.intersection(_BUS_COLUMNS)
        if len(strays := net[table].index[~net[table][column].isin(net.bus.index)])
    ]
    for switch in net.switch.itertuples():
        table = net[_SWITCHED.get(switch.et, "bus")]
        ends = table.columns.intersection(_BUS_COLUMNS)
        if switch.element not in table.index or (
            len(ends)
            and switch.bus not in table.loc[switch.element, ends].tolist()
            and not (switch.closed and switch.et == "l")
        ):
            problems.append(
                Problem(
                    "invalid_value",
                    f"switch {switch.Index} is not at an end of its element. Correct it.",
                    at=name,
                )
            )
    if problems:
        raise InputError(*problems[:20])


def _set_switches(
    net: Any, branches: dict[tuple[str, int], Branch], buses: dict[int, str]
) -> tuple[list[Branch], list[int]]:
    """Put closed switches on their branches.

    Returns what is open, as ties, and the closed switches that are at neither end of their line.
    """
    misplaced = []
    ends_of = {key: [*branch.buses] for key, branch in branches.items()}
    ties = [
        branches.pop(("line", one), None)
        for one in net.line.index[~net.line.in_service.astype(bool)]
    ]
    for switch in net.switch.itertuples():
        key = (
            ("switch", switch.Index) if switch.et == "b" else (_SWITCHED[switch.et], switch.element)
        )
        if switch.et == "t3":
            key = (f"trafo3w {buses[switch.bus]}", switch.element)
        branch = branches.get(key)
        if branch is None:
            continue
        device = max(devices_mentioned(str(switch.type)), default=Device.DISCONNECT)
        if buses[switch.bus] not in ends_of[key]:  # as in pandapower's own examples of protection
            branch.head_device = max(branch.head_device, device)
            misplaced.append(switch.Index)
        if buses[switch.bus] not in branch.buses:
            continue
        end = branch.buses.index(buses[switch.bus])
        if switch.closed:
            branch.devices[end] = max(branch.devices[end], device)
        elif switch.et == "l" and open_end(branch.name) not in branch.buses:
            # The line stays live from its other end, and can still fail.
            branch.buses[end], branch.devices[end] = open_end(branch.name), Device.NONE
            ties.append(
                Branch(f"switch {switch.Index}", [branch.buses[end], buses[switch.bus]], "switch")
            )
        else:
            ties.append(replace(branches.pop(key), buses=ends_of[key]))
    return [*filter(None, ties)], misplaced


def _in_service(table: Any) -> Iterator[Any]:
    return (row for row in table.itertuples() if row.in_service)


def _names(table: Any, noun: str) -> dict[int, str]:
    """Use the table's own names if they tell its rows apart, and otherwise its index."""
    own = [name.strip() if isinstance(name, str) else "" for name in table["name"]]
    taken = r"(?i)(switch|trafo|trafo3w|impedance) ?\d+"
    usable = all(
        any(map(str.isalpha, name))
        and name.lower() not in MISSING
        and not re.fullmatch(taken, name)
        for name in own
    )
    if usable and max(Counter(map(id_key, own)).values(), default=1) == 1:
        return dict(zip(table.index, own, strict=True))
    return {index: f"{noun} {index}" for index in table.index}


def _branches(
    net: Any, buses: dict[int, str]
) -> Iterator[tuple[tuple[str, int], list[int], Branch]]:
    def branch(name: str, ends: list[int], equipment: str, **more: Any) -> Branch:
        return Branch(name, [buses[end] for end in ends], equipment, **more)

    names = _names(net.line, "line")
    for line in net.line.itertuples():
        ends, kind = [line.from_bus, line.to_bus], "cable" if str(line.type) == "cs" else "line"
        length = float(line.length_km * line.parallel)
        yield ("line", line.Index), ends, branch(names[line.Index], ends, kind, length_km=length)
    for one in _in_service(net.trafo):
        ends = [one.hv_bus, one.lv_bus]
        yield ("trafo", one.Index), ends, branch(f"trafo {one.Index}", ends, "transformer")
    for one in _in_service(net.trafo3w):
        star = f"trafo3w {one.Index}"
        for side, bus in (("hv", one.hv_bus), ("mv", one.mv_bus), ("lv", one.lv_bus)):
            winding = Branch(f"{star} {side}", [buses[bus], star], "transformer")
            if side != "hv":
                winding.equipment, winding.failures_per_year = "winding", 0.0
            yield (f"trafo3w {buses[bus]}", one.Index), [bus], winding
    for one in _in_service(net.impedance):
        ends, name = [one.from_bus, one.to_bus], f"impedance {one.Index}"
        yield ("impedance", one.Index), ends, branch(name, ends, "reactor", failures_per_year=0.0)
    for one in net.switch[net.switch.et == "b"].itertuples():
        ends, name = [one.bus, one.element], f"switch {one.Index}"
        yield ("switch", one.Index), ends, branch(name, ends, "switch", failures_per_year=0.0)


def _loads(net: Any, buses: dict[int, str]) -> pl.DataFrame:
    rows = []
    for kind, powers in (("load", ["p_mw"]), ("asymmetric_load", ["p_a_mw", "p_b_mw", "p_c_mw"])):
        table = net[kind]
        names, mw = _names(table, kind), (table[powers].sum(axis=1) * table.scaling).clip(lower=0)
        own = table[table.columns.intersection(["customers", "sector"])].astype(object)
        rows += [
            {
                "load_point": names[load.Index],
                "node": buses[load.bus],
                "average_mw": float(mw[load.Index]),
            }
            | own.loc[load.Index].dropna().astype(str).to_dict()
            for load in _in_service(table)
        ]
    if not rows:
        return pl.DataFrame(schema={"load_point": pl.String, "node": pl.String})
    return pl.DataFrame(rows, infer_schema_length=None).with_columns(peak_mw="average_mw")


def _coordinates(net: Any, buses: dict[int, str]) -> dict[str, tuple[float, float]]:
    found = {}
    for index, place in net.bus.get("geo", {}).items():
        try:
            x, y = json.loads(place)["coordinates"][:2]
            found[buses[index]] = float(x), float(y)
        except (TypeError, ValueError, KeyError):  # only the drawing depends on these
            continue
    return found

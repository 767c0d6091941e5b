"""The tables of ratings, devices, links and chains, matched to a case's branches."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import TypeVar

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats
from gridkeeper.methods.cascade.cut_sets import Step
from gridkeeper.model.case import Case
from gridkeeper.model.network import NO_RATING_MVA
from gridkeeper.model.text import id_key
from gridkeeper.problems import Problem
from gridkeeper.readers.graphs.assembly import unreliability_of
from gridkeeper.readers.system_tables.assembly import mentions_in
from gridkeeper.readers.system_tables.part_matching import match_parts
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.studies.cascade.line_names import LineNames
from gridkeeper.studies.cascade.model import CONTROL_CENTRE, CascadeData, Device, Link, device_name
from gridkeeper.studies.cascade.settings import MAX_RANGE_DEG
from gridkeeper.wording import listing, quote, suggestion

T = TypeVar("T")
_ARROW = re.compile(r"-+>|=>|[>→⇒;,]")
_CENTRES = ("control centre", "control center", "control", "centre", "center", "scada")
_MAX_STEPS = 2000
_MAX_LINKS = 200


def cascade_data(
    case: Case, read: Mapping[str, StrictTable], device_lines: Sequence[int]
) -> CascadeData:
    """Convert the tables, with NaN for a missing figure. Their faults are recorded in `read`."""
    lines = LineNames(case)
    devices = list(_devices(read["devices"], lines))
    bare = [line for line in dict.fromkeys(device_lines) if all(line != d.line for d in devices)]
    devices += [Device(device_name(lines.names[line]), line, np.nan, np.nan) for line in bare]
    links = _links(read["communication"], lines, devices)
    steps = tuple(_steps(read["chains"], lines, devices, links))
    normal, emergency = _ratings(read["ratings"], lines)
    return CascadeData(normal, emergency, tuple(devices), tuple(links), steps)


def _looked_up(table: StrictTable, row: int, role: str, find: Callable[[], T]) -> T | None:
    try:
        return find()
    except LookupError as error:
        table.fault("unknown_name", row, str(error), role)
        return None


def _row_of_each_line(table: StrictTable, lines: LineNames) -> dict[int, int]:
    """For each branch in service that the table names, the index of its row."""
    listed = {at: index for index, at in lines.position.items()}
    mentions, indices = [], []
    given = mentions_in(table.rows, "branch_row", ["from_bus", "to_bus"], "circuit")
    for index, (mention, name) in enumerate(zip(given, table.rows["line"], strict=True)):
        if name and mention.position is None and mention.buses is None:
            is_whole = "#" in name or "winding" in name.lower()
            circuit = f"#{mention.label}" if mention.label and not is_whole else ""
            at = _looked_up(table, mention.row, "line", partial(lines.find, name + circuit))
            if at is None:
                continue
            mention = replace(mention, position=listed[at] + 1)
        mentions.append(mention)
        indices.append(index)
    named = {name: listed[at] for at, name in enumerate(lines.names)}
    found, faults = match_parts(mentions, lines.listed, named, "branch")
    for row, reason in faults:
        table.fault("unmatched_row", row, reason)
    for one, number in found.items():
        part, mention = lines.listed[one], mentions[number]
        is_exact = mention.position or mention.label in named
        if part.windings and not is_exact and set(mention.buses or ()) != set(part.buses):
            running = (lines.position[row] for row in part.windings if row in lines.position)
            choices = listing(lines.names[at] for at in running)
            reason = f"it has three windings; in a column line, and with no buses, name {choices}"
            table.fault("unmatched_row", mention.row, reason)
    idle = sorted(
        mentions[number].row for one, number in found.items() if one not in lines.position
    )
    table.warn("unused_rows", idle, "out of service in the case, and so not used")
    return {lines.position[one]: indices[n] for one, n in found.items() if one in lines.position}


def _ratings(table: StrictTable, lines: LineNames) -> Floats:
    roles, rows = ["rating_mva", "emergency_mva"], _row_of_each_line(table, lines)
    for role in roles:
        in_amperes = re.search(r"(?i)\bamp|[(\[]k?a[)\]]", table.header(role) or "")
        first = (pl.int_range(pl.len()) == 0) & bool(in_amperes)
        table.refuse(first, role, "the column is in amperes; give MVA, which is √3 × kV × kA")
    normal, emergency = map(pl.col, roles)
    table.refuse(
        (emergency > 0) & (emergency < normal) & (normal != NO_RATING_MVA),
        "emergency_mva",
        "below its normal rating; correct one of them",
    )
    blank = table.rows.filter(normal.is_null(), emergency.is_null())["row"].to_list()
    table.warn("missing_value", blank, "no rating is given, so the case's own holds")
    ratings = np.full((len(lines.names), 2), np.nan)
    ratings[list(rows)] = table.rows[roles].to_numpy()[list(rows.values())]
    return np.where(np.isin(ratings, (0, NO_RATING_MVA)), np.inf, ratings).T


def _devices(table: StrictTable, lines: LineNames) -> Iterator[Device]:
    reach = pl.col("range_deg")
    table.refuse(
        ~reach.is_between(0, MAX_RANGE_DEG, closed="right"),
        "range_deg",
        f"give degrees above 0 and up to {MAX_RANGE_DEG}",
    )
    rows = table.rows.select(
        "row",
        "device",
        reach.fill_null(np.nan),
        failing=unreliability_of(table).fill_null(np.nan),
    )
    taken = set(map(id_key, _CENTRES))
    for line, index in sorted(_row_of_each_line(table, lines).items(), key=lambda one: one[1]):
        row, name, range_deg, failing = rows.row(index)
        name = name or device_name(lines.names[line])
        if id_key(name) in taken:
            reason = "that name is taken; give each device its own row and name"
            table.fault("repeated_value", row, reason, "device", name)
        taken.add(id_key(name))
        yield Device(name, line, range_deg, failing)


def _device_called(name: str, lines: LineNames, devices: Sequence[Device]) -> Device | None:
    """Find a device by its own name or by its branch's."""
    line = None
    with suppress(LookupError):
        line = lines.find(name)
    by_name = (device for device in devices if id_key(device.name) == id_key(name))
    return next(by_name, None) or next((device for device in devices if device.line == line), None)


def _links(table: StrictTable, lines: LineNames, devices: Sequence[Device]) -> list[Link]:
    roles, spelled = ("from_node", "to_node"), dict.fromkeys(map(id_key, _CENTRES), CONTROL_CENTRE)
    for role in roles:
        table.refuse(
            pl.col(role).is_null(),
            role,
            "no end; name a device or the control centre",
            "missing_value",
        )
    surplus = pl.int_range(pl.len()) == _MAX_LINKS
    table.refuse(
        surplus, "from_node", f"over the limit of {_MAX_LINKS} links; merge some", "too_large"
    )

    def node(name: str) -> str:
        device = _device_called(name, lines, devices)
        return device.name if device else spelled.setdefault(id_key(name), name)

    failing = unreliability_of(table).fill_null(np.nan)
    rows = table.rows.select("row", "link", *roles, failing=failing).drop_nulls(roles)
    links = {
        row: Link(name or f"{start} – {end}", (node(start), node(end)), own)
        for row, name, start, end, own in rows.head(_MAX_LINKS).iter_rows()
    }
    known = [*(device.name for device in devices), CONTROL_CENTRE]
    uses = Counter(end for link in links.values() for end in link.ends)
    for row, link in links.items():
        if link.ends[0] == link.ends[1]:
            table.fault("invalid_value", row, "both ends are the same; correct one")
        for role, end in zip(roles, link.ends, strict=True):
            if end not in known and uses[end] == 1:
                hint = suggestion(end, known)
                text = f"no device has that name, and no other link goes there.{hint}"
                remedy = "" if hint else "Name one from {devices} or {device_lines}."
                table.fault("unknown_name", row, Problem("unknown_name", text, remedy), role, end)
    return list(links.values())


def _steps(
    table: StrictTable, lines: LineNames, devices: Sequence[Device], links: Sequence[Link]
) -> Iterator[Step]:
    names = [device.name for device in devices] + [link.name for link in links]
    number = {id_key(name): len(lines.names) + at for at, name in enumerate(names)}

    def guard(name: str) -> int:
        device = _device_called(name, lines, devices)
        if (key := id_key(device.name if device else name)) not in number:
            hint = suggestion(name, names) or " Name one from their tables."
            raise LookupError(f"{quote(name)} is no device or link.{hint}")
        return number[key]

    def stages_of(chain: str) -> list[tuple[int, ...]]:
        stages = [lines.together(stage) for stage in _ARROW.split(chain)]
        if len(stages) < 2:
            raise LookupError("a chain needs two branches or more, as in L4-5 > L5-11")
        return stages

    def guards_of(needs: str) -> tuple[int, ...]:
        return tuple(guard(name.strip()) for name in re.split("[+,;]", needs) if name.strip())

    left = _MAX_STEPS
    for row, chain, needs in table.rows["row", "chain", "prevented_by"].fill_null("").iter_rows():
        stages = _looked_up(table, row, "chain", partial(stages_of, chain)) or []
        guards = _looked_up(table, row, "prevented_by", partial(guards_of, needs)) or ()
        found = [
            Step(lost, line, () if later else guards)
            for later, (lost, following) in enumerate(pairwise(stages))
            for line in following
        ]
        if (left := left - len(found)) < 0:
            reason = f"over the limit of {_MAX_STEPS:,} steps; keep the likeliest chains"
            table.fault("too_large", row, reason)
            return
        yield from found

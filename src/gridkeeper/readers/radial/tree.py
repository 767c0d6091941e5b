"""The table of sections, checked to be radial and numbered as places."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Ints
from gridkeeper.errors import InputError
from gridkeeper.methods.radial.forest import depth_first_numbers, nearest
from gridkeeper.model.labels import id_keys
from gridkeeper.model.radial import OUTSIDE, Device
from gridkeeper.model.text import words
from gridkeeper.problems import Place, Problem
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.wording import count, listing, quote

MAX_SECTIONS = 3_000_000
_DEVICE_WORDS = {
    Device.RECLOSER: "recloser, reclosing, autorecloser, acr",
    Device.BREAKER: "breaker, cb",
    Device.FUSE: "fuse, fused, cutout",
    Device.DISCONNECT: "disconnect, disconnector, switch, isolator, lbs, ds, abs, rcs, rmu, "
    "sectionaliser, sectionalizer",
}
_REMOTE_WORDS = {
    "remote",
    "remotely",
    "scada",
    "automated",
    "automatic",
    "motorised",
    "motorized",
    "rcs",
}
_OTHER_WORDS = {
    "manual",
    "circuit",
    "controlled",
    "control",
    "auto",
    "load",
    "air",
    "break",
    "line",
}
_NO_DEVICE = (["none"], ["no"], ["0"])
_LOOPS_NAMED = 5


@dataclass(frozen=True)
class Tree:
    sections: pl.DataFrame
    """The table's rows, with `place`, `end`, and a `feeder` for each."""
    nodes: pl.DataFrame
    """`key`, `name` and `place`."""
    parent: Ints
    device: Ints
    remote: Bools

    def place_of(self, node: pl.Expr) -> pl.Expr:
        return id_keys(node).replace_strict(self.nodes["key"], self.nodes["place"], default=None)

    @property
    def supply_points(self) -> pl.DataFrame:
        return self.nodes.filter(self.parent[self.nodes["place"].to_numpy()] < 0)


def check_sections(table: StrictTable) -> None:
    """Check the table of sections, and name any section that has no name."""
    if table.rows.height > MAX_SECTIONS:
        raise InputError(
            Problem(
                "too_large",
                f"The network has {table.rows.height:,} sections, over the limit of "
                f"{MAX_SECTIONS:,}. Study a region at a time.",
            )
        )
    for role in ("from_node", "to_node"):
        table.refuse(pl.col(role).is_null(), role, "no node; fill it in", "missing_value")
    named = pl.format("{}–{}", "from_node", "to_node")
    repeated = pl.col("section").is_not_null() & ~id_keys(pl.col("section")).is_first_distinct()
    table.refuse(
        repeated,
        "section",
        "on an earlier row too; give each section its own name",
        "repeated_value",
    )
    table.rows = table.rows.with_columns(pl.col("section").fill_null(named))
    for role in ("head_device", "tail_device"):
        odd = [text for text in table.rows[role].drop_nulls().unique() if not _device(text)]
        reason = (
            "not a device; write breaker, recloser, fuse or disconnect, perhaps with remote. "
            "One that is normally open belongs in the ties"
        )
        table.refuse(pl.col(role).is_in(odd), role, reason)


def tree_of(table: StrictTable) -> Tree:
    """The sections have passed `check_sections`."""
    assert table.parsed is not None
    rows, size = table.rows, table.rows.height
    mentions = pl.concat([rows["to_node"], rows["from_node"]]).alias("name").to_frame()
    mentions = mentions.with_columns(key=id_keys(pl.col("name")))
    nodes = mentions.unique("key", keep="first", maintain_order=True)
    index = mentions["key"].replace_strict(nodes["key"], pl.int_range(nodes.height, eager=True))
    end, start = index.to_numpy().reshape(2, size) + size

    # Sections come first and nodes after them, until all are renumbered depth first.
    parent = np.full(size + nodes.height, OUTSIDE)
    parent[:size], parent[end[::-1]] = start, np.arange(size)[::-1]
    place = depth_first_numbers(parent)
    if problems := _loops(rows, parent, end, place, table.parsed.source.place):
        raise InputError(*problems)
    renumbered = np.empty_like(parent)
    renumbered[place] = np.where(parent < 0, OUTSIDE, place[parent])

    device, remote = np.zeros(len(place), np.int8), np.zeros(len(place), bool)
    for role, at in (("head_device", place[:size]), ("tail_device", place[end])):
        for text in rows[role].drop_nulls().unique():
            these = at[(rows[role] == text).arg_true().to_numpy()]
            device[these], remote[these] = _device(text) or (Device.NONE, False)
        remote[at] |= (device[at] != Device.NONE) & rows["remote"].fill_null(False).to_numpy()
    sections = rows.with_columns(place=place[:size], end=place[end])
    return Tree(
        sections.with_columns(feeder=_feeders(sections, renumbered)),
        nodes.with_columns(place=place[size:]),
        renumbered,
        device,
        remote,
    )


def _device(text: str) -> tuple[Device, bool] | None:
    """Read a device's kind, and whether it is under remote control."""
    said = [word for word in words(text) if not word[0].isdigit() or word == "0"]  # a rating
    if said in _NO_DEVICE:
        return Device.NONE, False
    kinds = {word: kind for kind, known in _DEVICE_WORDS.items() for word in known.split(", ")}
    named = [kinds[word] for word in said if word in kinds]
    if not named or set(said) - {*kinds, *_REMOTE_WORDS, *_OTHER_WORDS}:
        return None
    return max(named), not _REMOTE_WORDS.isdisjoint(said)


def _loops(rows: pl.DataFrame, parent: Ints, end: Ints, place: Ints, where: Place) -> list[Problem]:
    def path(member: int) -> list[int]:
        seen: dict[int, None] = {}
        while member >= 0 and member not in seen:
            seen[member], member = None, int(parent[member])
        return [one for one in seen if one < len(end)]

    def named(sections: list[int]) -> str:
        return listing(rows["section"].gather(sections), 12)

    problems = []
    second = np.flatnonzero(parent[end] != np.arange(len(end))).tolist()
    for section in second[:_LOOPS_NAMED]:
        first = int(parent[end[section]])
        one, other = path(first), path(section)
        shared = set(one) & set(other)
        ring = [n for n in [*one[::-1], *other] if n not in shared or n == section]
        problems.append(
            Problem(
                "not_radial",
                f"the node {quote(rows['to_node'][section])} is fed by both {named([first])} (row "
                f"{rows['row'][first]}) and {named([section])} (row {rows['row'][section]}), "
                f"which closes a loop through {named(ring)}. Move the section that is normally "
                "open to the ties. If one is only written backwards, swap its from_node and "
                "to_node.",
                at=where,
                value=rows["to_node"][section],
            )
        )
    if second[_LOOPS_NAMED:]:
        problems.append(
            Problem("more_problems", f"… and {count(len(second) - _LOOPS_NAMED, 'more loop')}.")
        )
    if len(unfed := np.flatnonzero(place[: len(end)] < 0)):
        ring = path(path(int(unfed[0]))[-1])
        problems.append(
            Problem(
                "not_radial",
                f"no supply point feeds {count(len(unfed), 'section')}, since {named(ring[::-1])} "
                "form a closed loop. Move the section that is normally open to the ties.",
                at=where,
            )
        )
    return problems


def _feeders(sections: pl.DataFrame, parent: Ints) -> pl.Series:
    """An unnamed feeder is called after its first section."""
    place, feeder = sections["place"].to_numpy(), pl.col("feeder")
    spelled = feeder.first().over(id_keys(feeder))
    names = sections.select(pl.coalesce(spelled, "section")).to_series()
    naming, row = np.zeros(len(parent), bool), np.zeros(len(parent), int)
    naming[place] = sections["feeder"].is_not_null().to_numpy() | (parent[parent[place]] < 0)
    row[place] = np.arange(len(place))
    return names.gather(row[nearest(parent, naming)[place]])

"""The table of sections, checked to be radial and numbered as places."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Ints
from gridkeeper.errors import InputError
from gridkeeper.methods.radial.forest import depth_first_numbers, nearest
from gridkeeper.model.labels import id_keys
from gridkeeper.model.radial import OUTSIDE, Device
from gridkeeper.problems import Place, Problem
from gridkeeper.readers.radial.device_names import device_named, refuse_other_devices
from gridkeeper.readers.radial.wiring import Wiring
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.wording import count, listing

MAX_SECTIONS = 3_000_000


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
        refuse_other_devices(table, role)


def tree_of(table: StrictTable, wiring: Wiring) -> Tree:
    """The sections have passed `check_sections`, and no two of them feed the same node."""
    assert table.parsed is not None
    rows, size, nodes = table.rows, table.rows.height, wiring.nodes
    start, end = wiring.ends.T + size

    # Sections come first and nodes after them, until all are renumbered depth first.
    parent = np.full(size + nodes.height, OUTSIDE)
    parent[:size], parent[end] = start, np.arange(size)
    place = depth_first_numbers(parent)
    if len(unfed := np.flatnonzero(place[:size] < 0)):
        raise InputError(_unfed_loop(rows, parent, unfed, table.parsed.source.place))
    renumbered = np.empty_like(parent)
    renumbered[place] = np.where(parent < 0, OUTSIDE, place[parent])

    device, remote = np.zeros(len(place), np.int8), np.zeros(len(place), bool)
    for role, at in (("head_device", place[:size]), ("tail_device", place[end])):
        for text in rows[role].drop_nulls().unique():
            these = at[(rows[role] == text).arg_true().to_numpy()]
            device[these], remote[these] = device_named(text) or (Device.NONE, False)
        remote[at] |= (device[at] != Device.NONE) & rows["remote"].fill_null(False).to_numpy()
    sections = rows.with_columns(place=place[:size], end=place[end])
    return Tree(
        sections.with_columns(feeder=_feeders(sections, renumbered)),
        nodes.with_columns(place=place[size:]),
        renumbered,
        device,
        remote,
    )


def _unfed_loop(rows: pl.DataFrame, parent: Ints, unfed: Ints, where: Place) -> Problem:
    def path(member: int) -> list[int]:
        seen: dict[int, None] = {}
        while member >= 0 and member not in seen:
            seen[member], member = None, int(parent[member])
        return [one for one in seen if one < rows.height]

    ring = rows["section"].gather(path(path(int(unfed[0]))[-1])[::-1])
    return Problem(
        "not_radial",
        f"no supply point feeds {count(len(unfed), 'section')}, since {listing(ring, 12)} form a "
        "closed loop. Correct their nodes, or move the section that is normally open to the ties.",
        at=where,
    )


def _feeders(sections: pl.DataFrame, parent: Ints) -> pl.Series:
    """An unnamed feeder is called after its first section."""
    place, feeder = sections["place"].to_numpy(), pl.col("feeder")
    spelled = feeder.first().over(id_keys(feeder))
    names = sections.select(pl.coalesce(spelled, "section")).to_series()
    naming, row = np.zeros(len(parent), bool), np.zeros(len(parent), int)
    naming[place] = sections["feeder"].is_not_null().to_numpy() | (parent[parent[place]] < 0)
    row[place] = np.arange(len(place))
    return names.gather(row[nearest(parent, naming)[place]])

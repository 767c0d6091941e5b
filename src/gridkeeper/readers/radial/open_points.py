"""Normally open sections and switches. One is a tie only if there is a supply on both sides."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools
from gridkeeper.errors import InputError
from gridkeeper.methods.network.topology import label_components
from gridkeeper.model.radial import EXTERNAL, Device
from gridkeeper.problems import Problem
from gridkeeper.readers.radial.branch import Branch, Islands
from gridkeeper.readers.radial.device_names import kinds_in
from gridkeeper.readers.radial.wiring import Wiring, keys_of, wiring_of
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.wording import listing


def ways_through(
    open_: Sequence[Branch], dead: Sequence[Branch], live: Container[str]
) -> Iterator[tuple[Branch, Branch, str, str]]:
    """Yield the two switches that each tie closes, which may be the same, and its live buses.

    Open switches on either side of a dead stretch are one tie.
    """
    idle = (one for one in (*dead, *open_) if not any(bus in live for bus in one.buses))
    stretches = Islands(branches=idle)
    first_way_in: dict[str, tuple[Branch, str]] = {}
    for switch in open_:
        near, far = sorted(switch.buses, key=lambda bus: bus not in live)
        if far in live:
            yield switch, switch, near, far
        elif near in live:
            other, far = first_way_in.setdefault(stretches.of(far), (switch, near))
            if far != near:
                yield switch, other, near, far


def take_open_sections(sections: StrictTable) -> pl.DataFrame:
    """Remove the normally open sections from the table, and return them as ties."""
    is_open = pl.col("normally_open").fill_null(False)
    ties = sections.rows.filter(is_open).select(
        "row",
        "remote",
        tie="section",
        node_a="from_node",
        node_b="to_node",
        capacity_mw=pl.lit(None, pl.Float64),
    )
    sections.rows = sections.rows.filter(~is_open)
    if sections.rows.is_empty():
        raise InputError(
            Problem(
                "no_sections",
                "Every section is normally open. Check the column taken for normally_open.",
            )
        )
    return ties


def without_dead_ends(
    sections: StrictTable, ties: pl.DataFrame, supply_points: Sequence[str], loaded: pl.Series
) -> tuple[Wiring, pl.DataFrame]:
    """Remove the sections that lie dead beyond open ones. Returns the rest, and the true ties."""
    wiring = wiring_of(sections.rows)
    if ties.is_empty():
        return wiring, ties
    assert sections.parsed is not None
    ends = pl.concat([ties["node_a"], ties["node_b"]])
    is_dead = _dead_sections(sections.rows, wiring, wiring.among(ends), supply_points, loaded)
    dead = sections.rows.filter(is_dead)
    sections.warn(
        "unfed_sections",
        dead["row"].to_list(),
        "left out, since they lie beyond an open section and have no load and no breaker",
    )
    if dead.height:
        sections.rows = sections.rows.filter(~is_dead)
        wiring = wiring_of(sections.rows)

    keys = keys_of(ends)
    spelled = dict(zip(keys, ends, strict=True))
    live = {EXTERNAL, *keys.filter(keys.is_in(wiring.nodes["key"].implode()))}
    open_ = _branches(ties["tie", "node_a", "node_b"])
    row_of = dict(zip(open_, ties.rows(named=True), strict=True))
    rows, used = [], set()
    for one, other, a, b in ways_through(
        open_, _branches(dead["section", "from_node", "to_node"]), live
    ):
        remote = bool(row_of[one]["remote"] and row_of[other]["remote"])
        rows.append(row_of[one] | {"node_a": spelled[a], "node_b": spelled[b], "remote": remote})
        used |= {one, other}
    if idle := [one for one in open_ if one not in used]:
        beyond = dict.fromkeys(spelled[bus] for one in idle for bus in one.buses if bus not in live)
        sections.warnings.append(
            Problem(
                "dead_end",
                f"the open sections {listing(one.name for one in idle)} transfer no load, since "
                f"no supply lies beyond them at {listing(beyond)}. That is right for a spare way "
                "or a dead end. Otherwise, check the spelling of those nodes.",
                at=replace(sections.parsed.source.place, row=row_of[idle[0]]["row"]),
            )
        )
    return wiring, pl.DataFrame(rows, ties.schema)


def _branches(rows: pl.DataFrame) -> list[Branch]:
    names, *nodes = rows
    return [
        Branch(name, buses, "") for name, *buses in zip(names, *map(keys_of, nodes), strict=True)
    ]


def _dead_sections(
    rows: pl.DataFrame,
    wiring: Wiring,
    at_a_tie: Bools,
    supply_points: Sequence[str],
    loaded: pl.Series,
) -> Bools:
    """Those in islands that start at an open point, and show no sign of a supply of their own."""
    unfed = wiring.times_fed == 0
    if not supply_points and not (unfed & at_a_tie).any():
        return np.zeros(rows.height, bool)
    island = label_components(len(wiring), *wiring.ends.T)
    of_section = island[wiring.ends[:, 0]]
    supply = wiring.among(supply_points) if supply_points else unfed & ~at_a_tie
    device = np.maximum(
        *(kinds_in(rows[role]).to_numpy() for role in ("head_device", "tail_device"))
    )
    alive = np.append(island[supply | wiring.among(loaded)], of_section[device >= Device.BREAKER])
    dead = np.isin(of_section, island[at_a_tie]) & ~np.isin(of_section, alive)
    return dead & ~dead.all()


def with_standby_supplies(
    sections: StrictTable, ties: pl.DataFrame, supply_points: Sequence[str]
) -> tuple[pl.DataFrame, tuple[str, ...]]:
    """A supply point that only an open section reaches is a supply from outside the network."""
    if ties.is_empty() or not supply_points:
        return ties, tuple(supply_points)
    wired, tied = (
        {*keys_of(pl.concat([rows[a], rows[b]]))}
        for rows, a, b in ((sections.rows, "from_node", "to_node"), (ties, "node_a", "node_b"))
    )
    keys = keys_of(pl.Series(supply_points))
    standby = [key for key in keys if key in tied - wired]
    ties = ties.with_columns(
        pl.when(keys_of(ties[end]).is_in(standby)).then(pl.lit(EXTERNAL)).otherwise(end).alias(end)
        for end in ("node_a", "node_b")
    )
    return ties, tuple(
        name for name, key in zip(supply_points, keys, strict=True) if key not in standby
    )

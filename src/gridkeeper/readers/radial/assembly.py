"""A network's tables, checked against each other and joined."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats
from gridkeeper.errors import InputError
from gridkeeper.model.labels import id_keys
from gridkeeper.model.radial import EXTERNAL, OUTSIDE, Device, Grid, Loads, RadialNetwork, Ties
from gridkeeper.model.text import id_key
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.readers.radial.parts import catalogue, devices_of, parts_of
from gridkeeper.readers.radial.tree import Tree, check_sections, tree_of
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.wording import count, listing, suggestion

MAX_SECTORS = 200
AT_SUPPLY = "(supply point)"
_UNKNOWN_NODE = "no section starts or ends at this node; correct it, or add its section"


def assemble(
    tables: Mapping[str, StrictTable], supply_points: tuple[str, ...], from_a_model: bool
) -> tuple[RadialNetwork, list[Problem]]:
    """`supply_points` are those that the user vouches for, if any. Returns the warnings too."""
    begin_stage("Checking the network")
    sections = tables["sections"]
    check_sections(sections)
    sound, open_sections = not sections.problems(), _open_sections_as_ties(sections)
    kinds, damage = catalogue(tables["equipment"]), _damage(tables["damage"])
    parts = parts_of(sections, kinds)

    def problems() -> list[Problem]:
        return [problem for table in tables.values() for problem in table.problems()]

    try:
        tree = tree_of(sections) if sound else None
    except InputError as error:
        raise InputError(*error.problems, *problems()) from None
    if tree is None:
        raise InputError(*problems())
    loads, devices = _loads(tables["load_points"], tree), devices_of(tree, parts, kinds)
    parts = pl.concat([parts, devices.filter(pl.col("failures_per_year") > 0)])
    ties = pl.concat([_ties(one, tree) for one in (tables["ties"], open_sections)])
    if found := [*_unfed(tree, supply_points), *problems()]:
        raise InputError(*found)

    sector, curves = id_keys(pl.col("sector")), tables["damage"]
    unused = curves.rows.filter(~sector.is_in(loads.select(sector).to_series().implode()))
    curves.warn(
        "unused_rows",
        sorted(unused["row"]),
        f"no load point is of the sector {listing(unused['sector'].unique().sort())}",
    )
    numbers = loads.select("place", "customers", pl.col("average_mw", "peak_mw").fill_null(0))
    grid = Grid(
        tree.parent,
        tree.device,
        tree.remote,
        Loads(*(column.to_numpy() for column in numbers)),
        Ties(
            ties.select("a", "b").to_numpy().astype(int),
            ties["capacity_mw"].fill_null(np.inf).to_numpy(),
            ties["remote"].to_numpy(),
        ),
    )
    supplies = tuple(tree.supply_points["name"])
    position = _position(tables["nodes"], tree)
    network = RadialNetwork(
        grid, tree.sections, parts, devices, loads, ties, supplies, position, damage
    )
    warnings = [warning for table in tables.values() for warning in table.warnings]
    return network, [*warnings, *_unprotected(tree, from_a_model or bool(supply_points))]


def _open_sections_as_ties(sections: StrictTable) -> StrictTable:
    """Move the normally open sections to a table of ties, which shares the sections' faults."""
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
    return StrictTable(None, ties, sections.faults)


def _unfed(tree: Tree, stated: tuple[str, ...]) -> list[Problem]:
    if not stated:
        return []
    found = dict(tree.supply_points.select("key", "name").rows())
    keys = pl.select(id_keys(pl.lit(pl.Series(stated)))).to_series().to_list()
    problems = [
        Problem(
            "unknown_name",
            f"supply_points: {listing([name])} is not a node that starts a section and is fed by "
            f"none.{suggestion(name, found.values())}",
            setting="supply_points",
            value=name,
        )
        for name, key in zip(stated, keys, strict=True)
        if key not in found
    ]
    strays = [name for key, name in found.items() if key not in keys]
    if strays:
        cut_off = tree.sections.filter(id_keys(pl.col("from_node")).is_in([*map(id_key, strays)]))
        problems.append(
            Problem(
                "unfed_sections",
                f"Nothing feeds {listing(strays)}, where the sections "
                f"{listing(cut_off['section'])} start.",
                "Correct the node's name, or add it to {supply_points}.",
                value=strays[0],
            )
        )
    return problems


def _unprotected(tree: Tree, vouched: bool) -> list[Problem]:
    """A misspelt from_node makes a supply point, which nothing but this would show."""
    if (tree.device < Device.FUSE).all():
        return [
            Problem(
                "no_protection",
                "The network has no fuse, breaker or recloser, so each fault interrupts all of "
                "its supply point's customers. In a table of sections, they go in the column "
                "head_device.",
            )
        ]
    place, end = (tree.sections[name].to_numpy() for name in ("place", "end"))
    first = tree.parent[tree.parent[place]] < 0
    bare = tree.sections.filter(
        first & (np.maximum(tree.device[place], tree.device[end]) < Device.BREAKER)
    )
    if bare.is_empty() or vouched or tree.supply_points.height == 1:
        return []
    return [
        Problem(
            "assumed_supply_points",
            "Taken as supply points, since no section feeds them, though there is no breaker: "
            f"{listing(bare['from_node'].unique(maintain_order=True))}, at the start of "
            f"{count(bare.height, 'section')} ({listing(bare['section'])}).",
            "If that is a misspelling, correct it. If not, list all the {supply_points}.",
        )
    ]


def _loads(table: StrictTable, tree: Tree) -> pl.DataFrame:
    node, customers = pl.col("node"), pl.col("customers")
    average, peak = pl.col("average_mw"), pl.col("peak_mw")
    table.rows = table.rows.with_columns(place=tree.place_of(node))
    table.refuse(node.is_null(), "node", "no node; fill it in", "missing_value")
    unknown = node.is_not_null() & pl.col("place").is_null()
    table.refuse_unknown(unknown, "node", tree.nodes["name"], _UNKNOWN_NODE)
    name = pl.col("load_point")
    repeated = name.is_not_null() & ~pl.struct(id_keys(name), "place").is_first_distinct()
    table.refuse(repeated, "load_point", "on an earlier row too; keep one", "repeated_value")
    alike = name.is_null() & ~pl.struct(pl.exclude("row")).is_first_distinct()
    table.warn(
        "identical_rows",
        table.rows.filter(alike)["row"].to_list(),
        "the same as an earlier row, and counted again",
    )
    where = table.parsed.source.place if table.parsed else None
    if table.header("customers"):
        table.refuse(
            customers.is_null(), "customers", "empty; write 0 if it has none", "missing_value"
        )
        first = pl.int_range(pl.len()) == 0
        table.refuse(first & (customers.sum() == 0), "customers", "no load point has any")
    else:
        table.warnings.append(
            Problem(
                "missing_column", "has no customers, so each load point counts as one.", about=where
            )
        )
    if role := next(filter(table.header, ("average_mw", "peak_mw")), None):
        table.refuse(
            pl.coalesce(average, peak).is_null(),
            role,
            "empty; write 0 if it has none",
            "missing_value",
        )
        for code, test, text in (
            ("missing_value", average.is_null(), "no average load, so the peak stands in"),
            ("missing_value", peak.is_null(), "no peak load, so the average stands in"),
            (
                "implausible_value",
                average > peak,
                "the average load is above the peak, so check their units",
            ),
        ):
            table.warn(code, table.rows.filter(test)["row"].to_list(), text)
    feeder = pl.col("place").replace_strict(*tree.sections["end", "feeder"], default=AT_SUPPLY)
    return table.rows.select(
        name.fill_null(node),
        feeder.alias("feeder"),
        *("node", "sector", "place", customers.fill_null(1)),
        average.fill_null(peak),
        peak.fill_null(average),
    )


def _ties(table: StrictTable, tree: Tree) -> pl.DataFrame:
    for role in ("node_a", "node_b"):
        node, end = pl.col(role), role[-1]
        external = pl.when(id_keys(node) == EXTERNAL).then(OUTSIDE)
        table.rows = table.rows.with_columns(pl.coalesce(tree.place_of(node), external).alias(end))
        table.refuse(
            node.is_null(), role, "no node; for a supply elsewhere, write external", "missing_value"
        )
        unknown = node.is_not_null() & pl.col(end).is_null()
        reason = "no section starts or ends at this node; correct it, or write external"
        table.refuse_unknown(unknown, role, tree.nodes["name"], reason)
    table.refuse(pl.col("a") == pl.col("b"), "node_b", "the same as its other end; correct it")
    return table.rows.select(
        pl.col("tie").fill_null(pl.format("{}–{}", "node_a", "node_b")),
        *("a", "b", "capacity_mw"),
        pl.col("remote").fill_null(False),
    )


def _damage(table: StrictTable) -> pl.DataFrame:
    sector, minutes, cost = id_keys(pl.col("sector")), pl.col("duration_min"), pl.col("cost_per_kw")
    if table.header("sector"):
        table.refuse(
            sector.is_null(), "sector", "no sector; fill it in on every row", "missing_value"
        )
    table.refuse(minutes.fill_null(0) == 0, "duration_min", "give a duration above zero")
    table.refuse(cost.is_null(), "cost_per_kw", "no cost; fill it in", "missing_value")
    table.rows = table.rows.sort(sector, minutes, maintain_order=True)
    again = minutes.diff().over(sector) == 0
    table.refuse(
        again, "duration_min", "this sector has that duration twice; keep one", "repeated_value"
    )
    falling = ~again & (cost.diff().over(sector) < 0)
    reason = "less than a shorter outage costs; give the whole cost, not a rate for each hour"
    table.refuse(falling, "cost_per_kw", reason)
    surplus = sector.is_first_distinct() & (sector.is_first_distinct().cum_sum() == MAX_SECTORS + 1)
    table.refuse(
        surplus, "sector", f"over the limit of {MAX_SECTORS} sectors; group them", "too_large"
    )
    return table.rows.select("sector", minutes, cost)


def _position(table: StrictTable, tree: Tree) -> Floats | None:
    rows = table.rows.with_columns(tree.place_of(pl.col("node")))
    table.warn(
        "unknown_name",
        rows.filter(pl.col("node").is_null())["row"].to_list(),
        "not a node of the network",
    )
    known = rows.select("node", "x", "y").drop_nulls()
    if known.is_empty():
        return None
    position = np.full((len(tree.parent), 2), np.nan)
    position[known["node"].to_numpy()] = known["x", "y"].to_numpy()
    return position

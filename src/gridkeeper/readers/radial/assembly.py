"""A network's tables, checked against each other and joined."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats
from gridkeeper.errors import InputError
from gridkeeper.methods.radial.spare import spare_mw
from gridkeeper.model.labels import id_keys
from gridkeeper.model.radial import (
    EXTERNAL,
    OUTSIDE,
    Grid,
    Loads,
    Protection,
    RadialNetwork,
    Ties,
)
from gridkeeper.model.survey import NO_SURVEY
from gridkeeper.problems import Problem
from gridkeeper.progress import begin_stage
from gridkeeper.readers.radial import protection
from gridkeeper.readers.radial.converted import Converted
from gridkeeper.readers.radial.direction import directed
from gridkeeper.readers.radial.open_points import (
    take_open_sections,
    with_standby_supplies,
    without_dead_ends,
)
from gridkeeper.readers.radial.parts import catalogue, devices_of, never_failing, parts_of
from gridkeeper.readers.radial.supplies import warn_of_assumed_supplies
from gridkeeper.readers.radial.tree import Tree, check_sections, tree_of
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.wording import listing

MAX_SECTORS = 200
AT_SUPPLY = "(supply point)"
_UNKNOWN_NODE = "no section starts or ends at this node; correct it, or add its section"


def assemble(
    tables: Mapping[str, StrictTable],
    model: Converted | None,
    supply_points: tuple[str, ...],
    fuse_laterals: bool,
) -> tuple[RadialNetwork, list[Problem]]:
    """`supply_points` are those that the user vouches for, if any. Returns the warnings too."""
    begin_stage("Checking the network")
    sections, loaded = tables["sections"], tables["load_points"].rows["node"]
    check_sections(sections)
    sound, open_, wiring = not sections.problems(), take_open_sections(sections), None
    if sound:
        open_, supply_points = with_standby_supplies(sections, open_, supply_points)
        wiring, open_ = without_dead_ends(sections, open_, supply_points, loaded)
    kinds, damage = catalogue(tables["equipment"]), _damage(tables["damage"])
    parts = parts_of(sections, kinds, bool(model))

    def problems() -> list[Problem]:
        return [problem for table in tables.values() for problem in table.problems()]

    if wiring is None:
        raise InputError(*problems())
    try:
        radial = directed(sections, wiring, parts, supply_points, loaded)
        tree = tree_of(sections, radial.wiring)
    except InputError as error:
        raise InputError(*error.problems, *problems()) from None
    loads, cautions = _loads(tables["load_points"], tree), list[Problem]()
    in_loop = _places_of(model.in_loops if model else radial.in_loops, tree)
    merged = model.merged if model else {}
    tree, listed = protection.with_listed_devices(tree, tables["devices"], merged, in_loop)
    if fuse_laterals:
        tree, cautions = protection.with_fused_laterals(tree, parts, loads, in_loop, listed)
    protected = protection.protection_of(tree, parts)
    devices = devices_of(tree, parts, kinds)
    parts = never_failing(parts, radial.firm)
    parts = pl.concat([parts, devices.filter(pl.col("failures_per_year") > 0)])
    open_ = pl.concat([open_, radial.ties], how="diagonal")
    ties = pl.concat(
        [_ties(one, tree) for one in (tables["ties"], StrictTable(None, open_, sections.faults))]
    )
    if found := problems():
        raise InputError(*found)

    sector, curves = id_keys(pl.col("sector")), tables["damage"]
    unused = curves.rows.filter(~sector.is_in(loads.select(sector).to_series().implode()))
    curves.warn(
        "unused_rows",
        sorted(unused["row"]),
        f"no load point is of the sector {listing(unused['sector'].unique().sort())}",
    )
    numbers = loads.select("place", "customers", pl.col("average_mw", "peak_mw").fill_null(0))
    served = Loads(*(column.to_numpy() for column in numbers))
    grid = Grid(tree.parent, tree.device, tree.remote, served, _rated(ties, tree, served))
    supplies = tuple(tree.supply_points["name"])
    position = _position(tables["nodes"], tree)
    network = RadialNetwork(
        *(grid, tree.sections, parts, devices, loads, ties, supplies, position, damage),
        protection=protected,
        from_a_model=bool(model),
        in_loop=in_loop,
        recorded=tables["load_points"].rows["recorded_interruptions", "recorded_outage_h"],
        survey=model.survey if model else NO_SURVEY,
    )
    warnings = [warning for table in tables.values() for warning in table.warnings]
    cautions += protection.warn_of_no_protection(protected, bool(model), fuse_laterals)
    if protected != Protection.NONE and not (model or supply_points):
        cautions += warn_of_assumed_supplies(tree, grid.loads.place)
    return network, [*warnings, *cautions]


def _places_of(sections: Sequence[str], tree: Tree) -> Bools:
    """Whether each place is one of these sections, or the node that one of them feeds."""
    marked = np.zeros(len(tree.parent), bool)
    if sections:
        these = tree.sections.filter(pl.col("section").is_in(sections))
        marked[these["place", "end"].to_numpy()] = True
    return marked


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
        reason = (
            "no section starts or ends at this node; correct it, write external if another "
            "network supplies it, or remove the row if it is a dead end"
        )
        table.refuse_unknown(unknown, role, tree.nodes["name"], reason)
    table.refuse(pl.col("a") == pl.col("b"), "node_b", "the same as its other end; correct it")
    return table.rows.select(
        pl.col("tie").fill_null(pl.format("{}–{}", "node_a", "node_b")),
        *("a", "b", "capacity_mw"),
        pl.col("remote").fill_null(False),
    )


def _rated(ties: pl.DataFrame, tree: Tree, loads: Loads) -> Ties:
    ends, rated = (
        ties["a", "b"].to_numpy().astype(int),
        tree.sections.filter(pl.col("rating_mw") > 0),
    )
    rating = np.full(len(tree.parent), np.inf)
    rating[rated["place"].to_numpy()] = rated["rating_mw"].to_numpy()
    spare = spare_mw(tree.parent, rating, loads, ends) if rated.height and len(ends) else None
    capacity = ties["capacity_mw"].fill_null(np.inf).to_numpy()
    return Ties(ends, capacity, ties["remote"].to_numpy(), spare)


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

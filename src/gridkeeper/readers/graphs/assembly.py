"""A graph from its tables, or from a transmission case."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.case import component_names, unit_names
from gridkeeper.model.graph import Graph, NamedGraph, complement
from gridkeeper.model.labels import id_keys
from gridkeeper.model.limits import MAX_STEEPNESS
from gridkeeper.model.network import Network
from gridkeeper.model.system import SystemData
from gridkeeper.problems import Problem
from gridkeeper.readers.table.strict_table import StrictTable
from gridkeeper.wording import count, listing

MAX_PARTS = 40_000
_HARDENING = ("cost", "floor", "steepness")
_UNKNOWN_NODE = "no link ends at this node; correct it, or add its link"


def graph_of_tables(tables: Mapping[str, StrictTable]) -> NamedGraph:
    """Unreliabilities and costs are null where the tables give none."""
    links, listed, sources, loads = (tables[key] for key in ("links", "nodes", "sources", "loads"))
    node = pl.col("node")
    for table, roles in (
        (links, ("from_node", "to_node")),
        *((one, ("node",)) for one in (listed, sources, loads)),
    ):
        for role in roles:
            table.refuse(pl.col(role).is_null(), role, "no node; fill it in", "missing_value")
    start, end = (id_keys(pl.col(role)) for role in ("from_node", "to_node"))
    links.refuse(
        start == end, "to_node", "the same as its other end; correct it or remove the link"
    )
    listed.refuse(
        node.is_not_null() & ~id_keys(node).is_first_distinct(),
        "node",
        "on an earlier row too; keep one",
        "repeated_value",
    )

    linked = links.rows.select(
        pl.concat_list("from_node", "to_node").explode(empty_as_null=False).alias("node")
    )
    nodes = (
        (listed.rows if listed.parsed else linked)
        .drop_nulls("node")
        .filter(id_keys(node).is_first_distinct())
    )
    keys = nodes.select(id_keys(node)).to_series()

    def index_of(table: StrictTable, role: str) -> pl.Series:
        found = id_keys(pl.col(role)).replace_strict(
            keys, range(len(keys)), default=None, return_dtype=pl.Int64
        )
        reason = (
            "not in the table of nodes; correct it, or add it there"
            if listed.parsed
            else _UNKNOWN_NODE
        )
        table.refuse_unknown(
            pl.col(role).is_not_null() & found.is_null(), role, nodes["node"], reason
        )
        return table.rows.select(found).to_series()

    ends = [index_of(links, role) for role in ("from_node", "to_node")]
    source_node, load_node = index_of(sources, "node"), index_of(loads, "node")
    node_parts = _parts(listed, "node", pl.format("node {}", node))
    if not listed.parsed:
        node_parts = nodes.select(part=pl.format("node {}", node), kind=pl.lit("node"))
    parts = [
        _parts(links, "link", _named(links, "link", pl.format("{}–{}", "from_node", "to_node"))),
        node_parts,
        _parts(sources, "source", _named(sources, "source", pl.format("source at {}", node))),
    ]
    weights = loads.rows.select(_named(loads, "load", pl.format("load at {}", node)), "load_mw")
    if loads.header("load_mw"):
        loads.refuse(
            pl.col("load_mw").is_null(), "load_mw", "empty; write 0 if it has none", "missing_value"
        )
        loads.refuse(
            (pl.col("load_mw").sum() == 0) & (pl.int_range(pl.len()) == 0),
            "load_mw",
            "no load has any",
        )
    if sources.parsed and loads.parsed and not listed.parsed:
        uses = pl.concat([*ends, source_node, load_node])
        alone = uses.is_unique().head(2 * links.rows.height)
        rows = pl.concat([links.rows["row"]] * 2).filter(alone).sort().to_list()
        links.warn(
            "loose_end",
            rows,
            "it ends at a node with no other link, load or source, so check the name",
        )
    if problems := [
        problem for one in (links, listed, sources, loads) for problem in one.problems()
    ]:
        raise InputError(*problems)

    graph = Graph(
        len(keys),
        np.column_stack(ends),
        source_node.to_numpy(),
        load_node.to_numpy(),
        weights["load_mw"].fill_null(1).to_numpy(),
    )
    places = pl.concat([listed.rows.clear(), nodes], how="diagonal").select(
        "node", "subsystem", "x", "y"
    )
    return _checked(NamedGraph(graph, pl.concat(parts, how="diagonal"), places, weights))


def graph_of_case(network: Network, data: SystemData) -> NamedGraph:
    """Units that can generate are its sources, and buses that draw power its loads.

    A bus within equipment is no node, so a three-winding transformer is one link with three ends.
    """
    buses, lines, is_node = network.buses, network.dc_lines, ~network.buses.internal
    node_of = np.cumsum(is_node) - 1
    joined = _buses_joined(network)
    apart = np.array([len(ends) > 1 for ends in joined], bool)
    terminals = [node_of[ends].tolist() for ends in joined if len(ends) > 1]
    links = pl.DataFrame(
        {
            "part": component_names(network) + [f"DC line {n + 1}" for n in range(len(lines))],
            "kind": "link",
            "unreliability": np.append(data.branches.unavailability, np.full(len(lines), np.nan)),
        }
    )
    generates, draws = network.units.p_max > 0, buses.load_mw > 0
    nodes = pl.DataFrame(
        {
            "node": buses.number.astype(str),
            "subsystem": None,
            "x": data.buses.position[:, 0],
            "y": data.buses.position[:, 1],
        },
        schema_overrides={"subsystem": pl.String},
    )
    units = pl.DataFrame(
        {
            "part": unit_names(network),
            "kind": "source",
            "unreliability": data.units.outages.unavailability,
        }
    )
    parts = [
        links.filter(apart),
        nodes.filter(is_node).select(part=pl.format("node {}", "node"), kind=pl.lit("node")),
        units.filter(generates),
    ]
    every = (
        pl.concat(parts, how="diagonal")
        .fill_nan(None)
        .with_columns(pl.lit(None, pl.Float64).alias(name) for name in _HARDENING)
    )
    loads = nodes.select(load=pl.format("load at {}", "node"), load_mw=buses.load_mw).filter(draws)
    graph = Graph(
        int(is_node.sum()),
        np.array([ends[:2] for ends in terminals], int).reshape(-1, 2),
        node_of[network.units.bus[generates]],
        node_of[draws],
        buses.load_mw[draws],
        {link: ends[2] for link, ends in enumerate(terminals) if ends[2:]},
    )
    return _checked(NamedGraph(graph, every, nodes.filter(is_node).fill_nan(None), loads))


def _buses_joined(network: Network) -> list[list[int]]:
    """For each branch and then each DC line, the buses that the component it stands for joins."""
    branches, lines = network.branches, network.dc_lines
    owner = np.append(branches.fails_with, len(branches) + np.arange(len(lines)))
    ends = np.vstack([np.column_stack([one.from_bus, one.to_bus]) for one in (branches, lines)])
    joined: list[list[int]] = [[] for _ in owner]
    for component, bus in zip(owner.repeat(2).tolist(), ends.ravel().tolist(), strict=True):
        if not network.buses.internal[bus] and bus not in joined[component]:
            joined[component].append(bus)
    return joined


def _checked(named: NamedGraph) -> NamedGraph:
    if not named.graph.links:
        raise InputError(
            Problem("no_links", "The network has no links between its nodes. Give one that has.")
        )
    if named.graph.parts > MAX_PARTS:
        raise InputError(
            Problem(
                "too_large",
                f"The graph has {count(named.graph.parts, 'part')}, over the limit of "
                f"{MAX_PARTS:,}. Reduce it.",
            )
        )
    if len(twice := named.parts.filter(~id_keys(pl.col("part")).is_first_distinct())["part"]):
        raise InputError(
            Problem(
                "repeated_name",
                f"{listing(twice)} is the name of both a link and another part. Rename one.",
            )
        )
    return named


def _named(table: StrictTable, role: str, otherwise: pl.Expr) -> pl.Expr:
    """Parts with no name that are in parallel get a number."""
    name = pl.col(role)
    table.refuse(
        name.is_not_null() & ~id_keys(name).is_first_distinct(),
        role,
        "on an earlier row too; give each its own name",
        "repeated_value",
    )
    key = id_keys(otherwise)
    numbered = pl.format("{} #{}", otherwise, pl.int_range(1, pl.len() + 1).over(key))
    return pl.coalesce(name, pl.when(pl.len().over(key) > 1).then(numbered).otherwise(otherwise))


def _parts(table: StrictTable, kind: str, name: pl.Expr) -> pl.DataFrame:
    figures = {"unreliability": unreliability_of(table), **hardening_columns(table)}
    return table.rows.select(part=name, kind=pl.repeat(kind, pl.len()), **figures)


def unreliability_of(table: StrictTable) -> pl.Expr:
    stated, implied = (
        _probability(table, "unreliability"),
        _complements(_probability(table, "reliability")),
    )
    clash = (stated - implied).abs() > 1e-9 + 0.01 * stated
    table.refuse(clash, "unreliability", "it and the reliability do not add up to 1; keep one")
    often = table.rows.filter(pl.coalesce(stated, implied) > 0.5)["row"].to_list()
    table.warn(
        "implausible_value",
        often,
        "less than half reliable, so check that the column is not its opposite",
    )
    return pl.coalesce(stated, implied)


def hardening_columns(table: StrictTable) -> dict[str, pl.Expr]:
    cost, steepness = pl.col("cost"), pl.col("steepness")
    table.refuse(
        cost < 0, "cost", "a cost cannot be negative; leave it empty if it cannot be improved"
    )
    table.refuse(steepness > MAX_STEEPNESS, "steepness", f"give one from 0 to {MAX_STEEPNESS}")
    floor = _complements(_probability(table, "ceiling"))
    return dict(zip(_HARDENING, (cost, floor, steepness), strict=True))


def _probability(table: StrictTable, role: str) -> pl.Expr:
    value = pl.col(role)
    table.refuse(~value.is_between(0, 1), role, "not a probability from 0 to 1; write 0.98 or 98%")
    return value


def _complements(values: pl.Expr) -> pl.Expr:
    return values.map_batches(
        lambda some: pl.Series(
            [None if one is None else complement(one) for one in some], dtype=pl.Float64
        ),
        pl.Float64,
    )

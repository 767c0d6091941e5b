"""The tables of hardening costs and of upgrades, matched to a graph's parts by name."""

from dataclasses import replace

import polars as pl

from gridkeeper.model.graph import NamedGraph
from gridkeeper.model.labels import id_keys
from gridkeeper.readers.graphs.assembly import hardening_columns, unreliability_of
from gridkeeper.readers.table.strict_table import StrictTable

MAX_UPGRADES = 2000


def with_costs(named: NamedGraph, table: StrictTable) -> NamedGraph:
    """Add a table of costs to the graph. Its cells replace the graph's own."""
    index = _index(table, named)
    table.refuse(
        index.is_not_null() & ~index.is_first_distinct(),
        "part",
        "on an earlier row too; keep one",
        "repeated_value",
    )
    figures = hardening_columns(table)
    given = table.rows.select(index=index, **figures).unique("index")
    own = named.parts.select(index=pl.int_range(pl.len())).join(
        given, on="index", how="left", maintain_order="left"
    )
    return replace(
        named,
        parts=named.parts.with_columns(own[name].fill_null(named.parts[name]) for name in figures),
    )


def read_upgrades(named: NamedGraph, table: StrictTable) -> pl.DataFrame:
    """Check the upgrades, and return `upgrade`, `index` (of the part), `unreliability`, `price`."""
    index, after, price = _index(table, named), unreliability_of(table), pl.col("price")
    name = pl.coalesce("upgrade", pl.format("{} (row {})", "part", "row"))
    name = name.first().over(id_keys(name))
    table.refuse(after.is_null(), "reliability", "give the part's reliability after the upgrade")
    table.refuse(price < 0, "price", "a price cannot be negative")
    table.refuse(
        (price.sum().over(name) == 0) & name.is_first_distinct(),
        "price",
        "give the upgrade a price above zero",
    )
    surplus = name.is_first_distinct() & (name.is_first_distinct().cum_sum() == MAX_UPGRADES + 1)
    table.refuse(
        surplus,
        "upgrade",
        f"over the limit of {MAX_UPGRADES:,} upgrades; drop the least useful",
        "too_large",
    )
    now = pl.lit(named.parts["unreliability"]).gather(index)
    table.warn(
        "unused_rows",
        table.rows.filter(after >= now)["row"].to_list(),
        "no better than the part is now, so it changes nothing",
    )
    return table.rows.select(
        upgrade=name, index=index, unreliability=after, price=price.fill_null(0)
    )


def _index(table: StrictTable, named: NamedGraph) -> pl.Expr:
    part, kind = pl.col("part"), pl.col("kind")

    def found(names: pl.Expr, spelled: pl.Expr) -> pl.Expr:
        keys = named.parts.select(id_keys(names)).to_series()
        known = dict(zip(keys, range(len(keys)), strict=True))
        return id_keys(spelled).replace_strict(known, default=None, return_dtype=pl.Int64)

    itself, node = found(part, part), found(part, pl.format("node {}", part))
    index = pl.coalesce(itself, node, found(pl.format("{} {}", kind, part), part))
    table.refuse(
        itself.is_not_null() & node.is_not_null(),
        "part",
        "a node and another part have that name; put node, link or source before it",
    )
    table.refuse(part.is_null(), "part", "no part; fill it in", "missing_value")
    table.refuse_unknown(
        part.is_not_null() & index.is_null(), "part", named.parts["part"], "not a part of the graph"
    )
    return index

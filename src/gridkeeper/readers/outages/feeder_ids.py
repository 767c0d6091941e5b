"""Feeder codes that mean something only within their substation."""

from dataclasses import replace

import polars as pl

from gridkeeper.model.text import id_key
from gridkeeper.problems import Problem
from gridkeeper.readers.table.reader import Table
from gridkeeper.readers.table.text import join_labels
from gridkeeper.wording import quote

_RECURRING_SHARE = 0.2


def qualify_feeders(table: Table) -> Table:
    """Prefix the substation where many codes recur, unless the user chose the feeder column."""
    values, source = table.values, table.source
    if "feeder" not in values or "substation" not in values:
        return table
    homes = values.select("feeder", "substation").unique().drop_nulls().group_by("feeder").len()
    if homes.is_empty() or (homes["len"] > 1).sum() <= _RECURRING_SHARE * homes.height:
        return table

    header = f"{source.columns['substation']}+{source.columns['feeder']}"
    example = min(homes.filter(pl.col("len") > 1)["feeder"])
    finding = f"Feeder ids such as {quote(example)} recur in different substations"
    if "feeder" in source.options.columns:
        warning = Problem(
            "recurring_feeder_ids",
            f"{finding}, and are counted as one feeder.",
            "To tell them apart:{choices}",
            at=source.place,
            value=example,
            setting="columns",
            choices=[{"feeder": header}],
        )
        return table.warning(warning)
    source = replace(
        source,
        columns=source.columns | {"feeder": header},
        notes=(*source.notes, f"{finding}, so a feeder is its substation plus its id."),
    )
    joined = join_labels([values["substation"], values["feeder"]])
    return replace(table, values=values.with_columns(feeder=joined), source=source)


def unpadded_key(name: str) -> str:
    """What an id shares with itself, with or without the zeros that a workbook may show."""
    return id_key(name).lstrip("0")

"""An exported network's links, each once and under its own name, and open where the user says."""

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.labels import id_keys
from gridkeeper.model.survey import flaws_of
from gridkeeper.problems import Problem
from gridkeeper.readers.exports.export import distinct
from gridkeeper.readers.radial.wiring import keys_of
from gridkeeper.settings.exports import ExportSettings
from gridkeeper.wording import quote, suggestion


def each_once(links: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """The links without their copies and with distinct names, and those two kinds of flaw."""
    low, high = pl.min_horizontal("a", "b"), pl.max_horizontal("a", "b")
    traits = pl.struct(
        low.alias("low"),
        high.alias("high"),
        pl.col("length_km").round(3),
        *("equipment", "device", "is_open"),
    )
    links = links.with_columns(original=pl.col("name").first().over(traits))
    is_copy = ~traits.is_first_distinct() & (low != high)
    duplicates = duplicates_of(links.filter(is_copy))

    links = links.filter(~is_copy).drop("original")
    # Each layer of a GIS may number its features from 1.
    name, kind = pl.col("name"), pl.when("is_line").then(None).otherwise("equipment")
    is_shared = kind.n_unique().over(id_keys(name)) > 1
    links = links.with_columns(
        name=pl.when(is_shared & ~pl.col("is_line"))
        .then(pl.format("{} {}", "equipment", name))
        .otherwise(name)
    )
    names = distinct(links["name"])
    note = pl.format("An earlier one is called {} too.", "original")
    repeated = links.with_columns(name=names, original="name").filter(names != links["name"])
    return links.with_columns(name=names), duplicates, flaws_of(repeated, "repeated id", note)


def duplicates_of(copies: pl.DataFrame) -> pl.DataFrame:
    note = pl.format("It repeats {}, between the same nodes, and was left out.", "original")
    return flaws_of(copies, "duplicate", note)


def with_open_switches(links: pl.DataFrame, settings: ExportSettings) -> pl.DataFrame:
    if not settings.open_switches:
        return links
    keys, wanted = keys_of(links["name"]), keys_of(pl.Series(settings.open_switches))
    for name, is_known in zip(settings.open_switches, wanted.is_in(keys.implode()), strict=True):
        if not is_known:
            switches = links.filter(pl.col("device") > 0)["name"][:20_000]
            text = f"open_switches: the network has no {quote(name)}.{suggestion(name, switches)}"
            raise InputError(Problem("unknown_name", text, setting="open_switches", value=name))
    return links.with_columns(pl.col("is_open") | keys.is_in(wanted.implode()))

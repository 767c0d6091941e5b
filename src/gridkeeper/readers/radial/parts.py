"""What can fail on each section, at the rates of its equipment or at its own."""

import polars as pl

from gridkeeper.model.labels import id_keys
from gridkeeper.model.radial import MOST_FAILURES_PER_KM, Device
from gridkeeper.readers.radial.tree import Tree
from gridkeeper.readers.table.strict_table import StrictTable

OWN_FIGURES = ("failures_per_year", "temporary_per_year", "repair_h", "switching_h")
IS_TRANSFORMER = (
    pl.col("equipment").str.contains(r"(?i)transformer|trafo|xfmr|\btx\b").fill_null(False)
)
"""Whether a section is itself a transformer, by the name of its equipment."""
_YES, _NO = ("yes", "y", "x", "1", "true"), ("no", "n", "0", "false", "none")


def catalogue(equipment: StrictTable) -> pl.DataFrame:
    """The table of equipment, checked, with each one's `key`."""
    name, rates = pl.col("equipment"), pl.col("^(failures|temporary)_per_.*$")
    equipment.refuse(name.is_null(), "equipment", "no name; fill it in", "missing_value")
    equipment.refuse(
        ~id_keys(name).is_first_distinct(), "equipment", "on an earlier row too", "repeated_value"
    )
    blank = pl.all_horizontal(rates.is_null())
    equipment.refuse(
        blank, "failures_per_year", "no failure rate; write 0 if it never fails", "missing_value"
    )
    untimed = pl.any_horizontal(rates > 0) & (pl.col("repair_h").fill_null(0) == 0)
    equipment.refuse(untimed, "repair_h", "give a time to repair above zero")
    slow = equipment.rows.filter(pl.col("switching_h") > pl.col("repair_h"))["row"].to_list()
    equipment.warn(
        "implausible_value", slow, "switching takes longer than the repair, so it restores nobody"
    )
    kinds = equipment.rows.drop_nulls("equipment").with_columns(
        rates.fill_null(0), key=id_keys(name)
    )
    return kinds.unique("key", keep="first", maintain_order=True)


def parts_of(sections: StrictTable, kinds: pl.DataFrame, from_a_model: bool) -> pl.DataFrame:
    """A row for each section, in order, and then one for each transformer."""
    name, fitted, length = pl.col("equipment"), pl.col("transformer"), pl.col("length_km")

    def of(column: pl.Expr, role: str) -> pl.Expr:
        return _looked_up(kinds, column, role)

    said = fitted.str.to_lowercase()
    ticked = said.is_in(_YES) & of(fitted, "key").is_null()
    named = pl.when(ticked).then(pl.lit("transformer")).when(~said.is_in(_NO)).then(fitted)
    sections.rows = sections.rows.with_columns(transformer=named)
    unrated = pl.coalesce("failures_per_year", "failures_per_km_year").is_null()
    where = "the table of equipment" + (", which is missing" if kinds.is_empty() else "")
    sections.require(unrated & name.is_null(), "equipment", "give its equipment, or its own rate")
    for role, wanted in (("equipment", unrated), ("transformer", pl.lit(True))):
        unknown = wanted & pl.col(role).is_not_null() & of(pl.col(role), "key").is_null()
        sections.refuse_unknown(unknown, role, kinds["equipment"], f"not in {where}; add it there")
    by_km_only = (of(fitted, "failures_per_km_year") > 0) & (of(fitted, "failures_per_year") == 0)
    sections.refuse(by_km_only, "transformer", "its equipment has no failures_per_year; add it")

    def rate(stem: str, own: pl.Expr) -> pl.Expr:
        along, apiece = (of(name, f"{stem}_{per}") for per in ("per_km_year", "per_year"))
        usual = pl.when(along > 0).then(along * length + apiece).otherwise(apiece.fill_null(0))
        return pl.when(own.is_null()).then(usual).otherwise(own).alias(f"{stem}_per_year")

    rows = sections.rows.with_row_index("of")
    own_rate = pl.sum_horizontal(pl.col("failures_per_km_year") * length, "failures_per_year")
    own = rows.select(
        "of",
        pl.lit("section").alias("part"),
        pl.coalesce(of(name, "equipment"), name).alias("equipment"),
        rate("failures", pl.when(~unrated).then(own_rate)),
        rate("temporary", pl.col("temporary_per_year")),
        *(pl.coalesce(role, of(name, role)) for role in ("repair_h", "switching_h")),
    )
    failures, stated = own["failures_per_year"], rows.select(~unrated).to_series()
    by_length = (
        failures.is_null()
        | own["temporary_per_year"].is_null()
        | (rows["failures_per_km_year"] > 0)
    )
    sections.require(by_length & rows["length_km"].is_null(), "length_km", "no length; fill it in")
    sections.require(
        stated & (failures > 0) & own["repair_h"].is_null(), "repair_h", "give a time to repair"
    )
    # A model's reader warns of its own rates, since it knows their units.
    dense = (failures > MOST_FAILURES_PER_KM * length.clip(0.05)) & ~(stated & from_a_model)
    sections.warn(
        "implausible_value",
        rows.filter(length > 0, dense)["row"].to_list(),
        f"over {MOST_FAILURES_PER_KM} failures a km a year, so check the units",
    )
    transformers = rows.drop_nulls("transformer").select(
        "of",
        pl.lit("transformer").alias("part"),
        *(of(fitted, role).alias(role) for role in ("equipment", *OWN_FIGURES)),
    )
    parts = pl.concat([own, transformers], how="vertical_relaxed")
    return parts.with_columns(pl.col("repair_h").fill_null(0))


def never_failing(parts: pl.DataFrame, sections: list[int]) -> pl.DataFrame:
    rates = pl.col("failures_per_year", "temporary_per_year")
    return parts.with_columns(rates * ~pl.col("of").is_in(sections)) if sections else parts


def devices_of(tree: Tree, parts: pl.DataFrame, kinds: pl.DataFrame) -> pl.DataFrame:
    """List the devices as parts. A device can fail if the equipment has a row for its kind."""
    names, name = pl.Series([device.name.lower() for device in Device]), pl.col("equipment")
    found = []
    for part, end in (("head_device", "place"), ("tail_device", "end")):
        device = tree.device[tree.sections[end].to_numpy()]
        on_each = parts.head(len(device)).with_columns(
            part=pl.lit(part), equipment=names.gather(device)
        )
        found.append(on_each.filter(device != Device.NONE))
    return pl.concat(found).with_columns(
        *(_looked_up(kinds, name, role).alias(role) for role in ("failures_per_year", "repair_h")),
        temporary_per_year=0.0,
        switching_h=pl.coalesce(_looked_up(kinds, name, "switching_h"), "switching_h"),
    )


def _looked_up(kinds: pl.DataFrame, name: pl.Expr, role: str) -> pl.Expr:
    return id_keys(name).replace_strict(kinds["key"], kinds[role], default=None)

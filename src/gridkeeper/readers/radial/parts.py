"""What can fail on each section, at the rates of its equipment or at its own."""

import polars as pl

from gridkeeper.model.labels import id_keys
from gridkeeper.readers.strict_table import StrictTable

OWN_FIGURES = ("failures_per_year", "temporary_per_year", "repair_h", "switching_h")
_IMPLAUSIBLE_PER_KM = 10
_YES, _NO = ("yes", "y", "x", "1", "true"), ("no", "n", "0", "false", "none")


def parts_of(sections: StrictTable, equipment: StrictTable) -> pl.DataFrame:
    """A row for each section, in order, and then one for each transformer."""
    name, fitted = pl.col("equipment"), pl.col("transformer")
    rates = pl.col("^(failures|temporary)_per_.*$")
    equipment.refuse(name.is_null(), "equipment", "no name; fill it in")
    equipment.refuse(~id_keys(name).is_first_distinct(), "equipment", "on an earlier row too")
    blank = pl.all_horizontal(rates.is_null())
    equipment.refuse(blank, "failures_per_year", "no failure rate; write 0 if it never fails")
    untimed = pl.any_horizontal(rates > 0) & (pl.col("repair_h").fill_null(0) == 0)
    equipment.refuse(untimed, "repair_h", "give a time to repair above zero")
    kinds = equipment.rows.drop_nulls("equipment").with_columns(
        rates.fill_null(0), key=id_keys(name)
    )
    kinds = kinds.unique("key", keep="first", maintain_order=True)

    def of(column: pl.Expr, role: str) -> pl.Expr:
        return id_keys(column).replace_strict(kinds["key"], kinds[role], default=None)

    said = fitted.str.to_lowercase()
    ticked = said.is_in(_YES) & of(fitted, "key").is_null()
    sections.rows = sections.rows.with_columns(
        pl.when(ticked)
        .then(pl.lit("transformer"))
        .when(~said.is_in(_NO))
        .then(fitted)
        .alias("transformer")
    )
    needed = pl.col("failures_per_year").is_null()
    where = "the table of equipment" + ", which is missing" * (equipment.table is None)
    sections.refuse(
        needed & name.is_null(), "equipment", "give its equipment, or its own failures_per_year"
    )
    for role, wanted in (("equipment", needed), ("transformer", pl.lit(True))):
        unknown = wanted & pl.col(role).is_not_null() & of(pl.col(role), "key").is_null()
        sections.refuse_unknown(unknown, role, kinds["equipment"], f"not in {where}; add it there")
    by_length = needed & (of(name, "failures_per_km_year") + of(name, "temporary_per_km_year") > 0)
    sections.refuse(by_length & pl.col("length_km").is_null(), "length_km", "no length; fill it in")
    by_km_only = (of(fitted, "failures_per_km_year") > 0) & (of(fitted, "failures_per_year") == 0)
    sections.refuse(by_km_only, "transformer", "its equipment has no failures_per_year; add it")

    def rate(stem: str) -> pl.Expr:
        along = of(name, f"{stem}_per_km_year") * pl.col("length_km").fill_null(0)
        return pl.coalesce(f"{stem}_per_year", along + of(name, f"{stem}_per_year"), 0.0)

    rows = sections.rows.with_row_index("of")
    own = rows.select(
        "of",
        pl.lit("section").alias("part"),
        pl.coalesce(of(name, "equipment"), name).alias("equipment"),
        rate("failures"),
        rate("temporary"),
        *(pl.coalesce(role, of(name, role)) for role in ("repair_h", "switching_h")),
    )
    untimed_own = (own["failures_per_year"] > 0) & own["repair_h"].is_null()
    sections.refuse(
        untimed_own & ~rows.select(needed).to_series(), "repair_h", "give a time to repair"
    )
    dense = rows.filter(
        own["failures_per_year"] > _IMPLAUSIBLE_PER_KM * pl.col("length_km").clip(0.05)
    )
    sections.warn(
        dense["row"].to_list(),
        f"over {_IMPLAUSIBLE_PER_KM} failures a km a year, so check the units",
    )
    transformers = rows.drop_nulls("transformer").select(
        "of",
        pl.lit("transformer").alias("part"),
        *(of(fitted, role).alias(role) for role in ("equipment", *OWN_FIGURES)),
    )
    parts = pl.concat([own, transformers], how="vertical_relaxed")
    return parts.with_columns(pl.col("repair_h").fill_null(0))

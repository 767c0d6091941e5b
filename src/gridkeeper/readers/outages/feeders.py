"""The feeder table: one row for each feeder, or for each feeder and zone."""

from collections.abc import Collection

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.labels import unify_spellings
from gridkeeper.problems import Problem
from gridkeeper.readers.outages.feeder_classes import (
    classes_of,
    with_total_customers,
    without_classes,
)
from gridkeeper.readers.outages.feeder_ids import unpadded_key
from gridkeeper.readers.table.faults import describe_faults
from gridkeeper.readers.table.reader import Table
from gridkeeper.readers.table.sum_rows import sum_rows
from gridkeeper.wording import listing, quote, rows_from

_LABELS = ("feeder", "region", "zone", "customer_class")
_AMOUNTS = ("length_km", "customers", "kva")
_MAY_BE_A_SUM = r"(?i)\b(sub-?)?totals?\b|^(all|system|overall|company|network)\b"


def feeders_of(table: Table, in_log: Collection[str]) -> FeederTable:
    """`in_log` has the keys of the feeders that have had outages, and so are surely feeders."""
    values = with_total_customers(table.values)
    absent = [pl.lit(None, pl.Categorical).alias(name) for name in _LABELS if name not in values]
    absent += [pl.lit(None, pl.Float64).alias(name) for name in _AMOUNTS if name not in values]
    rows = values.with_columns(absent)
    rows = rows.select(
        "row", *_AMOUNTS, *(unify_spellings(rows[name]).cast(pl.String) for name in _LABELS)
    )

    copies = ~pl.struct(*_LABELS, *_AMOUNTS).is_first_distinct()
    warnings = list(table.warnings)
    if (copied := rows.filter(copies)).height:
        warnings.append(
            Problem(
                "repeated_rows",
                "exact copies of an earlier row were ignored: "
                f"{rows_from(copied['row'][0], copied.height)}.",
                at=table.source.place,
            )
        )
    rows = rows.filter(~copies)
    if (sums := rows.filter(_is_sum(rows) | _adds_up_unnamed(rows, in_log))).height:
        warnings.append(
            Problem(
                "sum_rows",
                f"skipped as sums of other rows: {listing(sums['feeder'])}.",
                at=table.source.place,
            )
        )
        rows = rows.join(sums, on="row", how="anti", maintain_order="left")
    faults = pl.concat([table.faults, *_conflicts(rows, table)]).sort("row", maintain_order=True)
    if faults.height or table.unitless:
        raise InputError(*table.unitless.values(), *describe_faults(faults, table.source))

    classes, on_classes = classes_of(rows, table)
    rows = without_classes(rows)
    known_sums = (pl.when(pl.col(name).count() > 0).then(pl.col(name).sum()) for name in _AMOUNTS)
    feeders = rows.group_by("feeder").agg(pl.col("region").drop_nulls().first(), *known_sums)
    zones = rows.select("feeder", "zone", "customers", "kva").sort("feeder", "zone")
    warnings += on_classes + _repeated_lengths(rows, table) + _partial_sums(rows, table)
    return FeederTable(
        feeders.sort("feeder"), zones, table.source, tuple(warnings), classes=classes
    )


def _is_sum(rows: pl.DataFrame) -> pl.Expr:
    """ "Total Refinery" may be a feeder, so such a name needs figures that add up as well."""
    named = pl.any_horizontal(
        pl.col("feeder", "zone", "customer_class").str.contains(_MAY_BE_A_SUM)
    ).fill_null(False)
    blocks = (
        named.cum_sum(reverse=True),
        named.cum_sum(),
        pl.col("region"),
        pl.col("feeder"),
        pl.col("row") * 0,
    )
    filled = [pl.col(name) for name in _AMOUNTS if rows[name].count()]
    adds_up = (
        pl.all_horizontal(
            True,
            *(
                ((amount.filter(~named).sum().over(block) / amount - 1).abs() < 0.005)
                .fill_null(True)
                .or_(amount == 0)
                for amount in filled
            ),
        )
        for block in blocks
    )
    has_figures = pl.any_horizontal(False, *(amount > 0 for amount in filled)).fill_null(False)
    return named & has_figures & pl.any_horizontal(adds_up)


def _adds_up_unnamed(rows: pl.DataFrame, in_log: Collection[str]) -> pl.Expr:
    """A pivot table names each subtotal just as it names a feeder."""
    amounts = [name for name in _AMOUNTS if rows[name].count()]
    own = rows.filter(~_is_sum(rows))
    sums = own[sum_rows(own.select(amounts).fill_null(0).to_numpy())] if amounts else own.clear()
    names = {unpadded_key(name) for name in sums["feeder"].drop_nulls()}
    is_sure = bool(in_log) and names.isdisjoint(in_log)
    return pl.col("row").is_in(sums["row"].implode()) & is_sure


def _conflicts(rows: pl.DataFrame, table: Table) -> list[pl.DataFrame]:
    feeder, row, region = pl.col("feeder"), pl.col("row"), pl.col("region")
    first_row = row.min().over("feeder", "zone", "customer_class")
    first_region = region.drop_nulls().first().over("feeder")
    checks = [
        (
            "missing_value",
            "feeder",
            feeder.is_null(),
            pl.lit("no feeder id; fill it in or remove the row"),
        ),
        (
            "repeated_value",
            "feeder",
            feeder.is_not_null() & (row != first_row),
            pl.format(
                "already on row {} with other figures; keep one, or give each its zone", first_row
            ),
        ),
        (
            "conflicting_values",
            "region",
            feeder.is_not_null() & (region != first_region),
            pl.format('an earlier row puts this feeder in "{}"; give it one region', first_region),
        ),
    ]
    return [
        rows.with_columns(reason=reason)
        .filter(test)
        .select(
            "row",
            column=pl.lit(table.source.columns.get(role), pl.String),
            value=role,
            reason="reason",
            code=pl.lit(code),
        )
        for code, role, test, reason in checks
    ]


def _repeated_lengths(rows: pl.DataFrame, table: Table) -> list[Problem]:
    lengths = (
        rows.drop_nulls("length_km")
        .group_by("feeder")
        .agg(pl.len(), kinds=pl.col("length_km").n_unique())
    )
    zoned = lengths.filter(pl.col("len") > 1)
    if zoned.is_empty() or (zoned["kinds"] > 1).any():
        return []
    return [
        Problem(
            "repeated_lengths",
            f"every zone of a feeder has the same length, as on {quote(zoned['feeder'].min())}. "
            "The lengths were added up. If each is the whole feeder's, keep it on one row only.",
            at=table.source.place,
        )
    ]


def _partial_sums(rows: pl.DataFrame, table: Table) -> list[Problem]:
    warnings = []
    for name in _AMOUNTS:
        known = pl.col(name).count().over("feeder")
        gaps = rows.filter(pl.col(name).is_null(), known > 0)
        # Some tables give each feeder's whole length on just one of its rows.
        on_one_row = name == "length_km" and rows.select((known <= 1).all()).item()
        if gaps.height and not on_one_row:
            warnings.append(
                Problem(
                    "missing_value",
                    f"{quote(table.source.columns.get(name, name))} is empty for some of a "
                    "feeder's zones, which count as zero: "
                    f"{rows_from(gaps['row'][0], gaps.height)}.",
                    at=table.source.place,
                )
            )
    return warnings

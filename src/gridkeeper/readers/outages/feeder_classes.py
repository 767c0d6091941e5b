"""A feeder table's customers by class, whether each class has a row or a column."""

import polars as pl

from gridkeeper.model.feeders import CLASSES
from gridkeeper.model.prices import kind_of
from gridkeeper.problems import MISREAD, Problem
from gridkeeper.readers.outages.layouts import CLASS_COLUMNS
from gridkeeper.readers.table.reader import Table
from gridkeeper.wording import listing, rows_from

_PLACE = ("feeder", "zone")
_CUSTOMERS = pl.col("customers")
_AGREE_WITHIN = 0.1


def with_total_customers(values: pl.DataFrame) -> pl.DataFrame:
    """Where only the classes are counted, the customers are their sum."""
    counts = [pl.col(role) for role in CLASS_COLUMNS if role in values]
    if not counts or "customers" in values:
        return values
    known = pl.any_horizontal(one.is_not_null() for one in counts)
    return values.with_columns(customers=pl.when(known).then(pl.sum_horizontal(counts)))


def classes_of(rows: pl.DataFrame, table: Table) -> tuple[pl.DataFrame, list[Problem]]:
    names = {role: name for role, (name, _) in CLASS_COLUMNS.items() if role in table.values}
    if not names:
        by_row = rows.drop_nulls("customer_class").with_columns(_CUSTOMERS.fill_null(1))
        return by_row.select(*CLASSES), []
    counted = rows.join(table.values.select("row", *names), on="row", maintain_order="left")
    whole = pl.sum_horizontal(*names)
    odd = counted.filter(whole > 0, (whole - _CUSTOMERS).abs() > _AGREE_WITHIN * _CUSTOMERS)
    warnings = []
    if "residential" not in names and "customers" in table.values:
        counted = counted.with_columns(residential=_CUSTOMERS - whole)
        names |= {"residential": "residential"}
        text = "the customers in no class are taken to be residential."
        warnings.append(Problem("assumed_residential", text, at=table.source.place))
    elif odd.height:
        text = (
            "the classes do not add up to the customers, so they are taken only as proportions: "
            f"{rows_from(odd['row'][0], odd.height)}. If a class is missing, add its column."
        )
        warnings.append(Problem("classes_do_not_add_up", text, at=table.source.place))
    if odd.height or "customers" not in table.values or "residential" not in table.values:
        warnings += _of_unused_columns(table)
    classes = counted.select(*_PLACE, *names).unpivot(
        [*names], index=_PLACE, variable_name="customer_class", value_name="customers"
    )
    named = pl.col("customer_class").replace(names)
    return classes.filter(_CUSTOMERS > 0).with_columns(named), warnings


def _of_unused_columns(table: Table) -> list[Problem]:
    """No total vouches for the classes, so a column that was not recognised may be one more."""
    if not (unused := table.unused_headers):
        return []
    code = MISREAD if any(map(kind_of, unused)) else "unused_columns"
    remedy = (
        "If one counts a class of customers, give {columns.ROLE:HEADER}, with one of "
        f"{', '.join(CLASS_COLUMNS)}."
    )
    return [Problem(code, f"not used: {listing(unused, 12)}.", remedy, at=table.source.place)]


def without_classes(rows: pl.DataFrame) -> pl.DataFrame:
    """One row for each feeder and zone. A length or a kVA that every class repeats counts once."""
    if not rows["customer_class"].count():
        return rows

    def added(name: str) -> pl.Expr:
        return pl.when(pl.col(name).count() > 0).then(pl.col(name).sum())

    def is_repeated(name: str) -> bool:
        kinds = rows.group_by(_PLACE).agg(pl.col(name).drop_nulls().n_unique())[name]
        return bool((kinds <= 1).all())

    return rows.group_by(_PLACE, maintain_order=True).agg(
        pl.col("row", "region").drop_nulls().first(),
        added("customers"),
        *(pl.col(one).max() if is_repeated(one) else added(one) for one in ("length_km", "kva")),
    )

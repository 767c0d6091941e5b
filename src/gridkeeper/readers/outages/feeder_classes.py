"""A feeder table's customers by class, whether each class has a row or a column."""

import polars as pl

from gridkeeper.model.feeders import CLASSES
from gridkeeper.problems import Problem
from gridkeeper.readers.outages.layouts import CLASS_COLUMNS
from gridkeeper.readers.table.reader import Table
from gridkeeper.wording import rows_from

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
    classes = counted.select(*_PLACE, *names).unpivot(
        [*names], index=_PLACE, variable_name="customer_class", value_name="customers"
    )
    classes = classes.filter(_CUSTOMERS > 0).with_columns(pl.col("customer_class").replace(names))
    whole = pl.sum_horizontal(*names)
    odd = counted.filter(whole > 0, (whole - _CUSTOMERS).abs() > _AGREE_WITHIN * _CUSTOMERS)
    if odd.is_empty():
        return classes, []
    text = (
        "the classes do not add up to the customers, so they are taken only as proportions: "
        f"{rows_from(odd['row'][0], odd.height)}. If a class is missing, add its column."
    )
    return classes, [Problem("classes_do_not_add_up", text, at=table.source.place)]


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

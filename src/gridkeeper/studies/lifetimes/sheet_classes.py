"""A register with a sheet or a file for each class of asset, and no column that says so."""

import re
from dataclasses import replace
from pathlib import PurePath

import polars as pl

from gridkeeper.model.labels import label_counts
from gridkeeper.problems import Problem
from gridkeeper.readers.table.reader import Table
from gridkeeper.readers.table.text import plain_answer
from gridkeeper.studies.lifetimes.layouts import STATUSES
from gridkeeper.wording import listing

_OUTCOMES = (
    *(word for known in STATUSES.values() for word in known if len(word) > 3),
    *("failures", "survivors", "current", "history", "removals", "retirements", "live"),
)


_NO_CLASS = "sheet|tabelle|feuil|hoja|planilha|foglio|blad|table|page|part|data|export|register"
_NOT_OF_A_CLASS = re.compile(
    rf"(?i)(?<![^\W\d_])({'|'.join(_OUTCOMES)}|{_NO_CLASS}|assets)(?![^\W\d_])|(19|20)\d\d"
)


def with_class_names(tables: list[Table]) -> list[Table]:
    """Name each part's class after it, apart from any outcome or year: "Breakers failed 2020"."""
    in_one_file = len({table.source.name for table in tables}) == 1
    names = [
        " ".join(_NOT_OF_A_CLASS.sub("", name.replace("_", " ")).split()).strip(" -()")
        for table in tables
        for name in [
            (table.source.sheet or "") if in_one_file else PurePath(table.source.name).stem
        ]
    ]
    classes = {
        name: [t for t, own in zip(tables, names, strict=True) if own == name] for name in names
    }
    if (
        len(classes) < 2
        or not all(any(map(str.isalpha, name)) for name in classes)
        or any("asset_class" in {*one.matches, *one.source.options.columns} for one in tables)
        or any(all(map(_have_all_left, parts)) for parts in classes.values())
    ):
        return tables
    first, *others = (
        replace(table, values=table.values.with_columns(asset_class=pl.lit(name)))
        for table, name in zip(tables, names, strict=True)
    )
    text = (
        "The classes of asset were taken from the names of the "
        f"{'sheets' if in_one_file else 'files'}: {listing(classes, 12)}."
    )
    remedy = "To fit them as one, give {columns.asset_class}."
    return [first.warning(Problem("classes_from_names", text, remedy)), *others]


def _have_all_left(table: Table) -> bool:
    """Such a part is the record of a fleet's failures, under a name that does not say so."""
    values = table.values
    if dates := [role for role in ("failed_on", "removed_on") if role in values]:
        return bool(values.select(pl.coalesce(dates).is_not_null().all()).item())
    if "event" in values:
        gone = {*STATUSES["failed"], *STATUSES["removed"]}
        return all(plain_answer(label) in gone for label in label_counts(values["event"]))
    return "censored" in values and not values["censored"].any()

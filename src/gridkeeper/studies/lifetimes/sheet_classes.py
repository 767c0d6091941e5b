"""A register with a sheet or a file for each class of asset, and no column that says so."""

from dataclasses import replace
from pathlib import PurePath

import polars as pl

from gridkeeper.model.text import words
from gridkeeper.problems import Problem
from gridkeeper.readers.table.reader import Table
from gridkeeper.studies.lifetimes.layouts import STATUSES
from gridkeeper.wording import listing

_NO_CLASS = {
    *("failures", "survivors", "current", "history", "removals", "retirements", "live"),
    *("sheet", "tabelle", "feuil", "hoja", "planilha", "foglio", "blad", "table", "page", "part"),
    *("data", "export", "register", "assets"),
}


def with_class_names(tables: list[Table]) -> list[Table]:
    """Name each part's class after it, unless the parts are split by outcome, year or nothing."""
    in_one_file = len({table.source.name for table in tables}) == 1
    names = [
        table.source.sheet or "" if in_one_file else PurePath(table.source.name).stem
        for table in tables
    ]
    said = [" ".join(words("".join(c for c in name if not c.isdigit()))) for name in names]
    if (
        len({*said}) < max(len(tables), 2)
        or any("asset_class" in {*one.matches, *one.source.options.columns} for one in tables)
        or any(not one or one in _NO_CLASS or _names_an_outcome(one) for one in said)
        or _split_by_outcome(tables)
    ):
        return tables
    first, *others = (
        replace(table, values=table.values.with_columns(asset_class=pl.lit(name)))
        for table, name in zip(tables, names, strict=True)
    )
    kind = "sheet" if in_one_file else "file"
    text = f"Each {kind} was taken for a class of asset: {listing(names, 12)}."
    remedy = "To fit them as one, give {columns.asset_class}."
    return [first.warning(Problem("classes_from_names", text, remedy)), *others]


def _names_an_outcome(name: str) -> bool:
    outcomes = (word for known in STATUSES.values() for word in known if len(word) > 3)
    return any(f" {word}" in f" {name}" for word in outcomes)


def _split_by_outcome(tables: list[Table]) -> bool:
    """Whether in some part every asset has left service, or no column could say that one has."""
    for table in tables:
        values = table.values
        dates = [role for role in ("failed_on", "removed_on") if role in values]
        marks = [role for role in ("event", "censored") if role in values]
        if dates and values.select(pl.coalesce(dates).is_not_null().all()).item():
            return True
        if not dates and all(values[role].n_unique() == 1 for role in marks):
            return True
    return False

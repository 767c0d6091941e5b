"""The states of an asset's condition: N (normal), and then D1, D2 and so on as it deteriorates."""

from collections.abc import Mapping

import polars as pl

from gridkeeper.model.labels import id_keys
from gridkeeper.model.text import id_key


def state_number(said: pl.Expr, grades: Mapping[str, str]) -> pl.Expr:
    """0 for N, 1 for D1, and null for no state. `grades` has the state of the user's own words."""
    key = id_keys(said).replace({id_key(grade): id_key(state) for grade, state in grades.items()})
    as_new = pl.when(key.is_in(["n", "normal", "new"])).then(0)
    return as_new.otherwise(key.str.extract(r"^d(\d\d?)$").cast(pl.Int64))


def state_name(number: pl.Expr) -> pl.Expr:
    return pl.when(number == 0).then(pl.lit("N")).otherwise(pl.format("D{}", number))

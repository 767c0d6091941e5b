"""The work that a user names in a setting, such as that which is mandatory."""

from collections.abc import Sequence

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.labels import id_keys
from gridkeeper.problems import Problem
from gridkeeper.wording import quote, suggestion

SUGGESTED_FROM = 20_000


def named_by(
    actions: pl.DataFrame, patterns: Sequence[str], columns: Sequence[str], key: str
) -> pl.Series:
    found, problems = pl.repeat(False, actions.height, eager=True), []
    keys = actions.select(id_keys(pl.col(*columns))) if patterns else actions
    for pattern in patterns:
        parts = pl.select(id_keys(pl.lit(pattern))).item().split("*")
        regex = "^" + ".*".join(pl.escape_regex(part) for part in parts) + "$"
        fits = keys.select(pl.any_horizontal(pl.all().str.contains(regex))).to_series()
        if not fits.any():
            names = pl.concat(actions[column] for column in columns).unique().sort()
            hint = suggestion(pattern, names.head(SUGGESTED_FROM)) or " Use * for any text."
            problems.append(
                Problem(
                    "unknown_name",
                    f"{key}: {quote(pattern)} is no action's {' or '.join(columns)}.{hint}",
                    setting=key.partition(".")[0],
                    value=pattern,
                )
            )
        found |= fits
    if problems:
        raise InputError(*problems)
    return found

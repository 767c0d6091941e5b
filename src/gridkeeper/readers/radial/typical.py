"""The rates that stand in for a network's own, where its file has none."""

from collections.abc import Mapping

import polars as pl

from gridkeeper.problems import PLACEHOLDER, Problem

_RATES = {
    "line": (0.065, 0.0, 5, 1),
    "cable": (0.04, 0.0, 30, 3),
    "transformer": (0.0, 0.015, 15, 1),
}
"""The Roy Billinton Test System's rates, with its time to replace a substation's transformer."""


def typical_rates(kinds: Mapping[str, str] | None = None) -> pl.DataFrame:
    """A table of equipment. `kinds` has further names, each for a line or a cable."""
    every = _RATES | {name: _RATES[kind] for name, kind in (kinds or {}).items()}
    return pl.DataFrame(
        [(name, *figures) for name, figures in every.items()],
        ["equipment", "failures_per_km_year", "failures_per_year", "repair_h", "switching_h"],
        orient="row",
    )


def warn_of_typical_rates(lacking: str) -> Problem:
    return Problem(
        PLACEHOLDER,
        f"The failure rates and times are placeholders, since {lacking} has none.",
        "Give your own for line, cable and transformer with {equipment:FILE}.",
    )

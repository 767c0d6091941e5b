"""A utility's feeders."""

from dataclasses import dataclass

import polars as pl

from gridkeeper.model.source import Source
from gridkeeper.problems import Problem


@dataclass(frozen=True)
class FeederTable:
    """The feeders, and their zones where the table has one row for each."""

    feeders: pl.DataFrame
    """`feeder`, `region`, `length_km`, `customers` and `kva`, sorted by feeder. Null is unknown."""
    zones: pl.DataFrame
    """`feeder`, `zone`, `customers` and `kva`. A feeder that has no zones has one null zone."""
    source: Source
    warnings: tuple[Problem, ...]

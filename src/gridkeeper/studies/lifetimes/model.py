"""An asset register, as ages in years."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from gridkeeper.model.source import Source
from gridkeeper.problems import Problem


@dataclass(frozen=True)
class Lives:
    rows: pl.DataFrame
    """`asset`, `asset_class`, `age`, `entry` (its age when first seen), `failed`, `in_service`."""
    rows_used: int
    """The rows of the register that were used. One may stand for several assets."""
    set_aside: pl.DataFrame
    until: date | None
    """The day on which the survivors have these ages, if the register has dates."""
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]


@dataclass(frozen=True)
class FeederStudy:
    """What a feeder study found that each section's failures do."""

    sections: pl.DataFrame
    customers: float
    currency: str

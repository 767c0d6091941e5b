"""A utility's feeders."""

from dataclasses import dataclass, field

import polars as pl

from gridkeeper.model.shapes import SHAPE
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem

CLASSES = {
    **dict.fromkeys(("feeder", "zone", "customer_class"), pl.String),
    "customers": pl.Float64,
}

_SHAPES = pl.Schema({"feeder": pl.String, "shape": SHAPE})


@dataclass(frozen=True)
class FeederTable:
    """A utility's feeders, as `read_feeders` returns them. Null stands for an unknown value.

    Attributes:
        feeders: A row for each feeder, sorted by name: `feeder`, `region`, `length_km`, `customers`
            and `kva`.
        zones: A row for each feeder and zone: `feeder`, `zone`, `customers` and `kva`. A feeder
            with no zones has one null zone.
        source: The file, and how it was read.
        warnings: What was skipped or assumed in reading it.
        other_sources: Any further sheets or files that held a part of it.
        classes: The customers by class, where they are given: `feeder`, `zone`, `customer_class`
            and `customers`.
    """

    feeders: pl.DataFrame
    zones: pl.DataFrame
    source: Source
    warnings: tuple[Problem, ...]
    other_sources: tuple[Source, ...] = ()
    classes: pl.DataFrame = field(default_factory=pl.DataFrame(schema=CLASSES).clone)
    _shapes: pl.DataFrame = field(default_factory=pl.DataFrame(schema=_SHAPES).clone, repr=False)

    @property
    def sources(self) -> tuple[Source, ...]:
        return (self.source, *self.other_sources)

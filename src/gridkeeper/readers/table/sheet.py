"""A grid of raw cells, whatever kind of file it came from."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import polars as pl

from gridkeeper.problems import Problem
from gridkeeper.readers.table.markup import Markup

HEAD_ROWS = 300
"""How many rows are examined to find the header and to judge what a column holds."""


@dataclass(frozen=True)
class Sheet:
    head: list[list[str]]
    """The first rows, as text."""
    scan: Callable[[Sequence[int], int], pl.LazyFrame]
    """Given column positions and the rows to skip, those columns, named by position."""
    rescan: Callable[[Sequence[int], int], pl.LazyFrame] | None = None
    """A slower and more forgiving way, for when the first fails."""
    name: str | None = None
    hidden: bool = False
    separator: str | None = None
    """Set for delimited text. Other sheets store numbers as numbers."""
    markup: Markup = field(default_factory=Markup)
    notes: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()
    is_plain: bool = False
    """Whether it is a database's table, whose first row is its header and all others data."""
    known_columns: tuple[tuple[str, str], ...] = ()
    """The header that fills each role, if the sheet follows a known schema."""
    geometry: str | None = None
    """What a GIS layer's features are: point, line or area."""
    shapes: Callable[[], pl.DataFrame] | None = None
    """Each feature's `shape` in degrees, and its length as `true_km`."""

    def load(
        self,
        positions: Sequence[int],
        skip: int,
        labels: Iterable[int] = (),
        only: pl.Series | None = None,
    ) -> pl.DataFrame:
        """Text in the `labels` columns repeats, and is stored once as it streams in.

        `only` has the rows that are wanted, counted from 0 after those skipped.
        """

        def collect(cells: pl.LazyFrame) -> pl.DataFrame:
            if only is not None:
                cells = cells.with_row_index().filter(pl.col("index").is_in(only.implode()))
            schema = cells.collect_schema()
            repeating = [name for name in map(str, labels) if schema[name] == pl.String]
            return cells.with_columns(pl.col(repeating).cast(pl.Categorical)).collect()

        try:
            return collect(self.scan(positions, skip))
        except pl.exceptions.PolarsError:
            if self.rescan is None:
                raise
            return collect(self.rescan(positions, skip))


def head_of(cells: pl.DataFrame) -> list[list[str]]:
    rows = cells.head(HEAD_ROWS).iter_rows()
    return [["" if cell is None else str(cell) for cell in row] for row in rows]


def pick(cells: pl.LazyFrame, positions: Sequence[int], skip: int) -> pl.LazyFrame:
    return cells.slice(skip).select(pl.nth(index).alias(str(index)) for index in positions)

"""Values that stand for several rows: merged cells, and labels written once for a group."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import polars as pl

from gridkeeper.problems import Place, Problem
from gridkeeper.readers.table.layout import Column
from gridkeeper.readers.table.markup import Merge
from gridkeeper.readers.table.match import Match
from gridkeeper.wording import count, quote

_LEAST_EMPTY = 1 / 3
"""A column with fewer gaps than this share of its rows simply lacks some values."""


@dataclass
class Filling:
    """A table's cells, as their gaps are filled. Rows are counted from below the header."""

    cells: pl.DataFrame
    non_data: pl.Series
    where: Place
    notes: list[str] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def spread_merges(self, matches: Iterable[Match], merges: Sequence[Merge], skip: int) -> None:
        """Give each row of a merged cell its value. An amount counts once, on the first."""
        tall = [one for one in merges if len(one.rows) > 1 and one.rows.start >= skip]
        for match in matches if tall else ():
            for position in match.positions:
                pairs = [
                    (row - skip, one.rows.start - skip)
                    for one in tall
                    if one.positions.start == position
                    for row in range(
                        one.rows.start + 1, min(one.rows.stop, self.cells.height + skip)
                    )
                ]
                if pairs and _is_amount(match.column):
                    text = (
                        f"{quote(match.header)} has cells merged over several rows, as on row "
                        f"{min(pairs)[1] + skip + 1}. Each counts once, on its first row."
                    )
                    self.warnings.append(
                        Problem("merged_amounts", text, at=self.where, column=match.header)
                    )
                elif pairs:
                    below, first = zip(*pairs, strict=True)
                    rows = pl.int_range(self.cells.height, eager=True).scatter(below, first)
                    self.cells = self.cells.with_columns(pl.col(str(position)).gather(rows))
                    self.notes.append(
                        f"Merged cells of {quote(match.header)} hold for each of their rows."
                    )

    def fill_groups(self, matches: Sequence[Match], anchor: Match, wanted: bool | None) -> None:
        """Fill the gaps below a label, if asked to, or if each label is written only once."""
        for match in () if wanted is False else matches:
            is_dated = match.column.kind == "timestamp"
            # A date may be written once for a day, but only beside a column of times.
            if not match.column.grouping or (is_dated and not match.positions[1:]):
                continue
            for position in match.positions[:1] if is_dated else match.positions:
                self._fill(str(position), match, anchor, wanted)

    def _fill(self, name: str, match: Match, anchor: Match, wanted: bool | None) -> None:
        if self.cells[name].null_count() < (
            1 if wanted else _LEAST_EMPTY * (self.cells.height - len(self.non_data))
        ):
            return
        is_data = ~pl.int_range(pl.len(), dtype=pl.UInt32).is_in(self.non_data.implode())
        label = pl.col(name)
        is_lone = pl.all_horizontal(True, pl.exclude(name).is_null()) & label.is_not_null()
        column = self.cells.filter(is_data)[name]
        labels, gaps = column.drop_nulls(), column.null_count()
        if not gaps or (column[0] is None and not wanted):
            return
        if not wanted:
            is_first = name == self.cells.columns[0] and match is not anchor
            if gaps < _LEAST_EMPTY * len(column) or (labels == labels.shift()).any():
                return
            is_enough = gaps > 1 or (is_first and anchor.column.kind != "timestamp")
            if not (is_enough and labels.n_unique() == len(labels)):
                text = f"{quote(match.header)} is empty in {count(gaps, 'row')}."
                remedy = "If each takes the value above it, give {fill_down:yes}."
                self.warnings.append(
                    Problem("empty_labels", text, remedy, at=self.where, column=match.header)
                )
                return
            text = (
                f"{quote(match.header)} gives each value once, so {count(gaps, 'empty cell')} took "
                "the value above."
            )
            remedy = "If they should stay empty, give {fill_down:no}."
            self.warnings.append(
                Problem("filled_down", text, remedy, at=self.where, column=match.header)
            )
        if match is not anchor or match.column.kind == "timestamp":  # a label on a row of its own
            headings = self.cells.select(is_lone & is_data).to_series().arg_true()
            self.non_data = pl.concat([self.non_data, headings])
        self.cells = self.cells.with_columns(pl.when(is_data).then(label).forward_fill())


def _is_amount(column: Column) -> bool:
    return column.additive or column.kind == "count"

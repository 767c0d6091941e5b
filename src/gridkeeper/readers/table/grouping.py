"""Values that stand for several rows: merged cells, and labels written once for a group."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import polars as pl

from gridkeeper.problems import Place, Problem
from gridkeeper.readers.table.markup import Merge
from gridkeeper.readers.table.match import Match
from gridkeeper.wording import count, quote

_LEAST_EMPTY, _LEAST_UNDATED = 1 / 3, 1 / 10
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
                if pairs and match.column.is_summed:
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

    def fill_groups(
        self,
        matches: Sequence[Match],
        anchor: Match,
        wanted: bool | None,
        is_in_time_order: Callable[[], bool],
    ) -> None:
        """Fill the gaps below a label, if asked to, or if the rows are plainly grouped by it."""
        for match in () if wanted is False else matches:
            is_dated = match.column.kind == "timestamp"
            for name in map(str, match.positions[:1] if is_dated else match.positions):
                if not match.column.grouping or not self.cells[name].has_nulls():
                    continue
                if wanted or self._is_grouped(name, match, anchor, is_in_time_order):
                    self._fill(name, has_headings=match is not anchor or is_dated)

    def _is_grouped(
        self, name: str, match: Match, anchor: Match, is_in_time_order: Callable[[], bool]
    ) -> bool:
        """Whether each value is written once, and its rows follow. If it only may be, warn."""
        is_dated, rows = match.column.kind == "timestamp", self.cells.height - len(self.non_data)
        least = rows * (_LEAST_UNDATED if is_dated else _LEAST_EMPTY)
        if self.cells[name].null_count() < least:
            return False
        column = self.cells.filter(self._is_data)[name]
        labels, gaps = column.drop_nulls(), column.null_count()
        if gaps < least or column[0] is None or (labels == labels.shift()).any():
            return False
        if is_dated:  # a date may be written once for a day, beside a column of times
            is_sure = len(match.positions) > 1
        elif anchor.column.kind == "timestamp" and not anchor.column.coarse:
            is_sure = gaps > 1 and not is_in_time_order()
        else:  # a group's label stands to the left of its rows' own
            is_sure = int(name) <= anchor.positions[0] and (gaps > 1 or match is not anchor)
        is_sure &= labels.n_unique() == len(labels)

        header, cells = quote(match.header), count(gaps, "empty cell")
        code, text, remedy = (
            (
                "filled_down",
                f"{header} gives each value once, so {cells} took the value above.",
                "If they should stay empty, give {fill_down:no}.",
            )
            if is_sure
            else (
                "empty_labels",
                f"{header} has {cells}.",
                "If each takes the value above it, give {fill_down:yes}.",
            )
        )
        if is_sure or not is_dated or match.positions[1:] or ":" not in labels.cast(pl.String)[0]:
            self.warnings.append(Problem(code, text, remedy, at=self.where, column=match.header))
        return is_sure

    def _fill(self, name: str, has_headings: bool) -> None:
        """A heading is a label on a row of its own."""
        label = pl.when(self._is_data).then(name)
        is_lone = pl.all_horizontal(True, pl.exclude(name).is_null()) & label.is_not_null()
        headings = self.cells.select(is_lone & has_headings).to_series().arg_true()
        self.cells = self.cells.with_columns(label.forward_fill())
        self.non_data = pl.concat([self.non_data, headings])

    @property
    def _is_data(self) -> pl.Expr:
        return ~pl.int_range(pl.len(), dtype=pl.UInt32).is_in(self.non_data.implode())

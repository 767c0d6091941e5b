"""A table in which any faulty row stops the run, with all its faults gathered first."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import polars as pl

from gridkeeper.problems import Problem
from gridkeeper.readers.table.faults import FAULT_SCHEMA, describe_faults
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.reader import Table
from gridkeeper.wording import listing, rows_from, suggestion

_TYPES = {"label": pl.String, "reference": pl.String, "flag": pl.Boolean, "timestamp": pl.Datetime}
_SUGGESTIONS, _SUGGESTED_FROM = 5, 20_000


@dataclass
class StrictTable:
    """One table, with a column for every role whether it has it or not."""

    parsed: Table | None
    rows: pl.DataFrame
    faults: list[tuple[int, str | None, str | None, str, str]] = field(default_factory=list)
    """Rows of FAULT_SCHEMA. A reason is a `Problem` where a setting would settle it."""
    warnings: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """How it was understood, to show beside its source's own notes."""
    ignored: set[str] = field(default_factory=set)
    """The headers of columns whose cells do not matter."""

    def header(self, role: str) -> str | None:
        match = self.parsed.matches.get(role) if self.parsed else None
        return match.header if match else None

    def fault(
        self, code: str, row: int, reason: str, role: str = "", value: str | None = None
    ) -> None:
        self.faults.append((row, self.header(role), value, reason, code))

    def refuse(
        self, test: pl.Expr | pl.Series, role: str, reason: str, code: str = "invalid_value"
    ) -> None:
        """The value is quoted only where it is still as the user wrote it."""
        match = self.parsed and self.parsed.matches.get(role)
        converted = match and match.unit and match.unit.factor != 1
        for row, value in self.rows.filter(test).select("row", role).iter_rows():
            shown = f"{value:g}" if isinstance(value, float) and not converted else value
            self.fault(code, row, reason, role, shown if isinstance(shown, str) else None)

    def require(self, test: pl.Expr | pl.Series, role: str, reason: str) -> None:
        """Refuse these rows for an empty cell, or the first of them if it is the whole column."""
        if self.header(role):
            self.refuse(test, role, reason, "missing_value")
        for row in self.rows.filter(test)["row"].head(0 if self.header(role) else 1):
            remedy = f"add it, or name it with {{columns.{role}:HEADER}}."
            problem = Problem("missing_column", f"there is no column {role};", remedy)
            self.fault(problem.code, row, problem)

    def warn_of_unused_columns(self, layout: Layout) -> None:
        """Where a role is open, a column that was not recognised may change the answer."""
        open_roles = [column.role for column in layout.columns if not self.header(column.role)]
        if self.parsed and self.parsed.unused_headers and open_roles:
            unused = self.parsed.unused_headers
            hint = suggestion(unused[0], open_roles) if len(unused) == 1 else ""
            self.warnings.append(
                Problem(
                    "unused_columns",
                    f"not used: {listing(unused, 12)}.{hint}",
                    "If one should be, give {columns.ROLE:HEADER}, with one of "
                    f"{', '.join(open_roles)}.",
                    at=self.parsed.source.place,
                )
            )

    def refuse_unknown(self, test: pl.Expr, role: str, known: Iterable[str], reason: str) -> None:
        """Offers the nearest known name for the first few."""
        first = test & (test.cum_sum() <= _SUGGESTIONS)
        wrong = self.rows.filter(first).select("row", role).rows()
        choices = list(islice(known, _SUGGESTED_FROM)) if wrong else []
        for row, value in wrong:
            hint = suggestion(value, choices)
            self.fault("unknown_name", row, f"{reason}.{hint}" if hint else reason, role, value)
        self.refuse(test & ~first, role, reason, "unknown_name")

    def warn(self, code: str, rows: Sequence[int], text: str) -> None:
        if self.parsed and len(rows):
            place = self.parsed.source.place
            sentence = f"{place}: {text}: {rows_from(rows[0], len(rows))}."
            self.warnings.append(Problem(code, sentence, within=replace(place, row=rows[0])))

    def skip_rows(self, test: pl.Expr, text: str) -> None:
        self.warn("rows_skipped", self.rows.filter(test)["row"].to_list(), text)
        self.rows = self.rows.filter(~test.fill_null(False))

    def all_faults(self) -> pl.DataFrame:
        """A row with a cell that could not be read has no other faults, which might only follow."""
        own = pl.DataFrame(self.faults, FAULT_SCHEMA, orient="row")
        unread = self.parsed.faults if self.parsed else own.clear()
        unread = unread.filter(~pl.col("column").is_in([*self.ignored]).fill_null(False))
        every = pl.concat([unread, own.join(unread, on="row", how="anti", maintain_order="left")])
        return every.sort("row", maintain_order=True)

    def problems(self) -> list[Problem]:
        if self.parsed is None:
            return []
        return [*self.parsed.unitless.values(), *self.described(self.all_faults())]

    def described(self, faults: pl.DataFrame, limit: int = 20) -> list[Problem]:
        assert self.parsed is not None
        remedies = (reason for *_, reason, _ in self.faults if isinstance(reason, Problem))
        return describe_faults(faults, self.parsed.source, limit, remedies)


def strict_table(layout: Layout, parsed: Table | None) -> StrictTable:
    columns = layout.columns
    types = {column.role: _TYPES.get(column.kind, pl.Float64) for column in columns}
    rows = pl.DataFrame(schema={"row": pl.UInt32, **types})
    if parsed is None:
        return StrictTable(None, rows)
    rows = pl.concat(
        [rows, parsed.values.cast({pl.Categorical: pl.String})], how="diagonal_relaxed"
    )
    return StrictTable(parsed, rows, warnings=list(parsed.warnings))

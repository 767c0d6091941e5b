"""A table's preview, and a saved result, in the terminal."""

import polars as pl
from rich import box
from rich.table import Column as GridColumn
from rich.table import Table as Grid
from rich.text import Text

from gridkeeper.cli.remedies import as_flags
from gridkeeper.errors import InputError
from gridkeeper.problems import Place, Problem, and_more, spelled
from gridkeeper.readers.results.folder import SavedResult
from gridkeeper.reports.console import console
from gridkeeper.studies.comparison import Comparison
from gridkeeper.studies.preview import Preview
from gridkeeper.wording import count, listing, quote

_CELL_WIDTH = 24
_ROWS_COMPARED = 40


def show_preview(preview: Preview) -> None:
    out, spelling = console(), as_flags(None)
    kind = f"read as {preview.kind}" if preview.kind else "not recognised"
    out.print(f"{Place(preview.name, preview.sheet)}: {kind}", style="bold")
    if others := [one for one in preview.fitting_kinds if one != preview.kind]:
        out.print(f"It also fits {', '.join(others)}. To read it as another, give --kind.")
    if preview.sheets:
        out.print(f"Sheets: {listing(preview.sheets, 30)}.")
    out.print(f"The header is on row {preview.header_row}.")
    if preview.row_count is not None:
        out.print(
            f"There {'is' if preview.row_count == 1 else 'are'} {count(preview.row_count, 'row')} "
            "below it."
        )

    grid = _grid("Column", "Role", "First values")
    for column in preview.rows:
        roles = [
            role + (" (guessed)" if role in preview.guessed else "")
            for role, headers in preview.roles.items()
            if column.name in headers
        ]
        values = ", ".join(quote(one or "", _CELL_WIDTH) for one in column.head(3))
        grid.add_row(Text(quote(column.name, 200)[1:-1]), Text(", ".join(roles)), Text(values))
    out.print(grid, soft_wrap=False)

    for name, total in preview.totals.items():
        out.print(f"{name}: {_shown(total)}")
    for note in preview.notes:
        out.print(note)
    for label, problems in (("Check", preview.warnings), ("Question", preview.questions)):
        for problem in problems:
            out.print(Text.assemble((f"{label}: ", "yellow"), spelled(problem, spelling)))


def show_saved(result: SavedResult, table: str | None) -> None:
    out = console()
    if table is not None:
        if table not in result.tables:
            text = f"has no table {quote(table)}. Its tables are {', '.join(result.tables)}."
            raise InputError(Problem("unknown_table", text, about=result.folder, value=table))
        rows = result.tables[table]
        out.print(f"{table}: {count(rows.height, 'row')}", style="bold")
        grid = _grid("Column", *(f"Row {n + 1}" for n in range(min(rows.height, 3))))
        for column in rows.head(3):
            grid.add_row(Text(column.name), *(Text(_shown(one)) for one in column))
        out.print(grid, soft_wrap=False)
        return
    out.print(f"{result.folder}: results of gridkeeper {result.study}", style="bold")
    for key, value in result.summary.items():
        if isinstance(value, str | int | float) and key not in ("study", "format_version"):
            out.print(f"  {key}: {_shown(value)}")
    if changed := result.changed_inputs():
        names = listing(path.name for path in changed)
        out.print(Text.assemble(("Stale: ", "yellow"), f"since this run, {names} changed."))
    for warning in result.warnings:
        out.print(Text.assemble(("Check: ", "yellow"), spelled(warning, as_flags(result.study))))
    sizes = (f"{name} ({count(rows.height, 'row')})" for name, rows in result.tables.items())
    out.print(f"Tables: {', '.join(sizes)}.", soft_wrap=False)


def show_comparison(comparison: Comparison) -> None:
    out = console()
    out.print(f"From {comparison.before.folder} to {comparison.after.folder}", style="bold")
    parts = {
        "Settings that differ": comparison.settings,
        "Inputs that differ": comparison.inputs,
        "Figures that differ": comparison.figures.filter(pl.col("before") != pl.col("after")),
        "Work that came in": comparison.came_in,
        "Work that dropped out": comparison.dropped_out,
    }
    for title, rows in parts.items():
        out.print(f"{title}: {rows.height or 'none'}", style="bold")
        grid = _grid(*rows.columns)
        for row in rows.head(_ROWS_COMPARED).iter_rows():
            grid.add_row(*(Text(_shown(one)) for one in row))
        if rows.height:
            out.print(grid, soft_wrap=False)
        for more in and_more(rows.height - _ROWS_COMPARED):
            out.print(more)


def _grid(*headings: str) -> Grid:
    """Nothing is cut short, since a header may have to be copied into a flag."""
    return Grid(*(GridColumn(one, overflow="fold") for one in headings), box=box.SIMPLE_HEAD)


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.12g}"
    return "" if value is None else quote(value)[1:-1]

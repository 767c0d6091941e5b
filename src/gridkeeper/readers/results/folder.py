"""A result folder, loaded back as its summary and tables."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from gridkeeper.confinement import permitted
from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.readers.results.staleness import changed_inputs
from gridkeeper.readers.results.summary import summary_in, warnings_in

_TYPES: dict[str, pl.DataType] = {
    "text": pl.String(),
    "flag": pl.Boolean(),
    "integer": pl.Int64(),
    "number": pl.Float64(),
    "date": pl.Date(),
    "timestamp": pl.Datetime("us"),
}
_TEXT_BEFORE_TYPES = (
    "action approach asset asset_class basis behaviour calibrated_saidi_min calibrated_saifi case "
    "cause column component components condition currency description device end equipment feeder "
    "file first fit_status forecast from_node from_state group heading id initiating kind label "
    "line links load load_point logged_saidi_min logged_saifi maintain_in method model "
    "modelled_saidi_min modelled_saifi name node note outcome part parts period place rate_factor "
    "rates_per_year rating_from reason region requires risk second section sector sequence sheet "
    "source status study subsystem task to_node to_state unit upgrade value work zone"
)
"""Releases up to d9aeb8b stored no types. These columns are text, even where they hold digits."""


@dataclass(frozen=True, repr=False)
class SavedResult:
    """What a study wrote to a folder.

    Attributes:
        folder: Where it was read from.
        study: The study's name, such as "plan".
        summary: The content of `summary.json`.
        tables: Each file of `tables/` by its name, as a Polars frame.
        warnings: The study's warnings.
    """

    folder: Path
    study: str
    summary: dict[str, Any]
    tables: dict[str, pl.DataFrame]
    warnings: tuple[Problem, ...]

    def changed_inputs(self) -> list[Path]:
        """The input files that have changed or gone since. If there are any, it is stale."""
        return changed_inputs(self.folder)

    def __repr__(self) -> str:
        return f"SavedResult({self.study} in {self.folder}; tables: {', '.join(self.tables)})"


def read_result(folder: str | os.PathLike[str]) -> SavedResult:
    """Load the results that a study wrote, without running it again.

    Args:
        folder: The folder that holds `summary.json`, from this or any earlier release.

    Returns:
        Its summary, its warnings, and its tables with the types that they had. An id such as 001
        stays text.

    Raises:
        InputError: If the folder holds no results, or a file of them is missing or damaged.
    """
    folder = Path(folder)
    summary = summary_in(folder)
    written = (path.stem for path in sorted((folder / "tables").glob("*.csv")))
    columns = summary.get("table_columns") or {
        name: None for name in written if name.isidentifier()
    }
    tables = {
        name: _table(folder / "tables" / f"{Path(name).name}.csv", columns[name])
        for name in columns
    }
    return SavedResult(folder, summary["study"], summary, tables, warnings_in(summary))


def table_in(folder: Path, summary: Mapping[str, Any], name: str) -> pl.DataFrame:
    return _table(folder / "tables" / f"{name}.csv", summary.get("table_columns", {}).get(name))


def column_types(table: pl.DataFrame) -> dict[str, str]:
    """What CSV cannot say of a table, and so the summary does."""

    def kind(dtype: pl.DataType) -> str:
        if dtype.is_numeric():
            return "integer" if dtype.is_integer() else "number"
        return next((name for name, one in _TYPES.items() if one == dtype.base_type()), "text")

    return {name: kind(dtype) for name, dtype in table.schema.items()}


def unguarded() -> pl.Expr:
    """Text without the apostrophe that keeps a spreadsheet from running it as a formula."""
    return pl.col(pl.String).str.replace(r"^'('*\s*[=+\-@])", "${1}")


def _table(path: Path, kinds: Mapping[str, str] | None) -> pl.DataFrame:
    try:
        with permitted(path).open("rb") as file:
            data = file.read()
        headers = pl.read_csv(data, n_rows=0, infer_schema=False).columns
        if kinds is None:
            known = {name: _TYPES["text"] for name in headers if name in _TEXT_BEFORE_TYPES.split()}
        else:
            known = {name: _TYPES[kind] for name, kind in kinds.items()}
        table = pl.read_csv(
            data,
            schema_overrides=known,
            infer_schema_length=100 if kinds else None,
            try_parse_dates=not kinds,
        )
        table.select(*known)
    except FileNotFoundError:
        raise InputError(
            Problem("missing_file", "is missing. Run that study again.", about=path)
        ) from None
    except (pl.exceptions.PolarsError, KeyError):
        text = (
            "is not as Gridkeeper wrote it, perhaps since a spreadsheet has saved it. Run that "
            "study again."
        )
        raise InputError(Problem("damaged_file", text, about=path)) from None
    blank = [one.name for one in table if not kinds and one.name not in known and not one.count()]
    return table.cast(dict.fromkeys(blank, pl.Float64)).with_columns(unguarded())

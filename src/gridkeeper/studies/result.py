"""What every study returns."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from datetime import date
from pathlib import Path
from typing import Any, ClassVar

import polars as pl

from gridkeeper._version import __version__
from gridkeeper.methods.programme.joint_risk import RiskModel
from gridkeeper.model.source import Source
from gridkeeper.settings.base import SUMMARY_FORMAT, StudySettings


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """A study's figures and tables.

    A subclass's fields are its output contract: each frame becomes `tables/<name>.csv`, and each
    number, list, text or date a key of `summary.json`. Fields that start with `_` serve the report.
    """

    study: ClassVar[str]

    warnings: tuple[str, ...]
    _settings: StudySettings
    _sources: tuple[Source, ...]
    _risk_model: RiskModel | None = field(default=None, kw_only=True)
    """For a programme, to value several of its `actions` together."""
    _once_written: Callable[[], None] | None = field(default=None, kw_only=True)

    @property
    def tables(self) -> dict[str, pl.DataFrame]:
        return {name: v for name, v in self._public().items() if isinstance(v, pl.DataFrame)}

    @property
    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        figures = {
            name: value.isoformat() if isinstance(value, date) else value
            for name, value in self._public().items()
            if isinstance(value, int | float | str | date | list | None)
        }
        inputs = [
            {
                "name": source.name,
                "sha256": source.sha256,
                "sheet": source.sheet,
                "header_row": source.header_row,
                "columns": source.columns,
                "guessed": list(source.guessed),
                "notes": list(source.notes),
            }
            for source in self._sources
        ]
        head = {"format_version": SUMMARY_FORMAT, "version": __version__, "study": self.study}
        return head | figures | {"warnings": list(self.warnings), "inputs": inputs}

    def write(self, directory: str | os.PathLike[str]) -> Path:
        """Write the report, workbook, tables, summary and study file. Returns the report's path."""
        from gridkeeper.reports.output import write_result  # reports depend on results

        return write_result(self, Path(directory)).report

    def _repr_html_(self) -> str:
        from gridkeeper.reports.html import notebook_view

        return notebook_view(self)

    def __repr__(self) -> str:
        shown = {name: v for name, v in self.summary.items() if isinstance(v, int | float)}
        figures = ", ".join(
            f"{name}={v:.6g}" for name, v in shown.items() if name != "format_version"
        )
        return f"{type(self).__name__}({figures}; tables: {', '.join(self.tables)})"

    def _public(self) -> dict[str, object]:
        names = (one.name for one in fields(self) if not one.name.startswith("_"))
        return {name: getattr(self, name) for name in names}

"""What every study returns."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import polars as pl

from gridkeeper._version import __version__
from gridkeeper.methods.programme.joint_risk import RiskModel
from gridkeeper.model.maps import Map
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem, Spelling, as_keyword, as_problem, spelled, to_record
from gridkeeper.readers.results.folder import column_types
from gridkeeper.readers.results.summary import SUMMARY_FORMAT
from gridkeeper.reports.page import Document, Page
from gridkeeper.settings.base import StudySettings
from gridkeeper.studies.common.running import ProgressInput, monitored
from gridkeeper.studies.registry import study_named

if TYPE_CHECKING:
    from gridkeeper.reports.output import Written


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """A study's figures and tables.

    A subclass's fields are its output contract: each frame becomes `tables/<name>.csv`, and each
    number, list, text or date a key of `summary.json`. Fields that start with `_` serve the report.
    """

    study: ClassVar[str]

    warnings: tuple[Problem, ...]
    _settings: StudySettings
    _sources: tuple[Source, ...]
    _risk_model: RiskModel | None = field(default=None, kw_only=True)
    """It lets a programme value several of the study's `actions` together."""
    _map: Callable[[], Map | None] | None = field(default=None, kw_only=True)
    _once_written: Callable[[], None] | None = field(default=None, kw_only=True)
    _economics_file: dict[Path, str] = field(default_factory=dict, kw_only=True)

    @property
    def tables(self) -> dict[str, pl.DataFrame]:
        """Each table by its name, which is also an attribute and a file of `tables/`."""
        return {name: v for name, v in self._public().items() if isinstance(v, pl.DataFrame)}

    @property
    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return self._summary(as_keyword)

    def _summary(self, spelling: Spelling) -> dict[str, Any]:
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
        return (
            head
            | figures
            | {
                "warnings": [spelled(warning, spelling) for warning in self.warnings],
                "inputs": inputs,
                "warning_details": [to_record(one) for one in self._problems()],
                "table_columns": {name: column_types(table) for name, table in self.tables.items()},
            }
        )

    def _problems(self) -> list[Problem]:
        return [as_problem(one, "own_warning") for one in self.warnings]

    def write(self, directory: str | os.PathLike[str], *, progress: ProgressInput = False) -> Path:
        """Write the report, the workbook, the tables, the summary and the study file.

        Args:
            directory: The folder for them. If writing fails, any earlier results there stay whole.
            progress: True shows a progress bar. A function is called with each `Progress` instead.

        Returns:
            The path of `report.html`.
        """
        return self._write(Path(directory), as_keyword, progress).report

    def _write(self, directory: Path, spelling: Spelling, progress: ProgressInput) -> "Written":
        # A study that is never written need not load Jinja and XlsxWriter.
        from gridkeeper.reports.output import write_result

        with monitored(progress, None, "Preparing the report"):
            return write_result(self._document(spelling), directory)

    def _page(self) -> Page:
        page: Page = study_named(self.study).part("page").page(self)
        return page

    def _document(self, spelling: Spelling = as_keyword) -> Document:
        """All that the reports need, with its settings named as keywords or as flags."""
        study, model = study_named(self.study), self._risk_model
        return Document(
            self._page().doubted(self._problems()).spelled(spelling),
            self._summary(spelling),
            self.tables,
            self._settings,
            self._sources,
            study.package,
            model.arrays if model and model.ids else None,
            self._once_written,
            dict(one for source in self._sources for one in source.files)
            | (self._economics_file if study.has_money else {}),
            self._map,
        )

    def _repr_html_(self) -> str:
        from gridkeeper.reports.html import notebook_view

        return notebook_view(self._document())

    def __repr__(self) -> str:
        shown = {name: v for name, v in self.summary.items() if isinstance(v, int | float)}
        figures = ", ".join(
            f"{name}={v:.6g}" for name, v in shown.items() if name != "format_version"
        )
        return f"{type(self).__name__}({figures}; tables: {', '.join(self.tables)})"

    def _public(self) -> dict[str, object]:
        names = (one.name for one in fields(self) if not one.name.startswith("_"))
        return {name: getattr(self, name) for name in names}

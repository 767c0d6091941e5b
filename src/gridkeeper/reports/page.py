"""What a study has to say, apart from how the terminal, the browser or Excel shows it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import polars as pl

from gridkeeper.model.maps import Map
from gridkeeper.model.source import Source
from gridkeeper.problems import CAUTIONS, Problem, Spelling, spelled
from gridkeeper.reports.columns import Style, style_of
from gridkeeper.settings.base import StudySettings
from gridkeeper.wording import rounded


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    plotly: dict[str, Any]
    wide: bool = False
    height: int = 370
    leads: bool = False
    """Whether it comes before the study's interactive panel."""


@dataclass(frozen=True)
class Table:
    name: str
    """Its name in `Result.tables`."""
    title: str
    """At most 31 characters, since it also names a sheet."""
    caption: str
    columns: tuple[str, ...] = ()
    """The columns that the report shows, if not all. The workbook has them all."""
    sheet: str | None = None
    """The name that its sheet was released with, where the title has changed. Users link to it."""


ACTIONS = Table(
    "actions",
    "Actions for a programme",
    "Each benefit assumes that no other action is taken. Run gridkeeper programme to choose among "
    "these and other studies' actions.",
    ("asset", "action", "cost", "annual_benefit", "quantity_saved", "unit", "life_years", "note"),
)


SURVEY = [
    Table("coverage", "What was analysed", "All the line and all the customers in the file."),
    Table("flaws", "Flaws in the network's data", "Each with what was done about it."),
]


@dataclass(frozen=True)
class Handout:
    """A sheet laid out for printing, with a page for each value of its first column."""

    title: str
    caption: str
    rows: pl.DataFrame


@dataclass(frozen=True)
class Form:
    """A sheet of inputs that the user may edit, and give back to a study."""

    title: str
    setting: str
    """The setting that takes it."""
    rows: pl.DataFrame
    headers: Mapping[str, str]
    """Those that are not simply their column's name."""
    advice: str = ""

    def spelled(self, spelling: Spelling) -> "Form":
        remedy = (
            f"Edit these, save the workbook under another name, and give it as {{{self.setting}}}."
        )
        return replace(self, advice=spelled(Problem("edit_sheet", "", remedy), spelling))


@dataclass(frozen=True)
class Page:
    subject: str
    headline: str
    """The decision, in one sentence."""
    opening: list[str]
    """One or two more sentences, which a reader must not miss."""
    findings: list[str]
    """Further findings, each an item of a short list."""
    figures: list[Figure]
    charts: list[Chart]
    tables: list[Table]
    assumptions: list[str]
    columns: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """The heading and format of the study's own columns: see `columns.py`."""
    currency: str = ""
    handout: Handout | None = None
    forms: list[Form] = field(default_factory=list)
    panel: dict[str, Any] = field(default_factory=dict)
    """Data for the study's interactive panel: panel.html and panel.js in its folder."""
    links: dict[str, Path] = field(default_factory=dict)
    """The report to which each name in a column `study` leads."""

    def spelled(self, spelling: Spelling) -> "Page":
        """Return the page with the settings that it mentions named as keywords or as flags."""
        parts = ("opening", "findings", "assumptions")
        sentences: dict[str, Any] = {
            part: [spelled(one, spelling) for one in getattr(self, part)] for part in parts
        }
        return replace(self, **sentences, forms=[form.spelled(spelling) for form in self.forms])

    def doubted(self, warnings: Iterable[Problem]) -> "Page":
        """Return the page with a caution before its headline, if a warning calls for one."""
        codes = {warning.code for warning in warnings}
        cautions = [text for code, text in CAUTIONS.items() if code in codes]
        return replace(self, headline=" ".join([*cautions[:1], self.headline]))

    def style_of(self, column: pl.Series) -> Style:
        return style_of(column, self.currency, self.columns)


@dataclass(frozen=True)
class Document:
    """A result as the reports see it. They know nothing of the study that made it."""

    page: Page
    summary: dict[str, Any]
    tables: dict[str, pl.DataFrame]
    settings: StudySettings
    sources: tuple[Source, ...]
    package: str
    """The study's package, which holds the files of its panel."""
    risk_model: Callable[[], dict[str, Any]] | None
    """It gives the arrays to store, which a notebook's view has no need to build."""
    once_written: Callable[[], None] | None
    input_files: Mapping[Path, str]
    """The SHA-256 of each file that was read."""
    map: Callable[[], Map | None] | None = None

    @property
    def warnings(self) -> list[str]:
        return list(self.summary["warnings"])


def amount(value: float) -> str:
    """A large figure as people say it."""
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{value / size:,.2f} {word}"
    return rounded(value)


def money(value: float, currency: str) -> str:
    return f"{amount(value)} {currency}".strip()

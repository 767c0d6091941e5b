"""What a study has to say, apart from how the terminal, the browser or Excel shows it."""

from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

import polars as pl

from gridkeeper.studies.result import Result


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


@dataclass(frozen=True)
class Table:
    name: str
    """Its name in `Result.tables`."""
    title: str
    """At most 31 characters, since it also names a sheet."""
    caption: str
    columns: tuple[str, ...] = ()
    """Those that the report shows, if not all. The workbook has them all."""


ACTIONS = Table(
    "actions",
    "Actions for a programme",
    "Each benefit is of that action alone. gridkeeper programme chooses among these and others.",
    ("asset", "action", "cost", "annual_benefit", "quantity_saved", "unit", "life_years", "note"),
)


@dataclass(frozen=True)
class Handout:
    """A sheet laid out for printing, with a page for each value of its first column."""

    title: str
    caption: str
    rows: pl.DataFrame


@dataclass(frozen=True)
class Page:
    subject: str
    headline: str
    explanation: list[str]
    figures: list[Figure]
    charts: list[Chart]
    tables: list[Table]
    assumptions: list[str]
    currency: str = ""
    handout: Handout | None = None
    panel: dict[str, Any] = field(default_factory=dict)
    """Data for the study's interactive panel: assets/<study>.html and assets/<study>.js."""
    links: dict[str, Path] = field(default_factory=dict)
    """The report to which each name in a column `study` leads."""


def page_of(result: Result) -> Page:
    """Each study has a module of its own name here, with a `page` function."""
    page: Page = import_module(f"gridkeeper.studies.{result.study}.page").page(result)
    return page


def amount(value: float) -> str:
    """A large figure as people say it."""
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{value / size:,.2f} {word}"
    return f"{value:,.0f}" if abs(value) >= 100 or value == 0 else f"{value:.3g}"


def money(value: float, currency: str) -> str:
    return f"{amount(value)} {currency}".strip()

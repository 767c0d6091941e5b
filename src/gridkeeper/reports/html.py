"""The report: one HTML file that needs no network."""

import os
from dataclasses import asdict
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import quote

import polars as pl
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from gridkeeper._version import __version__
from gridkeeper.model.maps import Map
from gridkeeper.reports.maps import map_data
from gridkeeper.reports.page import Document, Page

MAX_ROWS = 20_000
"""Rows of a table that the report holds. The rest are in its CSV file."""


def report_html(document: Document, directory: Path, mapped: Map | None = None) -> str:
    page = document.page
    tables = [table for table in page.tables if document.tables[table.name].height]
    whole = page.panel.get("tables", [])
    data = {
        "currency": page.currency,
        "charts": [chart.plotly for chart in page.charts],
        "panel": page.panel,
        "map": mapped and map_data(mapped, page),
        "links": {name: _address(path, directory) for name, path in page.links.items()},
        "tables": {
            name: _table_data(document.tables[name], page, whole=name in whole)
            for name in dict.fromkeys([*(table.name for table in tables), *whole])
        },
    }
    return render(
        "report.html",
        document=document,
        page=page,
        tables=tables,
        data=data,
        plotly=_plotly(),
        panel=_panel(document) if page.panel else None,
    )


def _panel(document: Document) -> dict[str, Markup]:
    folder = files(document.package)
    template = _environment().from_string((folder / "panel.html").read_text("utf-8"))
    return {
        "html": Markup(template.render(page=document.page)),
        "script": Markup((folder / "panel.js").read_text("utf-8")),
    }


def _address(report: Path, directory: Path) -> str:
    """Link to a report by a relative path, so that the folders can be moved together."""
    try:
        return "./" + quote(Path(os.path.relpath(report.resolve(), directory.resolve())).as_posix())
    except ValueError:  # another drive
        return report.resolve().as_uri()


def notebook_view(document: Document) -> str:
    return render("notebook.html", document=document, page=document.page)


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(version=__version__, **values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("gridkeeper.reports", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["asset"] = _asset
    environment.policies["json.dumps_kwargs"] = {"allow_nan": False, "separators": (",", ":")}
    return environment


def _asset(name: str) -> Markup:
    return Markup((files("gridkeeper.reports") / "assets" / name).read_text("utf-8"))


def _plotly() -> Markup:
    """Plotly's script, found without the second that importing Plotly takes."""
    spec = find_spec("plotly")
    assert spec is not None
    assert spec.origin is not None
    return Markup((Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8"))


def _table_data(table: pl.DataFrame, page: Page, whole: bool) -> dict[str, Any]:
    shown = (table if whole else table.head(MAX_ROWS)).with_columns(
        pl.col(pl.Float64).round_sig_figs(10),
        pl.col(pl.Date).dt.to_string("%F"),
        pl.col(pl.Datetime).dt.to_string("%F %T"),
    )
    columns = [
        {
            "name": column.name,
            **asdict(page.style_of(column)),
            "values": shown[column.name].to_list(),
        }
        for column in table
    ]
    return {"columns": columns, "total": table.height}

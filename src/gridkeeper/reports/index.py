"""The page that links the demo's reports."""

from collections.abc import Sequence
from pathlib import Path

from gridkeeper.reports.folder import replacing
from gridkeeper.reports.html import render
from gridkeeper.reports.output import Written


def write_index(reports: Sequence[Written], directory: Path) -> Path:
    links = [
        (report.report.relative_to(directory).as_posix(), report.document.page)
        for report in reports
    ]
    with replacing(directory) as (new, _):
        (new / "index.html").write_text(render("index.html", links=links), "utf-8")
    return directory / "index.html"

"""The page that links the demo's reports."""

from collections.abc import Sequence
from pathlib import Path

from gridkeeper.reports.folder import replacing
from gridkeeper.reports.html import render
from gridkeeper.reports.output import Written


def write_index(
    reports: Sequence[Written], directory: Path, inputs: Path, edited: Sequence[str]
) -> Path:
    """`edited` names the files in `inputs` that the user has changed."""
    links = [
        (report.report.relative_to(directory).as_posix(), report.document.page)
        for report in reports
    ]
    page = render("index.html", links=links, inputs=inputs.relative_to(directory), edited=edited)
    with replacing(directory) as (new, _):
        (new / "index.html").write_text(page, "utf-8")
    return directory / "index.html"

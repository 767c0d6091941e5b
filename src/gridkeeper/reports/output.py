"""The files that every study writes."""

import codecs
import json
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np
import polars as pl

from gridkeeper.files import seen_from
from gridkeeper.model.actions import RISK_MODEL_FILE
from gridkeeper.model.maps import MAP_FOLDER
from gridkeeper.progress import begin_stage, tracked
from gridkeeper.reports.folder import replacing
from gridkeeper.reports.html import report_html
from gridkeeper.reports.maps import write_geojson
from gridkeeper.reports.page import Document
from gridkeeper.reports.workbook import write_workbook
from gridkeeper.settings import study_file
from gridkeeper.settings.base import StudySettings

FOR_EXCEL = "tables-for-excel"


@dataclass(frozen=True)
class Written:
    document: Document
    report: Path
    kept: list[Path]
    """Where the user's own files went, if they had the names of ours."""
    for_excel: Path | None
    """The copies of the tables that Excel needs, if it does."""


def write_result(document: Document, directory: Path) -> Written:
    with replacing(directory, document.input_files) as (new, kept):
        (new / "tables").mkdir()
        for name, table in tracked(document.tables.items(), "Writing the tables"):
            write_csv(table, new / "tables" / f"{name}.csv")
        has_copies = _copy_for_excel(new / "tables", new / FOR_EXCEL)
        if document.risk_model:
            np.savez_compressed(new / RISK_MODEL_FILE, **document.risk_model())
        write_workbook(new / "results.xlsx", document)
        begin_stage("Writing the report")
        if mapped := document.map and document.map():
            write_geojson(mapped, new / MAP_FOLDER)
        texts = {
            "report.html": report_html(document, directory, mapped or None),
            "summary.json": json.dumps(document.summary, indent=2, allow_nan=False) + "\n",
            "study.toml": study_file.dump(_seen_from(directory, document.settings)),
        }
        for name, text in texts.items():
            (new / name).write_text(text, "utf-8", errors="replace", newline="\n")
    if document.once_written:
        document.once_written()
    return Written(
        document, directory / "report.html", kept, directory / FOR_EXCEL if has_copies else None
    )


def write_csv(table: pl.DataFrame, path: Path | IO[bytes]) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe.

    So does such text that has one already, so that reading it back can remove exactly one.
    """
    text = pl.col(pl.String).str.replace(r"^('*\s*[=+\-@])", "'${1}")
    table.with_columns(text).write_csv(path, datetime_format="%F %T")


def _copy_for_excel(tables: Path, copies: Path) -> bool:
    """Excel takes CSV for UTF-8 only after a byte-order mark, which other programs may choke on."""
    files = sorted(tables.iterdir())
    if all(file.read_bytes().isascii() for file in files):
        return False
    copies.mkdir()
    for file in files:
        (copies / file.name).write_bytes(codecs.BOM_UTF8 + file.read_bytes())
    return True


def _seen_from(directory: Path, settings: StudySettings) -> StudySettings:
    """The settings with their inputs' paths relative to the folder, so both can move together."""

    def relative(name: object) -> object:
        if not isinstance(name, str) or not Path(name).is_absolute():  # rows, or an example
            return name
        return seen_from(directory, name)

    paths = {key: value for key in settings.INPUTS if (value := getattr(settings, key))}
    moved = {
        key: relative(v) if isinstance(v, str) else tuple(map(relative, v))
        for key, v in paths.items()
    }
    return settings.updated(moved)

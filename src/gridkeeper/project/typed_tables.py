"""Small tables that are typed or pasted into a grid, and kept as CSV files among the inputs."""

import csv
import io
import re
from collections.abc import Sequence
from itertools import count

from gridkeeper.project.documents import unchanged, written_whole
from gridkeeper.project.folder import INPUTS, Project
from gridkeeper.project.inventory import InputFile
from gridkeeper.studies.preview import table_kinds

MAX_ROWS = 500
_MAX_BYTES = 100_000
_WITH_COMMA = re.compile(r"\W*[\d.]*\d,\d[\d.,]*\W*")
"""What such a number means is for the reader to tell, from the whole file."""
_FORMULA = re.compile(r"\s*(?:[=@]|[-+](?![\d.,\s$€£%]*$))")


def is_editable(file: InputFile) -> bool:
    return bool(rows_of(file))


def rows_of(file: InputFile) -> list[list[str]] | None:
    """With its header. None unless it is a short, plain CSV file, which saving would not alter."""
    if file.path.suffix.lower() != ".csv" or file.faults or file.path.stat().st_size > _MAX_BYTES:
        return None
    try:
        text = file.path.read_bytes().decode("utf-8-sig")
        rows = [row for row in csv.reader(io.StringIO(text, newline=""), strict=True) if row]
    except (UnicodeError, csv.Error):
        return None
    is_plain = len({*map(len, rows)}) == 1 and not re.search("[\r\n]", "".join(map("".join, rows)))
    outline = file.outline()
    if not (is_plain and rows[0] == outline.rows.columns and len(rows) <= MAX_ROWS):
        return None
    columns = table_kinds()[outline.kind].columns if outline.kind else ()
    labels = {
        header
        for column in columns
        if column.kind in ("label", "reference")
        for header in outline.roles.get(column.role, ())
    }
    figures = (row[at] for row in rows for at, name in enumerate(rows[0]) if name not in labels)
    has_commas = file.options.decimal == "," or any(map(_WITH_COMMA.fullmatch, figures))
    return None if has_commas else rows


def free_name(project: Project, kind: str) -> str:
    names = (f"{INPUTS}/{kind}{f'-{number}' * (number > 1)}.csv" for number in count(1))
    return next(name for name in names if not project.path(name).exists())


def as_text(cell: str) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return "'" + cell if _FORMULA.match(cell) else cell


def save_rows(project: Project, name: str, rows: Sequence[Sequence[str]], version: str) -> None:
    csv.writer(text := io.StringIO()).writerows(rows)
    with unchanged(path := project.path(name), version), written_whole(path) as file:
        file.write(text.getvalue().encode("utf-8-sig"))

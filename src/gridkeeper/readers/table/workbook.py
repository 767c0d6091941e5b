"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
import zlib
from functools import partial

import fastexcel

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.readers.table.sheet import Sheet, head_of, pick

MAX_EXPANDED_BYTES = 2_000_000_000
MAX_CELLS = 100_000_000
"""The limit on the rectangle around a sheet's values, all of which is held in memory."""
_STATED_CORNER = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]{1,3})(\d+)"')
_FILLED_CELL = re.compile(rb'c r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>(?!</)')


def workbook_sheets(data: bytes, name: str) -> list[Sheet]:
    try:
        _check_size(data, name)
        book = fastexcel.read_excel(data)
        loaded = [
            book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
            for sheet in book.sheet_names
        ]
        grids = [sheet.to_polars() for sheet in loaded]
    except (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError(
            Problem(
                "damaged_file",
                "cannot be opened as a workbook. It may be damaged, protected by a password, or a "
                "zip of other files. Open it in Excel and save it as a plain xlsx.",
                about=name,
            )
        ) from None
    return [
        Sheet(
            head_of(cells),
            partial(pick, cells.lazy()),
            name=sheet.name,
            hidden=sheet.visible != "visible",
        )
        for sheet, cells in zip(loaded, grids, strict=True)
    ]


def _check_size(data: bytes, name: str) -> None:
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        expanded = sum(member.file_size for member in archive.infolist())
        if expanded > MAX_EXPANDED_BYTES:
            raise InputError(
                Problem(
                    "too_large",
                    f"expands to {expanded / 1e9:.1f} GB; the limit for a workbook is "
                    f"{MAX_EXPANDED_BYTES / 1e9:g} GB. Save the sheet that holds the table as CSV.",
                    about=name,
                )
            )
        for member in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]*\.xml", member):
                _check_extent(archive, member, name)


def _check_extent(archive: zipfile.ZipFile, member: str, name: str) -> None:
    """A sheet's stated size counts formatted cells too, so a large one is only a reason to look."""
    with archive.open(member) as sheet:
        stated = _STATED_CORNER.search(block := sheet.read(1 << 16))
        if stated and _number(stated[1]) * int(stated[2]) <= MAX_CELLS:
            return
        columns, rows = {b"A"}, 0
        while block:
            cells = _FILLED_CELL.findall(block)
            columns.update(column for column, _ in cells)
            rows = int(cells[-1][1]) if cells else rows
            block = block[-200:] + more if (more := sheet.read(1 << 22)) else b""
    if _number(last := max(columns, key=_number)) * rows > MAX_CELLS:
        raise InputError(
            Problem(
                "too_large",
                f"a sheet has values out to column {last.decode()} and row {rows:,}, which is "
                f"over the limit of {MAX_CELLS:,} cells. Find any stray one with Ctrl+End, and "
                "delete it.",
                at=name,
            )
        )


def _number(column: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(column)))

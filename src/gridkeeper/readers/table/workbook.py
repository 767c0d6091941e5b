"""Excel and OpenDocument workbooks."""

import io
import zlib
from collections.abc import Mapping
from functools import partial
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

import fastexcel

from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.readers.table import ods, xls, xlsx
from gridkeeper.readers.table.markup import Markup
from gridkeeper.readers.table.sheet import Sheet, head_of, pick

MAX_EXPANDED_BYTES = 2_000_000_000
_DAMAGE = (fastexcel.FastExcelError, BadZipFile, zlib.error, EOFError, RuntimeError)


def workbook_sheets(data: bytes, name: str) -> list[Sheet]:
    try:
        markups, data, warnings = _inspected(data, name)
        book = fastexcel.read_excel(data)
        loaded = [
            book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
            for sheet in book.sheet_names
        ]
        grids = [sheet.to_polars() for sheet in loaded]
    except _DAMAGE:
        text = (
            "cannot be opened as a workbook. It may be damaged, or protected by a password. Open "
            "it in Excel and save it as a plain xlsx."
        )
        raise InputError(Problem("damaged_file", text, about=name)) from None
    return [
        Sheet(
            head_of(cells),
            partial(pick, cells.lazy()),
            name=sheet.name,
            hidden=sheet.visible != "visible",
            markup=markups.get(sheet.name, Markup()).from_column(
                min((column.absolute_index for column in sheet.selected_columns), default=0)
            ),
            warnings=tuple(one for one in warnings if one.sheet in (None, sheet.name)),
        )
        for sheet, cells in zip(loaded, grids, strict=True)
    ]


def _inspected(data: bytes, name: str) -> tuple[dict[str, Markup], bytes, list[Problem]]:
    """Each sheet's markup, the workbook as fastexcel should have it, and warnings."""
    try:
        if not data.startswith(b"PK"):
            return xls.inspected(data), data, []
        book = ZipFile(io.BytesIO(data))
        _check_size(book, name)
        markups, replaced, warnings = (
            (*ods.inspected(book), [])
            if ods.CONTENT in book.namelist()
            else xlsx.inspected(book, name)
        )
    except InputError:
        raise
    except (ValueError, KeyError, ParseError, StopIteration):  # as in an xlsb
        text = (
            "has merges and number formats that cannot be seen, so 5% would be read as 0.05. If "
            "it uses either, save it as xlsx."
        )
        return {}, data, [Problem("unseen_formats", text, about=name)]
    return markups, _repacked(book, replaced) if replaced else data, warnings


def _check_size(book: ZipFile, name: str) -> None:
    expanded = sum(member.file_size for member in book.infolist())
    if expanded > MAX_EXPANDED_BYTES:
        text = (
            f"expands to {expanded / 1e9:.1f} GB; the limit for a workbook is "
            f"{MAX_EXPANDED_BYTES / 1e9:g} GB. Save the sheet that holds the table as CSV."
        )
        raise InputError(Problem("too_large", text, about=name))


def _repacked(book: ZipFile, replaced: Mapping[str, bytes]) -> bytes:
    with ZipFile(packed := io.BytesIO(), "w") as copy:
        for member in dict.fromkeys(book.namelist()):
            copy.writestr(member, replaced.get(member) or book.read(member))
    return packed.getvalue()

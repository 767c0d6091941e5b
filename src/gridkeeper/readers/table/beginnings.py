"""A long file cut down to its first rows, in a time that does not depend on its length."""

import gzip
import io
import re
import zlib
from pathlib import Path
from typing import IO
from zipfile import BadZipFile, ZipFile

from gridkeeper.readers.table.opening import Content, Unpacked

_TEXT_BYTES = 300_000
_SHEET_BYTES = 500_000
_LONG_SHEET_BYTES = 8_000_000
"""A shorter sheet is kept whole, since its merged cells are listed after its rows."""
_SHARED_STRING = re.compile(rb"""\st=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)""")


def beginning_of(content: Content) -> Content:
    """Parquet is quick to open as it is. So are xls and ODS files, or they cannot be cut."""
    if not isinstance(content, Path):
        return content
    try:
        with content.open("rb") as file:
            signature = file.read(4)
            file.seek(0)
            if signature in (b"PAR1", b"\xd0\xcf\x11\xe0"):
                return content
            if signature == b"PK\x03\x04":
                data = _of_workbook(ZipFile(file))
            else:
                data = _of_text(gzip.open(file) if signature[:2] == b"\x1f\x8b" else file)  # noqa: SIM115
    except (OSError, EOFError, BadZipFile, zlib.error, RuntimeError, ValueError):
        return content  # the reader of the whole file says what is wrong with it
    return Unpacked(content, data) if data else content


def _of_text(file: IO[bytes] | gzip.GzipFile) -> bytes | None:
    data = file.read(_TEXT_BYTES)
    if len(data) < _TEXT_BYTES:
        return None
    lines = data[: max(data.rfind(b"\n"), data.rfind(b"\r"), 0)]
    is_utf16 = b"\0" in lines[:100]
    return lines[: len(lines) // 2 * 2] if is_utf16 else lines


def _of_workbook(book: ZipFile) -> bytes | None:
    sizes = {one.filename: one.file_size for one in book.infolist()}
    sheets = [name for name in sizes if re.search(r"worksheets/[^/]+\.xml$", name)]
    if all(sizes[name] <= _LONG_SHEET_BYTES for name in sheets):
        return None
    parts = {
        name: _first_rows(book, name) if sizes[name] > _LONG_SHEET_BYTES else book.read(name)
        for name in sheets
    }
    used = (int(index) for xml in parts.values() for index in _SHARED_STRING.findall(xml))
    strings = max(used, default=0) + 1
    with ZipFile(cut := io.BytesIO(), "w") as copy:
        for name, size in sizes.items():
            if name.lower().endswith("sharedstrings.xml"):
                copy.writestr(name, _first_strings(book, name, strings))
            elif name in parts or size <= _LONG_SHEET_BYTES:
                copy.writestr(name, parts.get(name) or book.read(name))
    return cut.getvalue()


def _first_rows(book: ZipFile, name: str) -> bytes:
    with book.open(name) as file:
        xml = file.read(_SHEET_BYTES)
    *_, last = re.finditer(rb"</(\w+:|)row>", xml)
    return xml[: last.end()] + b"</%bsheetData></%bworksheet>" % (last[1], last[1])


def _first_strings(book: ZipFile, name: str, needed: int) -> bytes:
    """Cells name their text by its place in this list, which is in order of first use."""
    blocks: list[bytes] = []
    with book.open(name) as file:
        while needed > 0 and (block := file.read(_SHEET_BYTES)):
            blocks.append(block)
            needed -= block.count(b"</si>") or block.count(b":si>") // 2
        if not file.read(1):
            return b"".join(blocks)
    xml = b"".join(blocks)
    *_, last = re.finditer(rb"</(\w+:|)si>", xml)
    return xml[: last.end()] + b"</%bsst>" % last[1]

"""The parts of an OpenDocument workbook that fastexcel does not give: merges, formats and times."""

import io
import re
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

import polars as pl

from gridkeeper.readers.table.markup import FORMATS, Markup, Merge

CONTENT = "content.xml"
_TABLE, _OFFICE = (
    "{" + f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0" + "}" for name in ("table", "office")
)
_ANY_MARKUP = (b'-spanned="', b'"percentage"', b'"currency"')
_TIME = re.compile(rb'office:time-value="PT(\d+)H(\d+)M([\d.]+)S"')
_SIGNS = {"EUR": "€", "GBP": "£", "INR": "₹", "USD": "$"}
_MOST_REPEATS = 100_000


def inspected(book: ZipFile) -> tuple[dict[str, Markup], dict[str, bytes]]:
    """Each sheet's markup, and the content with its times as text, or they would read as empty."""
    xml = book.read(CONTENT)
    as_text, times = _TIME.subn(rb'office:string-value="\1:\2:\3"', xml)
    markups = dict(_markups(xml)) if any(mark in xml for mark in _ANY_MARKUP) else {}
    return markups, {CONTENT: as_text} if times else {}


def _markups(xml: bytes) -> Iterator[tuple[str, Markup]]:
    row, merges, formats = 0, list[Merge](), list[tuple[int, int, str]]()
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag == f"{_TABLE}table-row":
            rows, position = range(row, row + _number(element, "rows-repeated")), 0
            for cell in element:
                positions = range(position, position + _number(cell, "columns-repeated"))
                height, width = _number(cell, "rows-spanned"), _number(cell, "columns-spanned")
                if height * width > 1:
                    merges.append(
                        Merge(range(row, row + height), range(position, position + width))
                    )
                if (code := _code(cell)) and len(rows) * len(positions) <= _MOST_REPEATS:
                    formats += [(down, across, code) for down in rows for across in positions]
                position = positions.stop
            row = rows.stop
            element.clear()
        elif element.tag == f"{_TABLE}table":
            table = partial(pl.DataFrame, formats, FORMATS, orient="row")
            yield element.get(f"{_TABLE}name", ""), Markup(tuple(merges), table)
            row, merges, formats = 0, [], []


def _number(element: Element, attribute: str) -> int:
    return int(element.get(f"{_TABLE}number-{attribute}", 1))


def _code(cell: Element) -> str | None:
    """The cell's type, as the format code that Excel would give it."""
    if sign := _SIGNS.get(cell.get(f"{_OFFICE}currency", "")):
        return f'0"{sign}"'
    return "0%" if cell.get(f"{_OFFICE}value-type") == "percentage" else None

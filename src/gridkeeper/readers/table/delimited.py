"""CSV and its relatives.

Python's csv module reads what people type, stray quotes and all. Polars is far faster but strict,
so it takes large, tidy files and hands back any that it cannot read.
"""

import csv
import io
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.problems import Place, Problem
from gridkeeper.progress import heartbeat
from gridkeeper.readers.table.encoding import Decoded, decode, is_plain_utf8
from gridkeeper.readers.table.sheet import HEAD_ROWS, Sheet

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
LARGE_BYTES = 8_000_000
_START_BYTES = 1_000_000
_BATCH_ROWS = 100_000


def delimited_sheets(content: Path | bytes, name: str, encoding: str | None) -> list[Sheet]:
    """One reading for each separator. The right one is the one whose header fits."""
    start = _bytes(content, LARGE_BYTES)
    large = is_large(start)
    if large and encoding in (None, "utf-8") and is_plain_utf8(start):
        decoded = Decoded(start[:_START_BYTES].decode("utf-8-sig", "ignore"))
    else:
        decoded = decode(_bytes(content), name, encoding)
        content, encoding = decoded.text.encode(), "utf-8"

    opening = decoded.text[:_START_BYTES]
    if opening.lstrip().startswith("<") and "</" in opening and "<t" in opening.lower():
        raise InputError(
            Problem(
                "unknown_format",
                "is a web page or XML, not a table. Open it in Excel and save it as xlsx.",
                about=name,
            )
        )
    sheets = []
    for separator, separator_name in SEPARATORS.items():
        if separator not in opening and separator != ",":
            continue
        tidy = large and f'{separator} "' not in opening and not _has_lone_return(opening)
        separated = None if separator == "," else f"Fields are separated by {separator_name}."
        forgiving = partial(_parse, content, name, encoding, separator)
        sheets.append(
            Sheet(
                head=_head(opening, separator),
                scan=partial(_scan, content, separator) if tidy else forgiving,
                rescan=forgiving,
                separator=separator,
                notes=tuple(filter(None, (decoded.note, separated))),
                warnings=(decoded.warning,) if decoded.warning else (),
            )
        )
    return sheets


def is_large(start: bytes) -> bool:
    return len(start) == LARGE_BYTES


def _bytes(content: Path | bytes, limit: int | None = None) -> bytes:
    if isinstance(content, bytes):
        return content[:limit]
    with content.open("rb") as file:
        return file.read(limit)


def _has_lone_return(text: str) -> bool:
    return "\r" in text[:-1].replace("\r\n", "")[:-1]


def _records(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text.replace("\0", ""), newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _head(text: str, separator: str) -> list[list[str]]:
    head = []
    try:
        for record in islice(_records(text, separator), HEAD_ROWS):
            head.append(record)
    except csv.Error:  # a runaway quote: loading reports it, if this separator is the right one
        pass
    return head


def _scan(
    content: Path | bytes, separator: str, positions: Sequence[int], skip: int
) -> pl.LazyFrame:
    return pl.scan_csv(
        content,
        has_header=False,
        separator=separator,
        skip_rows=skip,
        schema={str(index): pl.String for index in range(max(positions) + 1)},
        truncate_ragged_lines=True,
        missing_columns="insert",
        extra_columns="ignore",
        glob=False,
    ).select(map(str, positions))


def _parse(
    content: Path | bytes,
    name: str,
    encoding: str | None,
    separator: str,
    positions: Sequence[int],
    skip: int,
) -> pl.LazyFrame:
    text = decode(_bytes(content), name, encoding).text
    records = islice(_checked(_records(text, separator), name, separator), skip, None)
    schema = {str(index): pl.String for index in positions}
    batches = [pl.DataFrame(schema=schema)]
    while batch := list(islice(records, _BATCH_ROWS)):
        heartbeat()
        columns = {
            str(index): [(row[index] or None) if index < len(row) else None for row in batch]
            for index in positions
        }
        batches.append(pl.DataFrame(columns, schema=schema))
    return pl.concat(batches).lazy()


def _checked(records: Iterator[list[str]], name: str, separator: str) -> Iterator[list[str]]:
    """Stop at a quote that is never closed: it would swallow the rows below it."""
    row = width = 0
    try:
        for record in records:
            joined = "".join(record)
            if ("\n" in joined or "\r" in joined) and _holds_a_row(record, separator, width):
                raise csv.Error
            row, width = row + 1, max(width, len(record))
            yield record
    except csv.Error:
        raise InputError(
            Problem(
                "unclosed_quote",
                'a quotation mark (") opens here and runs on into the rows below. Close it or '
                "remove it.",
                at=Place(name, row=row + 1),
            )
        ) from None


def _holds_a_row(record: list[str], separator: str, width: int) -> bool:
    """Whether a later line of some cell has just as many fields as the table's rows."""
    lines = (line for cell in record for line in cell.splitlines()[1:])
    return any(line.count(separator) == width - 1 > 0 for line in lines)

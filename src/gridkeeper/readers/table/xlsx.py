"""The parts of an xlsx workbook that fastexcel does not give: merges, formats and stray cells.

A sheet's XML is searched by pattern. Parsing it in Python would take ten times as long as reading
its values does.
"""

import posixpath
import re
from functools import partial, reduce
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.problems import Place, Problem
from gridkeeper.readers.table.markup import FORMATS, Markup, Merge, adds_meaning
from gridkeeper.wording import count, listing

MAX_CELLS = 100_000_000
"""The limit on the rectangle around a sheet's values, all of which is held in memory."""
_SMALL_RECTANGLE = 2_000_000
_SPARSEST = 50
"""A large rectangle may have this many cells for each value in it."""
_MOST_STRAYS = 100
_FAR = {"row": 5000, "position": 100}
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_CELL = r"<(?:\w+:)?c\s"
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)""")


def inspected(
    book: ZipFile, name: str
) -> tuple[dict[str, Markup], dict[str, bytes], list[Problem]]:
    """Each sheet's markup, the parts to replace before reading, and warnings of what that drops."""
    main = _targets(book, "")["officeDocument"]
    targets = _targets(book, main)
    styles = _telling_styles(book, targets.get("styles"))
    markups, replaced, warnings = {}, {}, []
    for sheet in fromstring(book.read(main)).iterfind("{*}sheets/{*}sheet"):
        title = sheet.get("name", "")
        part = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
        xml = book.read(part)
        if strays := _stray_cells(xml, Place(name, title)):
            cell = rf"""(?s){_CELL}[^>]*\br=["'](?:{"|".join(strays)})["'].*?</(?:\w+:)?c>"""
            replaced[part] = re.sub(cell.encode(), b"", xml)
            text = f"{count(len(strays), 'stray cell')} far from the rest: {listing(strays)}."
            warnings.append(Problem("stray_cells", f"ignored {text}", at=Place(name, title)))
        markups[title] = Markup(_merges(xml), partial(_formats, book, part, styles))
    return markups, replaced, warnings


def _targets(book: ZipFile, part: str) -> dict[str, str]:
    """The parts that one refers to, by their id and by their type."""
    folder, file = posixpath.split(part)
    members = {member.replace("\\", "/").lower(): member for member in book.namelist()}

    def member(path: str) -> str:
        return members.get(posixpath.normpath(posixpath.join("/", folder, path))[1:].lower(), "")

    links = fromstring(book.read(member(f"_rels/{file}.rels")))
    return {
        key: member(link.get("Target", ""))
        for link in links
        for key in (link.get("Id", ""), posixpath.basename(link.get("Type", "")))
    }


def _telling_styles(book: ZipFile, part: str | None) -> dict[str, str]:
    """The format code of each style that adds to a number's meaning, by the style's number."""
    styles = fromstring(book.read(part)) if part else Element("none")
    codes = _BUILT_IN_FORMATS | {
        one.get("numFmtId", ""): one.get("formatCode", "")
        for one in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    telling = {number: code for number, code in codes.items() if adds_meaning(code)}
    used = (style.get("numFmtId", "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(style): telling[number] for style, number in enumerate(used) if number in telling}


def _merges(xml: bytes) -> tuple[Merge, ...]:
    return tuple(
        Merge(range(int(top) - 1, int(bottom)), range(_position(left), _position(right) + 1))
        for left, top, right, bottom in _MERGE.findall(xml, max(xml.rfind(b"sheetData>"), 0))
    )


def _formats(book: ZipFile, part: str, styles: dict[str, str]) -> pl.DataFrame:
    if not styles:
        return pl.DataFrame(schema=FORMATS)
    tags = _cells(book.read(part), rf"""(?:[^>]*\s)?s=["'](?:{"|".join(styles)})["'][^>]*>""")
    tag = pl.col("tag")
    code = tag.str.extract(r"""\ss=["'](\d+)""").replace_strict(styles, return_dtype=pl.String)
    numbers = tags.filter(~tag.str.contains(r"""\st=["'][^n]"""))
    return numbers.select("row", "position", code=code)


def _cells(xml: bytes, rest_of_tag: str) -> pl.DataFrame:
    """The `tag`, `address`, `row` and `position` of each cell whose tag has this pattern."""
    found = pl.Series("tag", [xml.decode("utf-8", "replace")]).str.extract_all(_CELL + rest_of_tag)
    address = pl.col("tag").str.extract(r"""\sr=["']([A-Z]+\d+)""")
    cells = pl.DataFrame(found[0].alias("tag")).with_columns(address=address).drop_nulls()
    letters = cells["address"].str.strip_chars("0123456789")
    positions = {column: _position(column.encode()) for column in letters.unique()}
    return cells.with_columns(
        row=pl.col("address").str.extract(r"(\d+)").cast(pl.Int64) - 1,
        position=letters.replace_strict(positions, return_dtype=pl.Int64).cast(pl.Int64),
    )


def _stray_cells(xml: bytes, where: Place) -> list[str]:
    """The few values that lie far from all others, and would make the sheet's rectangle huge."""
    if _rectangle_at_most(xml) <= min(_room_for(xml.count(b"</c>")), MAX_CELLS):
        return []
    filled = _cells(xml, r"[^>]*[^/]>\s*<[^/]")
    far = pl.any_horizontal(
        (pl.col(axis) >= pl.col(axis).sort().filter(pl.col(axis).sort().diff() > gap).min())
        for axis, gap in _FAR.items()
    ).fill_null(False)
    strays = filled.filter(far)
    if strays.height > min(_MOST_STRAYS, filled.height - strays.height):
        strays = strays.clear()
    kept = filled.join(strays, on="address", how="anti")
    rows, columns = kept.select(pl.col("row", "position").max().fill_null(0) + 1).row(0)
    if rows * columns > min(5 * _room_for(kept.height), MAX_CELLS):
        corner = listing(kept.sort(axis)["address"][-1] for axis in ("position", "row"))
        text = (
            f"its values are spread over {rows * columns:,} cells, out to {corner}, which is too "
            "many. Find any stray ones with Ctrl+End and delete them, or save the table as CSV."
        )
        raise InputError(Problem("too_large", text, at=where))
    return strays["address"].to_list()


def _room_for(values: int) -> int:
    return max(_SMALL_RECTANGLE, _SPARSEST * values)


def _rectangle_at_most(xml: bytes) -> float:
    """A quick bound. The size that a sheet states for itself is often wrong."""
    last_row = re.match(rb'<row r="(\d+)', xml[(at := xml.rfind(b"<row ")) : at + 20])
    if not last_row:
        return float("inf")
    letters = 1
    while letters < 3 and re.search(rb' r="[A-Z]{%d}' % (letters + 1), xml):
        letters += 1
    return int(last_row[1]) * (26, 702, 16_384)[letters - 1]


def _position(column: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - 64, column, 0) - 1

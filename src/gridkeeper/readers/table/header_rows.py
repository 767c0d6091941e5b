"""Headers of several rows: headings over groups of columns, names on two lines, rows of units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from gridkeeper.model.text import words
from gridkeeper.readers.table.durations import stated_format
from gridkeeper.readers.table.headers import positions_of
from gridkeeper.readers.table.layout import NO_VALUE, Layout
from gridkeeper.readers.table.money_scales import scale_in
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.sheet import Sheet
from gridkeeper.readers.table.vocabulary import rank_of, terms

_MOST_ROWS = 3
_REMARK = r"[(\[].*[)\]]|-+"
_SAMPLE_ROWS = 20
_FIGURE = re.compile(r"\W*\d")


@dataclass(frozen=True)
class Header:
    names: list[str]
    """One for each column."""
    row: int
    """The last row of names, counted from 1 as a spreadsheet shows it."""
    skip: int
    """Rows above the data: titles, the header, and any row of units."""
    height: int = 1


def header_around(sheet: Sheet, row: int, layout: Layout, request: Request) -> Header:
    """The header of which this row is a part."""
    head = sheet.head
    if row > len(head) or not any(head[row - 1]):
        return Header([], row, row)
    if sheet.is_plain:
        return Header(_tidy(head[0], len(head[0])), 1, 1)
    top = bottom = row - 1
    while bottom - top < _MOST_ROWS and _continues_header(sheet, bottom + 1, layout):
        bottom += 1
    while top < bottom and not _has_headings(sheet, top):
        top += 1
    if top == bottom and top and _has_headings(sheet, top - 1) and _has_gaps(head[top - 1]):
        top -= 1

    width = max(map(len, head[top : bottom + 1]))
    written = [_tidy(cells, width) for cells in head[top : bottom + 1]]
    rows = [*(_spread(sheet, at, width) for at in range(top, bottom)), written[-1]]
    columns = [
        [*dict.fromkeys(filter(None, parts))] if any(one[at] for one in written) else []
        for at, parts in enumerate(zip(*rows, strict=True))
    ]
    has_units = top < bottom and _is_units_row(written[-1], layout)
    names = [_name(parts, columns, has_units, layout, request) for parts in columns]
    return Header(names, bottom + 1 - has_units, bottom + 1, bottom + 1 - top)


def _has_gaps(cells: Sequence[str]) -> bool:
    return not all(map(str.strip, cells))


def _tidy(cells: Sequence[str], width: int) -> list[str]:
    return [" ".join(cell.split()) for cell in cells[:width]] + [""] * (width - len(cells))


def _spread(sheet: Sheet, row: int, width: int) -> list[str]:
    """A row of headings, each over all its columns: those it is merged with, or up to the next."""
    cells = _tidy(sheet.head[row], width)
    merges = [merge for merge in sheet.markup.merges if row in merge.rows]
    for at in range(1, width):
        if not cells[at] and (
            not merges or any(at - 1 in one.positions and at in one.positions for one in merges)
        ):
            cells[at] = cells[at - 1]
    return cells


def _has_headings(sheet: Sheet, row: int) -> bool:
    """A title has a single cell, at the left. A row that letters the columns has no words."""
    filled = [(at, cell) for at, cell in enumerate(sheet.head[row]) if len(cell.strip()) > 1]
    is_lettering = sum(len(cell) < 3 and cell.isascii() for _, cell in filled) >= len(filled) / 1.5
    is_title = [at for at, _ in filled] == [0] and len(sheet.head[row + 1]) > 1
    return not (is_lettering or is_title)


def _continues_header(sheet: Sheet, row: int, layout: Layout) -> bool:
    """Whether a row has words, and no figures, over the columns that hold figures below it."""
    if row >= len(sheet.head) or not any(sheet.head[row]):
        return False
    width = len(sheet.head[row])
    above, cells = _tidy(sheet.head[row - 1], width), _tidy(sheet.head[row], width)
    is_merged = any(row - 1 in merge.rows for merge in sheet.markup.merges)
    figures = [cell for cell in cells if _FIGURE.match(cell) and not _is_unit(cell, layout)]
    if figures:  # years may stand under a merged heading, beside their total
        are_years = all(re.fullmatch(r"(19|20)\d\d", cell) for cell in figures)
        return is_merged and are_years and not cells[0] and bool(above[0])
    others = "".join(cell for cell in cells if not _is_unit(cell, layout))
    if not any(map(str.isdigit, others)) and _says_units(cells, layout):
        return True
    below = [_tidy(one, width) for one in sheet.head[row + 1 : row + 1 + _SAMPLE_ROWS]]
    unlike = [
        at
        for at, cell in enumerate(cells)
        if cell.lower() not in NO_VALUE and holds_figures([one[at] for one in below])
    ]
    # A row of data fills the first column, and none that has no name.
    has_gaps = not cells[0] or any(
        cell and not over for cell, over in zip(cells, above, strict=True)
    )
    return bool(unlike) and (is_merged or has_gaps or len(unlike) > 1)


def holds_figures(cells: list[str]) -> bool:
    return sum(bool(_FIGURE.match(cell)) for cell in cells) > sum(map(bool, cells)) / 2


def _name(
    parts: list[str], columns: list[list[str]], has_units: bool, layout: Layout, request: Request
) -> str:
    """The column's own name, with as many of the headings over it as it needs to be understood."""
    if len(parts) < 2:
        return "".join(parts)
    *headings, own = parts
    siblings = [other[-1] for other in columns if other[-2:-1] == parts[-2:-1]]
    if any(terms(one) == terms(headings[-1]) for one in siblings):  # Customers under Customer
        return own
    is_money = any(
        c.money and rank_of(name, c) is not None for c in layout.columns for name in parts
    )
    if is_money and (scale := next(filter(None, map(scale_in, parts)), None)):
        unscaled = [part for part in parts if not scale_in(part)]
        if not scale_in(own) or (unscaled and _is_unit(own, layout)):
            return f"{_name(unscaled, columns, has_units, layout, request)} ({scale[0]})"
    if _is_unit(own, layout) or stated_format(own):
        said = stated_format(own) or " ".join(words(own.replace("%", " percent ")))
        own = "" if set(said.split()) <= set(words(headings[-1])) else f"({said})"
    elif re.fullmatch(_REMARK, own):
        own = ""
    names = [" ".join([*headings[start:], own]).strip() for start in range(len(headings))]
    is_distinct = not has_units and sum(other[-1:] == parts[-1:] for other in columns) == 1
    is_only_child = sum(headings[-1] in other for other in columns) == 1
    plain = parts[-1] if is_distinct and not is_only_child else names[-1]
    names += [parts[-1]] * is_distinct + [headings[-1]] * (is_only_child and len(headings[-1]) > 1)

    stated = [header for _, header in (*request.offered_columns, *request.options.pairs)]
    chosen = {part for header in stated for part in (header, *header.split("+"))}
    for name in names:
        if any(positions_of(header, [name]) for header in chosen):
            return name
    known = (name for name in names if any(rank_of(name, c) is not None for c in layout.columns))
    return next(known, plain)


def _is_unit(cell: str, layout: Layout) -> bool:
    if (scale := scale_in(cell)) and scale[0] == cell.strip(" ()[]"):
        return True
    if re.fullmatch(r"[(\[]?(%|[$€£]|[^\s/]{1,3} ?/ ?(k?Wh|[MG]Wh?|min|h))[)\]]?", cell.strip()):
        return True
    word = "".join(words(cell))
    return not layout.unit_spellings.isdisjoint((word, word.removesuffix("s")))


def _says_units(cells: list[str], layout: Layout) -> bool:
    filled = [*filter(None, cells)]
    return any(_is_unit(cell, layout) for cell in filled) or _is_units_row(filled, layout)


def _is_units_row(cells: list[str], layout: Layout) -> bool:
    filled = [*filter(None, cells)]
    units = [one for one in filled if _is_unit(one, layout) or re.fullmatch(_REMARK, one)]
    return len(units) > len(filled) / 2

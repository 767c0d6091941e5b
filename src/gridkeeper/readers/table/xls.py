"""The merges and formats of an Excel 97 workbook, which fastexcel does not give."""

import io
from functools import partial
from typing import Any

import polars as pl

from gridkeeper.readers.table.markup import FORMATS, Markup, Merge, adds_meaning


def inspected(data: bytes) -> dict[str, Markup]:
    """Each sheet's markup."""
    import xlrd  # seldom needed

    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
        codes = [book.format_map[style.format_key].format_str or "" for style in book.xf_list]
    except Exception as error:  # xlrd reports an odd record by whatever it trips over
        raise ValueError from error
    telling = {style: code for style, code in enumerate(codes) if adds_meaning(code)}
    return {
        sheet.name: Markup(
            tuple(Merge(range(*block[:2]), range(*block[2:])) for block in sheet.merged_cells),
            partial(_formats, sheet, telling, xlrd.XL_CELL_NUMBER),
        )
        for sheet in book.sheets()
    }


def _formats(sheet: Any, telling: dict[int, str], number_type: int) -> pl.DataFrame:
    cells = [
        (row, position, telling[style])
        for row in range(sheet.nrows if telling else 0)
        for position, kind in enumerate(sheet.row_types(row))
        if kind == number_type and (style := sheet.cell_xf_index(row, position)) in telling
    ]
    return pl.DataFrame(cells, FORMATS, orient="row")

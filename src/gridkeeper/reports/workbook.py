"""results.xlsx. Every cell is written by its type, so no text can become a formula or a link."""

import textwrap
from functools import cache
from pathlib import Path
from typing import Any

import polars as pl
import xlsxwriter

from gridkeeper.model.source import Source
from gridkeeper.progress import begin_stage, tracked
from gridkeeper.reports.columns import Style
from gridkeeper.reports.page import Document, Form, Handout, Page

MAX_ROWS = 100_000
"""Rows of a table that the workbook holds. The rest are in its CSV file."""
_A4 = 9
_PAGE_WIDTH = 100  # characters that fit a landscape page, even in a wide font
_HEADER = {
    "bold": True,
    "font_color": "white",
    "bg_color": "#1f5f99",
    "text_wrap": True,
    "valign": "top",
}


class _Book:
    def __init__(self, path: Path, page: Page) -> None:
        self.book = xlsxwriter.Workbook(path, {"in_memory": True})
        self.page = page
        self.format = cache(lambda **properties: self.book.add_format(properties))

    def summary(self, document: Document) -> None:
        page, sheet = document.page, self.book.add_worksheet("Summary")
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, _PAGE_WIDTH, self.format(text_wrap=True, valign="top"))
        sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sections = {
            " – ".join(filter(None, (page.subject, document.settings.title))): [
                page.headline,
                *page.opening,
            ],
            "Findings": page.findings,
            "Figures": [
                f"{figure.label}: {figure.value}" + (f" ({figure.detail})" if figure.detail else "")
                for figure in page.figures
            ],
            "Check before you rely on this": document.warnings,
            "Assumptions": page.assumptions,
            "Inputs": [_described(source) for source in document.sources],
        }
        row = 0
        for heading, lines in sections.items():
            if lines:
                sheet.write_string(row, 0, heading, self.format(bold=True, font_size=13))
                for row_below, text in enumerate(lines, row + 1):
                    sheet.write_string(row_below, 0, text)
                    # With no stated height, wrapped lines can overlap in LibreOffice.
                    sheet.set_row(row_below, 15 * len(textwrap.wrap(text, _PAGE_WIDTH)))
                row += len(lines) + 2

    def handout(self, handout: Handout) -> None:
        sheet = self.book.add_worksheet(handout.title)
        top = 2
        sheet.write_string(0, 0, handout.title, self.format(bold=True, font_size=14))
        sheet.merge_range(1, 0, 1, handout.rows.width - 1, "", self.format())
        sheet.write_string(1, 0, handout.caption, self.format(text_wrap=True, valign="top"))
        sheet.set_row(1, 34)
        self._fill(sheet, handout.rows, top)
        group = handout.rows.to_series(0)
        sheet.set_h_pagebreaks([top + 1 + int(at) for at in (group != group.shift()).arg_true()])
        sheet.hide_gridlines(0)
        sheet.set_footer("&C&P / &N")

    def form(self, form: Form) -> None:
        """Numbers keep all their digits, and text has no format that would make text of numbers."""
        sheet, top = self.book.add_worksheet(form.title), 2
        sheet.write_string(0, 0, form.advice, self.format(italic=True))
        for position, column in enumerate(form.rows):
            header = form.headers.get(column.name, column.name.replace("_", " ").capitalize())
            sheet.write_string(top, position, header, self.format(**_HEADER))
            write = sheet.write_number if column.dtype.is_numeric() else sheet.write_string
            for row, value in enumerate(column, top + 1):
                if value is not None:
                    write(row, position, value)
            longest = 0 if column.dtype.is_numeric() else max(map(len, column.fill_null("")))
            sheet.set_column(position, position, min(max(longest + 2, 13), 45))
        sheet.set_row(top, 46)
        sheet.freeze_panes(top + 1, 1)

    def table(self, title: str, table: pl.DataFrame) -> None:
        sheet = self.book.add_worksheet(title)
        self._fill(sheet, table, top=0)

    def _fill(self, sheet: Any, table: pl.DataFrame, top: int) -> None:
        shown = table.head(MAX_ROWS)
        for position, column in enumerate(shown):
            style = self.page.style_of(column)
            numeric = style.kind in ("number", "any", "small", "percent", "plain")
            sheet.write_string(
                top,
                position,
                style.label,
                self.format(**_HEADER, align="right" if numeric else "left"),
            )
            cell_format = self.format(num_format=_number_format(style, column))
            sheet.set_column(position, position, _width(column, style), cell_format)
            if style.kind == "flag":
                column = column.replace_strict({True: "yes", False: "no"}, return_dtype=pl.String)
            write = (
                sheet.write_number
                if numeric
                else sheet.write_datetime
                if style.kind == "date"
                else sheet.write_string
            )
            for row, value in enumerate(column.to_list(), top + 1):
                if value is not None:
                    write(row, position, value, cell_format)
        if table.height > shown.height:
            sheet.write_string(
                top + shown.height + 2,
                0,
                f"{table.height - shown.height:,} more rows are in the tables folder.",
            )
        sheet.set_row(top, 46)
        sheet.autofilter(top, 0, top + shown.height, table.width - 1)
        sheet.freeze_panes(top + 1, 0)
        sheet.repeat_rows(top)
        sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)


def write_workbook(path: Path, document: Document) -> None:
    page = document.page
    book = _Book(path, page)
    book.summary(document)
    if page.handout:
        book.handout(page.handout)
    # It leads the report, but scripts may take the other sheets by their places.
    tables = sorted(page.tables, key=lambda table: table.name == "assumptions")
    for table in tracked(tables, "Writing the workbook"):
        if document.tables[table.name].height:
            book.table(table.sheet or table.title, document.tables[table.name])
    for form in page.forms:
        book.form(form)
    begin_stage("Saving the workbook")
    try:
        book.book.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None  # the OSError, such as a full disk


def _described(source: Source) -> str:
    roles = ", ".join(f"{role} = {header}" for role, header in source.columns.items())
    return " ".join([f"{source.place}:", *([f"{roles}."] if roles else []), *source.notes])


def _number_format(style: Style, column: pl.Series) -> str:
    decimals = "." + "0" * style.decimals if style.decimals else ""
    return {
        "number": f"#,##0{decimals}",
        "percent": f"0{decimals}%",
        "small": f"[=0]0;[<0.001]0.00E+00;0{decimals}",
        "plain": "0",
        "any": "[>=1000]#,##0;General",
        "date": "yyyy-mm-dd" if column.dtype == pl.Date else "yyyy-mm-dd hh:mm",
    }.get(style.kind, "@")


def _width(column: pl.Series, style: Style) -> float:
    if style.kind == "number":
        content = len(f"{column.drop_nulls().abs().to_numpy().max(initial=0):,.{style.decimals}f}")
    elif style.kind in ("text", "date"):
        content = max(map(len, column.cast(pl.String).drop_nulls().unique()), default=14)
    else:
        content = 8
    longest_word = max(map(len, style.label.replace("-", " ").split()))
    return min(max(content, longest_word + 2, len(style.label) / 2.4) + 2, 60)

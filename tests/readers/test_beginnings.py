"""A quick preview reads only the start of a file."""

import gzip

import polars as pl
import pytest
import xlsxwriter

import gridkeeper
from gridkeeper.readers.table import beginnings

from support import outages, steady_rows

LOG = outages(*steady_rows(60)).with_columns(event=pl.format("Nº {}", pl.int_range(pl.len())))


def as_workbook(path, **options):
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet("Outages")
        for at, row in enumerate([["Outages"], LOG.columns, *LOG.cast(pl.String).rows()]):
            sheet.write_row(at, 0, row)


WRITERS = {
    "log.csv": LOG.write_csv,
    "wide.csv": lambda path: path.write_bytes(LOG.write_csv(separator="\t").encode("utf-16")),
    "log.csv.gz": lambda path: path.write_bytes(gzip.compress(LOG.write_csv().encode())),
    "shared.xlsx": as_workbook,
    "inline.xlsx": lambda path: as_workbook(path, constant_memory=True),
}


@pytest.mark.parametrize("name", WRITERS)
def test_the_start_shows_what_the_whole_does(name, tmp_path, monkeypatch):
    WRITERS[name](path := tmp_path / name)
    whole = gridkeeper.preview(path)
    for limit in ("_TEXT_BYTES", "_SHEET_BYTES", "_LONG_SHEET_BYTES"):
        monkeypatch.setattr(beginnings, limit, 20_000)
    assert len(beginnings.beginning_of(path).data) < 80_000
    quick = gridkeeper.preview(path, quick=True)
    assert (quick.kind, quick.roles, quick.header_row) == (
        "outage-log",
        whole.roles,
        whole.header_row,
    )
    assert quick.rows.equals(whole.rows)
    assert (quick.row_count, quick.totals) == (None, {})
    assert gridkeeper.preview(path).totals == whole.totals
    assert whole.totals["total_customer_minutes"] == (LOG["customers"] * LOG["duration_min"]).sum()

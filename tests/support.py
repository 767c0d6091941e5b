"""Small inputs whose answers can be worked out by hand."""

from datetime import datetime, timedelta

import polars as pl
import pytest
from openpyxl import Workbook

LOG = """\
feeder,start,end,customers,cause
A,2023-01-15 10:00,2023-01-15 11:30,1200,Tree contact
B,2023-06-02 23:30,2023-06-03 00:30,50,Animal
A,2023-12-20 08:00,2023-12-20 08:04,300,Equipment failure
"""
LOG_MINUTES = [1200 * 90, 50 * 60, 300 * 4]
FEEDERS = "feeder,length_km,customers\nA,10,2000\nB,4,500\n"


def outages(*rows, **constant):
    """A log frame from (feeder, start, minutes, customers, cause) rows."""
    names = ["feeder", "start", "duration_min", "customers", "cause"]
    frame = pl.DataFrame(list(rows), schema=names, orient="row", strict=False)
    return frame.with_columns(**{name: pl.lit(value) for name, value in constant.items()})


def steady_rows(feeders=30, years=3, every_days=40):
    """Feeders that fail alike, and at a steady pace, for whole calendar years from 2021."""
    return [
        (
            f"F{feeder:02}",
            datetime(2021, 1, 1, 9) + timedelta(days=day - day**2 % 17 * (day > 20)),
            50 + (7 * day + feeder) % 40,
            80 + (11 * day) % 50,
            "Tree",
        )
        for feeder in range(feeders)
        for day in range(feeder % every_days, 365 * years, every_days)
    ]


def lengths(feeders=30):
    return pl.DataFrame({"feeder": [f"F{n:02}" for n in range(feeders)], "length_km": 10.0})


def differing(first, second):
    """The files that differ between two result folders. A workbook holds the time it was made."""
    written = [path.relative_to(first) for path in first.rglob("[!.]*.*") if path.suffix != ".xlsx"]
    assert written
    return [name for name in written if (first / name).read_bytes() != (second / name).read_bytes()]


def workbook(path, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([cell or None for cell in line.split(",")])
    book.save(path)
    return path


def first_always(number, cases):
    """The rest of the cases are thorough ones."""
    cases = [case if isinstance(case, tuple) else (case,) for case in cases]
    return [
        pytest.param(*case, marks=[pytest.mark.thorough] * (at >= number))
        for at, case in enumerate(cases)
    ]

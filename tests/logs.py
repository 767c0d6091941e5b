"""A synthetic year of outages, and the tools to write it as people would."""

import random
from dataclasses import dataclass
from datetime import datetime, timedelta

from openpyxl import Workbook

from gridkeeper import read_outage_log


@dataclass(frozen=True)
class Outage:
    feeder: str
    start: datetime
    minutes: int
    customers: int

    @property
    def end(self):
        return self.start + timedelta(minutes=self.minutes)

    @property
    def row(self):
        return [self.feeder, self.start, self.end, self.customers]


def year_of_outages(seed=0):
    """Two in each month of 2023, one early in it and one late."""
    draw = random.Random(seed)
    return [
        Outage(
            ("Alder", "Birch", "Cedar")[(2 * month + late) % 3],
            datetime(
                2023, month, draw.randint(1, 12) + 15 * late, *divmod(draw.randrange(1440), 60)
            ),
            draw.choice([20, 35, 45, 75, 130, 200, 410]),
            draw.choice([12, 85, 340, 1000, 1234, 2000]),
        )
        for month in range(1, 13)
        for late in (0, 1)
    ]


YEAR = year_of_outages()
HEADER = ["Feeder", "Start", "End", "Customers"]


def facts(outages=YEAR):
    return sorted((one.feeder, one.start, one.customers * one.minutes) for one in outages)


def read(path, **reading):
    """What `facts` gives, if the log is read rightly."""
    rows = read_outage_log(path, **reading).rows
    return sorted(
        (feeder, start, round(minutes, 3))
        for feeder, start, minutes in rows["feeder", "start", "customer_minutes"].rows()
    )


def codes(result):
    return [warning.code for warning in result.warnings]


def as_csv(rows, separator=","):
    def field(cell):
        text = "" if cell is None else str(cell)
        return f'"{text}"' if separator in text else text

    return "".join(separator.join(map(field, row)) + "\n" for row in rows)


def xlsx(path, merges=(), formats=None, hidden=(), **sheets):
    """`formats` gives a format code by column letter."""
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cells in merges:
            sheet.merge_cells(cells)
        for column, code in (formats or {}).items():
            for cell in sheet[column]:
                cell.number_format = code
        sheet.sheet_state = "hidden" if name in hidden else "visible"
    book.save(path)
    return path

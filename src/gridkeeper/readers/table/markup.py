"""What a workbook says about its cells besides their values: merges and number formats."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

import polars as pl

from gridkeeper.readers.table.layout import Column

FORMATS = {"row": pl.Int64, "position": pl.Int64, "code": pl.String}
"""The cells whose format adds to their meaning. Rows and columns are counted from 0."""

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].')
_NUMBER = r"^-?\d+(\.\d+)?$"


@dataclass(frozen=True)
class Merge:
    """A block of cells that shows the value of its first."""

    rows: range
    positions: range


@dataclass(frozen=True)
class Markup:
    merges: tuple[Merge, ...] = ()
    formats: Callable[[], pl.DataFrame] = lambda: pl.DataFrame(schema=FORMATS)
    """Finding them takes a pass over the sheet, which only the one that is read needs."""

    def from_column(self, first: int) -> "Markup":
        """With columns counted from the first that holds a value, as a sheet's grid is."""
        merges = tuple(
            Merge(one.rows, range(one.positions.start - first, one.positions.stop - first))
            for one in self.merges
        )
        return Markup(merges, lambda: self.formats().with_columns(pl.col("position") - first))


@dataclass(frozen=True)
class NumberFormat:
    """What a format code adds to a number, as in 0%, [$€-407]0.00, 0.0" mi" or 0000."""

    is_percent: bool = False
    currency_sign: str = ""
    unit: str = ""
    digits: int = 0
    """The width to which a whole number is filled with zeros."""

    @classmethod
    def of(cls, code: str) -> "NumberFormat":
        masked = _LITERAL.sub(lambda found: " " * len(found[0]), code)
        section = code[: len(masked.split(";")[0])]
        pattern = _LITERAL.sub("", section).strip()
        text = "".join(map("".join, _LITERAL.findall(section))).strip()
        if not re.search("[0#]|general", pattern.lower()) or re.search("[dhmsy]", pattern.lower()):
            return cls()
        return cls(
            is_percent="%" in pattern,
            currency_sign="".join(re.findall("[$¢-¥฿\u20a0-\u20bf]", text + pattern)[:1]),
            unit=text if text == "%" or text.rstrip(".").isalpha() else "",
            digits=len(pattern) if re.fullmatch("00+", pattern) else 0,
        )

    def shown(self, number: str, column: Column) -> str:
        """The number with whatever part of its format means something in this column."""
        if self.is_percent and column.unit_spelled("%"):
            return f"{Decimal(number).scaleb(2):f}%"
        if self.currency_sign and column.money:
            return f"{number} {self.currency_sign}"
        word = self.unit.lower().rstrip(".")
        if column.unit_spelled(word) or column.unit_spelled(word.removesuffix("s")):
            return f"{number} {self.unit}"
        if column.kind in ("label", "reference", "timestamp") and number.isdecimal():
            return number.zfill(self.digits)
        return number


def adds_meaning(code: str) -> bool:
    return NumberFormat.of(code) != NumberFormat()


def as_shown(cells: pl.Series, formats: pl.DataFrame, column: Column) -> pl.Series:
    """A column's cells as a CSV export would have them. `formats` has their `row` and `code`."""
    formats = formats.filter(pl.col("row").is_between(0, len(cells) - 1))
    if formats.is_empty():
        return cells
    text = cells.cast(pl.String)
    numbers = formats.with_columns(number=text.gather(formats["row"]))
    for (code,), alike in numbers.filter(pl.col("number").str.contains(_NUMBER)).group_by("code"):
        form = NumberFormat.of(str(code))
        shown = {number: form.shown(number, column) for number in alike["number"].unique()}
        text = text.scatter(alike["row"], alike["number"].replace(shown))
    return text.cast(cells.dtype)

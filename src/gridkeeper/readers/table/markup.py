"""What a workbook says about its cells besides their values: merges and number formats."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

import polars as pl

from gridkeeper.readers.table.match import Match
from gridkeeper.readers.table.money_scales import factor_of, is_scale

FORMATS = {"row": pl.Int64, "position": pl.Int64, "code": pl.String}
"""The cells whose format adds to their meaning. Rows and columns are counted from 0."""

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].')
_SIGN = "[$¢-¥฿\u20a0-\u20bf]"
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
    divisor: int = 1
    """A thousand for each comma that ends the pattern, as in #,##0,"k"."""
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
        unit = re.sub(_SIGN, "", text).strip()
        return cls(
            is_percent="%" in pattern,
            currency_sign="".join(re.findall(_SIGN, text + pattern)[:1]),
            unit=unit if unit == "%" or unit.rstrip(".").isalpha() else "",
            divisor=1000 ** len(re.findall(r",(?=,*[^0#?]*$)", pattern)),
            digits=len(pattern) if re.fullmatch("00+", pattern) else 0,
        )

    def shown(self, number: str, match: Match) -> str:
        """The number with whatever part of its format means something in this column.

        A header's unit is that of the number as it is shown. It wins over a unit in the format,
        which is often left from an earlier use of the sheet, unless the format rescales the number.
        """
        column, scaled = match.column, Decimal(number) / self.divisor
        word = self.unit.lower().rstrip(".")
        if self.is_percent and column.unit_spelled("%"):
            return f"{Decimal(number).scaleb(2):f}%"
        if column.money and not column.units:
            if is_scale(word):
                scaled *= Decimal(factor_of(word)) / Decimal(match.unit.factor if match.unit else 1)
            is_rescaled = match.unit or is_scale(word)
            return f"{scaled if is_rescaled else Decimal(number):f} {self.currency_sign}".strip()
        has_unit = column.unit_spelled(word) or column.unit_spelled(word.removesuffix("s"))
        if has_unit and (self.divisor > 1 or not match.unit):
            return f"{scaled:f} {self.unit}"
        if match.unit and self.divisor > 1 and not match.instruction:
            return f"{scaled:f}"
        if column.kind in ("label", "reference", "timestamp") and number.isdecimal():
            return number.zfill(self.digits)
        return number


def adds_meaning(code: str) -> bool:
    return NumberFormat.of(code) != NumberFormat()


def as_shown(cells: pl.Series, formats: pl.DataFrame, match: Match) -> pl.Series:
    """A column's cells as a CSV export would have them. `formats` has their `row` and `code`."""
    formats = formats.filter(pl.col("row").is_between(0, len(cells) - 1))
    if formats.is_empty():
        return cells
    text = cells.cast(pl.String)
    numbers = formats.with_columns(number=text.gather(formats["row"]))
    for (code,), alike in numbers.filter(pl.col("number").str.contains(_NUMBER)).group_by("code"):
        form = NumberFormat.of(str(code))
        shown = {number: form.shown(number, match) for number in alike["number"].unique()}
        text = text.scatter(alike["row"], alike["number"].replace(shown))
    return text.cast(cells.dtype)

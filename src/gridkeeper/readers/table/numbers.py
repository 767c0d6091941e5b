"""Columns of numbers, with their decimal marks, thousands separators and units."""

import re
from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.problems import Place, Problem
from gridkeeper.readers.table.durations import read_duration, read_formatted, stated_format
from gridkeeper.readers.table.match import Match
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.sheet import Sheet
from gridkeeper.settings.base import DecimalMark
from gridkeeper.wording import quote

_OTHER: dict[DecimalMark, DecimalMark] = {".": ",", ",": "."}


def _pattern(mark: DecimalMark) -> str:
    point, group = re.escape(mark), f"[{_OTHER[mark]} '’]"
    whole = rf"[1-9]\d{{0,2}}({group}\d{{2,3}})*{group}\d{{3}}|\d+"  # lakhs group by two
    return rf"^[+-]?(({whole})({point}\d*)?|{point}\d+)([eE][+-]?\d+)?$"


def parse_numbers(
    columns: Mapping[str, tuple[Match, pl.Series]], sheet: Sheet, where: Place, request: Request
) -> tuple[dict[str, pl.Series], list[str]]:
    """Parse a file's numeric columns together, since any of them may reveal the decimal mark.

    A column of bare numbers whose unit is unknown comes back as NaN, for the caller to judge.
    Its numbers are then in `<role>_written`.
    """
    columns = dict(columns) | {
        f"{role}_written": (replace(match, unit=match.column.units[0]), cells)
        for role, (match, cells) in columns.items()
        if match.column.replaced_by and not match.unit
    }
    plain = {role: _plain(cells) for role, (_, cells) in columns.items()}
    spelled = {
        role: _readings(cells, plain[role], match) for role, (match, cells) in columns.items()
    }
    counts = {role for role, (match, _) in columns.items() if match.column.kind == "count"}
    thousands = {role: _round_thousands(spelled[role], plain[role]) for role in counts}
    mark, notes = _settle_mark(spelled, thousands, sheet, where, request)

    values = {}
    for role, (match, cells) in columns.items():
        number = plain[role] * _factor(match)
        if not spelled[role].is_empty():
            grouped = [] if request.options.decimal else thousands.get(role, [])
            chosen = spelled[role].select(
                pl.coalesce(
                    pl.col("clock") * _a_minute(match),
                    pl.when(pl.col("text").is_in(grouped)).then(pl.max_horizontal(*_OTHER)),
                    pl.coalesce(mark, _OTHER[mark]) * pl.col("factor"),
                )
            )
            read = cells.replace_strict(spelled[role]["text"], chosen.to_series(), default=None)
            number = read.cast(pl.Float64).fill_null(number)
        if match.column.kind == "duration" and (form := stated_format(match.header)):
            texts = cells.cast(pl.String)
            minutes = {text: read_formatted(text, form) for text in texts.drop_nulls().unique()}
            stated = texts.replace_strict(minutes, default=None, return_dtype=pl.Float64)
            number = (stated * _a_minute(match)).fill_null(number)
        values[role] = number
    return values, notes


def _a_minute(match: Match) -> float:
    unit = match.column.unit_spelled("minute")
    return unit.factor if unit else 1.0


def _factor(match: Match) -> float:
    if match.unit:
        return match.unit.factor
    return float("nan") if match.column.unit_required else 1.0


def _plain(cells: pl.Series) -> pl.Series:
    """The numbers that need no interpreting."""
    if cells.dtype == pl.Datetime:
        return pl.repeat(None, len(cells), dtype=pl.Float64, eager=True)
    cell = pl.col("cell")
    number = cell.cast(pl.Float64, strict=False)
    sure = number.is_finite()
    if cells.dtype == pl.String:
        sure &= ~cell.str.contains(".", literal=True)
    return (
        cells.alias("cell")
        .to_frame()
        .lazy()
        .select(pl.when(sure).then(number))
        .collect()
        .to_series()
    )


def _readings(cells: pl.Series, plain: pl.Series, match: Match) -> pl.DataFrame:
    """Each distinct other cell, with its value under either decimal mark, and its unit."""
    texts = cells.filter(plain.is_null() & (cells.dtype == pl.String)).drop_nulls().cast(pl.String)
    tidy = (
        pl.col("text").str.normalize("NFKC").str.strip_chars().str.replace("−", "-", literal=True)
    )
    if match.column.money:
        tidy = tidy.str.replace(r"\s*\p{Sc}\s*", "")
    unit = tidy.str.extract(r"(\p{L}+\.?|%)$", 0)
    digits = tidy.str.strip_suffix(unit.fill_null("")).str.strip_chars()
    factors = {word: float(unit.factor) for unit in match.column.units for word in unit.spellings}
    spelling = unit.str.to_lowercase().str.strip_suffix(".")
    known = pl.coalesce(
        word.replace_strict(factors, default=None, return_dtype=pl.Float64)
        for word in (spelling, spelling.str.strip_suffix("s"))
    )

    def under(mark: DecimalMark) -> pl.Expr:
        bare = digits.str.replace_all(f"[{_OTHER[mark]} '’]", "").str.replace(
            mark, ".", literal=True
        )
        return (
            pl.when(digits.str.contains(_pattern(mark)))
            .then(bare.cast(pl.Float64, strict=False))
            .alias(mark)
        )

    readings = (
        pl.LazyFrame({"text": texts}, schema={"text": pl.String})
        .unique(maintain_order=True)
        .with_columns(
            under("."),
            under(","),
            factor=pl.when(unit.is_null()).then(_factor(match)).otherwise(known),
        )
        .collect()
    )
    clock = pl.lit(None, pl.Float64)
    if match.column.kind == "duration":
        odd = readings.filter(pl.col(".").is_null() & pl.col(",").is_null())["text"]
        minutes = {text: read_duration(text) for text in odd}
        clock = pl.col("text").replace_strict(minutes, default=None, return_dtype=pl.Float64)
    return readings.with_columns(clock=clock)


def _round_thousands(readings: pl.DataFrame, plain: pl.Series) -> list[str]:
    """Among counts such as 340, "1.000" is a thousand. Among others such as 340.000, it is one."""
    text = readings["text"].str.strip_chars()
    has_decimals = text.str.contains(r"[.,](\d\d?|\d{4,})$|^(0|\d{4,})[.,]").any()
    if has_decimals or not (plain > 0).any():
        return []
    return readings["text"].filter(text.str.contains(r"^[1-9]\d{0,2}[.,]000$")).to_list()


def _settle_mark(
    spelled: Mapping[str, pl.DataFrame],
    counts: Mapping[str, list[str]],
    sheet: Sheet,
    where: Place,
    request: Request,
) -> tuple[DecimalMark, list[str]]:
    """`counts` has the columns of whole numbers, each with its `_round_thousands`."""
    if request.options.decimal or not spelled:
        return request.options.decimal or ".", []
    cells = pl.concat(
        one.with_columns(whole=pl.lit(role in counts)) for role, one in spelled.items()
    )
    cells = cells.filter(pl.col("factor").is_not_null())
    unclear = cells.filter(pl.col(".") != pl.col(","))
    shown = [
        mark
        for mark, other in _OTHER.items()
        if not cells.filter(pl.col(mark).is_not_null() & pl.col(other).is_null()).is_empty()
    ]
    if not shown:  # 1.234 customers are a thousand and more, but 1.000 may be just one
        sure = pl.col("text").is_in([text for texts in counts.values() for text in texts])
        grouped = unclear.filter("whole", sure | ~pl.col("text").str.ends_with("000"))["text"]
        shown = [
            mark
            for mark, other in _OTHER.items()
            if grouped.str.contains(other, literal=True).any()
        ]
    if unclear.is_empty():
        return (",", ["Numbers have a decimal comma."]) if "," in shown else (".", [])

    # A workbook's true numbers arrive with a point, whatever its text cells use.
    measures = unclear.filter(~pl.col("whole"))["text"]
    if sheet.separator is None and measures.str.contains(".", literal=True).any():
        shown = list(dict.fromkeys([*shown, "."]))
    if not shown and sheet.separator in (None, ","):
        shown = ["."]
    text, *values = unclear.select("text", ".", ",").row(0)
    if len(shown) != 1:
        raise InputError(
            Problem(
                "ambiguous_decimal_mark",
                f"{quote(text)} could be {values[0]:g} or {values[1]:g}.",
                "Choose the decimal mark:{choices}",
                at=where,
                value=text,
                setting="decimal",
                choices=(".", ","),
            )
        )
    (mark,) = shown
    if mark == "." and not unclear["text"].str.contains(",", literal=True).any():
        return mark, []
    return mark, [f"Numbers such as {quote(text)} are read as {values[mark == ',']:g}."]

"""Columns of dates and times.

ISO text is parsed in bulk. Any other spelling is split into a date and a time of day, which have
few distinct values even in millions of rows, and each distinct value is read once.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.problems import Place, Problem
from gridkeeper.readers.table import date_formats
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.text import as_text
from gridkeeper.settings.base import DateOrder
from gridkeeper.wording import quote

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_ISO_FORMATS = [f"%Y-%m-%d{gap}%H:%M{rest}" for gap in " T" for rest in (":%S%.f", "")]
_MOMENT = pl.Datetime("us")
Readings = Mapping[str, Mapping[DateOrder, datetime]]


@dataclass(frozen=True)
class Moments:
    clock: pl.Series
    """The time as written, to the second. A bare time of day lies on SPREADSHEET_ZERO."""
    offset_min: pl.Series
    """Its offset from UTC, where one is written."""


def parse_timestamps(
    columns: Mapping[str, pl.Series], where: Place, request: Request
) -> tuple[dict[str, Moments], list[str]]:
    """Parse a file's date columns together, since any of them may reveal the date order."""
    quick = {role: _parse_in_bulk(cells) for role, cells in columns.items()}
    rest = {role: _split_the_rest(columns[role], quick[role].clock) for role in columns}
    dates = {text for parts in rest.values() for text in parts["date"].unique()}
    readings = {text: date_formats.read_date(text) for text in sorted(dates)}
    order, notes = _settle_order(readings, where, request)
    if not request.options.date_order:
        for role in columns:
            _refuse_half_converted(quick[role].clock, rest[role]["date"], readings, where)
    days = {text: meanings.get(order) for text, meanings in readings.items()}
    return {role: _fill_in(quick[role], rest[role], days) for role in columns}, notes


def join_date_and_time(parts: Sequence[pl.Series]) -> pl.Series:
    """Join a date column and a time column, without the padding that spreadsheets give each."""
    date, time = pl.col("date").str.strip_chars(), pl.col("time").str.strip_chars()
    fraction = pl.when(time.str.contains(r"^0[.,]\d{3,}$")).then(time.str.replace(",", "."))
    seconds = (fraction.cast(pl.Float64) * 86_400).round().cast(pl.Int64)
    clock = pl.coalesce(
        pl.from_epoch(seconds).dt.to_string("%H:%M:%S"),
        time.str.replace(r"^\d{4}-\d\d-\d\d[ T]", "").str.replace(r"^(\d\d?)\.?(\d\d)$", "$1:$2"),
    )
    serial = pl.when(date.str.contains(r"^\d{5}$")).then(date).cast(pl.Int32)
    day = pl.coalesce(
        (pl.lit(date_formats.SPREADSHEET_ZERO) + pl.duration(days=serial)).dt.to_string("%F"),
        date.str.replace(r"[ T]0?0:00(:00(\.0+)?)?$", ""),
    )
    cells = pl.DataFrame({"date": parts[0], "time": parts[-1]}).cast(pl.String)
    return cells.select(pl.concat_str(day, clock, separator=" ")).to_series()


def with_colons(cells: pl.Series) -> pl.Series:
    """Rewrite a column of times like 0930 as 09:30. Any other column is unchanged."""
    if not date_formats.are_bare_clocks(cells.head(200).cast(pl.String).drop_nulls().to_list()):
        return cells
    return cells.cast(pl.String).str.strip_chars().str.replace(date_formats.BARE_CLOCK, "$1:$2")


def with_middles(cells: pl.Series) -> pl.Series:
    """A bare year, or a month and year, as the day in its middle. A year of 0 is none."""
    if cells.dtype == pl.Datetime:
        return cells
    texts = as_text(cells).str.strip_chars()
    middles = {text: date_formats.middle_of(text) for text in texts.drop_nulls().unique()}
    return texts.replace({text: middle for text, middle in middles.items() if middle} | {"0": None})


def _parse_in_bulk(cells: pl.Series) -> Moments:
    cell, offset = pl.col("cell"), pl.lit(None)
    if isinstance(cells.dtype, pl.Datetime):
        clock = cell.dt.replace_time_zone(None)
        if cells.dtype.time_zone:
            offset = (cell.dt.base_utc_offset() + cell.dt.dst_offset()).dt.total_minutes()
    elif iso := _iso_format(cells):
        clock = cell.str.to_datetime(iso, time_unit="us", strict=False, cache=False)
        clock = pl.when(clock >= datetime(date_formats.FIRST_YEAR, 1, 1)).then(clock)
    else:
        text = cell.cast(pl.String).str.strip_chars().str.replace(",", ".", literal=True)
        number = text.cast(pl.Float64, strict=False)
        serial = pl.when(number.is_between(*date_formats.SERIAL_RANGE)).then(number) * 86_400
        unix = pl.coalesce(
            pl.when((number / scale).is_between(*date_formats.UNIX_RANGE)).then(number / scale)
            for scale in (1, 1000)
        )
        clock = pl.coalesce(
            pl.lit(date_formats.SPREADSHEET_ZERO)
            + pl.duration(seconds=serial.round().cast(pl.Int64)),
            pl.from_epoch(unix.round().cast(pl.Int64)),
        )
        offset = pl.when(unix.is_not_null()).then(0)
    frame = cells.alias("cell").to_frame().lazy()
    parsed = frame.select(clock=clock.cast(_MOMENT).dt.round("1s"), offset=offset.cast(pl.Int16))
    return Moments(*parsed.collect().get_columns())


def _iso_format(cells: pl.Series) -> str | None:
    if cells.dtype != pl.String:
        return None
    sample = cells.head(1000).drop_nulls()
    sample = sample.filter(sample.str.contains(r"^\d{4}-"))
    if sample.is_empty():
        return None
    best = min(_ISO_FORMATS, key=lambda iso: sample.str.to_datetime(iso, strict=False).null_count())
    has_fractions = sample.str.contains(".", literal=True).any()
    return best if has_fractions else best.removesuffix("%.f")  # which parses twice as fast


def _split_the_rest(cells: pl.Series, parsed: pl.Series) -> pl.DataFrame:
    index = (parsed.is_null() & cells.is_not_null()).arg_true()
    text = pl.col("text")
    return (
        pl.LazyFrame({"index": index, "text": cells.gather(index).cast(pl.String)})
        .filter(text.str.contains(r"\d"))
        .select(
            "index",
            date=text.str.replace(date_formats.CLOCK, " "),
            # One decimal is enough to round by, and keeps the distinct values few.
            time=text.str.extract(date_formats.CLOCK, 0)
            .str.replace(r"[.,][0-4]\d*", "")
            .str.replace(r"[.,][5-9]\d*", ".5")
            .fill_null("0:00"),
        )
        .collect()
    )


def _settle_order(
    readings: Readings, where: Place, request: Request
) -> tuple[DateOrder, list[str]]:
    if request.options.date_order:
        return request.options.date_order, []
    telling = {
        text.strip(): meanings
        for text, meanings in readings.items()
        if meanings and len({meanings.get(order) for order in date_formats.ORDERS}) > 1
    }
    if not telling:
        return "dmy", []
    example = next(iter(telling))
    fitting = [order for order in date_formats.ORDERS if all(order in m for m in telling.values())]
    # 23-01-15 may well start with the year, but 23/01/15 hardly does; 01.02.2023 is day first.
    if "-" not in example and len(fitting) > 1:
        fitting = (
            ["dmy"] if "." in example and "dmy" in fitting else [o for o in fitting if o != "ymd"]
        )
    unclear = [text for text, m in telling.items() if len({m[order] for order in fitting}) > 1]
    if fitting and not unclear:
        return fitting[0], [f"Dates such as {quote(example)} are {_ORDER_NAMES[fitting[0]]}."]

    choices: Sequence[DateOrder] = fitting or ("dmy", "mdy")
    asked: dict[str, Any] = {"at": where, "setting": "date_order", "choices": choices}
    if fitting:
        meanings = " or ".join(f"{telling[unclear[0]][order]:%d %B %Y}" for order in fitting)
        text = f"{quote(unclear[0])} could be {meanings}."
        raise InputError(
            Problem("ambiguous_date_order", text, "Choose one:{choices}", value=unclear[0], **asked)
        )
    clash = " but ".join(
        f"{quote(text)} is not {_ORDER_NAMES[order]}"
        for order in choices
        for text in [next(text for text, m in telling.items() if order not in m)]
    )
    raise InputError(
        Problem(
            "mixed_date_orders",
            f"the dates are not all in one order: {clash}.",
            "Correct them, or choose an order, and the dates that do not fit it will be set "
            "aside:{choices}",
            **asked,
        )
    )


def _refuse_half_converted(
    iso: pl.Series, texts: pl.Series, readings: Readings, where: Place
) -> None:
    """Excel in another locale swaps day and month where it can, and leaves the rest as text."""
    meanings = {text: readings[text] for text in texts.unique().sort() if readings[text]}
    spelled = [text for text, one in meanings.items() if ("dmy" in one) != ("mdy" in one)]
    if len(spelled) < 3:
        return
    others = [text for text in meanings if text not in spelled]
    if not all(re.match(r"\d{4}-", text) for text in others):
        return
    days = {*iso.dt.date().unique().drop_nulls(), *(meanings[one]["ymd"].date() for one in others)}
    if len(days) >= 3 and all(day.day <= 12 for day in days):
        raise InputError(
            Problem(
                "swapped_dates",
                f"some dates are text, like {quote(spelled[0].strip())}, and all the others fall "
                "on days 1 to 12. Excel has probably swapped their days and months. Use the "
                "original export.",
                "If the dates are right, say the text's order with {date_order}.",
                at=where,
            )
        )


def _fill_in(quick: Moments, rest: pl.DataFrame, days: Mapping[str, datetime | None]) -> Moments:
    if rest.is_empty():
        return quick
    clocks = {text: date_formats.read_clock(text) or (None, None) for text in rest["time"].unique()}

    def clock_part(index: int, dtype: type[pl.DataType]) -> pl.Expr:
        values = {text: clock[index] for text, clock in clocks.items()}
        return pl.col("time").replace_strict(values, return_dtype=dtype)

    day = pl.col("date").replace_strict(days, return_dtype=_MOMENT)
    read = rest.select(
        clock=(day + pl.duration(seconds=clock_part(0, pl.Int64))).cast(_MOMENT),
        offset=clock_part(1, pl.Int16),
    )
    return Moments(
        quick.clock.rechunk().scatter(rest["index"], read["clock"]),
        quick.offset_min.rechunk().scatter(rest["index"], read["offset"]),
    )

"""Columns of dates and times.

ISO text is parsed in bulk. Any other spelling is split into a date and a time of day, which have
few distinct values even in millions of rows, and each distinct value is read once.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

import polars as pl

from gridkeeper.problems import Place
from gridkeeper.readers.table import date_formats
from gridkeeper.readers.table.calendars import (
    BUDDHIST_OFFSET,
    BUDDHIST_YEARS,
    buddhist_year,
    read_dates,
)
from gridkeeper.readers.table.clocks import CLOCK, read_clock
from gridkeeper.readers.table.date_order import refuse_half_converted, settle_order
from gridkeeper.readers.table.layout import Column
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.text import as_text
from gridkeeper.settings.base import DateOrder

_ISO_FORMATS = [f"%Y-%m-%d{gap}%H:%M{rest}" for gap in " T" for rest in (":%S%.f", "")]
_MOMENT = pl.Datetime("us")
_FAR_FUTURE = datetime(BUDDHIST_YEARS.start, 1, 1)
"""Later dates may be Buddhist, which is for the whole file to tell."""


@dataclass(frozen=True)
class Moments:
    clock: pl.Series
    """The time as written, to the second. A bare time of day lies on SPREADSHEET_ZERO."""
    offset_min: pl.Series
    """Its offset from UTC, where one is written."""


def parse_timestamps(
    columns: Mapping[str, tuple[Column, pl.Series]], where: Place, request: Request
) -> tuple[dict[str, Moments], DateOrder | None, list[str]]:
    """Parse a file's date columns together, since any of them may reveal the date order.

    Also returns that order, if the dates showed it, and notes.
    """
    quick = {role: _parse_in_bulk(cells) for role, (_, cells) in columns.items()}
    rest = {role: _split_the_rest(cells, quick[role].clock) for role, (_, cells) in columns.items()}
    texts = {role: rest[role]["date"].unique().sort().to_list() for role in columns}
    notes = _buddhist_era(quick, rest, texts)
    by_role = {role: read_dates(texts[role], columns[role][0].era, bool(notes)) for role in columns}

    order, shown = request.options.date_order, None
    if not order:
        readings = {text: one for own, _ in by_role.values() for text, one in own.items()}
        are_recent = all(column.era == "recent" for column, _ in columns.values())
        order, order_notes = settle_order(readings, where, are_recent)
        notes, shown = notes + order_notes, order if order_notes else None
        for role in columns:
            refuse_half_converted(quick[role].clock, rest[role]["date"], readings, where)
    moments = {}
    for role, (own, _) in by_role.items():
        days = {text: meanings.get(order) for text, meanings in own.items()}
        moments[role] = _fill_in(quick[role], rest[role], days)
    on_years = [by_order[order] for _, by_order in by_role.values() if order in by_order]
    return moments, shown, notes + on_years[:1]


def _buddhist_era(
    quick: Mapping[str, Moments], rest: Mapping[str, pl.DataFrame], texts: Mapping[str, list[str]]
) -> list[str]:
    """A note, if the file has Buddhist years. A few among others are typing errors."""
    years = {text: year for own in texts.values() for text in own if (year := buddhist_year(text))}
    if not years:
        return []
    dates = pl.concat(part["date"] for part in rest.values())
    every = len(dates) + sum(moments.clock.count() for moments in quick.values())
    if dates.is_in(list(years)).sum() < every / 5:
        return []
    year = min(years.values())
    return [f"Years such as {year} are Buddhist: that is {year - BUDDHIST_OFFSET}."]


def join_date_and_time(dates: pl.Series, times: pl.Series) -> pl.Series:
    """Join a date column and a time column, without the padding that spreadsheets give each."""
    date, time = pl.col("date").str.strip_chars(), pl.col("time")
    serial = pl.when(date.str.contains(r"^\d{5}(\.0)?$")).then(date.str.head(5)).cast(pl.Int32)
    day = pl.coalesce(
        (pl.lit(date_formats.SPREADSHEET_ZERO) + pl.duration(days=serial)).dt.to_string("%F"),
        date.str.replace(r"[ T](0?0:00(:00(\.0+)?)?Z?|12:00(:00)? AM)$", ""),
    )
    clock = time.str.replace(r"^\d{1,4}[-/.]\d\d?[-/.]\d{2,4}[ T]", "")
    cells = pl.DataFrame({"date": dates, "time": times}).cast(pl.String)
    if cells.select((date.is_null() & time.str.contains("[1-9]")).mean() > 0.2).item():
        day = day.fill_null("")  # an end's date may be written only if it is not the start's
    return cells.select(
        pl.concat_str(day, clock, separator=" ").str.strip_chars_start()
    ).to_series()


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
        clock = cell.dt.replace_time_zone(None).cast(_MOMENT)
        clock = pl.when(clock <= _FAR_FUTURE).then(clock)
        if cells.dtype.time_zone:
            offset = (cell.dt.base_utc_offset() + cell.dt.dst_offset()).dt.total_minutes()
    elif iso := _iso_format(cells):
        clock = cell.str.to_datetime(iso, time_unit="us", strict=False, cache=False)
        clock = pl.when(
            clock.is_between(datetime(date_formats.FIRST_YEAR, 1, 1), _FAR_FUTURE)
        ).then(clock)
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
            date=text.str.replace(CLOCK, " "),
            # One decimal is enough to round by, and keeps the distinct values few.
            time=text.str.extract(CLOCK, 0)
            .str.replace(r"[.,][0-4]\d*", "")
            .str.replace(r"[.,][5-9]\d*", ".5")
            .fill_null("0:00"),
        )
        .collect()
    )


def _fill_in(quick: Moments, rest: pl.DataFrame, days: Mapping[str, datetime | None]) -> Moments:
    if rest.is_empty():
        return quick
    clocks = {text: read_clock(text) or (None, None) for text in rest["time"].unique()}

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

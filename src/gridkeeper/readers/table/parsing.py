"""A table's raw cells to typed values, a column for each role."""

from dataclasses import dataclass

import polars as pl

from gridkeeper.errors import InputError
from gridkeeper.model.text import words
from gridkeeper.problems import Place, Problem
from gridkeeper.readers.table import clocks, text
from gridkeeper.readers.table.durations import join_duration
from gridkeeper.readers.table.locating import Location
from gridkeeper.readers.table.markup import as_shown
from gridkeeper.readers.table.match import Match
from gridkeeper.readers.table.numbers import parse_numbers
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.sheet import HEAD_ROWS
from gridkeeper.readers.table.timestamps import join_date_and_time, parse_timestamps, with_middles
from gridkeeper.settings.base import DateOrder


@dataclass(frozen=True)
class Parsed:
    values: dict[str, pl.Series]
    cells: dict[str, pl.Series]
    """Each role's cells as written, with those of several columns joined."""
    notes: list[str]
    padded: tuple[str, ...]
    """The roles whose ids have zeros that only their format gave them."""
    date_order: DateOrder | None
    """The order that the dates themselves showed, if they did."""


def parse(cells: pl.DataFrame, location: Location, where: Place, request: Request) -> Parsed:
    matches = location.matching.matches
    formats = location.sheet.markup.formats().with_columns(pl.col("row") - location.skip)
    raw, notes, padded = {}, [], []
    for role, match in matches.items():
        shown = [
            as_shown(cells[str(at)], formats.filter(position=at), match) for at in match.positions
        ]
        if match.column.kind == "label" and not shown[0].equals(cells[str(match.positions[0])]):
            padded.append(role)
        raw[role], on_times = _joined(shown, match)
        notes += on_times

    def of_kind(*kinds: str) -> list[str]:
        return [role for role, match in matches.items() if match.column.kind in kinds]

    values = {role: text.parse_labels(raw[role]) for role in of_kind("label")}
    values |= {role: text.parse_references(raw[role]) for role in of_kind("reference")}
    for role in of_kind("flag"):
        values[role] = text.parse_flags(raw[role][0], matches[role].column)

    problems: list[Problem] = []
    try:
        dates = {role: (matches[role].column, raw[role][0]) for role in of_kind("timestamp")}
        moments, order, on_dates = parse_timestamps(dates, where, request)
        for role, parsed in moments.items():
            in_utc = "utc" in words(matches[role].header)
            values[role] = parsed.clock
            values[f"{role}_offset_min"] = (
                parsed.offset_min.fill_null(0) if in_utc else parsed.offset_min
            )
    except InputError as error:
        problems += error.problems
    try:
        numeric = {
            f"{role}+{at}" if at else role: (matches[role], part)
            for role in of_kind("count", "number", "duration")
            for at, part in enumerate(raw[role])
        }
        numbers, number_notes = parse_numbers(numeric, location.sheet, where, request)
    except InputError as error:
        raise InputError(*problems, *error.problems) from None
    if problems:
        raise InputError(*problems)
    for name in [name for name in numbers if "+" in name and not name.endswith("_written")]:
        role = name.partition("+")[0]
        numbers[role] = _added(numbers[role], numbers.pop(name), raw[role][0], numeric[name][1])
    written = {role: parts[0] for role, parts in raw.items()}
    return Parsed(
        values | numbers, written, [*notes[:1], *on_dates, *number_notes], tuple(padded), order
    )


def _joined(parts: list[pl.Series], match: Match) -> tuple[list[pl.Series], list[str]]:
    """The cells of a moment or a duration as one column, and any note on its times."""
    if match.part_units:
        return [join_duration(parts, match.part_units)], []
    if match.column.kind != "timestamp":
        return parts, []
    if parts[1:]:
        times, notes = clocks.spelled_out(parts[-1])
        return [join_date_and_time(parts[0], times)], notes
    if match.column.coarse:
        return [with_middles(parts[0])], []
    if clocks.are_bare_clocks(parts[0].head(HEAD_ROWS).cast(pl.String).drop_nulls().to_list()):
        times, notes = clocks.spelled_out(parts[0])
        return [times], notes
    return parts, []


def _added(total: pl.Series, part: pl.Series, *cells: pl.Series) -> pl.Series:
    """An empty cell adds nothing, but one that cannot be read leaves the sum unknown."""
    is_read = (total.is_not_null() | cells[0].is_null()) & (part.is_not_null() | cells[1].is_null())
    is_known = is_read & (total.is_not_null() | part.is_not_null())
    return (total.fill_null(0) + part.fill_null(0)).set(~is_known, None)

"""Moments that are split into a column of dates and a column of times."""

from collections.abc import Collection
from dataclasses import replace

from gridkeeper.readers.table.layout import Column
from gridkeeper.readers.table.match import Match, Matching
from gridkeeper.readers.table.samples import Samples
from gridkeeper.readers.table.vocabulary import TIME_WORDS, squashed, terms

_CLOCK_WORDS = {"time", "tm", "hour", "hora", "heure", "zeit", "uhrzeit", "เวลา"}


def date_and_time_among(
    column: Column, candidates: Collection[int], best: Collection[int], samples: Samples
) -> tuple[int, int] | None:
    """The one date and the one time among the columns that fit a role, if they fit it best."""
    if column.kind != "timestamp" or column.coarse or len(candidates) < 2:
        return None
    clocks = [index for index in candidates if samples.holds_clocks(index)]
    dates = [index for index in candidates if samples.holds_dates(index)]
    dates = [index for index in dates if index in best] or dates
    clocks = [index for index in clocks if index in best] or clocks
    if len(dates) == len(clocks) == 1 and set(best) <= {*dates, *clocks}:
        return dates[0], clocks[0]
    return None


def join_dates_and_times(found: Matching, samples: Samples, only_if_sure: bool = False) -> None:
    """Give each lone date its time, and each lone time its date, whoever chose the column.

    It is sure where the other column's header says nothing but "time" or "hour".
    """
    candidates = [
        at
        for at, name in enumerate(samples.headers)
        if (squashed(name) in _CLOCK_WORDS if only_if_sure else name)
    ]
    for role, match in found.matches.items():
        if match.column.kind == "timestamp" and not (match.column.coarse or match.positions[1:]):
            found.matches[role] = _completed(
                match, [at for at in candidates if at not in found.taken], samples
            )


def _completed(match: Match, free: list[int], samples: Samples) -> Match:
    (index,) = match.positions
    headers = samples.headers

    alike = [other for other in free if _subject(headers[other]) == _subject(headers[index])]
    if not free:
        return match
    if samples.holds_dates(index):
        named = [other for other in free if terms(headers[other]) & _CLOCK_WORDS]
        times = [other for other in alike if other in named and samples.could_be_clocks(other)]
        times = times or [
            other for other in free if other == index + 1 and _is_time(other, named, samples)
        ]
        pairs = [(index, other) for other in times]
    elif samples.could_be_clocks(index):
        dates = [other for other in alike if samples.holds_dates(other)]
        dates = dates or [
            other for other in free if other == index - 1 and samples.holds_dates(other)
        ]
        pairs = [(other, index) for other in dates]
    else:
        pairs = []
    if len(pairs) != 1:
        return match
    header = "+".join(headers[position] for position in pairs[0])
    return replace(match, positions=pairs[0], header=header, named_as=match.header, passed_over=())


def _is_time(index: int, named: Collection[int], samples: Samples) -> bool:
    """A column of counts may look like 930, so numbers need a header that speaks of time."""
    has_colons = all(":" in cell for cell in samples.figures(index))
    return samples.holds_clocks(index) and (has_colons or index in named)


def _subject(header: str) -> frozenset[str]:
    return terms(header) - TIME_WORDS - _CLOCK_WORDS

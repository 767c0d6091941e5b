"""The roles that the user has not set, guessed from the headers and the first rows."""

from dataclasses import replace

from gridkeeper.problems import Problem
from gridkeeper.readers.table.date_time_pairs import date_and_time_among, join_dates_and_times
from gridkeeper.readers.table.header_units import part_units
from gridkeeper.readers.table.layout import Column, Layout
from gridkeeper.readers.table.match import Match, Matching
from gridkeeper.readers.table.samples import Samples
from gridkeeper.readers.table.vocabulary import (
    Rank,
    is_exact,
    is_only_unit,
    rank_of,
    terms,
    unit_in,
)
from gridkeeper.wording import listing, quote

_SYNONYMS = (Rank.SYNONYM, Rank.LOOSE_SYNONYM)


def guess_roles(samples: Samples, layout: Layout, switched_off: set[str], found: Matching) -> None:
    exact = {
        at
        for at, name in enumerate(samples.headers)
        if any(is_exact(name, column) for column in layout.columns)
    }
    for column in layout.columns:
        if column.kind == "duration":  # which would take a column called Hour for its own
            join_dates_and_times(found, samples, only_if_sure=True)
        if column.role not in found.roles | switched_off:
            _guess(column, samples, exact, _is_needed(column, layout, found), found)
    join_dates_and_times(found, samples)
    for role, match in found.matches.items():
        if match.column.kind == "duration" and match.guessed and not match.positions[1:]:
            found.matches[role] = _with_other_part(match, samples, found)


def _is_needed(column: Column, layout: Layout, found: Matching) -> bool:
    groups = (*layout.needs, layout.wants)
    return any(column.role in group and found.roles.isdisjoint(group) for group in groups)


def _guess(
    column: Column, samples: Samples, exact: set[int], is_needed: bool, found: Matching
) -> None:
    """A header that is `exact` for some role is taken loosely for no other."""
    headers = samples.headers
    ranks = {
        index: rank
        for index, header in enumerate(headers)
        if (rank := rank_of(header, column)) is not None
        and index not in found.taken
        and not (rank.is_loose and index in exact)
        and (rank == Rank.OWN_NAME or samples.could_hold(index, column))
    }
    if not ranks:
        return
    if column.kind == "count":  # those still out, in a log of outages that have ended
        ranks = {at: rank for at, rank in ranks.items() if not samples.holds_zeros(at)} or ranks
    found.roles.add(column.role)
    is_plain = {index: terms(headers[index]) == terms(column.role) for index in ranks}
    surer = {
        at: rank
        for at, rank in ranks.items()
        if column.vague and rank in _SYNONYMS and not is_plain[at]
    }
    best = [at for at, rank in (surer or ranks).items() if rank == min((surer or ranks).values())]
    if pair := date_and_time_among(column, ranks, best, samples):
        header = "+".join(headers[index] for index in pair)
        found.matches[column.role] = Match(column, pair, header, guessed=True)
    elif best[1:] and (parts := _hours_and_minutes(column, best, samples)):
        header = "+".join(headers[index] for index in best)
        found.matches[column.role] = Match(column, (*best,), header, guessed=True, part_units=parts)
    elif best[1:] and (column.incidental or (not is_needed and ranks[best[0]].is_loose)):
        found.roles.remove(column.role)  # too weak a likeness to stop for
    elif best[1:]:
        found.problems.append(_ambiguity(column, best, samples))
    else:
        (index,) = best
        found.matches[column.role] = Match(
            column,
            (index,),
            headers[index],
            unit_in(headers[index], column),
            guessed=ranks[index] != Rank.OWN_NAME,
            passed_over=tuple(headers[other] for other in ranks if other != index),
        )


def _hours_and_minutes(column: Column, indices: list[int], samples: Samples) -> tuple[str, ...]:
    """The units of columns that are parts of one duration, and not that duration twice over."""
    units = part_units(column, [samples.headers[index] for index in indices])
    return units if units and samples.are_parts(indices, units) else ()


def _ambiguity(column: Column, indices: list[int], samples: Samples) -> Problem:
    names = list(dict.fromkeys(samples.headers[index] for index in indices))
    if not names[1:]:
        text = f"{len(indices)} columns are called {quote(names[0])}. Rename all but one."
        return Problem("repeated_column", text, column=names[0])
    if all(rank_of(name, column) == Rank.LAST_RESORT for name in names) and column.part_words:
        names = ["+".join(names), *names]
        text = f"{listing(names[1:])} are each a part of {column.role}."
        choices = [{column.role: name} for name in names]
        return Problem(
            "split_column",
            text,
            "To add them up, give the first:{choices}",
            setting="columns",
            choices=choices,
        )
    return Problem(
        "ambiguous_column",
        f"{listing(names)} could each be {column.role}.",
        "Choose one:{choices}",
        setting="columns",
        choices=[{column.role: name} for name in names],
    )


def _with_other_part(match: Match, samples: Samples, found: Matching) -> Match:
    """A column of minutes may be only what is left over from the hours beside it."""
    column, (index,) = match.column, match.positions
    for other in (index - 1, index + 1):
        if other in range(len(samples.headers)) and other not in found.taken:
            pair = sorted((index, other))
            is_kin = (
                is_only_unit(samples.headers[other], column)
                or rank_of(samples.headers[other], column) is not None
            )
            if is_kin and (parts := _hours_and_minutes(column, pair, samples)):
                header = "+".join(samples.headers[one] for one in pair)
                return replace(
                    match,
                    positions=(*pair,),
                    header=header,
                    unit=None,
                    passed_over=(),
                    part_units=parts,
                )
    return match

"""Which header fills which role."""

from collections.abc import Sequence
from dataclasses import replace

from gridkeeper.model.text import id_key
from gridkeeper.problems import Problem
from gridkeeper.readers.table.date_time_pairs import date_and_time_among, join_dates_and_times
from gridkeeper.readers.table.header_units import foreign_unit, part_units, with_scale
from gridkeeper.readers.table.layout import Column, Layout
from gridkeeper.readers.table.match import Match, Matching
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.samples import Samples
from gridkeeper.readers.table.vocabulary import (
    Rank,
    is_exact,
    is_only_unit,
    rank_of,
    squashed,
    unit_in,
)
from gridkeeper.wording import listing, quote, suggestion

_SYNONYMS = (Rank.SYNONYM, Rank.LOOSE_SYNONYM)


def match_headers(
    headers: Sequence[str], below: Sequence[Sequence[str]], layout: Layout, request: Request
) -> Matching:
    """Follow the user's instructions, then guess the other roles from names and sample rows."""
    found, left_out = Matching(), request.switched_off(layout)
    for role_name, header in request.offered_columns:
        if role_name in layout.role_names and positions_of(header, headers):
            _follow(role_name, header, headers, layout, found)
    for role_name, header in request.options.pairs:
        if role_name not in layout.role_names:
            found.problems.append(
                Problem(
                    "unknown_role",
                    f"{quote(role_name)} is not a role of the "
                    f"{layout.name}.{suggestion(role_name, layout.role_names)} Its roles are "
                    f"{', '.join(layout.role_names)}.",
                    setting="columns",
                    value=role_name,
                )
            )
        elif (
            header
            and layout.column(role_name).role not in found.roles
            and role_name not in left_out
        ):
            _follow(role_name, header, headers, layout, found)

    for role_name, header in request.part.borrowed if request.part else ():
        _follow(role_name, header, headers, layout, found)
        if match := found.matches.get(layout.column(role_name).role):
            found.matches[match.column.role] = replace(match, instruction=None, guessed=True)

    switched_off = {layout.column(role_name).role for role_name in left_out}
    samples = Samples(headers, below)

    exact = {i for i, name in enumerate(headers) if any(is_exact(name, c) for c in layout.columns)}
    for column in layout.columns:
        if column.kind == "duration":  # which would take a column called Hour for its own
            join_dates_and_times(found, samples, only_if_sure=True)
        if column.role not in found.roles | switched_off:
            _guess(column, samples, exact, _is_needed(column, layout, found), found)
    join_dates_and_times(found, samples)
    for role, match in found.matches.items():
        if match.column.kind == "duration" and match.guessed and not match.positions[1:]:
            found.matches[role] = _with_other_part(match, samples, found)
    found.matches = {role: with_scale(match) for role, match in found.matches.items()}
    found.problems += filter(None, map(foreign_unit, found.matches.values()))
    return found


def _follow(
    role_name: str, header: str, headers: Sequence[str], layout: Layout, found: Matching
) -> None:
    column = layout.column(role_name)
    positions = positions_of(header, headers)
    if not positions:
        found.problems.append(
            Problem(
                "missing_column",
                f"no column is called {quote(header)}, which is set for the role "
                f"{role_name}.{suggestion(header, headers)} Correct the study file.",
                column=header,
                setting="columns",
            )
        )
    elif column.role in found.roles:
        return
    elif column.kind == "timestamp" and any(
        match.positions == positions for match in found.matches.values()
    ):
        found.roles.add(column.role)
        found.problems.append(
            Problem(
                "repeated_column",
                f"{quote(header)} is set for two roles. Give {role_name} its own.",
                column=header,
                setting="columns",
            )
        )
    elif len(positions) > 1 and (parts := part_units(column, [headers[i] for i in positions])):
        found.matches[column.role] = Match(
            column, positions, header, instruction=role_name, part_units=parts
        )
        found.roles.add(column.role)
    elif len(positions) > 1 and not (
        column.is_summed or column.kind in ("label", "reference", "timestamp")
    ):
        found.problems.append(
            Problem(
                "invalid_setting",
                f'the role {role_name} takes one column. Remove the "+".',
                setting="columns",
            )
        )
    else:
        named = column.unit_named(role_name)
        unit = named if named and named.insists else unit_in(headers[positions[0]], column) or named
        found.matches[column.role] = Match(column, positions, header, unit, role_name)
        found.roles.add(column.role)


def positions_of(header: str, headers: Sequence[str]) -> tuple[int, ...]:
    """Where a header, or each part of one joined by "+", stands. Empty if any is absent."""
    for key in (str, id_key, lambda text: squashed(text) or text):
        keys = [key(other) for other in headers]
        for parts in ([header], header.split("+")):
            if all(part.strip() and key(part) in keys for part in parts):
                return tuple(keys.index(key(part)) for part in parts)
    return ()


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
    surer = [rank for rank in ranks.values() if column.vague and rank in _SYNONYMS]
    best = [index for index, rank in ranks.items() if rank == min(surer or ranks.values())]
    if pair := date_and_time_among(column, ranks, best, samples):
        header = "+".join(headers[index] for index in pair)
        found.matches[column.role] = Match(column, pair, header, guessed=True)
    elif best[1:] and (parts := _hours_and_minutes(column, best, samples)):
        header = "+".join(headers[index] for index in best)
        found.matches[column.role] = Match(column, (*best,), header, guessed=True, part_units=parts)
    elif best[1:] and not is_needed and ranks[best[0]].is_loose:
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

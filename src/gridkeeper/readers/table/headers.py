"""Which header fills which role: the user's instructions first, and then guesses."""

from collections.abc import Sequence
from dataclasses import replace

from gridkeeper.model.text import id_key
from gridkeeper.problems import Problem
from gridkeeper.readers.table.guessing import guess_roles
from gridkeeper.readers.table.header_units import foreign_unit, part_units, with_scale
from gridkeeper.readers.table.layout import Layout
from gridkeeper.readers.table.match import Match, Matching
from gridkeeper.readers.table.request import Request
from gridkeeper.readers.table.samples import Samples
from gridkeeper.readers.table.vocabulary import (
    squashed,
    unit_in,
)
from gridkeeper.wording import quote, suggestion


def match_headers(
    headers: Sequence[str],
    below: Sequence[Sequence[str]],
    layout: Layout,
    request: Request,
    known: Sequence[tuple[str, str]] = (),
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
    for role_name, header in known:
        role = layout.column(role_name).role if role_name in layout.role_names else None
        if role and role not in found.roles | switched_off:
            _follow(role_name, header, headers, layout, found)
            found.matches[role] = replace(found.matches[role], instruction=None)
    guess_roles(Samples(headers, below), layout, switched_off, found)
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

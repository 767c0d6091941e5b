"""The hours before a sampled shortfall, which say whether it has just begun, and what is stored.

The failures of earlier hours are drawn backwards from the sampled state. The stores are then run
forward through those hours twice, once from empty and once from full. If both runs end in the same
shortfall, nothing earlier matters, and otherwise the window is made longer. This is coupling from
the past (Propp and Wilson, 1996), and it samples what a simulation of the whole year would.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, ratio
from gridkeeper.methods.adequacy.shedding import CopperPlate, Shortfall
from gridkeeper.methods.adequacy.system import NO_LOSS_MW, UP, PowerSystem, States
from gridkeeper.progress import heartbeat

WINDOWS_H = (1, 16, 48, 168, 672)
"""If the longest does not settle it, the run from full stands."""
_FORCED = 0.25


@dataclass(frozen=True)
class Traced:
    shortfall: Shortfall
    has_just_begun: Bools
    is_settled: Bools


def has_just_begun(
    shedding: CopperPlate, hours: Ints, states: States, random: np.random.Generator
) -> Floats:
    """For shortfalls of a system with no stores, a weight if the hour before had none, or else 0.

    An outage seldom began in the very last hour, so some samples have one that is made to.
    """
    system, is_out = shedding.system, states != UP
    assert system.hours.since_new_year is not None
    earlier = system.modes.an_hour_before(states, random)
    forced = np.flatnonzero((random.random(len(hours)) < _FORCED) & is_out.any(axis=1))
    if len(forced):
        earlier[forced, (random.random(states.shape) * is_out)[forced].argmax(axis=1)] = UP
    are_new = (is_out & (earlier == UP)) / system.modes.hourly_chances[1]
    weight = 1 / (1 - _FORCED + _FORCED * ratio(are_new.sum(axis=1), is_out.sum(axis=1), 1.0))

    before = system.conditions(np.maximum(hours - 1, 0), earlier)
    had_enough = before.deficit <= NO_LOSS_MW
    had_enough[had_enough] = shedding.shortfall(before[had_enough]).mw == 0
    return np.where(system.hours.since_new_year[hours] == 0, 1, weight * had_enough)


def with_stores(
    sheddings: Sequence[CopperPlate], hours: Ints, states: States, random: np.random.Generator
) -> list[Traced]:
    """Each way of shedding is run through the same past."""
    system, past, rows = sheddings[0].system, [states], np.arange(len(hours))
    traced: list[Traced] = []
    for window in WINDOWS_H:
        while len(past) <= window:
            past.append(system.modes.an_hour_before(past[-1], random))
        for at, shedding in enumerate(sheddings):
            if at == len(traced):
                traced.append(_run_through(shedding, hours, past))
                continue
            one, unsettled = traced[at], ~traced[at].is_settled[rows]
            if len(these := rows[unsettled]):
                new = _run_through(shedding, hours[these], [hour[unsettled] for hour in past])
                one.shortfall[these] = new.shortfall
                one.has_just_begun[these], one.is_settled[these] = (
                    new.has_just_begun,
                    new.is_settled,
                )
        unsettled = ~np.all([one.is_settled[rows] for one in traced], axis=0)
        if not unsettled.any():
            break
        rows, past = rows[unsettled], [hour[unsettled] for hour in past]
    return traced


def _run_through(shedding: CopperPlate, hours: Ints, past: list[States]) -> Traced:
    """`past` has the states of the sampled hours, and then those of each hour before."""
    system = shedding.system
    assert system.hours.since_new_year is not None
    since_new_year = system.hours.since_new_year[hours]
    most = np.tile(system.stores.energy_mwh, (len(hours), 1))
    least = most * (since_new_year < len(past))[:, None]  # each year starts with full stores
    was_short = np.zeros((2, len(hours)), bool)
    for ago in reversed(range(len(past))):
        heartbeat()
        rows = np.flatnonzero(since_new_year >= ago)
        now = system.conditions(hours[rows] - ago, past[ago][rows])
        from_full = shedding.shortfall(now, most[rows])
        from_empty = from_full[np.arange(len(rows))]
        room = (np.hstack(system.stores.room(one[rows], now.store_share)) for one in (most, least))
        differ = np.asarray(np.not_equal(*room).any(axis=1))
        if differ.any():
            from_empty[differ] = shedding.shortfall(now[differ], least[rows[differ]])
        if ago:
            was_short[:, rows] = from_full.mw > 0, from_empty.mw > 0
            _advance(system, most, rows, from_full)
            _advance(system, least, rows, from_empty)
    is_short = from_full.mw > 0
    is_settled = np.abs(from_full.mw - from_empty.mw) <= 10 * NO_LOSS_MW
    return Traced(
        from_full,
        is_short & ~was_short[0],
        is_settled & (~is_short | (was_short[0] == was_short[1])),
    )


def _advance(system: PowerSystem, stored: Floats, rows: Ints, hour: Shortfall) -> None:
    stored[rows] = system.stores.after(stored[rows], hour.store_mw)

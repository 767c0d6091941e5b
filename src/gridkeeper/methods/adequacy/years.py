"""Whole years simulated hour by hour on a copper plate, to show how much one differs from the next.

Each mode is up and out by turns, for times that are drawn from geometric distributions.
"""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats, Ints, totals
from gridkeeper.methods.adequacy.shedding import store_outputs
from gridkeeper.methods.adequacy.system import DERATED, NO_LOSS_MW, Modes, PowerSystem, Stores
from gridkeeper.progress import heartbeat

_YEARS_AT_ONCE = 250


@dataclass(frozen=True)
class Years:
    """An entry for each year that was simulated."""

    unserved_mwh: Floats
    short_h: Floats
    short_days: Floats


def simulate_years(system: PowerSystem, years: int, random: np.random.Generator) -> Years:
    """The weather years take equal turns."""
    assert system.hours.since_new_year is not None
    firsts = np.flatnonzero(system.hours.since_new_year == 0)
    each, found = -(-years // len(firsts)), []
    for hours in np.split(np.arange(len(system.hours)), firsts[1:]):
        for done in range(0, each, _YEARS_AT_ONCE):
            short = _shortfalls(system, hours, min(_YEARS_AT_ONCE, each - done), random)
            is_short = short > NO_LOSS_MW
            days = np.logical_or.reduceat(is_short, np.arange(0, len(hours), 24), axis=1)
            found.append(
                [short.sum(axis=1, where=is_short), is_short.sum(axis=1), days.sum(axis=1)]
            )
    return Years(*np.hstack(found))


def _shortfalls(
    system: PowerSystem, hours: Ints, years: int, random: np.random.Generator
) -> Floats:
    """The MW short, by year and hour."""
    modes, length = system.modes, len(hours)
    intact = system.conditions(hours, np.zeros((length, len(modes)), np.int8))
    of_supply = np.flatnonzero(~system.is_of_branches).tolist()
    outages = {mode: _outages(modes, mode, years, length, random) for mode in of_supply}
    causes = modes.parts.T.tocsr()

    def lost(part: int) -> tuple[Ints, Floats]:
        """The hours, numbered through the years, in which a part is not up, and its share lost."""
        heartbeat()
        own = [outages[mode] for mode in causes.indices[slice(*causes.indptr[part : part + 2])]]
        if len(own) < 2:
            return own[0] if own else (np.zeros(0, int), np.zeros(0))
        times, same_as = np.unique(np.concatenate([one[0] for one in own]), return_inverse=True)
        shares = totals(same_as, np.concatenate([one[1] for one in own]), len(times))
        return times, np.minimum(shares, 1)

    deficit = np.tile(intact.deficit, years)
    for unit, capacity in enumerate(intact.unit_mw.T):
        times, share = lost(unit)
        deficit[times] += share * capacity[times % length]
    deficit = deficit.reshape(years, length)
    if not len(system.stores):
        return np.maximum(deficit, 0)
    short = np.flatnonzero(deficit.max(axis=1) > 0)
    available = np.empty((len(short), *intact.store_share.shape), np.float32)
    for store, planned in enumerate(intact.store_share.T):
        times, share = lost(system.branches.stop + store)
        working = 1 - totals(times, share, deficit.size).reshape(years, length)
        available[..., store] = working[short] * planned
    deficit[short] -= _given_by(system.stores, deficit[short], available)
    return np.maximum(deficit, 0)


def _outages(
    modes: Modes, mode: int, years: int, length: int, random: np.random.Generator
) -> tuple[Ints, Floats]:
    fails, returns = (float(chances[mode]) for chances in modes.hourly_chances)
    expected = length / (1 / fails + 1 / returns)
    shape = years, int(expected + 6 * np.sqrt(expected) + 4)
    up, out = (
        np.minimum(random.geometric(chance, shape), length)
        for chance in (max(fails, 1e-15), returns)
    )
    up[:, 0] *= random.random(years) >= modes.unavailability[mode]
    start = (up + out).cumsum(axis=1) - out
    year, spell = (start < length).nonzero()
    start = start[year, spell]
    hours = np.minimum(out[year, spell], length - start)
    is_derated = random.random(len(hours)) < (
        modes.probability[mode, DERATED] / modes.unavailability[mode]
    )
    first = year * length + start - (hours.cumsum() - hours)
    share = np.where(is_derated, modes.lost_if_derated[mode], 1)
    return first.repeat(hours) + np.arange(hours.sum()), share.repeat(hours)


def _given_by(stores: Stores, deficit: Floats, available: np.ndarray) -> Floats:
    """The stores' output, by year and hour. Hours with all of them full and idle are skipped."""
    stored, given = np.tile(stores.energy_mwh, (len(deficit), 1)), np.zeros(deficit.shape)
    is_needed, is_full = deficit.max(axis=0, initial=0) > 0, True
    for hour in range(deficit.shape[1]):
        if is_needed[hour] or not is_full:
            output = store_outputs(deficit[:, hour], *stores.room(stored, available[:, hour]))
            stored, given[:, hour] = stores.after(stored, output), output.sum(axis=1)
            is_full = bool((stored >= stores.energy_mwh - NO_LOSS_MW).all())
    return given

"""The single and double outages that the network makes costly, for the sampling to seek out.

Each is tried in the hour of the highest load and in that of the smallest margin, with all else in
service. One that is missed here is still sampled, though less often.
"""

import numpy as np

from gridkeeper.arrays import Floats, Ints
from gridkeeper.methods.adequacy.shedding import Composite, CopperPlate
from gridkeeper.methods.adequacy.system import DOWN, States

_CHECKED_FOR_EACH_SOLVED = 20
_NOTABLE_MW = 1e-3


def costly_outages(shedding: Composite, margin: Floats, most: int) -> tuple[Ints, Floats]:
    """Pairs of modes, with the MW that the network adds to their shedding.

    A mode by itself is paired with −1. At most `most` pairs are solved in each hour.
    """
    system = shedding.system
    modes, q = np.arange(len(system.modes)), system.modes.unavailability
    singles = np.column_stack([np.append(modes, -1), np.full(len(modes) + 1, -1)])
    pairs = _likeliest_pairs(shedding, _CHECKED_FOR_EACH_SOLVED * most)
    of_singles, of_pairs = np.zeros(len(modes)), np.zeros(len(pairs))
    for hour in sorted({int(system.demand.total.argmax()), int(margin.argmin())}):
        alone = _added_by_network(shedding, hour, singles, most)
        intact, alone = alone[-1], alone[:-1] - alone[-1]
        together = _added_by_network(shedding, hour, pairs, most)
        of_singles = np.maximum(of_singles, alone)
        of_pairs = np.maximum(of_pairs, together - intact - alone[pairs].sum(axis=1))
    sets, mw = np.vstack([singles[:-1], pairs]), np.append(of_singles, of_pairs)
    kept = mw > _NOTABLE_MW
    return sets[kept], (mw * np.append(q, 1)[sets].prod(axis=1))[kept]


def _likeliest_pairs(shedding: Composite, most: int) -> Ints:
    """Pairs with a branch come first, and among them those that nearly cut the network."""
    system = shedding.system
    first, second = np.triu_indices(len(system.modes), 1)
    q, of_branches = system.modes.unavailability, system.is_of_branches
    parts, transfer = system.modes.parts, shedding.check.transfer
    rank = np.log(q[first] * q[second]) + 30 * (of_branches[first] | of_branches[second])
    if (both := of_branches[first] & of_branches[second]).any():
        branch = parts.indices[parts.indptr[:-1]] - system.branches.start
        one, other = branch[first[both]], branch[second[both]]
        apart = (1 - transfer[one, one]) * (1 - transfer[other, other])
        is_near_cut = transfer[one, other] * transfer[other, one] > np.maximum(0.2 * apart, 1e-9)
        rank[both] += 30 * is_near_cut
    return np.column_stack([first, second])[np.argsort(-rank, kind="stable")[:most]]


def with_modes_down(sets: Ints, modes: int) -> States:
    states = np.zeros((len(sets), modes + 1), np.int8)
    np.put_along_axis(states, sets, DOWN, axis=1)
    return states[:, :-1]


def _added_by_network(shedding: Composite, hour: int, sets: Ints, most: int) -> Floats:
    system, added, left = shedding.system, np.zeros(len(sets)), most
    for first in range(0, len(sets), most):
        states = with_modes_down(sets[first : first + most], len(system.modes))
        now = system.conditions(np.full(len(states), hour), states)
        on_copper = CopperPlate.shortfall(shedding, now)
        rows = np.flatnonzero(~shedding.is_secure(now, on_copper))[:left]
        added[first + rows] = shedding.shortfall(now[rows]).mw - on_copper.mw[rows]
        if not (left := left - len(rows)):
            break
    return added

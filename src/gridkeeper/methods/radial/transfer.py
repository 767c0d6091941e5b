"""Load transfer through normally open ties (back-feed): which zones a load still depends on.

A tie can pick up the zones below a device if it ends among them, can carry their peak load, and
has its far end in service. The far end is in service unless the fault is at or above the *fork*,
where the paths to the two ends part. So the transfer bypasses every zone between the fork and the
device, and the zones that a load cannot do without are its ancestors in a second forest. Where no
tie has a limit, that is the dominator tree of the network with its ties closed.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.methods.radial.forest import common_ancestors
from gridkeeper.methods.radial.zones import Zones
from gridkeeper.model.radial import OUTSIDE, Ties

_ROUNDING = 1 + 1e-9  # a tie whose capacity is exactly the load can carry it


def dependence(zones: Zones, ties: Ties, peak_mw: Floats, remote_only: bool) -> Ints:
    """Each zone's nearest indispensable zone above it. `peak_mw` is the load at and below each."""
    usable = ties.remote if remote_only else np.ones(len(ties.remote), bool)
    if not usable.any():
        return zones.parent
    ends, capacity = zones.at(ties.ends[usable]), ties.limit_mw[usable]
    fork = forks(zones.parent, ends)

    def through(selected: Bools) -> Ints:
        return highest_fork(
            zones.parent, peak_mw, ends[selected], fork[selected], capacity[selected]
        )

    unlimited = np.isinf(capacity.min(axis=1))
    bypass_to = through(unlimited)
    if not remote_only:
        across = unlimited & (fork >= 0) & (ends != fork[:, None]).all(axis=1)
        bypass_to = _in_series(zones.parent, bypass_to, ends[across], fork[across])
    bypass_to = np.minimum(bypass_to, through(~unlimited))
    if remote_only:
        bypass_to = np.where(zones.remote, bypass_to, zones.parent)
    return _first_needed(zones.parent, bypass_to)


def forks(parent: Ints, ends: Ints) -> Ints:
    """Each tie's fork, or OUTSIDE if its ends have different supplies."""
    inside, fork = (ends >= 0).all(axis=1), np.full(len(ends), OUTSIDE)
    fork[inside] = common_ancestors(parent, *ends[inside].T)
    return fork


def highest_fork(parent: Ints, peak_mw: Floats, ends: Ints, fork: Ints, capacity: Floats) -> Ints:
    """Each zone's highest fork among the ties that can pick it up, or else its parent."""
    if not len(fork):
        return parent
    highest = parent.copy()
    skip_to: dict[int, int] = {}
    order = np.argsort(fork, kind="stable")
    for pair, limit, capacities in zip(
        ends[order].tolist(), fork[order].tolist(), capacity[order].tolist(), strict=True
    ):
        for zone, carries in zip(pair, capacities, strict=True):
            passed = []
            while zone > limit:
                if zone not in skip_to:
                    if peak_mw.item(zone) > carries * _ROUNDING:
                        break
                    highest[zone], skip_to[zone] = limit, parent.item(zone)
                passed.append(zone)
                zone = skip_to[zone]
            skip_to.update(dict.fromkeys(passed, zone))  # no later tie climbs these again
    return highest


def _in_series(parent: Ints, bypass_to: Ints, ends: Ints, fork: Ints) -> Ints:
    """Branches of one zone that ties join to each other share the best way out of any of them."""
    if not len(fork):
        return bypass_to
    size = len(parent)
    by_parent = np.sort(parent * size + np.arange(size))
    branch = by_parent[np.searchsorted(by_parent, fork[:, None] * size + ends, "right") - 1] % size
    joined = coo_array((np.ones(len(branch)), (branch[:, 0], branch[:, 1])), shape=(size, size))
    groups, group = connected_components(joined, directed=False)
    best = np.full(groups, size)
    np.minimum.at(best, group, bypass_to)
    return best[group]


def _first_needed(parent: Ints, bypass_to: Ints) -> Ints:
    """Climb from each parent, along what it needs in turn, to the end of the bypass.

    The skip pointers are those of Myers (1983), which keep each climb logarithmic.
    """
    size = len(parent)
    needed, skip, depth = [OUTSIDE] * (size + 1), [OUTSIDE] * (size + 1), [0] * (size + 1)
    for zone, (up, limit) in enumerate(zip(parent.tolist(), bypass_to.tolist(), strict=True)):
        while up > limit:
            up = skip[up] if skip[up] > limit else needed[up]
        far = skip[up]
        even = depth[up] - depth[far] == depth[far] - depth[skip[far]]
        needed[zone], skip[zone], depth[zone] = up, skip[far] if even else up, depth[up] + 1
    return np.array(needed[:size])

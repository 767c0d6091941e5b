"""The weekly risk of outages that a copper plate cannot see: those of branches and of stores."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.optimize import isotonic_regression

from gridkeeper.arrays import Bools, Floats, Ints, totals
from gridkeeper.methods.adequacy.indices import Indices
from gridkeeper.methods.adequacy.shedding import Composite
from gridkeeper.methods.adequacy.system import NO_LOSS_MW, PowerSystem
from gridkeeper.progress import heartbeat

_LOAD_QUANTILES = (0, 0.3, 0.6, 0.8, 0.9, 0.97, 1)
_AT_ONCE = 1000


def beyond_the_control(found: Indices) -> Floats:
    """By week, the EENS that the convolution misses. It is smoothed, as rising with the load."""
    system, tally = found.convolution.system, found.tally
    weight, order = system.hours.weight, np.argsort(system.demand.total, kind="stable")
    sampled = tally.weight * np.maximum(tally.shed_mw - tally.control_mw, 0) / found.samples
    mw = (totals(tally.hour, sampled, len(weight)) / weight)[order]
    smooth = isotonic_regression(mw, weights=weight[order]).x * weight[order]
    return totals(system.hours.week[order], smooth, len(system.planned))


def worse_together(system: PowerSystem, out: Bools) -> Iterator[tuple[int, int, Floats]]:
    """Pairs of jobs, one of a branch, that shed load together with all else in service.

    `out` is by job and part. Each pair comes with the MWh that it would add in each week.
    """
    has_branch = out[:, system.branches].sum(axis=1) > 0
    pairs = np.array(
        [pair for pair in combinations(range(len(out)), 2) if has_branch[[*pair]].any()], int
    ).reshape(-1, 2)
    if not (system.grid and len(pairs)):
        return
    shedding, load = Composite(system), system.demand.total
    hours = np.argsort(load, kind="stable")[
        ((len(load) - 1) * np.array(_LOAD_QUANTILES)).astype(int)
    ]

    def added(hour: int, pairs: Ints) -> Floats:
        sets = np.vstack([np.zeros_like(out[:1]), out, out[pairs].any(axis=1)])
        parts = [
            _by_network(shedding, hour, sets[at : at + _AT_ONCE])
            for at in range(0, len(sets), _AT_ONCE)
        ]
        intact, alone, both = np.split(np.concatenate(parts), [1, 1 + len(out)])
        return np.asarray(np.maximum(both - alone[pairs].sum(axis=1) + intact, 0))

    pairs = pairs[added(hours[-1], pairs) + added(hours[2], pairs) > NO_LOSS_MW]
    by_load = np.column_stack([added(hour, pairs) for hour in hours])
    for (one, other), mw in zip(pairs.tolist(), by_load, strict=True):
        hourly = np.interp(load, load[hours], mw) * system.hours.weight
        yield one, other, totals(system.hours.week, hourly, len(system.planned))


def _by_network(shedding: Composite, hour: int, out: Bools) -> Floats:
    heartbeat()
    system = shedding.system
    now = system.conditions(
        np.full(len(out), hour), np.zeros((len(out), len(system.modes)), np.int8), out
    )
    return np.asarray(shedding.shortfall(now).mw - np.maximum(now.deficit, 0))

"""The set points of FACTS devices that are in communication, by linear programmes."""

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from gridkeeper.arrays import Floats, Ints
from gridkeeper.methods.cascade.flows import DcFlow, Lines
from gridkeeper.methods.solvers.highs import Highs, failure, is_optimal, new_highs, run

_EFFORT = 1e-4
"""The price of a device's whole range, where an overload by a whole rating costs 1."""


def least_overload(flow: Floats, sensitivity: Floats, rating: Floats) -> Floats:
    """Each device's setting: the share of its largest angle, from −1 to 1, that it should use.

    `sensitivity` is each device's effect on every flow at a setting of 1. This minimises the sum of
    the overloads, as shares of their ratings, and then the use of the devices.
    """
    devices = len(sensitivity)
    at_risk = (np.abs(flow) + np.abs(sensitivity).sum(axis=0) > rating).nonzero()[0]
    effect, loading = (sensitivity[:, at_risk] / rating[at_risk]).T, flow[at_risk] / rating[at_risk]
    excess = 2 * (devices + np.arange(len(at_risk)))[:, None] + [0, 1]
    columns = np.hstack([np.tile(np.arange(2 * devices), (len(at_risk), 1)), excess])
    values = np.hstack([effect, -effect, np.tile([1.0, -1.0], (len(at_risk), 1))])
    price = np.concatenate([np.tile(_EFFORT * _tie_breakers(devices), 2), np.ones(excess.size)])

    highs = _new_lp(price, np.append(np.ones(2 * devices), np.full(excess.size, np.inf)))
    starts = np.arange(len(at_risk)) * columns.shape[1]
    highs.addRows(
        len(at_risk),
        -1 - loading,
        1 - loading,
        values.size,
        starts,
        columns.ravel(),
        values.ravel(),
    )
    found = _solve(highs)
    return np.asarray(found[:devices] - found[devices : 2 * devices])


class MaximumFlow:
    """The maximum flow of Faza, Sedigh and McMillin, which ignores the impedances.

    Many flows deliver the most power that the ratings let through. This is the nearest to the
    physical one, in MW moved.
    """

    def __init__(self, lines: Lines, rating: Floats) -> None:
        self.rating, self.incidence = rating, lines.incidence
        buses = len(lines.island)
        rerouting, curtailing = _tie_breakers(len(lines)), 2 * buses * _tie_breakers(buses)
        price = np.concatenate([rerouting, rerouting, curtailing, curtailing])
        self.highs = _new_lp(price, np.zeros(len(price)))
        identity, zero = eye_array(buses), np.zeros(buses)
        rows = csr_array(block_array([[self.incidence, -self.incidence, identity, -identity]]))
        self.highs.addRows(buses, zero, zero, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def __call__(self, dc_flow: DcFlow, flow: Floats) -> Floats:
        capacity = np.where(dc_flow.closed, self.rating, 0)
        within = flow.clip(-capacity, capacity)
        room = np.concatenate(
            [capacity - within, capacity + within, dc_flow.injection, -dc_flow.injection]
        ).clip(0)
        stranded = self.incidence @ (flow - within)
        self.highs.changeColsBounds(len(room), _indices(room), np.zeros(len(room)), room)
        self.highs.changeRowsBounds(len(stranded), _indices(stranded), stranded, stranded)
        more, less = np.split(_solve(self.highs)[: 2 * len(flow)], 2)
        return np.asarray(within + more - less)


def _tie_breakers(number: int) -> Floats:
    """Weights near 1 that make the optimum unique, so that it is the same from any start."""
    return np.asarray(1 + 0.01 * (np.sqrt(np.arange(number) + 0.5) * 1000 % 1))


def _indices(values: Floats) -> Ints:
    return np.arange(len(values), dtype=np.int32)


def _new_lp(price: Floats, high: Floats) -> Highs:
    highs = new_highs(presolve="off")
    highs.addVars(len(price), np.zeros(len(price)), high)
    highs.changeColsCost(len(price), _indices(price), price)
    return highs


def _solve(highs: Highs) -> Floats:
    for _ in range(2):
        run(highs)
        if is_optimal(highs):
            return np.array(highs.getSolution().col_value)
        highs.clearSolver()  # the basis that it kept may be the cause
    raise failure(highs.getModelStatus().name)

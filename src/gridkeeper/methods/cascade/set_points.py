"""The flows that devices in communication are told to hold."""

from typing import Any

import highspy
import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from gridkeeper.arrays import Floats, Ints
from gridkeeper.methods.cascade.flows import DcFlow, Lines

_EFFORT = 1e-4
"""The price of a device's whole range, where an overload by a whole rating costs 1."""


def least_overload(flow: Floats, swing: Floats, rating: Floats) -> Floats:
    """The share of its range, from −1 to 1, that each device should use.

    `swing` is each one's effect on every flow at the top of its range. Minimises the sum of the
    overloads, as shares of their ratings, and then the use of the devices.
    """
    devices = len(swing)
    at_risk = (np.abs(flow) + np.abs(swing).sum(axis=0) > rating).nonzero()[0]
    effect, loading = (swing[:, at_risk] / rating[at_risk]).T, flow[at_risk] / rating[at_risk]
    excess = 2 * (devices + np.arange(len(at_risk)))[:, None] + [0, 1]
    columns = np.hstack([np.tile(np.arange(2 * devices), (len(at_risk), 1)), excess])
    values = np.hstack([effect, -effect, np.tile([1.0, -1.0], (len(at_risk), 1))])
    price = np.concatenate([np.tile(_EFFORT * _untied(devices), 2), np.ones(excess.size)])

    highs = _programme(price, np.append(np.ones(2 * devices), np.full(excess.size, np.inf)))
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
    found = _solved(highs)
    return np.asarray(found[:devices] - found[devices : 2 * devices])


class MaximumFlow:
    """The most power that the ratings let through, whatever the impedances, as in the paper.

    There are many such flows. This is the nearest to the physical one, in MW moved.
    """

    def __init__(self, lines: Lines, rating: Floats) -> None:
        self.rating, self.incidence = rating, lines.incidence
        buses = len(lines.island)
        rerouting, curtailing = _untied(len(lines)), 2 * buses * _untied(buses)
        price = np.concatenate([rerouting, rerouting, curtailing, curtailing])
        self.highs = _programme(price, np.zeros(len(price)))
        itself, zero = eye_array(buses), np.zeros(buses)
        rows = csr_array(block_array([[self.incidence, -self.incidence, itself, -itself]]))
        self.highs.addRows(buses, zero, zero, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def __call__(self, network: DcFlow, flow: Floats) -> Floats:
        capacity = np.where(network.closed, self.rating, 0)
        within = flow.clip(-capacity, capacity)
        room = np.concatenate(
            [capacity - within, capacity + within, network.injection, -network.injection]
        ).clip(0)
        stranded = self.incidence @ (flow - within)
        self.highs.changeColsBounds(len(room), _every(room), np.zeros(len(room)), room)
        self.highs.changeRowsBounds(len(stranded), _every(stranded), stranded, stranded)
        more, less = np.split(_solved(self.highs)[: 2 * len(flow)], 2)
        return np.asarray(within + more - less)


def _untied(number: int) -> Floats:
    """Weights near 1 that leave one best answer, so that it is the same from any start."""
    return np.asarray(1 + 0.01 * (np.sqrt(np.arange(number) + 0.5) * 1000 % 1))


def _every(values: Floats) -> Ints:
    return np.arange(len(values), dtype=np.int32)


def _programme(price: Floats, high: Floats) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("presolve", "off")
    highs.addVars(len(price), np.zeros(len(price)), high)
    highs.changeColsCost(len(price), _every(price), price)
    return highs


def _solved(highs: Any) -> Floats:
    for _ in range(2):
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return np.array(highs.getSolution().col_value)
        highs.clearSolver()  # the basis that it kept may be the cause
    raise ArithmeticError(f"HiGHS found no set points: {highs.getModelStatus().name}.")

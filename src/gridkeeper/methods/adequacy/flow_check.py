"""Showing, for many samples at once and with no solver, that the network limits nothing.

Flows follow from the power transfer distribution factors (PTDF) of the intact network. With Φ the
flow on each branch for a transfer across each other, opening the set O of branches gives

    flow + Φ[:, O] (I − Φ[O, O])⁻¹ flow[O]

A singular I − Φ[O, O] means that the network has split, and such a sample is not shown secure.
"""

import numpy as np
from scipy.sparse import csc_array, diags_array
from scipy.sparse.linalg import splu

from gridkeeper.arrays import Bools, Floats, Ints, ratio
from gridkeeper.methods.adequacy.system import Grid, by_bus
from gridkeeper.methods.network.topology import label_components
from gridkeeper.methods.opf.problem import bus_incidence

_TOLERANCE_MW = 1e-6
_SINGULAR = 1e-7
_REDISPATCHES = 12
_OVERSHOOT = 1.1
"""Relieving a branch by a little more than its overload keeps the next step from undoing it."""


def incidence_of(grid: Grid) -> csc_array:
    """By bus and branch: 1 at the from end, and −1 at the to end."""
    return csc_array(
        bus_incidence(grid.from_bus, grid.buses) - bus_incidence(grid.to_bus, grid.buses)
    )


class FlowCheck:
    def __init__(self, grid: Grid) -> None:
        self.grid, incidence = grid, incidence_of(grid)
        self.island = label_components(grid.buses, grid.from_bus, grid.to_bus)
        free = np.setdiff1d(np.arange(grid.buses), np.unique(self.island, return_index=True)[1])
        by_angle = incidence[free] @ diags_array(1 / grid.reactance)
        self.ptdf = np.zeros((len(grid.rating), grid.buses))
        if len(free):
            factors = splu(csc_array(by_angle @ incidence[free].T))
            self.ptdf[:, free] = factors.solve(by_angle.toarray()).T
        self.transfer = np.asarray(self.ptdf @ incidence)
        driven = grid.shift / grid.reactance
        self.circulating = self.transfer @ driven - driven

    def is_secure(self, injection: Floats, closed: Bools, down: Floats, up: Floats) -> Bools:
        """Whether every flow is within its rating, or can be brought within it.

        `down` and `up` are how far the generation at each bus may move to that end.
        """
        imbalance = by_bus(injection, self.island, int(self.island.max()) + 1)
        secure = np.abs(imbalance).max(axis=1) <= _TOLERANCE_MW
        if not closed.size:
            return np.asarray(secure)
        if self.island.any():  # a redispatch could upset the balance between islands
            down, up = 0 * down, 0 * up
        outages = (~closed).sum(axis=1)
        for number in np.unique(outages):
            rows = np.flatnonzero(secure & (outages == number))
            opened = (~closed[rows]).nonzero()[1].reshape(len(rows), number)
            coupling = np.eye(number) - self.transfer[opened[:, :, None], opened[:, None, :]]
            if number and len(rows):
                is_whole = np.linalg.svd(coupling, compute_uv=False)[:, -1] > _SINGULAR
                secure[rows] = is_whole
                rows, opened, coupling = rows[is_whole], opened[is_whole], coupling[is_whole]
            lodf = np.linalg.solve(coupling.transpose(0, 2, 1), self.transfer.T[opened])
            secure[rows] = self._relieved(injection[rows], opened, lodf, down[rows], up[rows])
        return np.asarray(secure)

    def _relieved(
        self, injection: Floats, opened: Ints, lodf: Floats, down: Floats, up: Floats
    ) -> Bools:
        """Relieve each sample's worst overload in turn. `lodf` is by sample, outage and branch."""
        secure, rows = np.zeros(len(injection), bool), np.arange(len(injection))
        for _ in range(_REDISPATCHES):
            each = np.arange(len(rows))
            flow = injection @ self.ptdf.T + self.circulating
            flow += np.einsum("so,sob->sb", flow[each[:, None], opened], lodf)
            flow[each[:, None], opened] = 0
            overload = np.abs(flow) - self.grid.rating
            worst = overload.argmax(axis=1)
            excess = overload[each, worst]
            secure[rows] = excess <= _TOLERANCE_MW
            loading = self.ptdf[worst] + np.einsum(
                "so,sob->sb", lodf[each, :, worst], self.ptdf[opened]
            )
            loading *= np.sign(flow[each, worst])[:, None]
            move = _redispatch(loading, _OVERSHOOT * np.maximum(excess, 0), down, up)
            again = ~secure[rows] & move.any(axis=1)
            if not again.any():
                break
            rows, opened, lodf = rows[again], opened[again], lodf[again]
            injection, down, up = (
                (injection + move)[again],
                (down + move)[again],
                (up - move)[again],
            )
        return secure


def _redispatch(loading: Floats, relief: Floats, down: Floats, up: Floats) -> Floats:
    """A balanced move from the buses that load a branch most to those that load it least."""
    down, up = np.maximum(down, 0), np.maximum(up, 0)
    highest = np.where(down > _TOLERANCE_MW, loading, -9).max(axis=1, keepdims=True)
    lowest = np.where(up > _TOLERANCE_MW, loading, 9).min(axis=1, keepdims=True)
    lead = (loading - (highest + lowest) / 2) * (highest > lowest)
    falls, rises = down * (lead > 0), up * (lead < 0)
    fall, rise = falls.sum(axis=1, keepdims=True), rises.sum(axis=1, keepdims=True)
    direction = ratio(rises, rise) - ratio(falls, fall)
    effect = -(direction * loading).sum(axis=1, keepdims=True)
    return np.asarray(
        direction * np.clip(ratio(relief[:, None], effect), 0, np.minimum(fall, rise))
    )

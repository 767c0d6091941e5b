"""The cheapest dispatch on the DC network, as a linear programme that is solved again and again.

    minimise    Σ price × output + (a high price) × Σ shed
    subject to  each bus's balance, each closed branch's flow and rating, 0 ≤ output ≤ its limit

Many ways of shedding the same MW are equally good. A tiny cost on the largest share of any bus's
load picks the most even of them.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import block_array, csc_array, diags_array, eye_array

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.methods.adequacy.flow_check import incidence_of
from gridkeeper.methods.adequacy.system import Grid
from gridkeeper.methods.opf.problem import bus_incidence
from gridkeeper.methods.solvers.bounds import Bounds
from gridkeeper.methods.solvers.highs import DEVEX, Highs, is_optimal, load_lp, new_highs, run
from gridkeeper.progress import heartbeat

_SHED_PRICE = 1000.0
"""The other prices are scaled to at most 1."""
_UNEVEN_PRICE = 0.01
_BINDING = 1e-3
_REMEMBERED = 5_000_000
"""The figures of earlier solutions that are kept. Tracing back asks for many of them again."""


@dataclass(frozen=True)
class Dispatched:
    output: Floats
    shed: Floats
    """By sample and bus."""
    relief: Floats
    """The MW less that is shed for each further MW of rating, by sample and branch or DC link."""
    is_solved: Bools


class NetworkDispatch:
    def __init__(
        self,
        grid: Grid,
        usual_load: Floats,
        bus: Ints,
        price: Floats,
        direction: Floats | float = 1.0,
    ) -> None:
        """`bus`, `price` and `direction` describe the outputs. One of direction −1 draws power."""
        self.grid, self.loaded = grid, np.flatnonzero(usual_load)
        buses, links, incidence = grid.buses, grid.links, incidence_of(grid)
        arriving = bus_incidence(links.to_bus, buses) @ diags_array(links.delivered)
        sent = arriving - bus_incidence(links.from_bus, buses)
        outputs = bus_incidence(bus, buses) @ diags_array(np.ones(len(bus)) * direction)
        share = csc_array(usual_load[self.loaded, None] / usual_load.sum())
        # The columns: flows, DC links, outputs, load shed, angles, and the evenness of shedding.
        self.matrix = block_array(
            [
                [-incidence, sent, outputs, bus_incidence(self.loaded, buses), None, None],
                [diags_array(-grid.reactance), None, None, None, incidence.T, None],
                [None, None, None, eye_array(len(self.loaded)), None, -share],
            ],
            format="csc",
        )
        self.price = np.concatenate(
            [
                np.zeros(len(grid.rating) + len(links.limit_mw)),
                price / (np.abs(price).max(initial=0) or 1),
                np.full(len(self.loaded), _SHED_PRICE),
                np.zeros(buses),
                [_UNEVEN_PRICE],
            ]
        )
        self.restart()

    def restart(self) -> None:
        """Forget the last basis, so that a batch's answer does not depend on earlier batches."""
        self.highs: Highs = None
        self.known: dict[bytes, tuple[Floats, Floats] | None] = {}

    def solve(self, limit: Floats, load: Floats, closed: Bools) -> Dispatched:
        """Each argument has a row for each sample."""
        grid, samples = self.grid, len(load)
        rating, unlimited = np.where(closed, grid.rating, 0), np.where(closed, 0, np.inf)
        of_links = np.tile(grid.links.limit_mw, (samples, 1))
        high = np.hstack([rating, of_links, limit, load[:, self.loaded]])
        low = np.pad(-rating, ((0, 0), (0, high.shape[1] - closed.shape[1])))
        row_low, row_high = (np.hstack([load, grid.shift + side * unlimited]) for side in (-1, 1))
        columns, rows = (np.arange(one.shape[1], dtype=np.int32) for one in (high, row_low))
        limits = closed.shape[1] + of_links.shape[1]
        first_shed = limits + limit.shape[1]

        found, dual = np.zeros(high.shape), np.zeros((samples, limits))
        is_solved, highs = np.zeros(samples, bool), self._model()
        if len(self.known) * (high.shape[1] + limits) > _REMEMBERED:
            self.known.clear()
        for at in np.lexsort([load.sum(axis=1), *np.packbits(closed, axis=1).T]).tolist():
            if (key := high[at].tobytes()) not in self.known:
                heartbeat()
                highs.changeColsBounds(len(columns), columns, low[at], high[at])
                highs.changeRowsBounds(len(rows), rows, row_low[at], row_high[at])
                self.known[key] = _solution(highs, len(columns), limits, first_shed)
            if known := self.known[key]:
                (found[at], dual[at]), is_solved[at] = known, True

        shed = np.zeros(load.shape)
        shed[:, self.loaded] = np.maximum(found[:, first_shed:], 0)
        relief = np.abs(dual) / _SHED_PRICE * (found[:, :limits] != 0)
        return Dispatched(
            found[:, limits:first_shed], shed, relief * (relief > _BINDING), is_solved
        )

    def _model(self) -> Highs:
        if self.highs is None:
            self.highs = new_highs(presolve="off", simplex_dual_edge_weight_strategy=DEVEX)
            rows, columns = (np.full(size, np.inf) for size in self.matrix.shape)
            low = np.append(-columns[1:], 0)
            load_lp(
                self.highs,
                self.price,
                self.matrix,
                Bounds(low, columns),
                Bounds(-rows, np.zeros(len(rows))),
            )
        return self.highs


def _solution(
    highs: Highs, columns: int, limits: int, first_shed: int
) -> tuple[Floats, Floats] | None:
    """The first columns' values, and the duals of the limits if any load is shed."""
    run(highs)
    if not is_optimal(highs):
        highs.clearSolver()
        run(highs)
    if not is_optimal(highs):
        return None
    solution = highs.getSolution()
    values = np.array(solution.col_value[:columns])
    sheds = values[first_shed:].any()
    return values, np.array(solution.col_dual[:limits]) if sheds else np.zeros(limits)

"""The least load that must be shed in an hour, with all available capacity free to respond.

Stores discharge only to avoid shedding, and charge whenever there is capacity to spare. A copper
plate gives the least shedding that any network could allow. Where the flow check shows that this
network allows it too, no linear programme is needed.
"""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, dot, ratio
from gridkeeper.methods.adequacy.dispatch import NetworkDispatch
from gridkeeper.methods.adequacy.flow_check import FlowCheck
from gridkeeper.methods.adequacy.system import (
    NO_LOSS_MW,
    Conditions,
    PowerSystem,
    by_bus,
    in_turn,
)


@dataclass(frozen=True)
class Shortfall:
    """Each array has a row for each sample."""

    by_bus: Floats
    store_mw: Floats
    """Each store's output. Charging is negative."""
    relief: Floats
    """The MW less that is shed for each further MW of a branch's or a DC link's rating."""
    is_unsolved: Bools

    @property
    def mw(self) -> Floats:
        total = self.by_bus.sum(axis=1)
        return np.where(total > NO_LOSS_MW, total, 0)

    def __getitem__(self, rows: Ints | Bools) -> Self:
        return type(self)(*(getattr(self, one.name)[rows] for one in fields(self)))

    def __setitem__(self, rows: Ints | Bools, other: Self) -> None:
        for one in fields(self):
            getattr(self, one.name)[rows] = getattr(other, one.name)


def store_outputs(deficit: Floats, can_give: Floats, can_take: Floats) -> Floats:
    return in_turn(deficit, can_give) - in_turn(-deficit, can_take[:, ::-1])[:, ::-1]


def usual_load(system: PowerSystem) -> Floats:
    """Each bus's energy over a year."""
    demand = system.demand
    return np.asarray(dot(demand.by_zone.T, system.hours.weight) @ demand.bus_share)


class CopperPlate:
    """With no network, every bus sheds the same share of its load."""

    def __init__(self, system: PowerSystem) -> None:
        self.system, grid = system, system.grid
        self.limits = len(grid.rating) + len(grid.links.limit_mw) if grid else 0

    def restart(self) -> None:
        """Called before each batch."""

    def shortfall(self, now: Conditions, stored: Floats | None = None) -> Shortfall:
        """With no `stored` energy given, the stores stay idle."""
        deficit = now.deficit
        store_mw = store_outputs(deficit, *self._room(now, stored))
        short = np.maximum(deficit - store_mw.sum(axis=1), 0)
        shed = now.load_mw * ratio(short, now.load_mw.sum(axis=1))[:, None]
        return Shortfall(
            shed, store_mw, np.zeros((len(now), self.limits)), np.zeros(len(now), bool)
        )

    def _room(self, now: Conditions, stored: Floats | None) -> tuple[Floats, Floats]:
        if stored is None:
            return 0 * now.store_share, 0 * now.store_share
        return self.system.stores.room(stored, now.store_share)


class Composite(CopperPlate):
    """Generation and transmission together."""

    def __init__(self, system: PowerSystem) -> None:
        super().__init__(system)
        assert system.grid is not None
        self.check, stores = FlowCheck(system.grid), system.stores
        self.generating = np.unique(system.fleet.bus)
        turn = np.arange(len(stores)) / max(len(stores), 1)
        self.dispatch = NetworkDispatch(
            system.grid,
            usual_load(system),
            np.concatenate([self.generating, stores.bus, stores.bus]),
            np.concatenate([0.0 * self.generating, 10 + turn, -1 - turn]),
            np.repeat([1.0, 1.0, -1.0], [len(self.generating), len(stores), len(stores)]),
        )

    def restart(self) -> None:
        self.dispatch.restart()

    def shortfall(self, now: Conditions, stored: Floats | None = None) -> Shortfall:
        """A sample that has no solution keeps the copper plate's."""
        now = self.system.without_stranded(now)
        found = super().shortfall(now, stored)
        rows = np.flatnonzero(~self.is_secure(now, found))
        if not len(rows):
            return found
        now, room = now[rows], np.hstack(self._room(now, stored))[rows]
        limit = np.hstack([self._capacity(now)[:, self.generating], room])
        best = self.dispatch.solve(limit, now.load_mw, now.closed)
        gives, takes = np.hsplit(best.output[:, len(self.generating) :], 2)
        solved = Shortfall(best.shed, gives - takes, best.relief, ~best.is_solved)
        found[rows[best.is_solved]] = solved[best.is_solved]
        found.is_unsolved[rows] = solved.is_unsolved
        return found

    def is_secure(self, now: Conditions, on_copper: Shortfall) -> Bools:
        """It starts with every unit at the same share of its capacity."""
        capacity = self._capacity(now)
        of_stores = by_bus(on_copper.store_mw, self.system.stores.bus, capacity.shape[1])
        drawn = now.load_mw - on_copper.by_bus - of_stores
        output = capacity * ratio(drawn.sum(axis=1), capacity.sum(axis=1))[:, None]
        return self.check.is_secure(output - drawn, now.closed, output, capacity - output)

    def _capacity(self, now: Conditions) -> Floats:
        return by_bus(now.unit_mw, self.system.fleet.bus, now.load_mw.shape[1])


def shedding_of(system: PowerSystem) -> CopperPlate:
    return Composite(system) if system.grid else CopperPlate(system)

"""What a batch of samples shows, in the few arrays that are kept of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, dot, ratio
from gridkeeper.methods.adequacy import chronology
from gridkeeper.methods.adequacy.convolution import Convolution
from gridkeeper.methods.adequacy.estimates import sums_of
from gridkeeper.methods.adequacy.importance import Sample
from gridkeeper.methods.adequacy.shedding import CopperPlate, Shortfall, shedding_of, usual_load
from gridkeeper.methods.adequacy.system import NO_LOSS_MW, UP, PowerSystem, States

_ROWS_KEPT = 20_000
"""The states of this many shortfalls are enough to tell how overhauls overlap."""


@dataclass(frozen=True)
class Tally:
    """The first eight have an entry for each sample that is short, or would be without stores.

    Those called `by_` are sums over the samples, and then sums of squares. Those of buses and modes
    are next by plain and controlled estimate.
    """

    row: Ints
    """Its place in its batch."""
    hour: Ints
    weight: Floats
    shed_mw: Floats
    control_mw: Floats
    copper_plate_mw: Floats
    has_just_begun: Floats
    cost: Floats
    by_bus: Floats
    """Then by hours and MWh."""
    by_mode: Floats
    """Then by MWh and money."""
    by_limit: Floats
    """By the hours for which it binds, the MWh that it holds back, and those saved by a MW more."""
    counts: Ints
    """The samples, those in `by_mode`, those with no solution, and those with unsettled stores."""
    is_out: Bools
    """By mode, for the first of the entries."""

    @staticmethod
    def of(arrays: Sequence[Any]) -> "Tally":
        return Tally(*arrays)

    @staticmethod
    def joined(tallies: Sequence["Tally"]) -> "Tally":
        columns = [*zip(*(vars(one).values() for one in tallies), strict=True)]
        listed = [np.concatenate(one) for one in columns[:8]]
        sums = [np.sum(one, axis=0) for one in columns[8:-1]]
        return Tally.of([*listed, *sums, np.concatenate(columns[-1])[:_ROWS_KEPT]])


def mean_price(system: PowerSystem) -> float:
    """Of a MWh that is shed from all buses alike."""
    load = usual_load(system)
    return float(ratio(dot(load, system.demand.price), load.sum()))


def scores(system: PowerSystem, is_out: Bools) -> Floats:
    """E[score × y] is how far E[y] would fall if the mode never failed."""
    q = system.modes.unavailability
    return np.where(is_out, 1, -q / (1 - q))


class Evaluator:
    def __init__(self, convolution: Convolution, is_exact: bool = False) -> None:
        self.convolution, self.system = convolution, convolution.system
        self.shedding, self.copper_plate = shedding_of(self.system), CopperPlate(self.system)
        self.price = mean_price(self.system)
        # Many units are out in most shortfalls, and the control has most of their effect already.
        self.undone_share = np.ones(len(self.system.modes))
        if self.system.grid and not is_exact:
            self.undone_share[convolution.modes] = 1 / np.clip(len(convolution.modes) / 8, 1, 5)

    def tally(self, sample: Sample, random: np.random.Generator, by_mode: bool) -> Tally:
        """The modes' values take most of the time, and are found only if `by_mode`."""
        self.shedding.restart()
        control = self.convolution.shortfall(sample.hours, sample.states)
        idle = self._with_stores_idle(sample.hours, sample.states)
        rows = np.flatnonzero(idle.mw + control)  # stores can only lessen a shortfall
        hours, states, weight = sample.hours[rows], sample.states[rows], sample.weight[rows]
        control, of_stores = control[rows], np.zeros((len(control), 2))
        found, on_copper, begun, unsettled = self._in_time(hours, states, idle[rows], random)
        of_stores[rows] = self._measured(found) - self._measured(idle[rows])
        shed = _snapped(found.mw, control)
        on_copper = _snapped(_snapped(on_copper, control), shed)
        return Tally(
            rows,
            hours,
            weight,
            shed,
            control,
            on_copper,
            begun,
            self._measured(found)[:, 1],
            self._by_bus(hours, weight, found.by_bus, control),
            self._by_mode(sample, rows, idle, of_stores, random)
            if by_mode
            else np.zeros((2, 2, 2, len(self.system.modes))),
            _by_limit(weight, found.relief, shed - on_copper),
            np.array(
                [len(sample.hours), by_mode * len(sample.hours), found.is_unsolved.sum(), unsettled]
            ),
            states != UP,
        )

    def _with_stores_idle(self, hours: Ints, states: States) -> Shortfall:
        first, same_as = _distinct(hours, states)
        return self.shedding.shortfall(self.system.conditions(hours[first], states[first]))[same_as]

    def _in_time(
        self, hours: Ints, states: States, idle: Shortfall, random: np.random.Generator
    ) -> tuple[Shortfall, Floats, Floats, int]:
        """With the network and without it, which have just begun, and how many are unsettled."""
        system, short = self.system, np.flatnonzero(idle.mw)
        on_copper = np.maximum(system.conditions(hours, states).deficit, 0)
        found, begun = idle[np.arange(len(hours))], np.zeros(len(hours))
        if not (system.is_chronological and len(short)):
            return found, on_copper, begun, 0
        if not len(system.stores):
            begun[short] = chronology.has_just_begun(
                self.shedding, hours[short], states[short], random
            )
            return found, on_copper, begun, 0
        ways = [self.shedding, self.copper_plate] if system.grid else [self.shedding]
        traced = chronology.with_stores(ways, hours[short], states[short], random)
        found[short], begun[short] = traced[0].shortfall, traced[0].has_just_begun
        on_copper[short] = traced[-1].shortfall.mw
        return found, on_copper, begun, int((~traced[0].is_settled).sum())

    def _measured(self, found: Shortfall) -> Floats:
        """By sample, in MW and in money."""
        return np.column_stack([found.mw, dot(found.by_bus, self.system.demand.price)])

    def _by_bus(self, hours: Ints, weight: Floats, shed: Floats, control: Floats) -> Floats:
        load = self.system.demand.at(hours)
        even = load * ratio(control, load.sum(axis=1))[:, None]
        plain = np.stack([shed > NO_LOSS_MW / shed.shape[1], shed], axis=1)
        controlled = _snapped(plain - np.stack([even > 0, even], axis=1), 0.0)
        return sums_of(np.stack([plain, controlled], axis=1) * weight[:, None, None, None])

    def _by_mode(
        self,
        sample: Sample,
        short: Ints,
        idle: Shortfall,
        of_stores: Floats,
        random: np.random.Generator,
    ) -> Floats:
        """Each shortfall is solved again with an outage undone. The stores' part goes by score."""
        chance, is_out = self.undone_share, sample.states != UP
        # Closing a branch can overload another, and so make a shortfall where there was none.
        may_matter = np.tile(self.system.is_of_branches, (len(is_out), 1))
        may_matter[short] = True
        row, mode = (is_out & may_matter & (random.random(is_out.shape) < chance)).nonzero()
        hours, undone = sample.hours[row], sample.states[row]
        control = self.convolution.shortfall(hours, undone)
        undone[np.arange(len(row)), mode] = UP
        control -= self.convolution.shortfall(hours, undone)
        saved = self._measured(idle)[row] - self._measured(self._with_stores_idle(hours, undone))
        both = np.stack([saved, saved - control[:, None] * [1, self.price]], axis=1)
        both[np.abs(both[..., 0]) <= NO_LOSS_MW, 0] = 0
        both[np.abs(both[..., 1]) <= NO_LOSS_MW * self.price, 1] = 0

        values = np.einsum("e,sq,sm->seqm", [1, 1], of_stores, scores(self.system, is_out))
        values[row, :, :, mode] += both / chance[mode, None, None]
        return sums_of(values * sample.weight[:, None, None, None])


def _by_limit(weight: Floats, relief: Floats, held_back: Floats) -> Floats:
    """Limits that bind together share the blame equally."""
    binds = (relief > 0) & (held_back > NO_LOSS_MW)[:, None]
    blame = binds * ratio(held_back, binds.sum(axis=1))[:, None]
    return sums_of(np.stack([binds, blame, relief * binds], axis=1) * weight[:, None, None])


def _snapped(values: Floats, to: Floats | float) -> Floats:
    """Without the rounding errors that would give an exact figure a standard error."""
    return np.where(np.abs(values - to) <= NO_LOSS_MW, to, values)


def _distinct(hours: Ints, states: States) -> tuple[Ints, Ints]:
    """The first sample of each kind, and each sample's kind."""
    rows = np.hstack([hours.astype(np.int32)[:, None].view(np.int8), states])
    keys = np.ascontiguousarray(rows).view(f"V{rows.shape[1]}").ravel()
    _, first, same_as = np.unique(keys, return_index=True, return_inverse=True)
    return first, same_as

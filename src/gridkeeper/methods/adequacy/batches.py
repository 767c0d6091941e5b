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
    """The first seven have an entry for each sample in which the system or its control is short.

    Those called `by_` are sums over the samples, and then sums of squares. Those of buses and modes
    are next by plain and controlled estimate.
    """

    hour: Ints
    weight: Floats
    shed_mw: Floats
    control_mw: Floats
    copper_plate_mw: Floats
    has_just_begun: Bools
    cost: Floats
    by_bus: Floats
    """Then by hours and MWh."""
    by_mode: Floats
    """Then by MWh and money."""
    by_limit: Floats
    """By the hours for which it binds, the MWh that it holds back, and those saved by a MW more."""
    counts: Ints
    """The samples, those with no solution, and those whose stores' energy was not settled."""
    is_out: Bools
    """By mode, for the first of the entries."""

    @staticmethod
    def of(arrays: Sequence[Any]) -> "Tally":
        return Tally(*arrays)

    @staticmethod
    def joined(tallies: Sequence["Tally"]) -> "Tally":
        columns = [*zip(*(vars(one).values() for one in tallies), strict=True)]
        listed = [np.concatenate(one) for one in columns[:7]]
        sums = [np.sum(one, axis=0) for one in columns[7:-1]]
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
    def __init__(self, convolution: Convolution) -> None:
        self.convolution, self.system = convolution, convolution.system
        self.shedding, self.copper_plate = shedding_of(self.system), CopperPlate(self.system)
        self.price = mean_price(self.system)

    def tally(self, sample: Sample, random: np.random.Generator) -> tuple[Tally, Floats]:
        """Also returns, for every sample, how far its shortfall is from the control's."""
        self.shedding.restart()
        found, on_copper, begun, unsettled = self._shortfalls(sample.hours, sample.states, random)
        control = self.convolution.shortfall(sample.hours, sample.states)
        shed, on_copper = (_snapped(mw, control) for mw in (found.mw, on_copper))
        on_copper = _snapped(on_copper, shed)
        counts = np.array([len(shed), found.is_unsolved.sum(), unsettled])
        difference, kept = shed - control, (shed > 0) | (control > 0)

        hours, weight, is_out = sample.hours[kept], sample.weight[kept], sample.states[kept] != UP
        found, shed, control, on_copper = found[kept], shed[kept], control[kept], on_copper[kept]
        cost = dot(found.by_bus, self.system.demand.price)
        tally = Tally(
            hours,
            weight,
            shed,
            control,
            on_copper,
            begun[kept],
            cost,
            self._by_bus(hours, weight, found.by_bus, control),
            self._by_mode(weight, is_out, np.column_stack([shed, cost]), control, on_copper),
            _by_limit(weight, found.relief, shed - on_copper),
            counts,
            is_out,
        )
        return tally, difference

    def _shortfalls(
        self, hours: Ints, states: States, random: np.random.Generator
    ) -> tuple[Shortfall, Floats, Bools, int]:
        """With the network and without it, which have just begun, and how many are unsettled."""
        system, (first, same_as) = self.system, _distinct(hours, states)
        now = system.conditions(hours[first], states[first])
        found = self.shedding.shortfall(now)[same_as]
        on_copper, begun = np.maximum(now.deficit, 0)[same_as], np.zeros(len(hours), bool)
        short = np.flatnonzero(found.mw)  # stores can only lessen a shortfall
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

    def _by_bus(self, hours: Ints, weight: Floats, shed: Floats, control: Floats) -> Floats:
        load = self.system.demand.at(hours)
        even = load * ratio(control, load.sum(axis=1))[:, None]
        plain = np.stack([shed > NO_LOSS_MW / shed.shape[1], shed], axis=1)
        controlled = _snapped(plain - np.stack([even > 0, even], axis=1), 0.0)
        return sums_of(np.stack([plain, controlled], axis=1) * weight[:, None, None, None])

    def _by_mode(
        self, weight: Floats, is_out: Bools, plain: Floats, control: Floats, on_copper: Floats
    ) -> Floats:
        """No branch bears on the copper plate, so for branches that is the control."""
        baseline = np.where(self.system.is_of_branches, on_copper[:, None], control[:, None])
        baseline = np.stack([baseline, baseline * self.price], axis=1)
        controlled = plain[..., None] - baseline
        controlled[np.abs(controlled) <= 1e-9 * baseline] = 0
        both = np.stack([plain[..., None] + 0 * baseline, controlled], axis=1)
        return sums_of(both * (weight[:, None] * scores(self.system, is_out))[:, None, None, :])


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

"""The expected cost of generation, and what each mode's outages add to it.

Units run in merit order, from zero to their available capacity. Each unit's outage is costed in
every sample, by taking it out of the order. The network then adds its congestion. That is sampled
apart, on fewer states, each of which is dispatched again with every mode changed in turn.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gridkeeper.arrays import Floats, Ints, dot, ratio
from gridkeeper.methods.adequacy.batches import scores
from gridkeeper.methods.adequacy.dispatch import NetworkDispatch
from gridkeeper.methods.adequacy.estimates import Estimate, sums_of
from gridkeeper.methods.adequacy.flow_check import FlowCheck
from gridkeeper.methods.adequacy.importance import Sample
from gridkeeper.methods.adequacy.shedding import usual_load
from gridkeeper.methods.adequacy.system import (
    DERATED,
    DOWN,
    UP,
    Conditions,
    Offers,
    PowerSystem,
    States,
    by_bus,
    in_turn,
)
from gridkeeper.model.network import Cost
from gridkeeper.progress import heartbeat

_BLOCKS_OF_A_CURVE = 4


def offers_of(costs: Sequence[Cost], capacity: Floats) -> Offers:
    """Each block's price is the rise in cost across it. No-load costs are left out."""
    blocks = [
        (unit, (high - low) / mw, round((cost.at(high) - cost.at(low)) / (high - low), 9))
        for unit, (cost, mw) in enumerate(zip(costs, capacity.tolist(), strict=True))
        for low, high in pairwise(_breakpoints(cost, mw))
    ]
    unit, share, price = np.array(sorted(blocks, key=lambda block: block[2])).reshape(-1, 3).T
    # A strided array would be summed in another order than its copy in a worker.
    return Offers(unit.astype(int), share.copy(), price.copy())


def _breakpoints(cost: Cost, capacity: float) -> list[float]:
    even = np.linspace(0, capacity, _BLOCKS_OF_A_CURVE + 1 if cost.polynomial[2:] else 2)
    kinks = [
        (start - next_start) / (next_slope - slope)
        for (slope, start), (next_slope, next_start) in pairwise(sorted(cost.lines))
        if next_slope - slope > 1e-6
    ]
    return sorted({*even.tolist(), *(mw for mw in kinks if 1e-6 < mw < capacity - 1e-6)})


def plain_sample(system: PowerSystem, samples: int, random: np.random.Generator) -> Sample:
    weight = system.hours.weight
    hours = random.choice(len(weight), samples, p=weight / weight.sum())
    return Sample(hours, system.modes.draw(samples, random), np.full(samples, weight.sum()))


def in_merit_order(system: PowerSystem, sample: Sample) -> tuple[Estimate, Estimate]:
    """The yearly cost on a copper plate, and what the outages of each single unit add to it."""
    offers, modes = system.fleet.offers, system.modes
    now = system.conditions(sample.hours, sample.states)
    order = _MeritOrder(now.unit_mw[:, offers.unit] * offers.share, offers.price)
    load = now.load_mw.sum(axis=1)
    cost, added = order.cost_of(load), np.zeros(sample.states.shape)
    for mode in np.flatnonzero(system.own_unit >= 0):
        heartbeat()
        blocks = np.flatnonzero(offers.unit == system.own_unit[mode])
        for state in (DOWN, DERATED):
            if chance := modes.probability[mode, state]:
                without = order.cost_without(blocks, modes.lost[mode, state], load)
                added[:, mode] += chance * (without - cost)
    is_up, year = sample.states == UP, system.hours.weight.sum()
    added = np.where(is_up, added * year, 0)
    total = Estimate.of(sums_of(cost * year), len(cost))
    return total, Estimate.of(sums_of(added), np.maximum(is_up.sum(axis=0), 1))


class _MeritOrder:
    """Each sample's blocks of available MW, the cheapest first."""

    def __init__(self, width: Floats, price: Floats) -> None:
        self.width, self.price = width, price
        self.start, self.paid = (one.cumsum(axis=1) - one for one in (width, width * price))
        self.total = width.sum(axis=1)
        # With each sample's blocks set after the last one's, one search serves them all.
        self.offset = np.arange(len(width)) * (self.total.max() + 1)
        self.every_start = (self.start + self.offset[:, None]).ravel()

    def cost_of(self, load: Floats) -> Floats:
        served, (samples, blocks) = np.minimum(load, self.total), self.width.shape
        each = np.arange(samples)
        at = np.searchsorted(self.every_start, served + self.offset, "right") - 1 - each * blocks
        return np.asarray(self.paid[each, at] + (served - self.start[each, at]) * self.price[at])

    def cost_without(self, blocks: Ints, share: float, load: Floats) -> Floats:
        """Losing a share of some blocks is like serving that much more load without paying it."""
        gone = share * self.width[:, blocks]
        start = self.start[:, blocks] - (gone.cumsum(axis=1) - gone)
        missed = gone * (load[:, None] > start)
        return self.cost_of(load + missed.sum(axis=1)) - dot(missed, self.price[blocks])


class Redispatch:
    """The cost of generation within the network's limits."""

    def __init__(self, system: PowerSystem) -> None:
        self.system, offers = system, system.fleet.offers
        self.bus = system.fleet.bus[offers.unit]
        self.network = system.grid and (
            FlowCheck(system.grid),
            NetworkDispatch(system.grid, usual_load(system), self.bus, offers.price),
        )

    def costs(self, now: Conditions) -> tuple[Floats, Floats]:
        """An hour's cost in merit order, and with the network."""
        offers, load = self.system.fleet.offers, now.load_mw.sum(axis=1)
        width = now.unit_mw[:, offers.unit] * offers.share
        output = in_turn(load, width)
        in_order = dot(output, offers.price)
        actual = in_order.copy()
        if self.network:
            check, dispatch = self.network
            if self.system.fleet.is_embedded.any():
                width = self.system.without_stranded(now).unit_mw[:, offers.unit] * offers.share
                output = in_turn(load, width)
                actual = dot(output, offers.price)
            served = now.load_mw * ratio(output.sum(axis=1), load)[:, None]
            injection = by_bus(output, self.bus, served.shape[1]) - served
            rows = np.flatnonzero(~check.is_secure(injection, now.closed, 0 * served, 0 * served))
            dispatch.restart()
            best = dispatch.solve(width[rows], now.load_mw[rows], now.closed[rows])
            actual[rows[best.is_solved]] = dot(best.output, offers.price)[best.is_solved]
        return in_order, np.where(np.isclose(actual, in_order, 1e-9, 1e-9), in_order, actual)

    def congestion(self, sample: Sample) -> Floats:
        """Sums for the yearly cost that the network adds."""
        in_order, actual = self.costs(self.system.conditions(sample.hours, sample.states))
        return sums_of((actual - in_order) * sample.weight)

    def of_each_mode(self, sample: Sample, random: np.random.Generator) -> Floats:
        """Sums for what each mode's outages add in a year, beyond what `in_merit_order` finds."""
        system, (samples, modes) = self.system, sample.states.shape
        is_up, each = sample.states == UP, np.arange(modes)
        states: States = sample.states[:, None, :].repeat(modes + 1, axis=1)
        states[:, each, each] = np.where(is_up, system.modes.kinds_of_outage(samples, random), UP)
        now = system.conditions(
            sample.hours.repeat(modes + 1), states.reshape(samples * (modes + 1), modes)
        )
        by_order, change = (
            (cost[:, :-1] - cost[:, -1:]) * np.where(is_up, 1, -1)
            for cost in (one.reshape(samples, -1) for one in self.costs(now))
        )
        change -= by_order * (system.own_unit >= 0)
        return sums_of(change * system.modes.unavailability * sample.weight[:, None])

    def of_every_state(self, sample: Sample) -> Floats:
        """Sums for the yearly cost, its part from congestion, and what each mode's outages add."""
        in_order, actual = self.costs(self.system.conditions(sample.hours, sample.states))
        by_mode = actual[:, None] * scores(self.system, sample.states != UP)
        return sums_of(
            np.column_stack([actual, actual - in_order, by_mode]) * sample.weight[:, None]
        )

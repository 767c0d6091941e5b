"""The best inspection interval for each group of assets, among all whole days and never.

An asset's least cost is concave in the cost of its failure, being a minimum of straight lines. So
a few dozen such costs, solved at every interval, bound all assets' costs from below, and only the
intervals that the bound leaves open are solved for the assets themselves. Short intervals are not
tried once their inspections alone cost more than the best plan so far.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from gridkeeper.arrays import Bools, Floats, Ints, ratio, totals
from gridkeeper.methods.inspection.policy import NEVER, CostToGo, Criterion
from gridkeeper.progress import heartbeat

_ANCHORS = 48
_CELLS = 2_000_000
_TIE = 1e-12


@dataclass(frozen=True)
class Costs:
    """Discounted to the first day."""

    inspection: Floats
    maintenance: Floats
    failures: Floats
    """The expected number of failures."""
    total: Floats


@dataclass(frozen=True)
class Fleet:
    """Assets that deteriorate alike. Each counts as `size` units, such as its km."""

    criterion: Criterion
    groups: int
    group: Ints
    size: Floats
    failure_cost: Floats
    start: Floats
    """A row of state probabilities for each asset."""
    known: Bools
    """Whether its state is known, so that it may be maintained on the first day."""

    def costs(self, asset: Ints, interval: Ints) -> Costs:
        maintenance, failures = np.empty((2, len(asset)))
        for part in _slices(len(asset), _CELLS // self.start.shape[1] ** 2):
            heartbeat()
            assets = asset[part]
            cost_to_go = self._from_the_first_day(
                interval[part], self.failure_cost[assets], self.known[assets]
            )
            start = self.start[assets].T * self.size[assets]
            maintenance[part] = (start * cost_to_go.maintenance).sum(axis=0)
            failures[part] = (start * cost_to_go.failures).sum(axis=0)
        inspection = self.size[asset] * self.inspection_cost(interval)
        total = inspection + maintenance + self.failure_cost[asset] * failures
        return Costs(inspection, maintenance, failures, total)

    def inspection_cost(self, interval: Ints) -> Floats:
        return self.criterion.upkeep.inspection_cost * self.criterion.inspections(interval)

    def group_costs(self, group: Ints, interval: Ints) -> Floats:
        """The total for each pair of a group and an interval."""
        first, last = np.searchsorted(self.group[self._by_group], [group, group + 1])
        pair = np.repeat(np.arange(len(group)), last - first)
        asset = self._by_group[np.arange(len(pair)) + (last - np.cumsum(last - first))[pair]]
        return totals(pair, self.costs(asset, interval[pair]).total, len(group))

    def bounds(self, intervals: Ints) -> Floats:
        """A lower bound on each group's total cost at each interval, apart from inspections."""
        cost = np.repeat(self._anchors, len(intervals))
        cost_to_go = self.criterion.cost_to_go(np.tile(intervals, len(self._anchors)), cost)
        if_unknown = cost_to_go.maintenance + cost * cost_to_go.failures
        self.criterion.maintain(cost_to_go, self.criterion.pays(cost_to_go, cost))
        values = np.stack([if_unknown, cost_to_go.maintenance + cost * cost_to_go.failures])
        return np.asarray(self._weights @ values.reshape(-1, len(intervals)))

    def _from_the_first_day(self, interval: Ints, cost: Floats, known: Bools) -> CostToGo:
        cost_to_go = self.criterion.cost_to_go(interval, cost)
        self.criterion.maintain(cost_to_go, self.criterion.pays(cost_to_go, cost) & known)
        return cost_to_go

    @cached_property
    def _by_group(self) -> Ints:
        return np.argsort(self.group, kind="stable")

    @cached_property
    def _anchors(self) -> Floats:
        """The failure costs that are solved exactly: spread by quantile, and by logarithm."""
        costs = np.unique(self.failure_cost)
        if len(costs) <= _ANCHORS:
            return costs
        spread = np.geomspace(costs[costs > 0][0], costs[-1], _ANCHORS // 3)
        return np.union1d(np.quantile(costs, np.linspace(0, 1, 2 * _ANCHORS // 3)), spread)

    @cached_property
    def _weights(self) -> csr_array:
        """Each group's weights for linear interpolation between the anchors.

        The columns run over the start (unknown, then known), the state and the anchor.
        """
        anchors, states = self._anchors, self.start.shape[1]
        low = np.searchsorted(anchors, self.failure_cost, "right") - 1
        high = np.minimum(low + 1, len(anchors) - 1)
        toward_high = ratio(self.failure_cost - anchors[low], anchors[high] - anchors[low])
        asset, state = np.nonzero(self.start)
        weight = self.start[asset, state] * self.size[asset]
        block = (self.known[asset] * states + state) * len(anchors)
        entries = np.append(weight * (1 - toward_high[asset]), weight * toward_high[asset])
        at = np.tile(self.group[asset], 2), np.append(block + low[asset], block + high[asset])
        return csr_array((entries, at), shape=(self.groups, 2 * states * len(anchors)))


def best_intervals(fleets: Sequence[Fleet], longest: int, never: bool) -> Ints:
    """Each group's cheapest interval in days. Of intervals that tie, the longest is taken."""
    groups = fleets[0].groups
    every = np.arange(groups)
    best = np.full(groups, NEVER if never else longest)
    least = sum((fleet.group_costs(every, best) for fleet in fleets), np.zeros(groups))
    sizes = np.column_stack([totals(fleet.group, fleet.size, groups) for fleet in fleets])

    def try_out(group: Ints, interval: Ints) -> None:
        cost = sum((fleet.group_costs(group, interval) for fleet in fleets), np.zeros(len(group)))
        order = np.lexsort((-interval, cost, group))
        first = order[np.unique(group[order], return_index=True)[1]]
        first = first[cost[first] < least[group[first]] * (1 - _TIE)]
        best[group[first]], least[group[first]] = interval[first], cost[first]

    states = max(fleet.start.shape[1] for fleet in fleets)
    for block in _blocks(longest, _CELLS // max(groups // 4, _ANCHORS * states**2 // 4)):
        heartbeat()
        bound = np.einsum("gf,ft->gt", sizes, [fleet.inspection_cost(block) for fleet in fleets])
        affordable = int((bound < least[:, None] * (1 - _TIE)).any(axis=0).sum())
        if not affordable:
            break
        intervals, bound = block[:affordable], bound[:, :affordable]
        for fleet in fleets:
            bound += fleet.bounds(intervals)
        likeliest = bound.argmin(axis=1)
        promising = np.flatnonzero(bound[every, likeliest] < least * (1 - _TIE))
        try_out(promising, intervals[likeliest[promising]])
        group, column = np.nonzero(bound[promising] < least[promising, None] * (1 - _TIE))
        try_out(promising[group], intervals[column])
    return best


def _blocks(longest: int, most: int) -> Iterator[Ints]:
    """All intervals from the longest down. None in a block is under half of its first."""
    while longest:
        shortest = max(longest // 2, longest - max(most, 1))
        yield np.arange(longest, shortest, -1)
        longest = shortest


def _slices(total: int, most: int) -> Iterator[slice]:
    return (slice(first, first + most) for first in range(0, total, most))

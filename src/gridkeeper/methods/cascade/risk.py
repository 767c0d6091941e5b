"""The expected load lost over every state of the branches, with bounds, from those simulated.

Zones share no power, so each is worked out alone and the results are added. Let P(S) be the
probability that S is out and the zone's other branches that can carry power are not. Let D be the
load on spurs that are out, which is lost whatever else happens. Over the simulated S, the
state-enumeration bounds are

    low = E[D] + Σ P(S) (L(S) − D(S))
    high = Σ P(S) L(S) + (1 − Σ P(S)) × the zone's load

Neither assumes that a further outage makes things worse, which is not so of cascades. The estimate
is the inclusion–exclusion expansion, held within those bounds.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints, ratio, totals
from gridkeeper.methods.cascade import structure
from gridkeeper.methods.cascade.expansion import Expansion
from gridkeeper.methods.cascade.simulation import Contingency, Grid

_DIVERGED = 0.1
"""An expansion that its bounds move by this share has terms too wild to apportion the loss."""


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


class _ByZone(NamedTuple):
    expansion: Floats
    low: Floats
    high: Floats

    @property
    def value(self) -> Floats:
        return self.expansion.clip(self.low, self.high)


class Risk:
    """Expected values of what is known for each contingency.

    The first contingency is the intact system, and all of up to `order` branches are among them.
    """

    def __init__(
        self, grid: Grid, outages: Sequence[Contingency], failing: Floats, order: int
    ) -> None:
        self.expansion = expansion = Expansion(outages)
        # A larger event's loss cannot be split among its parts, so they are taken as one zone.
        larger = [outage for outage in outages if len(outage) > max(order, 1)]
        bus_zone = structure.zones(grid, larger)
        self._zones, self.branch_zone = int(bus_zone.max()) + 1, bus_zone[grid.lines.start]
        self.matters = structure.can_carry_power(grid)
        self.matters[[branch for outage in larger for branch in outage]] = True
        self._load = self._by_zone(grid.balance.plant.load * grid.balance.served, bus_zone)
        self._branches = self._by_zone(self.matters.astype(float), self.branch_zone)

        self._zone = np.zeros(len(outages), int)
        self._zone[expansion.contingency] = self.branch_zone[expansion.branch]
        elsewhere = self.branch_zone[expansion.branch] != self._zone[expansion.contingency]
        interacts = (expansion.size > 0) & (
            totals(expansion.contingency, elsewhere, len(outages)) == 0
        )
        failing = failing * self.matters
        self.occurs = expansion.product(failing) * interacts
        """The probability that a contingency's branches are out, or 0 if they cannot interact."""
        log_intact = self._by_zone(np.log1p(-failing), self.branch_zone)
        self._alone = self.occurs * np.exp(log_intact[self._zone]) / expansion.product(1 - failing)
        self._left_out = np.maximum(-np.expm1(log_intact) - self._by_zone(self._alone), 0)

        self.spurs = structure.spurs(grid)
        # With named events only, the figures are of those, and not of every spur.
        singles = {outage[0] for outage in outages if len(outage) == 1}
        studied = {branch: spur for branch, spur in self.spurs.items() if branch in singles}
        cut_off = np.array([structure.load_cut_off(outage, studied) for outage in outages])
        always = self._by_zone(structure.expected_cut_off(studied, failing), self.branch_zone)
        self._cut_off_left_out = np.maximum(always - self._by_zone(self._alone * cut_off), 0)

    def load_lost(self, lost: Floats) -> Estimate:
        return self._summed(lost, self._load, self._cut_off_left_out)

    def trips(self, trips: Floats) -> float:
        return self._summed(trips, self._branches, np.zeros(self._zones)).value

    def by_initiating_branch(self, lost: Floats) -> Floats:
        """Each branch's Shapley value: its even share of each interaction that it is in.

        One whose outage does more good than harm gets 0. They add up to the expected load lost.
        """
        expansion, zones = self.expansion, self._bounded(lost, self._load, self._cut_off_left_out)
        terms = np.where(
            self._diverged(zones), self._alone * lost, self.occurs * expansion.interactions(lost)
        )
        each = (terms / np.maximum(expansion.size, 1))[expansion.contingency]
        parts = np.maximum(totals(expansion.branch, each, len(self.matters)), 0)
        return parts * ratio(zones.value, self._by_zone(parts, self.branch_zone))[self.branch_zone]

    def by_tripped_branch(self, lost: Floats, contingency: Ints, branch: Ints) -> Floats:
        """The expected load lost in cascades that trip each branch. The indices list the trips."""
        zones = self._bounded(lost, self._load, self._cut_off_left_out)
        terms = lost * np.where(
            self._diverged(zones), self._alone, self.expansion.weights(self.occurs)
        )
        share = ratio(
            totals(branch, terms[contingency], len(self.matters)),
            self._by_zone(terms)[self.branch_zone],
        )
        return share.clip(0, 1) * zones.value[self.branch_zone]

    def exceedance(self, lost: Floats, sizes: Floats) -> Floats:
        """The probability of losing each of these rising sizes, or more."""
        weights = self.expansion.weights(self.occurs)
        weights[0] += 1
        reached = np.searchsorted(sizes, lost, side="right")
        expansion, simulated = (
            totals(reached, one, len(sizes) + 1)[:0:-1].cumsum() for one in (weights, self._alone)
        )
        return np.minimum(np.maximum.accumulate(np.maximum(expansion, simulated)), 1)[::-1]

    def _summed(self, values: Floats, most: Floats, least_left_out: Floats) -> Estimate:
        zones = self._bounded(values, most, least_left_out)
        sums = values[0] + np.array([zones.value.sum(), zones.low.sum(), zones.high.sum()])
        return Estimate(*sums.clip(0, most.sum()).tolist())

    def _bounded(self, values: Floats, most: Floats, least_left_out: Floats) -> _ByZone:
        """What outages add to the intact system's value, which only a device can make positive."""
        intact = values[0]
        fall, rise = np.minimum(intact, most), np.minimum(most, most.sum() - intact)
        added = (values - intact).clip(-fall[self._zone], rise[self._zone])
        simulated = self._by_zone(self._alone * added)
        low = simulated + least_left_out - self._left_out * fall
        return _ByZone(
            self._by_zone(self.occurs * self.expansion.interactions(values)),
            low,
            np.maximum(simulated + self._left_out * rise, low),
        )

    def _diverged(self, zones: _ByZone) -> Bools:
        """For each contingency, whether its zone's expansion has."""
        return (np.abs(zones.expansion - zones.value) > _DIVERGED * zones.value)[self._zone]

    def _by_zone(self, values: Floats, zone: Ints | None = None) -> Floats:
        """Totals of values that are by contingency, unless their zones are given."""
        return totals(self._zone if zone is None else zone, values, self._zones)

"""Unbiased estimates of the risk, and its shares, in the states beyond those listed.

A component's Shapley value in a state is what it adds to the cost, on average, when the failures
arrive in a random order. So each sampled state gets one order, and its prefixes are solved. For the
weighted value, each last arrival is drawn in proportion to its weight (Kalai and Samet, 1987).

Most of the variance is removed by a stand-in that needs no solver. Its mean comes from a far larger
sample, and the solved states estimate only the difference from it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack

from gridkeeper.arrays import Floats, Ints, evened, totals
from gridkeeper.methods.outage_risk.consequence import LOSS_OF_LOAD_MW
from gridkeeper.methods.outage_risk.outage_states import Enumeration, HigherOrders, of_members
from gridkeeper.methods.outage_risk.risk import Components, Risk

_STAND_IN_PAIRS = 100
"""For each pair of states that is solved."""
_STAND_IN_ENTRIES = 2_000_000


@dataclass(frozen=True)
class Arrivals:
    states: Ints
    """Each sampled state in its random order, and then each in its weighted order."""

    @property
    def prefixes(self) -> Ints:
        row, length = np.nonzero(self.states >= 0)
        return np.where(np.arange(self.states.shape[1]) <= length[:, None], self.states[row], -1)

    def along(self, of_prefixes: Floats) -> Floats:
        """The values after each arrival. Past a state's last, they stay as they are."""
        return np.reshape(of_prefixes[np.cumsum(self.states >= 0) - 1], self.states.shape)


def draw_arrivals(higher: HigherOrders, pairs: int, random: np.random.Generator) -> Arrivals:
    states = higher.draw(pairs, random)
    lead = random.exponential(size=states.shape)  # shared, so that the two orders often agree
    orders = (
        np.argsort(np.where(states < 0, np.inf, -lead / weights), axis=1)
        for weights in (1.0, of_members(higher.unavailability, states, padding=1.0))
    )
    return Arrivals(np.vstack([np.take_along_axis(states, order, axis=1) for order in orders]))


@dataclass(frozen=True)
class CopperPlate:
    """The system with no network: lost output is met from the reserve left, and then shed."""

    output: Floats
    room: Floats
    total_room: float
    energy_price: float
    shed_mw: Floats
    shed_cost: Floats
    """What shedding each of `shed_mw` costs, the cheapest load first."""

    def along(self, states: Ints) -> tuple[Floats, Floats]:
        lost, gone = (of_members(mw, states).cumsum(axis=1) for mw in (self.output, self.room))
        shed = np.maximum(lost - (self.total_room - gone), 0)
        return self.energy_price * (lost - shed) + np.interp(
            shed, self.shed_mw, self.shed_cost
        ), shed


def estimate(
    higher: HigherOrders,
    components: Components,
    plate: CopperPlate,
    listed: tuple[Enumeration, Floats, Floats],
    sampled: tuple[Arrivals, Floats, Floats],
    random: np.random.Generator,
) -> tuple[Risk, Risk]:
    """The estimate and its variance. `listed` and `sampled` have the costs and the MW shed."""
    enumeration, listed_cost, listed_shed = listed
    arrivals, cost, shed = sampled
    count = len(components.twins)

    # Where the plate misjudges a single outage, as of any branch, the stand-in is corrected by it.
    extra_cost = extra_shed = np.zeros(count)
    if higher.beyond:
        alone, (plate_cost, plate_shed) = (
            enumeration.rows(1),
            plate.along(np.arange(count)[:, None]),
        )
        extra_cost = listed_cost[alone] - plate_cost[:, 0]
        extra_shed = listed_shed[alone] - plate_shed[:, 0]

    def stand_in(states: Ints, extra_cost: Floats) -> csr_array:
        cost, shed = plate.along(states)
        cost += of_members(extra_cost, states).cumsum(axis=1)
        shed += of_members(extra_shed, states).cumsum(axis=1)
        return _observations(states, cost, shed, components)

    solved = _observations(arrivals.states, arrivals.along(cost), arrivals.along(shed), components)
    pairs = len(arrivals.states) // 4
    many = max(pairs, min(_STAND_IN_PAIRS * pairs, int(_STAND_IN_ENTRIES / higher.mean_order / 4)))
    parts = [
        _mean_and_variance(solved - stand_in(arrivals.states, extra_cost)),
        _mean_and_variance(stand_in(draw_arrivals(higher, many, random).states, np.zeros(count))),
    ]
    mean, variance = (
        _as_risk((first + second) * higher.probability**power, components.twins)
        for power, (first, second) in enumerate(zip(*parts, strict=True), 1)
    )

    # The correction's mean needs no sampling, so even a component that was never drawn has it.
    members = enumeration.states >= 0
    chance = np.broadcast_to(enumeration.probability[:, None], members.shape)[members]
    known = extra_cost * (
        components.unavailability - totals(enumeration.states[members], chance, count)
    )
    known = evened(known, components.twins)
    return Risk.total([mean, Risk(known, known, float(known.sum()), 0, 0, 0)]), variance


def _observations(states: Ints, cost: Floats, shed: Floats, components: Components) -> csr_array:
    """A row for each sample: both shares of each set of twins, then the other measures of Risk."""
    twins, samples = components.twins, len(states) // 2
    row, step = np.nonzero(states >= 0)
    group, groups = twins[states[row, step]], twins.max() + 1
    added = np.diff(cost, axis=1, prepend=0)[row, step] / np.bincount(twins)[group]
    shares = csr_array(
        (added, (row % samples, group + groups * (row // samples))), shape=(samples, 2 * groups)
    )

    sample, size = np.arange(samples), (states[:samples] >= 0).sum(axis=1)
    lost = np.pad(shed[:samples] > LOSS_OF_LOAD_MW, ((0, 0), (1, 0)))
    # The last to arrive is a random member, whose repair stands for those of all of them.
    restoring = size * components.repair_rate[states[sample, size - 1]] * ~lost[sample, size - 1]
    others = [cost[:samples, -1], lost[:, -1], shed[:samples, -1], lost[:, -1] * restoring]
    return hstack([shares, csr_array(np.column_stack(others))], "csr")


def _mean_and_variance(observations: csr_array) -> tuple[Floats, Floats]:
    """Neighbouring rows come from one stratum, so their difference shows its variance."""
    size = observations.shape[0]
    differences = observations[0::2] - observations[1::2]
    return observations.sum(axis=0) / size, differences.power(2).sum(axis=0) / size**2


def _as_risk(values: Floats, twins: Ints) -> Risk:
    plain, weighted = np.split(values[:-4], 2)
    return Risk(plain[twins], weighted[twins], *values[-4:].tolist())

"""Unbiased Monte Carlo estimates of the risk and its shares, beyond the listed contingencies.

A component's Shapley value in a state is what it adds to the cost, on average, when the failures
arrive in a random order. So each sampled state gets one order, and its prefixes are solved. For the
weighted value, each last arrival is drawn in proportion to its weight (Kalai and Samet, 1987).

Most of the variance is removed by a control variate: an approximation g of the cost f that needs no
solver, here the copper plate. The solved states estimate only the first term below, and a far
larger sample gives the second:

    E[f] = E[f − g] + E[g]
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack

from gridkeeper.arrays import Floats, Ints, evened, totals
from gridkeeper.methods.outage_risk.consequence import LOSS_OF_LOAD_MW
from gridkeeper.methods.outage_risk.contingencies import (
    ContingencyList,
    HigherOrderSampler,
    member_values,
)
from gridkeeper.methods.outage_risk.risk import Components, Risk
from gridkeeper.progress import heartbeat

_CONTROL_VARIATE_PAIRS = 100
"""Pairs of states drawn for the control variate, for each pair that is solved."""
_CONTROL_VARIATE_ENTRIES = 2_000_000


@dataclass(frozen=True)
class FailureSequences:
    """Sampled contingencies, with their failures in order of arrival."""

    states: Ints
    """Each sampled state in its random order, and then each in its weighted order."""

    @property
    def prefixes(self) -> Ints:
        """The state after each failure of each sequence. These are the contingencies to solve."""
        row, length = np.nonzero(self.states >= 0)
        return np.where(np.arange(self.states.shape[1]) <= length[:, None], self.states[row], -1)

    def along(self, of_prefixes: Floats) -> Floats:
        """The prefixes' values, a row for each sequence. The padding repeats the last value."""
        return np.reshape(of_prefixes[np.cumsum(self.states >= 0) - 1], self.states.shape)


def draw_failure_sequences(
    higher: HigherOrderSampler, pairs: int, random: np.random.Generator
) -> FailureSequences:
    states = higher.draw(pairs, random)
    lead = random.exponential(size=states.shape)  # shared, so that the two orders often agree
    orders = (
        np.argsort(np.where(states < 0, np.inf, -lead / weights), axis=1)
        for weights in (1.0, member_values(higher.unavailability, states, padding=1.0))
    )
    return FailureSequences(
        np.vstack([np.take_along_axis(states, order, axis=1) for order in orders])
    )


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
        """The cost and the MW shed after each failure of each sequence."""
        lost, gone = (member_values(mw, states).cumsum(axis=1) for mw in (self.output, self.room))
        shed = np.maximum(lost - (self.total_room - gone), 0)
        return self.energy_price * (lost - shed) + np.interp(
            shed, self.shed_mw, self.shed_cost
        ), shed


def estimate(
    higher: HigherOrderSampler,
    components: Components,
    plate: CopperPlate,
    listed: tuple[ContingencyList, Floats, Floats],
    sampled: tuple[FailureSequences, Floats, Floats],
    random: np.random.Generator,
) -> tuple[Risk, Risk]:
    """The estimate and its variance. `listed` and `sampled` have the costs and the MW shed."""
    contingencies, listed_cost, listed_shed = listed
    sequences, cost, shed = sampled
    count = len(components.twin_group)

    # The copper plate misjudges some N-1 contingencies, such as any branch's. The control variate
    # is corrected by those known errors.
    extra_cost = extra_shed = np.zeros(count)
    if higher.beyond:
        first_order = contingencies.rows(1)
        plate_cost, plate_shed = plate.along(np.arange(count)[:, None])
        extra_cost = listed_cost[first_order] - plate_cost[:, 0]
        extra_shed = listed_shed[first_order] - plate_shed[:, 0]

    def control_variate(states: Ints, extra_cost: Floats) -> csr_array:
        heartbeat()
        cost, shed = plate.along(states)
        cost += member_values(extra_cost, states).cumsum(axis=1)
        shed += member_values(extra_shed, states).cumsum(axis=1)
        return _observations(states, cost, shed, components)

    solved = _observations(
        sequences.states, sequences.along(cost), sequences.along(shed), components
    )
    pairs = len(sequences.states) // 4
    control_pairs = max(
        pairs,
        min(_CONTROL_VARIATE_PAIRS * pairs, int(_CONTROL_VARIATE_ENTRIES / higher.mean_order / 4)),
    )
    parts = [
        _mean_and_variance(solved - control_variate(sequences.states, extra_cost)),
        _mean_and_variance(
            control_variate(
                draw_failure_sequences(higher, control_pairs, random).states, np.zeros(count)
            )
        ),
    ]
    mean, variance = (
        _as_risk((first + second) * higher.probability**power, components.twin_group)
        for power, (first, second) in enumerate(zip(*parts, strict=True), 1)
    )

    # The correction's mean needs no sampling, so even a component that was never drawn has it.
    members = contingencies.states >= 0
    probability = np.broadcast_to(contingencies.probability[:, None], members.shape)[members]
    known = extra_cost * (
        components.unavailability - totals(contingencies.states[members], probability, count)
    )
    known = evened(known, components.twin_group)
    return Risk.total([mean, Risk(known, known, float(known.sum()), 0, 0, 0)]), variance


def _observations(states: Ints, cost: Floats, shed: Floats, components: Components) -> csr_array:
    heartbeat()
    """A row for each sample: both shares of each set of twins, then the other measures of Risk."""
    twin_group, samples = components.twin_group, len(states) // 2
    row, step = np.nonzero(states >= 0)
    group, groups = twin_group[states[row, step]], twin_group.max() + 1
    added = np.diff(cost, axis=1, prepend=0)[row, step] / np.bincount(twin_group)[group]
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


def _as_risk(values: Floats, twin_group: Ints) -> Risk:
    plain, weighted = np.split(values[:-4], 2)
    return Risk(plain[twin_group], weighted[twin_group], *values[-4:].tolist())

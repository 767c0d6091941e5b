"""The expected cost of outages at one load level, and who carries it: listed, then sampled."""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats, Ints, evened
from gridkeeper.methods.outage_risk.consequence import LOSS_OF_LOAD_MW
from gridkeeper.methods.outage_risk.outage_states import Enumeration, of_members
from gridkeeper.methods.outage_risk.shapley import expected_shares


@dataclass(frozen=True)
class Components:
    """Those that can fail."""

    unavailability: Floats
    repair_rate: Floats
    """For each hour. NaN is unknown."""
    twins: Ints
    """Shared by components that are alike in everything, and so must get one value."""


@dataclass(frozen=True)
class Risk:
    """Expectations over some of the states, or the variances of their estimates."""

    shapley: Floats
    weighted_shapley: Floats
    cost: float
    loss_probability: float
    shed_mw: float
    loss_frequency: float
    """For each hour: repairs that end a loss of load, which balance the failures that start one."""

    @staticmethod
    def zero(components: int) -> "Risk":
        return Risk(np.zeros(components), np.zeros(components), 0, 0, 0, 0)

    @staticmethod
    def total(parts: "list[Risk]", weights: "Floats | None" = None) -> "Risk":
        factors = np.ones(len(parts)) if weights is None else weights
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return Risk(
            *(sum(f * value for f, value in zip(factors, one, strict=True)) for one in columns)
        )


def risk_by_order(
    listed: Enumeration, components: Components, cost: Floats, shed: Floats
) -> list[Risk]:
    """(19) and its shares, for each order from 0."""
    plain, weighted = (
        expected_shares(listed, cost, weights)
        for weights in (np.ones(len(components.twins)), components.unavailability)
    )
    lost = shed > LOSS_OF_LOAD_MW
    restoring = of_members(components.repair_rate, listed.states) * ~lost[listed.without]
    measures = np.array([cost, lost, shed, lost * restoring.sum(axis=1)]) * listed.probability
    return [
        Risk(
            evened(plain[order], components.twins),
            evened(weighted[order], components.twins),
            *measures[:, listed.rows(order)].sum(axis=1).tolist(),
        )
        for order in range(len(plain))
    ]

"""The expected cost of contingencies at one load level, and each component's share of it."""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats, Ints, evened
from gridkeeper.methods.outage_risk.consequence import LOSS_OF_LOAD_MW
from gridkeeper.methods.outage_risk.contingencies import ContingencyList, member_values
from gridkeeper.methods.outage_risk.shapley import expected_shares


@dataclass(frozen=True)
class Components:
    """The components that can fail."""

    unavailability: Floats
    repair_rate: Floats
    """Repairs per hour, or NaN if unknown."""
    twin_group: Ints
    """A number shared by twins: components alike in everything, which must get equal shares."""


@dataclass(frozen=True)
class Risk:
    """Expectations over some of the states, or the variances of their estimates."""

    shapley: Floats
    weighted_shapley: Floats
    cost: float
    loss_probability: float
    shed_mw: float
    loss_frequency: float
    """Losses of load per hour, counted by the repairs that end them."""

    @staticmethod
    def zero(components: int) -> "Risk":
        return Risk(np.zeros(components), np.zeros(components), 0, 0, 0, 0)

    @staticmethod
    def total(parts: "list[Risk]", weights: "Floats | None" = None) -> "Risk":
        factors = np.ones(len(parts)) if weights is None else weights
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return Risk(
            *(
                sum(f * value for f, value in zip(factors, column, strict=True))
                for column in columns
            )
        )


def risk_by_order(
    listed: ContingencyList, components: Components, cost: Floats, shed: Floats
) -> list[Risk]:
    """The risk of each order from 0, with its shares: equation (19) of Pourahmadi et al.."""
    plain, weighted = (
        expected_shares(listed, cost, weights)
        for weights in (np.ones(len(components.twin_group)), components.unavailability)
    )
    lost = shed > LOSS_OF_LOAD_MW
    restoring = member_values(components.repair_rate, listed.states) * ~lost[listed.repaired_index]
    measures = np.array([cost, lost, shed, lost * restoring.sum(axis=1)]) * listed.probability
    return [
        Risk(
            evened(plain[order], components.twin_group),
            evened(weighted[order], components.twin_group),
            *measures[:, listed.rows(order)].sum(axis=1).tolist(),
        )
        for order in range(len(plain))
    ]

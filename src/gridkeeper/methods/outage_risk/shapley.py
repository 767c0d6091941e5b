"""Shapley values: each component's share of the expected cost of the listed contingencies.

Equations (20) to (24) of Pourahmadi et al. sum over dividends, which takes 2ᵏ terms for each
state of order k. The potential of Hart and Mas-Colell (1989) gives the same values in k:

    Q(S) = (v(S) + Σ wᵢ Q(S ∖ i)) / Σ wᵢ        share of i in S = wᵢ (Q(S) − Q(S ∖ i))
"""

import numpy as np

from gridkeeper.arrays import Floats, totals
from gridkeeper.methods.outage_risk.contingencies import ContingencyList
from gridkeeper.progress import heartbeat


def expected_shares(listed: ContingencyList, cost: Floats, weights: Floats) -> Floats:
    """The shares by order, from 0, and component. Equal weights give the plain Shapley value."""
    potential = np.zeros(len(cost))
    shares = np.zeros((listed.states.shape[1] + 1, len(weights)))
    for order in range(1, len(shares)):
        heartbeat()
        rows = listed.rows(order)
        members = listed.states[rows, :order]
        smaller = potential[listed.repaired_index[rows, :order]]
        weight = weights[members]
        potential[rows] = (cost[rows] + (weight * smaller).sum(axis=1)) / weight.sum(axis=1)
        expected = listed.probability[rows, None] * weight * (potential[rows, None] - smaller)
        shares[order] = totals(members.ravel(), expected.ravel(), len(weights))
    return shares

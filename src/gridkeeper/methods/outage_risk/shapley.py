"""Each component's share of the expected cost of the enumerated states, (20) to (24).

The sum over dividends takes 2ᵏ terms for each state of order k. The potential of Hart and
Mas-Colell (1989) gives the same values in k:

    Q(S) = (v(S) + Σ wᵢ Q(S ∖ i)) / Σ wᵢ        share of i in S = wᵢ (Q(S) − Q(S ∖ i))
"""

import numpy as np

from gridkeeper.arrays import Floats, totals
from gridkeeper.methods.outage_risk.outage_states import Enumeration


def expected_shares(listed: Enumeration, cost: Floats, weights: Floats) -> Floats:
    """By order, from 0, and by component. Equal weights give the plain Shapley value."""
    potential = np.zeros(len(cost))
    shares = np.zeros((listed.states.shape[1] + 1, len(weights)))
    for order in range(1, len(shares)):
        rows = listed.rows(order)
        members, smaller = listed.states[rows, :order], potential[listed.without[rows, :order]]
        weight = weights[members]
        potential[rows] = (cost[rows] + (weight * smaller).sum(axis=1)) / weight.sum(axis=1)
        expected = listed.probability[rows, None] * weight * (potential[rows, None] - smaller)
        shares[order] = totals(members.ravel(), expected.ravel(), len(weights))
    return shares

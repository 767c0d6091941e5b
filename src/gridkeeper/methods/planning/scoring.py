"""The score of a forecast's ranking, and the uncertainty of a task's benefit."""

import numpy as np
from scipy.special import gammaincc, gammaincinv

from gridkeeper.arrays import Floats, ratio, totals

INTERVAL = 0.9


def captured_share(forecast: Floats, actual: Floats, length: Floats, shares: Floats) -> Floats:
    """The share of `actual` on the given shares of line, taken by forecast per km from the top.

    Feeders that tie are taken together, pro rata, so their order in the table cannot matter.
    """
    levels, tier = np.unique(-forecast / length, return_inverse=True)
    line, caught = (
        np.cumsum(np.append(0, totals(tier, values, len(levels)))) for values in (length, actual)
    )
    return np.interp(shares, line / line[-1], ratio(caught, caught[-1]))


def benefit_range(mean: Floats, uncertainty: Floats, cost: Floats) -> tuple[Floats, Floats, Floats]:
    """The ends of the central interval, and the probability that the benefit exceeds the cost.

    The benefit is taken as gamma-distributed, with this mean and squared coefficient of variation.
    """
    shape = 1 / np.clip(uncertainty, 1e-9, 25)
    scale = mean / shape
    low, high = (scale * gammaincinv(shape, (1 + side * INTERVAL) / 2) for side in (-1, 1))
    return low, high, gammaincc(shape, ratio(cost, scale, otherwise=np.inf))

"""A guard against feeders that would rank first only because they have very little line.

Work is priced by length, but a feeder's outages do not vanish with its overhead line: they come
from its cables and its plant instead. So a feeder of length L below L₀ keeps only the share

    r + (1 − r) n ÷ (n + k),    r = L ÷ L₀

of a task's causes, where n is its own failures from them. The rest goes to the other causes.
"""

import numpy as np

from gridkeeper.arrays import Floats, ratio
from gridkeeper.methods.planning.failures import Forecast

SHORTEST_SHARE = 0.02
"""Feeders shorter than L₀ have had this share of the fleet's failures."""
_FAILURES_FOR_HALF = 5


def credited(forecast: Forecast, size: Floats, counts: Floats) -> Forecast:
    """`size` and `counts` are by feeder and cause, whose last but one is the other causes."""
    kept, failures = np.ones(size.shape), counts.sum(axis=1)
    for cause, sizes in enumerate(size.T):
        if (weights := failures * (sizes > 0)).any():
            short = np.quantile(sizes, SHORTEST_SHARE, weights=weights, method="inverted_cdf")
            share = np.where(sizes > 0, np.minimum(ratio(sizes, short, 1.0), 1), 1)
            proven = counts[:, cause] / (counts[:, cause] + _FAILURES_FOR_HALF)
            kept[:, cause] = share + (1 - share) * proven

    def moved(values: Floats) -> Floats:
        left = values * kept
        left[:, -2] += (values - left).sum(axis=1)
        return left

    return forecast.with_each(moved)

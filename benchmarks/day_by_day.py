"""The inspection paper's recursion (6) to (11), one day at a time, for one kind of asset."""

import numpy as np
from scipy.linalg import expm

CABLE = {
    "rates": (0.02, 0.02, 0.01),
    "repair_h": 2,
    "inspection": 1000,
    "maintenance": (9450, 28377),
}


def daily_step(rates: tuple[float, ...], repair_h: float) -> tuple[np.ndarray, np.ndarray]:
    """The transition matrix over a day, and the failures expected in it from each state."""
    states = len(rates) + 1
    generator = np.zeros((states + 1, states + 1))
    generator[range(states - 1), range(1, states)] = rates
    generator[states - 1, 0] = 8760 / repair_h
    generator -= np.diag(generator.sum(axis=1))
    generator[states - 2, states] = rates[-1]
    step = expm(generator / 365)
    return step[:states, :states], step[:states, states]


def costs_to_go(
    intervals: np.ndarray,
    days: int,
    failure_cost: float,
    *,
    rates: tuple[float, ...],
    repair_h: float,
    inspection: float,
    maintenance: tuple[float, ...],
    discount_rate: float = 0.0,
    detection: float = 1.0,
    success: float = 1.0,
) -> np.ndarray:
    """From each state on the first day, for all these intervals side by side."""
    transition, failures = daily_step(rates, repair_h)
    keep = (1 + discount_rate) ** (-1 / 365)
    transition, lost = keep * transition, keep**0.5 * failure_cost * failures[:, None]
    work = np.array(maintenance)[:, None]
    to_go = np.zeros((len(failures), len(intervals)))
    for day in range(days - 1, -1, -1):
        to_go = transition @ to_go + lost
        if day and len(due := np.flatnonzero(day % intervals == 0)):
            left = to_go[1:-1, due]
            maintained = work + success * to_go[0, due] + (1 - success) * left
            to_go[1:-1, due] = left + detection * np.minimum(maintained - left, 0)
            to_go[:, due] += inspection
    return to_go

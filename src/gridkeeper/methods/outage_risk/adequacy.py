"""Generation adequacy by a capacity outage probability table (COPT), with no network.

The COPT gives the probability of each level of available capacity C, by convolving the units
(Billinton and Allan). Over the hourly loads L, the loss of load expectation and the expected energy
not served are:

    LOLE = Σ P(C < L)        EENS = Σ E[max(L − C, 0)]
"""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats
from gridkeeper.model.units import HOURS_A_YEAR
from gridkeeper.progress import heartbeat

_MAX_STEPS = 1_000_000


@dataclass(frozen=True)
class Adequacy:
    """A year's indices. Load is lost when capacity is strictly below it."""

    lole_h: float
    lole_days: float | None
    """The LOLE on daily peaks, or None if the profile is not of whole days."""
    eens_mwh: float


def _copt(capacity: Floats, unavailability: Floats) -> tuple[Floats, Floats]:
    """Each level of available capacity, from zero up, and its probability."""
    steps = [step for step in 10.0 ** np.arange(6, -4, -1) if capacity.sum() <= step * _MAX_STEPS]
    exact_steps = (s for s in steps if np.allclose(capacity / s, np.round(capacity / s), 0, 1e-9))
    step = float(next(exact_steps, steps[-1]))
    probability = np.ones(1)
    sizes = np.round(capacity / step).astype(int)
    for size, outage_rate in zip(sizes, unavailability, strict=True):
        heartbeat()
        if_out = np.pad(outage_rate * probability, (0, size))
        probability = if_out + np.pad((1 - outage_rate) * probability, (size, 0))

    return np.asarray(step * np.arange(len(probability))), probability


def adequacy(capacity: Floats, unavailability: Floats, load: Floats) -> Adequacy:
    """A profile within a week of a whole number of years is that many years. Others are scaled."""
    capacity = np.clip(capacity, 0, np.ceil(load.max()))  # more than the peak changes nothing
    available, probability = _copt(capacity, unavailability)
    cumulative, supplied = (np.append(0, np.cumsum(probability * mw)) for mw in (1, available))
    below = np.searchsorted(available, load - 1e-9)
    years = len(load) / HOURS_A_YEAR
    if round(years) and abs(years - round(years)) < 7 / 365:
        years = round(years)
    daily = None if len(load) % 24 else cumulative[below].reshape(-1, 24).max(axis=1)
    return Adequacy(
        lole_h=float(cumulative[below].sum() / years),
        lole_days=None if daily is None else float(daily.sum() / years),
        eens_mwh=float((load * cumulative[below] - supplied[below]).sum() / years),
    )

"""Generation adequacy: all installed capacity against an hourly load, with no network."""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats
from gridkeeper.model.units import HOURS_A_YEAR

_MAX_STEPS = 1_000_000


@dataclass(frozen=True)
class Adequacy:
    """For a year. Load is lost when capacity is strictly below it."""

    lole_h: float
    lole_days: float | None
    """On each day's peak, if the profile is of whole days."""
    eens_mwh: float


def adequacy(capacity: Floats, unavailability: Floats, load: Floats) -> Adequacy:
    """Convolves the units into the probability of each capacity (Billinton and Allan).

    A profile within a week of a whole number of years is that many years. Others are scaled.
    """
    capacity = np.clip(capacity, 0, np.ceil(load.max()))  # more than the peak changes nothing
    steps = [step for step in 10.0 ** np.arange(6, -4, -1) if capacity.sum() <= step * _MAX_STEPS]
    whole = (s for s in steps if np.allclose(capacity / s, np.round(capacity / s), 0, 1e-9))
    step = float(next(whole, steps[-1]))
    probability = np.ones(1)
    for size, out in zip(np.round(capacity / step).astype(int), unavailability, strict=True):
        probability = np.pad(out * probability, (0, size)) + np.pad(
            (1 - out) * probability, (size, 0)
        )

    available = step * np.arange(len(probability))
    chance, supplied = (np.append(0, np.cumsum(probability * mw)) for mw in (1, available))
    below = np.searchsorted(available, load - 1e-9)
    years = len(load) / HOURS_A_YEAR
    if round(years) and abs(years - round(years)) < 7 / 365:
        years = round(years)
    daily = None if len(load) % 24 else chance[below].reshape(-1, 24).max(axis=1)
    return Adequacy(
        lole_h=float(chance[below].sum() / years),
        lole_days=None if daily is None else float(daily.sum() / years),
        eens_mwh=float((load * chance[below] - supplied[below]).sum() / years),
    )

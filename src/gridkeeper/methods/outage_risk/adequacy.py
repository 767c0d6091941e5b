"""The indices of generation adequacy for units of fixed capacity, against an hourly load."""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats
from gridkeeper.methods.adequacy.convolution import OutageTable, grid_step
from gridkeeper.model.units import HOURS_A_YEAR

_MAX_STEPS = 1_000_000


@dataclass(frozen=True)
class Adequacy:
    """A year's indices. Load is lost when capacity is strictly below it."""

    lole_h: float
    lole_days: float | None
    """The LOLE on daily peaks, or None if the profile is not of whole days."""
    eens_mwh: float


def years_in(hours: int) -> float:
    """A profile within a week of a whole number of years is that many years."""
    years = hours / HOURS_A_YEAR
    return round(years) if round(years) and abs(years - round(years)) < 7 / 365 else years


def adequacy(capacity: Floats, unavailability: Floats, load: Floats) -> Adequacy:
    capacity = np.clip(capacity, 0, np.ceil(load.max()))  # more than the peak changes nothing
    step = grid_step(capacity, float(capacity.sum()), _MAX_STEPS)
    steps = np.outer(np.round(capacity / step).astype(int), [0, 1])
    table = OutageTable.of(steps, np.column_stack([1 - unavailability, unavailability]), step)
    (lolp, unserved), years = table.shortfall(step * steps.sum() - load), years_in(len(load))
    daily = None if len(load) % 24 else lolp.reshape(-1, 24).max(axis=1)
    return Adequacy(
        lole_h=float(lolp.sum() / years),
        lole_days=None if daily is None else float(daily.sum() / years),
        eens_mwh=float(unserved.sum() / years),
    )

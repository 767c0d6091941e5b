"""Major event days by the 2.5 beta method of IEEE 1366.

With α and β the mean and standard deviation of ln(daily SAIDI), T_MED = exp(α + 2.5 β). Dividing
by customers served shifts α alone, so customer-minutes pick out the same days as SAIDI.
"""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats, Ints

YEARS_BACK = 5
ENOUGH_DAYS = 30


@dataclass(frozen=True)
class Threshold:
    alpha: float
    beta: float
    days: int
    from_earlier_years: bool

    @property
    def value(self) -> float:
        return float(np.exp(self.alpha + 2.5 * self.beta))


def threshold_for(year: int, daily: Floats, years: Ints) -> Threshold | None:
    """A year's threshold, from the five years before it. Days with no interruption are left out.

    Where those years hold too few days, the year's own days join them, and then the whole log's.
    """
    before = (years < year) & (years >= year - YEARS_BACK)
    for basis in (before, before | (years == year), np.ones_like(before)):
        logs = np.log(daily[basis & (daily > 0)])
        if len(logs) >= ENOUGH_DAYS:
            break
    if len(logs) < 2:
        return None
    return Threshold(float(logs.mean()), float(logs.std(ddof=1)), len(logs), basis is before)

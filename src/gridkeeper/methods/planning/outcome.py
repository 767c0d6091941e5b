"""How far one year's benefit from a set of tasks may fall from their forecast.

Three things vary: each feeder's true rate, the outages that it happens to have, and the year
itself, whose weather and ways of working touch every feeder at once.
"""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats, Ints, ratio, sum_of_squares, totals
from gridkeeper.methods.planning.coverage import Coverage
from gridkeeper.methods.planning.failures import Failures, Forecast

YEARLY_SPREAD = 0.15
"""The coefficient of variation of a fleet's year, before its own log's evidence."""
_PRIOR_YEARS = 2


@dataclass(frozen=True)
class Variability:
    of_outages: float
    """E[x²] ÷ E[x]², where x is an outage's cost over the usual one on its feeder."""
    of_years: float
    """The squared coefficient of variation of a whole year, about a forecast of it."""

    @staticmethod
    def of(failures: Failures, coverage: Coverage, usual: Forecast) -> "Variability":
        each = ratio(usual.minutes.sum(axis=1), usual.failures.sum(axis=1))
        sizes = ratio(failures.minutes, each[failures.feeder])
        of_outages = float(ratio(len(sizes) * sum_of_squares(sizes), sizes.sum() ** 2, 1.0))

        years = int(failures.years + 1e-6)
        whole = coverage.completeness(usual.minutes.sum(axis=1))[
            failures.year_among(coverage.edges)
        ]
        ago = np.maximum(failures.years - failures.time, 0).astype(np.int64)
        yearly = totals(ago, ratio(failures.minutes, whole), years)[:years]
        squares = sum_of_squares(ratio(yearly, yearly.mean(), 1.0) - 1) if years else 0.0
        spread = (_PRIOR_YEARS * YEARLY_SPREAD**2 + squares) / (_PRIOR_YEARS + max(years - 1, 0))
        # In seasons that the log has not seen, the rate may be out by as much as its own size.
        unseen = max(1 - failures.years, 0) ** 2
        return Variability(of_outages, spread * (1 + 1 / max(failures.years, 1)) + unseen)

    def variance(
        self, benefit: Floats, uncertainty: Floats, failures: Floats, feeder: Ints
    ) -> float:
        """The variance of the sum of these tasks' benefits, in one year.

        Args:
            benefit: Each task's expected benefit.
            uncertainty: The squared coefficient of variation of that expectation.
            failures: The failures that its causes are expected to have.
            feeder: Its feeder. Tasks on one feeder are wrong together.
        """
        of_rates = sum_of_squares(totals(feeder, benefit * np.sqrt(np.minimum(uncertainty, 25)), 0))
        of_chance = self.of_outages * float(ratio(benefit**2, failures).sum())
        return of_rates + of_chance + self.of_years * float(benefit.sum()) ** 2

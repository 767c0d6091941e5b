"""An asset's deterioration, as a Markov chain through N, D1, D2, … to the failed state F."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm

from gridkeeper.arrays import Floats

DAYS_A_YEAR = 365
"""As in the paper, whose steps are whole days."""
_HOURS_A_YEAR = 24 * DAYS_A_YEAR


@dataclass(frozen=True)
class Chain:
    """Arrays have an entry for each working state, from N. Rates are for a year."""

    onward: Floats
    """To the next state, and from the last to F."""
    sudden: Floats
    """Straight to F."""
    recovery: Floats
    """Back to N with no work, as in the paper's three-state model."""
    repair_h: float
    repaired_to: int = 0

    @property
    def states(self) -> int:
        return len(self.onward) + 1

    @property
    def rates(self) -> Floats:
        """The generator Q, the paper's (2)."""
        working = np.arange(self.states - 1)
        rates = np.zeros((self.states, self.states))
        rates[working, working + 1] = self.onward
        rates[working, -1] += self.sudden
        rates[working[1:], 0] += self.recovery[1:]
        rates[-1, self.repaired_to] = _HOURS_A_YEAR / self.repair_h
        return rates - np.diag(rates.sum(axis=1))

    @property
    def hazard(self) -> Floats:
        """The rate of failure in each state."""
        return np.append(self.rates[:-1, -1], 0)

    def jumps(self) -> Floats:
        """Where the next change leads, the paper's (3)."""
        leaving = -np.diag(self.rates)
        return np.asarray(np.eye(self.states) + self.rates / leaving[:, None])

    def uniformised(self) -> tuple[float, Floats]:
        """The rate γ of the paper's (4), and the chain I + Q/γ that steps at that rate."""
        uniform = -float(np.trace(self.rates))
        return uniform, np.eye(self.states) + self.rates / uniform

    def over(self, years: float, force: float = 0.0) -> Floats:
        """[[P, f], [0, 1]]: the exact transition matrix and expected failures, both discounted.

        `force` is the continuous rate of discount. Such matrices multiply as their times add.
        """
        joined = np.zeros((self.states + 1, self.states + 1))
        joined[:-1, :-1] = self.rates - force * np.eye(self.states)
        joined[:-1, -1] = self.hazard
        return np.asarray(expm(joined * years))

    def at_ages(self, years: Floats) -> Floats:
        """A row of state probabilities for each age that an asset has reached with no failure."""
        working = self.rates[:-1, :-1]
        # Taking out the slowest decay keeps a great age from underflowing.
        slowest = np.linalg.eigvals(working).real.max() * np.eye(len(working))
        alive = np.maximum(expm((working - slowest) * years[:, None, None])[:, 0], 0)
        return np.pad(alive / alive.sum(axis=1, keepdims=True), ((0, 0), (0, 1)))

"""An asset's deterioration, as a continuous-time Markov chain.

It runs from the normal state N through the deteriorated states D1, D2, … to the failed state F.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm

from gridkeeper.arrays import Floats
from gridkeeper.model.units import HOURS_A_YEAR


@dataclass(frozen=True)
class DeteriorationChain:
    """Arrays have an entry for each working state, from N. Rates are for a year."""

    onward: Floats
    """The rate of moving to the next state, and from the last working state to F."""
    sudden: Floats
    """The rate of failing straight to F."""
    recovery: Floats
    """The rate of returning to N with no work, in the three-state model of Park et al. (2011)."""
    repair_h: float
    repaired_to: int = 0

    @property
    def states(self) -> int:
        return len(self.onward) + 1

    @property
    def rates(self) -> Floats:
        """The generator matrix Q, equation (2) of Park et al. (2011)."""
        working = np.arange(self.states - 1)
        rates = np.zeros((self.states, self.states))
        rates[working, working + 1] = self.onward
        rates[working, -1] += self.sudden
        rates[working[1:], 0] += self.recovery[1:]
        rates[-1, self.repaired_to] = HOURS_A_YEAR / self.repair_h
        return rates - np.diag(rates.sum(axis=1))

    @property
    def hazard(self) -> Floats:
        """The rate of failure in each state."""
        return np.append(self.rates[:-1, -1], 0)

    @property
    def failures_per_year(self) -> float:
        """With no maintenance: 1 ÷ the mean time from a repair to the next failure."""
        working = self.rates[:-1, :-1]
        return float(1 / np.linalg.solve(-working, np.ones(len(working)))[self.repaired_to])

    @property
    def in_the_long_run(self) -> Floats:
        """With no maintenance: the share of its working time that an asset spends in each state."""
        years = np.linalg.inv(-self.rates[:-1, :-1])[self.repaired_to]
        return np.append(years / years.sum(), 0)

    def jumps(self) -> Floats:
        """The embedded jump chain, equation (3) of Park et al. (2011)."""
        leaving = -np.diag(self.rates)
        return np.asarray(np.eye(self.states) + self.rates / leaving[:, None])

    def uniformised(self) -> tuple[float, Floats]:
        """The uniformisation rate γ, equation (4) of Park et al. (2011), and the chain I + Q/γ."""
        uniform = -float(np.trace(self.rates))
        return uniform, np.eye(self.states) + self.rates / uniform

    def over(self, years: float, force_of_interest: float = 0.0) -> Floats:
        """[[P, f], [0, 1]]: the exact transition matrix and expected failures, both discounted.

        `force_of_interest` is the continuous discount rate. Such matrices multiply as their times
        add.
        """
        augmented = np.zeros((self.states + 1, self.states + 1))
        augmented[:-1, :-1] = self.rates - force_of_interest * np.eye(self.states)
        augmented[:-1, -1] = self.hazard
        return np.asarray(expm(augmented * years))

    def at_ages(self, years: Floats) -> Floats:
        """A row of state probabilities for each age that an asset has reached with no failure."""
        working = self.rates[:-1, :-1]
        # Taking out the slowest decay keeps a great age from underflowing.
        slowest = np.linalg.eigvals(working).real.max() * np.eye(len(working))
        alive = np.maximum(expm((working - slowest) * years[:, None, None])[:, 0], 0)
        return np.pad(alive / alive.sum(axis=1, keepdims=True), ((0, 0), (0, 1)))

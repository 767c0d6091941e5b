"""The best maintenance decisions at a given inspection interval, by dynamic programming.

With U the cost to go just after an inspection, a deteriorated state i is found with probability
pᵢ, and maintenance at the cost mᵢ restores it with probability s. So it pays if mᵢ < s (Uᵢ − U_N).
Between inspections there is nothing to decide, and the paper's daily steps (8) become one:
U = c f(τ) + P(τ) V, where V is the cost to go at the next inspection and c the cost of a failure.

Every array's last axis runs over trials, each with its own interval τ and cost c.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.methods.inspection.chain import DAYS_A_YEAR, Chain

NEVER = 0
"""The interval of no inspection."""
_TIE = 1e-12  # a gain this small a share of the cost to go is rounding


@dataclass(frozen=True)
class Upkeep:
    """Arrays have an entry for each state, and `detection` is zero in N and F."""

    chain: Chain
    inspection_cost: float
    maintenance_cost: Floats
    detection: Floats
    success: float


@dataclass(frozen=True)
class Outlook:
    """What is to come from each state, discounted. Inspections cost the same in all."""

    maintenance: Floats
    failures: Floats


class Criterion(ABC):
    def __init__(self, upkeep: Upkeep, horizon_days: int, discount_rate: float) -> None:
        self.upkeep, self.horizon_days = upkeep, horizon_days
        self.force = float(np.log1p(discount_rate))
        steps = _powers(upkeep.chain.over(1 / DAYS_A_YEAR, self.force), horizon_days)
        self.transition, self.failures = steps[:-1, :-1].copy(), steps[:-1, -1].copy()

    @abstractmethod
    def inspections(self, interval: Ints) -> Floats:
        """Their discounted number."""

    @abstractmethod
    def outlook(self, interval: Ints, failure_cost: Floats) -> Outlook:
        """On the first day, under the best decisions at every later inspection."""

    @abstractmethod
    def decisions(self, interval: Ints, failure_cost: Floats) -> Iterator[tuple[Ints, Ints, Bools]]:
        """From the last inspection back: some trials, the inspection's number, and `pays`."""

    def pays(self, after: Outlook, failure_cost: Floats) -> Bools:
        """Whether to maintain in each state."""
        to_go = after.maintenance[:-1] + failure_cost * after.failures[:-1]
        success, cost = self.upkeep.success, self.upkeep.maintenance_cost[1:-1, None]
        pays = np.zeros(after.failures.shape, bool)
        pays[1:-1] = (success - _TIE) * to_go[1:] > cost + success * to_go[0]
        return pays

    def maintain(self, outlook: Outlook, chance: Floats | Bools) -> None:
        """Step the outlook back over maintenance that is done with this probability."""
        restored = self.upkeep.success * chance[1:-1]
        for to_go in (outlook.maintenance, outlook.failures):
            to_go[1:-1] += restored * (to_go[0] - to_go[1:-1])
        outlook.maintenance[1:-1] += chance[1:-1] * self.upkeep.maintenance_cost[1:-1, None]

    def _discounted_count(self, interval: Ints, number: Floats | Ints) -> Floats:
        if not self.force:
            return np.where(interval == NEVER, 0.0, number)
        decay = self.force * np.maximum(interval, 1) / DAYS_A_YEAR
        return np.where(interval == NEVER, 0.0, -np.expm1(-decay * number) / np.expm1(decay))


class Horizon(Criterion):
    """The paper's (6) to (11): inspections at τ, 2τ, … before the horizon, and no cost after it."""

    def inspections(self, interval: Ints) -> Floats:
        return self._discounted_count(interval, self._count(interval))

    def outlook(self, interval: Ints, failure_cost: Floats) -> Outlook:
        outlook = self._after_the_last(interval)
        for _ in self._back_to_the_start(outlook, interval, failure_cost):
            pass
        return outlook

    def decisions(self, interval: Ints, failure_cost: Floats) -> Iterator[tuple[Ints, Ints, Bools]]:
        return self._back_to_the_start(self._after_the_last(interval), interval, failure_cost)

    def _count(self, interval: Ints) -> Ints:
        return np.where(interval == NEVER, 0, (self.horizon_days - 1) // np.maximum(interval, 1))

    def _after_the_last(self, interval: Ints) -> Outlook:
        failures = self.failures.take(self.horizon_days - interval * self._count(interval), -1)
        return Outlook(np.zeros(failures.shape), failures)

    def _back_to_the_start(
        self, outlook: Outlook, interval: Ints, failure_cost: Floats
    ) -> Iterator[tuple[Ints, Ints, Bools]]:
        """Fills in `outlook`. Trials with most inspections go first, so the rest are a slice."""
        count = self._count(interval)
        order = np.argsort(-count, kind="stable")
        count, interval, cost = count[order], interval[order], failure_cost[order]
        transition, failures = self.transition.take(interval, -1), self.failures.take(interval, -1)
        to_go = np.stack([outlook.maintenance, outlook.failures]).take(order, -1)
        ongoing = np.searchsorted(-count, -np.arange(count.max(initial=0)))
        for done, some in enumerate(ongoing.tolist()):
            active = to_go[..., :some]
            pays = self.pays(Outlook(*active), cost[:some])
            yield order[:some], count[:some] - done, pays
            self.maintain(Outlook(*active), pays * self.upkeep.detection[:, None])
            active[:] = np.einsum("ijt,kjt->kit", transition[..., :some], active)
            active[1] += failures[:, :some]
        outlook.maintenance[:], outlook.failures[:] = to_go.take(np.argsort(order), -1)


class LongRun(Criterion):
    """No horizon, so the same decisions hold at every inspection: Howard's policy iteration."""

    def __init__(self, upkeep: Upkeep, horizon_days: int, discount_rate: float) -> None:
        super().__init__(upkeep, horizon_days, discount_rate)
        chain = upkeep.chain
        self.transition[..., NEVER] = 0
        self.failures[..., NEVER] = np.linalg.solve(
            self.force * np.eye(chain.states) - chain.rates, chain.hazard
        )
        self._known: dict[int, Floats] = {}

    def inspections(self, interval: Ints) -> Floats:
        return self._discounted_count(interval, np.full(len(interval), np.inf))

    def outlook(self, interval: Ints, failure_cost: Floats) -> Outlook:
        bits = 1 << np.arange(self.upkeep.chain.states)
        to_go = np.empty((2, len(bits), len(interval)))
        trials, policy = np.arange(len(interval)), np.zeros(len(interval), np.int64)
        for _ in range(len(bits) ** 2):  # it ends in a few rounds, short of a cycle by rounding
            for one in np.unique(policy).tolist():
                these = trials[policy == one]
                to_go[..., these] = self._under(one, interval[these])
            better = bits @ self.pays(Outlook(*to_go[..., trials]), failure_cost[trials])
            changed = better != policy
            trials, policy = trials[changed], better[changed]
            if not len(trials):
                break
        return Outlook(*to_go)

    def decisions(self, interval: Ints, failure_cost: Floats) -> Iterator[tuple[Ints, Ints, Bools]]:
        trials = np.flatnonzero(interval != NEVER)
        after = self.outlook(interval[trials], failure_cost[trials])
        yield trials, np.ones(len(trials), int), self.pays(after, failure_cost[trials])

    def _under(self, policy: int, interval: Ints) -> Floats:
        """A policy has a bit for each state. Its outlook is solved once for each interval."""
        upkeep, states = self.upkeep, self.upkeep.chain.states
        if policy not in self._known:
            self._known[policy] = np.full((2, states, self.horizon_days + 1), np.nan)
        known = self._known[policy]
        if len(new := np.unique(interval[np.isnan(known[0, 0, interval])])):
            chance = (policy >> np.arange(states) & 1) * upkeep.detection
            work = np.diag(1 - upkeep.success * chance)
            work[:, 0] += upkeep.success * chance
            step = np.moveaxis(self.transition[..., new], -1, 0)
            costs = np.stack([step @ (chance * upkeep.maintenance_cost), self.failures[:, new].T])
            known[..., new] = np.linalg.solve(
                np.eye(states) - step @ work, np.moveaxis(costs, 0, -1)
            ).T
        return known.take(interval, -1)


def _powers(matrix: Floats, highest: int) -> Floats:
    """All from the 0th on, along the last axis, by doubling."""
    size = len(matrix)
    powers, known = np.empty((size, size, highest + 1)), 1
    powers[..., 0] = np.eye(size)
    while known <= highest:
        more = min(known, highest + 1 - known)
        np.einsum("ij,jkt->ikt", matrix, powers[..., :more], out=powers[..., known : known + more])
        matrix, known = matrix @ matrix, 2 * known
    return powers

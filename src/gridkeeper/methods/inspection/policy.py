"""The best maintenance policy at a given inspection interval: a Markov decision process (MDP).

The asset's condition follows a Markov chain, and at each inspection the decision is whether to
maintain. With U the cost to go just after an inspection, a deteriorated state i is found with
probability pᵢ, and maintenance at the cost mᵢ restores it with probability s. So maintenance pays
if mᵢ < s (Uᵢ − U_N). Between inspections there is nothing to decide, so the daily steps in
equation (8) of Park et al. (2011) become one Bellman equation:

    U = c f(τ) + P(τ) V

V is the cost to go at the next inspection, c the cost of a failure, f the expected failures and P
the transition matrix. Every array's last axis runs over trials, each with its own interval τ and
cost c.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.methods.inspection.chain import DeteriorationChain
from gridkeeper.model.units import DAYS_A_YEAR
from gridkeeper.progress import heartbeat

NEVER = 0
"""The interval of no inspection."""
_TIE = 1e-12  # a gain this small a share of the cost to go is rounding


@dataclass(frozen=True)
class MaintenanceModel:
    """An asset's deterioration, with the costs and effects of inspection and maintenance.

    Arrays have an entry for each state. `detection` is the probability that an inspection finds the
    state, and is zero in N and F. `success` is the probability that maintenance restores the asset.
    """

    chain: DeteriorationChain
    inspection_cost: float
    maintenance_cost: Floats
    detection: Floats
    success: float


@dataclass(frozen=True)
class CostToGo:
    """The discounted maintenance cost and number of failures to come, from each state.

    Inspections are left out, since they cost the same from every state.
    """

    maintenance: Floats
    failures: Floats


class Criterion(ABC):
    """The MDP's optimality criterion: a finite or an infinite horizon."""

    def __init__(self, upkeep: MaintenanceModel, horizon_days: int, discount_rate: float) -> None:
        self.upkeep, self.horizon_days = upkeep, horizon_days
        self.force_of_interest = float(np.log1p(discount_rate))
        steps = _powers(upkeep.chain.over(1 / DAYS_A_YEAR, self.force_of_interest), horizon_days)
        self.transition, self.failures = steps[:-1, :-1].copy(), steps[:-1, -1].copy()

    @abstractmethod
    def inspections(self, interval: Ints) -> Floats:
        """The discounted number of inspections at each interval."""

    @abstractmethod
    def cost_to_go(self, interval: Ints, failure_cost: Floats) -> CostToGo:
        """The cost to go on the first day, under the best decisions at every later inspection."""

    @abstractmethod
    def decisions(self, interval: Ints, failure_cost: Floats) -> Iterator[tuple[Ints, Ints, Bools]]:
        """From the last inspection back: some trials, the inspection's number, and `pays`."""

    def pays(self, after: CostToGo, failure_cost: Floats) -> Bools:
        """Whether to maintain in each state."""
        to_go = after.maintenance[:-1] + failure_cost * after.failures[:-1]
        success, cost = self.upkeep.success, self.upkeep.maintenance_cost[1:-1, None]
        pays = np.zeros(after.failures.shape, bool)
        pays[1:-1] = (success - _TIE) * to_go[1:] > cost + success * to_go[0]
        return pays

    def maintain(self, cost_to_go: CostToGo, probability: Floats | Bools) -> None:
        """Step the cost to go back, in place, over maintenance done with this probability."""
        restored = self.upkeep.success * probability[1:-1]
        for to_go in (cost_to_go.maintenance, cost_to_go.failures):
            to_go[1:-1] += restored * (to_go[0] - to_go[1:-1])
        cost_to_go.maintenance[1:-1] += probability[1:-1] * self.upkeep.maintenance_cost[1:-1, None]

    def _discounted_count(self, interval: Ints, number: Floats | Ints) -> Floats:
        if not self.force_of_interest:
            return np.where(interval == NEVER, 0.0, number)
        decay = self.force_of_interest * np.maximum(interval, 1) / DAYS_A_YEAR
        return np.where(interval == NEVER, 0.0, -np.expm1(-decay * number) / np.expm1(decay))


class FiniteHorizon(Criterion):
    """Backward induction, equations (6) to (11) of Park et al. (2011).

    Inspections fall at τ, 2τ, … before the horizon, and there is no cost after it.
    """

    def inspections(self, interval: Ints) -> Floats:
        return self._discounted_count(interval, self._count(interval))

    def cost_to_go(self, interval: Ints, failure_cost: Floats) -> CostToGo:
        cost_to_go = self._after_the_last(interval)
        for _ in self._backward_induction(cost_to_go, interval, failure_cost):
            pass
        return cost_to_go

    def decisions(self, interval: Ints, failure_cost: Floats) -> Iterator[tuple[Ints, Ints, Bools]]:
        return self._backward_induction(self._after_the_last(interval), interval, failure_cost)

    def _count(self, interval: Ints) -> Ints:
        return np.where(interval == NEVER, 0, (self.horizon_days - 1) // np.maximum(interval, 1))

    def _after_the_last(self, interval: Ints) -> CostToGo:
        failures = self.failures.take(self.horizon_days - interval * self._count(interval), -1)
        return CostToGo(np.zeros(failures.shape), failures)

    def _backward_induction(
        self, cost_to_go: CostToGo, interval: Ints, failure_cost: Floats
    ) -> Iterator[tuple[Ints, Ints, Bools]]:
        """Fill in `cost_to_go`. Sorting the trials makes the active ones a slice."""
        count = self._count(interval)
        order = np.argsort(-count, kind="stable")
        count, interval, cost = count[order], interval[order], failure_cost[order]
        transition, failures = self.transition.take(interval, -1), self.failures.take(interval, -1)
        to_go = np.stack([cost_to_go.maintenance, cost_to_go.failures]).take(order, -1)
        ongoing = np.searchsorted(-count, -np.arange(count.max(initial=0)))
        for done, active_count in enumerate(ongoing.tolist()):
            heartbeat()
            active = to_go[..., :active_count]
            pays = self.pays(CostToGo(*active), cost[:active_count])
            yield order[:active_count], count[:active_count] - done, pays
            self.maintain(CostToGo(*active), pays * self.upkeep.detection[:, None])
            active[:] = np.einsum("ijt,kjt->kit", transition[..., :active_count], active)
            active[1] += failures[:, :active_count]
        cost_to_go.maintenance[:], cost_to_go.failures[:] = to_go.take(np.argsort(order), -1)


class InfiniteHorizon(Criterion):
    """No horizon, so the same decisions hold at every inspection: Howard's policy iteration."""

    def __init__(self, upkeep: MaintenanceModel, horizon_days: int, discount_rate: float) -> None:
        super().__init__(upkeep, horizon_days, discount_rate)
        chain = upkeep.chain
        self.transition[..., NEVER] = 0
        self.failures[..., NEVER] = np.linalg.solve(
            self.force_of_interest * np.eye(chain.states) - chain.rates, chain.hazard
        )
        self._known: dict[int, Floats] = {}

    def inspections(self, interval: Ints) -> Floats:
        return self._discounted_count(interval, np.full(len(interval), np.inf))

    def cost_to_go(self, interval: Ints, failure_cost: Floats) -> CostToGo:
        bits = 1 << np.arange(self.upkeep.chain.states)
        to_go = np.empty((2, len(bits), len(interval)))
        trials, policy = np.arange(len(interval)), np.zeros(len(interval), np.int64)
        for _ in range(len(bits) ** 2):  # it ends in a few rounds, short of a cycle by rounding
            for candidate in np.unique(policy).tolist():
                heartbeat()
                following = trials[policy == candidate]
                to_go[..., following] = self._evaluate_policy(candidate, interval[following])
            better = bits @ self.pays(CostToGo(*to_go[..., trials]), failure_cost[trials])
            changed = better != policy
            trials, policy = trials[changed], better[changed]
            if not len(trials):
                break
        return CostToGo(*to_go)

    def decisions(self, interval: Ints, failure_cost: Floats) -> Iterator[tuple[Ints, Ints, Bools]]:
        trials = np.flatnonzero(interval != NEVER)
        after = self.cost_to_go(interval[trials], failure_cost[trials])
        yield trials, np.ones(len(trials), int), self.pays(after, failure_cost[trials])

    def _evaluate_policy(self, policy: int, interval: Ints) -> Floats:
        """Policy evaluation, cached by interval. Bit i of a policy means maintain in state i."""
        upkeep, states = self.upkeep, self.upkeep.chain.states
        if policy not in self._known:
            self._known[policy] = np.full((2, states, self.horizon_days + 1), np.nan)
        known = self._known[policy]
        if len(new := np.unique(interval[np.isnan(known[0, 0, interval])])):
            probability = (policy >> np.arange(states) & 1) * upkeep.detection
            work = np.diag(1 - upkeep.success * probability)
            work[:, 0] += upkeep.success * probability
            step = np.moveaxis(self.transition[..., new], -1, 0)
            costs = np.stack(
                [step @ (probability * upkeep.maintenance_cost), self.failures[:, new].T]
            )
            known[..., new] = np.linalg.solve(
                np.eye(states) - step @ work, np.moveaxis(costs, 0, -1)
            ).T
        return known.take(interval, -1)


def _powers(matrix: Floats, highest: int) -> Floats:
    """The matrix's powers from 0 to `highest`, along the last axis, by repeated squaring."""
    size = len(matrix)
    powers, known = np.empty((size, size, highest + 1)), 1
    powers[..., 0] = np.eye(size)
    while known <= highest:
        more = min(known, highest + 1 - known)
        np.einsum("ij,jkt->ikt", matrix, powers[..., :more], out=powers[..., known : known + more])
        matrix, known = matrix @ matrix, 2 * known
    return powers

import itertools

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

from gridkeeper.methods.inspection.chain import DeteriorationChain
from gridkeeper.methods.inspection.policy import NEVER, FiniteHorizon, InfiniteHorizon
from gridkeeper.methods.inspection.search import Fleet, best_intervals
from gridkeeper.settings.validation import validated
from gridkeeper.studies.inspect.deterioration import Model
from gridkeeper.studies.inspect.planner import maintenance_model_of

from day_by_day import CABLE, costs_to_go


def upkeep(rates, repair_h, inspection, maintenance, detection=1.0, success=1.0, **more):
    values = {
        "rates_per_year": rates,
        "inspection_cost": inspection,
        "maintenance_costs": maintenance,
        "repair_cost": 0,
        "detection": detection,
        "maintenance_success": success,
    }
    model = validated(Model, values | more)
    return maintenance_model_of(model, repair_h)


def random_asset(random, states=None):
    states = states or random.integers(1, 6)
    return {
        "rates": tuple(random.uniform(0.3, 4, states)),
        "repair_h": random.uniform(1, 100),
        "inspection": random.uniform(1, 40),
        "maintenance": tuple(random.uniform(20, 400, states - 1)),
        "detection": random.choice([1, 0.7]),
        "success": random.choice([1, 0.8]),
    }


def single(criterion, failure_cost):
    start = np.eye(criterion.upkeep.chain.states)[:1]
    return Fleet(
        criterion,
        1,
        np.zeros(1, int),
        np.ones(1),
        np.array([failure_cost]),
        start,
        np.ones(1, bool),
    )


def totals(criterion, intervals, cost):
    outlook = criterion.cost_to_go(intervals, np.full(len(intervals), cost))
    inspections = criterion.upkeep.inspection_cost * criterion.inspections(intervals)
    return inspections + outlook.maintenance + cost * outlook.failures


@pytest.mark.parametrize(
    ("days", "never", "interval", "cost", "best"),
    [(3650, 5904.3, 1830, 3558.9, 1825), (14_600, 262_959.9, 1630, 20_016.2, 1623)],
)
def test_the_check_values_for_one_cable(days, never, interval, cost, best):
    criterion = FiniteHorizon(upkeep(**CABLE), days, 0)
    found = totals(criterion, np.array([NEVER, interval]), 1e7 + 28_377)[0]
    assert found == pytest.approx([never, cost], abs=0.05)
    # The check's intervals are the best multiples of ten days, and a whole day does better.
    tens = np.arange(100, days, 10)
    assert tens[totals(criterion, tens, 1e7 + 28_377)[0].argmin()] == interval
    near = np.arange(best - 10, best + 11)
    assert near[costs_to_go(near, days, 1e7 + 28_377, **CABLE)[0].argmin()] == best
    assert best_intervals([single(criterion, 1e7 + 28_377)], days, never=True) == [best]
    assert best_intervals([single(criterion, 1e5 + 28_377)], days, never=True) == [NEVER]


@pytest.mark.parametrize("seed", range(12))
def test_every_interval_costs_what_the_daily_recursion_says(seed):
    random, days, rate = np.random.default_rng(seed), 600, 0.1 * (seed % 2)
    asset, intervals = random_asset(random), np.arange(1, days + 1)
    expected = costs_to_go(intervals, days, 2000, **asset, discount_rate=rate)
    criterion = FiniteHorizon(upkeep(**asset), days, rate)
    assert totals(criterion, intervals, 2000.0) == pytest.approx(expected, rel=1e-6)
    (best,) = best_intervals([single(criterion, 2000.0)], days, never=True)
    assert expected[0, best - 1] == pytest.approx(expected[0].min(), rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_the_long_run_is_a_distant_horizon(seed):
    asset, intervals = random_asset(np.random.default_rng(seed)), np.array([7, 60, 200, 900])
    expected = costs_to_go(np.append(intervals, 10**6), 12_000, 2000, **asset, discount_rate=0.6)
    found = totals(InfiniteHorizon(upkeep(**asset), 900, 0.6), np.append(intervals, NEVER), 2000.0)
    assert found == pytest.approx(expected, rel=1e-5)


def test_policy_iteration_finds_the_best_of_all_policies():
    random = np.random.default_rng(5)
    own = upkeep(
        **random_asset(random, 6),
        sudden_per_year=tuple(random.random(6)),
        recovery_per_year=0.2,
        repaired_to="D2",
    )
    chain, force = own.chain, np.log(1.05)
    step = expm((chain.rates - force * np.eye(7)) * 0.2)
    failures = np.linalg.solve(force * np.eye(7) - chain.rates, (np.eye(7) - step) @ chain.hazard)
    for cost in (100.0, 600.0, 3000.0):
        values = []
        for policy in itertools.product([0, 1], repeat=5):
            chance = np.pad(policy, 1) * own.detection
            work = np.diag(1 - own.success * chance) + np.outer(own.success * chance, np.eye(7)[0])
            spent = step @ (own.inspection_cost + chance * own.maintenance_cost)
            values.append(np.linalg.solve(np.eye(7) - step @ work, cost * failures + spent))
        found = totals(InfiniteHorizon(own, 73, 0.05), np.array([73]), cost)[:, 0]
        assert found == pytest.approx(np.min(values, axis=0))


@pytest.mark.parametrize("criterion", [FiniteHorizon, InfiniteHorizon])
@pytest.mark.parametrize("never", [False, True])
def test_the_search_equals_trying_every_interval_on_every_group(criterion, never):
    random, days, groups, size = np.random.default_rng(8), 400, 25, 120
    fleets = []
    for states in (2, 4):
        known = random.random(size) < 0.6
        start = np.where(
            known[:, None],
            np.eye(states + 1)[random.integers(states, size=size)],
            random.dirichlet(np.ones(states + 1), size),
        )
        group = random.integers(groups, size=size)
        costs = random.lognormal(3.5 + group / 5, 0.7)
        solver = criterion(upkeep(**random_asset(random, states)), days, 0.2)
        fleets.append(
            Fleet(solver, groups, group, random.uniform(0.2, 2, size), costs, start, known)
        )
    intervals = np.arange(int(not never), days + 1)
    every = sum(
        np.array(
            [
                np.bincount(
                    one.group, one.costs(np.arange(size), np.full(size, days)).total, groups
                )
                for days in intervals
            ]
        )
        for one in fleets
    )
    best = best_intervals(fleets, days, never)
    assert len(set(best)) > 5
    assert every[best - intervals[0], np.arange(groups)] == pytest.approx(
        every.min(axis=0), rel=1e-11
    )


def test_the_two_state_model():
    chain = DeteriorationChain(np.array([2.0]), np.zeros(1), np.zeros(1), repair_h=876)
    out = 2 / 12 * (1 - np.exp(-12 * 0.1))
    assert chain.over(0.1)[0, :2] == pytest.approx([1 - out, out])


def test_the_three_state_model_and_its_uniformisation():
    chain = DeteriorationChain(
        np.array([1.0, 2.0]), np.array([3.0, 0]), np.array([0, 4.0]), repair_h=1752
    )
    assert chain.rates.tolist() == [[-4, 1, 3], [4, -6, 2], [5, 0, -5]]
    assert chain.jumps() == pytest.approx(
        np.array([[0, 1 / 4, 3 / 4], [4 / 6, 0, 2 / 6], [1, 0, 0]])
    )
    rate, step = chain.uniformised()
    assert rate == 1 + 2 + 3 + 4 + 5
    mixed = sum(
        stats.poisson.pmf(n, rate * 0.3) * np.linalg.matrix_power(step, n) for n in range(60)
    )
    assert mixed == pytest.approx(chain.over(0.3)[:3, :3])


def test_the_state_at_an_age_is_that_of_the_survivors():
    chain = DeteriorationChain(np.full(3, 0.1), np.zeros(3), np.zeros(3), repair_h=1)
    steps = stats.poisson.pmf(range(3), 0.1 * 25)
    assert chain.at_ages(np.array([0.0, 25])) == pytest.approx(
        np.array([[1, 0, 0, 0], [*steps / steps.sum(), 0]])
    )

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.special import expit

from gridkeeper.methods.planning import game, knapsack

TASKS = st.lists(st.tuples(st.integers(0, 60), st.integers(1, 40)), min_size=1, max_size=10)


def every_subset(size):
    return np.array(list(product([False, True], repeat=size)))


@pytest.mark.parametrize(
    ("benefit", "cost", "published"),
    [
        (1062.71, 201.85, (0.526543, 0.494954, 0.510748)),
        (903.54, 99.99, (0.522597, 0.497490, 0.510044)),
        (1060.80, 199.97, (0.526493, 0.495001, 0.510747)),
        (1130.87, 299.90, (0.528242, 0.492503, 0.510372)),
    ],
)
def test_the_papers_table_8(benefit, cost, published):
    # Its rows for fixed budgets differ from its own Table 9 in the fifth decimal.
    tolerance = 5e-7 if cost == 201.85 else 3e-5
    assert game.utilities(benefit * 1e6, cost * 1e6, 1e-10) == pytest.approx(
        published, abs=tolerance
    )


@pytest.mark.parametrize("seed", range(20))
def test_the_game_equals_the_best_of_all_scenarios(seed):
    random = np.random.default_rng(seed)
    benefit, cost = random.lognormal(0, 1, (2, 11))
    region = random.integers(0, 3, 11)
    epsilon = game.scaled_epsilon(benefit, cost)
    subsets = every_subset(11)
    utility = expit(epsilon * subsets @ benefit) + expit(-epsilon * subsets @ cost)
    assert list(game.play(benefit, cost, region, epsilon)) == list(subsets[utility.argmax()])


@pytest.mark.parametrize("seed", range(10))
def test_the_papers_game_with_a_large_epsilon_and_forced_first_tasks(seed):
    benefit, cost = np.random.default_rng(seed).lognormal(0, 1, (2, 18))
    region = np.arange(18) % 3
    expected = set()
    for one in range(3):
        first, *rest = sorted(np.flatnonzero(region == one), key=lambda i: -benefit[i] / cost[i])
        strategies = [rest[:count] for count in range(len(rest) + 1)]
        best = max(
            strategies, key=lambda s: expit(0.5 * benefit[s].sum()) + expit(-0.5 * cost[s].sum())
        )
        expected |= {first, *best}
    assert set(np.flatnonzero(game.play(benefit, cost, region, 0.5, force_first=True))) == expected


@given(TASKS, st.sampled_from([1e-6, 0.028, 1, 25_000]))
def test_the_game_funds_what_pays_in_any_currency(tasks, rate):
    benefit, cost = rate * (np.array(tasks, float) + np.array([0, 0.5])).T
    chosen = game.play(benefit, cost, np.arange(len(cost)) % 2, game.scaled_epsilon(benefit, cost))
    assert list(chosen) == list(benefit > cost)


@given(TASKS, st.integers(0, 150))
def test_the_knapsack_equals_brute_force(tasks, budget):
    value, cost = np.array(tasks, float).T
    subsets = every_subset(len(tasks))
    best = knapsack.solve_knapsack(value, cost, budget)
    assert cost[best.chosen].sum() <= budget
    assert value[best.chosen].sum() == (subsets @ value)[subsets @ cost <= budget].max()
    assert best.gap == 0


@pytest.mark.parametrize("seed", range(5))
def test_the_knapsack_equals_highs(seed):
    random = np.random.default_rng(seed)
    cost = random.lognormal(5, 1, 300)
    value, budget = cost * random.lognormal(0, 0.5, 300), 0.3 * cost.sum()
    peer = milp(
        -value,
        constraints=LinearConstraint(cost, ub=budget),
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    assert value[knapsack.solve_knapsack(value, cost, budget).chosen].sum() == pytest.approx(
        -peer.fun, rel=1e-9
    )


def test_the_ranking_is_not_optimal():
    value, cost = np.array([3.0, 10.0]), np.array([1.0, 10.0])
    assert list(game.down_the_ranking(value, cost, 10)) == [True, False]
    assert list(knapsack.solve_knapsack(value, cost, 10).chosen) == [False, True]


def test_a_search_cut_short_gives_a_true_bound(monkeypatch):
    cost = np.random.default_rng(4).uniform(10, 100, 16)
    value, budget = cost + 10, cost.sum() / 2
    subsets = every_subset(16)
    optimum = (subsets @ value)[subsets @ cost <= budget].max()
    monkeypatch.setattr(knapsack, "MAX_STATES", 5)
    found = knapsack.solve_knapsack(value, cost, budget)
    assert cost[found.chosen].sum() <= budget
    assert value[found.chosen].sum() < optimum <= value[found.chosen].sum() * (1 + found.gap)

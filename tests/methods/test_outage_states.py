from collections import Counter
from itertools import combinations, permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gridkeeper.methods.network.topology import IslandFinder, islands
from gridkeeper.methods.outage_risk.adequacy import adequacy
from gridkeeper.methods.outage_risk.contingencies import (
    HigherOrderSampler,
    distinct,
    enumerate_contingencies,
)
from gridkeeper.methods.outage_risk.shapley import expected_shares
from gridkeeper.readers.cases.opening import read_case_from

from networks import small_case, text_of

RATES = st.lists(st.floats(1e-4, 0.6), min_size=1, max_size=5).map(np.array)


def chance(failed, rates):
    return np.prod([q if i in failed else 1 - q for i, q in enumerate(rates)])


def as_sets(states):
    return [frozenset(row[row >= 0].tolist()) for row in states]


@given(RATES, st.integers(0, 5))
def test_every_state_is_listed_once_with_its_probability(rates, order):
    order = min(order, len(rates))
    listed = enumerate_contingencies(rates, order)
    sets = as_sets(listed.states)
    every = [frozenset(one) for k in range(order + 1) for one in combinations(range(len(rates)), k)]
    assert Counter(sets) == Counter(every)
    assert listed.probability == pytest.approx([chance(one, rates) for one in sets])
    assert listed.probability.sum() + HigherOrderSampler(rates, order).probability == pytest.approx(
        1
    )


@given(RATES, st.integers(0, 1000), st.booleans())
def test_shares_equal_the_average_over_all_orders_of_arrival(rates, seed, weighted):
    listed = enumerate_contingencies(rates, len(rates))
    cost = np.random.default_rng(seed).exponential(100, len(listed.order)) * (listed.order > 0)
    value = dict(zip(as_sets(listed.states), cost, strict=True))
    weights = rates if weighted else np.ones(len(rates))
    expected = np.zeros(len(rates))
    for state in value:
        for arrival in map(list, permutations(state)):
            likelihood = np.prod(weights[arrival] / np.cumsum(weights[arrival]))
            for step, member in enumerate(arrival):
                added = value[frozenset(arrival[: step + 1])] - value[frozenset(arrival[:step])]
                expected[member] += chance(state, rates) * likelihood * added
    shares = expected_shares(listed, cost, weights)
    assert shares.sum(axis=0) == pytest.approx(expected, abs=1e-9)
    assert shares.sum() == pytest.approx(listed.probability @ cost)


def test_sampled_states_follow_their_distribution():
    rates = np.array([0.3, 0.02, 0.15, 0.5, 0.08, 0.2])
    higher = HigherOrderSampler(rates, 2)
    drawn = Counter(as_sets(higher.draw(30_000, np.random.default_rng(1))))
    beyond = [frozenset(one) for k in range(3, 7) for one in combinations(range(6), k)]
    expected = [60_000 * chance(one, rates) / higher.probability for one in beyond]
    assert set(drawn) <= set(beyond)
    assert stats.chisquare([drawn[one] for one in beyond], expected).pvalue > 0.01


def test_tiny_and_huge_tails_keep_their_precision():
    for count, rate, beyond in ((50, 1e-6, 3), (5000, 0.3, 1500)):
        higher = HigherOrderSampler(np.full(count, rate), beyond)
        assert higher.probability == pytest.approx(stats.binom.sf(beyond, count, rate), rel=1e-8)


@given(st.lists(st.integers(-1, 2), min_size=3, max_size=6))
def test_states_share_a_problem_exactly_when_their_kinds_agree(kinds):
    states = enumerate_contingencies(np.full(len(kinds), 0.1), 3).states
    chosen, which = distinct(states, np.array(kinds))

    def mixes(rows):
        return [tuple(sorted(kinds[i] for i in one if kinds[i] >= 0)) for one in as_sets(rows)]

    assert mixes(chosen[which]) == mixes(states)
    assert len(chosen) == len(set(mixes(states)))


@pytest.mark.parametrize("seed", range(4))
def test_the_shortcut_finds_every_island(seed):
    random = np.random.default_rng(seed)
    links = [(bus, random.integers(1, bus), 0) for bus in range(2, 8)]
    links += [(*random.choice(7, 2, replace=False) + 1, 0) for _ in range(3)]
    case = small_case(dict.fromkeys(range(1, 8), 1), [(1, 9, 1)], links)
    network = read_case_from(text_of(case).encode(), "case")._network
    splitter = IslandFinder(network)
    for closed in map(np.array, product([True, False], repeat=len(links))):
        assert (splitter.islands(closed).system == islands(network, closed).system).all()


@given(st.lists(st.integers(0, 400), min_size=1, max_size=6), st.integers(0, 100))
def test_adequacy_equals_brute_force(tenths, seed):
    random, capacity = np.random.default_rng(seed), np.array(tenths) / 10
    rates, load = random.uniform(0, 0.3, len(capacity)), random.integers(1, 80, 48).astype(float)
    hours = energy = 0
    for up in map(np.array, product([False, True], repeat=len(capacity))):
        short = (load - capacity[up].sum()).round(6)
        hours += chance(np.flatnonzero(~up), rates) * (short > 0).sum()
        energy += chance(np.flatnonzero(~up), rates) * short.clip(0).sum()
    found = adequacy(capacity, rates, load)
    assert (found.lole_h, found.eens_mwh) == pytest.approx((hours * 365 / 2, energy * 365 / 2))

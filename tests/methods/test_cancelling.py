"""Long calculations report their progress, and stop when the caller cancels."""

from itertools import combinations

import numpy as np
import pytest
from scipy.sparse import csr_array

from gridkeeper.errors import CancelledError
from gridkeeper.methods.graph.exact import BddBuilder
from gridkeeper.methods.graph.sampling import MonteCarloSampler
from gridkeeper.methods.network.drawing import positions
from gridkeeper.methods.planning.knapsack import solve_knapsack
from gridkeeper.methods.programme.linear import LinearProgramme
from gridkeeper.model.graph import Graph
from gridkeeper.progress import watching

NONE = np.zeros(0, int)
GRAPH = Graph(6, np.array([*combinations(range(6), 2)]), NONE, NONE, NONE)


class CancelAfter:
    def __init__(self, checks):
        self.left = checks

    def is_set(self):
        self.left -= 1
        return self.left < 0


def sample():
    sampler = MonteCarloSampler(GRAPH, np.full(GRAPH.parts, 0.1), 1000, 0)
    return sampler.mean(lambda islands: islands.cut_off[:, None])


def knapsack():
    cost = np.random.default_rng(0).uniform(1, 2, 30)
    return solve_knapsack(cost + 0.1, cost, 20.0)


def milp():
    cost = np.random.default_rng(0).uniform(1, 100, (4, 30))
    limits = np.full(4, -np.inf), cost.sum(axis=1) / 2
    programme = LinearProgramme(cost.mean(axis=0) + 5, csr_array(cost), *limits, np.zeros(4, bool))
    return programme.solve(integer=True)


def bdd():
    return BddBuilder(GRAPH, 1).connected()


def drawing():
    return positions(GRAPH.nodes, *GRAPH.ends.T)


@pytest.mark.parametrize("calculate", [bdd, drawing, knapsack, milp, sample])
def test_a_calculation_stops_part_way(calculate):
    cancel = CancelAfter(3)
    with watching(None, cancel), pytest.raises(CancelledError):
        calculate()
    assert cancel.left == -1


@pytest.mark.thorough
def test_a_watched_milp_has_the_same_solution():
    with watching(lambda progress: None):
        watched = milp()
    assert (watched.x == milp().x).all()


def test_sampling_is_a_stage_that_counts_its_batches():
    reports = []
    with watching(reports.append):
        sample()
    assert reports[-1].stage == "Sampling failures"
    assert reports[-1].done == reports[-1].total

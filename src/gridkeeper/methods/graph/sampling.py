"""Estimates for a graph that is too wide to solve exactly.

Where failures are rare, plain sampling would see none. So states are drawn from a mixture in which
every part's odds of failing are multiplied until about one, two or four fail, and each is weighted
back by its likelihood ratio. The state with no failure is counted exactly.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.sparse import csr_array
from scipy.special import expit, logit, logsumexp

from gridkeeper.arrays import Bools, Floats, Ints, dot, ratio
from gridkeeper.methods.graph.cuts import bridges
from gridkeeper.methods.graph.islands import Islands, batches
from gridkeeper.methods.graph.questions import DEGRADED
from gridkeeper.model.graph import Graph

_FAILURES_AIMED_AT = (1, 2, 4)
Sums = Callable[[Islands, Floats], Floats]
"""For some states and their weights, the weighted sum of each of some figures."""


@dataclass(frozen=True)
class Estimate:
    value: Floats
    error: Floats


class Sampler:
    def __init__(self, graph: Graph, failing: Floats, samples: int, seed: int) -> None:
        self.graph, self.failing, self.samples, self.seed = graph, failing, samples, seed
        self.uncertain = (failing > 0) & (failing < 1)

    def mean(self, of_states: Callable[[Islands], Floats]) -> Estimate:
        """`of_states` gives a row of figures for each state."""
        return self._estimate(
            lambda islands, weight: dot(of_states(islands).T, weight),
            lambda islands, weight: dot(of_states(islands).T ** 2, weight),
        )

    def pairs_apart(self) -> Estimate:
        """By source and load."""
        return self._estimate(_pairs_apart, _pairs_apart)

    def _estimate(self, sums: Sums, sums_of_squares: Sums) -> Estimate:
        """The mean over the states with a failure is a ratio, so that probabilities add up to 1."""
        intact = sums(Islands(self.graph, self.failing[None] == 1), np.ones(1))
        log_intact = float(np.log1p(-self.failing[self.uncertain]).sum())
        first, crossed, second = np.zeros((3, *intact.shape))
        weights = squares = 0.0
        for islands, weight in self._states():
            first += sums(islands, weight)
            crossed += sums(islands, weight**2)
            second += sums_of_squares(islands, weight**2)
            weights, squares = weights + weight.sum(), squares + (weight**2).sum()
        mean, rest = ratio(first, weights), -np.expm1(log_intact)
        spread = np.sqrt(np.maximum(second - 2 * mean * crossed + mean**2 * squares, 0))
        return Estimate(np.exp(log_intact) * intact + rest * mean, rest * ratio(spread, weights))

    def _states(self) -> Iterator[tuple[Islands, Floats]]:
        odds, random = logit(self.failing[self.uncertain]), np.random.default_rng(self.seed)
        if not len(odds):
            return
        aims = [one for one in _FAILURES_AIMED_AT if expit(odds).sum() < one <= len(odds) / 2 + 0.5]
        tilts = np.array([0.0] + [_tilt(odds, min(aim, 0.75 * len(odds))) for aim in aims])
        chances = np.tile(self.failing, (len(tilts), 1))
        chances[:, self.uncertain] = expit(odds + tilts[:, None])
        normaliser = (np.logaddexp(0, odds + tilts[:, None]) - np.logaddexp(0, odds)).sum(axis=1)
        for batch in batches(self.graph, self.samples):
            failed = (
                random.random((len(batch), self.graph.parts))
                < chances[np.array(batch) % len(tilts)]
            )
            number = failed[:, self.uncertain].sum(axis=1)
            mixture = logsumexp(number[number > 0, None] * tilts - normaliser, axis=1)
            if len(mixture):
                yield Islands(self.graph, failed[number > 0]), np.exp(-mixture)


def _tilt(odds: Floats, failures: float) -> float:
    def excess(tilt: float) -> float:
        return float(expit(odds + tilt).sum()) - failures

    return float(brentq(excess, 0, 800)) if excess(0) < 0 else 0.0


def _pairs_apart(islands: Islands, weight: Floats) -> Floats:
    """Nearly all share the largest island, so only the exceptions are multiplied out."""
    graph, island = islands.graph, islands.island
    main = np.take_along_axis(island, islands.size.argmax(axis=1)[:, None], axis=1)
    source, load = island[:, graph.source_node], island[:, graph.load_node]
    away_source, away_load = (source != main) | ~islands.live_sources, load != main

    def by_island(of: Ints, these: Bools, values: Floats) -> csr_array:
        state, member = np.nonzero(these)
        return csr_array((values[state], (of[state, member], member)), (island.size, of.shape[1]))

    both_away = csr_array(away_source * weight[:, None]).T @ csr_array(away_load)
    together = by_island(source, away_source & islands.live_sources, weight).T @ by_island(
        load, away_load, np.ones(len(weight))
    )
    either = dot(away_source.T, weight)[:, None] + dot(away_load.T, weight)
    return np.asarray(np.maximum(either - (both_away + together).toarray(), 0))


def connected_importance(graph: Graph, failing: Floats, samples: int, seed: int) -> Estimate:
    """Birnbaum's, of each link and node.

    Nodes and bridges are in series with the rest, so they are taken out exactly. Any other link is
    critical when it has failed and is all that parts two islands.
    """
    in_series = np.append(bridges(graph), np.arange(graph.links, graph.first_source))
    rest = np.where(np.arange(graph.parts) < graph.links, failing, 0)
    rest[in_series] = 0

    def figures(islands: Islands) -> Floats:
        start, end = (islands.island[:, one] for one in graph.ends.T)
        two = np.rint((1 / islands.size).sum(axis=1)) == 2
        return np.column_stack([islands.level <= DEGRADED, two[:, None] & (start != end)]).astype(
            float
        )

    found, works = Sampler(graph, rest, samples, seed).mean(figures), 1 - failing[in_series]
    others_work = (
        np.cumprod(np.append(1, works))[:-1] * np.cumprod(np.append(1, works[::-1]))[-2::-1]
    )
    value, error = np.full((2, graph.parts), np.nan)
    for total, own in ((value, found.value), (error, found.error)):
        total[: graph.links] = works.prod() * ratio(own[1:], rest[: graph.links], np.nan)
        total[in_series] = others_work * own[0]
    return Estimate(value, error)

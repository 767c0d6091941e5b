"""Monte Carlo estimates by importance sampling, for a graph too wide to solve exactly.

The states with no failure or one are counted exactly. Where failures are rare, plain sampling would
see none of the rest. So they are drawn from a mixture of the true probabilities with others under
which two or four parts fail, each as readily as any, and are weighted back.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import logit, logsumexp

from gridkeeper.arrays import Bools, Floats, Ints, dot, ratio
from gridkeeper.methods.graph.cuts import bridges
from gridkeeper.methods.graph.islands import Islands, batches
from gridkeeper.methods.graph.questions import DEGRADED
from gridkeeper.model.graph import Graph
from gridkeeper.progress import tracked

_FAILURES_AIMED_AT = (2, 4)
Sums = Callable[[Islands, Floats], Floats]
"""For some states and their weights, the weighted sum of each of some figures."""


@dataclass(frozen=True)
class Estimate:
    value: Floats
    error: Floats
    """The standard error."""


class MonteCarloSampler:
    def __init__(self, graph: Graph, failure_probability: Floats, samples: int, seed: int) -> None:
        self.graph = graph
        self.failure_probability = failure_probability
        self.samples = samples
        self.seed = seed
        self.uncertain = (failure_probability > 0) & (failure_probability < 1)

    def mean(self, of_states: Callable[[Islands], Floats]) -> Estimate:
        """The expected value of some figures. `of_states` gives a row of them for each state."""
        return self._estimate(
            lambda islands, weight: dot(of_states(islands).T, weight),
            lambda islands, weight: dot(of_states(islands).T ** 2, weight),
        )

    def pairs_apart(self) -> Estimate:
        """The probability that each source is disconnected from each load."""
        return self._estimate(_pairs_apart, _pairs_apart)

    def _estimate(self, sums: Sums, sums_of_squares: Sums) -> Estimate:
        """The mean over the sampled states is a ratio, so that probabilities add up to 1."""
        p_none, p_one, p_more = 1.0, 0.0, 0.0
        for q in self.failure_probability[self.uncertain].tolist():
            p_none, p_one, p_more = (
                p_none * (1 - q),
                p_one * (1 - q) + p_none * q,
                p_more + p_one * q,
            )
        listed = sums(Islands(self.graph, self.failure_probability[None] == 1), np.array([p_none]))
        lists_singles = self.uncertain.sum() <= self.samples
        if lists_singles:
            for islands, odds in self._single_failures():
                listed += sums(islands, p_none * odds)

        first, crossed, second = np.zeros((3, *listed.shape))
        weights = squares = 0.0
        for islands, weight in self._states(beyond=1 if lists_singles else 0):
            first += sums(islands, weight)
            crossed += sums(islands, weight**2)
            second += sums_of_squares(islands, weight**2)
            weights, squares = weights + weight.sum(), squares + (weight**2).sum()
        mean, rest = ratio(first, weights), p_more if lists_singles else p_more + p_one
        variance = np.maximum(second - 2 * mean * crossed + mean**2 * squares, 0)
        # What no state showed might have shown in one more, so an estimate of 0 has an error too.
        variance += ratio(squares, weights) ** 2
        return Estimate(listed + rest * mean, rest * ratio(np.sqrt(variance), weights))

    def _single_failures(self) -> Iterator[tuple[Islands, Floats]]:
        parts = np.flatnonzero(self.uncertain)
        for batch in batches(self.graph, len(parts)):
            failed = (self.failure_probability == 1) | (
                np.arange(self.graph.parts) == parts[batch, None]
            )
            yield Islands(self.graph, failed), np.exp(logit(self.failure_probability[parts[batch]]))

    def _states(self, beyond: int) -> Iterator[tuple[Islands, Floats]]:
        """Sampled states with more than `beyond` failures, and their unnormalised weights."""
        actual, random = self.failure_probability[self.uncertain], np.random.default_rng(self.seed)
        aims = [aim for aim in _FAILURES_AIMED_AT if actual.sum() < aim]
        proposals = np.array(
            [actual, *(np.maximum(actual, min(aim / max(len(actual), 1), 0.5)) for aim in aims)]
        )
        tilt = logit(proposals) - logit(actual)
        intact = (np.log1p(-proposals) - np.log1p(-actual)).sum(axis=1)
        # This common factor keeps the squared weights from underflowing.
        typical = tilt[-1].mean() * (beyond + 1) if len(actual) else 0.0
        for batch in tracked(batches(self.graph, self.samples), "Sampling failures"):
            drawn = (
                random.random((len(batch), len(actual)))
                < proposals[np.array(batch) % len(proposals)]
            )
            if len(drawn := drawn[drawn.sum(axis=1) > beyond]):
                failed = np.tile(self.failure_probability == 1, (len(drawn), 1))
                failed[:, self.uncertain] = drawn
                mixture = logsumexp(csr_array(drawn) @ tilt.T + intact, axis=1)
                yield Islands(self.graph, failed), np.exp(typical - mixture)


def _pairs_apart(islands: Islands, weight: Floats) -> Floats:
    """The weight of the states in which each source is disconnected from each load.

    Nearly all share the largest island, so only the exceptions are multiplied out.
    """
    graph, island = islands.graph, islands.island
    main = np.take_along_axis(island, islands.size.argmax(axis=1)[:, None], axis=1)
    source, load = island[:, graph.source_node], island[:, graph.load_node]
    away_source, away_load = (source != main) | ~islands.live_sources, load != main

    def by_island(of: Ints, selected: Bools, values: Floats) -> csr_array:
        state, member = np.nonzero(selected)
        return csr_array((values[state], (of[state, member], member)), (island.size, of.shape[1]))

    both_away = csr_array(away_source * weight[:, None]).T @ csr_array(away_load)
    together = by_island(source, away_source & islands.live_sources, weight).T @ by_island(
        load, away_load, np.ones(len(weight))
    )
    either = dot(away_source.T, weight)[:, None] + dot(away_load.T, weight)
    return np.asarray(np.maximum(either - (both_away + together).toarray(), 0))


def sampled_birnbaum_importance(
    graph: Graph, failure_probability: Floats, samples: int, seed: int
) -> Estimate:
    """Birnbaum's importance of each link and node, for all nodes being connected.

    Nodes and bridges are in series with the rest, so they are taken out exactly. Any other link is
    critical when it has failed and is all that separates the islands.
    """
    in_series = np.append(bridges(graph), np.arange(graph.links, graph.first_source))
    rest = np.where(np.arange(graph.parts) < graph.links, failure_probability, 0)
    rest[in_series] = 0

    def figures(islands: Islands) -> Floats:
        start, end, third = (islands.island[:, nodes] for nodes in graph.terminals.T)
        mended = (start != end).astype(np.int8) + ((third != start) & (third != end))
        splits = np.rint((1 / islands.size).sum(axis=1))[:, None] - 1
        critical = (splits > 0) & (mended == splits)
        return np.column_stack([islands.level <= DEGRADED, critical]).astype(float)

    found = MonteCarloSampler(graph, rest, samples, seed).mean(figures)
    works = 1 - failure_probability[in_series]
    others_work = (
        np.cumprod(np.append(1, works))[:-1] * np.cumprod(np.append(1, works[::-1]))[-2::-1]
    )
    value, error = np.full((2, graph.parts), np.nan)
    for total, own in ((value, found.value), (error, found.error)):
        total[: graph.links] = works.prod() * ratio(own[1:], rest[: graph.links], np.nan)
        total[in_series] = others_work * own[0]
    return Estimate(value, error)

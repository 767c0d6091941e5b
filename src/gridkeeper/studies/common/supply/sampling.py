"""Sampling a year's lost load and its cost of generation, in batches, until they are precise."""

import hashlib
import time
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from math import ceil
from typing import cast

import numpy as np

from gridkeeper.arrays import Floats
from gridkeeper.execution.pools import Outcome
from gridkeeper.execution.runner import Runner
from gridkeeper.methods.adequacy.batches import Evaluator, Tally
from gridkeeper.methods.adequacy.convolution import Convolution
from gridkeeper.methods.adequacy.estimates import Estimate
from gridkeeper.methods.adequacy.importance import Mixture, every_state, first_mixture
from gridkeeper.methods.adequacy.indices import Indices
from gridkeeper.methods.adequacy.production import Redispatch, in_merit_order, plain_sample
from gridkeeper.methods.adequacy.screening import costly_outages
from gridkeeper.methods.adequacy.shedding import Composite
from gridkeeper.methods.adequacy.system import PowerSystem
from gridkeeper.problems import Problem
from gridkeeper.progress import advance, begin_stage, tracked
from gridkeeper.studies.common.supply.system import without_idle_network

_TRIALS, _LEAST_BATCHES = 2, 5
_BY_MODE_EVERY = 6
ROUGH = 0.1
_ENUMERATED_WITH_NETWORK, _ENUMERATED = 1024, 40_000
_WORTH_A_WORKER_S = 2.0
_TRIAL, _LOST_LOAD, _MERIT_ORDER, _CONGESTION = range(4)
"""The streams of random numbers."""


@dataclass(frozen=True)
class Sampling:
    precision: float
    max_samples: int
    seed: int

    @property
    def least_batches(self) -> int:
        """Enough for the breakdowns too, unless only a rough total is wanted."""
        return _LEAST_BATCHES if self.precision < ROUGH else 2


@dataclass(frozen=True)
class Production:
    """Money a year."""

    cost: Estimate
    congestion: Estimate
    by_mode: Estimate
    """What would be saved if each mode never failed."""
    lacks_congestion: bool = False
    """Whether there are too many modes to find what each does to congestion."""

    @property
    def warnings(self) -> list[Problem]:
        text = (
            "So much can fail that each component's fuel is valued in merit order alone. What an "
            "outage adds to congestion is left out, and so branches have no fuel value."
        )
        return [Problem("congestion_left_out", text)] * self.lacks_congestion


def batch_size(system: PowerSystem) -> int:
    return int(np.clip(500_000 // system.planned.shape[1], 100, 2000))


def sample_lost_load(
    system: PowerSystem, sampling: Sampling, runner: Runner, by_mode: bool = True
) -> Indices:
    """Batches count in their order, so the result is the same with any number of workers."""
    system = without_idle_network(system)
    begin_stage("Convolving the units")
    convolution, size = Convolution(system), batch_size(system)
    # Only sampling can follow failures from one hour to the next.
    if every := every_state(system, 1 if system.is_chronological else _most_enumerated(system)):
        parts, random = tracked(every.in_parts(size), "Solving every state"), _random(0, _TRIAL)
        evaluator = Evaluator(convolution, is_exact=True)
        tallies = [evaluator.tally(part, random, by_mode) for part in parts]
        return Indices(convolution, Tally.joined(tallies), is_exact=True)

    mixture, trial, seconds = _tuned(Evaluator(convolution), size, sampling.seed)
    least = sampling.least_batches
    most = max(least, ceil(sampling.max_samples / size))
    expected = min(max(least, ceil((trial.precision / sampling.precision) ** 2)), most)
    begin_stage("Sampling the year", expected * size)
    batches = ((_mark(system), sampling.seed, number, size) for number in range(most))
    workers = runner.workers(int(expected * seconds / _WORTH_A_WORKER_S))
    outcomes = runner.run(partial(_Sampler, system, mixture, by_mode), batches, workers)
    tallies, next_check = [], least
    with closing(cast("Generator[Outcome]", outcomes)):
        for done, outcome in enumerate(outcomes, 1):
            tallies.append(Tally.of(outcome))
            advance(size if done <= expected else 0)
            if done in (next_check, most):
                tallies, next_check = [Tally.joined(tallies)], ceil(1.1 * done)
                if Indices(convolution, tallies[0], False).precision <= sampling.precision:
                    break
    advance(size * max(expected - done, 0))
    return Indices(convolution, tallies[0], is_exact=False)


def _tuned(evaluator: Evaluator, size: int, seed: int) -> tuple[Mixture, Indices, float]:
    """The mixture to sample from, with the last trial's indices and its seconds."""
    begin_stage("Finding the outages that matter", _TRIALS)
    convolution, costly, risk = evaluator.convolution, np.zeros((0, 2), int), np.zeros(0)
    if isinstance(evaluator.shedding, Composite):
        costly, risk = costly_outages(evaluator.shedding, convolution.margin, size // 2)
    mixture = first = first_mixture(convolution, costly, risk)
    for number in range(_TRIALS):
        random, started = _random(seed, _TRIAL, number), time.perf_counter()
        sample = mixture.draw(size, random)
        trial = Indices(convolution, evaluator.tally(sample, random, by_mode=False), is_exact=False)
        mixture = mixture.learned_from(first.share, sample, trial.influence())
        advance()
    return mixture, trial, time.perf_counter() - started


class _Sampler:
    def __init__(self, system: PowerSystem, mixture: Mixture, by_mode: bool) -> None:
        self.evaluator = Evaluator(Convolution(system))
        self.mixture, self.by_mode = mixture, by_mode

    def __call__(self, batch: tuple[str, int, int, int]) -> Outcome:
        _, seed, number, size = batch
        random = _random(seed, _LOST_LOAD, number)
        by_mode = self.by_mode and (number < _LEAST_BATCHES or not number % _BY_MODE_EVERY)
        tally = self.evaluator.tally(self.mixture.draw(size, random), random, by_mode)
        return tuple(vars(tally).values())


def production_cost(system: PowerSystem, seed: int, runner: Runner) -> Production:
    system, modes = without_idle_network(system), len(system.modes)
    if not system.fleet.offers.price.any():
        nothing = Estimate.of(np.zeros((2, modes + 1)), 1)
        return Production(nothing[0], nothing[0], nothing[1:])
    begin_stage("Costing the generation")
    size = batch_size(system)
    if every := every_state(system, _most_enumerated(system)):
        sums = np.sum([*map(Redispatch(system).of_every_state, every.in_parts(size))], axis=0)
        exact = Estimate.of(sums, len(every.hours), is_exact=True)
        return Production(exact[0], exact[1], exact[2:])

    samples = int(np.clip(3_000_000 // len(system.fleet.offers.unit), 1000, 20_000))
    cost, by_mode = in_merit_order(
        system, plain_sample(system, samples, _random(seed, _MERIT_ORDER))
    )
    if not system.grid:
        return Production(cost, cost * 0, by_mode)
    # The first batch finds the congestion, and each later one changes every mode in turn.
    each = min(size // (modes + 1), 250)
    sizes = [size // 2, *[each] * 4 * (each > 1)]
    batches = [(f"cost {_mark(system)}", seed, number, count) for number, count in enumerate(sizes)]
    begin_stage("Costing the congestion", len(batches))
    found = []
    for (sums,) in runner.run(
        partial(_Congestion, system), batches, runner.workers(system.grid.buses // 150)
    ):
        found.append(sums)
        advance()
    congestion = Estimate.of(found[0], sizes[0])
    if not sizes[1:]:
        return Production(cost + congestion, congestion, by_mode, lacks_congestion=True)
    return Production(
        cost + congestion,
        congestion,
        by_mode + Estimate.of(np.sum(found[1:], axis=0), sum(sizes[1:])),
    )


class _Congestion:
    def __init__(self, system: PowerSystem) -> None:
        self.redispatch = Redispatch(system)

    def __call__(self, batch: tuple[str, int, int, int]) -> tuple[Floats]:
        _, seed, number, size = batch
        random, redispatch = _random(seed, _CONGESTION, number), self.redispatch
        sample = plain_sample(redispatch.system, size, random)
        return (
            redispatch.of_each_mode(sample, random) if number else redispatch.congestion(sample),
        )


def _most_enumerated(system: PowerSystem) -> int:
    return _ENUMERATED_WITH_NETWORK if system.grid else _ENUMERATED


def _random(seed: int, stream: int, number: int = 0) -> np.random.Generator:
    return np.random.default_rng([seed, stream, number])


def _mark(system: PowerSystem) -> str:
    """One run may sample several schedules, whose checkpoints must not be confused."""
    return hashlib.sha256(system.planned.tobytes()).hexdigest()

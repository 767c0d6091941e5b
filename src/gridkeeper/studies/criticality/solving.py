"""Which contingencies to solve, whether that can finish, and solving each distinct one once."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from gridkeeper.arrays import Floats, Ints
from gridkeeper.errors import InputError
from gridkeeper.execution.runner import Runner
from gridkeeper.methods.outage_risk.consequence import OperatingPolicy, Redispatch
from gridkeeper.methods.outage_risk.contingencies import (
    HigherOrderSampler,
    count_contingencies,
    distinct,
)
from gridkeeper.methods.outage_risk.dispatch import Dispatch
from gridkeeper.problems import Problem
from gridkeeper.progress import advance, begin_stage
from gridkeeper.studies.criticality.settings import CriticalitySettings
from gridkeeper.studies.criticality.system import System
from gridkeeper.wording import count

MAX_STATES = 10_000_000
"""The limit on contingencies over all load levels, since each is kept in memory."""
_AUTOMATIC_SECONDS = 200
_BATCH_SECONDS = 0.7
_WORTH_A_WORKER_SECONDS = 1.5


def seconds_a_solve(policy: OperatingPolicy) -> float:
    """Estimate by a fixed rule, the same on every machine, so that no result depends on a clock."""
    least, factor, power = (2e-3, 1e-4, 1.25) if policy.model == "ac" else (3e-4, 3e-6, 1.1)
    return least + factor * math.pow(len(policy.network.buses), power)


def chosen_order(system: System, levels: int, settings: CriticalitySettings) -> int:
    components = len(system.failing)
    if settings.order is not None:
        return min(settings.order, components)
    affordable = _AUTOMATIC_SECONDS / seconds_a_solve(system.policy) / levels
    return min(
        components,
        max(k for k in (1, 2, 3) if k == 1 or count_contingencies(components, k) <= affordable),
    )


def check_listed(system: System, order: int, levels: int) -> None:
    listed = count_contingencies(len(system.failing), min(order, 40)) * levels
    if listed > MAX_STATES:
        shown = f"{listed:,}" if listed < 1e15 else "over 10^15"
        raise InputError(
            Problem(
                "too_many_contingencies",
                f"Order {order} on {len(system.failing):,} components at "
                f"{count(levels, 'load level')} is {shown} contingencies, over the limit of "
                f"{MAX_STATES:,}.",
                "Lower {order}; the orders beyond it are estimated by sampling, with {samples:N}.",
            )
        )


def check_sampled(higher: HigherOrderSampler, samples: int) -> None:
    """Refuse more samples than fit in memory.

    Each step of a sample's two failure sequences is a state, and is stored at the sample's full
    width.
    """
    most = int(MAX_STATES / (2 * higher.mean_order * max(1, higher.mean_order / 5)))
    if samples > most:
        raise InputError(
            Problem(
                "too_many_samples",
                f"{samples:,} samples, of about {higher.mean_order:.0f} failures each, are over "
                f"this system's limit of {most:,}.",
                "Lower {samples}, or check the outage rates.",
            )
        )


@dataclass(frozen=True)
class Outcomes:
    cost: Floats
    shed_mw: Floats
    status: Ints

    @staticmethod
    def of(rows: Floats) -> "Outcomes":
        cost, shed_mw, status = rows.T
        return Outcomes(cost, shed_mw, status.astype(np.int8))

    def __getitem__(self, rows: slice) -> "Outcomes":
        return Outcomes(self.cost[rows], self.shed_mw[rows], self.status[rows])


@dataclass(frozen=True)
class DistinctContingencies:
    """The contingencies to solve at one load level.

    Those of identical components are solved once.
    """

    base: Dispatch
    states: Ints
    """The distinct contingencies, numbered among all units and branches."""
    solved_as: Ints


def distinct_contingencies(system: System, base: Dispatch, states: Ints) -> DistinctContingencies:
    chosen, solved_as = distinct(states, system.policy.interchangeable(base)[system.failing])
    return DistinctContingencies(
        base, np.append(system.failing, -1)[chosen].astype(np.int32), solved_as
    )


def solves(to_solve: list[DistinctContingencies]) -> int:
    return sum(int((level.states >= 0).any(axis=1).sum()) for level in to_solve)


def solve(
    policy: OperatingPolicy, to_solve: list[DistinctContingencies], max_hours: float, runner: Runner
) -> list[Outcomes]:
    each, total = seconds_a_solve(policy), solves(to_solve)
    if total == 0:
        return [Outcomes.of(np.zeros((len(level.solved_as), 3))) for level in to_solve]
    workers = runner.workers(useful=int(total * each / _WORTH_A_WORKER_SECONDS))
    seconds = total * each / workers
    plan = (
        f"{count(total, f'{policy.model.upper()} solve')}, which may take about "
        f"{_spoken(seconds)} with {count(workers, 'worker')}"
    )
    if seconds > 3600 * max_hours:
        raise InputError(
            Problem(
                "too_slow",
                f"This needs {plan}.",
                "Lower {order}, and leave the higher orders to sampling with {samples:N}; lower "
                "{samples}; use {model:dc}; or raise {max_hours}.",
            )
        )
    size = max(20, min(500, int(_BATCH_SECONDS / each)))
    places = [
        (level, first)
        for level, one in enumerate(to_solve)
        for first in range(0, len(one.states), size)
    ]
    batches = ((level, to_solve[level].states[first : first + size]) for level, first in places)
    prepare = partial(_Worker, policy, [level.base for level in to_solve])
    found = [np.empty((len(level.states), 3)) for level in to_solve]
    begin_stage("Solving contingencies", sum(map(len, found)), f"Starting {plan}.")
    for (rows,), (level, first) in zip(runner.run(prepare, batches, workers), places, strict=True):
        found[level][first : first + size] = rows
        advance(len(rows))
    return [Outcomes.of(rows[one.solved_as]) for rows, one in zip(found, to_solve, strict=True)]


class _Worker:
    def __init__(self, policy: OperatingPolicy, bases: list[Dispatch]) -> None:
        self.redispatch, self.bases = Redispatch(policy), bases

    def __call__(self, batch: tuple[int, Ints]) -> tuple[Floats]:
        level, states = batch
        return (self.redispatch.outcomes(self.bases[level], states),)


def _spoken(seconds: float) -> str:
    for size, unit in ((86_400, "day"), (3600, "hour"), (60, "minute")):
        if seconds >= 2 * size:
            return count(round(seconds / size), unit)
    return count(max(1, round(seconds)), "second")

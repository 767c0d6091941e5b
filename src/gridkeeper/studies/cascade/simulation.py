"""Simulates many contingencies, in batches, under each of several states of the devices."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from gridkeeper.arrays import Floats, Ints
from gridkeeper.errors import InputError
from gridkeeper.execution.runner import Runner
from gridkeeper.methods.cascade.control import FactsController, FactsDevices, Mode
from gridkeeper.methods.cascade.simulation import (
    CascadeSimulator,
    Contingency,
    FlowSolver,
    Grid,
    uncontrolled_flow,
)
from gridkeeper.problems import Problem
from gridkeeper.progress import advance, begin_stage
from gridkeeper.wording import count

MAX_CASCADES = 2_000_000
_BATCH = 50_000
"""The work in one batch, counted as cascades times buses."""
_WORTH_A_WORKER = 600_000
"""The work that repays starting a process, as cascades times buses. Devices count fivefold."""


class Control(NamedTuple):
    devices: FactsDevices
    modes: tuple[Mode, ...]


def flow_solver_for(simulator: CascadeSimulator, control: Control | None) -> FlowSolver:
    return FactsController(simulator, *control) if control else uncontrolled_flow


@dataclass(frozen=True)
class CascadeOutcomes:
    """The cascades of a list of contingencies, under one state of the devices. Power is in MW.

    The first three arrays have an entry for each contingency. The rest have one for each trip, in
    order.
    """

    lost_at_once: Floats
    lost: Floats
    loading: Floats
    """The highest branch loading just after the contingency."""
    contingency: Ints
    line: Ints
    flow: Floats
    seconds: Floats
    lost_after: Floats

    @staticmethod
    def of(batches: Sequence[tuple[Floats, ...]]) -> "CascadeOutcomes":
        by_contingency, by_trip = (np.vstack(parts).T for parts in zip(*batches, strict=True))
        contingency = np.repeat(np.arange(by_contingency.shape[1]), by_contingency[2].astype(int))
        return CascadeOutcomes(
            by_contingency[0],
            by_contingency[1],
            by_contingency[3],
            contingency,
            by_trip[0].astype(int),
            *by_trip[1:],
        )

    @property
    def trips(self) -> Ints:
        return np.bincount(self.contingency, minlength=len(self.lost))

    @property
    def stage(self) -> Ints:
        """Each trip's place in its cascade, from 1."""
        return (
            np.arange(len(self.contingency))
            - np.searchsorted(self.contingency, self.contingency)
            + 1
        )


@dataclass(frozen=True)
class BatchSimulator:
    grid: Grid
    runner: Runner

    def __call__(
        self, contingencies: Sequence[Contingency], controls: Sequence[Control | None], purpose: str
    ) -> list[CascadeOutcomes]:
        """Simulate every contingency under each control.

        Messages do not count the intact system.
        """
        total = len(contingencies) * len(controls)
        if total > MAX_CASCADES:
            raise InputError(
                Problem(
                    "too_many_contingencies",
                    f"That is {total:,} cascades {purpose}, over the limit of {MAX_CASCADES:,}.",
                    "Lower {order}, or {device_states}.",
                )
            )
        each = max(len(self.grid.lines.island), 100) * (5 if any(controls) else 1)
        size = max(_BATCH // each, 10)
        starts = range(0, len(contingencies), size)
        batches = (
            (one, contingencies[first : first + size]) for one in controls for first in starts
        )
        workers = self.runner.workers(useful=total * each // _WORTH_A_WORKER)
        announced = sum(map(bool, contingencies)) * len(controls)
        begin_stage(
            f"Simulating cascades {purpose}",
            total,
            f"Starting {count(announced, 'cascade')} {purpose}.",
        )
        found = []
        for batch in self.runner.run(partial(_Worker, self.grid), batches, workers):
            found.append(batch)
            advance(len(batch[0]))
        return [
            CascadeOutcomes.of(found[at : at + len(starts)])
            for at in range(0, len(found), len(starts))
        ]


class _Worker:
    def __init__(self, grid: Grid) -> None:
        self.simulator = CascadeSimulator(grid)

    def __call__(
        self, batch: tuple[Control | None, Sequence[Contingency]]
    ) -> tuple[Floats, Floats]:
        control, contingencies = batch
        flow_solver, by_contingency = flow_solver_for(self.simulator, control), []
        by_trip: list[tuple[float, ...]] = []
        for contingency in contingencies:
            lost, trips, loading = list[float](), [], 0.0
            for stage in self.simulator.stages(contingency, flow_solver):
                if stage.solution and not lost:
                    loading = (np.abs(stage.solution.flow) / self.simulator.grid.rating).max(
                        initial=0
                    )
                lost.append(stage.load_lost)
                if stage.solution and stage.trips is not None:
                    trips.append((stage.trips, stage.solution.flow[stage.trips], stage.seconds))
            by_contingency.append((lost[0], lost[-1], len(trips), loading))
            by_trip += [(*trip, after) for trip, after in zip(trips, lost[1:], strict=True)]
        return np.array(by_contingency), np.array(by_trip).reshape(-1, 4)

"""Streams a job's batches through a pool, past those that are checkpointed, and back in order."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from typing import Any

from gridkeeper.errors import InterruptedRunError
from gridkeeper.execution import cluster
from gridkeeper.execution.checkpoints import Checkpoints
from gridkeeper.execution.pools import CrashError, InProcess, Outcome, Pool, Prepare, Processes
from gridkeeper.problems import Problem
from gridkeeper.progress import announce, heartbeat

_AHEAD = 8
"""Batches for each worker that may be under way, or waiting for their turn to be given back."""
_RESTARTS = 3


@dataclass(frozen=True)
class Runner:
    processes: int = 1
    client: Any = None
    """A Dask client. If there is one, its cluster does all the work."""
    checkpoints: Checkpoints | None = None

    def workers(self, useful: int) -> int:
        """`useful` is the most local processes that would repay their start."""
        return cluster.width(self.client) if self.client else max(1, min(self.processes, useful))

    def run(self, prepare: Prepare, batches: Iterable[Any], workers: int) -> Iterator[Outcome]:
        def open_pool() -> Pool:
            if self.client:
                return cluster.Cluster(prepare, self.client)
            return Processes(prepare, workers) if workers > 1 else InProcess(prepare)

        window, has_resumed = _Window(open_pool, self.checkpoints), False
        try:
            for batch in batches:
                if window.add(batch) and not has_resumed:
                    announce("Resuming: batches that an earlier run finished are not repeated.")
                    has_resumed = True
                while window.is_full:
                    yield window.take()
            while len(window):
                yield window.take()
        finally:
            window.close()


class _Window:
    """The batches that have been taken up and not yet given back, by their numbers."""

    def __init__(self, open_pool: Callable[[], Pool], checkpoints: Checkpoints | None) -> None:
        self.open_pool, self.checkpoints = open_pool, checkpoints
        self.pool: Pool | None = None
        self.waiting: dict[int, Any] = {}
        self.running: dict[Future[Outcome], int] = {}
        self.finished: dict[int, Outcome] = {}
        self.taken = self.added = self.room = self.restarts = 0

    def __len__(self) -> int:
        return self.added - self.taken

    @property
    def is_full(self) -> bool:
        return len(self) > self.room

    def add(self, batch: Any) -> bool:
        """Returns whether an earlier run finished it."""
        stored = self.checkpoints.load(batch) if self.checkpoints else None
        if stored:
            self.finished[self.added] = stored
        else:
            self.waiting[self.added] = batch
        self.added += 1
        self._surviving(self._submit)
        return bool(stored and self.checkpoints and self.checkpoints.is_inherited(batch))

    def take(self) -> Outcome:
        while self.taken not in self.finished:
            self._surviving(self._collect)
        if self.pool and self.taken % (self.room + 1) == 0:  # a cluster may have grown
            self.room = _AHEAD * self.pool.workers
        self.taken, self.restarts = self.taken + 1, 0
        return self.finished.pop(self.taken - 1)

    def close(self) -> None:
        if self.pool:
            self.pool.close()
        self.pool, self.running = None, {}

    def _submit(self) -> None:
        for number in sorted(self.waiting.keys() - self.running.values()):
            if not self.pool:
                self.pool = self.open_pool()
                self.room = _AHEAD * self.pool.workers
            self.running[self.pool.submit(self.waiting[number])] = number

    def _collect(self) -> None:
        self._submit()
        heartbeat()
        assert self.pool is not None
        for future in wait(self.running, 1, FIRST_COMPLETED).done or self._cancelled():
            outcome, number = self.pool.outcome(future), self.running.pop(future)
            if self.checkpoints:
                self.checkpoints.save(self.waiting[number], outcome)
            self.finished[number] = outcome
            del self.waiting[number]

    def _cancelled(self) -> list[Future[Outcome]]:
        return [future for future in self.running if future.cancelled()]

    def _surviving(self, step: Callable[[], None]) -> None:
        try:
            step()
        except CrashError:
            self.close()
            self.restarts += 1
            if self.restarts > _RESTARTS:
                raise InterruptedRunError(
                    Problem(
                        "workers_ended",
                        "The worker processes keep being ended, perhaps for want of memory.",
                        "Give fewer {workers}.",
                    )
                ) from None

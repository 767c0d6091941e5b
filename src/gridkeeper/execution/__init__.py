"""Runs batches of independent work, here or in other processes."""

import signal
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

Batch = TypeVar("Batch")
Outcome = TypeVar("Outcome")

# The workers fill the cores, so threads within each would only contend.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_in_this_worker: list[Callable[[Any], Any]] = []


class Progress(Protocol):
    def begin(self, total: int, plan: str) -> None: ...

    def advance(self, done: int) -> None: ...


class Silent:
    def begin(self, total: int, plan: str) -> None:
        pass

    def advance(self, done: int) -> None:
        pass


@dataclass(frozen=True)
class Runner:
    workers: int
    progress: Progress


def cores() -> int:
    import loky

    return int(loky.cpu_count())


def run_batches(
    prepare: Callable[[], Callable[[Batch], Outcome]], batches: Sequence[Batch], workers: int
) -> Iterator[Outcome]:
    """The outcomes in order. Each worker calls `prepare` once, for the function that does the work.

    Loky's workers, unlike those of multiprocessing, do not run the user's script again.
    """
    if min(workers, len(batches)) <= 1:
        yield from map(prepare(), batches)
        return
    import loky

    pool = loky.ProcessPoolExecutor(
        min(workers, len(batches)), initializer=_start, initargs=(prepare,), env=_ONE_THREAD
    )
    try:
        futures = [pool.submit(_work, batch) for batch in batches]
        yield from (future.result() for future in futures)
    finally:
        pool.shutdown(kill_workers=True)


def _start(prepare: Callable[[], Callable[[Any], Any]]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C, the main process stops the workers
    _in_this_worker.append(prepare())


def _work(batch: Any) -> Any:
    return _in_this_worker[0](batch)


class CrashError(Exception):
    """The process that did the work died."""


def isolated(work: Callable[..., Outcome], *arguments: Any) -> Outcome:
    """In another process, for native code that a user's file can bring down."""
    import loky

    try:
        pool = loky.get_reusable_executor(1, env={"PYTHONFAULTHANDLER": ""})  # and print no dump
        outcome: Outcome = pool.submit(work, *arguments).result()
    except loky.process_executor.BrokenProcessPool:
        raise CrashError from None
    return outcome

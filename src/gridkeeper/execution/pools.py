"""Where batches run. Each worker calls `prepare` once, for the function that does the work."""

import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, Protocol, TypeAlias, TypeVar

import loky

from gridkeeper.arrays import Floats

T = TypeVar("T")
Outcome: TypeAlias = tuple[Floats, ...]
Prepare: TypeAlias = Callable[[], Callable[[Any], Outcome]]

# The workers fill the cores, so threads within each would only contend.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_in_this_worker: list[Callable[[Any], Outcome]] = []


class CrashError(Exception):
    """A process that did the work died."""


class Pool(Protocol):
    @property
    def workers(self) -> int: ...

    def submit(self, batch: Any) -> Future[Outcome]: ...

    def outcome(self, future: Future[Outcome]) -> Outcome:
        """A CrashError means that a new pool may do better."""

    def close(self) -> None: ...


class InProcess:
    workers = 0

    def __init__(self, prepare: Prepare) -> None:
        self.work = prepare()

    def submit(self, batch: Any) -> Future[Outcome]:
        future: Future[Outcome] = Future()
        future.set_result(self.work(batch))
        return future

    def outcome(self, future: Future[Outcome]) -> Outcome:
        return future.result()

    def close(self) -> None:
        pass


class Processes:
    """Loky's workers, unlike those of multiprocessing, do not run the user's script again."""

    def __init__(self, prepare: Prepare, workers: int) -> None:
        self.workers = workers
        # Only this process holds the sending end, so any system closes it when the process dies.
        self.lifeline = Pipe(duplex=False)
        self.pool = loky.ProcessPoolExecutor(
            workers, initializer=_start, initargs=(prepare, self.lifeline[0]), env=_ONE_THREAD
        )

    def submit(self, batch: Any) -> Future[Outcome]:
        try:
            future: Future[Outcome] = self.pool.submit(_work, batch)
        except loky.process_executor.BrokenProcessPool:
            raise CrashError from None
        return future

    def outcome(self, future: Future[Outcome]) -> Outcome:
        try:
            return future.result()
        except loky.process_executor.BrokenProcessPool:
            raise CrashError from None

    def close(self) -> None:
        self.pool.shutdown(kill_workers=True)
        for end in self.lifeline:
            end.close()


def cores() -> int:
    return int(loky.cpu_count())


def isolated(work: Callable[..., T], *arguments: Any) -> T:
    """Run in another process, since a user's file can crash native code."""
    try:
        pool = loky.get_reusable_executor(1, env={"PYTHONFAULTHANDLER": ""})  # and print no dump
        outcome: T = pool.submit(work, *arguments).result()
    except loky.process_executor.BrokenProcessPool:
        raise CrashError from None
    return outcome


def _start(prepare: Prepare, lifeline: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C, the main process stops the workers
    threading.Thread(target=_end_with, args=(lifeline,), daemon=True).start()
    _in_this_worker.append(prepare())


def _end_with(lifeline: Connection) -> None:
    """Nothing is ever sent, so this returns only when the main process has gone."""
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)


def _work(batch: Any) -> Outcome:
    return _in_this_worker[0](batch)

"""Telling a caller how far a study has come, and stopping when they ask.

A study's function runs inside `watching`. Code at any depth then names its stage, counts its work
and checks for a cancellation, without knowing who is listening. With nobody, these do nothing.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

from gridkeeper.errors import CancelledError

T = TypeVar("T")

_SECONDS_BETWEEN_REPORTS = 0.1


@dataclass(frozen=True)
class Progress:
    """How far a study has come. A `progress=` callback receives one at each step.

    Attributes:
        stage: What the study is doing, such as "Simulating years".
        done: The steps of this stage that are finished.
        total: The steps in this stage, or None where they cannot be counted beforehand.
        message: A sentence to show the user once, such as how long a stage may take.
    """

    stage: str
    done: int = 0
    total: int | None = None
    message: str | None = None


class Cancel(Protocol):
    """An event of `threading` or `multiprocessing`, which is set to stop a study."""

    def is_set(self) -> bool: ...


class _Watcher:
    def __init__(self, callback: Callable[[Progress], object] | None, cancel: Cancel | None):
        self.callback, self.cancel = callback, cancel
        self.stage, self.done, self.reported_at = Progress("Starting"), 0, 0.0

    def report(self, message: str | None = None) -> None:
        if self.callback:
            self.reported_at = time.monotonic()
            self.callback(replace(self.stage, done=self.done, message=message))
        self.check()

    def advance(self, steps: int) -> None:
        self.done += steps
        is_due = time.monotonic() - self.reported_at > _SECONDS_BETWEEN_REPORTS
        if is_due or (steps and self.done == self.stage.total):
            self.report()
        else:
            self.check()

    def check(self) -> None:
        if self.cancel is not None and self.cancel.is_set():
            raise CancelledError(f"Cancelled at the stage: {self.stage.stage}.")


_watcher: ContextVar[_Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watching(
    callback: Callable[[Progress], object] | None, cancel: Cancel | None = None
) -> Iterator[None]:
    token = _watcher.set(_Watcher(callback, cancel))
    try:
        yield
    finally:
        _watcher.reset(token)


def begin_stage(stage: str, total: int | None = None, message: str | None = None) -> None:
    if watcher := _watcher.get():
        watcher.stage, watcher.done = Progress(stage, 0, total), 0
        watcher.report(message)


def advance(steps: int = 1) -> None:
    if watcher := _watcher.get():
        watcher.advance(steps)


def heartbeat() -> None:
    """For a long loop whose turns are not the stage's steps: the caller may cancel here."""
    advance(0)


def announce(message: str) -> None:
    if watcher := _watcher.get():
        watcher.report(message)


def tracked(steps: Iterable[T], stage: str) -> Iterator[T]:
    """A stage with a step for each item."""
    begin_stage(stage, len(steps) if isinstance(steps, Sized) else None)
    for step in steps:
        yield step
        advance()

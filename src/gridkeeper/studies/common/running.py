"""How a study's function shows its progress, and is cancelled."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TypeAlias

from gridkeeper.progress import Cancel, Progress, begin_stage, watching

ProgressInput: TypeAlias = bool | Callable[[Progress], object]


@contextmanager
def monitored(
    progress: ProgressInput, cancel: Cancel | None, first_stage: str = "Reading the inputs"
) -> Iterator[None]:
    with ExitStack() as stack:
        callback = progress if callable(progress) else None
        if progress and not callback:
            from gridkeeper.reports.progress_bar import progress_bar  # Rich is slow to load

            callback = stack.enter_context(progress_bar())
        stack.enter_context(watching(callback, cancel))
        begin_stage(first_stage)
        yield

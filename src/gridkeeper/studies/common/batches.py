"""Running a study whose work is in batches: on local processes or a cluster, with checkpoints."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, TypeVar

from gridkeeper.execution.checkpoints import Checkpoints
from gridkeeper.execution.cluster import connected
from gridkeeper.execution.pools import cores
from gridkeeper.execution.runner import Runner
from gridkeeper.files import as_folder
from gridkeeper.model.case import Case
from gridkeeper.model.source import Source
from gridkeeper.progress import announce
from gridkeeper.settings.base import StudySettings, Workers
from gridkeeper.settings.options import conflict
from gridkeeper.settings.validation import validated
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.result import Result


class _Inputs(Protocol):
    @property
    def settings(self) -> StudySettings: ...
    @property
    def sources(self) -> tuple[Source, ...]: ...
    @property
    def case(self) -> Case: ...


Inputs = TypeVar("Inputs", bound=_Inputs)
R = TypeVar("R", bound=Result)


def _as_read(inputs: _Inputs) -> list[Source]:
    """The same file is another input once it is read differently."""
    case = inputs.case
    mark = f" reading {case._reading}" if case._reading > 1 else ""
    return [
        replace(one, sha256=one.sha256 + mark) if one is case._source else one
        for one in inputs.sources
    ]


def run_in_batches(
    study: Callable[[Inputs, Runner], R],
    inputs: Inputs,
    workers: int | None,
    scheduler: Any,
    checkpoints: ConfigInput,
) -> R:
    workers = validated(Workers, {"workers": workers}).workers
    if workers and scheduler is not None:
        raise conflict("A cluster has its own workers. Give {workers} or {scheduler}, not both.")
    kept = None
    if checkpoints is not None:
        kept = Checkpoints.of_run(as_folder(Path(checkpoints)), inputs.settings, _as_read(inputs))
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(connected(scheduler))
        try:
            result = study(inputs, Runner(workers or cores(), client, kept))
        except KeyboardInterrupt:
            if kept:
                announce("Stopped. The same command resumes from the finished work.")
            raise
    return replace(result, _once_written=kept.clear) if kept else result

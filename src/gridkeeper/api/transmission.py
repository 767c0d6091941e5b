"""The studies of a transmission case."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from gridkeeper.errors import InputError
from gridkeeper.execution.checkpoints import Checkpoints
from gridkeeper.execution.cluster import connected
from gridkeeper.execution.pools import cores
from gridkeeper.execution.runner import Progress, Runner, Silent
from gridkeeper.files import as_folder
from gridkeeper.methods.opf.problem import ModelName
from gridkeeper.model.case import Case
from gridkeeper.readers.table.opening import TableInput
from gridkeeper.studies.cascade import study as cascade_study
from gridkeeper.studies.cascade.inputs import gather_cascade
from gridkeeper.studies.cascade.old_inputs import CascadeInputs
from gridkeeper.studies.cascade.study import CascadeResult
from gridkeeper.studies.common.arguments import ConfigInput, instructions_from
from gridkeeper.studies.common.case import CaseInput, case_of, gather_case
from gridkeeper.studies.criticality import study as criticality_study
from gridkeeper.studies.criticality.study import CaseInputs, CriticalityResult
from gridkeeper.studies.result import Result

Inputs = TypeVar("Inputs", CaseInputs, CascadeInputs)
R = TypeVar("R", bound=Result)
Rows: TypeAlias = TableInput | Sequence[Mapping[str, str | float]]


def read_case(case: CaseInput, *, encoding: str | None = None) -> Case:
    """Read a MATPOWER, PSS/E RAW or pandapower case, to check it or to use it many times."""
    return case_of(case, instructions_from({"encoding": encoding}, ()).everywhere.encoding)


def criticality(
    case: CaseInput | None = None,
    *,
    units: Rows | None = None,
    branches: Rows | None = None,
    buses: Rows | None = None,
    load_levels: TableInput | Sequence[float] | None = None,
    model: ModelName | None = None,
    order: int | None = None,
    samples: int | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    checkpoints: ConfigInput = None,
    progress: bool = False,
    config: ConfigInput = None,
    **settings: Any,
) -> CriticalityResult:
    """Each generator's and branch's Shapley share of the expected cost of outages.

    `scheduler` is a Dask client or address. With a folder for `checkpoints`, a stopped run resumes.
    Further keywords are the readers' and the study file's keys, and win over `config`.
    """
    tables = {"units": units, "branches": branches, "buses": buses, "load_levels": load_levels}
    method = {"model": model, "order": order, "samples": samples}
    inputs = gather_case(config, {"case": case, **tables, **method, **settings})
    return _run(criticality_study.run, inputs, workers, scheduler, checkpoints, progress)


def cascade(
    case: CaseInput | None = None,
    *,
    outages: str | Sequence[str] | None = None,
    order: int | None = None,
    model: ModelName | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    checkpoints: ConfigInput = None,
    progress: bool = False,
    config: ConfigInput = None,
    **settings: Any,
) -> CascadeResult:
    """The cascades that follow `outages`, or every event up to `order`, and what devices prevent.

    `scheduler` is a Dask client or address. With a folder for `checkpoints`, a stopped run resumes.
    Further keywords are the readers' and the study file's keys, and win over `config`.
    """
    arguments = {"case": case, "outages": outages, "order": order, "model": model, **settings}
    inputs = gather_cascade(config, arguments)
    return _run(cascade_study.run, inputs, workers, scheduler, checkpoints, progress)


def _run(
    study: Callable[[Inputs, Runner], R],
    inputs: Inputs,
    workers: int | None,
    scheduler: Any,
    directory: ConfigInput,
    progress: bool,
) -> R:
    if workers is not None and workers < 1:
        raise InputError(f"workers is {workers}. Give 1 or more, or leave it out to use all cores.")
    if workers and scheduler is not None:
        raise InputError("A cluster has its own workers. Give --workers or --scheduler, not both.")
    kept = None
    if directory is not None:
        kept = Checkpoints.of_run(as_folder(Path(directory)), inputs.settings, inputs.sources)
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(connected(scheduler))
        shown: Progress = Silent()
        if progress:
            from gridkeeper.reports.terminal import ProgressBar

            shown = stack.enter_context(ProgressBar(resumable=kept is not None))
        result = study(inputs, Runner(workers or cores(), shown, client, kept))
    return replace(result, _once_written=kept.clear) if kept else result

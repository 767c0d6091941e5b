"""The studies of a transmission case."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

from gridkeeper.errors import InputError
from gridkeeper.execution import Runner, Silent, cores
from gridkeeper.inputs.arguments import ConfigInput, instructions_from
from gridkeeper.inputs.cascade import gather_cascade
from gridkeeper.inputs.case import CaseInput, case_of, gather_case
from gridkeeper.methods.opf.problem import ModelName
from gridkeeper.model.case import Case
from gridkeeper.readers.table.opening import TableInput
from gridkeeper.studies.cascade import study as cascade_study
from gridkeeper.studies.cascade.study import CascadeResult
from gridkeeper.studies.criticality import study as criticality_study
from gridkeeper.studies.criticality.study import CriticalityResult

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
    progress: bool = False,
    config: ConfigInput = None,
    **settings: Any,
) -> CriticalityResult:
    """Each generator's and branch's Shapley share of the expected cost of outages.

    Further keywords are the readers' and the study file's keys, and win over `config`.
    """
    tables = {"units": units, "branches": branches, "buses": buses, "load_levels": load_levels}
    method = {"model": model, "order": order, "samples": samples}
    with _runner(workers, progress) as runner:
        inputs = gather_case(config, {"case": case, **tables, **method, **settings})
        return criticality_study.run(inputs, runner)


def cascade(
    case: CaseInput | None = None,
    *,
    outages: str | Sequence[str] | None = None,
    order: int | None = None,
    model: ModelName | None = None,
    workers: int | None = None,
    progress: bool = False,
    config: ConfigInput = None,
    **settings: Any,
) -> CascadeResult:
    """The cascades that follow `outages`, or every event up to `order`, and what devices prevent.

    Further keywords are the readers' and the study file's keys, and win over `config`.
    """
    arguments = {"case": case, "outages": outages, "order": order, "model": model, **settings}
    with _runner(workers, progress) as runner:
        return cascade_study.run(gather_cascade(config, arguments), runner)


@contextmanager
def _runner(workers: int | None, progress: bool) -> Iterator[Runner]:
    if workers is not None and workers < 1:
        raise InputError(f"workers is {workers}. Give 1 or more, or leave it out to use all cores.")
    if not progress:
        yield Runner(workers or cores(), Silent())
        return
    from gridkeeper.reports.terminal import ProgressBar

    with ProgressBar() as bar:
        yield Runner(workers or cores(), bar)

"""The study that joins the others."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from gridkeeper.readers.table.opening import TableInput
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.programme import study
from gridkeeper.studies.programme.inputs import gather_programme
from gridkeeper.studies.programme.study import ProgrammeResult
from gridkeeper.studies.result import Result

ActionInput: TypeAlias = Result | TableInput
"""A path may be a result folder, a folder of those, or a sheet of projects."""


def programme(
    results: ActionInput | Sequence[ActionInput] | None = None,
    *,
    budget: float | Sequence[float] | None = None,
    years: int | None = None,
    config: ConfigInput = None,
    **settings: Any,
) -> ProgrammeResult:
    """The work with the most net benefit within each year's `budget`, or else all that pays.

    Further keywords are the readers' and the study file's keys, and win over `config`.
    """
    arguments = {"results": results, "budget": budget, "years": years, **settings}
    return study.run(gather_programme(config, arguments))

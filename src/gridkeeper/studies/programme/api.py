"""The public function of the programme study."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from gridkeeper.progress import Cancel
from gridkeeper.readers.table.opening import TableInput
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.economics.inputs import gather_economics
from gridkeeper.studies.common.running import ProgressInput, monitored
from gridkeeper.studies.programme.inputs import gather_programme
from gridkeeper.studies.programme.study import ProgrammeResult, run
from gridkeeper.studies.result import Result

ActionInput: TypeAlias = Result | TableInput
"""A path may be a result folder, a folder of those, or a sheet of projects."""


def programme(
    results: ActionInput | Sequence[ActionInput] | None = None,
    *,
    budget: float | Sequence[float] | None = None,
    years: int | None = None,
    config: ConfigInput = None,
    progress: ProgressInput = False,
    cancel: Cancel | None = None,
    **settings: Any,
) -> ProgrammeResult:
    """Choose among all the studies' actions and your own projects, by mixed-integer programming.

    Args:
        results: Studies' results, their folders, or tables of your own projects.
        budget: The money for every year, or a list by year. By default, all work that pays.
        years: The length of the programme. By default, that of the longest yearly list.
        config: A study file. Keywords win over it.
        progress: True shows a progress bar. A function is called with each `Progress` instead.
        cancel: An event that stops the study when it is set, with a `CancelledError`.
        **settings: Any other key of the study file, or how to read the inputs, as in `sheet=`.

    Returns:
        The cost and benefit of the programme, with the work in `funded` and the rest in `choices`.

    Raises:
        InputError: With every fault found in the inputs and the settings.
    """
    with monitored(progress, cancel):
        arguments = {"results": results, "budget": budget, "years": years, **settings}
        economics = gather_economics(config, arguments)
        return economics.recorded_in(run(gather_programme(config, economics), economics))

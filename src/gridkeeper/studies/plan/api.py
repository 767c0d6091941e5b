"""The public function of the plan study."""

from typing import Any

from gridkeeper.progress import Cancel
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.economics.inputs import gather_economics
from gridkeeper.studies.common.outages.inputs import FeederInput, LogInput
from gridkeeper.studies.common.running import ProgressInput, monitored
from gridkeeper.studies.plan.inputs import gather_plan
from gridkeeper.studies.plan.result import PlanResult
from gridkeeper.studies.plan.settings import ForecastName
from gridkeeper.studies.plan.study import run


def plan(
    log: LogInput | None = None,
    feeders: FeederInput | None = None,
    *,
    budget: float | None = None,
    forecast: ForecastName | None = None,
    config: ConfigInput = None,
    progress: ProgressInput = False,
    cancel: Cancel | None = None,
    **settings: Any,
) -> PlanResult:
    """Choose next year's maintenance tasks for each feeder.

    Args:
        log: The outage log: a path or a data frame, a list of those, or an `OutageLog`.
        feeders: The feeder table: a path, a data frame or a `FeederTable`. By default, the
            feeders are those of the log.
        budget: The money for one year. By default, all work that pays is funded.
        forecast: How next year's outages are forecast. By default, "pooled".
        config: A study file. Keywords win over it.
        progress: True shows a progress bar. A function is called with each `Progress` instead.
        cancel: An event that stops the study when it is set, with a `CancelledError`.
        **settings: Any other key of the study file, or how to read the inputs, as in `sheet=`.

    Returns:
        The cost and benefit of the plan, with every task that was considered in `tasks`.

    Raises:
        InputError: With every fault found in the inputs and the settings.
    """
    with monitored(progress, cancel):
        arguments = settings | {"budget": budget, "forecast": forecast}
        inputs = gather_plan(log, feeders, config, gather_economics(config, arguments))
        return inputs.economics.recorded_in(run(inputs))

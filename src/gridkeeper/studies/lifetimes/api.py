"""The public function of the lifetimes study."""

from typing import Any

from gridkeeper.progress import Cancel
from gridkeeper.readers.table.opening import TableInput
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.economics.inputs import gather_economics
from gridkeeper.studies.common.running import ProgressInput, monitored
from gridkeeper.studies.lifetimes.inputs import gather_lives
from gridkeeper.studies.lifetimes.study import LifetimesResult, run


def lifetimes(
    assets: TableInput | None = None,
    *,
    replacement_cost: float | None = None,
    failure_cost: float | None = None,
    config: ConfigInput = None,
    progress: ProgressInput = False,
    cancel: Cancel | None = None,
    **settings: Any,
) -> LifetimesResult:
    """Fit a Weibull life to each class of a fleet, and forecast its failures.

    Args:
        assets: The asset register, as a path or a data frame.
        replacement_cost: The cost of replacing one asset before it fails.
        failure_cost: The whole cost of a failure, with its replacement and its outage.
        config: A study file. Keywords win over it.
        progress: True shows a progress bar. A function is called with each `Progress` instead.
        cancel: An event that stops the study when it is set, with a `CancelledError`.
        **settings: Any other key of the study file, or how to read the inputs, as in `sheet=`.

    Returns:
        The fits in `classes`, the `coming_failures`, and with both costs the replacement age.

    Raises:
        InputError: With every fault found in the inputs and the settings.
    """
    with monitored(progress, cancel):
        costs = {"replacement_cost": replacement_cost, "failure_cost": failure_cost}
        economics = gather_economics(config, {"assets": assets, **costs, **settings})
        return economics.recorded_in(run(gather_lives(config, economics.arguments), economics))

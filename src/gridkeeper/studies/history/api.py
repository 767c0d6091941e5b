"""The public function of the history study."""

from typing import Any

from gridkeeper.progress import Cancel
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.economics.inputs import gather_economics
from gridkeeper.studies.common.outages.inputs import FeederInput, LogInput
from gridkeeper.studies.common.running import ProgressInput, monitored
from gridkeeper.studies.history.inputs import gather_history
from gridkeeper.studies.history.study import HistoryResult, run


def history(
    log: LogInput | None = None,
    feeders: FeederInput | None = None,
    *,
    customers_served: int | None = None,
    config: ConfigInput = None,
    progress: ProgressInput = False,
    cancel: Cancel | None = None,
    **settings: Any,
) -> HistoryResult:
    """Work out the IEEE 1366 reliability indices of an outage log.

    Args:
        log: The outage log: a path or a data frame, a list of those, or an `OutageLog`.
        feeders: The feeder table: a path, a data frame or a `FeederTable`.
        customers_served: The customers in the whole system. By default, the feeder table's sum.
        config: A study file. Keywords win over it.
        progress: True shows a progress bar. A function is called with each `Progress` instead.
        cancel: An event that stops the study when it is set, with a `CancelledError`.
        **settings: Any other key of the study file, or how to read the inputs, as in `sheet=`.

    Returns:
        SAIDI, SAIFI and the other indices, with tables by year, cause, region and feeder.

    Raises:
        InputError: With every fault found in the inputs and the settings.
    """
    with monitored(progress, cancel):
        economics = gather_economics(config, settings | {"customers_served": customers_served})
        inputs = gather_history(log, feeders, config, economics.arguments)
        return economics.recorded_in(run(inputs.log, inputs.feeders, inputs.settings))

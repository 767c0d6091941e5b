"""The public function of the inspect study."""

from typing import Any

from gridkeeper.progress import Cancel
from gridkeeper.readers.table.opening import TableInput
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.economics.inputs import gather_economics
from gridkeeper.studies.common.radial.inputs import NetworkInput
from gridkeeper.studies.common.running import ProgressInput, monitored
from gridkeeper.studies.inspect.inputs import gather_inspection
from gridkeeper.studies.inspect.settings import CriterionName
from gridkeeper.studies.inspect.study import InspectionResult, run


def inspect(
    network: NetworkInput | None = None,
    *,
    assets: TableInput | None = None,
    criterion: CriterionName | None = None,
    config: ConfigInput = None,
    progress: ProgressInput = False,
    cancel: Cancel | None = None,
    **settings: Any,
) -> InspectionResult:
    """Find each feeder's best inspection interval, and the conditions in which to maintain.

    Args:
        network: The path of a radial network, a pandapower network, or a dict of tables by name.
        assets: A table of each asset's findings, condition or age.
        criterion: Whether all future costs count, as by default, or only those to a horizon.
        config: A study file. Keywords win over it.
        progress: True shows a progress bar. A function is called with each `Progress` instead.
        cancel: An event that stops the study when it is set, with a `CancelledError`.
        **settings: Any other key of the study file, or how to read the inputs, as in `sheet=`.

    Returns:
        The expected costs, with intervals in `feeders`, rules in `decisions`, and a `calendar`.

    Raises:
        InputError: With every fault found in the inputs and the settings.
    """
    with monitored(progress, cancel):
        arguments = {"network": network, "assets": assets, "criterion": criterion, **settings}
        economics = gather_economics(config, arguments)
        return economics.recorded_in(run(gather_inspection(config, economics), economics))

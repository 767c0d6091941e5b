"""The public function of the feeder study."""

from typing import Any

from gridkeeper.progress import Cancel
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.economics.inputs import gather_economics
from gridkeeper.studies.common.outages.inputs import LogInput
from gridkeeper.studies.common.radial.inputs import NetworkInput
from gridkeeper.studies.common.running import ProgressInput, monitored
from gridkeeper.studies.feeder.inputs import gather_feeder
from gridkeeper.studies.feeder.study import FeederResult, run


def feeder(
    network: NetworkInput | None = None,
    *,
    logs: LogInput | None = None,
    years: int | None = None,
    config: ConfigInput = None,
    progress: ProgressInput = False,
    cancel: Cancel | None = None,
    **settings: Any,
) -> FeederResult:
    """Predict a radial network's reliability by failure modes and effects analysis (FMEA).

    Args:
        network: The path of a radial network, a pandapower network, or a dict of tables by name.
        logs: Outage logs, to which the failure rates are calibrated.
        years: The years of Monte Carlo simulation, for the spread of SAIDI.
        config: A study file. Keywords win over it.
        progress: True shows a progress bar. A function is called with each `Progress` instead.
        cancel: An event that stops the study when it is set, with a `CancelledError`.
        **settings: Any other key of the study file, or how to read the inputs, as in `sheet=`.

    Returns:
        The expected indices, with `sections` by risk and the best places for `new_devices`.

    Raises:
        InputError: With every fault found in the inputs and the settings.
    """
    with monitored(progress, cancel):
        arguments = {"network": network, "logs": logs, "years": years, **settings}
        economics = gather_economics(config, arguments)
        return economics.recorded_in(run(gather_feeder(config, economics), economics))

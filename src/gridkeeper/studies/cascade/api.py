"""The public function of the cascade study."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from gridkeeper.methods.opf.problem import ModelName
from gridkeeper.progress import Cancel
from gridkeeper.studies.cascade.inputs import gather_cascade
from gridkeeper.studies.cascade.study import CascadeResult, run
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.batches import run_in_batches
from gridkeeper.studies.common.case import CaseInput
from gridkeeper.studies.common.economics.inputs import gather_economics
from gridkeeper.studies.common.running import ProgressInput, monitored


def cascade(
    case: CaseInput | None = None,
    *,
    outages: str | Sequence[str] | None = None,
    order: int | None = None,
    model: ModelName | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    checkpoints: ConfigInput = None,
    config: ConfigInput = None,
    progress: ProgressInput = False,
    cancel: Cancel | None = None,
    **settings: Any,
) -> CascadeResult:
    """Simulate the overloads that follow contingencies, with and without FACTS devices.

    Args:
        case: The path of a transmission case, a pandapower network, or a `Case`.
        outages: Branches that are lost together, such as ["4-5", "42-49#2"].
        order: Every contingency of up to this many branches. It is 1 if none is named.
        model: "ac" repeats the named or worst contingencies with AC flows. By default, "dc".
        workers: The number of processes to use. By default, one for each core.
        scheduler: A Dask client or address, to run on its cluster instead.
        checkpoints: A folder for finished batches, from which a stopped run resumes.
        config: A study file. Keywords win over it.
        progress: True shows a progress bar. A function is called with each `Progress` instead.
        cancel: An event that stops the study when it is set, with a `CancelledError`.
        **settings: Any other key of the study file, or how to read the inputs, as in `sheet=`.

    Returns:
        The number of cascades and the load that they lose, with each one in `cascades`.

    Raises:
        InputError: With every fault found in the inputs and the settings.
    """
    with monitored(progress, cancel):
        arguments = {"case": case, "outages": outages, "order": order, "model": model, **settings}
        economics = gather_economics(config, arguments)
        inputs, study = (
            gather_cascade(config, economics.arguments),
            partial(run, economics=economics),
        )
        return economics.recorded_in(run_in_batches(study, inputs, workers, scheduler, checkpoints))

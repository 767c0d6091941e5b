"""The public function of the schedule of planned outages."""

from typing import Any, Literal

from gridkeeper.progress import Cancel
from gridkeeper.readers.table.opening import TableInput
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.batches import run_in_batches
from gridkeeper.studies.common.case import CaseInput
from gridkeeper.studies.common.economics.inputs import gather_economics
from gridkeeper.studies.common.running import ProgressInput, monitored
from gridkeeper.studies.common.supply.inputs import Rows
from gridkeeper.studies.schedule.inputs import gather_schedule
from gridkeeper.studies.schedule.study import ScheduleResult, run


def schedule(
    case: CaseInput | None = None,
    *,
    units: Rows | None = None,
    branches: Rows | None = None,
    hourly_load: TableInput | None = None,
    requests: TableInput | None = None,
    objective: Literal["eens", "cost"] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    checkpoints: ConfigInput = None,
    config: ConfigInput = None,
    progress: ProgressInput = False,
    cancel: Cancel | None = None,
    **settings: Any,
) -> ScheduleResult:
    """Place planned outages in the weeks in which they add the least risk.

    Args:
        case: The path of a transmission case, a pandapower network, or a `Case`.
        units: The units' outage data and `maintenance_weeks`: a path, a frame or a list of dicts.
        branches: The same for the branches.
        hourly_load: Each hour's load, of the whole system, or by area or bus.
        requests: The outages to place, with their rules, in place of `maintenance_weeks`.
        objective: "eens" by default. With "cost", the cost of generation counts too.
        workers: The number of processes to use. By default, one for each core.
        scheduler: A Dask client or address, to run on its cluster instead.
        checkpoints: A folder for finished batches, from which a stopped run resumes.
        config: A study file. Keywords win over it.
        progress: True shows a progress bar. A function is called with each `Progress` instead.
        cancel: An event that stops the study when it is set, with a `CancelledError`.
        **settings: Any other key of the study file, or how to read the inputs, as in `sheet=`.

    Returns:
        The weeks of each outage in `schedule`, and the year's risk with them.

    Raises:
        InputError: With every fault found in the inputs, or with the rules that conflict.
    """
    with monitored(progress, cancel):
        given = {"case": case, "units": units, "branches": branches, "hourly_load": hourly_load}
        economics = gather_economics(
            config, given | {"requests": requests, "objective": objective} | settings
        )
        inputs = gather_schedule(config, economics)
        return economics.recorded_in(run_in_batches(run, inputs, workers, scheduler, checkpoints))

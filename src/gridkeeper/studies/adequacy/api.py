"""The public function of the adequacy study."""

from collections.abc import Sequence
from typing import Any

from gridkeeper.progress import Cancel
from gridkeeper.readers.table.opening import TableInput
from gridkeeper.studies.adequacy.inputs import gather_adequacy
from gridkeeper.studies.adequacy.study import AdequacyResult, run
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.batches import run_in_batches
from gridkeeper.studies.common.case import CaseInput
from gridkeeper.studies.common.economics.inputs import gather_economics
from gridkeeper.studies.common.running import ProgressInput, monitored
from gridkeeper.studies.common.supply.inputs import Rows


def adequacy(
    case: CaseInput | None = None,
    *,
    units: Rows | None = None,
    branches: Rows | None = None,
    buses: Rows | None = None,
    hourly_load: TableInput | None = None,
    availability: TableInput | Sequence[TableInput] | None = None,
    storage: TableInput | None = None,
    planned_outages: TableInput | None = None,
    precision: float | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    checkpoints: ConfigInput = None,
    config: ConfigInput = None,
    progress: ProgressInput = False,
    cancel: Cancel | None = None,
    **settings: Any,
) -> AdequacyResult:
    """Find the load that is lost over a year, and the value of each component's availability.

    Args:
        case: The path of a transmission case, a pandapower network, or a `Case`.
        units: The units' outage data and costs: a path, a data frame or a list of dicts.
        branches: The branches' outage data, in any of those forms.
        buses: The buses' prices of lost load, in any of those forms.
        hourly_load: Each hour's load, of the whole system, or by area or bus.
        availability: One or several tables of the hourly MW of wind, solar and hydro units.
        storage: The batteries and pumped storage.
        planned_outages: The planned outages, with their weeks.
        precision: The standard error at which sampling stops, 0.02 of the value by default.
        workers: The number of processes to use. By default, one for each core.
        scheduler: A Dask client or address, to run on its cluster instead.
        checkpoints: A folder for finished batches, from which a stopped run resumes.
        config: A study file. Keywords win over it.
        progress: True shows a progress bar. A function is called with each `Progress` instead.
        cancel: An event that stops the study when it is set, with a `CancelledError`.
        **settings: Any other key of the study file, or how to read the inputs, as in `sheet=`.

    Returns:
        The indices of loss of load with their standard errors, and each value in `components`.

    Raises:
        InputError: With every fault found in the inputs and the settings.
    """
    with monitored(progress, cancel):
        of_case = {"case": case, "units": units, "branches": branches, "buses": buses}
        of_year = {"hourly_load": hourly_load, "availability": availability, "storage": storage}
        rest = {"planned_outages": planned_outages, "precision": precision}
        economics = gather_economics(config, of_case | of_year | rest | settings)
        inputs = gather_adequacy(config, economics)
        return economics.recorded_in(run_in_batches(run, inputs, workers, scheduler, checkpoints))

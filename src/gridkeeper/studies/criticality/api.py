"""The public function of the criticality study."""

from collections.abc import Sequence
from typing import Any

from gridkeeper.methods.opf.problem import ModelName
from gridkeeper.progress import Cancel
from gridkeeper.readers.table.opening import TableInput
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.batches import run_in_batches
from gridkeeper.studies.common.case import CaseInput
from gridkeeper.studies.common.economics.inputs import gather_economics
from gridkeeper.studies.common.running import ProgressInput, monitored
from gridkeeper.studies.common.supply.inputs import Rows
from gridkeeper.studies.criticality.inputs import gather_criticality
from gridkeeper.studies.criticality.study import CriticalityResult, run


def criticality(
    case: CaseInput | None = None,
    *,
    units: Rows | None = None,
    branches: Rows | None = None,
    buses: Rows | None = None,
    load_levels: TableInput | Sequence[float] | None = None,
    model: ModelName | None = None,
    order: int | None = None,
    samples: int | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    checkpoints: ConfigInput = None,
    config: ConfigInput = None,
    progress: ProgressInput = False,
    cancel: Cancel | None = None,
    **settings: Any,
) -> CriticalityResult:
    """Share the expected cost of contingencies among the generators and branches.

    Args:
        case: The path of a transmission case, a pandapower network, or a `Case`.
        units: The units' outage data, costs and offers: a path, a data frame or a list of dicts.
        branches: The branches' outage data, in any of those forms.
        buses: The buses' prices of lost load and reserve zones, in any of those forms.
        load_levels: Shares of the case's load, or a table of periods.
        model: The power flow model, "ac" by default.
        order: Every contingency of up to this many failures is solved. By default, 1 to 3 by size.
        samples: The Monte Carlo samples drawn from higher orders, 1,000 by default.
        workers: The number of processes to use. By default, one for each core.
        scheduler: A Dask client or address, to run on its cluster instead.
        checkpoints: A folder for finished batches, from which a stopped run resumes.
        config: A study file. Keywords win over it.
        progress: True shows a progress bar. A function is called with each `Progress` instead.
        cancel: An event that stops the study when it is set, with a `CancelledError`.
        **settings: Any other key of the study file, or how to read the inputs, as in `sheet=`.

    Returns:
        The indices of loss of load, with each component's Shapley share of the cost in `ranking`.

    Raises:
        InputError: With every fault found in the inputs and the settings.
    """
    with monitored(progress, cancel):
        tables = {"units": units, "branches": branches, "buses": buses, "load_levels": load_levels}
        method = {"model": model, "order": order, "samples": samples}
        economics = gather_economics(config, {"case": case, **tables, **method, **settings})
        inputs = gather_criticality(config, economics)
        return economics.recorded_in(run_in_batches(run, inputs, workers, scheduler, checkpoints))

"""The public function of the allocate study."""

from typing import Any

from gridkeeper.progress import Cancel
from gridkeeper.studies.allocate.inputs import gather_allocation
from gridkeeper.studies.allocate.settings import MeasureName, MethodName
from gridkeeper.studies.allocate.study import AllocationResult, run
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.economics.inputs import gather_economics
from gridkeeper.studies.common.graph.inputs import GraphInput
from gridkeeper.studies.common.running import ProgressInput, monitored


def allocate(
    graph: GraphInput | None = None,
    *,
    budget: float | None = None,
    target: float | None = None,
    method: MethodName | None = None,
    measure: MeasureName | None = None,
    config: ConfigInput = None,
    progress: ProgressInput = False,
    cancel: Cancel | None = None,
    **settings: Any,
) -> AllocationResult:
    """Decide what to spend on hardening each part of a network.

    Args:
        graph: The path of a graph or a case, a `Case`, a table of links, or a dict of tables.
        budget: The most to spend.
        target: The reliability to reach at the least cost, in place of a budget.
        method: The "optimal" search, as by default, or the "game" of Davarikia et al.
        measure: The reliability to raise. By default, the mean over source–load pairs.
        config: A study file. Keywords win over it.
        progress: True shows a progress bar. A function is called with each `Progress` instead.
        cancel: An event that stops the study when it is set, with a `CancelledError`.
        **settings: Any other key of the study file, or how to read the inputs, as in `sheet=`.

    Returns:
        The reliability before and after, with the spending in `parts` or `upgrades`.

    Raises:
        InputError: With every fault found in the inputs and the settings.
    """
    with monitored(progress, cancel):
        aim = {"budget": budget, "target": target, "method": method, "measure": measure}
        economics = gather_economics(config, {"graph": graph, **aim, **settings})
        return economics.recorded_in(run(gather_allocation(config, economics.arguments), economics))

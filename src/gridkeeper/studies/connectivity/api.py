"""The public function of the connectivity study."""

from typing import Any

from gridkeeper.progress import Cancel
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.economics.inputs import gather_economics
from gridkeeper.studies.common.graph.inputs import GraphInput, gather_graph
from gridkeeper.studies.common.running import ProgressInput, monitored
from gridkeeper.studies.connectivity.own_rule import Rule
from gridkeeper.studies.connectivity.study import ConnectivityResult, run


def connectivity(
    graph: GraphInput | None = None,
    *,
    link_reliability: float | None = None,
    acceptable: Rule | None = None,
    config: ConfigInput = None,
    progress: ProgressInput = False,
    cancel: Cancel | None = None,
    **settings: Any,
) -> ConnectivityResult:
    """Find the probability of each level of service, and each part's importance.

    Args:
        graph: The path of a graph or a case, a `Case`, a table of links, or a dict of tables.
        link_reliability: The probability that a link works, for links with none of their own.
        acceptable: A rule of your own, called with the names of the failed parts and the nodes
            of each island. At most 20 parts may be able to fail.
        config: A study file. Keywords win over it.
        progress: True shows a progress bar. A function is called with each `Progress` instead.
        cancel: An event that stops the study when it is set, with a `CancelledError`.
        **settings: Any other key of the study file, or how to read the inputs, as in `sheet=`.

    Returns:
        The probabilities, exact or with standard errors, with `importance` and `cut_sets`.

    Raises:
        InputError: With every fault found in the inputs and the settings.
    """
    with monitored(progress, cancel):
        arguments = {"graph": graph, "link_reliability": link_reliability, **settings}
        economics = gather_economics(config, arguments)
        return economics.recorded_in(run(gather_graph(config, economics.arguments), acceptable))

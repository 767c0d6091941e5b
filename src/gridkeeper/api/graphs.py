"""The studies of a graph."""

from typing import Any, TypeAlias

from gridkeeper.readers.table.opening import TableInput
from gridkeeper.studies.allocate import study as allocate_study
from gridkeeper.studies.allocate.study import AllocationResult
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.case import CaseInput
from gridkeeper.studies.common.graph.inputs import gather_graph
from gridkeeper.studies.common.graph.settings import MeasureName, MethodName
from gridkeeper.studies.connectivity import study as connectivity_study
from gridkeeper.studies.connectivity.own_rule import Rule
from gridkeeper.studies.connectivity.study import ConnectivityResult

GraphInput: TypeAlias = CaseInput | TableInput
"""A mapping may also be each table by its name, and a table is the links alone."""


def connectivity(
    graph: GraphInput | None = None,
    *,
    link_reliability: float | None = None,
    acceptable: Rule | None = None,
    config: ConfigInput = None,
    **settings: Any,
) -> ConnectivityResult:
    """The probability of each level of service, and each part's importance.

    `acceptable(failed, islands)` is a rule of your own, for a graph with up to 20 parts that can
    fail. Further keywords are the readers' and the study file's keys, and win over `config`.
    """
    arguments = {"graph": graph, "link_reliability": link_reliability, **settings}
    return connectivity_study.run(gather_graph(config, arguments, allocating=False), acceptable)


def allocate(
    graph: GraphInput | None = None,
    *,
    budget: float | None = None,
    target: float | None = None,
    method: MethodName | None = None,
    measure: MeasureName | None = None,
    config: ConfigInput = None,
    **settings: Any,
) -> AllocationResult:
    """What to spend on each part: the most reliable within `budget`, or the cheapest to `target`.

    Further keywords are the readers' and the study file's keys, and win over `config`.
    """
    aim = {"budget": budget, "target": target, "method": method, "measure": measure}
    return allocate_study.run(
        gather_graph(config, {"graph": graph, **aim, **settings}, allocating=True)
    )

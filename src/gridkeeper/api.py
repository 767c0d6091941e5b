"""The public functions. Each mirrors a command."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, Unpack

from gridkeeper.errors import InputError
from gridkeeper.execution import Silent, cores
from gridkeeper.inputs.arguments import ConfigInput, Reading, instructions_from
from gridkeeper.inputs.case import case_of, gather_case
from gridkeeper.inputs.graph import gather_graph
from gridkeeper.inputs.lifetimes import gather_lives
from gridkeeper.inputs.outages import LAYOUTS, FeederInput, LogInput, gather
from gridkeeper.inputs.radial import gather_network
from gridkeeper.methods.opf.problem import ModelName
from gridkeeper.model.case import Case
from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.outage_log import OutageLog
from gridkeeper.readers.feeders import read_feeder_table
from gridkeeper.readers.table.opening import TableInput
from gridkeeper.settings.graph import MeasureName, MethodName
from gridkeeper.settings.outages import OutageSettings
from gridkeeper.settings.plan import ForecastName, PlanSettings
from gridkeeper.settings.radial import CriterionName
from gridkeeper.studies import history as history_study
from gridkeeper.studies.allocate import study as allocate_study
from gridkeeper.studies.allocate.study import AllocationResult
from gridkeeper.studies.connectivity import study as connectivity_study
from gridkeeper.studies.connectivity.own_rule import Rule
from gridkeeper.studies.connectivity.study import ConnectivityResult
from gridkeeper.studies.criticality import study as criticality_study
from gridkeeper.studies.criticality.study import CriticalityResult
from gridkeeper.studies.feeder import study as feeder_study
from gridkeeper.studies.feeder.study import FeederResult
from gridkeeper.studies.history import HistoryResult
from gridkeeper.studies.inspect import study as inspect_study
from gridkeeper.studies.inspect.study import InspectionResult
from gridkeeper.studies.lifetimes import study as lifetimes_study
from gridkeeper.studies.lifetimes.study import LifetimesResult
from gridkeeper.studies.plan import study as plan_study
from gridkeeper.studies.plan.study import PlanResult

CaseInput: TypeAlias = Case | str | os.PathLike[str] | Mapping[str, Any]
"""A pandapower network is a mapping."""
NetworkInput: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
"""A mapping is a pandapower network, or each table by its name."""
GraphInput: TypeAlias = CaseInput | TableInput
"""A mapping may also be each table by its name, and a table is the links alone."""
Rows: TypeAlias = TableInput | Sequence[Mapping[str, str | float]]


def read_outage_log(
    log: LogInput, *, max_unusable_share: float | None = None, **reading: Unpack[Reading]
) -> OutageLog:
    """Read one or several files or frames as one log, to inspect it or to use it many times."""
    arguments = {"max_unusable_share": max_unusable_share, **reading}
    return gather(OutageSettings, log, None, None, arguments).log


def read_feeders(feeders: TableInput, **reading: Unpack[Reading]) -> FeederTable:
    """Read a feeder table: one row for each feeder, or for each feeder and zone."""
    instructions = instructions_from(reading, LAYOUTS)
    table = read_feeder_table(feeders, instructions.requests([feeders], ["feeders"])[0])
    instructions.check_followed([table.source])
    return table


def history(
    log: LogInput | None = None,
    feeders: FeederInput | None = None,
    *,
    customers_served: int | None = None,
    config: ConfigInput = None,
    **settings: Any,
) -> HistoryResult:
    """The IEEE 1366 reliability indices of an outage log.

    Further keywords are the readers' and the study file's keys, and win over `config`.
    """
    inputs = gather(
        OutageSettings, log, feeders, config, settings | {"customers_served": customers_served}
    )
    return history_study.run(inputs.log, inputs.feeders, inputs.settings)


def plan(
    log: LogInput | None = None,
    feeders: FeederInput | None = None,
    *,
    budget: float | None = None,
    forecast: ForecastName | None = None,
    config: ConfigInput = None,
    **settings: Any,
) -> PlanResult:
    """Next year's maintenance tasks: the best within `budget`, or else the balanced plan.

    Further keywords are the readers' and the study file's keys, and win over `config`.
    """
    inputs = gather(
        PlanSettings, log, feeders, config, settings | {"budget": budget, "forecast": forecast}
    )
    if inputs.feeders is None:
        raise InputError("A plan needs a table of feeders and their lengths: give --feeders FILE.")
    return plan_study.run(inputs.log, inputs.feeders, inputs.settings)


def read_case(case: CaseInput, *, encoding: str | None = None) -> Case:
    """Read a MATPOWER, PSS/E RAW or pandapower case, to check it or to use it many times."""
    return case_of(case, instructions_from({"encoding": encoding}, ()).everywhere.encoding)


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
    progress: bool = False,
    config: ConfigInput = None,
    **settings: Any,
) -> CriticalityResult:
    """Each generator's and branch's Shapley share of the expected cost of outages.

    Further keywords are the readers' and the study file's keys, and win over `config`.
    """
    if workers is not None and workers < 1:
        raise InputError(f"workers is {workers}. Give 1 or more, or leave it out to use all cores.")
    tables = {"units": units, "branches": branches, "buses": buses, "load_levels": load_levels}
    method = {"model": model, "order": order, "samples": samples}
    inputs = gather_case(config, {"case": case, **tables, **method, **settings})
    if not progress:
        return criticality_study.run(inputs, workers or cores(), Silent())
    from gridkeeper.reports.terminal import ProgressBar

    with ProgressBar() as bar:
        return criticality_study.run(inputs, workers or cores(), bar)


def feeder(
    network: NetworkInput | None = None,
    *,
    logs: LogInput | None = None,
    years: int | None = None,
    config: ConfigInput = None,
    **settings: Any,
) -> FeederResult:
    """A radial network's expected reliability, calibrated to `logs` if there are any.

    Further keywords are the readers' and the study file's keys, and win over `config`.
    """
    arguments = {"network": network, "logs": logs, "years": years, **settings}
    return feeder_study.run(gather_network(config, arguments, inspecting=False))


def inspect(
    network: NetworkInput | None = None,
    *,
    assets: TableInput | None = None,
    criterion: CriterionName | None = None,
    config: ConfigInput = None,
    **settings: Any,
) -> InspectionResult:
    """Each feeder's best inspection interval, and the conditions in which to maintain each asset.

    Further keywords are the readers' and the study file's keys, and win over `config`.
    """
    arguments = {"network": network, "assets": assets, "criterion": criterion, **settings}
    return inspect_study.run(gather_network(config, arguments, inspecting=True))


def lifetimes(
    assets: TableInput | None = None,
    *,
    replacement_cost: float | None = None,
    failure_cost: float | None = None,
    config: ConfigInput = None,
    **settings: Any,
) -> LifetimesResult:
    """A fleet's Weibull life, its coming failures and, given both costs, its replacement age.

    Further keywords are the readers' and the study file's keys, and win over `config`.
    """
    costs = {"replacement_cost": replacement_cost, "failure_cost": failure_cost}
    return lifetimes_study.run(*gather_lives(config, {"assets": assets, **costs, **settings}))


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

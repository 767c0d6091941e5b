"""The studies of a radial network and of its assets."""

import os
from collections.abc import Mapping
from typing import Any, TypeAlias

from gridkeeper.readers.table.opening import TableInput
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.outages.inputs import LogInput
from gridkeeper.studies.common.radial.inputs import gather_network
from gridkeeper.studies.common.radial.settings import CriterionName
from gridkeeper.studies.feeder import study as feeder_study
from gridkeeper.studies.feeder.study import FeederResult
from gridkeeper.studies.inspect import study as inspect_study
from gridkeeper.studies.inspect.study import InspectionResult
from gridkeeper.studies.lifetimes import study as lifetimes_study
from gridkeeper.studies.lifetimes.inputs import gather_lives
from gridkeeper.studies.lifetimes.study import LifetimesResult

NetworkInput: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
"""A mapping is a pandapower network, or each table by its name."""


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

"""The studies of an outage log."""

from typing import Any, Unpack

from gridkeeper.errors import InputError
from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.outage_log import OutageLog
from gridkeeper.readers.outages.feeders import read_feeder_table
from gridkeeper.readers.table.opening import TableInput
from gridkeeper.studies.common.arguments import ConfigInput, Reading, instructions_from
from gridkeeper.studies.common.outages.inputs import LAYOUTS, FeederInput, LogInput, gather
from gridkeeper.studies.common.outages.settings import OutageSettings
from gridkeeper.studies.history import study as history_study
from gridkeeper.studies.history.study import HistoryResult
from gridkeeper.studies.plan import study as plan_study
from gridkeeper.studies.plan.settings import ForecastName, PlanSettings
from gridkeeper.studies.plan.study import PlanResult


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

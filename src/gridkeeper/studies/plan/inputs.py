"""The inputs of the maintenance plan."""

from collections.abc import Mapping
from typing import Any

from gridkeeper.errors import InputError
from gridkeeper.model.feeders import FeederTable
from gridkeeper.model.outage_log import OutageLog
from gridkeeper.problems import Problem
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.outages.inputs import (
    OUTAGE_INPUTS,
    FeederInput,
    LogInput,
    gather_outages,
)
from gridkeeper.studies.plan.settings import PlanSettings

LAYOUTS = OUTAGE_INPUTS


def gather_plan(
    log: LogInput | None,
    feeders: FeederInput | None,
    config: ConfigInput,
    arguments: Mapping[str, Any],
) -> tuple[OutageLog, FeederTable, PlanSettings]:
    inputs = gather_outages(PlanSettings, log, feeders, config, arguments)
    if inputs.feeders is None:
        text = "A plan needs a table of feeders and their lengths."
        raise InputError(Problem("missing_input", text, "Give {feeders:FILE}."))
    return inputs.log, inputs.feeders, inputs.settings

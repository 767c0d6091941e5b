"""The inputs of the reliability history."""

from collections.abc import Mapping
from typing import Any

from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.outages.inputs import (
    OUTAGE_INPUTS,
    FeederInput,
    LogInput,
    OutageInputs,
    gather_outages,
)
from gridkeeper.studies.common.outages.settings import OutageSettings
from gridkeeper.studies.plan.settings import PlanSettings

LAYOUTS = OUTAGE_INPUTS
STUDY_FILE = PlanSettings


def gather_history(
    log: LogInput | None,
    feeders: FeederInput | None,
    config: ConfigInput,
    arguments: Mapping[str, Any],
) -> OutageInputs[OutageSettings]:
    return gather_outages(OutageSettings, log, feeders, config, arguments)

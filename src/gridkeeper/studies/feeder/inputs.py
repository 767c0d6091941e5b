"""The inputs of the feeder study: a radial network, and perhaps outage logs."""

from dataclasses import dataclass
from typing import Any

from gridkeeper.model.outage_log import OutageLog
from gridkeeper.model.radial import RadialNetwork
from gridkeeper.model.source import Source
from gridkeeper.problems import Problem
from gridkeeper.readers.outages.layouts import OUTAGE_LOG
from gridkeeper.readers.outages.log import read_logs
from gridkeeper.readers.table.instructions import Instructions
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.economics.inputs import Economics
from gridkeeper.studies.common.outages.settings import OutageSettings
from gridkeeper.studies.common.radial.inputs import NETWORK_INPUTS, NetworkReading
from gridkeeper.studies.common.radial.study_file import RadialSettings
from gridkeeper.studies.feeder.settings import FeederSettings

LAYOUTS = NETWORK_INPUTS | {"logs": (OUTAGE_LOG,)}
STUDY_FILE = RadialSettings


@dataclass(frozen=True)
class FeederInputs:
    network: RadialNetwork
    log: OutageLog | None
    settings: FeederSettings
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]


def gather_feeder(config: ConfigInput, economics: Economics) -> FeederInputs:
    reading = NetworkReading(config, economics, with_assets=False)
    log = _log(reading.logs, reading.instructions)
    return FeederInputs(reading.network, log, *reading.finished(log))


def _log(logs: list[Any], instructions: Instructions) -> OutageLog | None:
    if not logs or isinstance(logs[0], OutageLog):
        return logs[0] if logs else None
    groups = instructions.inputs(logs, [f"log {n}" for n in range(1, len(logs) + 1)])
    return read_logs(
        [one for files in groups for one in files], OutageSettings().max_unusable_share
    )

"""The inputs of the criticality study."""

from dataclasses import dataclass

from gridkeeper.model.case import Case
from gridkeeper.model.source import Source
from gridkeeper.model.system import SystemData
from gridkeeper.problems import Problem
from gridkeeper.readers.system_tables.assembly import system_data
from gridkeeper.readers.system_tables.layouts import SYSTEM_LAYOUTS
from gridkeeper.studies.common.arguments import (
    ConfigInput,
)
from gridkeeper.studies.common.economics.assumed import Assumed
from gridkeeper.studies.common.economics.inputs import Economics
from gridkeeper.studies.common.supply.inputs import read_case_inputs
from gridkeeper.studies.criticality.settings import CriticalitySettings

LAYOUTS = {"case": (), **{key: (layout,) for key, layout in SYSTEM_LAYOUTS.items()}}


@dataclass(frozen=True)
class CriticalityInputs:
    case: Case
    data: SystemData
    settings: CriticalitySettings
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]
    assumed: Assumed


def gather_criticality(config: ConfigInput, economics: Economics) -> CriticalityInputs:
    read = read_case_inputs(CriticalitySettings, SYSTEM_LAYOUTS, config, economics)
    settings, levels = read.settings, read.settings.load_levels
    data, warnings = system_data(
        read.case, read.tables, levels if isinstance(levels, tuple) else ()
    )
    if "load_levels" in read.tables and not isinstance(levels, str):  # they came as a data frame
        settings = settings.updated({"load_levels": tuple(data.periods.load_level.tolist())})
    every = (*warnings, *read.case.warnings, *read.warnings)
    return CriticalityInputs(read.case, data, settings, read.sources, every, read.assumed)

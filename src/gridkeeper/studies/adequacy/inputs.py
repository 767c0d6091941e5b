"""The inputs of the adequacy study."""

from dataclasses import dataclass, replace

from gridkeeper.model.case import Case
from gridkeeper.model.source import Source
from gridkeeper.model.year import OutageRequest
from gridkeeper.readers.system_tables.outage_list import outage_list
from gridkeeper.readers.system_tables.year import CaseYear
from gridkeeper.readers.system_tables.year_layouts import OUTAGE_LIST, YEAR_LAYOUTS
from gridkeeper.studies.adequacy.settings import AdequacySettings
from gridkeeper.studies.common.arguments import ConfigInput
from gridkeeper.studies.common.economics.assumed import Assumed
from gridkeeper.studies.common.economics.inputs import Economics
from gridkeeper.studies.common.supply.inputs import read_case_inputs, year_of

_TABLES = YEAR_LAYOUTS | {"planned_outages": OUTAGE_LIST}
LAYOUTS = {"case": (), **{key: (layout,) for key, layout in _TABLES.items()}}


@dataclass(frozen=True)
class AdequacyInputs:
    case: Case
    year: CaseYear
    planned: list[OutageRequest]
    settings: AdequacySettings
    sources: tuple[Source, ...]
    assumed: Assumed


def gather_adequacy(config: ConfigInput, economics: Economics) -> AdequacyInputs:
    read = read_case_inputs(AdequacySettings, _TABLES, config, economics)
    year, planned = year_of(read), list[OutageRequest]()
    if table := read.tables.get("planned_outages"):
        planned, warnings = outage_list(table, year.parts, year.year, need_starts=True)
        year = replace(year, warnings=(*year.warnings, *warnings))
    return AdequacyInputs(
        year.case, year, planned, read.settings, year.sources(read.sources), read.assumed
    )

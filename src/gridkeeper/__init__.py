"""Reliability-centred maintenance planning for power grids.

The names in `__all__` are the public API. They load on first use, so the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gridkeeper._version import __version__
from gridkeeper.errors import CancelledError, InputError
from gridkeeper.problems import Problem

if TYPE_CHECKING:
    from gridkeeper.model.case import Case
    from gridkeeper.model.feeders import FeederTable
    from gridkeeper.model.outage_log import OutageLog
    from gridkeeper.progress import Progress
    from gridkeeper.readers.results.folder import SavedResult, read_result
    from gridkeeper.studies.adequacy.api import adequacy
    from gridkeeper.studies.adequacy.study import AdequacyResult
    from gridkeeper.studies.allocate.api import allocate
    from gridkeeper.studies.allocate.study import AllocationResult
    from gridkeeper.studies.cascade.api import cascade
    from gridkeeper.studies.cascade.study import CascadeResult
    from gridkeeper.studies.common.case import read_case
    from gridkeeper.studies.common.outages.inputs import read_feeders, read_outage_log
    from gridkeeper.studies.comparison import Comparison, compare
    from gridkeeper.studies.connectivity.api import connectivity
    from gridkeeper.studies.connectivity.study import ConnectivityResult
    from gridkeeper.studies.criticality.api import criticality
    from gridkeeper.studies.criticality.study import CriticalityResult
    from gridkeeper.studies.feeder.api import feeder
    from gridkeeper.studies.feeder.study import FeederResult
    from gridkeeper.studies.history.api import history
    from gridkeeper.studies.history.study import HistoryResult
    from gridkeeper.studies.inspect.api import inspect
    from gridkeeper.studies.inspect.study import InspectionResult
    from gridkeeper.studies.lifetimes.api import lifetimes
    from gridkeeper.studies.lifetimes.study import LifetimesResult
    from gridkeeper.studies.plan.api import plan
    from gridkeeper.studies.plan.result import PlanResult
    from gridkeeper.studies.preview import Preview, preview
    from gridkeeper.studies.programme.api import programme
    from gridkeeper.studies.programme.study import ProgrammeResult
    from gridkeeper.studies.schedule.api import schedule
    from gridkeeper.studies.schedule.study import ScheduleResult
    from gridkeeper.studies.schema import settings_schema
else:
    _MODULES = {
        "Case": "model.case",
        "Comparison": "studies.comparison",
        "compare": "studies.comparison",
        "FeederTable": "model.feeders",
        "OutageLog": "model.outage_log",
        "Preview": "studies.preview",
        "Progress": "progress",
        "SavedResult": "readers.results.folder",
        "preview": "studies.preview",
        "read_case": "studies.common.case",
        "read_feeders": "studies.common.outages.inputs",
        "read_outage_log": "studies.common.outages.inputs",
        "read_result": "readers.results.folder",
        "settings_schema": "studies.schema",
    }

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return getattr(import_module(f"gridkeeper.{_MODULES[name]}"), name)
        for study in import_module("gridkeeper.studies.registry").studies().values():
            if name in (study.name, study.result):
                return study.function if name == study.name else getattr(study.part("study"), name)
        raise AttributeError(f"module 'gridkeeper' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "AdequacyResult",
    "AllocationResult",
    "CancelledError",
    "CascadeResult",
    "Case",
    "Comparison",
    "ConnectivityResult",
    "CriticalityResult",
    "FeederResult",
    "FeederTable",
    "HistoryResult",
    "InputError",
    "InspectionResult",
    "LifetimesResult",
    "OutageLog",
    "PlanResult",
    "Preview",
    "Problem",
    "ProgrammeResult",
    "Progress",
    "SavedResult",
    "ScheduleResult",
    "__version__",
    "adequacy",
    "allocate",
    "cascade",
    "compare",
    "connectivity",
    "criticality",
    "feeder",
    "history",
    "inspect",
    "lifetimes",
    "plan",
    "preview",
    "programme",
    "read_case",
    "read_feeders",
    "read_outage_log",
    "read_result",
    "schedule",
    "settings_schema",
]

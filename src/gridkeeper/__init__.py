"""Reliability-centred maintenance planning for power grids.

The names in `__all__` are the public API. They load on first use, so the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gridkeeper._version import __version__
from gridkeeper.errors import InputError

if TYPE_CHECKING:
    from gridkeeper.api.assets import feeder, inspect, lifetimes
    from gridkeeper.api.graphs import allocate, connectivity
    from gridkeeper.api.outages import history, plan, read_feeders, read_outage_log
    from gridkeeper.api.programme import programme
    from gridkeeper.api.transmission import cascade, criticality, read_case
    from gridkeeper.model.case import Case
    from gridkeeper.model.feeders import FeederTable
    from gridkeeper.model.outage_log import OutageLog
    from gridkeeper.studies.allocate.study import AllocationResult
    from gridkeeper.studies.cascade.study import CascadeResult
    from gridkeeper.studies.connectivity.study import ConnectivityResult
    from gridkeeper.studies.criticality.study import CriticalityResult
    from gridkeeper.studies.feeder.study import FeederResult
    from gridkeeper.studies.history.study import HistoryResult
    from gridkeeper.studies.inspect.study import InspectionResult
    from gridkeeper.studies.lifetimes.study import LifetimesResult
    from gridkeeper.studies.plan.study import PlanResult
    from gridkeeper.studies.programme.study import ProgrammeResult
else:
    _MODULES = {
        "outages": "history plan read_feeders read_outage_log "
        "FeederTable HistoryResult OutageLog PlanResult",
        "transmission": "cascade criticality read_case CascadeResult Case CriticalityResult",
        "assets": "feeder inspect lifetimes FeederResult InspectionResult LifetimesResult",
        "graphs": "allocate connectivity AllocationResult ConnectivityResult",
        "programme": "programme ProgrammeResult",
    }

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names.split():
                return getattr(import_module(f"gridkeeper.api.{module}"), name)
        raise AttributeError(f"module 'gridkeeper' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "AllocationResult",
    "CascadeResult",
    "Case",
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
    "ProgrammeResult",
    "__version__",
    "allocate",
    "cascade",
    "connectivity",
    "criticality",
    "feeder",
    "history",
    "inspect",
    "lifetimes",
    "plan",
    "programme",
    "read_case",
    "read_feeders",
    "read_outage_log",
]

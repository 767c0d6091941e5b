"""Reliability-centred maintenance planning for power grids.

The names in `__all__` are the public API. They load on first use, so the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gridkeeper._version import __version__
from gridkeeper.errors import InputError

if TYPE_CHECKING:
    from gridkeeper.api import (
        allocate,
        connectivity,
        criticality,
        feeder,
        history,
        inspect,
        lifetimes,
        plan,
        read_case,
        read_feeders,
        read_outage_log,
    )
    from gridkeeper.model.case import Case
    from gridkeeper.model.feeders import FeederTable
    from gridkeeper.model.outage_log import OutageLog
    from gridkeeper.studies.allocate.study import AllocationResult
    from gridkeeper.studies.connectivity.study import ConnectivityResult
    from gridkeeper.studies.criticality.study import CriticalityResult
    from gridkeeper.studies.feeder.study import FeederResult
    from gridkeeper.studies.history import HistoryResult
    from gridkeeper.studies.inspect.study import InspectionResult
    from gridkeeper.studies.lifetimes.study import LifetimesResult
    from gridkeeper.studies.plan.study import PlanResult
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'gridkeeper' has no attribute {name!r}")
        return getattr(import_module("gridkeeper.api"), name)

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "AllocationResult",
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
    "__version__",
    "allocate",
    "connectivity",
    "criticality",
    "feeder",
    "history",
    "inspect",
    "lifetimes",
    "plan",
    "read_case",
    "read_feeders",
    "read_outage_log",
]

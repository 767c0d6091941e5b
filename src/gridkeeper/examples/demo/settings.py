"""The demo utility's economics and study files. Every cost, life and effectiveness is stated."""

from datetime import timedelta
from typing import Any

from gridkeeper.examples.demo import register
from gridkeeper.examples.demo.feeders import CLASSES
from gridkeeper.examples.demo.outages import FIRST_DAY, LAST_DAY

LOG, FEEDERS, REGISTER, TASKS, PROJECTS = (
    f"synthetic-{name}.csv" for name in ("outages", "feeders", "register", "tasks", "projects")
)
NETWORK, GRID = "synthetic-network", "synthetic-grid"

ECONOMICS = {
    "currency": "USD",
    "price_year": 2025,
    "discount_rate": 0.05,
    "price_table": "us-lbnl",
    "customer_mix": {name: share for name, (share, _) in CLASSES.items()},
}
INPUTS = {
    "logs": [LOG],
    "feeders": FEEDERS,
    "network": NETWORK,
    "assets": REGISTER,
    "case": f"{GRID}/case.m",
    "graph": f"{GRID}/case.m",
    "results": [PROJECTS],
}
"""The file that serves as each kind of main input."""

_OF_LOG = {"feeders": FEEDERS, "period_start": FIRST_DAY, "period_end": LAST_DAY}
_BRANCHES = {"branches": f"{GRID}/branches.csv", "buses": f"{GRID}/buses.csv"}
_OF_OVERHAULS = {
    "unit_overhaul": {"cost": 2500, "life_years": 12, "effectiveness": 0.3},
    "branch_overhaul": {"cost": 600_000, "life_years": 12, "effectiveness": 0.3},
}
_HOURLY = {"hourly_load": f"{GRID}/hourly_load.csv"}
_OF_GRID = {"units": f"{GRID}/units.csv", **_BRANCHES}


def _model(
    preventable: float, inspection: int, maintenance: list[int], repair: int, **more: Any
) -> dict[str, Any]:
    return {
        "rates_per_year": [0.05, 0.25, 0.5],
        "preventable_share": preventable,
        "inspection_cost": inspection,
        "maintenance_costs": maintenance,
        "repair_cost": repair,
        "detection": [0.6, 0.9],
        "maintenance_success": 0.9,
        **more,
    }


STUDIES: dict[str, dict[str, Any]] = {
    "history": _OF_LOG,
    "plan": {**_OF_LOG, "task_table": TASKS, "major_events": "exclude", "budget": 1_000_000},
    "criticality": {
        **_OF_GRID,
        "load_levels": f"{GRID}/load_levels.csv",
        "model": "dc",
        "order": 3,
        "samples": 0,
        "redispatch": "capacity",
        **_HOURLY,
        **_OF_OVERHAULS,
    },
    "adequacy": {**_OF_GRID, **_HOURLY, **_OF_OVERHAULS},
    "schedule": {**_OF_GRID, **_HOURLY, "requests": f"{GRID}/requests.csv", "precision": 0.05},
    "feeder": {
        "fuse_saving": False,
        "saidi_target_min": 120,
        "new_disconnect": {"cost": 35_000, "life_years": 25},
        "new_recloser": {"cost": 120_000, "life_years": 20},
    },
    "inspect": {
        "fuse_saving": False,
        "start_date": LAST_DAY + timedelta(days=1),
        "failure_rates": "network",
        "present_interval_days": 3650,
        "max_interval_days": 3650,
        "models": {
            "line": _model(0.25, 350, [2500, 5000], 6000, per_km=True),
            "cable": _model(0.5, 2500, [15_000, 25_000], 30_000, per_km=True),
            "breaker": _model(0.6, 1200, [6000, 12_000], 60_000, applies_to=[]),
        },
    },
    "lifetimes": {
        "observed_from": register.KEPT_FROM,
        "observed_until": LAST_DAY,
        "classes": {
            register.BREAKER: {"replacement_cost": 85_000, "failure_cost": 480_000},
            register.CABLE: {"replacement_cost": 220_000, "failure_cost": 700_000},
        },
    },
    "connectivity": _OF_GRID,
    "allocate": {
        **_OF_GRID,
        "upgrades": f"{GRID}/upgrades.csv",
        "measure": "supply",
        "budget": 1_500_000,
        "life_years": 20,
    },
    "cascade": {
        **_BRANCHES,
        "order": 2,
        "place": 1,
        "device_reliability": 0.98,
        "communication_reliability": 0.995,
        "new_device": {"cost": 4_000_000, "life_years": 25},
    },
    "programme": {"years": 3, "budget": [4_000_000]},
}
"""What each study's file holds beyond its title, its economics and its main input."""
NOT_IN_PROGRAMME = ("criticality",)
"""Its overhauls are those of adequacy."""

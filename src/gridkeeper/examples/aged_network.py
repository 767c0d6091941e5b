"""A synthetic network of worn plant, where inspection pays. No figure in it is a real one."""

from functools import cache

import numpy as np
import polars as pl

from gridkeeper.examples import WHOLE_FOLDER

INPUTS = {"network": WHOLE_FOLDER}
SETTINGS = {
    "title": "Synthetic aged network",
    **INPUTS,
    "present_interval_days": 365,
    "saidi_target_min": 240,
    "failure_to_operate": {"fuse": 0.05, "breaker": 0.01, "recloser": 0.02},
    "models": {
        "line": {
            "rates_per_year": (0.1, 0.25, 0.4),
            "per_km": True,
            "inspection_cost": 300,
            "maintenance_costs": (1500, 4000),
            "repair_cost": 7000,
            "detection": (0.7, 0.95),
        },
        "cable": {
            "rates_per_year": (0.06, 0.12, 0.2),
            "per_km": True,
            "inspection_cost": 1200,
            "maintenance_costs": (12_000, 30_000),
            "repair_cost": 25_000,
            "detection": (0.6, 0.9),
            "maintenance_success": 0.9,
        },
        "breaker": {
            "rates_per_year": (0.08, 0.12, 0.15, 0.25),
            "repair_h": 8,
            "inspection_cost": 600,
            "maintenance_costs": (1500, 4000, 9000),
            "repair_cost": 20_000,
        },
    },
}

_FEEDERS = (  # main line, its sections, their km, and the sector and kW of a typical load point
    ("Harbour", "cable", 5, 0.5, "industrial", 450),
    ("Market", "cable", 6, 0.4, "commercial", 250),
    ("Hillside", "line", 7, 0.8, "residential", 160),
    ("Valley", "line", 7, 1.5, "residential", 70),
)
_KW_A_CUSTOMER = {"industrial": 150, "commercial": 12, "residential": 1.2}
_DAMAGE = {"industrial": (8, 25, 110), "commercial": (1.5, 18, 140), "residential": (0.1, 2, 16)}
_EQUIPMENT = {
    "equipment": ["line", "cable", "transformer"],
    "failures_per_km_year": [0.06, 0.035, None],
    "failures_per_year": [None, None, 0.01],
    "temporary_per_km_year": [0.2, None, None],
    "repair_h": [5, 14, 8],
    "switching_h": [1, 1.5, 1],
}


@cache
def files() -> dict[str, pl.DataFrame]:
    tables = generate(len(_FEEDERS))
    damage = [
        (sector, minutes, float(cost))
        for sector, costs in _DAMAGE.items()
        for minutes, cost in zip((1, 60, 480), costs, strict=True)
    ]
    tables["equipment"] = pl.DataFrame(_EQUIPMENT, strict=False)
    tables["damage"] = pl.DataFrame(damage, ["sector", "duration_min", "cost_per_kw"], orient="row")
    return {f"{name}.csv": table for name, table in tables.items()}


def generate(feeders: int) -> dict[str, pl.DataFrame]:
    """The tables that grow with the network. Feeders come in tied pairs, four to a substation."""
    random = np.random.default_rng(2011)
    rows: dict[str, list[dict[str, object]]] = {
        name: [] for name in ("sections", "load_points", "ties", "assets")
    }

    def add(feeder: str, start: str, end: str, km: float, kind: str, device: str | None) -> None:
        rows["sections"].append(
            {
                "section": end,
                "feeder": feeder,
                "from_node": start,
                "to_node": end,
                "length_km": round(km * random.uniform(0.6, 1.4), 2),
                "equipment": kind,
                "head_device": device,
                "transformer": "transformer" if device == "fuse" else None,
            }
        )
        rows["assets"].append({"section": end, **_findings(kind, random)})
        if device in ("breaker", "recloser"):
            rows["assets"].append({"section": end, **_findings("breaker", random)})

    ends = []
    for number in range(feeders):
        name, kind, length, km, sector, kw = _FEEDERS[number % len(_FEEDERS)]
        suffix = f" {number // len(_FEEDERS) + 1}" if feeders > len(_FEEDERS) else ""
        feeder, node = name + suffix, "Synthetic substation" + suffix
        devices = {
            0: "breaker" if kind == "cable" else "recloser",
            2: "disconnect",
            4: "remote disconnect",
        }
        for step in range(length):
            start, node = node, f"{name[:3]}{suffix}-{step + 1}"
            add(feeder, start, node, km, kind, devices.get(step))
            add(feeder, node, f"{node}L", km / 2, kind, "fuse")
            load = round(kw * random.lognormal(0, 0.4))
            rows["load_points"].append(
                {"node": f"{node}L", "sector": sector, "average_kw": load, "peak_kw": 1.5 * load}
                | {"customers": max(round(load / _KW_A_CUSTOMER[sector]), 1)}
            )
        ends.append(node)
        if number % 2:
            capacity, remote = (2.0, "yes") if kind == "cable" else (0.8, "no")
            rows["ties"].append(
                {"node_a": ends[-2], "node_b": node, "capacity_mw": capacity, "remote": remote}
            )
    return {name: pl.DataFrame(some, infer_schema_length=None) for name, some in rows.items()}


def _findings(kind: str, random: np.random.Generator) -> dict[str, object]:
    if kind == "cable":
        return {"ageing_factor": round(random.uniform(1.3, 2.8), 2)}
    checks = ["protection_cable_eroded", "line_eroded"]
    if kind == "breaker":
        checks = ["insulation_abnormal", "bushing_abnormal", "adhesion_abnormal"]
    return {check: "yes" if random.random() < 0.25 else "no" for check in checks}

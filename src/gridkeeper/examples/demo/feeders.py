"""The demo utility's feeders. Every other table is made from their sections, so all agree."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
import polars as pl

SEED = 1366


class Substation(NamedTuple):
    name: str
    region: str
    feeders: int


class Region(NamedTuple):
    """A typical feeder of the region."""

    customers: int
    trunk: str
    """The equipment of its trunk. Laterals are overhead lines."""
    trunk_km: float
    lateral_km: float
    tree_faults_per_km_year: float
    has_ties: bool


class Equipment(NamedTuple):
    faults_per_year: dict[str, float]
    """By cause, for each km of a line or cable. Faults from trees depend on the feeder."""
    repair_h: float


SUBSTATIONS = (
    Substation("Market", "City", 6),
    Substation("Harbour", "City", 6),
    Substation("Orchard", "Suburbs", 6),
    Substation("Meadow", "Suburbs", 6),
    Substation("Lakeside", "Suburbs", 6),
    Substation("Mill", "Hills", 4),
    Substation("Ridge", "Hills", 3),
    Substation("Quarry", "Hills", 3),
)
REGIONS = {
    "City": Region(1700, "cable", 0.7, 0.6, 0.02, has_ties=True),
    "Suburbs": Region(1650, "line", 1.3, 1.7, 0.06, has_ties=True),
    "Hills": Region(950, "line", 2.2, 3.2, 0.065, has_ties=False),
}
TREES = "Tree contact"
EQUIPMENT = {
    "line": Equipment(
        {
            "Equipment failure": 0.03,
            "Animal contact": 0.02,
            "Lightning": 0.014,
            "Vehicle": 0.007,
            "Unknown": 0.014,
        },
        2.2,
    ),
    "cable": Equipment({"Cable failure": 0.025, "Dig-in": 0.005}, 5),
    "breaker": Equipment({"Equipment failure": 0.012}, 3),
}
SWITCHING_H = 1.0
CLASSES = {  # the share of the customers, and the average kW of each, as us-lbnl has it
    "residential": (0.895, 1.55),
    "small business": (0.103, 2.19),
    "large business": (0.002, 817.0),
}
PEAK_TO_AVERAGE = 1.7
TRUNK_SECTIONS = 6
MIDPOINT = 3
"""The trunk section, counted from 0, that has a recloser or a disconnect at its head."""
_LATERALS = "ab"  # at each node of the trunk
_EXIT_CABLE_KM = 0.5


@cache
def sections() -> pl.DataFrame:
    """Each section, with its `step` along the trunk, and the customers of each class at its end."""
    random = np.random.default_rng(SEED)
    return pl.DataFrame(
        [
            row
            for substation in SUBSTATIONS
            for number in range(1, substation.feeders + 1)
            for row in _feeder(random, substation, number)
        ],
        infer_schema_length=None,
    ).with_columns(
        customers=pl.sum_horizontal(*CLASSES),
        average_kw=pl.sum_horizontal(pl.col(name) * kw for name, (_, kw) in CLASSES.items()),
    )


def lognormal(random: np.random.Generator, spread: float) -> float:
    """Draw a factor with a mean of 1."""
    return random.lognormal(-(spread**2) / 2, spread)


def _feeder(random: np.random.Generator, substation: Substation, number: int) -> list[Any]:
    region, feeder = REGIONS[substation.region], f"{substation.name} {number}"
    size, reach, trees = (lognormal(random, spread) for spread in (0.25, 0.25, 0.7))
    a_lateral = region.customers * size / (TRUNK_SECTIONS * len(_LATERALS))
    shares = np.array([share for share, _ in CLASSES.values()])

    def section(name: str, start: str, step: int, km: float, device: str | None) -> dict[str, Any]:
        is_exit = device == "breaker"
        equipment = "cable" if is_exit else "line" if device == "fuse" else region.trunk
        by_trees = round(region.tree_faults_per_km_year * trees * (equipment == "line"), 4)
        served = a_lateral * lognormal(random, 0.4) * (device == "fuse")
        return {
            "substation": substation.name,
            "region": substation.region,
            "feeder": feeder,
            "section": name,
            "from_node": start,
            "step": step,
            "length_km": round((_EXIT_CABLE_KM if is_exit else km) * random.uniform(0.7, 1.3), 2),
            "equipment": equipment,
            "head_device": device,
            "tree_faults_per_km_year": by_trees,
            "is_tied": region.has_ties,
            **dict(zip(CLASSES, random.poisson(served * shares).tolist(), strict=True)),
        }

    devices = {0: "breaker", MIDPOINT: "recloser" if region.trunk == "line" else "disconnect"}
    rows, node = [], f"{feeder} bus"
    for step in range(TRUNK_SECTIONS):
        start, node = node, f"{feeder}-{step + 1}"
        rows.append(section(node, start, step, region.trunk_km * reach, devices.get(step)))
        rows += [
            section(node + side, node, step, region.lateral_km * reach, "fuse")
            for side in _LATERALS
        ]
    return rows


def feeder_table() -> pl.DataFrame:
    """A row for each feeder and class of customer."""
    overhead = pl.col("length_km").filter(pl.col("equipment") == "line")
    return (
        sections()
        .group_by("feeder", "region", maintain_order=True)
        .agg(overhead.sum().round(2).alias("overhead_length_km"), pl.col(*CLASSES).sum())
        .unpivot(
            [*CLASSES],
            index=["feeder", "region", "overhead_length_km"],
            variable_name="customer_class",
            value_name="customers",
        )
        .filter(pl.col("customers") > 0)
        .sort("feeder", maintain_order=True)
    )


def network() -> dict[str, pl.DataFrame]:
    """The tables of the radial network, apart from its assets."""
    rows = sections()
    usual = {name: sum(one.faults_per_year.values()) for name, one in EQUIPMENT.items()}
    rate = pl.col("equipment").replace_strict(usual) + pl.col("tree_faults_per_km_year")
    ends = rows.filter(pl.col("head_device").is_null(), "is_tied", step=TRUNK_SECTIONS - 1)
    kw = pl.col("customers") * pl.col("sector").replace_strict(
        {name: kw for name, (_, kw) in CLASSES.items()}
    )
    loads = rows.drop("customers").unpivot(
        [*CLASSES], index="section", variable_name="sector", value_name="customers"
    )
    return {
        "sections": rows.select(
            "section",
            "feeder",
            "from_node",
            pl.col("section").alias("to_node"),
            "length_km",
            "equipment",
            "head_device",
            failures_per_km_year=rate.round(4),
        ),
        "equipment": pl.DataFrame(
            {
                "equipment": name,
                "failures_per_km_year": None if name == "breaker" else round(usual[name], 4),
                "failures_per_year": usual[name] if name == "breaker" else None,
                "repair_h": float(one.repair_h),
                "switching_h": SWITCHING_H,
            }
            for name, one in EQUIPMENT.items()
        ),
        "load_points": loads.filter(pl.col("customers") > 0)
        .sort("section", maintain_order=True)
        .select(
            load_point=pl.format("{} {}", "section", "sector"),
            node="section",
            sector="sector",
            customers="customers",
            average_kw=kw.round(1),
            peak_kw=(PEAK_TO_AVERAGE * kw).round(1),
        ),
        "ties": pl.DataFrame({"node_a": ends["section"][::2], "node_b": ends["section"][1::2]}),
    }

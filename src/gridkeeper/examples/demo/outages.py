"""The demo utility's outage log: faults drawn at its network's rates, and cleared as it would."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
import polars as pl

from gridkeeper.examples.demo.feeders import (
    EQUIPMENT,
    MIDPOINT,
    SEED,
    SWITCHING_H,
    TREES,
    lognormal,
    sections,
)

FIRST_DAY, LAST_DAY, YEARS = date(2021, 1, 1), date(2025, 12, 31), 5
_DAYS = (LAST_DAY - FIRST_DAY).days + 1
_STORMS, _STORM_FAULTS_PER_KM, _STORM_DELAY = 6, 0.02, 3.5
_SERVICE_OUTAGES = {"Transformer failure": 0.0025, "Animal contact": 0.002, "Planned work": 0.003}
"""A year, for each customer. Each cuts off the few on one service transformer."""
_SHORTEST_MIN = 6

Row = dict[str, Any]
Step = tuple[int, float]
"""A step of restoration: its customers, and their hours without supply."""


def outage_log(seed: int = SEED) -> pl.DataFrame:
    random = np.random.default_rng([seed, 1])
    storms = random.integers(0, _DAYS, _STORMS)
    events = [
        (datetime.combine(FIRST_DAY, time()) + timedelta(minutes=int(1440 * day)), name, *rest)
        for (name,), feeder in sections().group_by("feeder", maintain_order=True)
        for day, *rest in _events(random, feeder.rows(named=True), storms.tolist())
    ]
    rows = [
        (
            f"SYN-{number:05}",
            feeder,
            start,
            start + timedelta(minutes=max(round(60 * hours), _SHORTEST_MIN)),
            customers,
            cause,
            "yes" if cause == "Planned work" else "no",
        )
        for number, (start, feeder, cause, steps) in enumerate(sorted(events), 1)
        for customers, hours in steps
        if customers
    ]
    columns = ["event", "feeder", "start", "end", "customers", "cause", "planned"]
    return pl.DataFrame(rows, columns, orient="row")


def _events(
    random: np.random.Generator, feeder: list[Row], storms: list[int]
) -> Iterator[tuple[float, str, list[Step]]]:
    """Yield each outage's day, its cause and its steps."""

    def days(a_year: float) -> list[float]:
        return list(random.uniform(0, _DAYS, random.poisson(a_year * YEARS)))

    def steps(section: Row, equipment: str, delay: float = 1) -> list[Step]:
        repair_h = EQUIPMENT[equipment].repair_h * delay * lognormal(random, 0.5)
        switching_h = min(SWITCHING_H * delay * lognormal(random, 0.3), repair_h)
        return _restoration(feeder, section, repair_h, switching_h)

    for section in feeder:
        kind, km = section["equipment"], section["length_km"]
        per_km = EQUIPMENT[kind].faults_per_year | {TREES: section["tree_faults_per_km_year"]}
        for cause, rate in per_km.items():
            yield from ((day, cause, steps(section, kind)) for day in days(rate * km))
        for storm in storms * (kind == "line"):
            for day in storm + random.uniform(0.5, 0.9, random.poisson(_STORM_FAULTS_PER_KM * km)):
                cause = TREES if random.random() < 0.6 else "Wind"
                yield day, cause, steps(section, kind, _STORM_DELAY)
    for cause, rate in EQUIPMENT["breaker"].faults_per_year.items():
        yield from ((day, cause, steps(feeder[0], "breaker")) for day in days(rate))
    for cause, rate in _SERVICE_OUTAGES.items():
        for day in days(rate * sum(section["customers"] for section in feeder)):
            yield day, cause, [(int(random.integers(1, 9)), 2 * lognormal(random, 0.5))]


def _restoration(
    feeder: list[Row], faulted: Row, repair_h: float, switching_h: float
) -> list[Step]:
    """A fuse clears a lateral. On the trunk, the sound half is spared or switched if it can be."""
    if faulted["head_device"] == "fuse":
        return [(faulted["customers"], repair_h)]
    near = sum(section["customers"] for section in feeder if section["step"] < MIDPOINT)
    far = sum(section["customers"] for section in feeder) - near
    if faulted["step"] < MIDPOINT:
        is_tied = faulted["is_tied"]
        return [(far, switching_h), (near, repair_h)] if is_tied else [(near + far, repair_h)]
    has_recloser = any(section["head_device"] == "recloser" for section in feeder)
    return [(0 if has_recloser else near, switching_h), (far, repair_h)]

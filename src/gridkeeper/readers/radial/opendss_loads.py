"""The loads of an OpenDSS model, with the demand that a load shape gives in kW."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from gridkeeper.arrays import Floats
from gridkeeper.errors import InputError
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.readers.radial.opendss_engine import bus_of, each_active
from gridkeeper.readers.radial.opendss_files import ModelFiles
from gridkeeper.readers.radial.opendss_script import parameters_of
from gridkeeper.readers.radial.opendss_stated import (
    DEMAND_PROPERTIES,
    SHAPE_SOURCES,
    Stated,
    is_yes,
)
from gridkeeper.wording import count, listing

_BINARY = {"sngfile": "<f4", "dblfile": "<f8"}
_SCHEMA = {
    "load_point": str,
    "node": str,
    "customers": float,
    "average_kw": float,
    "peak_kw": float,
    "counted": bool,
    "demand": str,
}


@dataclass(frozen=True)
class Loads:
    rows: pl.DataFrame
    """The table of load points, whether each states its customers, and where its kW came from."""

    @property
    def table(self) -> pl.DataFrame:
        return self.rows.drop("counted", "demand")

    def doubts(self, file: str) -> list[Problem]:
        """The warnings that a table of load points would settle."""
        remedy = "in the script, or give a table with {load_points:FILE}."
        problems = []
        if (uncounted := self.rows.filter(~pl.col("counted"))).height:
            text = (
                "each load with no numcust is assumed to be one customer: "
                f"{count(uncounted.height, 'load')} of {self.rows.height:,}."
            )
            if shared := sum(n for n in Counter(uncounted["node"]).values() if n > 1):
                text += f" {shared:,} of them share a bus, and may be the phases of one customer."
            problems.append(Problem("assumed_customers", text, f"State numcust {remedy}", at=file))
        for demand, code, text in (
            ("default", PLACEHOLDER, "these loads state no demand, so have a placeholder of 10 kW"),
            (
                "unread",
                "unread_load_shape",
                "these loads keep their own kW, since their load shape of actual kW cannot be read",
            ),
        ):
            if len(names := self.rows.filter(demand=demand)["load_point"]):
                text += f": {listing(names)}."
                problems.append(Problem(code, text, f"Give their demand {remedy}", at=file))
        return problems

    def notes(self) -> list[str]:
        notes = ["Each load's kW is taken as both its average and its peak."]
        if shaped := self.rows.filter(demand="shape").height:
            notes.append(
                "A load shape of actual kW gives the average and the peak instead, for "
                f"{count(shaped, 'load')}."
            )
        return notes


def loads_of(engine: Any, stated: Stated, files: ModelFiles) -> Loads:
    @cache
    def average_and_peak(shape: str) -> tuple[float, float] | None:
        try:
            return _average_and_peak(stated.of(f"loadshape.{shape}"), files)
        except (InputError, ValueError, IndexError, ZeroDivisionError):
            return None

    rows = []
    for load in each_active(engine.Loads):
        said, kw = stated.of(f"load.{load.Name()}"), (load.kW(),) * 2
        demand = "stated" if said.keys() & DEMAND_PROPERTIES else "default"
        shape = next(filter(None, map(said.get, ("yearly", "daily", "duty"))), "").lower()
        fixed = said.get("status", "").lower().startswith("f")
        if not fixed and is_yes(stated.of(f"loadshape.{shape}").get("useactual", "")):
            actual = average_and_peak(shape)
            kw, demand = actual or kw, "shape" if actual else "unread"
        bus = bus_of(engine.CktElement.BusNames()[0])
        kw = tuple(max(one, 0.0) for one in kw)
        rows.append((load.Name(), bus, load.NumCust(), *kw, "numcust" in said, demand))
    return Loads(pl.DataFrame(rows, _SCHEMA, orient="row"))


def _average_and_peak(said: Mapping[str, str], files: ModelFiles) -> tuple[float, float] | None:
    key = [key for key in said if key in SHAPE_SOURCES][-1]
    files.folder = Path(said["folder"])
    uneven = float(said.get("interval", 1)) == 0
    hours = _array(said["hour"], files) if uneven and "hour" in said else None
    if key in ("mult", "pmult"):
        kw = _array(said[key], files)
    elif not uneven:
        kw = _column(key, said[key], files)
    elif key in _BINARY:  # each value follows its hour
        hours, kw = _column(key, said[key], files).reshape(-1, 2).T
    else:
        hours, kw = (_column(key, said[key], files, column) for column in (1, 2))
    kw = np.maximum(kw[: int(said.get("npts", len(kw)))], 0)
    peak = mean = float(kw.max())
    if hours is None:
        mean = float(kw.mean())
    elif len(kw) > 1:
        steps = np.diff(hours[: len(kw)])
        mean = float(np.average((kw[1:] + kw[:-1]) / 2, weights=steps))
    if said.get("action", "").lower().startswith("n") and peak:  # normalised
        mean, peak = mean / peak, 1.0
    return (min(mean, peak), peak) if np.isfinite(mean) else None


def _array(text: str, files: ModelFiles) -> Floats:
    """Read numbers, or a reference to them such as `file=kw.csv col=2 header=yes`."""
    if "=" not in text:
        return np.array(text.replace(",", " ").split(), float)
    (key, name), *rest = parameters_of(text)
    options = {option[:3]: value for option, value in rest}
    return _column(key, name, files, int(options.get("col", 1)), is_yes(options.get("hea", "")))


def _column(
    key: str, name: str, files: ModelFiles, column: int = 1, headed: bool = False
) -> Floats:
    path = files.located(name)
    if not path or not path.is_file():
        raise ValueError(name)
    if key in _BINARY:
        return np.frombuffer(files.data(path), _BINARY[key]).astype(float)
    lines = filter(None, map(str.strip, files.text(path).split("\n")[headed:]))
    return np.array([re.split(r"[\s,]+", line)[column - 1] for line in lines], float)

"""The lengths and failure rates of an OpenDSS model's elements, and which are placeholders."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

from gridkeeper.model.radial import MOST_FAILURES_PER_KM
from gridkeeper.model.units import KM_PER_MILE
from gridkeeper.problems import PLACEHOLDER, Problem
from gridkeeper.readers.radial.branch import JUMPER_KM, Branch
from gridkeeper.readers.radial.opendss_stated import RATE_PROPERTIES, Stated
from gridkeeper.wording import count, listing

_UNITS = {
    "mi": KM_PER_MILE,
    "kft": 0.3048,
    "km": 1.0,
    "m": 1e-3,
    "ft": 0.3048e-3,
    "in": 2.54e-5,
    "cm": 1e-5,
    "mm": 1e-6,
}
"""The km in each unit of length, in the order of the engine's numbers for them, from 1."""
_LINE = {"faultrate": 0.1, "pctperm": 20.0, "repair": 3.0}
"""OpenDSS's defaults, which are typical of a line only if the rate is for each km."""
_TRANSFORMER_REPAIR_H = 15.0
"""The Roy Billinton Test System's time to replace one."""
_OWN_RATES = "give your own for line, cable and transformer with {equipment:FILE}."


class Rates:
    """Rates each element in turn, and remembers what had to be assumed."""

    def __init__(self, engine: Any, stated: Stated) -> None:
        self._engine, self._stated = engine, stated
        self._codes: dict[str, dict[str, float]] = {}
        self._assumed: dict[tuple[str, str], list[str]] = defaultdict(list)
        """The elements of each kind that took each set of placeholders."""
        self._dense: dict[str, tuple[float, str]] = {}
        self._unitless: list[str] = []
        self._by_code: set[str] = set()
        codes = engine.LineCodes
        for name in codes.AllNames() if codes.Count() else ():
            if keys := stated.of(f"linecode.{name}").keys() & RATE_PROPERTIES:
                codes.Name(name)
                figures = {key: float(engine.Properties.Value(key)) for key in keys}
                # Converters write the defaults on every code, where OpenDSS ignores them.
                if not figures.items() <= _LINE.items():
                    self._codes[name.lower()] = figures

    def rate(self, branch: Branch) -> None:
        """Give the branch its length, rates and repair time. It is the engine's active element."""
        element, said = self._engine.PDElements, self._stated.of(branch.name)
        values = (element.FaultRate(), element.PctPermanent(), element.RepairTime())
        engines = dict(zip(RATE_PROPERTIES, map(_number, values), strict=True))
        figures = {key: value for key, value in engines.items() if key in said}
        kind = "line" if branch.name.startswith("line.") else branch.equipment
        if kind == "line":
            usual, size = _LINE, self._size(branch, said, figures)
        else:
            usual, size = engines, 1.0
            if kind == "transformer":
                # By default none of its faults is permanent, which would void what was stated.
                lasting = figures.get("pctperm", 100.0 if figures else 0.0)
                usual |= {"pctperm": lasting, "repair": _TRANSFORMER_REPAIR_H * (lasting > 0)}
        rate, percent, branch.repair_h = (figures.get(key, usual[key]) for key in RATE_PROPERTIES)
        faults = rate * size
        branch.failures_per_year = faults * min(percent / 100, 1)
        branch.temporary_per_year = faults - branch.failures_per_year
        needed = RATE_PROPERTIES[: 3 if percent else 2] if faults else ()
        if assumed := [_placeholder(kind, key, usual[key]) for key in needed if key not in figures]:
            self._assumed[kind, ", ".join(assumed)].append(branch.name)

    def _size(self, branch: Branch, said: Mapping[str, str], figures: dict[str, float]) -> float:
        """Return a line's length in the unit of its rate. Its code's figures join `figures`."""
        lines, code = self._engine.Lines, said.get("linecode", "").lower()
        code_unit = _unit(self._stated.of(f"linecode.{code}"))
        unit = [None, *_UNITS][lines.Units()] or _unit(said) or code_unit
        branch.length_km = float(lines.Length()) * _UNITS[unit or "km"]
        per = (unit if "faultrate" in figures else code_unit or unit) or "km"
        if inherited := self._codes.get(code, {}).keys() - figures.keys():
            figures |= {key: self._codes[code][key] for key in inherited}
            self._by_code.add(branch.name)
        rate = figures.get("faultrate")
        if (
            not unit
            and (branch.equipment != "switch" or branch.length_km > JUMPER_KM)
            and rate != 0
        ):
            self._unitless.append(branch.name)
        if rate and rate / _UNITS[per] > MOST_FAILURES_PER_KM:
            if rate == _LINE["faultrate"]:  # the default, written out for each foot or metre
                del figures["faultrate"]
            elif rate * branch.length_km / _UNITS[per] > 0.01:
                self._dense[branch.name] = rate, per
        if "faultrate" not in figures:
            return branch.length_km
        return float(lines.Length()) * (_UNITS[unit or "km"] / _UNITS[per])

    def doubts(self, studied: Collection[str], file: str) -> list[Problem]:
        """The warnings about these elements' rates, which a table of equipment would settle."""
        taken = [
            f"for {count(number, kind)}, {what}"
            for (kind, what), names in sorted(self._assumed.items())
            if (number := sum(name in studied for name in names))
        ]
        problems = []
        if taken:
            text = f"the model lacks failure data, so these are placeholders: {'; '.join(taken)}."
            remedy = f"State faultrate, pctperm and repair in the script, or {_OWN_RATES}"
            problems.append(Problem(PLACEHOLDER, text, remedy, at=file))
        if dense := [name for name in self._dense if name in studied]:
            rate, unit = self._dense[dense[0]]
            text = (
                f"over {MOST_FAILURES_PER_KM} faults a km a year on {count(len(dense), 'line')}: "
                f"{listing(dense)}. A faultrate is for each unit of length, so the first one's "
                f"{rate:g} for each {unit} is {rate / _UNITS[unit]:,.0f} a km."
            )
            remedy = (
                f"If {rate:g} a km was meant, write faultrate={rate * _UNITS[unit]:.6g}. Or "
                f"{_OWN_RATES}"
            )
            problems.append(Problem("implausible_value", text, remedy, at=file))
        return problems

    def warn_of_units(self, studied: Collection[str], file: str) -> list[Problem]:
        if not (names := [name for name in self._unitless if name in studied]):
            return []
        text = (
            f"these lines have no unit of length, and are taken to be in km: {listing(names)}. "
            "If that is wrong, give them or their line codes a unit, such as units=kft."
        )
        return [Problem("assumed_unit", text, at=file)]

    def notes(self, studied: Collection[str]) -> list[str]:
        if not (number := sum(name in studied for name in self._by_code)):
            return []
        return [
            f"Failure data were taken from the line code of {count(number, 'line')}. OpenDSS "
            "itself ignores a line code's."
        ]


def _number(value: float) -> float:
    """The engine leaves some rates unset, with whatever was in memory."""
    return value if math.isfinite(value) and value > 1e-30 else 0.0


def _unit(said: Mapping[str, str]) -> str | None:
    """OpenDSS reads only a unit's first two letters."""
    start = said.get("units", "").lower()[:2].replace("me", "m")
    return next((unit for unit in _UNITS if unit[:2] == start), None)


def _placeholder(kind: str, key: str, value: float) -> str:
    if key == "faultrate":
        return f"{value:g} faults {'a km ' * (kind == 'line')}a year"
    return f"{value:g}% of faults permanent" if key == "pctperm" else f"{value:g} h to repair"

"""The rows of MATPOWER's tables, as a PSS/E case's records fill them."""

from collections import defaultdict

import numpy as np

from gridkeeper.model.case import Origin
from gridkeeper.problems import Problem
from gridkeeper.readers.cases.psse.records import Record
from gridkeeper.readers.cases.tables import COLUMNS, Tables, is_embedded, record
from gridkeeper.wording import count

Row = dict[str, float]


class Rows:
    def __init__(self, base_mva: float) -> None:
        self.base_mva = base_mva
        self.of: dict[str, list[Row]] = defaultdict(list)
        self.origins: dict[int, Origin] = {}
        self.external_grids: list[int] = []
        self.ignored: dict[str, int] = defaultdict(int)
        """How many items have each feature that is not modelled. The count goes in its braces."""
        self.warnings: list[Problem] = []
        self._labels: dict[str, list[str]] = defaultdict(list)
        self._lines: dict[str, list[int]] = defaultdict(list)
        self._end_shunts: list[tuple[complex, complex]] = []
        self._bus: dict[float, Row] = {}
        self._embedded: dict[float, complex] = defaultdict(complex)
        self._star_points: list[float] = []

    def add(self, table: str, at: Record, label: str, **values: float) -> None:
        self.of[table].append(values)
        self._labels[table].append(label)
        if at.line:
            self._lines[table].append(at.line)

    def bus(self, at: Record, field: str = "I") -> Row:
        number = abs(at.number(field, None))
        if number not in self._bus:
            raise at.fault(f"there is no bus {number:g}. Add it, or correct the number.")
        return self._bus[number]

    def add_bus(self, at: Record, name: str, **values: float) -> None:
        self.add("bus", at, name, **dict.fromkeys(("PD", "QD", "GS", "BS"), 0.0) | values)
        self._bus[values["BUS_I"]] = self.of["bus"][-1]

    def add_star_point(self, at: Record, name: str) -> float:
        """A new bus, numbered after all the others, whose voltage is all but free."""
        number = max(self._star_points[-1:] or self._bus) + 1
        area = self.bus(at)["BUS_AREA"]
        self.add_bus(at, name, BUS_I=number, BUS_TYPE=1, BUS_AREA=area, VM=1, VMAX=1.5, VMIN=0.5)
        self._star_points.append(number)
        return number

    def add_demand(self, bus: Row, power: complex, generator: bool = False) -> None:
        """Add MW + j Mvar that a bus draws, to its load or else to its embedded generation."""
        if is_embedded(power.real, generator):
            self._embedded[bus["BUS_I"]] -= power
        else:
            bus["PD"] += power.real
            bus["QD"] += power.imag

    def add_branch(
        self,
        at: Record,
        circuit: str,
        z: complex,
        shunts: tuple[complex, complex] = (0, 0),
        **values: float,
    ) -> None:
        ratings = {f"RATE_{letter}": at.number(f"RATE{n}") for n, letter in enumerate("ABC", 1)}
        self.add("branch", at, circuit, BR_R=z.real, BR_X=z.imag, **ratings, **values)
        self._end_shunts.append(shunts)

    def tables(self, notes: list[str], not_modelled: list[str]) -> Tables:
        matrices = {
            table: np.array([record(table, **row) for row in self.of[table]]).reshape(
                -1, len(names)
            )
            for table, names in COLUMNS.items()
        }
        ignored = [what.format(count(size, "item")) for what, size in self.ignored.items() if size]
        return Tables(
            self.base_mva,
            matrices,
            dict(self._labels),
            dict(self._lines),
            end_shunts=np.array(self._end_shunts, complex).reshape(-1, 2),
            embedded=np.array([self._embedded[bus["BUS_I"]] for bus in self.of["bus"]], complex),
            origins=self.origins,
            internal_buses=self._star_points,
            external_grids=self.external_grids,
            allows_loops=True,
            warnings=self.warnings,
            notes=notes,
            not_modelled=ignored + not_modelled,
        )

"""MATPOWER's tables and the names of their columns: the form that every case is read into."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gridkeeper.arrays import Complexes, Floats
from gridkeeper.model.case import Origin
from gridkeeper.problems import Place, Problem

_HEADINGS = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN PC1 PC2 QC1MIN QC1MAX QC2MIN "
    "QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX",
    "dcline": "F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT LOSS0 "
    "LOSS1",
}
COLUMNS = {table: headings.split() for table, headings in _HEADINGS.items()}
LEAST_COLUMNS = {"bus": 13, "gen": 10, "branch": 11, "dcline": 17}
LOAD_BUS, GENERATOR_BUS, REFERENCE_BUS, ISOLATED_BUS = 1, 2, 3, 4


@dataclass
class Tables:
    base_mva: float
    matrices: dict[str, Floats]
    """The tables that COLUMNS names, and gencost and dclinecost."""
    labels: dict[str, list[str]] = field(default_factory=dict)
    """By table: the buses' names, the generators' ids and the branches' circuits."""
    lines: dict[str, list[int]] = field(default_factory=dict)
    """By table: the line of the file on which each row stands."""
    end_shunts: Complexes | None = None
    """Each branch's admittance to earth at its from and to bus, apart from its charging."""
    embedded: Complexes | None = None
    """Each bus's embedded generation, in MW + j Mvar. If None, that is any negative load."""
    origins: dict[int, Origin] = field(default_factory=dict)
    """By row of the branches."""
    internal_buses: list[float] = field(default_factory=list)
    """The numbers of the buses that the reader added within equipment."""
    external_grids: list[int] = field(default_factory=list)
    """The indices of the generators that stand for a neighbouring grid."""
    allows_loops: bool = False
    """Whether a branch may have both ends on one bus, as where a closed switch bypasses it."""
    warnings: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    not_modelled: list[str] = field(default_factory=list)

    def matrix(self, table: str) -> Floats:
        """Return a table, or an empty one if the case has none."""
        return self.matrices.get(table, np.zeros((0, 0)))

    def columns(self, table: str) -> dict[str, Floats]:
        """Optional columns that the file leaves off are zero."""
        names = COLUMNS[table]
        given = self.matrix(table)[:, : len(names)]
        whole = np.pad(given, ((0, 0), (0, len(names) - given.shape[1])))
        return dict(zip(names, whole.T, strict=True))

    def fault(
        self, code: str, table: str, index: int, text: str, file: str, **found: Any
    ) -> Problem:
        """Describe a fault in a table's row, with its line in the file if that is known."""
        lines = self.lines.get(table, [])
        place = Place(file, line=lines[index] if index < len(lines) else None)
        row = f"{table} row {index + 1}"
        where = f"{place} ({row})" if place.line else f"{place}, {row}"
        return Problem(code, f"{where}: {text}", within=place, **found)


def is_embedded(mw: Any, generator: Any = False) -> Any:
    """Whether what draws these MW counts as generation. If they are 0, its own kind decides."""
    return (mw < 0) | ((mw == 0) & generator)


def record(table: str, **values: float) -> list[float]:
    """A row of a table from its columns' names. The rest are zero."""
    return [values.get(name, 0.0) for name in COLUMNS[table]]

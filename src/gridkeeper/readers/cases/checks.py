"""Every fault in a case's tables, each with its place."""

from collections.abc import Iterable, Iterator

import numpy as np

from gridkeeper.arrays import Bools, Floats
from gridkeeper.errors import InputError
from gridkeeper.problems import Problem, and_more
from gridkeeper.readers.cases.tables import COLUMNS, ISOLATED_BUS, LEAST_COLUMNS, Tables

MAX_BUSES = 200_000
_SHOWN = 20
_LARGEST = 1e15
# The columns that are used, apart from limits. A limit may be infinite, but not on its wrong side.
_FINITE = {
    "bus": ("BUS_I", "BUS_TYPE", "PD", "QD", "GS", "BS", "BUS_AREA"),
    "gen": ("GEN_BUS", "GEN_STATUS"),
    "branch": ("F_BUS", "T_BUS", "BR_R", "BR_X", "BR_B", "TAP", "SHIFT", "BR_STATUS"),
    "dcline": ("F_BUS", "T_BUS", "BR_STATUS", "LOSS0", "LOSS1"),
}
_LIMITS = {
    "bus": (("VMIN", "VMAX"),),
    "gen": (("PMIN", "PMAX"), ("QMIN", "QMAX")),
    "branch": (("ANGMIN", "ANGMAX"),),
    "dcline": (("PMIN", "PMAX"), ("QMINF", "QMAXF"), ("QMINT", "QMAXT")),
}
_NOT_NEGATIVE = {"branch": ("RATE_A", "RATE_B", "RATE_C", "TAP")}

Fault = tuple[Bools, str, str]
"""The rows at fault, the column, and the remedy."""


def check(tables: Tables, name: str) -> None:
    refuse(_shapes(tables, name))
    refuse(_values(tables, name))


def refuse(problems: Iterable[Problem]) -> None:
    if found := list(problems):
        raise InputError(*found[:_SHOWN], *and_more(len(found) - _SHOWN))


def _values(tables: Tables, name: str) -> Iterator[Problem]:
    for table in COLUMNS:
        columns = tables.columns(table)
        faults = [*_faults(table, columns, tables.columns("bus")["BUS_I"])]
        faults += _across_tables(table, columns, tables)
        for at_fault, column, remedy in faults:
            for row in np.flatnonzero(at_fault).tolist():
                value = f"{columns[column][row]:.10g}"
                text = f"{column} is {value}. {remedy}"
                yield tables.fault(
                    "invalid_value", table, row, text, name, column=column, value=value
                )


def _shapes(tables: Tables, name: str) -> Iterator[Problem]:
    if not 0 < tables.base_mva < _LARGEST:
        yield Problem(
            "invalid_value",
            f"baseMVA is {tables.base_mva:g}. Make it a positive number, such as 100.",
            at=name,
            column="baseMVA",
            value=f"{tables.base_mva:g}",
        )
    for table, least in LEAST_COLUMNS.items():
        rows, width = tables.matrix(table).shape
        if rows == 0 and table in ("bus", "gen"):
            yield Problem(
                "missing_table",
                f"the {table} table is missing or empty. Export the whole case again.",
                at=name,
            )
        elif rows and width < least:
            needed = " ".join(COLUMNS[table][:least])
            yield tables.fault(
                "missing_column",
                table,
                0,
                f"{width} columns, but it needs {least}: {needed}.",
                name,
            )
        elif table == "bus" and rows > MAX_BUSES:
            yield Problem(
                "too_large",
                f"{rows:,} buses are over the limit of {MAX_BUSES:,}. Reduce the case.",
                at=name,
            )


def _faults(table: str, columns: dict[str, Floats], buses: Floats) -> Iterator[Fault]:
    status = columns.get("GEN_STATUS", columns.get("BR_STATUS"))
    used = ~(status <= 0) if status is not None else np.ones(len(buses), bool)
    for column in _FINITE[table]:
        always = column.endswith("BUS")
        yield (used | always) & ~(np.abs(columns[column]) < _LARGEST), column, "Give a number."
    for low, high in _LIMITS[table]:
        ordered = (columns[low] <= columns[high]) & (columns[low] < _LARGEST)
        yield used & ~(ordered & (columns[high] > -_LARGEST)), low, f"Make it {high} or less."
    for column in _NOT_NEGATIVE.get(table, ()):
        yield used & ~(columns[column] >= 0), column, "Make it zero or more."
    for column in ("GEN_BUS", "F_BUS", "T_BUS"):
        if column in columns:
            stray = np.isfinite(columns[column]) & ~np.isin(columns[column], buses)
            yield stray, column, "There is no such bus. Add it, or correct the number."
    if table == "bus":
        first = np.zeros(len(buses), bool)
        first[np.unique(buses, return_index=True)[1]] = True
        dead = (columns["VMAX"] <= 0) & (columns["BUS_TYPE"] != ISOLATED_BUS)
        yield dead, "VMAX", "Give its highest voltage in per unit, such as 1.1."
        yield ~first, "BUS_I", "An earlier bus has that number. Give each its own."
        yield (buses < 0) | (buses != np.floor(buses)), "BUS_I", "Make it a whole number."
        yield ~np.isin(columns["BUS_TYPE"], (1, 2, 3, 4)), "BUS_TYPE", "Make it 1, 2, 3 or 4."
    if table == "branch":
        tiny = (columns["TAP"] > 0) & (columns["TAP"] < 1 / _LARGEST)
        yield used & tiny, "TAP", "Give its ratio, such as 1.05, or 0 for a line."


def _across_tables(table: str, columns: dict[str, Floats], tables: Tables) -> Iterator[Fault]:
    if table == "branch" and not tables.allows_loops:
        looped = ~(columns["BR_STATUS"] <= 0) & (columns["F_BUS"] == columns["T_BUS"])
        yield looped, "T_BUS", "That is its from bus too. Correct one of them."
    if table == "bus" and tables.embedded is not None:
        yield ~(np.abs(tables.embedded) < _LARGEST), "BUS_I", "Give its generation as a number."

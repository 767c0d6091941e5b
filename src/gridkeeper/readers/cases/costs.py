"""MATPOWER's tables of costs: a row for each DC line or generator, and perhaps for its Mvar."""

import numpy as np

from gridkeeper.arrays import Bools, Floats
from gridkeeper.errors import InputError
from gridkeeper.model.network import Cost
from gridkeeper.problems import Problem
from gridkeeper.readers.cases.checks import refuse
from gridkeeper.readers.cases.tables import Tables

_PIECEWISE, _POLYNOMIAL = 1, 2
_MAX_DEGREE = 8
_DENT = 1e-3  # as a share of the cost; published points are rounded


def read_costs(
    tables: Tables, in_service: Bools, name: str
) -> tuple[tuple[Cost | None, ...], tuple[Cost, ...], list[int]]:
    """The costs of MW and of Mvar, and the rows whose piecewise cost is not convex."""
    units, rows = len(in_service), np.flatnonzero(in_service).tolist()
    remedy = "generators. Give one row for each, or two with reactive costs."
    costs, non_convex = _costs(tables, "gencost", in_service, (0, units, 2 * units), remedy, name)
    return (
        tuple(costs.get(row) for row in rows),
        tuple(costs.get(units + row, Cost()) for row in rows),
        non_convex,
    )


def read_dc_line_costs(
    tables: Tables, in_service: Bools, name: str
) -> tuple[tuple[Cost, ...], list[int]]:
    """The cost of what each line sends, and the rows whose piecewise cost is not convex."""
    sizes, remedy = (0, len(in_service)), "DC lines. Give one row for each."
    costs, non_convex = _costs(tables, "dclinecost", in_service, sizes, remedy, name)
    return tuple(costs.get(row, Cost()) for row in np.flatnonzero(in_service).tolist()), non_convex


def _costs(
    tables: Tables, key: str, in_service: Bools, sizes: tuple[int, ...], remedy: str, name: str
) -> tuple[dict[int, Cost], list[int]]:
    table, parts = tables.matrix(key), len(in_service)
    if len(table) not in sizes:
        text = f"the {key} table has {len(table)} rows for {parts} {remedy}"
        raise InputError(Problem("invalid_cost", text, at=name))
    costs: dict[int, Cost] = {}
    problems, non_convex = [], []
    for index in (index for index in range(len(table)) if in_service[index % parts]):
        try:
            costs[index], convex = _cost(table[index])
            if not convex:
                non_convex.append(index + 1)
        except ValueError as error:
            problems.append(tables.fault("invalid_cost", key, index, str(error), name))
    refuse(problems)
    return costs, non_convex


def _cost(row: Floats) -> tuple[Cost, bool]:
    if len(row) < 4 or row[0] not in (_PIECEWISE, _POLYNOMIAL):
        raise ValueError("start it with MODEL (1 or 2), STARTUP, SHUTDOWN and NCOST.")
    needed, values = row[3] * (2 if row[0] == _PIECEWISE else 1), row[4:]
    if not 0 <= needed <= len(values) or row[3] % 1:
        raise ValueError(f"NCOST is {row[3]:g}, but {len(values)} numbers follow. Correct it.")
    values = values[: int(needed)]
    if not (np.abs(values) < 1e15).all():
        raise ValueError("a cost is not a finite number. Correct it.")
    if row[0] == _POLYNOMIAL:
        factors = np.trim_zeros(values[::-1], "b")
        if len(factors) > _MAX_DEGREE + 1:
            raise ValueError(f"the polynomial is of a degree over {_MAX_DEGREE}. Simplify it.")
        return Cost(polynomial=tuple(factors.tolist())), True

    points = values.reshape(-1, 2)
    output, money = points[np.append(True, np.diff(points, axis=0).any(axis=1))[: len(points)]].T
    if len(output) < 2:
        return Cost(polynomial=tuple(money.tolist())), True
    if (np.diff(output) < 1e-9).any():
        raise ValueError("the outputs of a piecewise cost must rise. Put its points in order.")
    slope = np.diff(money) / np.diff(output)
    intercept = money[:-1] - slope * output[:-1]
    cost = Cost(lines=tuple(zip(slope.tolist(), intercept.tolist(), strict=True)))
    excess = max(cost.at(mw) - paid for mw, paid in zip(output, money, strict=True))
    return cost, bool(excess <= _DENT * np.abs(money).max())

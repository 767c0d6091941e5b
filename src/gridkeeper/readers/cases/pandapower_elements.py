"""The elements of a pandapower network that draw, give or transfer power, and their costs."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from gridkeeper.arrays import Complexes, Floats, Ints
from gridkeeper.readers.cases.tables import is_embedded

_FREE = [2.0, 0, 0, 0]


class Element(NamedTuple):
    table: str
    at: int
    """Its index in that table."""
    row: dict[str, float]
    """Its row in MATPOWER's table, with pandapower's indices for its buses."""

    @property
    def is_external(self) -> bool:
        """Whether it is a grid, or a slack that takes any surplus as a grid does."""
        return self.table == "ext_grid" or self.row.get("PMIN") == -np.inf


def column(table: Any, name: str, default: Any) -> Floats:
    given = table[name].astype(float).to_numpy() if name in table else np.full(len(table), np.nan)
    return np.where(np.isnan(given), default, given)


def _elements(net: Any, name: str, chosen: Any, columns: dict[str, Any]) -> Iterator[Element]:
    for row in np.flatnonzero(chosen):
        yield Element(name, net[name].index[row], {key: one[row] for key, one in columns.items()})


def units(net: Any) -> Iterator[Element]:
    """A slack takes the balance, so it has only the limits that it states."""
    for name in ("ext_grid", "gen", "sgen"):
        table = net[name]
        slack = (column(table, "slack", 0) > 0) | (name == "ext_grid")
        scheduled = column(table, "p_mw", 0) * column(table, "scaling", 1)
        free = (column(table, "controllable", name != "sgen") > 0) | slack
        most = column(table, "max_p_mw", np.where(slack, np.inf, np.maximum(scheduled, 0)))
        least = column(table, "min_p_mw", np.where(slack, -np.inf, np.minimum(scheduled, 0)))
        columns = {
            "GEN_BUS": table["bus"].to_numpy(),
            "GEN_STATUS": column(table, "in_service", 1),
            "PG": scheduled,
            "QG": column(table, "q_mvar", 0) * column(table, "scaling", 1),
            "VG": column(table, "vm_pu", 0),
            "PMAX": np.where(free, most, scheduled),
            "PMIN": np.where(free, least, scheduled),
            "QMAX": column(table, "max_q_mvar", np.inf),
            "QMIN": column(table, "min_q_mvar", -np.inf),
        }
        yield from _elements(net, name, free | (name == "gen"), columns)


def demands(net: Any, position: Ints, buses: int) -> tuple[Complexes, Complexes]:
    """Each bus's gross load and its embedded generation, in MW + j Mvar."""
    load, embedded = np.zeros((2, buses), complex)
    for name, drawn in _drawn(net):
        table = net[name]
        is_unit = (column(table, "controllable", 0) > 0) & (name == "sgen")
        counts = (column(table, "in_service", 1) > 0) & ~is_unit
        power = np.where(counts, drawn * column(table, "scaling", 1), 0)
        at, gives = position[table["bus"].to_numpy(int)], is_embedded(power.real, "sgen" in name)
        np.add.at(load, at[~gives], power[~gives])
        np.add.at(embedded, at[gives], -power[gives])
    return load, embedded


def _drawn(net: Any) -> Iterator[tuple[str, Any]]:
    def power(name: str, mw: str, mvar: str) -> Any:
        return column(net[name], mw, np.nan) + 1j * column(net[name], mvar, 0)

    for name, sign in (("load", 1), ("storage", 1), ("sgen", -1)):
        yield name, sign * power(name, "p_mw", "q_mvar")
    for name in ("ward", "xward"):
        yield name, power(name, "ps_mw", "qs_mvar")
    for name, sign in (("asymmetric_load", 1), ("asymmetric_sgen", -1)):
        yield name, sign * sum(power(name, f"p_{one}_mw", f"q_{one}_mvar") for one in "abc")
    shaft, loading, efficiency, factor = (
        column(net.motor, name, np.nan)
        for name in ("pn_mech_mw", "loading_percent", "efficiency_percent", "cos_phi")
    )
    yield "motor", shaft * loading / efficiency * (1 + 1j * np.tan(np.arccos(factor)))


def dc_lines(net: Any) -> Iterator[Element]:
    """As in pandapower, one whose set point is not above 0 runs from its to bus."""
    lines = net.dcline
    scheduled = column(lines, "p_mw", 0)
    columns = {
        "BR_STATUS": column(lines, "in_service", 1),
        "PF": np.abs(scheduled),
        "PMAX": np.abs(column(lines, "max_p_mw", scheduled)),
        "LOSS0": column(lines, "loss_mw", 0),
        "LOSS1": column(lines, "loss_percent", 0) / 100,
    }
    for letter, forward, backward in (("F", "from", "to"), ("T", "to", "from")):
        for key, name, default in (
            (f"{letter}_BUS", "{}_bus", np.nan),
            (f"QMIN{letter}", "min_q_{}_mvar", -np.inf),
            (f"QMAX{letter}", "max_q_{}_mvar", np.inf),
        ):
            either = [column(lines, name.format(end), default) for end in (forward, backward)]
            columns[key] = np.where(scheduled > 0, *either)
    return _elements(net, "dcline", np.ones(len(lines)), columns)


def costs(net: Any, generators: list[Element], lines: list[Element]) -> dict[str, Floats]:
    """As in pandapower, once any cost is given, a unit with none is free."""
    rows: dict[tuple[str, str, int], list[float]] = {}
    for cost in net.poly_cost.itertuples():
        active = cost.cp2_eur_per_mw2, cost.cp1_eur_per_mw, cost.cp0_eur
        reactive = cost.cq2_eur_per_mvar2, cost.cq1_eur_per_mvar, cost.cq0_eur
        rows["p", cost.et, cost.element] = [2, 0, 0, 3, *active]
        rows["q", cost.et, cost.element] = [2, 0, 0, 3, *reactive]
    for cost in net.pwl_cost.itertuples():
        low, high, slope = np.array(cost.points, float).T
        money = np.cumsum([low[0] * slope[0], *((high - low) * slope)])
        points = np.column_stack([[low[0], *high], money])
        rows[cost.power_type, cost.et, cost.element] = [1, 0, 0, len(points), *points.ravel()]
    if not rows:
        return {}
    of_lines = []
    for line in lines:
        cost = rows.get(("p", line.table, line.at), _FREE)
        of_lines.append(cost if net.dcline.p_mw[line.at] > 0 else _reversed(cost, line.row))
    of_units = [rows.get((power, one.table, one.at), _FREE) for power in "pq" for one in generators]
    return {"gencost": _padded(of_units), "dclinecost": _padded(of_lines)}


def _reversed(cost: list[float], line: dict[str, float]) -> list[float]:
    """A cost of the MW taken at the from bus, as one of the MW that are sent toward that bus."""
    taken = Polynomial([line["LOSS0"], line["LOSS1"] - 1])
    if cost[0] == _FREE[0]:
        composed: Any = Polynomial(cost[4:][::-1] or [0])(taken)
        return [*cost[:3], len(composed.coef), *composed.coef[::-1]]
    points = np.reshape(cost[4:], (-1, 2))[::-1]
    sent = (line["LOSS0"] - points[:, 0]) / (1 - line["LOSS1"])
    return [*cost[:4], *np.column_stack([sent, points[:, 1]]).ravel()]


def _padded(rows: list[list[float]]) -> Floats:
    width = max(map(len, rows), default=0)
    return np.array([row + [0] * (width - len(row)) for row in rows], float).reshape(
        len(rows), width
    )

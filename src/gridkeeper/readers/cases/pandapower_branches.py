"""The branches of a pandapower network: one row for each circuit, and what each was made from."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gridkeeper.arrays import Complexes, Floats, Ints
from gridkeeper.model.case import Origin
from gridkeeper.readers.cases.pandapower_elements import column

# The columns of pandapower's own table, whose first 13 are MATPOWER's.
_IMPEDANCE, _CHARGING, _RATINGS, _TAP, _STATUS = slice(2, 4), 4, slice(5, 8), 8, 10
_ASYMMETRY, _CONDUCTANCE, _CONDUCTANCE_AT_TO, _SUSCEPTANCE_AT_TO = slice(21, 23), 23, 24, 25
_ENDS = {
    "line": ("from_bus", "to_bus"),
    "trafo": ("hv_bus", "lv_bus"),
    "impedance": ("from_bus", "to_bus"),
}


def circuits(net: Any, converted: Floats, position: Ints) -> tuple[Floats, dict[int, Origin]]:
    """The converter's rows, then the series capacitors, then each element's further circuits.

    So an element's row does not depend on how many circuits those before it have.
    """
    spans = net._pd2ppc_lookups["branch"]
    origins = dict(_origins(net, spans, len(converted)))
    branch = np.vstack([converted, _series_capacitors(net, position, converted.shape[1])])
    branch[:, _RATINGS] = np.where(np.isfinite(branch[:, _RATINGS]), branch[:, _RATINGS], 0)

    parallel = np.ones(len(branch), int)
    for name in spans.keys() & {"line", "trafo"}:
        parallel[slice(*spans[name])] = np.maximum(column(net[name], "parallel", 1), 1)
    branch[:, _IMPEDANCE] *= parallel[:, None]
    for shared in (_RATINGS, [_CHARGING, _CONDUCTANCE, _CONDUCTANCE_AT_TO, _SUSCEPTANCE_AT_TO]):
        branch[:, shared] /= parallel[:, None]
    copied = np.arange(len(branch)).repeat(parallel - 1).tolist()
    for row, first in enumerate(copied, len(branch)):
        origins[row] = Origin(origins[first].buses, copy_of=first)
    return np.vstack([branch, branch[copied]]), origins


def _origins(net: Any, spans: dict[str, Any], rows: int) -> Iterator[tuple[int, Origin]]:
    firsts = {name: spans[name][0] for name in _ENDS if name in spans} | {"tcsc": rows}
    for name, first in firsts.items():
        ends = net[name][list(_ENDS.get(name, _ENDS["line"]))].to_numpy(int).tolist()
        yield from enumerate((Origin(tuple(buses)) for buses in ends), first)
    if "switch" in spans:
        switches = net.switch[net._impedance_bb_switches][["bus", "element"]].to_numpy(int).tolist()
        yield from enumerate((Origin(tuple(buses)) for buses in switches), spans["switch"][0])
    table = net.trafo3w
    for at, one in enumerate(table.itertuples()):
        # All the high-voltage windings come first, then the medium, then the low.
        windings = tuple(int(spans["trafo3w"][0]) + at + side * len(table) for side in range(3))
        buses = int(one.hv_bus), int(one.mv_bus), int(one.lv_bus)
        origin = Origin(buses, windings, one.name if isinstance(one.name, str) else "")
        yield from ((row, origin) for row in windings)


def thyristor_susceptance(net: Any, name: str, bus: str) -> Floats:
    """The per-unit susceptance of each TCSC or SVC at its firing angle α, positive if capacitive.

    B = −(2 (π − α) + sin 2α) / (π X_L) − 1 / X_C
    """
    table = net[name]
    angle = np.radians(column(table, "thyristor_firing_angle_degree", np.nan))
    reactor = (2 * (np.pi - angle) + np.sin(2 * angle)) / (np.pi * column(table, "x_l_ohm", np.nan))
    base_ohms = net.bus["vn_kv"][table[bus]].to_numpy(float) ** 2 / net.sn_mva
    return np.asarray(-(reactor + 1 / column(table, "x_cvar_ohm", np.nan)) * base_ohms)


def _series_capacitors(net: Any, position: Ints, width: int) -> Floats:
    rows = np.zeros((len(net.tcsc), width))
    rows[:, :2] = position[net.tcsc[["from_bus", "to_bus"]].to_numpy(int)]
    rows[:, _IMPEDANCE][:, 1] = -1 / thyristor_susceptance(net, "tcsc", "from_bus")
    rows[:, _STATUS] = column(net.tcsc, "in_service", 1)
    return rows


def end_shunts(branch: Floats) -> Complexes:
    tap = np.where(branch[:, _TAP] == 0, 1, branch[:, _TAP])
    conductance = branch[:, _CONDUCTANCE]
    at_to = conductance + branch[:, _CONDUCTANCE_AT_TO] + 1j * branch[:, _SUSCEPTANCE_AT_TO]
    return np.asarray(np.column_stack([conductance / tap**2, at_to]) / 2, complex)


def differs_by_direction(branch: Floats) -> bool:
    return bool(branch[:, _ASYMMETRY].any())

"""pandapower networks. Its own converter gives the buses' loads and the branches' impedances."""

import copy
import json
import warnings
from collections.abc import Iterator
from importlib import import_module
from typing import Any

import numpy as np

from gridkeeper.arrays import Floats, Ints
from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.readers.cases.tables import COLUMNS, Tables, record
from gridkeeper.wording import count, listing

_IGNORED = ("controller", "svc", "ssc", "tcsc", "vsc", "line_dc")
_ASYMMETRY, _CONDUCTANCE, _CONDUCTANCE_AT_TO, _SUSCEPTANCE_AT_TO = slice(21, 23), 23, 24, 25


def _library(name: str) -> Any:
    try:
        return import_module("pandapower")
    except ImportError:
        raise InputError(
            Problem(
                "missing_extra",
                'is a pandapower network. To read it: pip install ".[pandapower]"',
                about=name,
            )
        ) from None


def from_json(text: str, name: str) -> Tables:
    return from_network(loaded(text, name), name)


def loaded(text: str, name: str) -> Any:
    """pandapower's own loader builds whatever objects a file names, so only tables are taken."""
    library, pandas = _library(name), import_module("pandas")
    net = library.create_empty_network()
    try:
        for key, saved in json.loads(text)["_object"].items():
            if isinstance(saved, dict) and saved.get("_class") == "DataFrame":
                table = json.loads(saved["_object"])
                index = table["index"] or pandas.Index([], "int64")
                frame = pandas.DataFrame(table["data"], index, table["columns"])
                plain = ("float", "int", "uint", "bool", "Int")
                types = {k: v for k, v in saved.get("dtype", {}).items() if v.startswith(plain)}
                net[key] = frame.astype(types, errors="ignore")
            elif key in ("sn_mva", "f_hz", "version", "format_version"):
                net[key] = saved["_object"] if isinstance(saved, dict) else saved
        net.sn_mva, net.f_hz = float(net.sn_mva), float(net.f_hz)
        with warnings.catch_warnings(action="ignore"):
            library.convert_format(net)
    except Exception as error:  # a damaged file raises errors of many kinds
        raise InputError(
            Problem(
                "damaged_file",
                f"is not a pandapower network that can be read ({error!r}). Save it again with "
                "pandapower.to_json.",
                about=name,
            )
        ) from None
    return net


def from_network(net: Any, name: str) -> Tables:
    _library(name)
    try:
        with warnings.catch_warnings(action="ignore"):
            return _converted(copy.deepcopy(net))
    except Exception as error:
        raise InputError(
            Problem(
                "unusable_network",
                f"pandapower cannot convert this network ({error}). Check it with "
                "pandapower.diagnostic.",
                at=name,
            )
        ) from None


def _converted(net: Any) -> Tables:
    for table in ("line", "trafo", "trafo3w"):
        net[table]["max_loading_percent"] = _column(net[table], "max_loading_percent", 100)
    units = list(_units(net))
    net.sgen.loc[_column(net.sgen, "controllable", 0) > 0, "in_service"] = False
    net.gen["vm_pu"] = net.ext_grid["vm_pu"] = 1.0  # already read, and they must not clash
    to_ppc = import_module("pandapower.converter.pypower").to_ppc
    to_ppc(net, init="flat", mode="pf", check_connectivity=False)
    # That sets the options, but returns only what is in service, which would shift the rows.
    whole, _ = import_module("pandapower.pd2ppc")._pd2ppc(net)

    # Buses that closed switches join are one, under the lowest index. Others are added after.
    bus, branch = whole["bus"][:, :13].real.copy(), whole["branch"].real.copy()
    listed = net.bus.sort_index()
    position: Ints = net._pd2ppc_lookups["bus"]
    at = position[listed.index]
    number = np.arange(len(bus)) + listed.index.max() + 1
    number[at[::-1]] = listed.index[::-1]
    bus[:, 0], branch[:, :2] = number, number[branch[:, :2].astype(int)]
    bus[:, 11], bus[:, 12] = 1.5, 0.5
    bus[at, 11], bus[at, 12] = _column(listed, "max_vm_pu", 1.1), _column(listed, "min_vm_pu", 0.9)
    names = dict(zip(listed.index, listed["name"].fillna("").astype(str), strict=True))

    def bus_number(index: int) -> float:
        return float(number[position[index]])

    gen = [
        record("gen", **(row | {"GEN_BUS": bus_number(int(row["GEN_BUS"]))})) for *_, row in units
    ]
    dc_lines = [
        record("dcline", F_BUS=bus_number(line.from_bus), T_BUS=bus_number(line.to_bus), **limits)
        for line, limits in zip(net.dcline.itertuples(), _dc_limits(net.dcline), strict=True)
    ]
    matrices = {
        "bus": bus,
        "branch": branch[:, :13],
        "gen": np.array(gen).reshape(-1, len(COLUMNS["gen"])),
        "dcline": np.array(dc_lines).reshape(-1, len(COLUMNS["dcline"])),
        "gencost": _costs(net, [(table, index) for table, index, _ in units]),
    }
    return Tables(
        float(net.sn_mva),
        matrices,
        labels={
            "bus": [names.get(one, "") for one in number],
            "gen": [f"{table} {index}" for table, index, _ in units],
        },
        end_shunts=_end_shunts(branch),
        notes=[
            "A pandapower network. Buses are numbered by their index, and generators are in the "
            "order ext_grid, gen, controllable sgen. Voltages are free within their limits, and "
            "current ratings are taken as MVA at nominal voltage."
        ],
        not_modelled=_not_modelled(net, branch),
    )


def _column(table: Any, name: str, default: Any) -> Floats:
    given = table[name].astype(float).to_numpy() if name in table else np.full(len(table), np.nan)
    return np.where(np.isnan(given), default, given)


def _units(net: Any) -> Iterator[tuple[str, int, dict[str, float]]]:
    for name in ("ext_grid", "gen", "sgen"):
        table = net[name]
        scheduled = _column(table, "p_mw", np.inf) * _column(table, "scaling", 1)
        free = _column(table, "controllable", name != "sgen").astype(bool) | (name == "ext_grid")
        least = -np.inf if name == "ext_grid" else 0
        columns = {
            "GEN_BUS": table["bus"].to_numpy(),
            "GEN_STATUS": _column(table, "in_service", 1),
            "PG": _column(table, "p_mw", 0) * _column(table, "scaling", 1),
            "QG": _column(table, "q_mvar", 0) * _column(table, "scaling", 1),
            "VG": _column(table, "vm_pu", 0),
            "PMAX": np.where(free, _column(table, "max_p_mw", scheduled), scheduled),
            "PMIN": np.where(free, _column(table, "min_p_mw", least), scheduled),
            "QMAX": _column(table, "max_q_mvar", np.inf),
            "QMIN": _column(table, "min_q_mvar", -np.inf),
        }
        for row in np.flatnonzero(free | (name == "gen")):
            yield name, table.index[row], {key: values[row] for key, values in columns.items()}


def _dc_limits(lines: Any) -> Iterator[dict[str, float]]:
    columns = {
        "BR_STATUS": _column(lines, "in_service", 1),
        "PF": _column(lines, "p_mw", 0),
        "PMAX": _column(lines, "max_p_mw", _column(lines, "p_mw", 0)),
        "LOSS0": _column(lines, "loss_mw", 0),
        "LOSS1": _column(lines, "loss_percent", 0) / 100,
    }
    for end in ("from", "to"):
        columns[f"QMIN{end[0].upper()}"] = _column(lines, f"min_q_{end}_mvar", -np.inf)
        columns[f"QMAX{end[0].upper()}"] = _column(lines, f"max_q_{end}_mvar", np.inf)
    return ({key: values[row] for key, values in columns.items()} for row in range(len(lines)))


def _costs(net: Any, units: list[tuple[str, int]]) -> Floats:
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
        return np.zeros((0, 0))
    listed = [rows.get((power, *unit), [2, 0, 0, 0]) for power in "pq" for unit in units]
    width = max(map(len, listed))
    return np.array([row + [0] * (width - len(row)) for row in listed], float)


def _end_shunts(branch: Floats) -> Any:
    tap = np.where(branch[:, 8] == 0, 1, branch[:, 8])
    conductance = branch[:, _CONDUCTANCE]
    at_to = conductance + branch[:, _CONDUCTANCE_AT_TO] + 1j * branch[:, _SUSCEPTANCE_AT_TO]
    return np.column_stack([conductance / tap**2, at_to]) / 2


def _not_modelled(net: Any, branch: Floats) -> list[str]:
    ignored = []
    if present := [table for table in _IGNORED if len(net.get(table, ()))]:
        ignored.append(f"the tables {listing(present, 10)}")
    for table in ("load", "storage"):
        if free := int(_column(net[table], "controllable", 0).sum()):
            ignored.append(f"the control of {count(free, table)}, held at the scheduled power")
    if branch[:, _ASYMMETRY].any():
        ignored.append("impedances that differ by direction")
    if any(_column(net.load, name, 0).any() for name in net.load if name.startswith("const_")):
        ignored.append("loads' dependence on voltage")
    if len(net.xward):
        ignored.append("the voltage sources of extended wards")
    return ignored

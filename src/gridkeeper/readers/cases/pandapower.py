"""pandapower networks. Its own converter joins the buses, and gives the branches' impedances."""

import copy
import json
import logging
import warnings
from importlib import import_module
from typing import Any

import numpy as np

from gridkeeper.arrays import Floats, Ints
from gridkeeper.errors import InputError
from gridkeeper.problems import Problem
from gridkeeper.readers.cases import pandapower_branches as branches
from gridkeeper.readers.cases import pandapower_elements as elements
from gridkeeper.readers.cases.pandapower_elements import Element, column
from gridkeeper.readers.cases.tables import COLUMNS, Tables, record
from gridkeeper.wording import count, listing

_IGNORED = (
    *("controller", "ssc", "vsc", "vsc_stacked", "vsc_bipolar"),
    *("line_dc", "load_dc", "source_dc"),
)
_MOST_PER_UNIT = 1000
"""With more load than this, as on the default base of 1 MVA, rounding defeats the AC solvers."""
_PD, _QD, _BS, _VMAX, _VMIN = map(COLUMNS["bus"].index, ("PD", "QD", "BS", "VMAX", "VMIN"))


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
        net[table]["max_loading_percent"] = column(net[table], "max_loading_percent", 100)
    if (load_mw := np.abs(column(net.load, "p_mw", 0)).sum()) > _MOST_PER_UNIT * net.sn_mva:
        net.sn_mva = 10.0 ** (np.floor(np.log10(load_mw)) - 2)
    _settle_firing_angles(net)
    _share_among_slacks(net)
    units, dc_lines = list(elements.units(net)), list(elements.dc_lines(net))
    net.gen["vm_pu"] = net.ext_grid["vm_pu"] = 1.0  # already read, and they must not clash
    to_ppc = import_module("pandapower.converter.pypower").to_ppc
    to_ppc(net, init="flat", mode="pf", check_connectivity=False)
    # That sets the options, but returns only what is in service, which would shift the rows.
    whole, _ = import_module("pandapower.pd2ppc")._pd2ppc(net)

    # Buses that closed switches join are one, under the lowest index. Others are added after.
    bus, listed = whole["bus"][:, :13].real.copy(), net.bus.sort_index()
    position: Ints = net._pd2ppc_lookups["bus"]
    branch, origins = branches.circuits(net, whole["branch"].real, position)
    at = position[listed.index]
    number = np.arange(len(bus)) + listed.index.max() + 1
    number[at[::-1]] = listed.index[::-1]
    bus[:, 0], branch[:, :2] = number, number[branch[:, :2].astype(int)]
    bus[:, _VMAX], bus[:, _VMIN] = 1.5, 0.5
    bus[at, _VMAX], bus[at, _VMIN] = (
        column(listed, "max_vm_pu", 1.1),
        column(listed, "min_vm_pu", 0.9),
    )
    load, embedded = elements.demands(net, position, len(bus))
    bus[:, _PD], bus[:, _QD] = load.real, load.imag
    mvar = branches.thyristor_susceptance(net, "svc", "bus") * net.sn_mva
    np.add.at(
        bus[:, _BS], position[net.svc["bus"].to_numpy(int)], mvar * column(net.svc, "in_service", 1)
    )
    units += _ward_sources(net, bus, position)
    names = dict(zip(listed.index, listed["name"].fillna("").astype(str), strict=True))

    def matrix(table: str, rows: list[Element]) -> Floats:
        found = np.array([record(table, **one.row) for one in rows]).reshape(
            -1, len(COLUMNS[table])
        )
        ends = slice(1 if table == "gen" else 2)
        found[:, ends] = number[position[found[:, ends].astype(int)]]
        return found

    matrices = {
        "bus": bus,
        "branch": branch[:, :13],
        "gen": matrix("gen", units),
        "dcline": matrix("dcline", dc_lines),
    }
    return Tables(
        float(net.sn_mva),
        matrices | elements.costs(net, units, dc_lines),
        labels={
            "bus": [names.get(one, "") for one in number],
            "gen": [f"{unit.table} {unit.at}" for unit in units],
        },
        end_shunts=branches.end_shunts(branch),
        embedded=embedded,
        origins=origins,
        internal_buses=np.delete(number, at).tolist(),
        external_grids=[row for row, unit in enumerate(units) if unit.is_external],
        allows_loops=True,
        notes=[
            "A pandapower network. Buses are numbered by their index, and generators are in the "
            "order ext_grid, gen, controllable sgen. Voltages are free within their limits, and "
            "current ratings are taken as MVA at nominal voltage.",
            *_assumed_capacities(net),
        ],
        not_modelled=_not_modelled(net, branch),
    )


def _solved(net: Any, solver: str) -> Any:
    """A copy with the results of one of pandapower's power flows, or None if that finds none."""
    solved, log = copy.deepcopy(net), logging.getLogger("pandapower.auxiliary")
    was_disabled, log.disabled = log.disabled, True  # it urges the user to install Numba
    try:
        getattr(import_module("pandapower"), solver)(solved, numba=False)
    except Exception:  # it fails with errors of many kinds
        return None
    finally:
        log.disabled = was_disabled
    return solved


def _settle_firing_angles(net: Any) -> None:
    """A controlled TCSC's or SVC's firing angle in its table is only a first guess."""
    tables = [name for name in ("tcsc", "svc") if column(net[name], "controllable", 0).any()]
    if tables and (solved := _solved(net, "runpp")) is not None:
        for name in tables:
            table, angle = net[name], "thyristor_firing_angle_degree"
            found = column(solved[f"res_{name}"], angle, np.nan)
            low, high = (
                column(table, "min_angle_degree", 90),
                column(table, "max_angle_degree", 180),
            )
            table[angle] = np.where((low <= found) & (found <= high), found, table[angle])


def _share_among_slacks(net: Any) -> None:
    """Slacks share the balance by their angles, so only a power flow gives their outputs."""
    is_slack = column(net.gen, "slack", 0) * column(net.gen, "in_service", 1) > 0
    several = is_slack.sum() + column(net.ext_grid, "in_service", 1).sum() > 1
    if several and (solved := _solved(net, "rundcpp")) is not None:
        net.ext_grid["p_mw"] = column(solved.res_ext_grid, "p_mw", 0)
        net.gen.loc[is_slack, "p_mw"] = column(solved.res_gen, "p_mw", 0)[is_slack]
        net.gen.loc[is_slack, "scaling"] = 1.0


def _ward_sources(net: Any, bus: Floats, position: Ints) -> list[Element]:
    """An extended ward holds the voltage of a bus behind its impedance, with Mvar alone."""
    inner = net._pd2ppc_lookups.get("aux", {}).get("xward", []) if len(net.xward) else []
    sources = []
    for ward, at in zip(net.xward.itertuples(), inner, strict=True):
        bus[position[at], [_VMAX, _VMIN]] = ward.vm_pu
        row = {"GEN_BUS": at, "GEN_STATUS": ward.in_service, "VG": ward.vm_pu}
        sources.append(Element("xward", ward.Index, row | {"QMIN": -np.inf, "QMAX": np.inf}))
    return sources


def _assumed_capacities(net: Any) -> list[str]:
    unlimited = np.isnan(column(net.gen, "max_p_mw", np.nan)) & (column(net.gen, "slack", 0) == 0)
    gens = count(int(unlimited.sum()), "gen")
    return [f"With no max_p_mw, the set point is the capacity of {gens}."] * bool(unlimited.any())


def _not_modelled(net: Any, branch: Floats) -> list[str]:
    ignored = []
    if present := [table for table in _IGNORED if len(net.get(table, ()))]:
        ignored.append(f"the tables {listing(present, 10)}")
    held = {"load": "scheduled power", "storage": "scheduled power"}
    for table, setting in (held | dict.fromkeys(("tcsc", "svc"), "firing angle")).items():
        if free := int(column(net[table], "controllable", 0).sum()):
            ignored.append(f"the control of {count(free, table)}, held at the {setting}")
    if branches.differs_by_direction(branch):
        ignored.append("impedances that differ by direction")
    if any(column(net.load, name, 0).any() for name in net.load if name.startswith("const_")):
        ignored.append("loads' dependence on voltage")
    return ignored

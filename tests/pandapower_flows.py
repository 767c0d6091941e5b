"""How far the flows of a pandapower network, as read, are from pandapower's own."""

import copy
import warnings

import numpy as np

from gridkeeper import read_case
from gridkeeper.methods.cascade.ac import AcFlowSolver
from gridkeeper.methods.cascade.simulation import CascadeSimulator

from cascades import grid_of
from flows import branch_powers, with_internal_buses

with warnings.catch_warnings(action="ignore"):
    import pandapower as pp

ROWS = [
    ("line", "from", "to"),
    ("trafo", "hv", "lv"),
    ("trafo3w", "hv", None),
    ("trafo3w", None, "mv"),
    ("trafo3w", None, "lv"),
    ("impedance", "from", "to"),
]
"""The tables in the order of the case's rows, with the names of each row's two ends."""


def _theirs(net):
    """MW + j Mvar into each row at each end, or NaN at a star point."""

    def power(table, end):
        found = net[f"res_{table}"].reindex(net[table].index)
        if end is None:
            return np.full(len(found), np.nan)
        mw, mvar = (found[name].fillna(0) for name in (f"p_{end}_mw", f"q_{end}_mvar"))
        return mw.to_numpy(float) + 1j * mvar.to_numpy(float)

    return np.hstack([[power(table, end) for end in ends] for table, *ends in ROWS])


def _by_row(case, values, rows):
    """Each element's circuits are added up."""
    listed, total = case._listed_branches, np.zeros((2, len(case._listed_branches)), complex)
    for row, value in zip(case._network.branches.row - 1, values.T, strict=True):
        first = listed[row].origin.copy_of if listed[row].origin else None
        total[:, row if first is None else first] += value
    return total[:, :rows]


def gaps(given):
    """The largest differences on any element, in MW or MVA, and at any bus, in per unit.

    `dc` and `ac` are of our own power flows. `model` puts pandapower's voltages into our branches.
    """
    net = copy.deepcopy(given)
    for table in (net.ext_grid, net.gen):  # a power flow ignores a slack's limits
        table[["min_p_mw", "max_p_mw"]] = np.nan
    case = read_case(net)
    network, grid = case._network, grid_of(case)
    simulator = CascadeSimulator(grid)

    def gap(ours):
        theirs = _theirs(net)
        return np.nanmax(np.abs(_by_row(case, ours, theirs.shape[1]) - theirs))

    with warnings.catch_warnings(action="ignore"):
        pp.rundcpp(net)
        found = {"dc": gap(np.outer([1, -1], simulator.intact.flow))}
        tolerance = 1e-6 if net.sn_mva < 10 else 1e-9  # it is per unit, despite its name
        pp.runpp(net, numba=False, voltage_depend_loads=False, init="dc", tolerance_mva=tolerance)
    solved = net.res_bus.reindex(network.buses.number)
    voltage = solved.vm_pu.to_numpy() * np.exp(1j * np.radians(solved.va_degree.to_numpy()))
    known = ~np.isnan(voltage)
    powers = branch_powers(network, with_internal_buses(network, voltage)[0])
    ours = AcFlowSolver(network, reactive_limits=False)(simulator.intact, grid.balance)
    is_ward = np.isin(
        network.branches.to_bus, network.units.bus[network.buses.internal[network.units.bus]]
    )
    return found | {
        "model": gap(powers),
        "ac": np.abs(ours.flow - np.abs(powers).max(axis=0))[~is_ward].max(),
        "voltage": np.abs(ours.voltage - np.abs(voltage))[known].max(),
    }

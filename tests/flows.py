"""A case's power flows with no outage, and how far a stored solution is from solving it."""

import numpy as np

from gridkeeper.arrays import totals
from gridkeeper.methods.cascade.ac import AcFlowSolver
from gridkeeper.methods.cascade.balance import PowerBalance
from gridkeeper.methods.opf.problem import admittances


def branch_powers(network, voltage):
    """MW + j Mvar into each branch, at its from end and at its to end."""
    branches = network.branches
    start, end = voltage[branches.from_bus], voltage[branches.to_bus]
    y_ff, y_ft, y_tf, y_tt = admittances(branches)
    currents = np.array([y_ff * start + y_ft * end, y_tf * start + y_tt * end])
    return np.array([start, end]) * currents.conj() * network.base_mva


def with_internal_buses(network, voltage):
    """These voltages, and those of the buses within equipment, into which no current flows."""
    every = np.ones(len(network.branches), bool)
    y_bus = AcFlowSolver(network, False)._y_bus(every, np.ones(len(voltage))).tocsr()
    unknown, filled = np.isnan(voltage), np.nan_to_num(voltage)
    inner = y_bus[unknown]
    filled[unknown] = np.linalg.solve(inner[:, unknown].toarray(), -(inner @ filled))
    return filled, y_bus


def mismatch(network, voltage):
    """The MW + j Mvar that each bus lacks at these voltages, with the case's own outputs."""
    voltage, y_bus = with_internal_buses(network, voltage)
    buses, units = network.buses, network.units
    mw = PowerBalance.of(network, units.output_mw).injection + buses.shunt.real
    mvar = totals(units.bus, units.output_mvar, len(buses)) - buses.load_mvar + buses.embedded_mvar
    return voltage * (y_bus @ voltage).conj() * network.base_mva - mw - 1j * mvar

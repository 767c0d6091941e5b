"""The AC power flow of a stage, by Newton's method, with each island's losses on one bus."""

import numpy as np
from scipy.sparse import block_array, csc_array, csr_array, diags_array
from scipy.sparse.linalg import splu

from gridkeeper.arrays import Bools, Complexes, Floats, totals
from gridkeeper.methods.cascade.balance import Balance
from gridkeeper.methods.cascade.flows import DcFlow
from gridkeeper.methods.cascade.simulation import Reading
from gridkeeper.methods.opf.problem import admittances
from gridkeeper.model.network import Network

_ITERATIONS = 30
_TOLERANCE = 1e-9
_COLLAPSED = 0.3
"""Below this voltage, Newton has found the equations' other root, at which no grid runs."""


class AcMeter:
    """Reads each branch's MVA at the end where it is higher."""

    def __init__(self, network: Network, reactive_limits: bool) -> None:
        self.network, units, buses = network, network.units, len(network.buses)
        self.holding = network.buses.regulated & (totals(units.bus, None, buses) > 0)
        self.set_voltage = np.ones(buses)
        self.set_voltage[units.bus] = np.where(units.voltage > 0, units.voltage, 1)
        self.scheduled, self.least, self.most = (
            totals(units.bus, mvar, buses) for mvar in (units.output_mvar, units.q_min, units.q_max)
        )
        self.reactive_limits = reactive_limits

    def __call__(self, dc: DcFlow, balance: Balance) -> Reading | None:
        buses, base, live = self.network.buses, self.network.base_mva, balance.energised
        slack, matrix = self._slack(dc, balance), self._matrix(dc.closed, balance.served)
        drawn = buses.load_mvar * balance.served
        active = balance.injection + buses.shunt.real * balance.served
        holding, mvar = (self.holding | slack) & live, self.scheduled.copy()
        angle = dc.angle - totals(dc.island, dc.angle * slack, 0)[dc.island]
        voltage = np.where(holding, self.set_voltage, 1) * np.exp(1j * angle)
        while True:
            power = np.asarray((active + 1j * (mvar - drawn)) / base, complex)
            solved = newton(matrix, power, voltage, live & ~slack, live & ~holding)
            if solved is None:
                return None
            voltage = solved
            needed = (voltage * (matrix @ voltage).conj()).imag * base + drawn
            possible = needed.clip(self.least, self.most)
            past = holding & ~slack & (np.abs(needed - possible) > 1e-5)
            if not (self.reactive_limits and past.any()):
                return Reading(
                    self._mva(voltage * live) * dc.closed, voltage=np.abs(voltage) * live
                )
            holding, mvar[past] = holding & ~past, possible[past]

    def _slack(self, dc: DcFlow, balance: Balance) -> Bools:
        """In each island, the case's reference bus, or else the bus with the most generation."""
        plant = balance.plant
        order = np.lexsort((-plant.most, ~self.network.buses.reference, ~plant.generates))
        slack = np.zeros(len(order), bool)
        slack[order[np.unique(dc.island[order], return_index=True)[1]]] = True
        return slack

    def _matrix(self, closed: Bools, served: Floats) -> csr_array:
        branches, shunt = self.network.branches, self.network.buses.shunt
        start, end = branches.from_bus, branches.to_bus
        entries = np.concatenate([one * closed for one in admittances(branches)])
        places = np.concatenate([start, start, end, end]), np.concatenate([start, end, start, end])
        to_earth = diags_array((shunt.real * served + 1j * shunt.imag) / self.network.base_mva)
        return csr_array(csr_array((entries, places), shape=to_earth.shape) + to_earth)

    def _mva(self, voltage: Complexes) -> Floats:
        branches = self.network.branches
        start, end = voltage[branches.from_bus], voltage[branches.to_bus]
        own, forward, backward, far = admittances(branches)
        ends = start * (own * start + forward * end), end * (backward * start + far * end)
        return np.asarray(np.abs(ends).max(axis=0) * self.network.base_mva)


def newton(
    matrix: csr_array, power: Complexes, voltage: Complexes, free_angle: Bools, free_size: Bools
) -> Complexes | None:
    """The voltages at which V (Y V)* is the power asked for, or None if it does not converge."""
    unknown = np.concatenate([free_angle, free_size])
    for _ in range(_ITERATIONS):
        sent: Complexes = voltage * np.asarray(matrix @ voltage).conj()
        excess = sent - power
        mismatch = np.concatenate([excess.real, excess.imag])[unknown]
        worst = np.abs(mismatch).max(initial=0)
        if worst < _TOLERANCE:
            return voltage if (np.abs(voltage[free_size]) > _COLLAPSED).all() else None
        if not worst < 1 / _TOLERANCE:
            return None
        own = diags_array(sent)
        others = diags_array(voltage) @ (matrix @ diags_array(voltage)).conj()
        by_angle, by_size = 1j * (own - others), own + others  # the size as a share of itself
        jacobian = csr_array(
            block_array([[by_angle.real, by_size.real], [by_angle.imag, by_size.imag]])
        )
        step = np.zeros(len(unknown))
        try:
            step[unknown] = splu(csc_array(jacobian[unknown][:, unknown])).solve(-mismatch)
        except RuntimeError:
            return None
        turn, growth = np.split(step, 2)
        voltage = voltage * (1 + growth) * np.exp(1j * turn)
    return None

"""AC power flow by Newton–Raphson: find the voltages V at which V (Y_bus V)* = S.

Each island's slack bus takes its losses. A PV bus holds its voltage, and becomes a PQ bus, with
fixed reactive power, if its units reach a reactive limit.
"""

import numpy as np
from scipy.sparse import block_array, csc_array, csr_array, diags_array
from scipy.sparse.linalg import splu

from gridkeeper.arrays import Bools, Complexes, Floats, totals
from gridkeeper.methods.cascade.balance import PowerBalance
from gridkeeper.methods.cascade.flows import DcFlow
from gridkeeper.methods.cascade.simulation import FlowSolution
from gridkeeper.methods.opf.problem import admittances
from gridkeeper.model.network import Network
from gridkeeper.progress import heartbeat

_ITERATIONS = 30
_TOLERANCE = 1e-9
_COLLAPSED = 0.3
"""Below this voltage, in per unit, the solution is the low-voltage root, at which no grid runs."""


class AcFlowSolver:
    """A `FlowSolver` that gives each branch's MVA at its more loaded end."""

    def __init__(self, network: Network, reactive_limits: bool) -> None:
        self.network, units, buses = network, network.units, len(network.buses)
        self.is_pv_bus = network.buses.regulated & (totals(units.bus, None, buses) > 0)
        self.set_voltage = np.ones(buses)
        has_set_point = units.voltage > 0
        self.set_voltage[units.bus[has_set_point]] = units.voltage[has_set_point]
        self.q_scheduled, self.q_min, self.q_max = (
            totals(units.bus, mvar, buses) for mvar in (units.output_mvar, units.q_min, units.q_max)
        )
        self.reactive_limits = reactive_limits

    def __call__(self, dc: DcFlow, balance: PowerBalance) -> FlowSolution | None:
        buses, base, live = self.network.buses, self.network.base_mva, balance.energised
        slack, y_bus = self._slack(dc, balance), self._y_bus(dc.closed, balance.served)
        load_mvar = buses.load_mvar * balance.served - buses.embedded_mvar
        active = balance.injection + buses.shunt.real * balance.served
        holds_voltage, mvar = (self.is_pv_bus | slack) & live, self.q_scheduled.copy()
        angle = dc.angle - totals(dc.island, dc.angle * slack, 0)[dc.island]
        # Where units hold voltages far from 1 beside very short lines, only the second converges.
        levels = dict.fromkeys((1.0, self.set_voltage[holds_voltage].mean() if live.any() else 1.0))
        starts = [
            np.where(holds_voltage, self.set_voltage, one) * np.exp(1j * angle) for one in levels
        ]
        while True:
            power = np.asarray((active + 1j * (mvar - load_mvar)) / base, complex)
            unknown = live & ~slack, live & ~holds_voltage
            tried = (newton_raphson(y_bus, power, start, *unknown) for start in starts)
            if (voltage := next((one for one in tried if one is not None), None)) is None:
                return None
            starts = [voltage]
            needed = (voltage * (y_bus @ voltage).conj()).imag * base + load_mvar
            within_limits = needed.clip(self.q_min, self.q_max)
            at_limit = holds_voltage & ~slack & (np.abs(needed - within_limits) > 1e-5)
            if not (self.reactive_limits and at_limit.any()):
                return FlowSolution(
                    self._mva(voltage * live) * dc.closed, voltage=np.abs(voltage) * live
                )
            holds_voltage, mvar[at_limit] = holds_voltage & ~at_limit, within_limits[at_limit]

    def _slack(self, dc: DcFlow, balance: PowerBalance) -> Bools:
        """In each island, the case's reference bus, or else the bus with the most generation."""
        plant = balance.plant
        order = np.lexsort((-plant.max_output, ~self.network.buses.reference, ~plant.generates))
        slack = np.zeros(len(order), bool)
        slack[order[np.unique(dc.island[order], return_index=True)[1]]] = True
        return slack

    def _y_bus(self, closed: Bools, served: Floats) -> csr_array:
        branches, shunt = self.network.branches, self.network.buses.shunt
        start, end = branches.from_bus, branches.to_bus
        entries = np.concatenate([admittance * closed for admittance in admittances(branches)])
        places = np.concatenate([start, start, end, end]), np.concatenate([start, end, start, end])
        to_earth = diags_array((shunt.real * served + 1j * shunt.imag) / self.network.base_mva)
        return csr_array(csr_array((entries, places), shape=to_earth.shape) + to_earth)

    def _mva(self, voltage: Complexes) -> Floats:
        branches = self.network.branches
        v_from, v_to = voltage[branches.from_bus], voltage[branches.to_bus]
        y_ff, y_ft, y_tf, y_tt = admittances(branches)
        ends = v_from * (y_ff * v_from + y_ft * v_to), v_to * (y_tf * v_from + y_tt * v_to)
        return np.asarray(np.abs(ends).max(axis=0) * self.network.base_mva)


def newton_raphson(
    y_bus: csr_array, power: Complexes, voltage: Complexes, is_pv_or_pq_bus: Bools, is_pq_bus: Bools
) -> Complexes | None:
    """The voltages that give these injections, or None if the iteration does not converge."""
    unknown = np.concatenate([is_pv_or_pq_bus, is_pq_bus])
    for _ in range(_ITERATIONS):
        heartbeat()
        injected: Complexes = voltage * np.asarray(y_bus @ voltage).conj()
        residual = injected - power
        mismatch = np.concatenate([residual.real, residual.imag])[unknown]
        worst = np.abs(mismatch).max(initial=0)
        if worst < _TOLERANCE:
            return voltage if (np.abs(voltage[is_pq_bus]) > _COLLAPSED).all() else None
        if not worst < 1 / _TOLERANCE:
            return None
        diagonal = diags_array(injected)
        coupling = diags_array(voltage) @ (y_bus @ diags_array(voltage)).conj()
        by_angle = 1j * (diagonal - coupling)
        by_magnitude = diagonal + coupling  # with respect to Δ|V| / |V|
        jacobian = csr_array(
            block_array([[by_angle.real, by_magnitude.real], [by_angle.imag, by_magnitude.imag]])
        )
        step = np.zeros(len(unknown))
        try:
            step[unknown] = splu(csc_array(jacobian[unknown][:, unknown])).solve(-mismatch)
        except RuntimeError:
            return None
        angle_step, magnitude_step = np.split(step, 2)
        voltage = voltage * (1 + magnitude_step) * np.exp(1j * angle_step)
    return None

"""The optimal power flow that the base case and every contingency share, in per unit.

    minimise    price · x + Σ nonlinear_cost[:, d] · x^(d + 2)
    subject to  active @ x − the network's outflow, within bounds at each bus
                reactive @ x − the network's outflow, within bounds at each bus
                x and side_constraints @ x within their bounds
                the network's voltage, angle and thermal limits

x holds the controls, such as units' outputs and load shed. An `OpfProblem` is fixed when a solver
is built. An `OpfScenario` holds only prices, bounds and a topology, which change freely.
"""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from scipy.sparse import csr_array

from gridkeeper.arrays import Complexes, Floats, Ints, totals
from gridkeeper.methods.network.topology import Topology
from gridkeeper.methods.solvers.bounds import Bounds
from gridkeeper.model.network import Branches, Network

ModelName = Literal["ac", "dc"]


@dataclass(frozen=True)
class OpfProblem:
    active: csr_array
    """By bus and control: the active power that one unit of the control injects."""
    reactive: csr_array
    side_constraints: csr_array
    nonlinear_cost: Floats
    """By control: the cost's coefficients of x², x³ and so on."""


@dataclass(frozen=True)
class OpfScenario:
    price: Floats
    controls: Bounds
    side_bounds: Bounds
    active: Bounds
    """The active power that the controls must supply at each bus."""
    reactive: Bounds
    topology: Topology


@dataclass(frozen=True)
class OpfSolution:
    controls: Floats
    bus_price: Floats
    """The locational marginal price (LMP): the dual of each bus's active power balance."""
    flow: Floats
    """Each branch's apparent power at its more loaded end."""
    voltage: Floats


class OpfSolver(Protocol):
    def solve(self, scenario: OpfScenario, *, careful: bool = False) -> OpfSolution | None:
        """Warm-start from the last solution, or if `careful` start afresh with safer settings."""

    def restart(self) -> None:
        """Forget the solutions so far."""


def bus_incidence(bus: Ints, buses: int, amount: Floats | float = 1.0) -> csr_array:
    """By bus and element: `amount` where the element is connected to the bus, and 0 elsewhere."""
    amounts = np.broadcast_to(amount, len(bus))
    return csr_array((amounts, (bus, np.arange(len(bus)))), shape=(buses, len(bus)))


def dc_line_injections(network: Network) -> csr_array:
    """By bus and DC line: the power injected for each unit that the line sends."""
    lines, buses = network.dc_lines, len(network.buses)
    arriving = bus_incidence(lines.to_bus, buses, 1 - lines.loss_share)
    return csr_array(arriving - bus_incidence(lines.from_bus, buses))


def demand(network: Network, load_level: float) -> tuple[Floats, Bounds]:
    """Each bus's net demand in MW, and its bounds in Mvar, which DC converters widen.

    The load level scales the load, and not the embedded generation.
    """
    buses, lines = network.buses, network.dc_lines
    ends = np.concatenate([lines.from_bus, lines.to_bus])
    mw = buses.load_mw * load_level - buses.embedded_mw
    mvar = buses.load_mvar * load_level - buses.embedded_mvar
    return (
        mw + totals(lines.to_bus, lines.loss_mw, len(buses)),
        Bounds(*(mvar - totals(ends, limit, len(buses)) for limit in (lines.q_max, lines.q_min))),
    )


def admittances(branches: Branches) -> tuple[Complexes, Complexes, Complexes, Complexes]:
    """Each branch's y_ff, y_ft, y_tf and y_tt, the entries of Y in (I_f, I_t) = Y (V_f, V_t)."""
    series, turns = 1 / branches.impedance, branches.tap * np.exp(1j * branches.shift)
    return (
        series / branches.tap**2 + branches.from_shunt,
        -series / turns.conj(),
        -series / turns,
        series + branches.to_shunt,
    )

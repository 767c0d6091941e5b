"""The form that the base case and every outage share, in per unit:

    minimise    price · x + Σ curvature[:, d] · x^(d + 2)
    subject to  active @ x − the network's outflow, in a range at each bus; reactive likewise
                x and rules @ x in their ranges; the network's own limits

`Controls` is fixed when a solver is built. A `Scenario` holds only numbers, which change freely.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_array

from gridkeeper.arrays import Bools, Complexes, Floats, Ints, totals
from gridkeeper.methods.network.topology import Topology
from gridkeeper.model.network import Branches, Network

ModelName = Literal["ac", "dc"]


class Range(NamedTuple):
    low: Floats
    high: Floats

    @staticmethod
    def joined(*parts: "Range") -> "Range":
        return Range(*(np.concatenate(side) for side in zip(*parts, strict=True)))

    def per_unit(self, base_mva: float) -> "Range":
        return Range(self.low / base_mva, self.high / base_mva)

    def where(self, holds: Bools) -> "Range":
        """No limit at all elsewhere."""
        return Range(np.where(holds, self.low, -np.inf), np.where(holds, self.high, np.inf))


@dataclass(frozen=True)
class Controls:
    active: csr_array
    reactive: csr_array
    rules: csr_array
    curvature: Floats


@dataclass(frozen=True)
class Scenario:
    price: Floats
    controls: Range
    rules: Range
    active: Range
    reactive: Range
    topology: Topology


@dataclass(frozen=True)
class Solution:
    controls: Floats
    bus_price: Floats
    flow: Floats
    """Each branch's apparent power at its more loaded end."""
    voltage: Floats


class Solver(Protocol):
    def solve(self, scenario: Scenario, *, careful: bool = False) -> Solution | None:
        """Starts from the last solution. `careful` starts afresh, with slower, safer settings."""

    def restart(self) -> None:
        """Forget the solutions so far."""


def solver_for(model: ModelName, network: Network, controls: Controls, rating: Floats) -> Solver:
    """Each is imported only when needed, since its library takes time and memory to load."""
    if model == "ac":
        from gridkeeper.methods.opf.ac import AcSolver

        return AcSolver(network, controls, rating / network.base_mva)
    from gridkeeper.methods.opf.dc import DcSolver

    return DcSolver(network, controls, rating / network.base_mva)


def placed(bus: Ints, buses: int, amount: Floats | float = 1.0) -> csr_array:
    """The matrix by which each of several controls injects this amount at its own bus."""
    amounts = np.broadcast_to(amount, len(bus))
    return csr_array((amounts, (bus, np.arange(len(bus)))), shape=(buses, len(bus)))


def dc_line_injections(network: Network) -> csr_array:
    lines, buses = network.dc_lines, len(network.buses)
    arriving = placed(lines.to_bus, buses, 1 - lines.loss_share)
    return csr_array(arriving - placed(lines.from_bus, buses))


def demand(network: Network, load_level: float) -> tuple[Floats, Range]:
    """The MW that each bus needs, and the range of Mvar, which DC converters widen."""
    buses, lines = network.buses, network.dc_lines
    ends = np.concatenate([lines.from_bus, lines.to_bus])
    mvar = buses.load_mvar * load_level
    return (
        buses.load_mw * load_level + totals(lines.to_bus, lines.loss_mw, len(buses)),
        Range(*(mvar - totals(ends, limit, len(buses)) for limit in (lines.q_max, lines.q_min))),
    )


def admittances(branches: Branches) -> tuple[Complexes, Complexes, Complexes, Complexes]:
    """The entries of each branch's matrix in (I_from, I_to) = Y (V_from, V_to), row by row."""
    series, turns = 1 / branches.impedance, branches.tap * np.exp(1j * branches.shift)
    return (
        series / branches.tap**2 + branches.from_shunt,
        -series / turns.conj(),
        -series / turns,
        series + branches.to_shunt,
    )

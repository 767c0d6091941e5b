"""The base case's dispatch: the units' outputs before any contingency, in MW."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array, diags_array, hstack

from gridkeeper.arrays import Floats, ratio, totals
from gridkeeper.methods.cascade.balance import PowerBalance
from gridkeeper.methods.cascade.flows import DcFlow, Lines
from gridkeeper.methods.opf.problem import bus_incidence
from gridkeeper.methods.solvers.highs import failure
from gridkeeper.model.network import Network

_AMPLE_MW = 1e7
_INFEASIBLE = 2
_ROUNDING_MW = 1e-6


def scheduled_dispatch(network: Network, lines: Lines) -> tuple[Floats, float]:
    """The case's own outputs, with the slack bus making up the imbalance as in a power flow.

    What the slack bus cannot cover within its limits goes to the other units, in proportion to
    their headroom. That amount is returned too, unless it is only the losses of a solved case.
    """
    units, output = network.units, network.units.output_mw
    island = lines.island[units.bus]
    low, high = (np.clip(limit, -_AMPLE_MW, _AMPLE_MW) for limit in (units.p_min, units.p_max))
    shortfalls = []
    for taking_part in (lines.reference[units.bus], np.ones(len(units), bool)):
        shortfall = -totals(lines.island, PowerBalance.of(network, output).injection, 0)
        shortfalls.append(shortfall)
        room = (
            np.maximum(np.where(shortfall[island] > 0, high - output, output - low), 0)
            * taking_part
        )
        share = ratio(shortfall, totals(island, room, len(shortfall))).clip(-1, 1)
        output = output + share[island] * room
    at_first, shared = shortfalls
    if (shared < -_ROUNDING_MW).any():
        is_losses = (at_first < 0) & (-at_first <= _most_losses(network, lines, output))
        shared = shared * ~is_losses
    return output, float(np.abs(shared).sum())


def _most_losses(network: Network, lines: Lines, output: Floats) -> Floats:
    """The most that each island may lose in AC, which a DC flow leaves as a surplus.

    The series losses are Σ r (P² + Q²), and no more Mvar than MW are taken to flow.
    """
    branches, base = network.branches, network.base_mva
    flow = DcFlow(lines, PowerBalance.of(network, output).rebalanced(lines.island).injection).flow
    series = 2 * np.abs(branches.impedance.real) * flow**2 / base
    to_earth = np.abs((branches.from_shunt + branches.to_shunt).real) * base
    return totals(lines.island[lines.start], series + to_earth, lines.island.max() + 1)


def redispatch_within_ratings(
    network: Network, lines: Lines, output: Floats, rating: Floats
) -> Floats | None:
    """The dispatch that overloads no branch and moves the fewest MW, by a linear programme.

    None if there is no such dispatch. The variables are each unit's rise and fall, the flows and
    the angles.
    """
    units, buses = network.units, len(network.buses)
    at_bus, incidence = bus_incidence(units.bus, buses), lines.incidence
    power_balance = hstack([at_bus, -at_bus, -incidence, csr_array((buses, buses))])
    no_units = csr_array((len(lines), 2 * len(units)))
    flow_equation = hstack([no_units, diags_array(-1 / lines.susceptance), incidence.T])
    deficit = -PowerBalance.of(network, output).injection
    room = np.maximum(np.concatenate([units.p_max - output, output - units.p_min]), 0)
    angle_limit = np.where(lines.reference, 0, np.inf)
    high = np.concatenate([room, rating, angle_limit])
    low = np.concatenate([np.zeros(len(room)), -rating, -angle_limit])
    price = np.pad(np.ones(len(room)), (0, len(lines) + buses))
    constraints = [
        LinearConstraint(power_balance, deficit, deficit),
        LinearConstraint(flow_equation, lines.shift, lines.shift),
    ]
    found = milp(price, constraints=constraints, bounds=Bounds(low, high))
    if found.status == _INFEASIBLE:
        return None
    if found.x is None or not found.success:
        raise failure(found.message)
    raised, lowered = np.split(found.x[: len(room)], 2)
    return np.asarray(output + raised - lowered)

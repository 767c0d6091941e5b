"""The units' outputs before any outage, in MW."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array, diags_array, hstack

from gridkeeper.arrays import Floats, ratio, totals
from gridkeeper.methods.cascade.balance import Balance
from gridkeeper.methods.cascade.flows import Lines
from gridkeeper.methods.opf.problem import placed
from gridkeeper.model.network import Network

_AMPLE_MW = 1e7


def scheduled(network: Network, lines: Lines) -> tuple[Floats, float]:
    """The case's own outputs, with the reference bus making up the difference as in a power flow.

    What is past its limits goes to the other units, by their room. Returns that amount too.
    """
    units, output = network.units, network.units.output_mw
    island = lines.island[units.bus]
    low, high = (np.clip(limit, -_AMPLE_MW, _AMPLE_MW) for limit in (units.p_min, units.p_max))
    for taking_part in (lines.reference[units.bus], np.ones(len(units), bool)):
        short = -totals(lines.island, Balance.of(network, output).injection, 0)
        room = np.maximum(np.where(short[island] > 0, high - output, output - low), 0) * taking_part
        share = ratio(short, totals(island, room, len(short))).clip(-1, 1)
        output = output + share[island] * room
    return output, float(np.abs(short).sum())


def secured(network: Network, lines: Lines, output: Floats, rating: Floats) -> Floats | None:
    """The outputs that overload nothing, with the fewest MW moved. None if there are none."""
    units, buses = network.units, len(network.buses)
    at_bus, incidence = placed(units.bus, buses), lines.incidence
    balanced = hstack([at_bus, -at_bus, -incidence, csr_array((buses, buses))])
    idle = csr_array((len(lines), 2 * len(units)))
    by_angles = hstack([idle, diags_array(-1 / lines.susceptance), incidence.T])
    lacking = -Balance.of(network, output).injection
    room = np.maximum(np.concatenate([units.p_max - output, output - units.p_min]), 0)
    free = np.where(lines.reference, 0, np.inf)
    high = np.concatenate([room, rating, free])
    low = np.concatenate([np.zeros(len(room)), -rating, -free])
    price = np.pad(np.ones(len(room)), (0, len(lines) + buses))
    rules = [
        LinearConstraint(balanced, lacking, lacking),
        LinearConstraint(by_angles, lines.shift, lines.shift),
    ]
    found = milp(price, constraints=rules, bounds=Bounds(low, high))
    if found.x is None or not found.success:
        return None
    raised, lowered = np.split(found.x[: len(room)], 2)
    return np.asarray(output + raised - lowered)

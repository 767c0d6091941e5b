"""The angles that transformers' phase shifts give a network, such as 150° across a Dyn5."""

import numpy as np
from scipy.sparse import coo_array, csc_array, diags_array
from scipy.sparse.linalg import spsolve

from gridkeeper.arrays import Floats, Ints
from gridkeeper.methods.network.topology import islands
from gridkeeper.model.network import Network


def no_load_angles(network: Network) -> Floats:
    """The bus angles that best follow the shifts, from which an AC solve can start.

    They minimise Σ (θ_from − θ_to − shift)² / |z|, with each island's reference bus at 0.
    """
    branches, buses = network.branches, len(network.buses)
    if not branches.shift.any():
        return np.zeros(buses)
    each, weight = np.arange(len(branches)), 1 / np.abs(branches.impedance)
    places = np.append(branches.from_bus, branches.to_bus), np.tile(each, 2)
    incidence = coo_array((np.repeat([1.0, -1.0], len(each)), places), (buses, len(each))).tocsr()
    earthed = diags_array(weight.max() * islands(network, each >= 0).reference)
    matrix = csc_array(incidence @ diags_array(weight) @ incidence.T + earthed)
    return np.asarray(spsolve(matrix, incidence @ (weight * branches.shift)), float)


def unwound(shift: Floats, start: Ints, end: Ints, buses: int) -> Floats:
    """The shifts, changed by whole turns so that those around each loop add up to the least.

    Shifts of 330° and −30° are the same, but a DC flow would drive power around their loop.
    """
    if np.abs(shift).sum() <= np.pi:
        return shift
    leaving: list[list[tuple[int, float]]] = [[] for _ in range(buses)]
    for one, other, step in zip(start.tolist(), end.tolist(), shift.tolist(), strict=True):
        leaving[one].append((other, -step))
        leaving[other].append((one, step))
    found: dict[int, float] = {}
    for root in range(buses):
        reached = [] if root in found else [root]
        found.setdefault(root, 0.0)
        for bus in reached:
            for neighbour, step in leaving[bus]:
                if neighbour not in found:
                    found[neighbour] = found[bus] + step
                    reached.append(neighbour)
    angle = np.array([found[bus] for bus in range(buses)])
    turns = np.round((angle[start] - angle[end] - shift) / (2 * np.pi))
    return np.asarray(shift + 2 * np.pi * turns)

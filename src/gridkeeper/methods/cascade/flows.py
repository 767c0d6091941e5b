"""DC power flow, kept up to date as branches open. Power is in MW.

The angles are θ = X p, where X is the inverse of the bus susceptance matrix B. The power transfer
distribution factor (PTDF) is the share of a transfer between two buses that a branch carries. When
branch k opens, the line outage distribution factor (LODF) is the share of its flow that moves to
branch l. For a transfer between the ends of k:

    LODF(l, k) = PTDF(l) / (1 − PTDF(k))

Opening a branch adds one outer product to X (Sherman and Morrison), so B is factorised once. A
branch whose loss splits an island stays in X: once both sides are balanced it carries nothing,
which is the same as being open.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, diags_array
from scipy.sparse.linalg import splu

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.errors import InputError
from gridkeeper.methods.network.topology import islands, label_components
from gridkeeper.methods.opf.problem import bus_incidence
from gridkeeper.model.network import Network
from gridkeeper.problems import Problem

_LEAST_REACTANCE = 1e-6
_MAY_SPLIT = 1e-6
"""An LODF denominator this small may be zero but for rounding, so the branch may be a bridge."""
_UPDATES = 100
"""After this many rank-one updates, factorising again is cheaper than applying them all."""
_ANGLES_KEPT = 10_000_000


@dataclass(frozen=True)
class Lines:
    start: Ints
    end: Ints
    susceptance: Floats
    """In MW per radian."""
    shift: Floats
    reference: Bools
    """One bus in each island of the intact network."""
    island: Ints
    windings: Mapping[int, tuple[int, ...]]
    """For each winding of a three-winding transformer, all the windings that open with it."""

    @staticmethod
    def of(network: Network) -> "Lines":
        branches = network.branches
        reactance = branches.impedance.imag * branches.tap
        reactance = np.where(np.abs(reactance) < _LEAST_REACTANCE, _LEAST_REACTANCE, reactance)
        intact = islands(network, np.ones(len(branches), bool))
        island = label_components(len(network.buses), branches.from_bus, branches.to_bus)
        return Lines(
            branches.from_bus,
            branches.to_bus,
            network.base_mva / reactance,
            branches.shift,
            intact.reference,
            island,
            branches.windings,
        )

    def __len__(self) -> int:
        return len(self.start)

    def opened_by(self, lost: Iterable[int]) -> list[int]:
        """The branches that open when these are lost."""
        return [one for branch in lost for one in self.windings.get(branch, (branch,))]

    @property
    def incidence(self) -> csc_array:
        """By bus and branch: 1 where it starts, and −1 where it ends."""
        buses = len(self.island)
        return csc_array(bus_incidence(self.start, buses) - bus_incidence(self.end, buses))


class SusceptanceFactors:
    """The LU factors of the bus susceptance matrix B.

    To make B invertible, each reference bus is tied to earth by a branch that a balanced island
    does not use.
    """

    def __init__(self, lines: Lines, included: Bools) -> None:
        incidence, tie = lines.incidence, np.abs(lines.susceptance).max(initial=1)
        matrix = incidence @ diags_array(lines.susceptance * included) @ incidence.T
        try:
            self.lu = splu(csc_array(matrix + diags_array(tie * lines.reference)), "MMD_AT_PLUS_A")
        except RuntimeError:
            raise InputError(
                Problem(
                    "singular_network",
                    "The reactances around a loop of the case cancel, so it has no DC flow. Check "
                    "the branches whose reactance is negative.",
                )
            ) from None
        self.buses, self.cache = len(lines.island), dict[tuple[int, int], Floats]()

    def angles(self, injection: Floats) -> Floats:
        return self.lu.solve(injection)

    def transfer_angles(self, start: int, end: int) -> Floats:
        """The angles for a transfer of 1 MW, cached since the same few branches trip repeatedly."""
        if (angles := self.cache.get((start, end))) is None:
            injection = np.zeros(self.buses)
            injection[start] = 1
            injection[end] -= 1  # the same bus, if a switch bypasses the branch
            angles = self.angles(injection)
            if len(self.cache) * self.buses < _ANGLES_KEPT:
                self.cache[start, end] = angles
        return angles


class DcFlow:
    """The state of the DC network. After an island splits, `flow` is valid only after `inject`."""

    def __init__(self, lines: Lines, injection: Floats) -> None:
        self.lines, self.injection, self.island = lines, injection, lines.island
        self.closed, self.included = np.ones(len(lines), bool), np.ones(len(lines), bool)
        self._factorise()
        shifted = lines.incidence @ (lines.susceptance * lines.shift)
        self.angle: Floats = self.factors.angles(injection + shifted)

    def copy(self) -> "DcFlow":
        duplicate = object.__new__(DcFlow)
        duplicate.__dict__ = self.__dict__ | {
            "closed": self.closed.copy(),
            "included": self.included.copy(),
            "updates": self.updates.copy(),
        }
        return duplicate

    @property
    def flow(self) -> Floats:
        return self._branch_flows(self.angle, self.lines.shift)

    def phase_shift_sensitivity(self, branch: int) -> Floats:
        """The change in every flow for each radian that a device adds across this branch."""
        unit_shift = np.zeros(len(self.lines))
        unit_shift[branch] = 1
        return self._branch_flows(
            -self.lines.susceptance[branch] * self._ptdf_angles(branch), -unit_shift
        )

    def inject(self, injection: Floats, energised: Bools) -> None:
        """Set new injections. Dead islands' branches open, so no phase shifter drives a flow."""
        self.closed &= energised[self.lines.start]
        self.angle = self.angle + self._solve(injection - self.injection)
        self.injection = injection

    def open(self, branch: int) -> bool:
        """Open a branch and redistribute its flow. Returns whether that split an island."""
        lines, ptdf_angles = self.lines, self._ptdf_angles(branch)
        start = lines.start.item(branch)
        end = lines.end.item(branch)
        susceptance = lines.susceptance.item(branch)
        self.closed[branch] = False
        ptdf = susceptance * (ptdf_angles[start] - ptdf_angles[end])
        lodf_denominator = 1 - ptdf
        if abs(lodf_denominator) < _MAY_SPLIT:
            # Across a bridge, the transfer lifts every angle on one side by the same amount.
            side = np.abs(ptdf_angles - ptdf_angles[start]) < np.abs(ptdf_angles - ptdf_angles[end])
            if not (self.closed & (side[lines.start] != side[lines.end])).any():
                leaving = side & (self.island == self.island[start])
                self.island = np.where(leaving, self.island.max() + 1, self.island)
                return True

        outage_flow = susceptance * (self.angle[start] - self.angle[end] - lines.shift[branch])
        self.included[branch] = False
        if abs(lodf_denominator) < _MAY_SPLIT or len(self.weights) == _UPDATES:
            self._factorise()
            self.angle = self.angle + outage_flow * self._ptdf_angles(branch)
        else:
            self.angle = self.angle + outage_flow / lodf_denominator * ptdf_angles
            self._add_update(ptdf_angles, susceptance / lodf_denominator)
        return False

    def _factorise(self) -> None:
        self.factors = SusceptanceFactors(self.lines, self.included)
        self.updates, self.weights = np.empty((4, len(self.island))), np.zeros(0)

    def _add_update(self, update: Floats, weight: float) -> None:
        if len(self.weights) == len(self.updates):
            self.updates = np.concatenate([self.updates, np.empty_like(self.updates)])
        self.updates[len(self.weights)] = update
        self.weights = np.concatenate([self.weights, [weight]])

    def _solve(self, injection: Floats) -> Floats:
        updates = self.updates[: len(self.weights)]
        return self._updated(self.factors.angles(injection), np.einsum("ij,j", updates, injection))

    def _ptdf_angles(self, branch: int) -> Floats:
        """The angles for 1 MW sent between the branch's ends. Their flows are the PTDFs."""
        start, end = self.lines.start.item(branch), self.lines.end.item(branch)
        angles = self.factors.transfer_angles(start, end)
        updates = self.updates[: len(self.weights)]
        return (
            self._updated(angles, updates[:, start] - updates[:, end]) if len(updates) else angles
        )

    def _updated(self, angles: Floats, along_updates: Floats) -> Floats:
        """Apply the rank-one updates, by einsum, as the digits of `@` depend on BLAS's threads."""
        scale = self.weights * along_updates
        return np.asarray(angles + np.einsum("i,ij", scale, self.updates[: len(scale)]))

    def _branch_flows(self, angle: Floats, shift: Floats) -> Floats:
        lines = self.lines
        across = angle.take(lines.start) - angle.take(lines.end) - shift
        return np.asarray(across * lines.susceptance * self.closed)

"""The DC power flow, kept up to date as branches open. Power is in MW.

The angles are θ = X p. Opening a branch adds one outer product to X (Sherman and Morrison), so the
network is factorised once. A branch whose loss splits an island stays in X: once both sides are
balanced it carries nothing, which is the same as being open.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, diags_array
from scipy.sparse.linalg import splu

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.errors import InputError
from gridkeeper.methods.network.topology import components, islands
from gridkeeper.methods.opf.problem import placed
from gridkeeper.model.network import Network

_LEAST_REACTANCE = 1e-6
_MAY_SPLIT = 1e-6
"""Of a transfer between a branch's ends, a share this small by other ways may be rounding."""
_UPDATES = 100
"""Past these, factorising again is cheaper than applying them all."""
_ANGLES_KEPT = 10_000_000


@dataclass(frozen=True)
class Lines:
    start: Ints
    end: Ints
    susceptance: Floats
    """MW a radian."""
    shift: Floats
    reference: Bools
    """One bus in each island of the intact network."""
    island: Ints

    @staticmethod
    def of(network: Network) -> "Lines":
        branches = network.branches
        reactance = branches.impedance.imag * branches.tap
        reactance = np.where(np.abs(reactance) < _LEAST_REACTANCE, _LEAST_REACTANCE, reactance)
        intact = islands(network, np.ones(len(branches), bool))
        island = components(len(network.buses), branches.from_bus, branches.to_bus)
        return Lines(
            branches.from_bus,
            branches.to_bus,
            network.base_mva / reactance,
            branches.shift,
            intact.reference,
            island,
        )

    def __len__(self) -> int:
        return len(self.start)

    @property
    def incidence(self) -> csc_array:
        """By bus and branch: 1 where it starts, and −1 where it ends."""
        buses = len(self.island)
        return csc_array(placed(self.start, buses) - placed(self.end, buses))


class Factors:
    """Each reference bus is tied to earth by a branch that a balanced island does not use."""

    def __init__(self, lines: Lines, included: Bools) -> None:
        incidence, tie = lines.incidence, np.abs(lines.susceptance).max(initial=1)
        matrix = incidence @ diags_array(lines.susceptance * included) @ incidence.T
        try:
            self.lu = splu(csc_array(matrix + diags_array(tie * lines.reference)), "MMD_AT_PLUS_A")
        except RuntimeError:
            raise InputError(
                "The reactances around a loop of the case cancel, so it has no DC flow. Check the "
                "branches whose reactance is negative."
            ) from None
        self.buses, self.known = len(lines.island), dict[tuple[int, int], Floats]()

    def angles(self, injection: Floats) -> Floats:
        return self.lu.solve(injection)

    def transfer(self, start: int, end: int) -> Floats:
        """The angles for one MW between these buses. The same few branches trip again and again."""
        if (angles := self.known.get((start, end))) is None:
            injection = np.zeros(self.buses)
            injection[start], injection[end] = 1, -1
            angles = self.angles(injection)
            if len(self.known) * self.buses < _ANGLES_KEPT:
                self.known[start, end] = angles
        return angles


class DcFlow:
    """`flow` holds only once every island is balanced again, by `inject`."""

    def __init__(self, lines: Lines, injection: Floats) -> None:
        self.lines, self.injection, self.island = lines, injection, lines.island
        self.closed, self.included = np.ones(len(lines), bool), np.ones(len(lines), bool)
        self._factorise()
        shifted = lines.incidence @ (lines.susceptance * lines.shift)
        self.angle: Floats = self.factors.angles(injection + shifted)

    def copy(self) -> "DcFlow":
        twin = object.__new__(DcFlow)
        twin.__dict__ = self.__dict__ | {
            "closed": self.closed.copy(),
            "included": self.included.copy(),
            "updates": self.updates.copy(),
        }
        return twin

    @property
    def flow(self) -> Floats:
        return self._carried(self.angle, self.lines.shift)

    def response(self, branch: int) -> Floats:
        """The change in every flow for each radian that a device adds across this branch."""
        pushed = np.zeros(len(self.lines))
        pushed[branch] = 1
        return self._carried(-self.lines.susceptance[branch] * self._transfer(branch), -pushed)

    def inject(self, injection: Floats, energised: Bools) -> None:
        """In a dark island, not even a phase shifter drives a flow."""
        self.closed &= energised[self.lines.start]
        self.angle = self.angle + self._solve(injection - self.injection)
        self.injection = injection

    def open(self, branch: int) -> bool:
        """Returns whether that split an island."""
        lines, moved = self.lines, self._transfer(branch)
        start, end, own = (
            lines.start.item(branch),
            lines.end.item(branch),
            lines.susceptance.item(branch),
        )
        self.closed[branch] = False
        by_other_ways = 1 - own * (moved[start] - moved[end])
        if abs(by_other_ways) < _MAY_SPLIT:
            # With no other way, the transfer lifts every angle on one side by the same amount.
            side = np.abs(moved - moved[start]) < np.abs(moved - moved[end])
            if not (self.closed & (side[lines.start] != side[lines.end])).any():
                leaving = side & (self.island == self.island[start])
                self.island = np.where(leaving, self.island.max() + 1, self.island)
                return True

        carried = own * (self.angle[start] - self.angle[end] - lines.shift[branch])
        self.included[branch] = False
        if abs(by_other_ways) < _MAY_SPLIT or len(self.weights) == _UPDATES:
            self._factorise()
            self.angle = self.angle + carried * self._transfer(branch)
        else:
            self.angle = self.angle + carried / by_other_ways * moved
            self._remember(moved, own / by_other_ways)
        return False

    def _factorise(self) -> None:
        self.factors = Factors(self.lines, self.included)
        self.updates, self.weights = np.empty((4, len(self.island))), np.zeros(0)

    def _remember(self, update: Floats, weight: float) -> None:
        if len(self.weights) == len(self.updates):
            self.updates = np.concatenate([self.updates, np.empty_like(self.updates)])
        self.updates[len(self.weights)] = update
        self.weights = np.concatenate([self.weights, [weight]])

    def _solve(self, injection: Floats) -> Floats:
        updates = self.updates[: len(self.weights)]
        return self._updated(self.factors.angles(injection), np.einsum("ij,j", updates, injection))

    def _transfer(self, branch: int) -> Floats:
        """The angles for one MW from the branch's start to its end."""
        start, end = self.lines.start.item(branch), self.lines.end.item(branch)
        angles, updates = self.factors.transfer(start, end), self.updates[: len(self.weights)]
        return (
            self._updated(angles, updates[:, start] - updates[:, end]) if len(updates) else angles
        )

    def _updated(self, angles: Floats, along_updates: Floats) -> Floats:
        """By einsum, since the last digits of `@` depend on the number of BLAS threads."""
        scale = self.weights * along_updates
        return np.asarray(angles + np.einsum("i,ij", scale, self.updates[: len(scale)]))

    def _carried(self, angle: Floats, shift: Floats) -> Floats:
        lines = self.lines
        across = angle.take(lines.start) - angle.take(lines.end) - shift
        return np.asarray(across * lines.susceptance * self.closed)

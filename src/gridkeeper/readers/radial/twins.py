"""Twin supplies: loops that are only a second way into one busbar, and are no mesh.

Each is studied with its loop open, and the open point as a tie. A transformer or incoming line
that its own protection takes out without any loss of load is *firm*, and its faults are left out.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from gridkeeper.model.radial import Device
from gridkeeper.problems import Problem
from gridkeeper.readers.radial.branch import Branch, Islands
from gridkeeper.wording import listing

LARGEST_LOOP = 1000
"""Loops of more branches than this are a mesh, whatever they hold."""


@dataclass
class Twins:
    branches: list[Branch] = field(default_factory=list)
    opened: list[Branch] = field(default_factory=list)
    """The branches to open, each at its second bus."""
    firm: list[Branch] = field(default_factory=list)

    def accept(self, loops: Sequence[Branch], tops: Collection[str], taps: Collection[str]) -> bool:
        """Add these loops, unless they are a mesh.

        Args:
            loops: Their branches, each with the bus nearer the supply first.
            tops: The buses at which they are supplied.
            taps: Those of their buses that have a load, or a branch outside the loops.
        """
        lines = [one for one in loops if one.is_line]
        busbar = Islands(tops, (one for one in loops if not _is_plant(one))).of
        if lines and len({*map(busbar, taps)} - {*map(busbar, tops)}) > 1:
            return False
        firm = [one for one in loops if _is_plant(one) and _is_firm(one, loops, tops, taps)]
        if sum(one.equipment == "transformer" for one in loops) < 2 and not {*lines} <= {*firm}:
            return False
        self.branches += loops
        self.firm += firm
        self.opened += _open_points(loops, tops)
        return True

    def warnings(self, place: object) -> list[Problem]:
        if not self.opened:
            return []
        text = (
            "supplies in parallel are studied as if they were open at "
            f"{listing(one.name for one in self.opened)}, with a tie there."
        )
        if self.firm:
            text += (
                f" Faults on {listing(one.name for one in self.firm)} are left out: each has "
                "protection on both sides, and the other supply is taken to carry the whole load."
            )
        if others := [one.name for one in self.branches if _is_plant(one) and one not in self.firm]:
            text += f" Faults on {listing(others)} count, as they lack protection on both sides."
        return [Problem("twin_supply", text, at=place)]


def _is_plant(branch: Branch) -> bool:
    """As against a coupler, a switch or a jumper."""
    return branch.is_line or branch.equipment == "transformer"


def _is_firm(
    branch: Branch, loops: Sequence[Branch], tops: Collection[str], taps: Collection[str]
) -> bool:
    def unprotected(one: Branch) -> set[str]:
        return {bus for bus, end in zip(one.buses, one.ends, strict=True) if end < Device.FUSE}

    tripped = unprotected(branch)
    while more := {
        bus for one in loops if tripped & unprotected(one) for bus in unprotected(one) - tripped
    }:
        tripped |= more
    supplies = [top for top in tops if top not in tripped]
    rest = (one for one in loops if one is not branch and tripped.isdisjoint(one.buses))
    island = Islands(supplies, rest).of
    return bool(supplies) and all(island(tap) == island(supplies[0]) for tap in taps)


def _open_points(loops: Sequence[Branch], tops: Collection[str]) -> list[Branch]:
    """Open where a fault would part the supplies: at protection, and first at a coupler's."""

    def readiness(one: Branch) -> tuple[int, bool]:
        return min(max(one.ends), Device.FUSE), one.equipment == "switch"

    islands = Islands(tops)
    return [one for one in sorted(loops, key=readiness) if not islands.join(one)]

"""A line, transformer or switch, before it is known which way its power flows."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise

from gridkeeper.model.radial import Device

JUMPER_KM = 0.01
"""A line no longer than this is a connection within a station."""


@dataclass(eq=False)
class Branch:
    name: str
    buses: list[str]
    equipment: str
    length_km: float = 0.0
    devices: list[Device] = field(default_factory=lambda: [Device.NONE, Device.NONE])
    """The device at each of the branch's two buses."""
    head_device: Device = Device.NONE
    """A device at whichever end is nearer the supply."""
    phases: frozenset[int] = frozenset({1, 2, 3})
    feeder: str | None = None
    failures_per_year: float | None = None
    temporary_per_year: float | None = None
    repair_h: float | None = None
    merged: list[str] = field(default_factory=list)
    """The other branches between the same buses, for which this one stands too."""

    @property
    def is_line(self) -> bool:
        return self.equipment in ("line", "cable") and self.length_km > JUMPER_KM

    @property
    def ends(self) -> list[Device]:
        """The device at each bus, if the first is the one nearer the supply."""
        return [max(self.devices[0], self.head_device), self.devices[1]]


def open_end(name: str) -> str:
    """The node at which a branch ends where it is open."""
    return f"{name} open end"


class Islands:
    """Buses that are joined into groups, a branch at a time (union-find)."""

    def __init__(self, as_one: Iterable[str] = (), branches: Iterable[Branch] = ()) -> None:
        self._above = {bus: other for other, bus in pairwise(as_one)}
        for branch in branches:
            self.join(branch)

    def of(self, bus: str) -> str:
        """The bus that stands for this one's group."""
        while bus in self._above:
            above = self._above[bus]
            self._above[bus] = self._above.get(above, above)
            bus = above
        return bus

    def join(self, branch: Branch) -> bool:
        """Return whether its buses were apart."""
        one, other = map(self.of, branch.buses)
        if one != other:
            self._above[other] = one
        return one != other

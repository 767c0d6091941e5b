"""Zones: the parts of a network that no device divides. All faults in one have the same reach."""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Bools, Ints
from gridkeeper.methods.radial.forest import nearest
from gridkeeper.model.radial import OUTSIDE, Device, Grid


@dataclass(frozen=True)
class Zones:
    """Numbered depth first. A zone's device is the one at its top."""

    of_place: Ints
    top: Ints
    parent: Ints
    device: Ints
    remote: Bools

    def __len__(self) -> int:
        return len(self.parent)

    def at(self, places: Ints) -> Ints:
        return np.where(places < 0, OUTSIDE, self.of_place[places])


def zones_of(grid: Grid) -> Zones:
    is_top = (grid.device != Device.NONE.value) | (grid.parent < 0)
    top = np.flatnonzero(is_top)
    of_place = (np.cumsum(is_top) - 1)[nearest(grid.parent, is_top)]
    above = grid.parent[top]
    parent = np.where(above < 0, OUTSIDE, of_place[above])
    return Zones(of_place, top, parent, grid.device[top], grid.remote[top])

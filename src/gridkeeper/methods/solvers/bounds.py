"""Lower and upper bounds on a solver's variables or constraints."""

from typing import NamedTuple

import numpy as np

from gridkeeper.arrays import Bools, Floats


class Bounds(NamedTuple):
    low: Floats
    high: Floats

    @staticmethod
    def joined(*parts: "Bounds") -> "Bounds":
        return Bounds(*(np.concatenate(side) for side in zip(*parts, strict=True)))

    def per_unit(self, base_mva: float) -> "Bounds":
        return Bounds(self.low / base_mva, self.high / base_mva)

    def where(self, applies: Bools) -> "Bounds":
        """These bounds where `applies` is true, and no bounds elsewhere."""
        return Bounds(np.where(applies, self.low, -np.inf), np.where(applies, self.high, np.inf))

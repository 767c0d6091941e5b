"""Means of samples, with their standard errors."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gridkeeper.arrays import Floats, Ints, ratio, totals


@dataclass(frozen=True)
class Estimate:
    value: Floats
    error: Floats

    @staticmethod
    def of(sums: Floats, samples: int | Ints, is_exact: bool = False) -> "Estimate":
        """`sums` has the sums of the samples' values, and then of their squares."""
        mean, square = sums / samples
        spread = np.where(square - mean**2 > 1e-12 * square, square - mean**2, 0)  # above rounding
        variance = spread / np.maximum(samples - 1, 1)
        return Estimate(np.asarray(mean), np.asarray(np.sqrt(variance) * (not is_exact)))

    def __getitem__(self, index: Any) -> "Estimate":
        return Estimate(self.value[index], self.error[index])

    def __add__(self, other: "Estimate | Floats | float") -> "Estimate":
        """The two must be independent."""
        if isinstance(other, Estimate):
            return Estimate(self.value + other.value, np.hypot(self.error, other.error))
        return Estimate(self.value + other, self.error)

    def __mul__(self, factor: Floats | float) -> "Estimate":
        return Estimate(self.value * factor, self.error * np.abs(factor))

    def or_if_surer(self, other: "Estimate") -> "Estimate":
        """Of two estimates of each figure, the one with the smaller error."""
        is_surer = other.error < self.error
        return Estimate(
            np.where(is_surer, other.value, self.value), np.minimum(self.error, other.error)
        )

    def adding_up_to(self, total: Floats) -> "Estimate":
        """The parts of a whole that is better known than they are. None is negative."""
        parts = np.maximum(self.value, 0)
        return Estimate(parts * ratio(total, parts.sum()), self.error)

    @property
    def relative_error(self) -> Floats:
        return ratio(self.error, np.abs(self.value))


def sums_of(values: Floats) -> Floats:
    """Over the samples, which are the rows: the sums of the values, and of their squares."""
    return np.array([values.sum(axis=0), (values**2).sum(axis=0)])


def sums_by(group: Ints, values: Floats, size: int) -> Floats:
    """The same for samples that each count in only one group."""
    return np.array([totals(group, values, size), totals(group, values**2, size)])

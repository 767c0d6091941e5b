"""Inverse-time protection: a branch at m times its rating trips after K α / (m^α − 1) seconds."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import boxcox

from gridkeeper.arrays import Floats

OVERLOADED = 1 + 1e-6
"""A flow that was set to its rating is there only to a solver's tolerance."""
_SAME_MOMENT = 1e-9
_EXPONENTS = (-30, 30)


@dataclass(frozen=True)
class TripCurve:
    """The inverse-time curve, with K as its scale and α as its exponent."""

    scale: float
    exponent: float

    @staticmethod
    def through(mild: tuple[float, float], severe: tuple[float, float]) -> "TripCurve":
        """The curve through two points, each a multiple of the rating and the seconds to trip.

        Raises ValueError if no curve fits.
        """

        def misfit(exponent: float) -> float:
            first, second = (seconds * boxcox(times, exponent) for times, seconds in (mild, severe))
            return math.log(second / first)

        exponent = float(brentq(misfit, *_EXPONENTS, xtol=1e-14))
        return TripCurve(mild[1] * float(boxcox(mild[0], exponent)), exponent)

    def seconds(self, loading: Floats) -> Floats:
        return np.asarray(self.scale / boxcox(loading, self.exponent))


class Relays:
    """Each branch's relay, which advances toward a trip during an overload and resets after it."""

    def __init__(self, curve: TripCurve, rating: Floats, stop_after_s: float = math.inf) -> None:
        self.curve, self.rating, self.stop_after_s = curve, rating, stop_after_s
        self.progress, self.clock = np.zeros(len(rating)), 0.0

    def next_trip(self, flow: Floats) -> int | None:
        """Advance the clock to the next trip, and return its branch, or None if none trips.

        Of branches that trip at the same moment, the first in the case goes first.
        """
        loading = np.abs(flow) / self.rating
        over = (loading > OVERLOADED).nonzero()[0]
        if not len(over):
            return None
        delay, progress = self.curve.seconds(loading[over]), self.progress[over]
        wait = np.maximum(1 - progress, 0) * delay
        first = (wait <= wait[wait.argmin()] * (1 + _SAME_MOMENT) + _SAME_MOMENT).argmax()
        if self.clock + wait[first] > self.stop_after_s:
            return None
        self.progress = np.zeros(len(flow))
        self.progress[over] = progress + wait[first] / delay
        self.clock += float(wait[first])
        return int(over[first])

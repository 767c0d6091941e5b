"""Factors on each feeder's failure rates, from the customer interruptions that it really had.

A feeder's interruptions come in lumps. Were its faults all of the size k = Σλs² / Σλs, for faults
that interrupt s customers at the rate λ, the total would vary just as much. So interruptions ÷ k
act as a Poisson count, and Bühlmann and Straub's credibility says how far to trust it.
"""

from dataclasses import dataclass

import numpy as np

from gridkeeper.arrays import Floats, dot, ratio, sum_of_squares

_LEAST_SPREAD = 0.25
"""Feeders are taken to differ from the model by at least this share, however few they are."""


@dataclass(frozen=True)
class Calibration:
    factor: Floats
    own_weight: Floats


def calibrate(
    observed: Floats, modelled: Floats, interruption_size: Floats, pooled: bool
) -> Calibration:
    """Each feeder's factor, from its observed and modelled customer interruptions.

    Both cover the log's period, and `modelled` is above zero. `interruption_size` is k.
    """
    own = observed / modelled
    if not pooled:
        return Calibration(own, np.ones(len(own)))
    expected = modelled / interruption_size
    common = float(dot(expected, own) / expected.sum())
    excess = float(dot(expected, (own - common) ** 2)) - (len(own) - 1) * common
    between = float(ratio(excess, expected.sum() - sum_of_squares(expected) / expected.sum()))
    between = max(between, (_LEAST_SPREAD * common) ** 2)
    weight = ratio(expected * between, expected * between + common)
    blended = weight * own + (1 - weight) * common
    # The system as a whole keeps the SAIFI that it had.
    return Calibration(blended * ratio(observed.sum(), float(dot(blended, modelled))), weight)


def duration_factors(
    minutes: Floats,
    interruptions: Floats,
    modelled_minutes: Floats,
    modelled: Floats,
    weight: Floats,
) -> Floats:
    """Each feeder's factor on its times: its recorded CAIDI over its modelled one.

    That is drawn toward the factor of all the feeders, just as its rate was, by this `weight` on
    its own record. The system as a whole then has the SAIDI that was recorded.
    """
    as_modelled = interruptions * ratio(modelled_minutes, modelled)
    common = float(ratio(minutes.sum(), as_modelled.sum(), 1.0))
    blended = weight * ratio(minutes, as_modelled, common) + (1 - weight) * common
    return blended * ratio(minutes.sum(), float(dot(blended, modelled_minutes)), 1.0)

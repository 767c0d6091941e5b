"""The correction for selection, also called the winner's or the optimiser's curse.

A plan takes the highest forecasts for each km, and so takes the highest errors too. Blending would
allow for that if its model were exact, but feeders change in ways that it does not know. So each
forecast above its cause's median is drawn back toward that median:

    corrected ∝ forecast × exp(−γ x),    x = max(0, ln(forecast for each km ÷ the median))

γ is fitted to how earlier forecasts fared on outages that they had not seen. Each cause keeps its
total, and its feeders keep their order.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridkeeper.arrays import Bools, Floats, ratio, sum_of_squares
from gridkeeper.methods.planning.failures import Failures, Forecast

PRIOR, PRIOR_SD = 0.2, 0.15
"""What is taken for γ before a log's own evidence. Real logs give from 0 to about 0.4."""
MOST = 0.6
_NEWTON_STEPS = 30


@dataclass(frozen=True)
class Trial:
    """A forecast of customer-minutes, and the failures that followed it."""

    forecast: Floats
    failed_before: Bools
    """Whether each feeder had a failure in the log that the forecast was made from."""
    later: Failures
    recorded: Floats
    """The share of that later time for which each feeder has data."""


@dataclass(frozen=True)
class Shrinkage:
    exponent: float = PRIOR
    error: float = PRIOR_SD

    def applied(self, forecast: Forecast, size: Floats, failed_before: Bools) -> Forecast:
        """`size` is what each task's cost follows, by feeder and cause. It is 0 with no task."""
        excess = _excess(forecast.minutes, size, failed_before)
        factor = np.exp(-self.exponent * excess)
        factor *= ratio(forecast.minutes.sum(axis=0), (forecast.minutes * factor).sum(axis=0), 1.0)
        wider = (1 + forecast.uncertainty) * np.exp((self.error * excess) ** 2) - 1
        return replace(forecast.scaled(factor), uncertainty=wider)


def fit_shrinkage(trials: Sequence[Trial], size: Floats) -> Shrinkage:
    """γ by Poisson quasi-likelihood within each cause, blended with its prior by variance."""
    parts = [part for trial in trials if (part := _Evidence.of(trial, size))]
    exponent, scores, information = 0.0, np.zeros(0), 0.0
    for _ in range(_NEWTON_STEPS):
        found = [part.at(exponent) for part in parts]
        information = sum(one[1] for one in found)
        if information < 1e-9:
            return Shrinkage()
        scores = np.sum([one[0] for one in found], axis=0)
        step = np.clip(scores.sum() / information, -0.3, 0.3)
        exponent = float(np.clip(exponent - step, -1, 1))
        if abs(step) < 1e-10:
            break
    # Few feeders can agree by chance, so the variance is at least that of the outages' own sizes.
    variance = max(sum_of_squares(scores), information) / information**2
    weight = PRIOR_SD**2 / (PRIOR_SD**2 + variance)
    blended = np.clip(PRIOR + weight * (exponent - PRIOR), 0, MOST)
    return Shrinkage(float(blended), float(np.sqrt(weight * variance)))


@dataclass(frozen=True)
class _Evidence:
    """One trial's arrays, by feeder and cause. Each cause's actual minutes sum to 1."""

    forecast: Floats
    excess: Floats
    actual: Floats
    weight: Floats
    """Each cause's weight, which is the number of equal outages that would tell as much."""

    @staticmethod
    def of(trial: Trial, size: Floats) -> "_Evidence | None":
        judged = (trial.failed_before & (trial.recorded > 0.5))[:, None] & (size > 0)
        judged &= trial.forecast > 0
        later = trial.later
        actual = later.by_feeder_and_cause(later.minutes) * judged
        squares = (later.by_feeder_and_cause(later.minutes**2) * judged).sum(axis=0)
        if not actual.any():
            return None
        return _Evidence(
            trial.forecast * trial.recorded[:, None] * judged,
            _excess(trial.forecast, size, trial.failed_before),
            ratio(actual, actual.sum(axis=0)),
            ratio(actual.sum(axis=0) ** 2, squares),
        )

    def at(self, exponent: float) -> tuple[Floats, float]:
        """Each feeder's score, and the information."""
        expected = self.forecast * np.exp(-exponent * self.excess)
        expected = ratio(expected, expected.sum(axis=0))
        centred = self.excess - (expected * self.excess).sum(axis=0)
        information = float((self.weight * expected * centred**2).sum())
        return (self.weight * (self.actual - expected) * centred).sum(axis=1), information


def _excess(minutes: Floats, size: Floats, failed_before: Bools) -> Floats:
    """x. Half of a cause's forecast minutes lie on feeders above its median."""
    excess = np.zeros(minutes.shape)
    for cause in range(minutes.shape[1]):
        ranked = (size[:, cause] > 0) & (minutes[:, cause] > 0)
        if (ranked & failed_before).any():
            level = np.log(minutes[ranked, cause] / size[ranked, cause])
            weights = (minutes[:, cause] * failed_before)[ranked]
            order = np.argsort(level, kind="stable")
            middle = np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)
            excess[ranked, cause] = np.maximum(level - level[order[middle]], 0)
    return excess

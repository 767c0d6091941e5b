"""The Weibull forecast of Teera-achariyakul and Rerkpreedapong (2022).

Each feeder's past cost is multiplied by its failure rate tendency index, the ratio of its hazard a
year ahead to its hazard now: k = (t₂/t₁)^(β−1).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import pairwise

import numpy as np

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.methods.ageing.weibull import fit_weibull, tendency_index
from gridkeeper.methods.planning.anderson_darling import anderson_darling, critical_value
from gridkeeper.methods.planning.failures import Failures, Forecast
from gridkeeper.progress import heartbeat

MIN_GAPS = 3
_BLOCK = 50_000
_MAX_LOG_VARIANCE = 3.0  # past this, an interval says nothing more than "anything"


class Status(IntEnum):
    ACCEPTED = 0
    REJECTED = 1
    NO_SPREAD = 2
    TOO_FEW_EVENTS = 3
    NO_EVENTS = 4


@dataclass(frozen=True)
class FeederFits:
    """One entry for each feeder, NaN where there is no fit. Times are in years."""

    status: Ints
    gaps: Ints
    shape: Floats
    scale: Floats
    statistic: Floats
    """The Anderson–Darling statistic A². The fit is rejected if it is above `critical`."""
    critical: Floats
    age: Floats
    """The time since the last failure, t₁."""
    index: Floats
    """The tendency index, which is 1 unless the fit is accepted."""
    index_log_error: Floats


def fit_feeders(failures: Failures, level: float, limit: float) -> FeederFits:
    """Fit the gaps between each feeder's failures, with the time since the last one as censored."""
    feeder, time = failures.feeder, failures.time
    last = np.diff(feeder, append=-1) != 0
    ages = np.where(last, failures.years, np.roll(time, -1)) - time
    distinct = ages > 0  # two causes at one moment are one failure
    events = failures.by_feeder(distinct).astype(np.int64)
    enough = events > MIN_GAPS

    def each_feeder(values: Floats) -> Floats:
        spread = np.full(failures.feeders, np.nan)
        spread[enough] = values
        return spread

    age = np.full(failures.feeders, np.nan)
    age[feeder[last]] = ages[last]
    used = distinct & enough[feeder]
    ages, complete, sizes = ages[used], ~last[used], events[enough]
    by_block = [_fit_and_test(ages[at], complete[at], sizes[of]) for of, at in _blocks(sizes)]
    shape, scale, shape_error, statistic = map(each_feeder, np.hstack(by_block))
    critical = each_feeder(critical_value(sizes - 1, level))

    status = np.select(
        [events == 0, ~enough, np.isnan(shape + statistic), statistic > critical],
        [Status.NO_EVENTS, Status.TOO_FEW_EVENTS, Status.NO_SPREAD, Status.REJECTED],
        Status.ACCEPTED,
    )
    accepted = status == Status.ACCEPTED
    return FeederFits(
        status=status,
        gaps=np.maximum(events - 1, 0),
        shape=shape,
        scale=scale,
        statistic=statistic,
        critical=critical,
        age=age,
        index=np.where(accepted, tendency_index(shape, age, 1.0, limit), 1.0),
        index_log_error=np.where(accepted, shape_error * np.log1p(1 / age), 0.0),
    )


def _blocks(sizes: Ints) -> Iterator[tuple[slice, slice]]:
    """Runs of samples, and of their ages, that fit the processor's cache: twice as fast."""
    edges = np.append(0, np.cumsum(sizes))
    cuts = [0, *np.flatnonzero(np.diff(edges[:-1] // _BLOCK)) + 1, len(sizes)]
    for first, last in pairwise(cuts):
        yield slice(first, last), slice(edges[first], edges[last])


def _fit_and_test(ages: Floats, complete: Bools, sizes: Ints) -> Floats:
    heartbeat()
    fits = fit_weibull(ages, complete, sizes)
    # The critical values hold for complete samples, so the test leaves out the censored gap.
    statistic = anderson_darling(ages[complete], sizes - 1)
    return np.array([fits.shape, fits.scale, fits.shape_error, statistic])


def weibull_forecast(history: Forecast, fits: FeederFits) -> Forecast:

    log_variance = np.minimum(fits.index_log_error**2, _MAX_LOG_VARIANCE)[:, None]
    return replace(
        history.scaled(fits.index[:, None]),
        uncertainty=(1 + history.uncertainty) * np.exp(log_variance) - 1,
        trend=fits.index,
    )

"""What each week is expected to cost, for any set of units on maintenance, in one product.

Both the EENS and the cost of generation are sums of terms E[g(X)], where X is the capacity that is
out of a *layer* of units, and g(x) = Σ max(x − margin, 0) over the week's hours. The EENS has one
layer, of all units. The cost has a layer for each price, of the units that are cheaper than it.

After a Fourier transform, convolving the units is multiplying them. So a week is a row of complex
terms that add up to its expectation, and taking a unit out multiplies that row by a fixed factor.
"""

from dataclasses import dataclass

import numpy as np
from scipy.fft import next_fast_len

from gridkeeper.arrays import Complexes, Floats, Ints, ratio, totals
from gridkeeper.methods.adequacy.convolution import (
    eens_by_outage,
    expected_margin,
    grid_step,
    steady_modes,
)
from gridkeeper.methods.adequacy.system import PowerSystem
from gridkeeper.progress import heartbeat

_RISK_STEPS, _COST_STEPS = 4000, 200
_MOST_PRICES = 12
_TINY = 1e-9


@dataclass(frozen=True)
class Spectrum:
    terms: Complexes
    """By week, with no unit on maintenance."""
    factors: list[Complexes]
    """For each job, a row for all weeks, or one for each if its unit's output varies."""


def weekly_reserve(system: PowerSystem) -> Floats:
    """Each week's least margin of capacity over load."""
    reserve = np.full(len(system.planned), np.inf)
    np.minimum.at(reserve, system.hours.week, expected_margin(system))
    return reserve


def risk_spectrum(system: PowerSystem, units: Ints) -> Spectrum:
    """`units` has each job's unit, or −1."""
    return _layer(system, units, system.fleet.capacity, _RISK_STEPS)


def cost_spectrum(system: PowerSystem, units: Ints) -> Spectrum:
    """With prices p₁ < p₂ < … and Sₖ the supply up to pₖ, the cost of serving a load L is

        Σ (pₖ₊₁ − pₖ) × max(L − Sₖ, 0)

    over k from 0 to the last, with S₀ = 0, p₀ = 0, and a price of 0 after the last. Wind, solar and
    hydro are taken off the load first.
    """
    fleet, offers = system.fleet, system.fleet.offers
    mw = offers.share * (fleet.capacity * fleet.is_steady)[offers.unit]
    prices, level = _price_levels(offers.price[mw > 0], mw[mw > 0])
    weights = np.diff(prices, prepend=0, append=0)
    layers = [
        _layer(
            system,
            units,
            totals(offers.unit[mw > 0], mw[mw > 0] * (level < at), len(fleet)),
            _COST_STEPS if at < len(prices) else _RISK_STEPS // 4,
        )
        for at in range(len(weights))
    ]
    return Spectrum(
        np.hstack([one.terms * weight for one, weight in zip(layers, weights, strict=True)]),
        [np.hstack(own) for own in zip(*(one.factors for one in layers), strict=True)],
    )


def _price_levels(price: Floats, mw: Floats) -> tuple[Floats, Ints]:
    """Neighbouring prices are merged, those first that change the cost least (Ward's rule)."""
    level = np.unique(price, return_inverse=True)[1]
    while True:
        size = totals(level, mw, 0)
        mean = totals(level, mw * price, 0) / size
        if len(mean) <= _MOST_PRICES:
            return mean, level
        level = level - (level > np.argmin(np.diff(mean) ** 2 / (1 / size[1:] + 1 / size[:-1])))


def _layer(system: PowerSystem, units: Ints, capacity: Floats, most_steps: int) -> Spectrum:
    """`capacity` is how much of each steady unit is in the layer."""
    fleet, hours, (modes, whole) = system.fleet, system.hours, steady_modes(system)
    unit_of, steady = system.own_unit[modes], capacity * fleet.is_steady
    lost = whole * ratio(steady, fleet.capacity)[unit_of, None]
    margin = expected_margin(system) - (fleet.capacity * fleet.is_steady - steady).sum()
    taken = np.unique(units[units >= 0])
    sizes = np.where(fleet.is_steady, steady, fleet.capacity)[np.union1d(unit_of, taken)]
    step = grid_step(np.append(lost, sizes), sizes.sum(), most_steps)
    if not np.allclose(sizes / step, np.round(sizes / step)):
        step = sizes.sum() / max(most_steps, 2 * len(sizes))
    points = next_fast_len(int(np.ceil(sizes / step).sum()) + 2, real=True)
    angle = 2j * np.pi * np.arange(points // 2 + 1) / points

    def shift(mw: Floats) -> Complexes:
        """An amount between two steps is split between them, which keeps its mean."""
        steps, part = np.divmod(mw[..., None] / step, 1)
        return np.asarray(np.exp(angle * steps) * (1 - part + part * np.exp(angle)))

    of_units = (shift(lost) * system.modes.probability[modes, :, None]).sum(axis=1)
    of_units[np.abs(of_units) < _TINY] = _TINY
    weeks = [hours.week == week for week in range(len(system.planned))]
    by_outage = [eens_by_outage(margin[own], hours.weight[own], step, points) for own in weeks]
    terms = np.fft.rfft(by_outage) / points * of_units.prod(axis=0)
    terms[:, 1 : (points + 1) // 2] *= 2

    factors = {-1: np.ones((1, len(angle)), complex)}
    for unit in taken.tolist():
        heartbeat()
        if fleet.is_steady[unit]:
            factors[unit] = shift(steady[[unit]]) / of_units[unit_of == unit].prod(axis=0)
        else:
            factors[unit] = shift(_output_when_needed(system, unit))
    return Spectrum(terms, [factors[unit] for unit in units.tolist()])


def _output_when_needed(system: PowerSystem, unit: int) -> Floats:
    """A variable unit's MW in each week, weighted towards the hours of least margin."""
    week, fleet = system.hours.week, system.fleet
    least, margin = weekly_reserve(system), expected_margin(system)
    weight = np.exp((least[week] - margin) / (fleet.capacity.max() / 3))
    output = fleet.profile[:, fleet.variable == unit][:, 0]
    return ratio(totals(week, weight * output, len(least)), totals(week, weight, len(least)))

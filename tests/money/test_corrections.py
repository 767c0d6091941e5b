"""The corrections to a forecast, and the spread of a year, against sums worked out by hand."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from gridkeeper.methods.planning.coverage import Coverage
from gridkeeper.methods.planning.failures import Failures, Forecast
from gridkeeper.methods.planning.outcome import Variability
from gridkeeper.methods.planning.selection import PRIOR, Shrinkage, Trial, fit_shrinkage
from gridkeeper.methods.planning.short_lines import credited


def forecast_of(minutes, failures=None):
    minutes = np.array(minutes, float)
    ones = np.ones(len(minutes))
    each = minutes / 10 if failures is None else np.array(failures, float)
    return Forecast(each, minutes, 2 * minutes, 0.5 + 0 * minutes, ones, ones)


def failures_of(feeder, minutes, feeders, time=None, years=1.0):
    feeder, minutes = np.asarray(feeder), np.array(minutes, float)
    time = np.full(len(feeder), 0.5) if time is None else np.array(time)
    return Failures(
        feeder, 0 * feeder, time, feeder, minutes, minutes, minutes, time < 0, years, feeders, 1
    )


def test_forecasts_above_the_median_are_drawn_back_and_the_total_is_kept():
    """For each km they are 1, 4, 16 and 64. The last has not failed, and the fifth has no task."""
    before = forecast_of([[20], [60], [32], [64], [50]])
    length = np.array([[20.0], [15], [2], [1], [0]])
    after = Shrinkage(0.5, 0.1).applied(before, length, np.array([1, 1, 1, 0, 1]) > 0)
    drawn = np.array([20, 60, 32 / 2, 64 / 4, 50])
    assert after.minutes[:, 0] == pytest.approx(drawn * 226 / drawn.sum())
    assert after.money == pytest.approx(2 * after.minutes)
    wider = 1.5 * np.exp((0.1 * np.log([1, 1, 4, 16, 1])) ** 2) - 1
    assert after.uncertainty[:, 0] == pytest.approx(wider)


@pytest.mark.parametrize("outages_each", [1, 400])
def test_the_exponent_is_a_poisson_fit_blended_with_its_prior(outages_each):
    """The last three feeders are not judged: no failure before, no data after, and no task."""
    forecast = np.array([60.0, 60, 20, 40, 30, 30, 30])
    length = np.array([60.0, 30, 2, 1, 30, 30, 0])
    recorded = np.array([1, 0.8, 1, 1, 1, 0.4, 1])
    actual = np.array([50.0, 60, 14, 9, 99, 99, 99])
    feeder = np.repeat(np.arange(7), outages_each)
    later = failures_of(feeder, actual[feeder] / outages_each, 7)
    trial = Trial(forecast[:, None] / 100, np.arange(7) != 4, later, recorded)
    found = fit_shrinkage([trial], length[:, None])

    x, seen = np.log([1, 1, 5, 20]), actual[:4] / actual[:4].sum()

    def shares(exponent):
        expected = (forecast * recorded)[:4] * np.exp(-exponent * x)
        return expected / expected.sum()

    fitted = minimize_scalar(lambda g: -seen @ np.log(shares(g)), (0, 1), tol=1e-12).x
    centred, weight = x - shares(fitted) @ x, outages_each / (seen**2).sum()
    information = weight * shares(fitted) @ centred**2
    scores = weight * (seen - shares(fitted)) * centred
    variance = max(scores @ scores, information) / information**2
    precision = 1 / variance + 1 / 0.15**2
    blended = (fitted / variance + 0.2 / 0.15**2) / precision
    assert (found.exponent, found.error) == pytest.approx((blended, precision**-0.5), rel=1e-5)


@pytest.mark.parametrize(("on_the_worst", "exponent"), [(2000, 0), (60, 0.6)])
def test_the_exponent_is_held_within_its_limits(on_the_worst, exponent):
    feeder = np.repeat([0, 1], [1000, on_the_worst])
    later = failures_of(feeder, np.ones(len(feeder)), 2)
    trial = Trial(np.array([[11.0], [10]]), np.ones(2, bool), later, np.ones(2))
    assert fit_shrinkage([trial], np.array([[11], [0.2]])).exponent == exponent


def test_a_very_short_feeder_keeps_what_its_length_and_its_own_failures_earn():
    """Of 100 failures, under 2 are on feeders shorter than 1 km. The last has no task."""
    counts = np.array([[70, 27, 0], [1, 1, 0], [0.5, 0.5, 0], [0, 0, 0], [500, 0, 0]])
    size = np.array([[3.0, 0, 0], [1, 0, 0], [0.2, 0, 0], [0.1, 0, 0], [0, 0, 0]])
    after = credited(forecast_of([[100, 7, 3]] * 5), size, counts)
    kept = np.array([100, 100, 20 + 80 / 11, 10, 100])
    assert after.minutes == pytest.approx(np.column_stack([kept, 107 - kept, [3] * 5]))


def test_the_spread_of_outages_and_of_years():
    """The second feeder has no data in the second year, which then holds half of the fleet."""
    failures = failures_of([0, 0, 0, 1], [10, 30, 60, 40], 2, [0.2, 0.6, 1.5, 0.4], years=2.0)
    coverage = Coverage(np.array([0, 1, 2.0]), np.array([[1, 1], [1, 0.0]]))
    found = Variability.of(failures, coverage, forecast_of([[40], [40]], [[4], [1]]))
    assert found.of_outages == pytest.approx(np.mean([1, 9, 36, 1]) / np.mean([1, 3, 6, 1]) ** 2)
    assert found.of_years == pytest.approx((2 * 0.15**2 + 2 * 0.2**2) / 3 * 1.5)


def test_a_part_of_a_year_says_little_about_the_rest():
    failures = failures_of([0], [10], 1, [0.1], years=0.25)
    whole = Coverage(np.array([0, 0.25]), np.ones((1, 1)))
    found = Variability.of(failures, whole, forecast_of([[40]]))
    assert found.of_years == pytest.approx(2 * 0.15**2 + 0.75**2)


@pytest.mark.parametrize("exponent", [0.0, 0.4])
def test_the_correction_recovers_a_known_one(exponent):
    random = np.random.default_rng(2)
    forecast, length = random.lognormal(0, 1, (2, 20_000, 1))
    level = np.log(forecast / length)
    order = np.argsort(level[:, 0])
    median = level[order[np.searchsorted(forecast[order].cumsum(), forecast.sum() / 2)]]
    counts = random.poisson(10 * forecast * np.exp(-exponent * np.maximum(level - median, 0)))
    feeder = np.repeat(np.arange(20_000), counts[:, 0])
    ones, every = np.ones(len(feeder)), np.ones(20_000)
    later = Failures(feeder, 0 * feeder, ones, feeder, ones, ones, ones, ones < 0, 1, 20_000, 1)
    found = fit_shrinkage([Trial(forecast, every > 0, later, every)], length)
    assert found.exponent == pytest.approx(exponent, abs=0.015)
    assert 0.002 < found.error < 0.008
    assert fit_shrinkage([], length).exponent == PRIOR


def test_the_variance_of_a_years_benefit_equals_a_simulation():
    random = np.random.default_rng(3)
    benefit, failures = np.array([[300.0, 100, 200], [6, 2, 1]])
    feeder, draws = np.array([0, 0, 1]), 200_000
    rate = random.gamma(1 / 0.04, 0.04, (draws, 2))[:, feeder]
    year = random.gamma(1 / 0.01, 0.01, (draws, 1))
    sums = random.gamma(random.poisson(failures * rate * year) + 1e-12, benefit / failures).sum(
        axis=1
    )
    found = Variability(of_outages=2, of_years=0.01).variance(
        benefit, np.full(3, 0.04), failures, feeder
    )
    assert found == pytest.approx(sums.var(), rel=0.015)


def test_with_no_past_failure_there_is_no_median_to_draw_back_to():
    before, length = forecast_of([[20], [60], [50]]), np.array([[1.0], [1], [0]])
    assert Shrinkage().applied(before, length, length[:, 0] == 0).minutes == pytest.approx(
        before.minutes
    )

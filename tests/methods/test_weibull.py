import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gridkeeper.methods.ageing.weibull import fit_weibull, tendency_index
from gridkeeper.methods.planning.anderson_darling import LEVELS, anderson_darling, critical_value


def fit_one(ages, failed=None, entry=None):
    ages = np.asarray(ages, float)
    failed = np.ones(len(ages), bool) if failed is None else np.asarray(failed, bool)
    return fit_weibull(ages, failed, np.array([len(ages)]), entry)


@pytest.mark.parametrize("censored", [False, True])
def test_fits_equal_scipys(censored):
    random = np.random.default_rng(1)
    sizes = random.integers(4, 60, 25)
    samples = [random.uniform(1, 400) * random.weibull(random.uniform(0.4, 4), n) for n in sizes]
    failed = [np.arange(n) < n - censored for n in sizes]
    fits = fit_weibull(np.concatenate(samples), np.concatenate(failed), sizes)
    for index, (ages, seen) in enumerate(zip(samples, failed, strict=True)):
        shape, _, scale = stats.weibull_min.fit(
            stats.CensoredData.right_censored(ages, ~seen), floc=0
        )
        assert (fits.shape[index], fits.scale[index]) == pytest.approx((shape, scale), rel=1e-4)


def test_breaker_lifetimes_with_censoring_and_late_entry(real_data):
    fleet = pl.read_csv(real_data / "lifetimes" / "circuit_breaker.csv")
    fit = fit_one(fleet["time"], fleet["event"], fleet["entry"].to_numpy().astype(float))
    assert fit.shape[0] == pytest.approx(3.7267, abs=5e-5)
    assert fit.scale[0] == pytest.approx(81.147, abs=1e-3)


def test_standard_error_matches_the_spread_of_fits():
    ages = np.random.default_rng(2).weibull(1.5, 200 * 2000)
    fits = fit_weibull(ages, np.ones(len(ages), bool), np.full(2000, 200))
    assert fits.shape_error.mean() == pytest.approx(fits.shape.std(), rel=0.05)


@pytest.mark.parametrize(("ages", "failed"), [([7, 7, 7], None), ([3], None), ([1, 2], [0, 0])])
def test_a_sample_with_no_estimate_gives_nan(ages, failed):
    assert np.isnan(fit_one(ages, failed).shape[0])


@given(st.lists(st.floats(1e-3, 1e3), min_size=3, max_size=20), st.floats(1e-6, 1e6))
def test_the_unit_of_time_scales_only_the_scale(ages, unit):
    plain, scaled = fit_one(ages), fit_one(unit * np.array(ages))
    assert scaled.shape == pytest.approx(plain.shape, rel=1e-6, nan_ok=True)
    assert scaled.scale == pytest.approx(unit * plain.scale, rel=1e-6, nan_ok=True)


def test_tendency_index_is_the_ratio_of_hazards():
    life = stats.weibull_min(1.7, scale=0.4)
    hazard = life.pdf([0.25, 1.25]) / life.sf([0.25, 1.25])
    assert tendency_index(np.array(1.7), 0.25, 1, 1e6) == pytest.approx(hazard[1] / hazard[0])
    assert tendency_index(np.array([40, 0.1]), 1e-6, 1, 5) == pytest.approx([5, 0.2])


def test_statistic_equals_scipys():
    samples = [np.random.default_rng(n).weibull(1.3, n) for n in (5, 12, 80)]
    ours = anderson_darling(np.concatenate(samples), np.array([5, 12, 80]))
    scipys = [
        stats.goodness_of_fit(stats.gumbel_l, np.log(one), n_mc_samples=1, rng=0).statistic
        for one in samples
    ]
    assert ours == pytest.approx(scipys, rel=1e-5)


@pytest.mark.parametrize("size", [3, 4, 7, 15, 100])
def test_false_rejections_are_at_the_level(size):
    trials = 20_000
    sizes = np.full(trials, size)
    statistic = anderson_darling(
        30 * np.random.default_rng(size).weibull(0.8, size * trials), sizes
    )
    for level in LEVELS:
        rate = np.mean(statistic > critical_value(sizes, level))
        assert rate == pytest.approx(level, abs=4 * np.sqrt(level / trials))


def test_the_test_rejects_what_is_not_weibull():
    sizes = np.full(500, 100)
    statistic = anderson_darling(np.random.default_rng(3).lognormal(0, 1, sizes.sum()), sizes)
    assert np.mean(statistic > critical_value(sizes, 0.05)) > 0.85

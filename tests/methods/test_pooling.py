import numpy as np
import pytest

from gridkeeper.methods.planning.coverage import Coverage
from gridkeeper.methods.planning.credibility import blend_counts, blend_means, blend_shares
from gridkeeper.methods.planning.failures import Failures
from gridkeeper.methods.planning.scoring import benefit_range, captured_share
from gridkeeper.methods.planning.tendency import Status, fit_feeders
from gridkeeper.methods.planning.trend import find_trends, overdispersion


def trends_of(times, years):
    failures = failures_at(times, years)
    return find_trends(failures, whole(failures), 1.0)


def dispersion_of(times, years):
    failures = failures_at(times, years)
    return overdispersion(failures, whole(failures))


def whole(failures):
    return Coverage(np.array([0, failures.years]), np.ones((failures.feeders, 1)))


def failures_at(times_by_feeder, years):
    time = np.concatenate([np.sort(times) for times in times_by_feeder])
    feeder = np.repeat(np.arange(len(times_by_feeder)), [len(times) for times in times_by_feeder])
    ones = np.ones(len(time))
    day = (365 * time).astype(int)
    return Failures(
        feeder, 0 * feeder, time, day, ones, ones, ones, ones < 0, years, len(times_by_feeder), 1
    )


@pytest.mark.parametrize("covered", [1.0, 0.3])
def test_counts_blend_to_the_true_posterior_even_if_most_feeders_are_outside_the_log(covered):
    random = np.random.default_rng(1)
    trait = random.normal(0, 0.6, 20_000)
    mean = 6 * np.exp(0.7 * trait)
    counts = random.poisson(mean * random.gamma(3, 1 / 3, len(mean))) * (
        random.random(len(mean)) < covered
    )
    blend = blend_counts(counts.astype(float), trait[:, None], np.zeros(len(mean), int))
    exact = mean * (3 + counts) / (3 + mean)
    assert blend.mean[counts > 0] == pytest.approx(exact[counts > 0], rel=0.08)
    assert blend.mean.sum() == pytest.approx(counts.sum(), rel=0.01)


def test_shares_blend_to_the_true_posterior():
    random = np.random.default_rng(2)
    prior = 8 * np.array([0.5, 0.3, 0.2])
    counts = random.multinomial(12, random.dirichlet(prior, 10_000)).astype(float)
    assert blend_shares(counts, np.zeros((len(counts), 1))).mean == pytest.approx(
        (counts + prior) / 20, abs=0.01
    )


def test_means_take_the_credibility_that_the_variances_imply():
    random = np.random.default_rng(3)
    member = np.repeat(np.arange(10_000), 5)
    values = random.normal(1, 0.25, 10_000)[member] + random.normal(0, 0.5, len(member))
    assert blend_means(values, member, 10_000).own_weight[0] == pytest.approx(5 / (5 + 4), abs=0.02)


def test_seasons_and_growth_of_the_whole_fleet_are_nobodys_trend():
    random = np.random.default_rng(4)
    summers = [
        random.choice(3, 40, p=[0.2, 0.3, 0.5]) + random.uniform(0.4, 0.7, 40) for _ in range(300)
    ]
    assert set(trends_of(summers, 3.0).factor) == {1.0}


def test_a_real_trend_is_found_and_sized():
    random = np.random.default_rng(5)
    steady = [random.uniform(0, 3, 100) for _ in range(400)]
    rising = [np.log1p(random.random(100) * np.expm1(1.5)) / 0.5 for _ in range(20)]
    factor = trends_of(steady + rising, 3.0).factor
    assert np.mean(factor[:400] != 1) < 0.01
    assert np.median(factor[400:]) == pytest.approx(1.5 / -np.expm1(-1.5), rel=0.15)


def test_clustering_measures_the_size_of_bursts():
    times = [np.random.default_rng(seed).uniform(0, 3, 30) for seed in range(500)]
    assert dispersion_of(times, 3.0) == pytest.approx(1, abs=0.1)
    assert dispersion_of([np.repeat(one, 3) for one in times], 3.0) == pytest.approx(3, rel=0.1)


def test_steady_feeders_watched_for_a_fixed_time_are_rejected_at_the_level():
    random = np.random.default_rng(6)
    times = [random.uniform(0, 3, random.poisson(12)) for _ in range(10_000)]
    status = fit_feeders(failures_at(times, 3.0), 0.05, 1e6).status
    assert np.mean(status[status <= Status.REJECTED]) == pytest.approx(0.05, abs=0.01)


def test_captured_shares_split_ties_pro_rata():
    forecast, actual, length = np.array([[9.0, 1, 1], [50, 0, 50], [2, 4, 4]])
    assert captured_share(forecast, actual, length, np.array([0.1, 0.2, 0.6])) == pytest.approx(
        [0.25, 0.5, 0.75]
    )


def test_benefit_range_matches_a_simulation():
    draws = np.random.default_rng(7).gamma(4, 25, 400_000)
    found = benefit_range(np.array([100.0]), np.array([0.25]), np.array([120.0]))
    assert np.ravel(found) == pytest.approx(
        [*np.quantile(draws, [0.05, 0.95]), np.mean(draws > 120)], rel=0.01
    )

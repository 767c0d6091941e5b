"""Renewal theory, against closed forms and sums over a fine grid."""

from math import gamma

import numpy as np
import pytest
from scipy import stats

from gridkeeper.methods.ageing import renewal
from gridkeeper.methods.ageing.renewal import AgeReplacement
from gridkeeper.methods.ageing.risk import RiskReplacement
from gridkeeper.methods.ageing.survival import Weibull

from money.inputs import cost_of_keeping, least_cost_from_new

LIFE = Weibull(3.0, 40.0)


@pytest.mark.parametrize("force", [0.002, 0.06])
def test_the_best_age_its_cost_and_the_cost_of_waiting(force):
    policy = AgeReplacement(LIFE, 10.0, 70.0, force)
    age, from_new = least_cost_from_new(LIFE, 10, 70, force)
    assert policy.best_age() == pytest.approx(age, abs=0.02)
    assert policy.cost_per_year(age) == pytest.approx(force * from_new, rel=1e-5)
    ages, years = np.array([5, 30, 60, 30.0]), np.array([12, 3, 0.5, np.inf])
    extra = [
        cost_of_keeping(LIFE, now, min(wait, 150), 10 + from_new, 70 + from_new, force)
        - (10 + from_new)
        for now, wait in zip(ages, years, strict=True)
    ]
    each = RiskReplacement(LIFE, LIFE, np.full(4, 10.0), np.full(4, 70.0), force)
    assert each.due_age(ages) == pytest.approx([policy.best_age()] * 4)
    assert each.cost_of_waiting(ages, years) == pytest.approx(extra, rel=1e-3)


@pytest.mark.parametrize(("shape", "failure_cost"), [(0.8, 70), (1, 70), (3, 10), (1.01, 11)])
def test_running_to_failure_costs_one_failure_in_each_mean_life(shape, failure_cost):
    policy = AgeReplacement(Weibull(shape, 40.0), 10.0, failure_cost, 0.0)
    assert policy.best_age() == np.inf
    assert policy.cost_per_year(np.inf) == pytest.approx(failure_cost / (40 * gamma(1 + 1 / shape)))


@pytest.mark.parametrize(
    ("shape", "scale", "planned", "failure"), [(1.1, 40, 1, 12), (6, 0.6, 0.5, 0.9)]
)
def test_slow_ageing_or_a_small_gap_in_cost_still_has_a_best_age(shape, scale, planned, failure):
    life = Weibull(shape, scale)
    age, _ = least_cost_from_new(life, planned, failure, 0.01)
    assert AgeReplacement(life, planned, failure, 0.01).best_age() == pytest.approx(age, abs=0.02)


def test_the_years_left_are_scipys_conditional_mean():
    ages, life = np.array([0, 25, 70.0]), stats.weibull_min(3, scale=40)
    left = [life.expect(lb=age, conditional=True) - age for age in ages]
    assert renewal.residual_life(LIFE, ages) == pytest.approx(left, rel=1e-4)


@pytest.mark.parametrize("scale", [0.5, 40])
def test_with_no_ageing_failures_come_at_a_steady_rate(scale):
    coming = renewal.coming_failures(Weibull(1.0, scale), np.array([0, 3.0]), 3)
    assert coming == pytest.approx([2 / scale] * 3, rel=1e-3)


@pytest.mark.parametrize("units", [3, 900])
def test_coming_failures_are_those_of_a_simulation(units):
    random, ages = np.random.default_rng(1), np.linspace(0, 6, units) ** 2 / 6
    runs = 300_000 // units
    start = np.tile(ages, runs)
    time = 4 * ((start / 4) ** 2.5 + random.exponential(size=len(start))) ** (1 / 2.5) - start
    failures = np.zeros(6)
    while len(time := time[time < 6]):
        failures += np.bincount(time.astype(int), minlength=6) / runs
        time += 4 * random.weibull(2.5, len(time))
    assert renewal.coming_failures(Weibull(2.5, 4.0), ages, 6) == pytest.approx(failures, rel=0.01)


@pytest.mark.parametrize(("shape", "stages"), [(0.7, 1), (1.2, 2), (2, 4), (3, 8)])
def test_the_stages_have_the_mean_and_variance_of_the_life(shape, stages):
    life, stays = stats.weibull_min(shape, scale=40), 1 / renewal.stage_rates(Weibull(shape, 40), 9)
    assert (len(stays), stays.sum()) == pytest.approx((stages, life.mean()))
    assert (stays**2).sum() == pytest.approx(min(life.var(), life.mean() ** 2))
    assert stays[0] == stays.max()


def test_too_few_stages_are_equal_and_too_many_keep_the_mean():
    assert 1 / renewal.stage_rates(LIFE, 3) == pytest.approx([40 * gamma(4 / 3) / 3] * 3)
    assert 1 / renewal.stage_rates(Weibull(1, 40), 9, stages=2) == pytest.approx([39.6, 0.4])


def test_two_stages_in_series_survive_as_the_closed_form_says():
    ages = np.array([0, 2, 9.0])
    surviving = (0.5 * np.exp(-0.2 * ages) - 0.2 * np.exp(-0.5 * ages)) / 0.3
    assert renewal.stage_survival(np.array([0.2, 0.5]), ages) == pytest.approx(surviving)

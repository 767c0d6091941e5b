"""A replacement's money, against the cost of waiting, by fine sums and by simulation."""

from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest
from scipy import stats

import gridkeeper

from money.inputs import cost_of_keeping, figures, funded, least_cost_from_new, register

AGES = (45, 30, 23.5, 21.2, 19.9, 15, 2)
COSTS = {"replacement_cost": 40_000, "failure_cost": 250_000}


@pytest.fixture(scope="module")
def fleet():
    return gridkeeper.lifetimes(register(AGES), **COSTS, discount_rate=0.05, crew_hours=12)


def life_of(result):
    return SimpleNamespace(**result.classes.select("shape", "scale").row(0, named=True))


def policy_of(life, rate):
    """The best age, and the present cost for ever of keeping a unit of some age for some years."""
    force = np.log1p(rate)
    best, later = least_cost_from_new(life, 40_000, 250_000, force)
    return best, lambda age, years: cost_of_keeping(
        life, age, years, 40_000 + later, 250_000 + later, force
    )


def test_a_replacement_is_worth_what_waiting_would_cost(fleet):
    life = life_of(fleet)
    best, keeping = policy_of(life, 0.05)
    due = {f"A{number}": age for number, age in enumerate(AGES) if age + 10 > best}
    assert fleet.actions["asset"].sort().to_list() == [*due]
    for action in fleet.actions.rows(named=True):
        age, years = due[action["asset"]], action["life_years"]
        left = stats.weibull_min(life.shape, scale=life.scale).expect(lb=age, conditional=True)
        assert years == pytest.approx(left - age, rel=1e-4)
        annuity = sum(min(years - year, 1) / 1.05**year for year in range(int(years) + 1))
        gain = keeping(age, max(best - age, 1)) - keeping(age, 0)
        assert action["annual_benefit"] * annuity - 40_000 == pytest.approx(gain, abs=2)
        assert action["earliest_year"] == max(np.ceil(best - age), 1)
        assert (action["action"], action["cost"], action["crew_hours"]) == ("Replace", 40_000, 12)


def test_the_gain_is_that_of_a_simulation_of_replacing_now_and_of_waiting(fleet):
    life, random, runs = life_of(fleet), np.random.default_rng(5), 100_000
    best, _ = policy_of(life, 0.05)

    def from_new(time):
        cost = np.zeros(runs)
        for _ in range(9):
            lasts = life.scale * random.weibull(life.shape, runs)
            time = time + np.minimum(lasts, best)
            cost += np.where(lasts < best, 250_000, 40_000) / 1.05**time
        return cost

    worn = (45 / life.scale) ** life.shape + random.exponential(size=runs)
    left = life.scale * worn ** (1 / life.shape) - 45
    end = np.minimum(left, 3)
    gain = np.where(left < 3, 250_000, 40_000) / 1.05**end + from_new(end) - 40_000 - from_new(0)
    found = funded(fleet, years=3).choices.filter(asset="A0")["net_benefit"].item()
    assert found == pytest.approx(gain.mean(), abs=3 * gain.std() / runs**0.5)


@pytest.mark.parametrize("rate", [0.01, 0.12])
def test_over_several_years_each_asset_is_replaced_in_its_cheapest(fleet, rate):
    best, keeping = policy_of(life_of(fleet), rate)
    years, gain = {}, 0
    for number, age in enumerate(AGES):
        costs = [keeping(age, wait) for wait in (0, 1, 2, 3, max(best - age, 4))]
        if (cheapest := int(np.argmin(costs))) < 4:
            years[f"A{number}"], gain = cheapest + 1, gain + costs[-1] - min(costs)
    result = funded(fleet, years=4, discount_rate=rate)
    assert dict(result.funded["asset", "year"].rows()) == years
    assert result.net_benefit == pytest.approx(gain, rel=1e-4)
    assert result.cost == pytest.approx(
        sum(40_000 / (1 + rate) ** (year - 1) for year in years.values())
    )


def test_with_money_for_one_a_year_the_oldest_goes_first(fleet):
    _, keeping = policy_of(life_of(fleet), 0.05)
    result = funded(fleet, years=2, budget=40_000)
    assert result.funded["asset"].to_list() == ["A0", "A1"]
    gain = keeping(45, 2) - keeping(45, 0) + keeping(30, 2) - keeping(30, 1)
    assert result.net_benefit == pytest.approx(gain, rel=1e-4)


def test_a_programme_finds_work_that_the_study_did_not_look_far_enough_for(fleet):
    late = gridkeeper.lifetimes(register(AGES), **COSTS, discount_rate=0.5, years=1)
    assert late.actions.height < 3
    assert figures(funded(late, years=4)) == pytest.approx(figures(funded(fleet, years=4)))


def test_an_asset_that_is_not_due_loses_money_if_it_must_be_replaced(fleet):
    best, keeping = policy_of(life_of(fleet), 0.05)
    forced = funded(fleet, mandatory="A5", budget=40_000)
    assert forced.net_benefit == pytest.approx(keeping(15, best - 15) - keeping(15, 0), abs=2)
    assert forced.net_benefit < 0


def test_each_class_has_its_own_costs_and_one_with_none_proposes_nothing():
    entered = register([130]).with_columns(entry=129.99 * (1 - pl.col("event")))
    both = pl.concat(entered.with_columns(asset_class=pl.lit(name)) for name in "XY")
    both = both.with_columns(asset=pl.col("asset_class") + pl.col("asset"))
    result = gridkeeper.lifetimes(both, classes={"Y": COSTS}, discount_rate=0.05)
    _, keeping = policy_of(SimpleNamespace(**result.classes.row(1, named=True)), 0.05)
    [action] = result.actions.rows(named=True)
    assert (action["id"], action["life_years"]) == ("YA0: Replace Y", 1)
    assert funded(result).net_benefit == pytest.approx(keeping(130, 1) - keeping(130, 0), rel=1e-4)


def test_the_uncertainty_is_that_of_the_hazard_from_200_lives(fleet):
    life = life_of(fleet)
    # The inverse of the Fisher information of a complete Weibull sample.
    lever = 1 + life.shape * np.log(45.5 / life.scale)
    of_hazard = np.sqrt((1.109 - 0.514 * lever + 0.608 * lever**2) / 200)
    failure = cost_of_keeping(life, 45, 1, 0, 250_000, np.log(1.05))
    hazard = (46 / life.scale) ** life.shape - (45 / life.scale) ** life.shape
    _, keeping = policy_of(life, 0.05)
    worth = 40_000 + keeping(45, 1) - keeping(45, 0)
    found = fleet.actions.filter(asset="A0")["benefit_uncertainty"].item()
    assert found == pytest.approx(of_hazard * hazard / np.expm1(hazard) * failure / worth, rel=0.04)


@pytest.mark.parametrize("own_rate", [0, 0.05])
def test_the_real_breakers_whatever_the_studys_own_rate(real_data, own_rate):
    file = real_data / "lifetimes" / "circuit_breaker.csv"
    breakers = gridkeeper.lifetimes(file, **COSTS, discount_rate=own_rate)
    result = funded(breakers)
    assert (result.actions_selected, result.cost) == (476, pytest.approx(19_040_000))
    if not own_rate:
        aged_39 = breakers.assets.filter(age_years=39)["asset"][0]
        assert result.choices.filter(asset=aged_39)["net_benefit"].item() == pytest.approx(
            -5099, abs=5
        )


def test_under_a_target_a_mandatory_replacement_is_paid_for_as_late_as_can_be(fleet):
    target = {"saidi_min": 9, "customers_served": 1, "saidi_target_min": 9}
    assert funded(fleet, years=2, mandatory="A0", **target).cost == pytest.approx(40_000 / 1.05)

"""Expected lives, conditions and consequences, on simulated fleets whose truth is known."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from scipy import stats

import gridkeeper
from gridkeeper import InputError

from layers import saved, utility

SHAPE, SCALE, FACTORS = 3.0, 45.0, {"good": 0.4, "fair": 1.5, "poor": 6.0}
COSTS = {"replacement_cost": 7000, "failure_cost": 10_000}


def remaining(random, ages, factor):
    worn = (ages / SCALE) ** SHAPE + random.exponential(size=len(ages)) / factor
    return SCALE * worn ** (1 / SHAPE) - ages


def fleet(seed, size, watched=10):
    """Assets that were in service when records began, with all their failures since."""
    random = np.random.default_rng(seed)
    entry = random.uniform(0, 40, size)
    grade = random.choice([*FACTORS], size, p=[0.5, 0.35, 0.15])
    factor = np.array([*map(FACTORS.get, grade)])
    left = remaining(random, entry, factor)
    return pl.DataFrame(
        {
            "asset": [f"T{at}" for at in range(size)],
            "entry": entry,
            "time": entry + np.minimum(left, watched),
            "event": (left < watched).astype(int),
            "condition": grade,
            "consequence": random.lognormal(9, 1.3, size).round(),
        }
    )


def test_with_no_failures_the_life_is_the_expected_one():
    register = pl.DataFrame({"asset": ["a", "b"], "age": [10, 38]})
    with pytest.raises(InputError, match="expected_life_years"):
        gridkeeper.lifetimes(register)
    result = gridkeeper.lifetimes(register, expected_life_years=40, life_spread_years=10)
    life = stats.weibull_min(result.shape, scale=result.scale)
    assert (life.mean(), life.std(), result.assumed_share) == pytest.approx((40, 10, 1))
    assert result.assets["probability_next_year"][0] == pytest.approx(1 - life.sf(39) / life.sf(38))


def test_survivors_lengthen_a_life_only_if_failures_would_have_been_kept():
    register = pl.DataFrame({"installed": [1985] * 200, "status": "in service"})
    given = {"expected_life_years": 40, "observed_until": "2025-01-01"}
    assert gridkeeper.lifetimes(register, **given).mean_life_years == pytest.approx(40)
    assert gridkeeper.lifetimes(register, **given, observed_from="2015-01-01").mean_life_years > 60


def test_the_update_is_the_mode_of_the_posterior_and_gives_way_to_failures():
    few, many = (fleet(1, size).drop("condition") for size in (40, 20_000))
    result = gridkeeper.lifetimes(few, expected_life_years=60)
    prior = gridkeeper.lifetimes(few.select(age="time"), expected_life_years=60)
    shape, scale = np.meshgrid(np.linspace(1.5, 5, 141), np.linspace(35, 80, 181))
    life = stats.weibull_min(shape[..., None], scale=scale[..., None])
    ages, failed, entry = few["time", "event", "entry"].to_numpy().T
    posterior = (np.where(failed, life.logpdf(ages), life.logsf(ages)) - life.logsf(entry)).sum(-1)
    posterior -= (np.log(shape / prior.shape) / 0.3) ** 2 / 2 + 8 * np.log(scale / prior.scale) ** 2
    best = np.unravel_index(posterior.argmax(), posterior.shape)
    assert (result.shape, result.scale) == pytest.approx((shape[best], scale[best]), rel=0.01)
    assert 0.05 < result.assumed_share < 0.6
    swamped = gridkeeper.lifetimes(many, expected_life_years=60)
    assert swamped.scale == pytest.approx(gridkeeper.lifetimes(many).scale, rel=0.005)
    assert swamped.assumed_share < 0.01


@pytest.mark.parametrize("seed", range(5))
def test_probabilities_are_calibrated_in_every_grade_and_fifth(seed):
    assets = gridkeeper.lifetimes(fleet(seed, 20_000), years=5).assets
    factor = assets["grade"].replace_strict(FACTORS).to_numpy()
    failed = remaining(np.random.default_rng(99), assets["age_years"].to_numpy(), factor) < 5
    chance = pl.col("probability_in_forecast")
    for group in (pl.col("grade"), (5 * (chance.rank() - 1) // pl.len()).alias("fifth")):
        sums = (
            assets.with_columns(failed=failed).group_by(group).agg(chance.sum(), pl.sum("failed"))
        )
        for _, expected, seen in sums.rows():
            assert abs(seen - expected) < 4 * np.sqrt(expected) + 2


def test_an_index_with_no_failures_shares_out_those_of_age_by_inspects_states():
    register = pl.DataFrame({"age": [30] * 3, "health index": [100, 50, 0]})
    given = {"expected_life_years": 50, "health_index_best": 100, "health_index_worst": 0}
    result = gridkeeper.lifetimes(register, **given)
    factors = result.conditions["rate_factor"]
    assert result.conditions["condition"].to_list() == ["N", "D1", "D2"]
    assert (factors / factors[0]).to_list() == pytest.approx([1, 1.5, 3])
    unranked = gridkeeper.lifetimes(register, expected_life_years=50)
    assert "unranked_condition" in {one.code for one in unranked.warnings}
    assert result.expected_failures_next_year == pytest.approx(
        unranked.expected_failures_next_year, rel=0.005
    )


def simulated(result, first_wait, later_age, years, random):
    """The failures and the whole cost, with each successor's life drawn from the class's own."""
    assets = result.assets
    planned, failure = assets["replacement_cost", "failure_cost"].to_numpy().T
    factor = assets["grade"].replace_strict(FACTORS).to_numpy()
    life, limit = remaining(random, assets["age_years"].to_numpy(), factor), first_wait
    clock, failures, cost = np.zeros(len(life)), 0, 0
    while (clock < years).any():
        clock += np.minimum(life, limit)
        fails, happens = life < limit, clock < years
        failures += (fails & happens).sum()
        cost += np.where(fails, failure, planned)[happens].sum()
        life, limit = result.scale * random.weibull(result.shape, len(life)), later_age
    return failures, cost


@pytest.mark.thorough
def test_the_outlook_matches_a_simulation_and_risk_beats_age():
    result = gridkeeper.lifetimes(fleet(3, 30_000), **COSTS, outlook_years=20)
    whole = (pl.col("spending") + pl.col("interruption_cost")).sum()
    totals = result.outlook.group_by("policy").agg(pl.sum("expected_failures"), whole)
    promised = {policy: figures for policy, *figures in totals.rows()}
    assets, age = result.assets, result.replacement_age_years
    by_risk = assets["replace_in_years"].fill_null(np.inf).to_numpy()
    # A successor's best age, by brute force on a grid.
    ages = np.arange(1, 150, 0.25)
    survival = np.exp(-((ages / result.scale) ** result.shape))
    costs = 7000 * survival + assets["failure_cost"].to_numpy()[:, None] * (1 - survival)
    own_age = ages[(costs / (np.cumsum(survival) / 4 + 0.875)).argmin(axis=1)]
    policies = {
        "run to failure": (np.inf, np.inf),
        "replace by age": ((age - assets["age_years"].to_numpy()).clip(0), age),
        "replace by risk": (by_risk, own_age),
    }
    found = {
        name: simulated(result, *limits, 20, np.random.default_rng(0))
        for name, limits in policies.items()
    }
    for name, figures in found.items():
        assert figures == pytest.approx(promised[name], rel=0.05)
    assert found["replace by risk"][1] < 0.9 * found["replace by age"][1]
    assert result.risk_matrix["assets"].sum() == result.in_service


def test_each_class_has_its_own_life_and_costs_and_a_programme_keeps_them(tmp_path, write):
    register = write("asset,class,age,CoF\na,pole,60,0\nb,Pole,30,90000\nc,relay,30,0\n", "a.csv")
    lives = write(
        "Class,Expected life (years),Replacement cost\npole,55,2000\nrelay,20,900\n", "b.csv"
    )
    result = gridkeeper.lifetimes(register, expected_lives=lives, discount_rate=0.05)
    assert result.classes["mean_life_years"].to_list()[1:] == pytest.approx([55, 20])
    assert result.actions["asset", "cost"].rows() == [("b", 2000)]
    result.write(tmp_path / "out")
    funded = gridkeeper.programme(tmp_path / "out", budget=5000, discount_rate=0.05).funded
    assert funded["asset"].to_list() == ["b"]


def test_a_feeder_study_gives_each_transformer_its_consequence(tmp_path):
    study = gridkeeper.feeder(saved(utility(), tmp_path / "grid.gpkg"), interruption_price=1000)
    study.write(tmp_path / "feeder")
    register = pl.DataFrame({"asset": ["T2", "t1"], "age": [30, 30]})
    for given in (study, tmp_path / "feeder"):
        assets = gridkeeper.lifetimes(register, expected_life_years=40, consequences=given).assets
        assert assets["asset"].to_list() == ["t1", "T2"]
        assert assets["customer_minutes"].to_list() == pytest.approx([100 * 900, 50 * 900])
        assert assets["consequence"].to_list() == pytest.approx([0.5 * 15_000, 0.25 * 15_000])
    own = register.with_columns(load_kw=pl.Series([1, None]))
    result = gridkeeper.lifetimes(
        own, expected_life_years=40, consequences=study, interruption_price=1000
    )
    assert result.assets["consequence"].to_list() == pytest.approx([7500, 4])


@pytest.mark.thorough
def test_muxs_transformers_give_a_replacement_plan(real_data):
    path = real_data / "gis/mux-2024.gpkg"
    costs = {"replacement_cost": 5000, "failure_cost": 12_000}
    result = gridkeeper.lifetimes(
        path, expected_life_years=30, observed_until="2024-12-31", **costs
    )
    assert result.in_service == 273 - 42  # without the customers' own
    assert 0.005 < result.expected_failures_next_year / result.in_service < 0.02
    assert 0 < result.actions.height < result.in_service


def test_one_failure_neither_lengthens_its_class_much_nor_touches_another():
    failed = ["2022-06-01", *[None] * 199]
    register = pl.DataFrame({"installed": 1990, "failed_on": failed, "class": ["a", "b"] * 100})
    result = gridkeeper.lifetimes(register, expected_life_years=45, observed_until="2023-01-01")
    lives = dict(result.classes["asset_class", "mean_life_years"].rows())
    assert lives["b"] == pytest.approx(45)
    assert 45 < lives["a"] < 60


def test_an_inventory_is_aged_to_today_and_a_lone_defect_counts():
    register = pl.DataFrame({"installed": ["1990-01-01"] * 2, "condition": ["poor", None]})
    poor, other = gridkeeper.lifetimes(register, expected_life_years=200).assets.rows(named=True)
    assert poor["age_years"] == pytest.approx((date.today() - date(1990, 1, 1)).days / 365.25, 1e-3)
    assert poor["probability_next_year"] == pytest.approx(3 * other["probability_next_year"], 1e-3)

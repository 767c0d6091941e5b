"""The value at which each assumption would change a decision."""

import numpy as np
import polars as pl
import pytest

import gridkeeper
from gridkeeper import plan, programme
from gridkeeper.methods.programme.switching import switching
from gridkeeper.model.assumptions import STAND_IN, Assumption, table_of
from gridkeeper.studies.common.economics.sensitivity import sensitivity

from money.inputs import two_sections
from money.logs import OWN, TRIM, YEAR, headline, trees, two_feeders
from support import outages


def test_a_plans_switching_values_by_hand():
    """A saves 5,000 for 1,000, and B 500 for 1,000."""
    rows = plan(trees(), two_feeders(), **YEAR, **OWN).sensitivity
    found = {
        name: ends for name, *ends in rows["assumption", "changes_below", "changes_above"].rows()
    }
    assert found["Price of a customer-minute"] == pytest.approx([0.2, 2], rel=1e-4)
    assert found["Trim: cost"] == pytest.approx([50, 500], rel=1e-4)
    assert found["Trim: effectiveness"] == [pytest.approx(0.1, rel=1e-4), None]


def test_under_a_budget_the_level_of_prices_changes_nothing():
    rows = plan(trees(), two_feeders(), budget=1000, **YEAR, **OWN).sensitivity
    price = rows.filter(assumption="Price of a customer-minute").row(0, named=True)
    assert (price["work_moved"], price["changes_below"], price["changes_above"]) == (0, None, None)


def test_a_decision_changes_once_a_tenth_of_the_work_does():
    ratios = 1 / np.linspace(0.005, 1.995, 200)  # 100 pay, and one more at each 1% of benefit
    found = switching(lambda factor: factor * ratios > 1, np.ones(200))
    assert (found.below, found.above, found.moved) == pytest.approx((0.905, 1.115, 0.5), rel=1e-4)


def test_a_placeholder_far_from_any_decision_does_not_stop_a_programme():
    recloser = {"cost": 9000, "life_years": 25}
    quiet = two_sections() | {
        "sections": two_sections()["sections"].with_columns(failures_per_year=1e-4)
    }
    project = pl.DataFrame({"action": ["Tie"], "cost": 10, "annual_benefit": 30, "recurring": True})
    for network, decides in ((quiet, False), (two_sections(), True)):
        devices = gridkeeper.feeder(
            network, interruption_price=9000, new_recloser=recloser, switching_h=1
        )
        result = programme([devices, project], forbidden="*recloser*", scenarios=0)
        assert result.placeholders_decide == decides
        assert ("Fund" in headline(result)) != decides


def test_a_programmes_switching_values_by_hand():
    """It saves 40 at the start of each of two years, for 70. So it pays up to a rate of a third."""
    project = pl.DataFrame({"action": ["Tie"], "cost": 70, "annual_benefit": 40, "life_years": 2})
    result = programme(project, discount_rate=0.1, scenarios=0)
    worth, rows = 40 + 40 / 1.1, result.sensitivity
    found = {
        name: ends for name, *ends in rows["assumption", "factor_below", "factor_above"].rows()
    }
    assert found == {
        "Discount rate": [None, pytest.approx(10 / 3, rel=1e-4)],
        "Costs of the projects": [None, pytest.approx(worth / 70, rel=1e-4)],
        "Benefits of the projects": [pytest.approx(70 / worth, rel=1e-4), None],
    }
    assert result.choices["break_even_cost"].item() == pytest.approx(worth)


def test_a_least_cost_puts_off_the_switching_value():
    tasks = [TRIM | {"cost_per_km": 1, "least_cost": 3000}]
    rows = plan(trees(), two_feeders(), **YEAR, **OWN | {"tasks": tasks}).sensitivity
    assert rows.filter(assumption="Trim: cost")["changes_above"].item() == pytest.approx(
        500, rel=1e-4
    )


def projects(*rows, **constant):
    names = ["action", "cost", "annual_benefit", "group", "customer_minutes_saved"]
    table = pl.DataFrame([(*row, None, None)[:5] for row in rows], names, orient="row")
    return table.with_columns(recurring=True, **constant)


@pytest.mark.parametrize(
    ("rows", "settings", "of_costs", "of_benefits"),
    [
        # The large one gives more until costs rise by half. Then the small one takes its place.
        ([("L", 100, 300, "g"), ("S", 20, 180, "g")], {}, [0, 1.5], [2 / 3, 0]),
        # The budget holds A, and B too once costs fall to three quarters.
        ([("A", 100, 900), ("B", 100, 800)], {"budget": 150}, [0.75, 1.5], [1 / 9, 0]),
        (
            [("A", 100, 900), ("B", 100, 800)],
            {"budget": 150, "years": 2},
            [0.75, 1.5],
            [1 / 9, 0],
        ),
        (
            [("A", 100, 900), ("B", 100, 800), ("M", 50, 1), ("X", 100, 9000)],
            {"budget": 200, "mandatory": "M", "forbidden": "X"},
            [0.8, 4 / 3],
            [1 / 9, 0],
        ),
        # Only the first year's budget holds A, and the two together hold it twice.
        ([("A", 100, 900)], {"budget": [150, 90]}, [0, 1.2], [1 / 9, 0]),
        ([("A", 100, 900), ("Huge", 900, 90_000)], {"budget": 150}, [1 / 6, 1.5], [1 / 9, 0]),
        ([("A", 100, 30)], {"budget": 150, "objective": "benefit"}, [0, 1.5], [0, 0]),
        # 500 minutes are needed in the second year, of which the mandatory one gives 100.
        (
            [("A", 10, 1, None, 800), ("B", 90, 1, None, 800), ("M", 50, 1, None, 100)],
            {
                "saidi_target_min": [9, 5],
                "saidi_min": 10,
                "customers_served": 100,
                "mandatory": "M",
            },
            [0, 0],
            [5 / 9, 5],
        ),
    ],
)
def test_switching_values_keep_to_a_programmes_rules(rows, settings, of_costs, of_benefits):
    """A factor of 0 stands for none."""
    table = programme(projects(*rows), scenarios=0, **settings).sensitivity.fill_null(0)
    found = {
        name: ends for name, *ends in table["assumption", "factor_below", "factor_above"].rows()
    }
    assert found["Costs of the projects"] == pytest.approx(of_costs, rel=1e-4)
    assert found["Benefits of the projects"] == pytest.approx(of_benefits, rel=1e-4)


def test_the_switching_value_of_a_life_and_of_a_price():
    """A recloser saves 3.6 MWh a year, for 90,000."""
    recloser = {"cost": 90_000, "life_years": 10}
    devices = gridkeeper.feeder(two_sections(), new_recloser=recloser)
    result = programme(devices, prices={"MWh": 5000}, discount_rate=0, scenarios=0)
    found = dict(result.sensitivity["assumption", "changes_below"].rows())
    assert found["New recloser: life"] == pytest.approx(5, rel=1e-4)
    assert found["Price of one MWh"] == pytest.approx(2500, rel=1e-4)


def test_the_spending_that_a_replacement_avoids_moves_with_its_cost():
    """So dearer work and cheaper failures change the choice at the same ratio."""
    ages = 40 * np.random.default_rng(1).weibull(4, 60)
    fleet = pl.DataFrame({"age": [*ages, 45], "failed": [True] * 60 + [False]})
    studied = gridkeeper.lifetimes(fleet, replacement_cost=100, failure_cost=400)
    result = programme(studied, scenarios=0)
    rows = {row["assumption"]: row for row in result.sensitivity.iter_rows(named=True)}
    shape, scale = studied.shape, studied.scale
    fails = 1 - np.exp((45 / scale) ** shape - (46 / scale) ** shape)
    dearer = 1 / (1 - result.net_benefit / (400 * fails / 1.025))
    assert rows["Asset: replacement cost"]["factor_above"] == pytest.approx(dearer, rel=0.02)
    assert rows["Asset: failure cost"]["factor_below"] == pytest.approx(1 / dearer, rel=0.02)


def test_the_work_moved_is_the_larger_of_halving_and_doubling():
    """At twice the price, B comes in beside A."""
    rows = plan(trees(), two_feeders(), **YEAR, **OWN | {"prices": {"per_customer_minute": 1.1}})
    assert rows.sensitivity.filter(assumption="Price of a customer-minute")["work_moved"][0] == 0.5
    cheap = plan(trees(), two_feeders(), **YEAR, **OWN | {"tasks": [TRIM | {"cost_per_km": 200}]})
    assert cheap.sensitivity["work_moved"].max() == 0


@pytest.mark.parametrize(("objective", "price_below"), [("net_benefit", 0.2), ("benefit", 0)])
def test_under_a_budget_the_best_that_fits_is_chosen(objective, price_below):
    """A saves 5,000 for 1,000, B 500 for 400, and C 900,000 for 100,000, which does not fit."""
    log = pl.concat([trees(), outages(("C", "2023-05-01 10:00", 1000, 1800, "Tree"))])
    feeders = pl.DataFrame({"feeder": [*"ABC"], "length_km": [10.0, 4, 1000]})
    rows = plan(log, feeders, budget=1200, objective=objective, **YEAR, **OWN).sensitivity
    rows = rows.fill_null(0)
    found = {
        name: ends for name, *ends in rows["assumption", "changes_below", "changes_above"].rows()
    }
    assert found["Price of a customer-minute"] == pytest.approx([price_below, 0], rel=1e-4)
    assert found["Trim: cost"] == pytest.approx([1200 / 14, 120], rel=1e-4)


def test_a_factor_on_one_task_leaves_the_others_alone():
    log = pl.concat([trees(), outages(("B", "2023-05-01 10:00", 100, 30, "Squirrel"))])
    tasks = [TRIM, TRIM | {"name": "Guard", "causes": "animal"}]
    rows = plan(log, two_feeders(), **YEAR, **OWN | {"tasks": tasks}).sensitivity
    found = dict(rows["assumption", "changes_above"].rows())
    assert (found["Trim: cost"], found["Guard: cost"]) == pytest.approx((500, 150), rel=1e-4)


@pytest.mark.parametrize("factor", [1 / 12, 1 / 8, 8, 12])
def test_a_placeholder_decides_unchosen_work_if_a_tenfold_change_would_bring_it_in(factor):
    scales = "cost" if factor < 1 else "benefit"
    guess = Assumption("Guess", 1, None, STAND_IN, None, None, scales, "Far")
    actions = pl.DataFrame({"action": ["Sure", "Far"], "cost": 1.0, "selected": [True, False]})
    ratios = np.array([2, min(factor, 1 / factor)])
    found = sensitivity(table_of([guess]), actions, lambda by: ratios * by.benefit > by.cost)
    assert found["decides"].item() == (1 / 10 < factor < 10)


def test_a_studys_assumption_moves_only_its_own_work():
    """Each study's project is bought once. The budget holds both until one costs 150."""
    cheap, dear = (
        pl.DataFrame({"action": [name], "cost": 100, "annual_benefit": benefit, "life_years": 1})
        for name, benefit in (("Cheap", 900), ("Dear", 800))
    )
    rows = programme([cheap, dear], budget=250, scenarios=0).sensitivity
    costs = rows.filter(assumption="Costs of the projects")
    assert costs["factor_above"].to_list() == pytest.approx([1.5, 1.5], rel=1e-4)


def test_an_effectiveness_cannot_pass_one_and_a_fixed_cost_does_not_move():
    """A saves 8,000 and B 800, each for 700 and 10 km at 50."""
    task = TRIM | {"effectiveness": 0.8, "cost_per_km": 50, "cost_per_feeder": 700}
    rows = plan(trees(), two_feeders(), **YEAR, **OWN | {"tasks": [task]}).sensitivity
    found = dict(rows["assumption", "changes_above"].rows())
    assert (found["Trim: effectiveness"], found["Trim: cost"]) == (None, pytest.approx(730, 1e-4))

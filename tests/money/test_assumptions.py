"""One set of economics for every study, the basis of each assumption, and switching values."""

import numpy as np
import polars as pl
import pytest

import gridkeeper
from gridkeeper import InputError, plan, programme
from gridkeeper.methods.programme.switching import switching

from support import LOG, outages

YEAR = {"period_start": "2023-01-01", "period_end": "2023-12-31", "forecast": "history"}


def trees():
    return outages(
        ("A", "2023-03-01 10:00", 100, 100, "Tree"), ("B", "2023-04-01 10:00", 100, 10, "Tree")
    )


def two_feeders():
    return pl.DataFrame({"feeder": ["A", "B"], "length_km": [10.0, 10.0]})


TRIM = {"name": "Trim", "causes": "vegetation", "effectiveness": 0.5, "cost_per_km": 100}
OWN = {"tasks": [TRIM], "prices": {"per_customer_minute": 1}}
ECONOMICS = 'currency = "EUR"\nprice_year = 2025\ndiscount_rate = 0.04\nprices = "prices.csv"\n'
PRICES = "cost per customer interrupted,cost per customer-minute,VoLL per MWh\n20,0.5,9000\n"


def two_sections():
    return {
        "sections": pl.DataFrame(
            {
                "section": ["1", "2"],
                "from_node": ["S", "A"],
                "to_node": ["A", "B"],
                "length_km": 5.0,
            }
            | {"head_device": ["breaker", None], "failures_per_year": 1.0, "repair_h": 4.0}
        ),
        "load_points": pl.DataFrame({"node": ["A", "B"], "customers": 500, "average_kw": 900}),
    }


def headline(result):
    return result._document().page.headline


def bases(result):
    return dict(result.assumptions["assumption", "basis"].rows())


@pytest.mark.parametrize(
    ("study", "given", "settings"),
    [
        ("history", trees, {}),
        ("plan", trees, {"tasks": [TRIM]}),
        ("feeder", two_sections, {}),
        ("lifetimes", "example:fleet", {}),
        ("criticality", "example:rts", {"model": "dc", "order": 0, "samples": 0}),
        ("connectivity", "example:rbts-allocation", {}),
        ("allocate", "example:rbts-allocation", {"budget": 0.1, "method": "game"}),
        ("cascade", "example:ieee118-facts", {"events": ["4-5"], "device_states": 1}),
        ("inspect", "example:rbts-bus2", {}),
        ("programme", "example:projects", {"rates": {"USD": 0.9}, "scenarios": 0}),
    ],
    ids=lambda value: value if isinstance(value, str) and ":" not in value else "",
)
def test_every_study_takes_one_file_of_economics(study, given, settings, write):
    write(PRICES, "prices.csv")
    given = given() if callable(given) else given
    result = getattr(gridkeeper, study)(given, economics=write(ECONOMICS, "e.toml"), **settings)
    used = result._settings
    assert (used.currency, used.price_year, used.discount_rate) == ("EUR", 2025, 0.04)
    assert result.summary["inputs"][-1]["name"] == "prices.csv"
    if study == "feeder":
        assert result.interruption_cost == pytest.approx(2 * 1000 * (20 + 0.5 * 240))
    if study == "criticality":
        assert result.prices["interruption_price"].drop_nulls().unique().to_list() == [9000]


def test_flags_win_over_the_economics_and_a_run_repeats_without_them(write, command, tmp_path):
    write(PRICES, "prices.csv")
    write(LOG, "log.csv")
    write("task,causes,effectiveness,cost per feeder\nTrim,vegetation,0.5,100\n", "tasks.csv")
    economics = write(ECONOMICS, "e.toml")
    given = ["log.csv", "--economics", "e.toml", "--tasks", "tasks.csv", "--forecast", "history"]
    status, printed = command("plan", *given, "--price-factor", "2", "--out", "first")
    assert (status, "Fund 1 task for 100 EUR" in printed) == (0, True)
    economics.unlink()
    stored = gridkeeper.read_result(tmp_path / "first").summary
    assert stored["benefit"] == pytest.approx(0.5 * 2 * 1200 * (20 + 0.5 * 90))
    assert plan(config=tmp_path / "first" / "study.toml").benefit == stored["benefit"]
    flat = plan(config=tmp_path / "first" / "study.toml", interruption_price=6000)
    assert flat.benefit == pytest.approx(0.5 * 1200 * 1.5 * 6)


def test_a_strange_key_in_an_economics_file_is_refused(write):
    with pytest.raises(InputError, match=r'e.toml: "discount" is not a setting.*discount_rate'):
        plan(trees(), economics=write("discount = 0.04\n", "e.toml"))


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"prices": "us-lbnl"}, "old_prices"),
        ({"prices": "us-lbnl", "price_year": 2040}, "price_year_differs"),
        ({"prices": "gb-ofgem", "price_year": 2025}, "price_year_differs"),
        ({"price_factor": 2}, "unused_settings"),
    ],
)
def test_money_of_another_year_is_pointed_out(settings, code):
    assert code in [one.code for one in plan(trees(), **settings).warnings]


@pytest.mark.parametrize(
    "left", [{"tasks": [TRIM]}, {"prices": OWN["prices"]}, {"tasks": [TRIM], "prices": "us-lbnl"}]
)
def test_a_plan_does_not_say_fund_while_any_placeholder_decides(left):
    result = plan(trees(), two_feeders(), **YEAR, **left)
    assert result.placeholders_decide
    assert "fund" not in headline(result).lower()
    assert "customer-minutes" in headline(result)


def test_a_plan_of_the_users_own_figures_says_fund():
    result = plan(trees(), two_feeders(), **YEAR, **OWN)
    assert headline(result).startswith("Fund 1 task for 1,000 USD, to save customers 5,000 USD")
    assert {*bases(result).values()} == {"yours"}
    published = plan(trees(), two_feeders(), tasks=[TRIM], prices="gb-ofgem")
    assert (bases(published)["Cost of an hour's interruption"], published.price_year) == (
        "published",
        2020,
    )
    assert "CNAIM 2.1" in published._document().page.findings[-1]


def test_a_value_that_equals_a_placeholder_is_the_users_once_they_state_it(tmp_path, write):
    log, stated = write(LOG, "log.csv"), {"per_customer_minute": 0.037}
    assert plan(log).write(tmp_path / "draft")
    assert plan(config=tmp_path / "draft" / "study.toml").assumptions["basis"][0] == "placeholder"
    assert plan(log, prices=stated).write(tmp_path / "own")
    assert plan(config=tmp_path / "own" / "study.toml").assumptions["basis"][0] == "yours"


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


def test_a_programme_shows_every_assumption_and_warning_of_its_studies():
    planned = plan(trees(), two_feeders(), **YEAR)
    devices = gridkeeper.feeder(
        two_sections(), interruption_price=9000, new_recloser={"cost": 9000}
    )
    result = programme([planned, devices], scenarios=0)
    for one in (planned, devices):
        own = result.assumptions.filter(study=one.study).drop("study")
        assert own.equals(one.assumptions)
        assert all(any(str(w)[:40] in shown for shown in result.warnings) for w in one.warnings)
    assert bases(devices)["New recloser: cost"] == "yours"
    assert bases(devices)["New recloser: life"] == "placeholder"
    assert result.placeholders_decide
    assert "fund" not in headline(result).lower()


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


def test_a_programme_points_out_studies_that_price_differently():
    planned = plan(trees(), two_feeders(), tasks=[TRIM], prices="us-lbnl", price_year=2024)
    devices = gridkeeper.feeder(two_sections(), prices="us-lbnl")
    codes = [one.code for one in programme([planned, devices], scenarios=0).warnings]
    assert {"prices_differ", "price_years_differ"} <= {*codes}


def test_a_built_in_task_that_is_only_renamed_is_still_a_placeholder(tmp_path, write):
    config = plan(write(LOG, "log.csv")).write(tmp_path / "draft").parent / "study.toml"
    config.write_text(config.read_text("utf-8").replace("Tree trimming", "Trim"), "utf-8")
    assert bases(plan(config=config))["Trim: effectiveness"] == "placeholder"


def test_a_least_cost_puts_off_the_switching_value():
    tasks = [TRIM | {"cost_per_km": 1, "least_cost": 3000}]
    rows = plan(trees(), two_feeders(), **YEAR, **OWN | {"tasks": tasks}).sensitivity
    assert rows.filter(assumption="Trim: cost")["changes_above"].item() == pytest.approx(
        500, rel=1e-4
    )


@pytest.mark.parametrize(
    ("stated", "rate", "basis"), [(None, 0.05, "placeholder"), (0.0, 0, "yours")]
)
def test_another_studys_default_rate_is_not_taken_for_the_users(stated, rate, basis, tmp_path):
    fleet = pl.DataFrame({"age": [5.0, 9, 12, 20], "failed": [True, True, True, False]})
    config = gridkeeper.lifetimes(fleet, discount_rate=stated).write(tmp_path).parent / "study.toml"
    result = programme("example:projects", economics=config, scenarios=0)
    assert result.assumptions["value", "basis"].row(0) == (rate, basis)


def test_a_cost_that_is_typed_over_in_a_folder_is_the_users(tmp_path):
    gridkeeper.feeder(two_sections(), interruption_price=9000).write(tmp_path / "feeder")
    path = tmp_path / "feeder" / "tables" / "actions.csv"
    path.write_text(path.read_text("utf-8").replace(",60000.0,", ",9000,"), "utf-8")
    result = programme(tmp_path / "feeder", scenarios=0)
    assert (result.cost, bases(result)["New recloser: cost"]) == (9000, "yours")
    assert not [one for one in result.warnings if "costs of" in one]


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
        ([("A", 100, 900), ("Huge", 900, 90_000)], {"budget": 150}, [1 / 6, 1.5], [1 / 9, 0]),
        ([("A", 100, 30)], {"budget": 150, "objective": "benefit"}, [0, 1.5], [0, 0]),
        # 500 minutes are needed, of which the mandatory one gives 100.
        (
            [("A", 10, 1, None, 800), ("B", 90, 1, None, 800), ("M", 50, 1, None, 100)],
            {"saidi_target_min": 5, "saidi_min": 10, "customers_served": 100, "mandatory": "M"},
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

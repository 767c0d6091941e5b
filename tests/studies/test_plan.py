from datetime import datetime, timedelta
from itertools import product

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy import stats

from gridkeeper import InputError, plan

from forecasts import FORECASTS, coverage, scores, synthetic_tasks
from support import lengths, outages, steady_rows

TWO_YEARS = outages(
    ("A", "2022-01-10 10:00", 60, 100, "Tree"),
    ("A", "2022-07-01 10:00", 30, 40, "Tree"),
    ("A", "2022-10-01 10:00", 4, 900, "Tree"),
    ("B", "2023-02-01 10:00", 100, 50, "Squirrel"),
    ("B", "2023-06-01 10:00", 10, 100, "No cause found"),
    ("B", "2023-09-01 10:00", 500, 100, "Planned tree work"),
    ("Z", "2023-12-20 10:00", 10, 10, "Tree"),
).with_columns(zone=pl.Series(["urban", "Rural", "urban", None, None, None, None]))
ZONES = pl.DataFrame(
    {
        "feeder": ["A", "A", "B"],
        "region": ["N", "N", "S"],
        "zone": ["urban", "rural", "rural"],
        "length_km": [1.0, 3.0, 2.0],
        "customers": [300, 100, 600],
        "kva": [3000, 500, None],
    }
)
PRICES = {
    "power_factor": 0.8,
    "utilisation": 0.5,
    "per_customer_minute": 0.2,
    "energy_rates": {"urban": 6, "rural": 3},
}


def benefit_of(result, feeder, task="Tree trimming"):
    return result.tasks.filter(feeder=feeder, task=task)["benefit"].item()


def test_the_papers_equations_by_hand():
    result = plan(TWO_YEARS, ZONES, forecast="history", prices=PRICES)
    urban, rural = 3000 * 0.4 / 300 * 6 / 60, 500 * 0.4 / 100 * 3 / 60
    trimming, guards = 0.7 * (6000 * urban + 1200 * rural) / 2, 0.3 * 5000 * 0.2 / 2
    chosen = result.tasks.filter("selected")
    assert chosen.select("feeder", "region", "task").rows() == [
        ("A", "N", "Tree trimming"),
        ("B", "S", "Animal guards"),
    ]
    assert chosen["benefit"].to_list() == pytest.approx([trimming, guards])
    assert chosen["cost"].to_list() == pytest.approx([4 * 3200 * 0.028, 2 * 1200 * 0.028])
    assert result.saidi_saving_min == pytest.approx((0.7 * 7200 + 0.3 * 5000) / 2 / 1000)
    assert result.unaddressed_share == pytest.approx(1000 / 13_200)
    assert result.minutes_account["customer_minutes"].sum() == result.customer_minutes


def test_a_regions_own_rate_and_an_outage_with_no_zone():
    prices = PRICES | {"energy_rates_by_region": {"n": {"Urban": 12}}}
    result = plan(TWO_YEARS.drop("zone"), ZONES, forecast="history", prices=prices)
    assert benefit_of(result, "A") == pytest.approx(0.7 * 7200 / 2 * (0.75 * 0.8 + 0.25 * 0.1))


def test_own_tasks_and_rules():
    task = {
        "name": "Patrol",
        "causes": ["unknown", "Rodents"],
        "effectiveness": 0.5,
        "cost_per_mile": 1.609344,
        "cost_per_feeder": 7,
    }
    result = plan(
        TWO_YEARS,
        ZONES,
        forecast="history",
        prices=PRICES,
        tasks=[task],
        causes={"rodents": "squirrel"},
        currency="EUR",
    )
    assert result.tasks.select("cost", "benefit").row(0) == pytest.approx((9, 0.5 * 6000 * 0.2 / 2))
    assert not any("Placeholder" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"currency": "EUR"}, "still the built-in values in US dollars"),
        ({"prices": {"energy_rates": {"urban": 1}}}, 'No energy rate is set for the zone "rural"'),
        (
            {"tasks": [{"name": "T", "causes": "vegtation", "effectiveness": 1, "cost_per_km": 1}]},
            "vegetation",
        ),
        (
            {"tasks": [{"name": "T", "causes": "Squirrel", "effectiveness": 1, "cost_per_km": 1}]},
            'count as "animal"',
        ),
        ({"log": TWO_YEARS.drop("cause")}, '"cause": HEADER'),
        ({"log": TWO_YEARS.with_columns(duration_min=2)}, "nothing to plan for"),
        ({"feeders": lengths()}, 'The log has "B", "A", "Z"; the table has "F00"'),
    ],
)
def test_what_cannot_be_planned_says_why(changes, message):
    with pytest.raises(InputError, match=message):
        plan(**{"log": TWO_YEARS, "feeders": ZONES} | changes)


def test_the_weibull_forecast_against_scipy():
    days = np.cumsum([5, 31, 64, 18, 47, 90, 25, 52])
    rows = [("F00", datetime(2023, 1, 1) + timedelta(int(day)), 60, 10, "Tree") for day in days]
    rows += [("F00", rows[2][1], 200, 1, "Tree"), ("F00", rows[3][1], 20, 1, "Bird")]
    rows += [("F01", datetime(2023, 3, 1) + timedelta(7 * n), 60, 10, "Tree") for n in range(5)]
    rows += [("F02", datetime(2023, 3, 1), 60, 10, "Tree")]
    results = {
        name: plan(outages(*rows), lengths(4), forecast=name) for name in ("weibull", "history")
    }

    age = 365 - days[-1]
    shape, _, _ = stats.weibull_min.fit(stats.CensoredData(np.diff(days), right=[age]), floc=0)
    feeders = results["weibull"].feeders.sort("feeder")
    assert feeders["fit_status"].to_list() == [
        "accepted",
        "no spread",
        "too few events",
        "no events",
    ]
    assert feeders["shape"][0] == pytest.approx(shape, rel=1e-4)
    index = benefit_of(results["weibull"], "F00") / benefit_of(results["history"], "F00")
    assert index == pytest.approx(((age + 365) / age) ** (shape - 1), rel=1e-3)


@pytest.mark.parametrize(
    "shock",
    [
        ("F07", datetime(2022, 8, 1), 3000, 20_000, "Tree"),
        ("F07", datetime(2023, 12, 31, 23), 60, 100, "Tree"),
    ],
    ids=["one storm", "one recent outage"],
)
@pytest.mark.thorough
def test_one_event_cannot_dominate_the_default_forecast(shock):
    # The paper's index applies only where a Weibull fit is accepted.
    gaps = 40 * np.random.default_rng(1).weibull(2.5, 40)
    starts = [datetime(2021, 1, 1) + timedelta(days=day) for day in gaps.cumsum() if day < 1070]
    usual = [row for row in steady_rows() if row[0] != "F07"]
    usual += [("F07", start, 70, 105, "Tree") for start in starts]

    def change(forecast):
        before, after = (
            plan(outages(*rows), lengths(), forecast=forecast) for rows in (usual, [*usual, shock])
        )
        return benefit_of(after, "F07") / benefit_of(before, "F07")

    assert 0.95 < change("pooled") < 1.15
    assert change("weibull") > 10


def test_major_events_can_be_excluded():
    log = outages(*steady_rows(), ("F07", datetime(2022, 8, 10), 3000, 20_000, "Tree"))
    calm = plan(outages(*steady_rows()), lengths(), forecast="history")
    result = plan(log, lengths(), forecast="history", major_events="exclude")
    assert benefit_of(result, "F07") == pytest.approx(benefit_of(calm, "F07"))


@pytest.mark.thorough
def test_pooling_beats_both_others_on_known_rates_and_its_intervals_hold():
    tasks = {name: synthetic_tasks(11, name) for name in FORECASTS}
    pooled, *others = (
        scores(tasks[name], "expected_customer_minutes", "true_minutes", "length_km")
        for name in FORECASTS
    )
    assert pooled[0] == pytest.approx(1, abs=0.1)
    for other in others:
        assert pooled[1] < 0.7 * other[1]
        assert (pooled[2:] > other[2:] + 0.01).all()
    assert coverage(tasks["pooled"]) == pytest.approx(0.9, abs=0.04)
    stated, paid = (
        tasks["pooled"]["probability_pays"],
        tasks["pooled"].select(pl.col("true_benefit") > pl.col("cost")).to_series(),
    )
    for low, high in ((0.05, 0.35), (0.35, 0.65), (0.65, 0.95)):
        band = stated.is_between(low, high)
        assert paid.filter(band).mean() == pytest.approx(stated.filter(band).mean(), abs=0.08)


def test_the_backtest_sees_only_the_past():
    last_year = [("F03", datetime(2023, 5, day), 60, 100, "Tree") for day in range(1, 20)]
    first, second = (
        plan(outages(*rows), lengths()).backtest
        for rows in (steady_rows(), steady_rows() + last_year)
    )
    assert first["forecast"].to_list() == [*FORECASTS, "last year repeated", "hindsight"]
    added = (second["customer_minutes"] - first["customer_minutes"]).to_list()
    assert added == pytest.approx([0, 0, 0, 0, 19 * 6000])
    assert plan(outages(*steady_rows(years=1)), lengths()).backtest.is_empty()


@pytest.mark.parametrize("objective", ["benefit", "net_benefit"])
@pytest.mark.parametrize("budget", [0, 100, 430, 5000])
def test_a_budget_gives_the_brute_force_optimum(budget, objective):
    result = plan(TWO_YEARS, ZONES, budget=budget, objective=objective, prices=PRICES)
    cost = result.tasks["cost"].to_numpy()
    value = result.tasks["benefit"].to_numpy() - cost * (objective == "net_benefit")
    subsets = np.array(list(product([0, 1], repeat=len(cost))))
    assert value @ result.tasks["selected"].to_numpy() == pytest.approx(
        (subsets @ value)[subsets @ cost <= budget].max()
    )
    assert result.cost <= budget
    assert result.optimality_gap == 0


def test_the_example_is_at_the_papers_scale_and_its_plan_is_balanced(example_plan):
    assert (
        example_plan.regions.height,
        example_plan.feeders.height,
        example_plan.period_years,
    ) == (12, 3558, 3)
    tasks, budgets = example_plan.tasks, example_plan.budgets
    assert tasks["selected"].equals(tasks["benefit_cost_ratio"] > 1, check_names=False)
    assert example_plan.regions["cost"].sum() == pytest.approx(example_plan.cost)
    assert budgets["method"][budgets["global_utility"].arg_max()] == "game"
    assert (
        budgets.filter(method="optimum")["benefit"] >= budgets.filter(method="ranking")["benefit"]
    ).all()
    assert "Placeholder" in example_plan.warnings[0]


def test_the_order_of_rows_does_not_matter():
    log = outages(*steady_rows())
    shuffled = [frame.sample(fraction=1, shuffle=True, seed=1) for frame in (log, lengths())]
    assert_frame_equal(plan(log, lengths()).tasks, plan(*shuffled).tasks)


@pytest.mark.parametrize("forecast", FORECASTS)
def test_one_outage_on_one_feeder(forecast, tmp_path):
    result = plan(
        outages(("F00", "2023-05-01 10:00", 100, 1000, "Tree")), lengths(1), forecast=forecast
    )
    assert result.benefit == pytest.approx(0.7 * 100_000 * 0.037)
    assert result.write(tmp_path).is_file()

"""Whether a plan's promise is kept, on logs whose truth is known."""

from datetime import date, datetime, timedelta

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy.special import expit

from gridkeeper import plan
from gridkeeper.methods.planning.coverage import share_recorded

from money.logs import YEAR
from support import lengths, outages, steady_rows

TRIM = {"name": "Trim", "causes": "vegetation", "effectiveness": 0.5}
PRICE = {"per_customer_minute": 1}


def log_of(rates, seed=0):
    """A log with these expected failures, by feeder and year from 2020."""
    random = np.random.default_rng(seed)
    cell = np.repeat(np.arange(rates.size), random.poisson(rates).ravel())
    feeder, year = np.divmod(cell, rates.shape[1])
    new_year = (np.datetime64("2020") + year).astype("datetime64[m]")
    return pl.DataFrame(
        {
            "feeder": [f"F{number:02}" for number in feeder],
            "start": (new_year + random.integers(0, 365 * 1440, len(cell))).astype(
                "datetime64[ms]"
            ),
            "duration_min": 6 + random.gamma(4, 20, len(cell)),
            "customers": random.integers(50, 150, len(cell)),
            "cause": "Tree",
        }
    )


def own(cost_per_km, **more):
    return {"tasks": [TRIM | {"cost_per_km": cost_per_km}], "prices": PRICE} | more


@pytest.fixture(scope="module")
def drifting():
    """Half of what sets a feeder apart is gone the next year, which blending cannot know."""
    random = np.random.default_rng(1)
    return log_of(8 * np.exp(random.normal(0, 0.5, (600, 1)) + random.normal(0, 0.5, (600, 4))))


@pytest.fixture(scope="module")
def drifting_plan(drifting):
    return plan(drifting, lengths(600), **own(5500))


def test_the_track_record_is_what_a_plan_made_then_would_have_got(drifting, drifting_plan):
    record = drifting_plan.track_record
    assert record["first_day"].to_list() == [date(year, 1, 1) for year in (2021, 2022, 2023)]
    assert record["last_day"].to_list() == [date(year, 12, 31) for year in (2021, 2022, 2023)]
    then = plan(drifting, lengths(600), **own(5500, period_end="2022-12-31"))
    chosen = then.tasks.filter("selected")
    later = drifting.filter(pl.col("start").dt.year() == 2023).join(chosen, on="feeder", how="semi")
    minutes = 0.5 * (later["duration_min"] * later["customers"]).sum()
    assert record.drop("first_day", "last_day").row(-1, named=True) == pytest.approx(
        {
            "tasks_selected": then.tasks_selected,
            "cost": then.cost,
            "promised_benefit": then.benefit,
            "realised_benefit": minutes,
            "realised_on_major_days": 0,
            "promised_customer_minutes": then.customer_minutes_saved,
            "realised_customer_minutes": minutes,
            "promised_low": then.benefit_low,
            "promised_high": then.benefit_high,
            "realised_share": minutes / then.benefit,
        }
    )
    assert drifting_plan.realised_share == pytest.approx(
        record["realised_benefit"].sum() / record["promised_benefit"].sum()
    )


def test_chosen_tasks_keep_their_promise_where_an_average_does_not(drifting, drifting_plan):
    average = plan(drifting, lengths(600), **own(5500, forecast="history"))
    assert average.track_record["realised_share"][1:].mean() < 0.85
    assert "plan_fell_short" in [one.code for one in average.warnings]
    assert drifting_plan.track_record["realised_share"][1:].mean() == pytest.approx(1, abs=0.1)
    net = [
        one.track_record.select(pl.sum("realised_benefit") - pl.sum("cost")).item()
        for one in (average, drifting_plan)
    ]
    assert net[1] > net[0]


@pytest.mark.parametrize("forecast", ["pooled", "history"])
def test_a_year_with_no_data_is_not_a_year_with_no_outages(forecast):
    whole = log_of(np.full((40, 3), 25.0))
    is_lost = (pl.col("feeder") < "F15") & (pl.col("start").dt.year() == 2021)
    results = [plan(log, lengths(40), forecast=forecast) for log in (whole, whole.filter(~is_lost))]
    assert results[0].data_gaps.is_empty()
    assert results[1].data_gaps["feeder", "year"].rows() == [(f"F{n:02}", 2021) for n in range(15)]
    assert "15 feeders in 2021" in " ".join(results[1].warnings)
    for column in ("expected_failures", "expected_customer_minutes"):
        before, after = (
            one.feeders.filter(pl.col("feeder") < "F15")[column].sum() for one in results
        )
        assert after == pytest.approx(before, rel=0.04)
    assert results[1].track_record["tasks_selected"][0] == 25


def test_a_company_with_no_data_is_found_even_if_its_feeders_seldom_fail():
    company = pl.when(pl.col("feeder").str.len_chars() == 3).then(pl.lit("East"))
    whole = log_of(np.full((300, 3), 1.0)).with_columns(Company=company.otherwise(pl.lit("West")))
    log = whole.filter((pl.col("Company") == "West") | (pl.col("start").dt.year() != 2022))
    east = plan(log).feeders.filter(pl.col("feeder").str.len_chars() == 3)
    assert east["expected_failures"].sum() == pytest.approx(100, rel=0.12)


@pytest.mark.parametrize(("feeders", "rate"), [(30, 1), (30, 10), (2000, 0.3), (2000, 2)])
def test_chance_silences_are_not_taken_for_missing_data(feeders, rate):
    random = np.random.default_rng(4)
    rates = rate * random.gamma(2, 0.5, (feeders, 1)) * random.gamma(6, 1 / 6, (feeders, 4))
    counts = random.poisson(rates).astype(float)
    assert (share_recorded(counts, np.ones(4), np.zeros(feeders, int)) == 1).all()


def test_unknown_causes_are_shared_in_proportion():
    causes = ["Tree"] * 3 + ["Squirrel", "Lightning"] + ["Unknown"] * 5
    rows = [
        (f"F{n:02}", datetime(year, 1, 9) + timedelta(35 * at + n), 60, 100, cause)
        for n in range(4)
        for year in (2022, 2023)
        for at, cause in enumerate(causes)
    ]
    settings = own(100, forecast="history", period_start="2022-01-01", period_end="2023-12-31")
    left, shared = (
        plan(outages(*rows), lengths(4), share_unknown_causes=flag, **settings)
        for flag in (False, True)
    )
    assert (left.benefit, shared.benefit) == pytest.approx((36_000, 72_000), rel=1e-3)
    assert shared.expected_customer_minutes == pytest.approx(left.expected_customer_minutes)
    assert left.unknown_causes["benefit"].to_list() == pytest.approx([left.benefit, shared.benefit])
    assert shared.track_record["realised_benefit"].item() == pytest.approx(72_000, rel=0.01)


def test_a_feeder_cannot_rank_first_by_having_almost_no_line():
    stub = [("F30", datetime(2022, month, 9), 70, 100, "Unknown") for month in (2, 7)]
    feeders = lengths(31).with_columns(length_km=pl.Series([10.0] * 30 + [0.01]))
    result = plan(outages(*steady_rows(), *stub), feeders, **own(100))
    ratios = dict(result.tasks["feeder", "benefit_cost_ratio"].rows())
    assert ratios["F30"] < ratios["F00"]
    assert result.feeders.filter(feeder="F30")["expected_failures"].item() > 0.3


def test_a_rank_with_no_failure_behind_it_is_pointed_out():
    other = [
        ("F03", datetime(2021, 1, 5) + timedelta(99 * n), 70, 900, "Vehicle") for n in range(9)
    ]
    log = outages(*steady_rows(3), *other)
    [warning] = [one for one in plan(log, lengths(4), **own(1)).warnings if "rank" in one.code]
    assert '"Trim" on "F03"' in warning
    assert not [one for one in plan(log, lengths(3), **own(1)).warnings if "rank" in one.code]


def test_a_forecast_that_misses_the_last_year_is_warned_of():
    log = log_of(np.tile([10.0, 10, 4], (40, 1)))
    assert "forecast_did_badly" in [one.code for one in plan(log, lengths(40)).warnings]


@pytest.mark.parametrize("feeders", [None, {"feeder": ["A", "B"], "customers": 500}])
def test_a_plan_needs_no_lengths(feeders):
    feeders = feeders and pl.DataFrame(feeders)
    log = outages(
        ("A", "2023-03-01 10:00", 100, 100, "Tree"), ("B", "2023-09-01 10:00", 100, 10, "Tree")
    )
    year = {"period_start": "2023-01-01", "period_end": "2023-12-31", "forecast": "history"}
    result = plan(log, feeders, tasks=[TRIM | {"cost_per_feeder": 800}], prices=PRICE, **year)
    columns = ("feeder", "cost", "benefit", "selected", "break_even_cost", "cost_unit")
    assert result.tasks.select(columns).rows() == [
        ("A", 800, 5000, True, 5000, "feeder"),
        ("B", 800, 500, False, 500, "feeder"),
    ]
    assert not result.placeholders_decide
    by_length = plan(log, feeders, **own(30), **year)
    assert (by_length.tasks["cost"][0], by_length.placeholders_decide) == (40 * 30, True)
    assert plan(log, feeders, typical_length_km=7, **own(30), **year).cost == 2 * 7 * 30


@pytest.mark.parametrize(
    "costs",
    [{"cost_per_km": 9}, {"cost_per_mile": 9, "cost_per_feeder": 70, "least_cost": 9000}],
    ids=["plain", "with a least cost"],
)
def test_at_its_break_even_cost_a_task_saves_just_what_it_costs(costs):
    log, key = log_of(np.linspace(1, 12, 20)[:, None] * np.ones(2)), next(iter(costs))
    feeders = lengths(20).with_columns(length_km=pl.Series(np.tile([2.0, 30], 10)))

    def at(unit_cost):
        return plan(log, feeders, tasks=[TRIM | costs | {key: unit_cost}], prices=PRICE)

    result = at(9)
    best, group = result.tasks.row(0, named=True), result.break_even.filter(worst_share=0.5)
    even = at(best["break_even_cost"]).tasks.filter(feeder=best["feeder"])
    assert even["cost"].item() == pytest.approx(best["benefit"])
    assert best["cost_per_minute_saved"] == pytest.approx(best["cost"] / best["benefit"])
    ranked = at(group["break_even_cost"].item()).tasks
    worst = ranked.sort(pl.col("benefit") / pl.col("length_km"), descending=True)
    worst = worst.filter(pl.col("length_km").cum_sum() - pl.col("length_km") < 160)
    assert group.select("feeders", "length_km", "customer_minutes_saved").row(0) == pytest.approx(
        (worst.height, worst["length_km"].sum(), worst["cost"].sum())
    )
    hopeless = result.tasks.filter(pl.col("benefit") < costs.get("least_cost", 0))
    assert result.tasks["break_even_cost"].null_count() == hopeless.height


def test_each_budget_by_region_is_the_plan_at_that_budget():
    log = log_of(np.linspace(1, 12, 20)[:, None] * np.ones(2))
    feeders = lengths(20).with_columns(
        region=pl.Series(list("NSWE") * 5), length_km=np.arange(5.0, 25)
    )
    table = plan(log, feeders, other_budgets=[3e4, 9e4], **own(1000)).region_budgets
    columns = ["region", "tasks_selected", "cost", "benefit"]
    for method, budget in (("game", None), ("optimum", 3e4), ("optimum", 9e4)):
        rows = table.filter(pl.col("budget").eq_missing(budget), method=method)
        alone = plan(log, feeders, budget=budget, **own(1000)).regions
        assert_frame_equal(rows[columns], alone[columns], check_dtypes=False)


def test_names_prices_and_the_currency_do_not_change_the_forecast():
    log = log_of(np.linspace(1, 12, 20)[:, None] * np.ones(3))
    feeders = lengths(20).with_columns(length_km=np.arange(5.0, 25))
    backwards = pl.col("feeder").str.reverse()
    first = plan(log, feeders, **own(1000)).tasks
    in_thousands = own(1) | {"prices": {"per_customer_minute": 0.001}}
    second = plan(
        log.with_columns(backwards), feeders.with_columns(backwards), **in_thousands
    ).tasks
    assert second["feeder"].str.reverse().to_list() == first["feeder"].to_list()
    for column in ("benefit", "benefit_low", "benefit_high"):
        assert second[column].to_list() == pytest.approx(first[column] / 1000, rel=1e-5)


def test_the_break_even_table_by_hand():
    """Feeder n of 100 saves 50 n minutes on two metres of line."""
    rows = [(f"F{n:02}", "2023-03-01 10:00", 100, n, "Tree") for n in range(1, 100)]
    feeders = lengths(100).with_columns(length_km=0.002)
    table = plan(outages(*rows), feeders, **YEAR, **own(30)).break_even
    assert table["worst_share", "feeders"].rows() == [
        *((0.01, 1), (0.1, 10), (0.25, 25), (0.5, 50), (1, 99))
    ]
    saved = 50 * np.cumsum(np.arange(99, 0, -1))[table["feeders"] - 1]
    km = 0.002 * table["feeders"].to_numpy()
    assert table["break_even_cost"].to_list() == pytest.approx(saved / km)
    assert table["cost_per_minute_saved"].to_list() == pytest.approx(30 * km / saved)


def test_each_task_breaks_even_on_its_own_causes_or_not_at_all():
    log = outages(
        ("F00", "2023-03-01 10:00", 100, 10, "Tree"), ("F00", "2023-04-01 10:00", 6, 1, "Squirrel")
    )
    tasks = [
        TRIM | {"cost_per_mile": 1, "least_cost": 600},
        {"name": "Guard", "causes": "animal", "effectiveness": 0.1, "cost_per_mile": 1},
    ]
    table = plan(log, lengths(1), tasks=tasks, prices=PRICE, **YEAR).break_even.filter(
        worst_share=1
    )
    assert table["break_even_cost"].to_list() == [None, pytest.approx(0.06 * 1.609344)]


@pytest.mark.parametrize(("objective", "chosen"), [("net_benefit", "F01"), ("benefit", "F00")])
def test_a_budget_buys_the_most_of_its_objective(objective, chosen):
    """One saves 1,000 for 900, and the other 800 for 200."""
    rows = [(f"F0{n}", "2023-03-01 10:00", 100, 20 - 4 * n, "Tree") for n in range(2)]
    feeders = lengths(2).with_columns(length_km=pl.Series([0.9, 0.2]))
    result = plan(outages(*rows), feeders, budget=1000, objective=objective, **YEAR, **own(1000))
    assert result.tasks.filter("selected")["feeder"].to_list() == [chosen]


@pytest.mark.parametrize(("epsilon", "tasks"), [(2.9e-4, 2), (3.1e-4, 1)])
def test_a_stated_epsilon_is_the_games(epsilon, tasks):
    """Two tasks save 5,000 and 2,000, for 1,000 each."""
    rows = [(f"F0{n}", "2023-03-01 10:00", 100, 100 - 60 * n, "Tree") for n in range(2)]
    utility = expit(epsilon * np.array([5000, 7000])) - expit(epsilon * np.array([1000, 2000]))
    settings = own(100, game={"epsilon": epsilon}) | YEAR
    result = plan(outages(*rows), lengths(2), **settings)
    assert result.tasks_selected == 1 + utility.argmax() == tasks

"""The scores of a forecast and the track record of a plan, on logs small enough to add up."""

from datetime import date, datetime, timedelta

import polars as pl
import pytest
from scipy import stats

from gridkeeper import plan

from money.logs import OWN, TRIM
from support import lengths, outages, steady_rows

PERIOD = {"period_start": "2021-01-01", "period_end": "2023-12-31", "forecast": "history"}


def yearly(**minutes):
    """A log with one outage of one customer in each feeder's year."""
    return outages(
        *(
            (feeder, date(2021 + year, 6, 1), own, 1, "Tree")
            for feeder, each in minutes.items()
            for year, own in enumerate(each)
        )
    )


@pytest.mark.parametrize("km", [(0.25, 0.75, 0), (0.25, 0.75, None), None])
def test_the_scores_of_the_last_year(km):
    """With lengths, C has no line and is not scored. Without, each feeder is a third of it."""
    log = yearly(A=(100, 300, 150), B=(400, 200, 350), C=(10, 10, 500))
    feeders = km and pl.DataFrame({"feeder": [*"ABC"], "length_km": km}, strict=False)
    table = plan(log, feeders, **PERIOD).backtest.filter(forecast="last year repeated")
    if km:
        expected = (500, 1, 0.6, 0.12, 0.24, 0.3 + 0.7 / 15, 0.3 + 0.7 / 3)
    else:
        expected = (510, 0.51, 0.79, 0.045, 0.09, 0.135, 0.15 + 0.35 / 2)
    assert table.drop("forecast").row(0) == pytest.approx(expected, rel=2e-3)


def test_a_years_interval_is_a_gamma_with_the_spread_of_its_outages_and_of_years():
    """Forty equal outages tell the rate to 1 ÷ 40, and a year of them varies as much again.

    Whole years vary by 15%: both the one that was seen, and the one to come.
    """
    rows = [("A", date(2021, 1, 2) + timedelta(9 * n), 60, 10, "Tree") for n in range(40)]
    result = plan(
        outages(*rows), tasks=[TRIM], prices=OWN["prices"], **PERIOD | {"period_end": "2021-12-31"}
    )
    spread = 2 / 40 + 2 * 0.15**2
    ends = stats.gamma.interval(0.9, 1 / spread, scale=12_000 * spread)
    assert (result.benefit_low, result.benefit_high) == pytest.approx(ends, rel=1e-3)


def test_the_realised_benefit_of_storms_is_shown_apart():
    storm = ("F00", datetime(2023, 7, 4), 5000, 4000, "Tree")
    result = plan(
        outages(*steady_rows(), storm),
        lengths(),
        **PERIOD,
        **OWN | {"prices": {"per_customer_minute": 3}},
    )
    assert result.track_record["realised_on_major_days"].to_list() == [
        0,
        pytest.approx(3e7, rel=1e-3),
    ]


def test_a_feeder_counts_for_the_part_of_a_year_that_has_its_data():
    """Ten of 30 feeders have no data for 2023, which is a quarter of the first year tried."""
    log = outages(*steady_rows(years=5, every_days=19))
    log = log.filter((pl.col("feeder") >= "F10") | (pl.col("start").dt.year() != 2023))
    period = PERIOD | {"period_end": "2025-03-31"}
    then = plan(log, lengths(), **OWN, **period | {"period_end": "2022-03-31"}).tasks
    recorded = pl.when(pl.col("feeder") < "F10").then(0.75).otherwise(1)
    promised = then.select((pl.col("cost", "benefit", "customer_minutes_saved") * recorded).sum())
    record = plan(log, lengths(), **OWN, **period).track_record
    found = record.select("cost", "promised_benefit", "promised_customer_minutes").row(0)
    assert found == pytest.approx(promised.row(0), rel=0.01)


def test_the_record_of_tasks_for_causes_that_had_never_struck():
    crashes = [
        (name, datetime(2022, 1, 5) + timedelta(40 * n), 70, 900, "Vehicle")
        for n in range(18)
        for name in ("F03", "F04")
    ]
    tree = ("F04", datetime(2023, 5, 5), 100, 800, "Tree")
    log = outages(*steady_rows(3), *crashes, tree)
    settings = OWN | {"period_start": "2022-01-01", "major_events": "include"}
    then = plan(log, lengths(5), period_end="2022-12-31", **settings).tasks
    promised = then.filter("selected", pl.col("feeder") > "F02")["benefit"].sum()
    result = plan(log, lengths(5), period_end="2023-12-31", **settings)
    assert f"such tasks gave {40_000 / promised:.0%} of" in " ".join(result.warnings)

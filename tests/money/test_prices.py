"""What interruptions cost, by each way of saying so, against sums worked out by hand."""

import csv

import numpy as np
import polars as pl
import pytest

import gridkeeper
from gridkeeper import InputError, plan
from gridkeeper.model.prices import adds_up, kind_of
from gridkeeper.model.published_prices import PUBLISHED_PRICES, US_CONSUMER_PRICES

from money.logs import (
    ALL_TREES,
    INFLATION,
    YEAR,
    cost_of,
    five_outages,
    one_feeder,
    zoned,
)
from support import outages


def test_the_published_sets_restate_their_tables(real_data):
    def rows(name):
        return list(csv.reader((real_data / "prices" / name).read_text("utf-8").splitlines()))[1:]

    per_event = [float(v) for row in rows("lbnl-2015-usd2013.csv")[:3] for v in row[2:]]
    assert PUBLISHED_PRICES["us-lbnl"].rows["per_customer"].to_list() == per_event
    assert sorted({*PUBLISHED_PRICES["au-aer"].rows["per_kwh"]}) == sorted(
        float(value) for _, value in rows("aer-vcr-2024-aud-per-kwh.csv")
    )


def test_ofgem_charges_each_customer_so_short_outages_cost_more():
    assert cost_of((120, 100), prices="gb-ofgem") == pytest.approx(100 * (18.55 + 0.45 * 120))
    assert cost_of(*[(10, 100)] * 12, prices="GB-Ofgem") == pytest.approx(
        1200 * 18.55 + 0.45 * 12_000
    )
    assert cost_of((120, 100), (2, 500), prices="gb-ofgem") == pytest.approx(7255)


@pytest.mark.parametrize(
    ("minutes", "each"),
    [(30, 4.5), (60, 5.1), (150, 7.3), (960, 32.4), (1440, 32.4 + 15.2), (10, 3.9 + 0.6 / 5)],
)
def test_lbnl_by_duration(minutes, each):
    found = cost_of((minutes, 100), prices="us-lbnl", customer_mix={"residential": 1})
    assert found == pytest.approx(100 * each)


@pytest.mark.parametrize("forecast", ["history", "pooled"])
def test_momentary_outages_cost_what_lbnl_says(forecast):
    homes = {"prices": "us-lbnl", "customer_mix": {"residential": 1}, "forecast": forecast}
    assert cost_of((60, 100), (2, 500), **homes) == pytest.approx(510 + 500 * 3.9)


def class_columns():
    return pl.DataFrame(
        {"Feeder": ["A"], "Residential customers": 900, "Small C&I": 90, "Large C&I": 10}
    )


def class_rows():
    return pl.DataFrame(
        {"feeder": "A", "customer type": ["Domestic", "Commercial", "Industrial"]}
        | {"customers": [900, 90, 10], "length_km": 7.0}
    )


@pytest.mark.parametrize("table", [class_columns, class_rows, None])
def test_customers_by_class(table):
    mix = {"residential": 900, "small": 90, "large": 10}
    given = {"feeders": table()} if table else {"customer_mix": mix}
    each = 0.9 * 9.5 + 0.09 * 1880 + 0.01 * 39_458
    found = cost_of((240, 200), prices="us-lbnl", price_year=2024, **given)
    assert found == pytest.approx(200 * each * INFLATION)


def test_a_length_that_each_class_repeats_counts_once():
    table = gridkeeper.read_feeders(class_rows())
    assert table.feeders.select("length_km", "customers").row(0) == (7, 1000)
    assert gridkeeper.read_feeders(class_columns()).feeders["customers"].item() == 1000


def test_a_price_of_energy_needs_a_load():
    loaded = one_feeder().with_columns(kva=5000)
    own = {"power_factor": 0.8, "utilisation": 0.5}
    homes = {"price_table": "au-aer", "customer_mix": {"residential VIC": 1}}
    assert cost_of((90, 100), feeders=loaded, prices=own, **homes) == pytest.approx(300 * 49.23)
    assert cost_of((90, 100), **homes) == pytest.approx(150 * 0.65 * 49.23)
    found = cost_of((90, 100), feeders=loaded, prices=own, interruption_price=8000)
    assert found == pytest.approx(300 * 8)


def test_each_class_takes_its_part_of_a_feeders_load():
    sheet = pl.DataFrame(
        {"class": ["residential", "industrial"], "Cost per kWh": [10, 2], "average_kw": [1, 91]}
    )
    feeders = pl.DataFrame({"feeder": ["A"], "residential": 90, "industrial": 10, "kva": 500})
    found = cost_of(
        (60, 100), feeders=feeders, price_table=sheet, prices={"power_factor": 1, "utilisation": 1}
    )
    assert found == pytest.approx(500 * (0.09 * 10 + 0.91 * 2))


def test_the_pooled_forecast_keeps_short_outages_dear():
    """Two kinds of feeder lose the same minutes, one in twelve times as many interruptions."""
    days = [f"2023-{month:02}-{day:02} 10:00" for month in range(1, 13) for day in range(2, 26)]
    rows = [(f"S{n}", day, 10, 100, "Tree") for n in range(6) for day in days[n::2]]
    rows += [(f"L{n}", day, 120, 100, "Tree") for n in range(6) for day in days[n::24]]
    tasks = plan(outages(*rows), tasks=ALL_TREES, prices="gb-ofgem").tasks
    price = tasks.group_by(pl.col("feeder").str.head(1)).agg(
        pl.sum("benefit") / pl.sum("customer_minutes_saved")
    )
    assert dict(price.rows()) == pytest.approx({"S": 2.305, "L": 0.605}, rel=0.03)


@pytest.mark.parametrize(
    ("settings", "per_mwh"),
    [
        ({"prices": "gb-ofgem"}, 21_788),
        ({"prices": "au-aer", "customer_mix": {"commercial": 1}}, 34_390),
        ({"prices": "us-lbnl", "customer_mix": {"large": 1}}, 21_800),
        ({"prices": "us-lbnl", "interruption_price": 700}, 700),
    ],
)
def test_a_study_with_no_customers_takes_the_value_of_lost_load(settings, per_mwh):
    project = pl.DataFrame(
        {"action": ["Tie"], "cost": 1, "recurring": True, "quantity_saved": 2, "unit": "MWh"}
    )
    result = gridkeeper.programme(project, scenarios=0, **settings)
    assert result.benefit == pytest.approx(2 * per_mwh, rel=1e-5)


def test_a_programme_prices_minutes_as_an_hours_interruption():
    project = pl.DataFrame({"action": ["Tie"], "cost": 1, "recurring": True})
    minutes = project.with_columns(customer_minutes_saved=600)
    result = gridkeeper.programme(minutes, prices="gb-ofgem", scenarios=0)
    assert (result.benefit, result.currency) == (pytest.approx(10 * (18.55 + 27)), "GBP")


def test_no_class_of_a_feeder_table_is_lost_in_silence():
    implied = pl.DataFrame({"feeder": ["A"], "Customers": 1000, "C&I": 100})
    assert cost_of((60, 10), feeders=implied, prices="us-lbnl") == pytest.approx(9 * 5.1 + 647)
    strange = class_columns().rename({"Large C&I": "Heavy industry"})
    assert "suspect_reading" in [one.code for one in gridkeeper.read_feeders(strange).warnings]


def test_the_price_index_gives_each_years_published_inflation():
    index = np.array([US_CONSUMER_PRICES[year] for year in range(2013, 2026)])
    percent = [1.6, 0.1, 1.3, 2.1, 2.4, 1.8, 1.2, 4.7, 8.0, 4.1, 2.9, 2.6]
    assert 100 * (index[1:] / index[:-1] - 1) == pytest.approx(percent, abs=0.051)


@pytest.mark.parametrize(
    ("name", "currency", "year", "an_hour", "kw"),
    [
        ("us-lbnl", "USD", 2013, 0.873 * 5.1 + 0.12 * 647 + 0.007 * 17_804, 7.3329),
        ("gb-ofgem", "GBP", 2020, 18.55 + 27, 1),
        ("au-aer", "AUD", 2024, 0.572 * 41.48 + 0.5 * 34.39 + 0.045 * 22.25 + 0.5 * 33.49, 1.617),
    ],
)
def test_an_hour_in_each_published_set(name, currency, year, an_hour, kw):
    result = plan(five_outages(), tasks=ALL_TREES, prices=name)
    assert (result.currency, result.price_year) == (currency, year)
    assert result.assumptions["value"][0] == pytest.approx(an_hour)
    table = PUBLISHED_PRICES[name]
    assert table.mix @ table.average_kw == pytest.approx(kw, rel=1e-4)


def test_built_in_costs_follow_published_prices_into_their_currency():
    result = plan(five_outages(), zoned(), prices="gb-ofgem")
    assert result.tasks.filter(feeder="C", task="Tree trimming")["cost"].item() == pytest.approx(
        336
    )


@pytest.mark.parametrize(
    ("name", "kind"),
    [("Non-domestic", "commercial"), ("Non-firm", None), ("Farms", "agricultural")],
)
def test_the_kind_of_a_class(name, kind):
    assert kind_of(name) == kind


def test_shares_add_up_as_fractions_percentages_or_counts():
    assert all(map(adds_up, ([0.6, 0.39], [60.5, 39.5], [900, 90])))
    assert not any(map(adds_up, ([0.5, 0.47], [150.5, 49.5], [0, 0])))


def test_two_durations_give_a_slope_that_goes_on():
    sheet = pl.DataFrame({"duration_h": [1, 2], "per_customer": [10, 16]})
    assert cost_of((240, 10), prices=sheet) == pytest.approx(10 * (16 + 2 * 6))


def test_a_table_with_one_class_prices_every_class():
    result = plan(
        five_outages().filter(feeder="A"),
        class_columns(),
        tasks=ALL_TREES,
        prices="gb-ofgem",
        **YEAR,
    )
    assert result.benefit == pytest.approx(65 * 18.55 + 0.45 * (31 * 40 + 34 * 160))
    assert not [one for one in result.warnings if "no class like" in one]


def test_a_feeder_with_no_outages_has_the_prices_of_its_own_customers():
    """Outages last an hour, so a home's minute costs 1 + 30 ÷ 60, and a shop's 4 + 600 ÷ 60."""
    sheet = pl.DataFrame(
        {"class": ["residential", "commercial"], "per_customer": [30, 600]}
        | {"per_customer_minute": [1, 4]}
    )
    feeders = pl.DataFrame(
        {"feeder": [*"ABC"], "residential": [100, 50, 0], "commercial": [0, 50, 100]}
    )
    log = outages(*(("AB"[n % 2], f"2023-{n:02}-05 10:00", 60, 40, "Tree") for n in range(1, 13)))
    tasks = plan(log, feeders, tasks=ALL_TREES, prices=sheet).tasks.sort("feeder")
    each = tasks["benefit"] / tasks["customer_minutes_saved"]
    assert each.to_list() == pytest.approx([1.5, 7.75, 14])


def test_a_feeder_that_needs_a_mix_is_named():
    sheet = pl.DataFrame({"class": ["residential", "commercial"], "per_customer": [1, 7]})
    feeders = pl.DataFrame({"feeder": [*"ABC"], "residential": [9, None, 9]})
    with pytest.raises(InputError, match='no classes for 1 feeder, such as "B"'):
        plan(five_outages(), feeders.with_columns(commercial="residential"), prices=sheet)


def test_a_momentary_outage_on_a_quiet_feeder_has_the_price_of_its_customers():
    sheet = pl.DataFrame(
        {"class": ["residential", "commercial"], "duration_min": 5, "per_customer": [30, 600]}
        | {"per_customer_minute": [1, 4]}
    )
    blinks = [("A", f"2023-{n:02}-05 10:00", 2, 40, "Tree") for n in range(1, 13)]
    log = outages(*blinks, ("A", "2023-06-09 10:00", 60, 40, "Vehicle"))
    feeders = pl.DataFrame(
        {"feeder": [*"ABC"], "residential": [99, 99, 0], "commercial": [0, 0, 99]}
    )
    tasks = plan(log, feeders, tasks=ALL_TREES, prices=sheet).tasks.sort("feeder")
    assert tasks["benefit"][2] / tasks["benefit"][1] == pytest.approx(608 / 32, rel=0.02)

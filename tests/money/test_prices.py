"""What interruptions cost, by each way of saying so, against sums worked out by hand."""

import csv

import numpy as np
import polars as pl
import pytest
from openpyxl import load_workbook
from polars.testing import assert_frame_equal

import gridkeeper
from gridkeeper import InputError, feeder, plan
from gridkeeper.model.published_prices import PUBLISHED_PRICES, US_CONSUMER_PRICES

from support import outages

YEAR = {"period_start": "2023-01-01", "period_end": "2023-12-31", "forecast": "history"}
TRIM = [{"name": "Trim", "causes": "vegetation", "effectiveness": 1, "cost_per_feeder": 1}]


def one_feeder():
    return pl.DataFrame({"feeder": ["A"], "customers": [1000]})


INFLATION = 313.689 / 232.957


def cost_of(*minutes_and_customers, feeders=None, **settings):
    """The cost of these outages, as the benefit of a task that prevents them all."""
    rows = [
        ("A", f"2023-03-{day:02} 10:00", minutes, customers, "Tree")
        for day, (minutes, customers) in enumerate(minutes_and_customers, 1)
    ]
    feeders = one_feeder() if feeders is None else feeders
    result = plan(outages(*rows), feeders, tasks=TRIM, **YEAR | settings)
    return result.tasks["benefit"].item()


def line(hours=2.0, **loads):
    """A line that fails once a year, and its one load point."""
    return {
        "sections": pl.DataFrame(
            {"section": ["1"], "from_node": "S", "to_node": "B", "head_device": "breaker"}
            | {"failures_per_year": 1.0, "repair_h": hours}
        ),
        "load_points": pl.DataFrame({"node": ["B"], "customers": 100} | loads),
    }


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


def test_a_regions_own_price_replaces_its_classs():
    sheet = pl.DataFrame({"region": [None, "north"], "Cost per customer-minute": [1, 3]})
    for region, price in (("North", 3), ("South", 1)):
        feeders = one_feeder().with_columns(region=pl.lit(region))
        assert cost_of((60, 10), feeders=feeders, prices=sheet) == pytest.approx(600 * price)


def test_the_pooled_forecast_keeps_short_outages_dear():
    """Two kinds of feeder lose the same minutes, one in twelve times as many interruptions."""
    days = [f"2023-{month:02}-{day:02} 10:00" for month in range(1, 13) for day in range(2, 26)]
    rows = [(f"S{n}", day, 10, 100, "Tree") for n in range(6) for day in days[n::2]]
    rows += [(f"L{n}", day, 120, 100, "Tree") for n in range(6) for day in days[n::24]]
    tasks = plan(outages(*rows), tasks=TRIM, prices="gb-ofgem").tasks
    price = tasks.group_by(pl.col("feeder").str.head(1)).agg(
        pl.sum("benefit") / pl.sum("customer_minutes_saved")
    )
    assert dict(price.rows()) == pytest.approx({"S": 2.305, "L": 0.605}, rel=0.03)


@pytest.mark.parametrize(
    ("hours", "load", "settings", "cost"),
    [
        (2, {}, {"prices": "gb-ofgem"}, 100 * (18.55 + 0.45 * 120)),
        (1 / 30, {}, {"prices": "gb-ofgem"}, 100 * 0.45 * 2),
        (4, {"sector": "Domestic"}, {"prices": "us-lbnl"}, 950),
        (1 / 30, {"sector": "residential"}, {"prices": "us-lbnl"}, 390),
        (24, {"sector": "residential"}, {"prices": "us-lbnl"}, 4760),
        (4, {"sector": "commercial", "average_kw": 200}, {"prices": "us-lbnl"}, 188_000),
        (4, {"sector": "office", "average_kw": 40_944.5}, {"prices": "us-lbnl"}, 2_066_900),
        (4, {"sector": "commercial", "average_kw": 90_000}, {"prices": "us-lbnl"}, 3_945_800),
        (2, {"sector": "industrial", "average_kw": 700}, {"prices": "au-aer"}, 1400 * 33.49),
        (2, {"sector": "agriculture"}, {"prices": "au-aer", "price_factor": 2}, 600 * 44.5),
        (4, {}, {"prices": "us-lbnl", "customer_mix": {"small": 1, "residential": 3}}, 47_712.5),
    ],
)
def test_a_radial_network_has_the_same_prices(hours, load, settings, cost):
    assert feeder(line(hours, **load), **settings).interruption_cost == pytest.approx(cost)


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


def zoned():
    return pl.DataFrame(
        {
            "feeder": ["A", "A", "B", "C"],
            "region": ["N", "N", "S", "S"],
            "zone": ["urban", "rural", "rural", "docks"],
            "length_km": [1.0, 3.0, 2.0, 5.0],
            "customers": [300, 100, 600, 50],
            "kva": [3000, 500, None, 900],
        }
    )


def five_outages():
    return outages(
        *(
            (name, f"2023-0{n}-11 10:00", 40 * n, 30 + n, "Tree")
            for n, name in enumerate("ABCAB", 1)
        )
    )


@pytest.mark.parametrize(
    "settings",
    [
        {"feeders": None},
        {"prices": {"energy_rates_by_region": {"N": {"urban": 9}, "S": {"other": 4}}}},
        {"prices": "us-lbnl", "price_year": 2024},
        {"prices": "gb-ofgem"},
        {"interruption_price": 9000},
    ],
    ids=str,
)
def test_the_workbooks_sheets_repeat_the_plan_and_keep_their_marks(settings, tmp_path):
    first = plan(**{"log": five_outages(), "feeders": zoned()} | settings)
    book = first.write(tmp_path).parent / "results.xlsx"
    again = plan(five_outages(), settings.get("feeders", zoned()), prices=book, tasks=book)
    assert_frame_equal(again.tasks, first.tasks, rel_tol=1e-9)
    assert (again.currency, again.placeholders_decide) == (first.currency, True)
    for basis in ("placeholder", "published"):
        before, after = (one.assumptions.filter(basis=basis) for one in (first, again))
        assert {*before["scales"]} == {*after["scales"]}


def test_editing_the_workbook_makes_the_plan_the_users_own(tmp_path):
    feeders = zoned().drop("kva")
    book = load_workbook(
        plan(five_outages(), feeders).write(tmp_path / "draft").parent / "results.xlsx"
    )
    book["Prices"]["E4"] = 2.5
    for row in (4, 5, 6):
        book["Tasks"][f"C{row}"], book["Tasks"][f"D{row}"] = 0.25, 100
    book.save(mine := tmp_path / "mine.xlsx")
    result = plan(five_outages(), feeders, prices=mine, tasks=mine, **YEAR)
    assert {*result.assumptions["basis"]} == {"yours"}
    assert result.benefit == pytest.approx(
        0.25 * 2.5 * (five_outages()["duration_min"] * five_outages()["customers"]).sum()
    )
    assert result._document().page.headline.startswith("Fund 3 tasks for 1,100 USD")


def test_a_published_set_that_is_edited_is_no_longer_published(tmp_path):
    book = load_workbook(
        plan(five_outages(), prices="gb-ofgem").write(tmp_path).parent / "results.xlsx"
    )
    book["Prices"]["D4"] = 30
    book.save(mine := tmp_path / "mine.xlsx")
    assert plan(five_outages(), prices=mine).assumptions["basis"][0] == "yours"


def test_a_sheet_of_tasks_as_an_engineer_writes_it(write):
    sheet = write(
        "Task;Causes;Effectiveness;Cost per mile (£);Minimum cost;Cycle (years)\n"
        'Trim;"Vegetation, weather";40%;£1,609.344;£10,000.00;4\n',
        "tasks.csv",
    )
    result = plan(five_outages(), zoned(), prices="gb-ofgem", tasks=sheet, decimal=".")
    assert dict(result.tasks["feeder", "cost"].rows()) == {"A": 2500, "B": 2500, "C": 2500}
    longer = plan(
        five_outages(),
        zoned().with_columns(length_km=12),
        prices="gb-ofgem",
        tasks=sheet,
        decimal=".",
    )
    assert longer.tasks.sort("feeder")["cost"].to_list() == pytest.approx([6000, 3000, 3000])
    saved = result.tasks["customer_minutes_saved"] / result.tasks["expected_customer_minutes"]
    assert np.allclose(saved, 0.4)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"prices": "us-lbln"}, 'Did you mean "us-lbnl"'),
        ({"prices": "gb-ofgem", "currency": "USD"}, "prices are in GBP.*price_factor"),
        ({"prices": "us-lbnl", "customer_mix": {"martians": 1}}, '"martians" is no class'),
        ({"prices": "us-lbnl", "customer_mix": {"residential": 0.8}}, "add up to 0.8"),
        ({"prices": "class,cost per kWh\nhome,1\nshop,2\n"}, "share of the customers"),
        ({"prices": "class,cost per kWh\nhome,1\nhome,2\n"}, "row 3.*an earlier row has another"),
        ({"prices": "class,cost per event\nhome,1\nhome,2\n"}, "row 3.*earlier row prices this"),
        ({"prices": "class,duration,cost per event\nhome,4,1\n"}, "duration_h"),
        ({"prices": "class,cost per event\nhome,-1\n"}, "row 2"),
        ({"prices": "class,cost per event,share\nhome,1,90%\nshop,2,\n"}, "add up to 0.9"),
        ({"prices": "class,cost per customer ($/kW)\nhome,1\n"}, "cannot be converted"),
        ({"prices": "class,cost per event ($)\nhome,1\n", "currency": "GBP"}, "price_factor"),
        ({"prices": "class,per event,currency\nhome,1,EUR\nshop,2,USD\n"}, "EUR and USD"),
        ({"tasks": "task,causes,effectiveness,cost per km\nTrim,vegetation,70,5\n"}, "row 2.*70%"),
        ({"tasks": "task,causes,effectiveness,cost per km\nTrim,vegetation,0.7,\n"}, "no cost"),
        (
            {"prices": "gb-ofgem"}
            | {"tasks": "task,causes,effectiveness,cost per km (EUR)\nTrim,vegetation,0.7,5\n"},
            "costs are in EUR",
        ),
    ],
)
def test_what_cannot_be_priced_says_why(settings, message, write):
    given = {
        key: write(value, f"{key}.csv") if "\n" in value else value
        for key, value in settings.items()
    }
    with pytest.raises(InputError, match=f"(?s){message}"):
        plan(five_outages(), zoned(), **given)


@pytest.mark.parametrize(
    ("header", "price", "cost"),
    [
        ("Cost per customer-minute (p)", 50, 3000),
        ("Cost per customer ($/h)", 30, 3000),
        ("Cost per customer ($/min)", 0.5, 3000),
        ("Cost per customer-hour", 30, 3000),
        ("Cost per MWh", 9000, 900),
        ("Value of lost load per MWh", 9000, 900),
        ("VoLL per kWh", 9, 900),
        ("Cost per customer-minute (2013 USD)", 0.5, 3000 * INFLATION),
    ],
)
def test_a_price_is_in_the_unit_and_of_the_year_that_its_header_states(header, price, cost, write):
    sheet = write(f"Class,{header}\nAll,{price}\n", "prices.csv")
    assert cost_of((60, 100), prices=sheet, price_year=2024) == pytest.approx(cost)


def test_a_flag_can_name_a_column_of_either_sheet(write):
    prices = write("Class,VCR a MWh\nAll,9000\n", "prices.csv")
    tasks = write("Task,Causes,Effectiveness,Cost per km,Rotation\nT,vegetation,1,8,4\n", "t.csv")
    columns = {"per_kwh": "VCR a MWh", "every_years": "Rotation"}
    result = plan(
        five_outages(), zoned().drop("kva"), prices=prices, tasks=tasks, columns=columns, **YEAR
    )
    assert result.cost == 2 * 11
    assert result.benefit == pytest.approx(
        0.15 * (five_outages()["duration_min"] * five_outages()["customers"]).sum()
    )


@pytest.mark.parametrize(
    ("columns", "values"),
    [
        ("Annual cost per km,Cycle", "100,4"),
        ("Cost per circuit km,Trim cycle (yrs)", "400,4"),
        ("Cost per km,Cycle (months)", "50,6"),
        ("Cost per km,Frequency (years)", "300,3"),
    ],
)
def test_a_tasks_cost_is_made_yearly_once(columns, values, write):
    sheet = write(f"Task,Causes,Effectiveness,{columns}\nTrim,vegetation,1,{values}\n", "t.csv")
    assert plan(five_outages(), zoned(), tasks=sheet).tasks["cost"].sum() == pytest.approx(1100)


def test_a_factor_is_not_applied_again_to_the_workbook_that_holds_it(write, tmp_path):
    economics = write('currency = "EUR"\nprices = "gb-ofgem"\nprice_factor = 1.25\n', "e.toml")
    first = plan(five_outages(), tasks=TRIM, economics=economics)
    book = first.write(tmp_path / "first").parent / "results.xlsx"
    again = plan(five_outages(), tasks=TRIM, economics=economics, prices=book)
    assert (again.benefit, again.assumptions["basis"][0]) == (
        pytest.approx(first.benefit),
        "published",
    )


def test_no_class_of_a_feeder_table_is_lost_in_silence():
    implied = pl.DataFrame({"feeder": ["A"], "Customers": 1000, "C&I": 100})
    assert cost_of((60, 10), feeders=implied, prices="us-lbnl") == pytest.approx(9 * 5.1 + 647)
    strange = class_columns().rename({"Large C&I": "Heavy industry"})
    assert "suspect_reading" in [one.code for one in gridkeeper.read_feeders(strange).warnings]


def test_a_state_as_the_region_takes_its_own_value_of_reliability():
    feeders = pl.DataFrame({"feeder": ["A"], "region": "VIC", "residential": 100})
    assert cost_of((60, 100), feeders=feeders, prices="au-aer") == pytest.approx(65 * 49.23)


def test_a_network_that_does_not_count_its_customers_is_doubted():
    result = feeder(line(customers=1, average_kw=5000), prices="gb-ofgem")
    assert "suspect_reading" in [one.code for one in result.warnings]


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
    result = plan(five_outages(), tasks=TRIM, prices=name)
    assert (result.currency, result.price_year) == (currency, year)
    assert result.assumptions["value"][0] == pytest.approx(an_hour)
    table = PUBLISHED_PRICES[name]
    assert table.mix @ table.average_kw == pytest.approx(kw, rel=1e-4)


def test_energy_rates_by_zone_and_region_by_hand():
    rates = {"urban": 6, "rural": 3, "other": 5}
    prices = {"power_factor": 0.8, "utilisation": 0.5, "per_customer_minute": 0.2}
    prices |= {"energy_rates": rates, "energy_rates_by_region": {"S": {"other": 4}}}
    result = plan(five_outages(), zoned(), prices=prices, tasks=TRIM, **YEAR)
    each = [2 * 3 / 60, 4 * 6 / 60, 0.2, 7.2 * 4 / 60]
    assert result.zones["price_per_customer_minute"].to_list() == pytest.approx(each)
    assert result.zones["energy_rate"].to_list() == pytest.approx([3, 6, None, 4])
    by_feeder = [(1240 + 5440) * 0.325, (2560 + 7000) * 0.2, 3960 * 0.48]
    assert result.tasks.sort("feeder")["benefit"].to_list() == pytest.approx(by_feeder)
    in_zones = plan(
        five_outages().with_columns(zone=pl.lit("rural")),
        zoned(),
        prices=prices,
        tasks=TRIM,
        **YEAR,
    )
    assert in_zones.tasks.filter(feeder="A")["benefit"].item() == pytest.approx(6680 * 0.1)


def test_built_in_costs_follow_published_prices_into_their_currency():
    result = plan(five_outages(), zoned(), prices="gb-ofgem")
    assert result.tasks.filter(feeder="C", task="Tree trimming")["cost"].item() == pytest.approx(
        336
    )

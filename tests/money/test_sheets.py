"""Sheets of prices and tasks, as people write them and as the workbook offers them."""

import numpy as np
import polars as pl
import pytest
from openpyxl import load_workbook
from polars.testing import assert_frame_equal

from gridkeeper import InputError, plan

from money.inputs import codes
from money.logs import ALL_TREES, INFLATION, YEAR, bases, cost_of, five_outages, zoned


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
    book["Prices"]["D4"] = 18.58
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
        ({"prices": "duration_h,cost per event\n1,5\n,7\n"}, "row 3.*no duration"),
        ({"prices": "cost per event,year\n5,2567\n"}, "not a year"),
        ({"prices": "cost per customer-minute,cost per customer ($/h)\n5,7\n"}, "keep one"),
        ({"prices": "us-lbnl", "customer_mix": {"residental": 1}}, 'Did you mean "residential"'),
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
    first = plan(five_outages(), tasks=ALL_TREES, economics=economics)
    book = first.write(tmp_path / "first").parent / "results.xlsx"
    again = plan(five_outages(), tasks=ALL_TREES, economics=economics, prices=book)
    assert (again.benefit, again.assumptions["basis"][0]) == (
        pytest.approx(first.benefit),
        "published",
    )


@pytest.mark.parametrize(
    ("columns", "values"),
    [
        ("Cost per km (£000),Cycle", "0.1,"),
        ("Cost per km,Cost per mile,Cost per feeder", "100,0,0"),
        ("Cost per km,Cycle", "1,0.01"),
        ("Cost per km (p)", "10000"),
    ],
)
def test_a_tasks_cost_is_read_in_whole_units(columns, values, write):
    sheet = write(f"Task,Causes,Effectiveness,{columns}\nTrim,vegetation,1,{values}\n", "t.csv")
    result = plan(five_outages(), zoned(), tasks=sheet, prices="gb-ofgem")
    assert result.tasks["cost"].sum() == pytest.approx(1100)


@pytest.mark.parametrize(
    ("columns", "values", "message"),
    [
        ("Cost per km", "1.5,9", "over 1"),
        ("Cost per km,Frequency", "1,9,2", "times a year"),
        ("Cost per km,Frequency (per years)", "1,9,2", "times a year"),
        ("Cost per km,Cycle", "1,9,150", "100 years"),
    ],
)
def test_a_task_that_cannot_be_right_is_refused(columns, values, message, write):
    rows = "".join(f"{name},{name},{values}\n" for name in ("vegetation", "animal"))
    with pytest.raises(InputError, match=f"(?s)row 2.*{message}"):
        plan(five_outages(), tasks=write(f"Task,Causes,Effectiveness,{columns}\n{rows}", "t.csv"))


def test_the_workbook_marks_only_the_tasks_that_are_placeholders(tmp_path):
    draft = plan(five_outages(), zoned()).write(tmp_path / "draft").parent / "results.xlsx"
    book = load_workbook(draft)
    book["Tasks"]["C4"], book["Tasks"]["D4"] = 0.25, 0.5
    book.save(mine := tmp_path / "mine.xlsx")
    first = plan(five_outages(), zoned(), tasks=mine)
    again = plan(five_outages(), zoned(), tasks=first.write(tmp_path).parent / "results.xlsx")
    assert bases(again) == bases(first)
    yours = {name for name, basis in bases(again).items() if basis == "yours"}
    assert yours == {f"{book['Tasks']['A4'].value}: {what}" for what in ("cost", "effectiveness")}


def test_the_workbook_has_the_mix_as_shares(tmp_path):
    result = plan(five_outages(), prices="us-lbnl", customer_mix={"residential": 3, "small": 1})
    rows = load_workbook(result.write(tmp_path).parent / "results.xlsx")["Prices"].values
    assert {row[7] for row in [*rows][3:]} == {0.75, 0.25, 0}


@pytest.mark.parametrize(
    ("sheet", "is_added"),
    [({"per_customer": [5], "per_kwh": 2}, True), ({"per_customer": [5]}, False)],
)
def test_two_kinds_of_price_are_added_with_a_warning(sheet, is_added):
    result = plan(five_outages(), prices=pl.DataFrame(sheet))
    assert ("prices_added" in codes(result)) == is_added


def test_a_users_sheet_is_its_own_source_even_with_a_published_sets_figures(write):
    sheet = write("per_customer,per_customer_minute,VoLL per MWh\n18.55,0.45,21788\n", "ours.csv")
    source, basis = plan(five_outages(), prices=sheet).assumptions["source", "basis"].row(0)
    assert (source.endswith("ours.csv"), basis) == (True, "yours")


def test_a_value_of_lost_load_with_no_unit_is_for_a_mwh():
    given = {"prices": pl.DataFrame({"VCR": [9000]}), "columns": {"lost_load_per_mwh": "VCR"}}
    assert cost_of((60, 100), **given) == pytest.approx(900)

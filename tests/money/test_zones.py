"""A plan's prices by zone and region."""

import polars as pl
import pytest

from gridkeeper import plan

from money.inputs import codes
from money.logs import ALL_TREES, YEAR, bases, cost_of, five_outages, one_feeder, trees, zoned
from support import outages


def test_a_regions_own_price_replaces_its_classs():
    sheet = pl.DataFrame({"region": [None, "north"], "Cost per customer-minute": [1, 3]})
    for region, price in (("North", 3), ("South", 1)):
        feeders = one_feeder().with_columns(region=pl.lit(region))
        assert cost_of((60, 10), feeders=feeders, prices=sheet) == pytest.approx(600 * price)


def test_energy_rates_by_zone_and_region_by_hand():
    rates = {"urban": 6, "rural": 3, "other": 5}
    prices = {"power_factor": 0.8, "utilisation": 0.5, "per_customer_minute": 0.2}
    prices |= {"energy_rates": rates, "energy_rates_by_region": {"S": {"other": 4}}}
    result = plan(five_outages(), zoned(), prices=prices, tasks=ALL_TREES, **YEAR)
    each = [2 * 3 / 60, 4 * 6 / 60, 0.2, 7.2 * 4 / 60]
    assert result.zones["price_per_customer_minute"].to_list() == pytest.approx(each)
    assert result.zones["energy_rate"].to_list() == pytest.approx([3, 6, None, 4])
    by_feeder = [(1240 + 5440) * 0.325, (2560 + 7000) * 0.2, 3960 * 0.48]
    assert result.tasks.sort("feeder")["benefit"].to_list() == pytest.approx(by_feeder)
    in_zones = plan(
        five_outages().with_columns(zone=pl.lit("rural")),
        zoned(),
        prices=prices,
        tasks=ALL_TREES,
        **YEAR,
    )
    assert in_zones.tasks.filter(feeder="A")["benefit"].item() == pytest.approx(6680 * 0.1)


def test_a_state_as_the_region_takes_its_own_value_of_reliability():
    feeders = pl.DataFrame({"feeder": ["A"], "region": "VIC", "residential": 100})
    assert cost_of((60, 100), feeders=feeders, prices="au-aer") == pytest.approx(65 * 49.23)


RATES = {"power_factor": 1, "utilisation": 1, "energy_rates": {"urban": 60, "other": 6}}


def test_each_row_takes_the_price_of_its_own_feeder_and_zone():
    """A minute costs the kVA for each customer, or a tenth of that outside the town."""
    feeders = pl.DataFrame(
        {"feeder": [*"AABB"], "zone": ["urban", "rural"] * 2}
        | {"customers": [1, 10, 10, 10], "kva": [1, 20, 30, 70]}
    )
    log = outages(
        *((name, f"2023-0{n}-11 10:00", 10**n, 1, "Tree") for n, name in enumerate("AABB", 1))
    ).with_columns(zone=feeders["zone"])
    result = plan(log, feeders, tasks=ALL_TREES, prices=RATES, **YEAR)
    assert result.tasks.sort("feeder")["benefit"].to_list() == pytest.approx([10 + 20, 3000 + 7000])
    assert "priced_without_kva" not in codes(result)
    assert "Price of a customer-minute" not in bases(result)
    assert '"rural", so' in next(one for one in result.warnings if "No energy rate" in one)


def test_a_row_with_no_zone_takes_the_mix_of_its_feeders_zones():
    sheet = pl.DataFrame({"class": ["urban", "rural"], "per_customer": [10, 2]})
    feeders = pl.DataFrame({"feeder": "A", "zone": ["urban", "rural"]})
    for customers, each in (([30, 10], 8), ([3, 0], 10), ([None, None], 6), ([3, None], 10)):
        table = feeders.with_columns(customers=pl.Series(customers, dtype=pl.Int64))
        assert cost_of((60, 1), feeders=table, prices=sheet) == pytest.approx(each)


@pytest.mark.parametrize(
    ("stated", "of_rates", "of_a_minute"),
    [
        ({}, "placeholder", "placeholder"),
        ({"energy_rates": {"other": 7}}, "yours", "placeholder"),
        ({"per_customer_minute": 2}, "placeholder", "yours"),
        ({"energy_rates_by_region": {"N": {"urban": 7, "rural": 7}}}, "placeholder", "placeholder"),
        (
            {"energy_rates_by_region": {"N": {"urban": 7, "rural": 7}, "S": {"other": 7}}},
            "yours",
            "placeholder",
        ),
    ],
)
def test_energy_rates_are_placeholders_while_any_in_use_is(stated, of_rates, of_a_minute, tmp_path):
    first = plan(five_outages(), zoned(), tasks=ALL_TREES, prices=stated)
    found = bases(first)
    assert (found["Energy rates"], found["Price of a customer-minute"]) == (of_rates, of_a_minute)
    assert "priced_without_kva" in codes(first)
    book = first.write(tmp_path).parent / "results.xlsx"
    again = bases(plan(five_outages(), zoned(), tasks=ALL_TREES, prices=book))
    assert (again["Cost of an hour's interruption"], again["Average load of a customer"]) == (
        of_rates,
        of_a_minute,
    )


def test_zones_with_no_kva_need_no_rate():
    feeders = pl.DataFrame(
        {"feeder": [*"AB"], "zone": ["urban", None], "customers": 100, "kva": [200, None]}
    )
    prices = RATES | {"energy_rates": {"urban": 60}, "per_customer_minute": 0.5}
    result = plan(trees(), feeders, tasks=ALL_TREES, prices=prices)
    assert result.zones["price_per_customer_minute"].to_list() == pytest.approx([2, 0.5])


@pytest.mark.parametrize(("kva", "is_assumed"), [(None, True), (500, False)])
def test_a_customers_load_is_assumed_only_where_energy_is_priced_without_kva(kva, is_assumed):
    feeders = one_feeder().with_columns(kva=pl.lit(kva, pl.Int64))
    by_energy, by_customer = (
        bases(plan(trees(), feeders, tasks=ALL_TREES, prices=prices))
        for prices in (pl.DataFrame({"per_kwh": [0.5]}), "gb-ofgem")
    )
    assert ("Average load of a customer" in by_energy) == is_assumed
    assert ("Power factor" in by_energy) != is_assumed
    assert not {"Average load of a customer", "Power factor"} & by_customer.keys()


def test_a_price_for_a_region_that_does_not_exist_is_pointed_out():
    sheet = pl.DataFrame({"region": [None, "Nrth"], "per_customer_minute": [1, 3]})
    for prices, is_strange in ((sheet, True), ("au-aer", False)):
        result = plan(five_outages(), zoned(), tasks=ALL_TREES, prices=prices)
        assert any("not regions" in one for one in result.warnings) == is_strange


def test_a_feeder_with_no_zone_takes_the_other_rate():
    feeders = pl.DataFrame({"feeder": [*"AB"], "zone": ["urban", None], "customers": 99, "kva": 99})
    result = plan(trees(), feeders, tasks=ALL_TREES, prices=RATES)
    assert result.zones["price_per_customer_minute"].to_list() == pytest.approx([1, 0.1])

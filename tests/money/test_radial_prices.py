"""What an outage costs the customers of a radial network."""

import polars as pl
import pytest

from gridkeeper import InputError, feeder

from money.inputs import codes
from money.logs import bases


def line(hours=2.0, **loads):
    """A line that fails once a year, and its one load point."""
    return {
        "sections": pl.DataFrame(
            {"section": ["1"], "from_node": "S", "to_node": "B", "head_device": "breaker"}
            | {"failures_per_year": 1.0, "repair_h": hours}
        ),
        "load_points": pl.DataFrame({"node": ["B"], "customers": 100} | loads),
    }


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


def test_a_network_that_does_not_count_its_customers_is_doubted():
    result = feeder(line(customers=1, average_kw=5000), prices="gb-ofgem")
    assert "suspect_reading" in [one.code for one in result.warnings]


def loads(**columns):
    return line(4.0) | {"load_points": pl.DataFrame({"node": "B"} | columns)}


def test_a_load_with_no_customers_still_pays_for_its_energy():
    sheet = pl.DataFrame({"per_customer_minute": [2], "per_kwh": 10})
    result = feeder(loads(customers=[0, 5, 0], average_kw=[0.5, 30, 0]), prices=sheet)
    assert result.interruption_cost == pytest.approx(4 * (5 * 120 + 30.5 * 10))
    assert result.assumptions["value"][0] == pytest.approx((5 * 120 + 30.5 * 10) / 5)
    assert "Average load of a customer" not in bases(result)


def test_an_hours_cost_and_what_it_rests_on():
    classed = loads(customers=[30, 10], sector=["residential", "small business"])
    sized = loads(customers=[30, 10], sector=["residential", "small business"], average_kw=9000)
    for network in (classed, sized):
        result = feeder(network, prices="us-lbnl")
        assert result.assumptions["value"][0] == pytest.approx(0.75 * 5.1 + 0.25 * 647)
        assert not {"Mix of customers", "Average load of a customer"} & bases(result).keys()
    assert bases(feeder(line(), prices="us-lbnl"))["Mix of customers"] == "placeholder"


@pytest.mark.parametrize(
    ("customers", "kw", "each", "is_doubted"),
    [(10, 210, 10, True), (10, 190, 1, False), (10, 210, 11, False), (1000, 21_000, 10, True)],
)
def test_large_customers_at_small_prices_are_doubted(customers, kw, each, is_doubted):
    """That is over 20 kW each, at under a twentieth of the value of lost load."""
    sheet = pl.DataFrame({"per_customer": [each], "lost_load_per_mwh": 10_000})
    result = feeder(line(customers=customers, average_kw=kw), prices=sheet)
    assert ("suspect_reading" in codes(result)) == is_doubted


@pytest.mark.parametrize(
    ("minutes", "last", "each"), [(0.75, 40, 2.5), (400, 40, 100), (400, 7, 7)]
)
def test_a_curve_goes_on_past_its_last_duration_but_never_falls(minutes, last, each):
    sheet = pl.DataFrame({"duration_min": [0.5, 1, 100, 200], "per_customer": [2, 3, 10, last]})
    assert feeder(line(minutes / 60), prices=sheet).interruption_cost == pytest.approx(100 * each)


def test_damage_costs_are_for_the_peak_load_and_other_sectors_pay_for_energy():
    network = loads(customers=1, sector=["mill", "home"], peak_kw=[300, 90], average_kw=[200, 50])
    damage = pl.DataFrame({"sector": "Mill", "duration_h": [1, 5], "cost_per_kw": [2, 14]})
    mixed = feeder(network, damage=damage, interruption_price=7000)
    assert mixed.interruption_cost == pytest.approx(300 * 11 + 4 * 50 * 7)
    by_energy = feeder(network, interruption_price=7000)
    by_damage = feeder(network, damage=damage.drop("sector"), interruption_price=7000)
    assert (by_energy.interruption_cost, by_damage.interruption_cost) == pytest.approx((7000, 4290))
    ways = {"Cost of interruptions", "Value of lost load"}
    assert [len(ways & bases(one).keys()) for one in (mixed, by_energy, by_damage)] == [2, 1, 1]
    with pytest.raises(InputError, match='no sector "home"'):
        feeder(network, damage=damage)
    assert feeder(network).interruption_cost is None


def test_a_table_with_one_class_knows_every_sector():
    assert "unknown_name" not in codes(feeder(line(sector="docks"), prices="gb-ofgem"))
    assert "unknown_name" in codes(feeder(line(sector="docks"), prices="us-lbnl"))

"""The optimal power flow against published objectives and against PYPOWER."""

import numpy as np
import polars as pl
import pytest
from pypower import api

from gridkeeper import InputError, criticality

from networks import chain, ring, text_of
from peers import runopf
from support import first_always

PGLIB = ["24_ieee_rts", "73_ieee_rts", "118_ieee", "1354_pegase", "2383wp_k"]


def base_case(case, **settings):
    return criticality(case, order=0, samples=0, **settings)


@pytest.mark.parametrize("name", first_always(3, PGLIB))
def test_pglib_objectives(name, real_data):
    published = pl.read_csv(real_data / "cases" / "pglib-objectives.csv")
    *_, dc, ac = published.row(by_predicate=pl.col("case") == f"pglib_opf_case{name}")
    path = real_data / "cases" / f"pglib_opf_case{name}.m"
    assert base_case(path).base_cost_per_h == pytest.approx(ac, rel=1e-4)
    # PGLib's DC model differs from MATPOWER's, which is the one used here.
    assert base_case(path, model="dc").base_cost_per_h == pytest.approx(dc, rel=0.0045)


def awkward():
    """Taps, a phase shifter, shunts, a negative load, and parts out of service."""
    case = api.case30()
    case["branch"][[10, 11], 8] = 0.97, 1.03
    case["branch"][14, 9] = 3
    case["branch"][19, 10] = 0
    case["branch"][:, 5] *= 1.2
    case["bus"][[6, 9], 4] = 2, 1
    case["bus"][27, 2] = -5
    case["gen"][5, 7] = 0
    return case


def angle_limited():
    case = api.case9()
    case["branch"][6, 11:13] = -3, 3
    return case


def piecewise():
    case = api.case9()
    case["gencost"] = np.array(
        [[1, 0, 0, 3, 0, 0, 90, 90 * price, 300, 400 * price] for price in (10, 11, 12.5)]
    )
    return case


@pytest.mark.parametrize("model", ["ac", "dc"])
@pytest.mark.parametrize("make", [api.case24_ieee_rts, api.case30, awkward, angle_limited])
def test_costs_and_prices_equal_pypowers(make, model, write):
    ours, theirs = base_case(write(text_of(make())), model=model), runopf(make(), dc=model == "dc")
    assert theirs["success"]
    assert ours.base_cost_per_h == pytest.approx(theirs["f"], rel=1e-6)
    assert ours.prices["price_per_mwh"].to_list() == pytest.approx(theirs["bus"][:, 13], abs=2e-3)


def test_piecewise_costs(write):
    # Each runs its first 90 MW, and the cheapest second segment takes the other 45.
    result = base_case(write(text_of(piecewise())), model="dc")
    assert result.base_cost_per_h == pytest.approx(90 * 33.5 + 45 * 3100 / 210)


def test_reactive_costs_move_the_dispatch_but_are_not_energy(write):
    case = api.case9()
    free = base_case(write(text_of(case)))
    reactive = [[2, 0, 0, 3, square, 0, 0] for square in (50, 0, 0)]
    priced = base_case(write(text_of(case | {"gencost": np.vstack([case["gencost"], reactive])})))
    assert abs(priced.dispatch["output_mvar"][0]) < 0.1 < abs(free.dispatch["output_mvar"][0])
    assert free.base_cost_per_h < priced.base_cost_per_h < free.base_cost_per_h + 5


@pytest.mark.parametrize("model", ["ac", "dc"])
def test_a_dc_line_feeds_an_island_and_pays_its_losses(model, write):
    case = chain()
    case["branch"][2, 10] = 0
    case["dcline"] = np.array([[10, 35, 1, *[0] * 6, 0, 80, -50, 50, -50, 50, 2, 0.16]])
    result = base_case(write(text_of(case)), model=model)
    assert result.base_cost_per_h == pytest.approx(10 * (100 + 42 / 0.84), rel=0.003)
    assert result.prices["price_per_mwh"][2] == pytest.approx(10 / 0.84)


def test_reserve_displaces_energy_and_follows_zones_offers_and_ramps(write):
    units = [
        {"gen_row": 1, "reserve_zone": "West", "ramp_mw_per_min": 1.5},
        {"gen_row": 2, "reserve_zone": "West", "reserve_price": 3},
        {"gen_row": 3, "reserve_offer_mw": 25, "reserve_price": 1},
    ]
    settings = {"reserve_by_zone": {"west": 70}, "reserve_mw": 90, "model": "dc", "units": units}
    result = base_case(write(text_of(chain())), **settings)
    assert result.dispatch["reserve_mw"].to_list() == pytest.approx([15, 55, 20])
    assert result.base_cost_per_h == pytest.approx(130 * 10 + 10 * 30)
    assert result.periods["reserve_cost_per_h"].item() == pytest.approx(55 * 3 + 20)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"load_levels": [1, 1.7]}, "level 1.7: 391 MW of load .* more than the 360 MW"),
        ({"reserve_mw": 400}, "allow only 360 MW"),
        ({"load_levels": [1.56]}, "within the network's limits"),
        ({"reserve_mw": 130}, "leaves about 129 MW"),
        ({"reserve_by_zone": {"2": 5}}, 'no unit is in the zone "2"'),
    ],
)
def test_a_base_case_with_no_solution_says_why(settings, message, write):
    with pytest.raises(InputError, match=message):
        base_case(write(text_of(ring())), **settings)


@pytest.mark.parametrize("model", ["ac", "dc"])
def test_a_unit_with_no_limit_holds_reserve(model, write):
    case = chain()
    case["gen"][0, 8] = np.inf
    result = criticality(write(text_of(case)), model=model, reserve_mw=500, unit_outage_rate=0.1)
    assert result.periods["reserve_mw"].item() == pytest.approx(500)
    assert result.states_failed == 0


def test_the_base_case_alone_says_nothing_of_risk(write):
    summary = base_case(write(text_of(chain())), unit_outage_rate=0.1).summary
    assert [summary[key] for key in ("states", "expected_cost_per_h", "lolp")] == [0, None, None]

"""New devices, overhauls, upgrades and tasks, on networks small enough to value by hand."""

from itertools import product

import numpy as np
import polars as pl
import pytest

import gridkeeper
from gridkeeper.model.assumptions import YOURS

from money.inputs import PRICE, funded, joined, line, with_load
from networks import small_case, text_of
from support import outages

HOURS = 8760


def some(row, expected):
    return {key: row[key] for key in expected}


def costs_assumed(result, setting):
    return result.assumptions.filter(setting=setting)["value"].to_list()


def half_way():
    """Two sections that each fail once a year. A device between them spares the first load."""
    return with_load(line(), "Fn1", 300, 50)


def test_a_device_spares_the_load_before_it():
    disconnect = {"cost": 900, "life_years": 7, "crew_hours": 30}
    network = joined(half_way(), line("G", pieces=1))
    result = gridkeeper.feeder(network, interruption_price=PRICE, new_disconnect=disconnect)
    whole = 2 * 5 * 0.8 * PRICE
    for device, hours, terms in (
        ("recloser", 5, {"cost": 60_000, "life_years": 25, "note": "placeholder cost"}),
        ("disconnect", 4, disconnect | {"note": None}),
    ):
        action = result.actions.filter(pl.col("action").str.contains(device)).row(0, named=True)
        expected = terms | {
            "annual_benefit": hours * 0.3 * PRICE,
            "quantity_saved": hours * 0.3,
            "customer_minutes_saved": hours * 60 * 50,
            "risk_share": hours * 0.3 * PRICE / whole,
        }
        assert some(action, expected) == pytest.approx(expected)
        assert costs_assumed(result, f"new_{device}.cost") == [terms["cost"]]


@pytest.mark.parametrize(("prices", "per_dollar"), [(None, 1), ("gb-ofgem", 0.75)])
def test_placeholder_costs_are_in_the_studys_money(prices, per_dollar):
    costs = gridkeeper.feeder(half_way(), price_table=prices).actions["cost"].unique().sort()
    assert costs.to_list() == pytest.approx([12_000 * per_dollar, 60_000 * per_dollar])


def test_with_no_loads_a_device_saves_customer_minutes_and_in_euros_it_has_no_cost():
    network = half_way()
    network["load_points"] = network["load_points"].drop("average_kw")
    action = (
        gridkeeper.feeder(network, currency="EUR")
        .actions.sort("quantity_saved")
        .row(-1, named=True)
    )
    expected = {
        "quantity_saved": 15_000,
        "unit": "customer-minute",
        "risk_share": 1 / 6,
        "cost": None,
    }
    assert some(action, expected) == pytest.approx(expected)


def test_a_task_removes_its_share_of_its_causes():
    log = outages(
        ("A", "2022-01-10 10:00", 60, 100, "Tree"),
        ("A", "2022-12-20 10:00", 60, 100, "Tree"),
        ("A", "2022-06-01 10:00", 60, 300, "Squirrel"),
        ("B", "2022-03-01 10:00", 60, 100, "Squirrel"),
        ("C", "2022-04-01 10:00", 10, 1, "Tree"),
    )
    trim = {"name": "Trim", "causes": ["vegetation"], "effectiveness": 0.4, "cost_per_km": 70}
    result = gridkeeper.plan(
        log,
        pl.DataFrame({"feeder": [*"ABC"], "length_km": 3.0, "customers": 500}),
        tasks=[trim | {"crew_hours_per_km": 5}],
        prices={"per_customer_minute": 0.2},
        forecast="history",
        period_start="2022-01-01",
        period_end="2022-12-31",
    )
    assert result.actions["asset"].to_list() == ["A", "C"]
    minutes = np.array([6000, 6000, 18_000, 6000, 10])
    expected = {
        "cost": 210,
        "annual_benefit": 0.4 * 12_000 * 0.2,
        "customer_minutes_saved": 0.4 * 12_000,
        "risk_share": 0.4 * 12_000 / 30_000,
        "crew_hours": 15,
        "life_years": 1,
        "benefit_uncertainty": np.sqrt((minutes**2).mean() / minutes.mean() ** 2 / 2),
    }
    assert some(result.actions.row(0, named=True), expected) == pytest.approx(expected, rel=2e-3)


def test_a_facts_device_saves_load_only_while_it_and_its_link_work(write):
    """Losing either direct line overloads the other, and then the rest: 150 MW is lost."""
    case = small_case(
        {1: 0, 2: 150, 3: 0}, [(1, 400, 20)], [(1, 2, 90), (1, 2, 90), (1, 3, 70), (3, 2, 70)]
    )
    result = gridkeeper.cascade(
        write(text_of(case), "four.m"),
        link_reliability=0.999,
        place=1,
        device_reliability=0.8,
        communication_reliability=0.7,
        new_device={"life_years": 9, "crew_hours": 50},
        workers=1,
    )
    expected = {
        "quantity_saved": HOURS * 0.8 * 0.7 * 2 * 0.001 * 150,
        "cost": 10_000_000,
        "life_years": 9,
        "crew_hours": 50,
    }
    assert some(result.actions.row(0, named=True), expected) == pytest.approx(expected, rel=5e-3)
    assert result.actions["group"].to_list() == ["FACTS device 1 of four.m"] * 3
    keys = (
        "new_device.cost",
        "device_reliability",
        "communication_reliability",
        "link_reliability",
    )
    assumed = [costs_assumed(result, key)[0] for key in keys]
    assert assumed == pytest.approx([10_000_000, 0.8, 0.7, 0.001])


RADIAL = text_of(small_case({1: 0, 2: 100}, [(1, 200, 20)], [(1, 2, 500)]))
OUTAGES = {"from_bus": [1], "to_bus": [2], "forced_outage_rate": [0.001]}
REBUILD = {"upgrade": ["Rebuild"], "part": "L1-2", "reliability": 0.9999, "price": 2e6}


@pytest.fixture(scope="module")
def radial(tmp_path_factory):
    """The overhaul halves the one line's outages, and the rebuilding removes nine tenths."""
    folder = tmp_path_factory.mktemp("radial")
    for name, text in (("radial.m", RADIAL), ("copy$1.m", RADIAL + "\n% saved again\n")):
        (folder / name).write_text(text)
    overhauls = gridkeeper.criticality(
        folder / "radial.m",
        branches=pl.DataFrame(OUTAGES),
        unit_outage_rate=0,
        load_levels=[1],
        model="dc",
        reserve_mw=0,
        interruption_price=5020,
        branch_overhaul={"effectiveness": 0.5},
        workers=1,
    )
    return folder, overhauls


def rebuilt(case):
    return gridkeeper.allocate(
        case,
        branches=pl.DataFrame(OUTAGES),
        upgrades=pl.DataFrame(REBUILD),
        budget=2e6,
        measure="supply",
    )


@pytest.mark.parametrize("name", ["radial.m", "copy$1.m"])
def test_work_on_one_line_overlaps_whatever_its_file_is_called(radial, name):
    folder, overhauls = radial
    risk = HOURS * 0.001 * 100 * 5000
    results = [overhauls, rebuilt(folder / name)]
    both = funded(results[:: 1 if name == "radial.m" else -1], prices={"MWh": 5000}, mandatory="*")
    assert both.by_year["annual_benefit"][0] == pytest.approx(risk * (1 - 0.5 * 0.1), rel=3e-3)
    assert both.cost == 2_500_000


def test_another_network_with_the_same_file_name_does_not_overlap(radial, write):
    other = small_case({1: 0, 2: 100}, [(1, 200, 20)], [(1, 2, 500)])
    other["branch"][0, 3] = 0.2
    results = [radial[1], rebuilt(write(text_of(other), "radial.m"))]
    both = funded(results, prices={"MWh": 5000}, mandatory="*")
    assert both.benefit == pytest.approx(both.plain_sum_benefit)


def in_series(**more):
    links = {"link": [*"ab"], "from": [*"SM"], "to": [*"ML"], "reliability": [0.9, 0.8]}
    return {
        "links": pl.DataFrame(links | more),
        "sources": pl.DataFrame({"source": ["G"], "node": "S", "reliability": 1.0}),
        "loads": pl.DataFrame({"load": ["town"], "node": "L", "load_mw": 7.0}),
    }


@pytest.mark.parametrize(
    ("measure", "load", "unit"), [("supply", 7, "MWh"), ("path-index", 1, "hour")]
)
def test_upgrades_to_two_links_in_series(measure, load, unit):
    upgrades = pl.DataFrame(
        {
            "upgrade": ["one", "both", "both", "worse", "slight"],
            "part": [*"aabbb"],
            "reliability": [0.96, 0.95, 0.9, 0.7, 0.81],
            "price": [5, 4, 4, 1, 2],
        }
    )
    result = gridkeeper.allocate(
        in_series(), upgrades=upgrades, budget=5, measure=measure, life_years=8
    )
    gains = np.array([0.96 * 0.8, 0.95 * 0.9, 0.9 * 0.81]) - 0.72
    assert result.actions["quantity_saved"].to_numpy() == pytest.approx(HOURS * load * gains)
    assert result.actions["risk_share"].to_list() == pytest.approx([0.6, None, 0.05])
    assert result.actions["risk"].is_null().to_list() == [False, True, False]
    assert result.actions["cost", "life_years", "unit"].row(0) == (5, 8, unit)
    together = funded(result, prices={unit: 1}, discount_rate=0)
    assert together.benefit == pytest.approx(8 * HOURS * load * (0.96 * 0.9 - 0.72))


@pytest.mark.parametrize("has_costs", [True, False])
def test_hardening_buys_the_weaker_link(has_costs):
    graph = in_series(cost=1.0) if has_costs else in_series()
    result = gridkeeper.allocate(graph, budget=0.05, currency="USD")
    [action] = result.actions.rows(named=True)
    assert (result.assumptions.filter(scales="cost")["basis"].item() == YOURS) == has_costs
    expected = {
        "id": "b: Harden to 0.85",
        "quantity_saved": HOURS * 0.9 * 0.05,
        "cost": 0.05 if has_costs else None,
        "currency": "USD",
    }
    assert some(action, expected) == pytest.approx(expected)


SIZES, RATES = np.array([60, 50, 40, 30, 30]), np.array([0.2, 0.1, 0.15, 0.25, 0.25])


def shortage_cost(rates, limit=500):
    """A year's cost of lost load, over every state. The first two units are behind a line."""
    out = np.array([*product([0, 1], repeat=5)])
    chances = np.where(out, rates, 1 - rates).prod(axis=1)
    far, near = np.add.reduceat((1 - out) * SIZES, [0, 2], axis=1).T
    short = np.array([[150], [120]]) - np.minimum(far, limit) - near
    return HOURS * 1000 * chances @ np.maximum(short, 0).mean(axis=0)


def five_units(write, rates=RATES, limit=500, **settings):
    case = small_case(
        {1: 0, 2: 150}, [(1 + (at > 1), mw, 0) for at, mw in enumerate(SIZES)], [(1, 2, limit)]
    )
    return gridkeeper.criticality(
        write(text_of(case), "five.m"),
        units=[{"gen_row": at + 1, "forced_outage_rate": rate} for at, rate in enumerate(rates)],
        load_levels=[1, 0.8],
        model="dc",
        reserve_mw=0,
        redispatch="capacity",
        interruption_price=1000,
        branch_outage_rate=0,
        workers=1,
        **settings,
    )


def falls_in_cost(chosen, effectiveness=0.4):
    return shortage_cost(RATES) - shortage_cost(RATES * (1 - effectiveness * np.array(chosen)))


def test_overhauls_alone_and_together_against_every_state(write):
    overhaul = {"effectiveness": 0.4, "life_years": 6, "crew_hours": 80}
    result = five_units(write, order=5, samples=0, unit_overhaul=overhaul, overhaul_costs={"G2": 7})
    actions = result.actions.sort("asset")
    assert actions["annual_benefit"].to_list() == pytest.approx([*map(falls_in_cost, np.eye(5))])
    assert actions["cost"].to_list() == [1_800_000, 7, 1_200_000, 900_000, 900_000]
    assert actions["life_years", "crew_hours", "risk_share"].unique().rows() == [(6, 80, 0.4)]
    assert result.actions["annual_benefit"].is_sorted(descending=True)
    assert costs_assumed(result, "unit_overhaul.cost") == [30_000]
    assert result.assumptions.filter(setting="unit_overhaul.cost")["unit"].item() == "USD a MW"
    three = funded(result, forbidden=["G2", "G5"], discount_rate=0)
    assert three.benefit == pytest.approx(6 * falls_in_cost([1, 0, 1, 1, 0]))


def test_a_line_that_limits_the_units_behind_it_lowers_their_value(write):
    exact = [
        shortage_cost(RATES, 55) - shortage_cost(RATES * (1 - 0.4 * one), 55) for one in np.eye(5)
    ]
    result = five_units(write, limit=55, order=1, unit_overhaul={"effectiveness": 0.4})
    assert result.actions.sort("asset")["annual_benefit"].to_list() == pytest.approx(exact)
    assert result.actions["benefit_uncertainty"].count() == 0
    assert result.year_eens_mwh == pytest.approx(shortage_cost(RATES, 55) / 1000)


def test_a_second_facts_device_requires_the_first(write):
    lines = [(1, 2, 90), (1, 2, 90), (1, 3, 70), (3, 2, 70)]
    lines += [(1, 4, 45), (1, 4, 45), (1, 5, 35), (5, 4, 35)]
    case = write(
        text_of(small_case({1: 0, 2: 150, 3: 0, 4: 75, 5: 0}, [(1, 400, 20)], lines)), "c.m"
    )
    perfect = {"device_reliability": 1, "communication_reliability": 1}
    result = gridkeeper.cascade(case, link_reliability=0.9998, place=2, workers=1, **perfect)
    assert costs_assumed(result, "link_reliability") == pytest.approx([0.0002])
    assert result.actions["requires"].drop_nulls().unique().to_list() == [result.actions["id"][0]]
    both = funded(result, prices={"MWh": 1e5})
    saved = HOURS * 2 * 0.0002 * (150 + 75)
    assert both.by_year["annual_benefit"][0] == pytest.approx(1e5 * saved, rel=5e-3)


def test_upgrades_read_from_a_folder_are_still_valued_together(tmp_path):
    upgrades = pl.DataFrame({"upgrade": [*"xy"], "part": [*"ab"], "reliability": 1.0, "price": 1})
    gridkeeper.allocate(in_series(), upgrades=upgrades, budget=1, life_years=1).write(tmp_path)
    assert funded(tmp_path, prices={"hour": 1}).benefit == pytest.approx(HOURS * 0.28)

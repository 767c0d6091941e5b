"""The value of an overhaul, in lost load and fuel, by hand and against every state."""

from itertools import product

import numpy as np
import polars as pl
import pytest
from supply import HOURS, adequacy_of, enumerated, hour_of, hourly, is_within, rows_of, two_states

import gridkeeper

from money.inputs import funded
from networks import ring, small_case, text_of

DAY = np.tile([150, 230], 12)


def overhauls(write, fleet, **settings):
    case = write(text_of(small_case({1: 0, 2: 100}, fleet, [(1, 2, 500)])), "case.m")
    return gridkeeper.criticality(case, model="dc", workers=1, **settings)


def test_spare_units_are_worth_next_to_nothing(write):
    result = overhauls(write, [(1, 100, 20 + n) for n in range(5)], unit_outage_rate=0.05)
    # The first unit's stand-in costs 1 more a MWh, and the others' 2, 3 and 4 more.
    dearer = sum(0.95 * 0.05 ** (n - 1) * n for n in range(1, 5))
    an_hour = 0.05 * 100 * (dearer + 0.05**4 * (2100 - 20))
    assert result.actions["annual_benefit"][0] == pytest.approx(0.3 * HOURS * an_hour)
    assert result.actions["annual_benefit"].max() < 15_000


def test_a_cheap_unit_backed_by_a_dear_one_is_worth_the_difference(write):
    fleet = [(1, 120, 20), (1, 120, 300), (1, 120, 301)]
    result = overhauls(write, fleet, units=rows_of("gen_row", [0.05]))
    assert result.actions["annual_benefit"].to_list() == pytest.approx([0.3 * HOURS * 1400])


def test_stated_load_levels_are_a_warning_that_reaches_the_programme(write):
    fleet = [(1, 80, 20), (1, 80, 30)]
    at_peak = overhauls(write, fleet, unit_outage_rate=0.1)
    assert "stated_load_levels" in {one.code for one in funded(at_peak).warnings}
    by_hour = overhauls(write, fleet, unit_outage_rate=0.1, hourly_load=hourly([100] + [50] * 23))
    assert "stated_load_levels" not in {one.code for one in by_hour.warnings}
    unserved = 0.18 * 20 / 24 + 0.01 * (100 + 23 * 50) / 24
    assert by_hour.year_eens_mwh == pytest.approx(HOURS * unserved)
    assert by_hour.ranking.equals(at_peak.ranking)


def test_overhauls_alone_and_together_equal_the_year_with_the_lower_rates(write):
    rates, hour = np.array([0.1, 0.1, 0.2, 0, 0, 0.05, 0, 0, 0]), hour_of(ring())
    result = adequacy_of(
        ring(),
        write,
        DAY,
        units=rows_of("gen_row", rates[:5]),
        branches=rows_of("branch_row", rates[5:]),
        unit_overhaul={"effectiveness": 0.4},
        branch_overhaul={"effectiveness": 0.5},
    )

    def saving(shares):
        lower = rates * (1 - np.pad(shares, (0, 9 - len(shares))))
        _, mwh, fuel = enumerated(hour, DAY, two_states(rates)) - enumerated(
            hour, DAY, two_states(lower)
        )
        return np.array([1000 * mwh, fuel])

    alone = {"G1": saving([0.4]), "G3": saving([0, 0, 0.4]), "L1-2": saving([0] * 5 + [0.5])}
    benefits = dict(result.actions["asset", "annual_benefit"].rows())
    assert {name: benefits[name] for name in alone} == pytest.approx(
        {k: v.sum() for k, v in alone.items()}
    )
    assert result.actions.filter(asset="L1-2")["cost", "risk_share"].row(0) == (500_000, 0.5)
    lost_load, fuel = saving([0.4, 0, 0.4, 0, 0, 0.5])[0], sum(one[1] for one in alone.values())
    three = funded(result, forbidden=["G2"])
    assert three.by_year["annual_benefit"][0] == pytest.approx(lost_load + fuel)


def test_an_overhaul_from_both_studies_is_funded_once(write):
    case = write(
        text_of(small_case({1: 0, 2: 100}, [(1, 80, 20), (1, 80, 30)], [(1, 2, 500)])), "a.m"
    )
    inputs = {"unit_outage_rate": 0.1, "workers": 1}
    both = [
        gridkeeper.criticality(case, model="dc", **inputs),
        gridkeeper.adequacy(case, hourly_load=hourly([100] * 23 + [99]), **inputs),
    ]
    assert both[0].actions["annual_benefit"].to_list() == pytest.approx(
        both[1].actions["annual_benefit"].to_list(), rel=0.01
    )
    assert sorted(gridkeeper.programme(both, scenarios=0).funded["asset"]) == ["G1", "G2"]


@pytest.mark.parametrize("seed", range(4))
def test_sampled_fuel_values_with_curved_costs_and_derating_equal_a_merit_order(write, seed):
    random = np.random.default_rng(seed)
    sizes, price = random.integers(40, 120, 3), random.uniform(10, 60, 3)
    case = small_case({1: 0, 2: 100}, [(1, mw, 0) for mw in sizes], [(1, 2, 999)])
    case["gencost"] = np.array([[2, 0, 0, 3, 0.1, one, 500] for one in price])
    load = random.uniform(0.2, 0.9, 2000) * sizes.sum()
    units = rows_of("gen_row", [0.1] * 3, derated_rate=0.2, derated_mw=30)
    result = adequacy_of(case, write, load, units=units, network="none")

    block_price = (price[:, None] + 0.2 * sizes[:, None] * np.array([1, 3, 5, 7]) / 8).ravel()
    order = np.argsort(block_price)

    def fuel(states):
        total = 0
        for state in product(*states):
            mw, chances = zip(*state, strict=True)
            width = np.repeat(mw, 4)[order] / 4
            output = np.clip(load[:, None] - (width.cumsum() - width), 0, width)
            total += np.prod(chances) * HOURS * (output @ block_price[order]).mean()
        return total

    states = [[(mw, 0.7), (30, 0.2), (0, 0.1)] for mw in sizes]
    assert is_within(result.production_cost, result.production_cost_error, fuel(states))
    own = result.components.filter(component="G1")["fuel_value", "fuel_value_error"].row(0)
    assert is_within(*own, fuel(states) - fuel([[(sizes[0], 1)], *states[1:]]))
    assert own[1] < 0.003 * result.production_cost


def test_piecewise_and_curved_costs_behind_a_line(write):
    """The far unit costs 10 up to 30 MW, then 25. The near one costs 44, 52, 60 and then 68."""
    case = small_case({1: 0, 2: 100, 3: -8}, [(1, 90, 0), (2, 80, 0)], [(1, 2, 60), (2, 3, 99)])
    case["gencost"] = np.array(
        [[1, 0, 0, 3, 0, 0, 30, 300, 90, 1800], [2, 0, 0, 3, 0.2, 40, 7, 0, 0, 0]]
    )
    for embedded in (8, 0):
        case["bus"][2, 2] = -embedded
        result = adequacy_of(case, write, [110 + embedded] * 24)
        actual, in_order = 300 + 30 * 25 + 20 * 44 + 20 * 52 + 10 * 60, 1800 + 20 * 44
        assert result.production_cost == pytest.approx(HOURS * actual)
        assert result.congestion_cost == pytest.approx(HOURS * (actual - in_order))


def test_sampled_congestion_and_what_each_outage_adds_to_it(write):
    case = small_case({1: 0, 2: 100}, [(1, 150, 10), (2, 150, 50), (1, 150, 20)], [(1, 2, 40)] * 2)
    load, hour = np.tile([70, 100], 400), hour_of(case)
    both = pl.DataFrame({"components": ["G1; L1-2#2"], "FOR": [0.1]})
    tables = {"units": rows_of("gen_row", [0.2]), "branches": rows_of("branch_row", [0.3])}
    result = adequacy_of(case, write, load, common_modes=both, **tables)

    def fuel(unit=0.2, line=0.3, common=0.1):
        apart, together = (two_states([unit, 0, 0, line, 0]) for _ in range(2))
        together[0] = together[4] = [(0, 1)]
        return np.dot(
            [1 - common, common], [enumerated(hour, load, one)[2] for one in (apart, together)]
        )

    in_order = HOURS * 85 * (10 + 10 * (1 - 0.8 * 0.9))
    assert is_within(result.congestion_cost, result.congestion_cost_error, fuel() - in_order)
    assert result.congestion_cost_error < 0.05 * result.congestion_cost
    for name, without in {
        "G1": {"unit": 0},
        "L1-2#1": {"line": 0},
        "G1 + L1-2#2": {"common": 0},
    }.items():
        value, error = result.components.filter(component=name)[
            "fuel_value", "fuel_value_error"
        ].row(0)
        assert is_within(value, error, fuel() - fuel(**without)), name
        assert error < 0.03 * value
    values = result.components.join(result.actions, left_on="component", right_on="asset")
    assert values["benefit_uncertainty"].to_list() == pytest.approx(
        (values["total_value_error"] / values["total_value"]).to_list()
    )


def test_only_units_that_are_alike_in_every_way_share_their_value(write):
    """G1 and G2 are twins. G3 is dearer, G4 and G5 have profiles, and G6 has a common mode."""
    prices = [10, 10, 11, 10, 10, 10]
    case = small_case(
        {1: 0, 2: 400}, [(1, 50, price) for price in prices] + [(2, 500, 90)], [(1, 2, 999)] * 2
    )
    result = adequacy_of(
        case,
        write,
        np.linspace(100, 400, 600),
        units=rows_of("gen_row", [0.1] * 6),
        branches=rows_of("branch_row", [0.1] * 2),
        availability=pl.DataFrame({"hour": range(600), "G4": 40.0, "G5": 20.0}),
        common_modes=pl.DataFrame({"components": ["G6; L1-2#1"], "FOR": [0.5]}),
    )
    values = dict(result.components["component", "fuel_value"].rows())
    assert values.pop("G1") == values["G2"]
    assert len({*values.values()}) == len(values)
    assert values["G6"] < 0.6 * values["G2"]
    assert values["G5"] < 0.6 * values["G4"]


def test_the_fuel_of_a_unit_that_is_derated_below_the_load(write):
    case = small_case({1: 0, 2: 70}, [(1, 100, 10), (1, 100, 40)], [(1, 2, 999)])
    units = rows_of("gen_row", [0.1], derated_rate=0.2, derated_mw=50)
    for mw, derated_short in ((70, 20), (30, 0)):
        result = adequacy_of(case, write, [mw] * 2 * HOURS, units=units, network="none")
        fuel = HOURS * 30 * (0.1 * mw + 0.2 * derated_short)
        assert result.production_cost_error > 0
        assert result.components["fuel_value"][0] == pytest.approx(fuel, rel=1e-9)

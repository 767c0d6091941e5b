"""An inspection's money, against the closed form for a line that wears in two stages."""

from typing import NamedTuple

import numpy as np
import polars as pl
import pytest

import gridkeeper

from money.inputs import (
    PRICE,
    TWO_STAGES,
    codes,
    figures,
    funded,
    inspected,
    joined,
    line,
    with_load,
)

# The closed form leaves out the hours of repair, in which nothing wears.
CLOSE = 2e-3


class Yearly(NamedTuple):
    upkeep: float
    failures: float


def yearly(days, km=4.0, rate=0.5, discount=0.05, worn_at_first=0.25):
    """Equivalent annual figures for TWO_STAGES, in which each inspection leaves the line as new."""
    wearing, failing = np.array([1, 3]) * 0.6 * rate / 0.75
    force, both, years = np.log1p(discount), wearing + failing, days / 365

    def until_inspected(worn):
        def discounted(decay):
            return -np.expm1(-decay * years) / decay

        failures = failing * (0.25 * discounted(force) + (worn - 0.25) * discounted(force + both))
        worn_then = 0.25 + (worn - 0.25) * np.exp(-both * years)
        return np.array([np.exp(-force * years) * (40 + 300 * worn_then), failures])

    repeats = 1 / np.expm1(force * years)
    upkeep, failures = km * force * (until_inspected(worn_at_first) + repeats * until_inspected(0))
    return Yearly(upkeep, failures + 0.4 * rate * km)


def best_days(a_failure, **line):
    days = np.arange(1, 1800)
    upkeep, failures = yearly(days, **line)
    return days[np.argmin(upkeep + a_failure * failures)]


def days_of(action):
    return int(action["action"].split()[2])


@pytest.fixture(scope="module")
def two_feeders():
    return inspected(joined(line(), line("G", km=3, pieces=3, kw=20, customers=7, rate=0.2)))


def test_the_best_interval_and_twice_it_against_never_inspecting(two_feeders):
    for name, km, rate, kw, customers in (("F", 4, 0.5, 500, 100), ("G", 3, 0.2, 20, 7)):
        best, longer = two_feeders.actions.filter(asset=name).rows(named=True)
        outage = 5 * kw / 1000 * PRICE
        assert days_of(best) == pytest.approx(best_days(7000 + outage, km=km, rate=rate), abs=1)
        assert days_of(longer) == 2 * days_of(best)
        for action in (best, longer):
            upkeep, failures = yearly(days_of(action), km, rate)
            prevented = km * rate - failures
            expected = {
                "cost": upkeep,
                "annual_benefit": prevented * (7000 + outage),
                "customer_minutes_saved": prevented * 300 * customers,
                "risk_share": prevented / (km * rate),
                "crew_hours": 3 * km * 365 / days_of(action),
                "life_years": 1,
            }
            assert {key: action[key] for key in expected} == pytest.approx(expected, rel=CLOSE)
            assert action["note"] == "against never inspecting"
            by_asset = two_feeders.asset_benefits.filter(id=action["id"])["annual_benefit"]
            each = expected["annual_benefit"] / len(by_asset)
            assert by_asset.to_list() == pytest.approx([each] * (2 + (name == "G")), rel=CLOSE)


def test_inspecting_less_often_saves_money_and_costs_minutes():
    result = inspected(line(), {"crew_hours": None}, present_interval_days=5)
    action = result.actions.row(0, named=True)
    new, old = yearly(days_of(action)), yearly(5)
    more = new.failures - old.failures
    assert (
        action["cost"],
        action["annual_benefit"],
        action["customer_minutes_saved"],
    ) == pytest.approx((new.upkeep - old.upkeep, -32_000 * more, -30_000 * more), rel=CLOSE)
    assert (action["risk_share"], action["crew_hours"], action["note"]) == (0, None, None)


def test_a_change_is_offered_only_if_it_pays_and_keeps_the_legal_limit():
    best = int(best_days(32_000))
    limited = inspected(line(), max_interval_days=best + 9).actions
    assert days_of(limited.row(1, named=True)) == best + 9
    nearly_best = inspected(line(), present_interval_days=best + 9)
    assert nearly_best.actions.height == nearly_best.asset_benefits["id"].n_unique() == 1
    assert inspected(line(), {"inspection_cost": 1e6}).actions.is_empty()


def test_stopping_saves_the_whole_upkeep():
    result = inspected(line(), {"inspection_cost": 1e6}, present_interval_days=365)
    assert result.actions["action"].to_list() == ["Stop inspecting"]
    visits = np.log(1.05) / (1.05 ** (365 / 365) - 1)
    assert result.actions["cost"][0] == pytest.approx(-4e6 * visits, rel=CLOSE)


def test_minutes_are_saved_even_where_an_outage_costs_nothing():
    free = pl.DataFrame({"section": ["F0", "F1"], "interruption_cost": 0})
    action = inspected(line(), assets=free).actions.row(0, named=True)
    prevented = 2 - yearly(days_of(action)).failures
    assert action["customer_minutes_saved"] == pytest.approx(30_000 * prevented, rel=CLOSE)


def test_a_worn_line_is_maintained_now_and_an_aged_one_starts_between():
    found = pl.DataFrame(
        {"section": ["F0", "G0", "H0"], "condition": ["D1", "N", None], "age_years": [None, 9, 1]}
    )
    lines = joined(*(line(name, pieces=1) for name in "FGHI"))
    result = inspected(lines, assets=found)
    assert result.assets["maintain_now"].to_list() == [True, False, False, False]
    worn = 0.4 / 0.8 * (np.exp(-0.4) - np.exp(-1.2))  # and not yet failed, at one year old
    starts = (0, worn / (worn + np.exp(-0.4)), 0.25)
    for row, start in zip(result.assets[1:].rows(named=True), starts, strict=True):
        upkeep, failures = yearly(row["interval_days"], worn_at_first=start)
        assert row["expected_cost"] * np.log(1.05) == pytest.approx(
            upkeep + 32_000 * failures, rel=3e-4
        )


@pytest.mark.parametrize(("rate", "years"), [(0, 5), (0.1, (1 - 1.1**-5) / np.log(1.1))])
def test_to_a_horizon_an_uninspected_line_costs_its_yearly_risk(rate, years):
    result = inspected(line(), {"inspection_cost": 1e6}, criterion="horizon", discount_rate=rate)
    assert result.expected_cost == pytest.approx(2 * 32_000 * years, rel=CLOSE)
    assert result.expected_cost_per_year == pytest.approx(2 * 32_000, rel=CLOSE)


@pytest.mark.parametrize("models", [{}, {"line": {"inspection_cost": 5}}])
def test_a_kilometre_costs_the_same_in_one_piece_as_in_fifty(models):
    def study(pieces):
        network = line(km=1, pieces=pieces, kw=5000, rate=0.1)
        for table in ("sections", "equipment"):
            network[table] = network[table].with_columns(equipment=pl.lit("line"))
        return gridkeeper.inspect(network, interruption_price=PRICE, models=models, horizon_years=9)

    one, fifty = study(1), study(50)
    assert one.never_inspect_interruption_cost_per_year == pytest.approx(
        0.1 * 5 * 5 * PRICE, rel=CLOSE
    )
    assert fifty.expected_cost_per_year == pytest.approx(one.expected_cost_per_year)
    money = ["cost", "annual_benefit", "customer_minutes_saved", "risk_share"]
    assert fifty.actions[money].to_numpy() == pytest.approx(one.actions[money].to_numpy())


def test_an_unrelated_feeder_changes_nothing(two_feeders):
    money = ["cost", "annual_benefit", "customer_minutes_saved", "risk_share"]
    alone, beside = inspected(line()).actions, two_feeders.actions.filter(asset="F")
    assert beside[money].to_numpy() == pytest.approx(alone[money].to_numpy())


@pytest.mark.parametrize(("feeders", "least"), [(40, 1), (41, 1 / 1.15)])
def test_many_failure_rates_keep_the_risk_and_never_overstate_what_is_preventable(feeders, least):
    rates = np.geomspace(0.3, 0.7, feeders)
    network = joined(*(line(f"F{at}-", pieces=1, rate=rate) for at, rate in enumerate(rates)))
    assets = inspected(network, horizon_years=0.02).assets
    preventable = assets["rate_factor"].to_numpy() * 0.75 * 4
    assert preventable + assets["other_failures_per_year"].to_numpy() == pytest.approx(4 * rates)
    kept = preventable / (0.6 * 4 * rates)
    assert (kept.min(), kept.max()) == pytest.approx((least, 1), abs=0.02)
    assert kept.max() < 1 + 1e-8


@pytest.fixture(scope="module")
def long_feeder():
    """20 km at 0.1 failures a km, for 5 hours, with 2 MW halfway and 2 MW at the end."""
    network = with_load(
        line(km=20, pieces=20, kw=2000, customers=1000, rate=0.1), "Fn10", 2000, 1000
    )
    for table in ("sections", "equipment"):
        network[table] = network[table].with_columns(equipment=pl.lit("line"))
    return network


@pytest.mark.parametrize("rates", ["network", "model"])
def test_an_inspection_beside_a_recloser_makes_nothing_worse(long_feeder, rates):
    devices = gridkeeper.feeder(long_feeder, interruption_price=PRICE)
    cheap = {"line": {"inspection_cost": 1}}
    visits = gridkeeper.inspect(
        long_feeder, interruption_price=PRICE, failure_rates=rates, models=cheap, horizon_years=9
    )
    assert devices.interruption_cost == pytest.approx(400_000)
    agree = visits.never_inspect_interruption_cost_per_year == pytest.approx(400_000, rel=CLOSE)
    assert agree == (rates == "network") == ("disagrees_with_network" not in codes(visits))

    alone = funded(devices)
    both = funded([devices, visits], mandatory=visits.actions["id"][0])
    assert both.actions_selected == 2
    assert (alone.by_year["annual_benefit"][0], alone.saidi_after_min) == pytest.approx(
        (100_000, 450)
    )
    # The recloser spares a quarter of the load's outages, of which some no longer happen.
    inspection = visits.actions.row(0, named=True)
    share = inspection["customer_minutes_saved"] / (600 * 2000)
    assert both.saidi_after_min == pytest.approx(450 * (1 - share), rel=1e-5)
    assert both.benefit == pytest.approx(
        alone.benefit + inspection["annual_benefit"] - 100_000 * share
    )
    assert both.benefit > alone.benefit


@pytest.mark.parametrize("rate", [0, 0.2])
def test_a_programme_inspects_as_its_own_rate_says(two_feeders, rate):
    result = funded(two_feeders, discount_rate=rate, forbidden="F")
    of_g = {"km": 3, "rate": 0.2, "discount": max(rate, 1e-4)}
    upkeep, failures = yearly(best_days(8000, **of_g), **of_g)
    assert figures(result) == pytest.approx((1, upkeep, 8000 * (0.6 - failures)), rel=5e-3)
    assert result.net_benefit == pytest.approx(8000 * (0.6 - failures) - upkeep, rel=1e-3)


def test_each_asset_at_its_own_interval_and_its_own_models_rates():
    """The breaker wears as 1 km of the line does, but from new, and nothing else fails it."""
    network = line(km=1, pieces=1)
    network["sections"] = network["sections"].with_columns(head_device=pl.lit("breaker"))
    breaker = TWO_STAGES | {"rates_per_year": [0.4, 1.2], "rates_from": "model", "repair_h": 0.5}
    others = {"breaker": breaker | {"crew_hours": None, "detection": [1], "per_km": False}}
    result = inspected(network, others=others, per_component=True)
    short, long = best_days(32_000, km=1), best_days(9500, km=1, worn_at_first=0)
    assert result.assets["interval_days"].to_list() == pytest.approx([short, long], abs=1)
    short, long = result.assets["interval_days"]
    action = result.actions.row(0, named=True)
    assert action["action"] == f"Inspect each asset every {short} to {long} days"
    assert action["crew_hours"] == pytest.approx(3 * 365 / short)
    upkeep, failures = yearly(long, km=1, worn_at_first=0)
    assert result.assets["expected_cost"][1] * np.log(1.05) == pytest.approx(
        upkeep + 9500 * (failures - 0.2), rel=3e-4
    )


@pytest.mark.parametrize(
    ("criterion", "limit", "days"),
    [("horizon", 300, 300), ("horizon", 400, 0), ("long-run", 400, 365)],
)
def test_a_legal_limit_binds_unless_the_plan_ends_first(criterion, limit, days):
    settings = {"criterion": criterion, "max_interval_days": limit, "horizon_years": 1}
    result = inspected(line(), {"inspection_cost": 1e6}, discount_rate=0.05, **settings)
    assert (result.feeders["interval_days"][0] or 0) == days


@pytest.mark.parametrize("failure_rates", [None, "network"])
def test_edited_rates_that_the_network_overrides_are_pointed_out_unless_asked_for(failure_rates):
    edited = {"line": TWO_STAGES | {"applies_to": ["wire F"]}}
    result = inspected(line(), {"applies_to": []}, edited, failure_rates=failure_rates)
    assert ("rates_from_network" in codes(result)) == (failure_rates is None)

"""A programme's sums, by hand and by trying every choice."""

from itertools import product

import numpy as np
import polars as pl
import pytest

import gridkeeper
from gridkeeper import InputError
from gridkeeper.methods.programme.joint_risk import SharedRisk
from gridkeeper.studies.programme.networks import named_by_network
from gridkeeper.studies.programme.proposals import Proposals, StudiedNetwork

from money.inputs import (
    PRICE,
    TWO_STAGES,
    codes,
    figures,
    funded,
    inspected,
    line,
    register,
    with_load,
)


def sheet(*rows, **more):
    """One-off projects from (action, cost, yearly benefit, life) rows."""
    names = ["action", "cost", "annual_benefit", "life_years"]
    table = pl.DataFrame(rows, names, orient="row", strict=False)
    columns = {"recurring": False} | more
    return table.with_columns(
        **{k: pl.Series(v) if isinstance(v, list) else pl.lit(v) for k, v in columns.items()}
    )


def column(table, name):
    return table[name].to_list()


def test_every_table_of_a_small_programme():
    projects = sheet(
        ("a", 100, 200, 3),
        ("b", 60, 100, 2),
        ("c", 90, 60, 2.5),
        ("d", 50, 49, 1),
        ("e", 500, 500.5, 1),
        ("f", 0, 1, 1),
        region=[*"NSSNNS"],
        crew_hours=[5, 7, 11, 1, 1, 0],
        customer_minutes_saved=[4000, 2000, 900, 0, 0, 0],
        risk=["r", "r", *[None] * 4],
        risk_share=[0.5, 0.25, *[None] * 4],
    )
    result = funded(
        projects,
        budget=[160, 90],
        discount_rate=0.25,
        saidi_min=90,
        customers_served=100,
        regions={"S": {"floor": 10, "ceiling": 95}},
    )
    # Together a and b remove 1 − 0.5 × 0.75 of a risk of 400, which is 250 and not 300.
    yearly = np.array([251, 250 + 60, 200 + 60, 30])
    benefit, cost = yearly @ 0.8 ** np.arange(4), 160 + 90 * 0.8
    plain = benefit + 50 * 1.8
    assert (*figures(result), result.plain_sum_benefit) == pytest.approx((4, cost, benefit, plain))
    assert result.net_benefit == pytest.approx(benefit - cost)
    assert result.funded["action", "year"].rows() == [("a", 1), ("b", 1), ("f", 1), ("c", 2)]

    worth = np.array([200 * 2.44, 180, 60 * (1.8 + 0.32), 1, 500.5, 49])
    costs = np.array([100, 60, 90, 0, 500, 50])
    assert column(result.choices, "break_even_cost") == pytest.approx(worth)
    assert column(result.choices, "net_benefit") == pytest.approx(worth - costs)
    ratios = [one / each if each else None for one, each in zip(worth, costs, strict=True)]
    assert column(result.choices, "benefit_cost_ratio") == pytest.approx(ratios)
    assert column(result.left_out, "action") == ["e"]
    assert result.by_year.drop("one_more_unit_buys").to_numpy() == pytest.approx(
        np.array([[1, 3, 160, 160, 251, 12, 5000, 40], [2, 1, 90, 90, 310, 11, 5900, 31]])
    )
    north, south, nan = 200 * 250 / 300, 100 * 250 / 300, np.nan
    by_region = [
        [1, 1, 100, nan, nan, north, 5],
        [2, 0, 0, nan, nan, north, 0],
        [1, 2, 60, 10, 95, south + 1, 7],
        [2, 1, 90, 10, 95, south + 60, 11],
    ]
    assert result.by_region.drop("region").to_numpy() == pytest.approx(
        np.array(by_region), nan_ok=True
    )
    by_study = (6, 4, cost, plain, benefit, benefit / plain - 1, benefit - cost)
    assert result.by_study.drop("study").row(0) == pytest.approx(by_study)


@pytest.mark.parametrize(
    ("settings", "buys", "chosen"),
    [
        ({"budget": 1.5}, 1.5, "a"),
        ({"budget": 9}, None, "ab"),
        ({"budget": 2.5, "objective": "benefit"}, 0.5, "ab"),
        ({"budget": 3, "objective": "benefit", "forbidden": "b"}, None, "ac"),
        ({"saidi_min": 9, "customers_served": 1, "saidi_target_min": 8}, None, "d"),
    ],
)
def test_each_objective_and_what_more_money_would_buy(settings, buys, chosen):
    projects = sheet(("a", 1, 4, 1), ("b", 1, 1.5, 1), ("c", 1, 0.5, 1), ("d", 0.9, -1, 1))
    result = funded(projects.with_columns(customer_minutes_saved=1), **settings)
    assert "".join(result.funded["action"]) == chosen
    assert column(result.by_year, "one_more_unit_buys") == pytest.approx([buys])
    assert result.choices.filter(action="d")["benefit_cost_ratio"].item() == pytest.approx(-1 / 0.9)


def test_costs_and_benefits_in_other_currencies_and_units():
    projects = sheet(
        *(("a", 10, 30, 1), ("b", 10, 40, 1), ("c", 10, None, 1), ("d", 10, 50, 1)),
        currency=["EUR", "CAD", "CAD", None],
        quantity_saved=[None, None, 3, None],
        unit=[None, None, "MWh", None],
    )
    result = funded(projects, rates={"CAD": 0.7}, prices={"mwh": 20})
    assert (result.currency, *figures(result)) == pytest.approx(("EUR", 4, 34, 30 + 28 + 60 + 50))
    assert codes(result) & {"unused_settings", "assumed_currency"} == {"assumed_currency"}
    assert result.assumptions.filter(setting="prices")["value"].to_list() == [20]
    with pytest.raises(InputError, match=r"CAD(.|\n)*MWh"):
        funded(projects, currency="EUR")
    with pytest.raises(InputError, match="MWh"):
        funded(projects, rates={"CAD": 0.7})


def test_a_bare_dollar_is_the_programmes_dollar_and_its_own_rate_is_ignored():
    projects = sheet(("a", 10, 30, 1), ("b", 10, 40, 1), currency=["$", "CAD"])
    result = funded(projects, currency="CAD", rates={"CAD": 3})
    assert (result.cost, result.benefit) == (20, 70)
    assert codes(result) & {"unused_settings", "assumed_currency"} == {"unused_settings"}
    in_usd = projects.with_columns(currency=pl.Series(["$", "USD"]))
    assert funded(in_usd, currency="$").cost == 20


def test_under_a_target_a_benefit_with_no_price_counts_as_nothing():
    projects = sheet(("a", 10, None, 1), quantity_saved=3, unit="hour", customer_minutes_saved=5)
    result = funded(projects, saidi_min=9, customers_served=1, saidi_target_min=8)
    assert figures(result) == (1, 10, 0)
    assert "missing_price" in codes(result)


def removed(projects, chosen, rate):
    """The present value of risk removed, by tenths of a year. The smaller risk is in the larger."""
    rows, total = projects.filter(chosen).rows(named=True), 0
    for tenth in range(50):
        left = 1
        for row in sorted(rows, key=lambda row: -row["annual_benefit"] / row["risk_share"]):
            if tenth < round(10 * row["life_years"]):
                total += row["annual_benefit"] * left / 10 / (1 + rate) ** (tenth // 10)
                left *= 1 - row["risk_share"]
    return total


def on_one_risk(seed, lives, size=4):
    random = np.random.default_rng(seed)
    shares, wholes = random.uniform(0.2, 0.9, size), random.uniform(50, 130, size)
    rows = zip(
        map(str, range(size)), random.uniform(5, 60, size), shares * wholes, lives, strict=True
    )
    return sheet(*rows, risk="r", risk_share=shares.tolist())


@pytest.mark.parametrize("seed", range(6))
def test_the_best_of_every_choice_on_one_risk(seed):
    projects = on_one_risk(seed, [3] * 5, 5)
    best = max(
        removed(projects, list(some), 0.1) - projects.filter(list(some))["cost"].sum()
        for some in product([False, True], repeat=5)
    )
    assert funded(projects, discount_rate=0.1).net_benefit == pytest.approx(best)
    renamed = projects.reverse().with_columns(action="x" + pl.col("action"), risk=pl.lit("Other"))
    in_thousands = renamed.with_columns(pl.col("cost", "annual_benefit") / 1000)
    unrelated = pl.concat([in_thousands, sheet(("z", 2.0, 1.0, 1))], how="diagonal")
    assert funded(unrelated, discount_rate=0.1).net_benefit == pytest.approx(best / 1000)


@pytest.mark.parametrize("seed", range(6))
def test_more_work_removes_more_risk_but_never_more_than_there_is(seed):
    projects = on_one_risk(seed, [2.5, 4.0, 1.1, 2.3])
    whole = (projects["annual_benefit"] / projects["risk_share"]).max()
    projects = projects.with_columns(customer_minutes_saved="annual_benefit", latest_year=1)
    less, more = (
        funded(some, mandatory="*", years=3, saidi_min=whole, customers_served=1)
        for some in (projects.head(2), projects)
    )
    assert more.benefit == pytest.approx(removed(projects, True, 0.05))
    assert less.benefit < more.benefit
    assert (more.by_year["saidi_min"] <= less.by_year["saidi_min"]).all()
    assert more.by_year["saidi_min"].min() > 0


def test_short_lived_work_takes_nothing_from_the_rest_once_it_has_ended():
    projects = sheet(("a", 1, 90, 2), ("b", 1, 90, 1.1), risk="r", risk_share=0.9)
    assert funded(projects, mandatory="*", discount_rate=0).benefit == pytest.approx(99 + 9.9 + 81)


@pytest.mark.parametrize(("cost", "chosen"), [(57, 2), (59, 1)])
def test_an_overlap_runs_through_the_programmes_years_and_beyond(cost, chosen):
    """Beside a, b adds 25 a year for three years: 25 × (1 + 0.8 + 0.64) is 61."""
    projects = sheet(
        ("a", 1, 50, 9), ("b", cost + 3, 50, 3), risk="r", risk_share=0.5, latest_year=1
    )
    assert funded(projects, years=2, discount_rate=0.25).actions_selected == chosen


@pytest.mark.parametrize(("cost", "chosen"), [(85, 8), (88, 7)])
def test_among_many_actions_on_a_risk_the_search_counts_pairs(cost, chosen):
    """Seven others that each remove 2% leave the eighth 87 of its 100."""
    rows = [(str(number), 1, 100, 1) for number in range(7)]
    projects = sheet(*rows, ("last", cost, 100, 1), risk="r", risk_share=0.02)
    result = funded(projects)
    assert (result.actions_selected, result.benefit) == pytest.approx(
        (chosen, 5000 * (1 - 0.98**chosen))
    )


def test_the_tasks_of_one_study_add_before_another_multiplies():
    risk = SharedRisk(
        np.array([30, 20, 60, 10.0]), np.array([0.3, 0.2, 0.6, 0.25]), np.array([1, 1, 1, 0])
    )
    assert risk.left(np.array([True, True, False, True])) == pytest.approx(100 - 50 - 10 * 0.5)
    assert risk.left(np.ones(4, bool)) == pytest.approx(0)


@pytest.fixture(scope="module")
def old_assets():
    return gridkeeper.lifetimes(register([45, 60]), replacement_cost=4e3, failure_cost=25e4)


@pytest.mark.parametrize("names", [["A0", "A0"], ["A1", "new"]])
def test_a_replaced_asset_needs_no_inspection(old_assets, names):
    named = pl.DataFrame({"section": ["F0", "F1"], "asset_id": names})
    visits = inspected(line(), assets=named)
    inspection = visits.actions.row(0, named=True)
    result = funded([visits, old_assets], mandatory=[inspection["id"], "A0", "A1"])
    yearly = dict(result.funded["asset", "annual_benefit"].rows())
    lost = sum(min(yearly["F"] * names.count(one) / 2, yearly[one]) for one in ("A0", "A1"))
    assert result.plain_sum_benefit - result.benefit == pytest.approx(lost)


@pytest.mark.parametrize(("customers", "overlaps"), [(100, True), (101, False)])
def test_feeders_of_one_name_overlap_only_on_one_network(customers, overlaps):
    devices = gridkeeper.feeder(with_load(line(), "Fn1", 300, 50), interruption_price=PRICE)
    visits = inspected(with_load(line(pieces=4, customers=customers), "Fn2", 300, 50))
    result = funded([devices, visits, sheet(("unrelated", 2, 1, 1))])
    assert (result.benefit < 0.999 * result.plain_sum_benefit) == overlaps
    assert ("same_feeder_name" not in codes(result)) == overlaps


def test_a_name_of_a_section_is_its_line_unless_only_a_device_there_is_inspected():
    network = line(pieces=1)
    network["sections"] = network["sections"].with_columns(head_device=pl.lit("breaker"))
    others = {"breaker": TWO_STAGES | {"rates_from": "model", "per_km": False, "repair_h": 5}}
    named = register([60]).with_columns(pl.col("asset").replace("A0", "F0"))
    replaced = gridkeeper.lifetimes(named, replacement_cost=4e3, failure_cost=25e5)
    for planned, part in ((True, "section"), (False, "head_device")):
        visits = inspected(network, {"planned": planned}, others)
        best = visits.actions["id"][0]
        result = funded([visits, replaced], mandatory=[best, "F0"])
        lost = visits.asset_benefits.filter(id=best, part=part)["annual_benefit"].item()
        assert result.plain_sum_benefit - result.benefit == pytest.approx(lost)


def test_of_very_many_actions_on_a_risk_the_largest_are_paired():
    small = [(str(number), 1, 0.01, 1) for number in range(30)]
    projects = sheet(*small, ("a", 10, 50, 1), ("b", 30, 50, 1), risk="r")
    result = funded(projects.with_columns(risk_share=pl.col("annual_benefit") / 100))
    assert column(result.funded, "action") == ["a"]


def test_a_target_counts_shared_minutes_once_and_money_saved_not_at_all():
    rows = [("a", 1, 500, 1), ("b", 1, 500, 1), ("c", 3, 0, 1)]
    shared = {"risk": ["r", "r", None], "risk_share": [0.5, 0.5, None]}
    projects = sheet(*rows, customer_minutes_saved=[50, 50, 80], **shared)
    for target, chosen in ((25, ["a", "b"]), (24, ["c"])):
        result = funded(projects, saidi_min=100, customers_served=1, saidi_target_min=target)
        assert column(result.funded, "action") == chosen


def test_a_gain_next_year_is_worth_less_than_one_now():
    years = {"earliest_year": [1, 2], "latest_year": [1, 2]}
    projects = sheet(("now", 1, 11, 1), ("later", 1, 13, 1), group="g", **years)
    assert funded(projects, years=2, discount_rate=0.25).net_benefit == pytest.approx(10)


def test_a_saving_makes_room_and_what_still_cannot_fit_says_so():
    projects = sheet(
        *(("fits", 0.1 + 0.2 + 0.25, 9, 1), ("saving", -0.25, 1, 1)),
        *(("over the ceiling", 0.5, 9, 1), ("over the crew", 0.01, 9, 1)),
        region=[*"NNSS"],
        crew_hours=[0, 0, 0, 3],
    )
    regions = {"S": {"ceiling": 0.2, "crew_hours": 2}}
    result = funded(projects, budget=0.3, crew_hours=9, regions=regions)
    assert column(result.funded, "action") == ["fits", "saving"]
    assert column(result.funded, "benefit_cost_ratio") == pytest.approx([9 / 0.55, None])
    assert result.left_out["reason"].str.starts_with("Even alone").to_list() == [True, True]


@pytest.mark.parametrize(
    ("second", "is_same"),
    [
        (("a.m", "other", None, False), True),
        (("b.m", "hash", None, False), True),
        (("b.m", "other", None, False), False),
        (("a.m", "other", "other", False), False),
    ],
)
def test_a_result_from_before_fingerprints_is_matched_by_its_file(second, is_same):
    def proposals(name, *network):
        actions = pl.DataFrame({"risk": [f"L1 of {network[0]}"], "group": "g"})
        return Proposals(name, actions, network=StudiedNetwork(*network))

    studies = [proposals("one", "a.m", "hash", "print", False), proposals("two", *second)]
    (one, other), _ = named_by_network(studies)
    assert one.actions.equals(other.actions) == is_same

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

import gridkeeper
from gridkeeper import InputError, examples
from gridkeeper.studies.inspect.deterioration import park_models

from fault_search import EQUIPMENT, Search, as_tables, damage, random_network

AGED = examples.named("aged-network")
START = date(2030, 1, 1)


def one_section(equipment="cable", device=None, **asset):
    section = {
        "section": "1",
        "from_node": "S",
        "to_node": "A",
        "length_km": 2,
        "equipment": equipment,
    }
    return {
        "sections": pl.DataFrame([section | {"head_device": device}]),
        "equipment": pl.DataFrame(
            {"equipment": equipment, "failures_per_km_year": 0.1, "repair_h": 2}
        ),
        "load_points": pl.DataFrame({"node": "A", "customers": 10, "average_mw": 5}),
    } | ({"assets": pl.DataFrame([{"section": "1"} | asset])} if asset else {})


def paper(tables, price=1e6, **settings):
    return gridkeeper.inspect(tables, interruption_price=price, models=park_models(1), **settings)


def test_the_check_value_from_a_network():
    result = paper(one_section(), criterion="horizon", present_interval_days=1630, start_date=START)
    assert result.assets["interruption_cost_per_failure"][0] == pytest.approx(1e7)
    assert (result.never_inspect_cost, result.present_interval_cost) == pytest.approx(
        (262_959.9, 20_016.2), abs=0.05
    )
    assert result.expected_cost < result.present_interval_cost
    assert result.inspection_cost == 8 * 1000
    assert result.calendar["date"].to_list() == [START + timedelta(days=1623 * n) for n in (1, 2)]


def test_a_legal_limit_rules_out_never_and_longer_intervals():
    free, held = paper(one_section(), 1e4), paper(one_section(), 1e4, max_interval_days=1000)
    assert (free.feeders["interval_days"][0], held.feeders["interval_days"][0]) == (None, 1000)
    assert (
        free.expected_cost
        == free.never_inspect_cost
        == held.never_inspect_cost
        < held.expected_cost
    )
    assert paper(one_section(), max_interval_days=3000).feeders["interval_days"][0] == 1661


def test_in_the_long_run_the_horizon_does_not_set_the_interval():
    found = {
        paper(one_section(), horizon_years=years).feeders["interval_days"][0]
        for years in (7, 10, 40)
    }
    assert len(found) == 1
    assert "Raise `horizon_years`" in " ".join(paper(one_section(), horizon_years=3).warnings)


def test_never_wins_on_the_papers_system_and_inspection_on_an_aged_one():
    young, aged = (gridkeeper.inspect(f"example:{name}") for name in ("rbts-bus2", "aged-network"))
    assert (young.assets_inspected, young.expected_cost) == (0, young.never_inspect_cost)
    assert "never inspecting costs least" in young._repr_html_()
    assert young.assets["model"].value_counts(sort=True).rows() == [
        ("line", 32),
        ("breaker", 14),
        ("cable", 4),
    ]
    assert aged.expected_cost < aged.present_interval_cost < aged.never_inspect_cost
    assert (
        gridkeeper.inspect("example:aged-network", per_component=True).expected_cost
        < aged.expected_cost
    )
    least = aged.cost_by_interval.group_by("feeder", maintain_order=True).min()[
        "expected_cost_per_year"
    ]
    assert least.to_list() == pytest.approx(aged.feeders["expected_cost_per_year"].to_list())


def simulated(asset, model, decisions, days, force, random, runs=20_000):
    """Lives in continuous time, under the decisions as the tables give them."""
    rates, costs = (
        np.array(model["rates_per_year"]) / 365,
        np.array([0, *model["maintenance_costs"]]),
    )
    detection = np.array([0, *np.resize(model.get("detection", 1), len(costs) - 1)])
    state = np.full(runs, 0 if asset["condition"] == "N" else int(asset["condition"][1:]))
    spent = np.zeros(runs)

    def maintain(chosen, day):
        spent[chosen] += costs[state[chosen]] * np.exp(-force * day)
        state[chosen & (random.random(runs) < model.get("maintenance_success", 1))] = 0

    maintain(np.full(runs, asset["maintain_now"]), 0)
    interval = asset["interval_days"] or days
    for number, start in enumerate(range(0, days, interval), 1):
        clock, end = np.full(runs, float(start)), min(start + interval, days)
        moving = np.arange(runs)
        while len(moving):
            clock[moving] += random.exponential(1 / rates[state[moving]])
            moving = moving[clock[moving] < end]
            state[moving] += 1
            failed = moving[state[moving] == len(rates)]
            loss = model["repair_cost"] + asset["interruption_cost_per_failure"]
            spent[failed] += loss * np.exp(-force * clock[failed])
            state[failed] = 0
        if end < days:
            spent += model["inspection_cost"] * np.exp(-force * end)
            rule = [
                row
                for row in decisions
                if row["first_inspection"] <= number <= (row["last_inspection"] or number)
            ]
            wanted = np.array([False, *(row["maintain"] for row in rule)])
            maintain(wanted[state] & (random.random(runs) < detection[state]), end)
    return asset["size"] * spent


@pytest.mark.parametrize(
    "settings",
    [{"discount_rate": 0.12}, {"criterion": "horizon", "horizon_years": 20, "per_component": True}],
)
@pytest.mark.thorough
def test_a_simulation_of_the_plan_has_its_expected_cost(settings):
    result, random = (
        gridkeeper.inspect("example:aged-network", **settings),
        np.random.default_rng(4),
    )
    days = result.horizon_days if result.criterion == "horizon" else 80 * 365
    force, total = np.log1p(result.discount_rate) / 365, 0
    for asset in result.assets.rows(named=True):
        decisions = result.decisions.filter(asset=asset["asset"]).rows(named=True)
        total += simulated(
            asset, AGED.settings["models"][asset["model"]], decisions, days, force, random, 6000
        )
    error = total.std() / np.sqrt(len(total))
    assert abs(total.mean() - result.expected_cost) < 3 * error < 0.015 * result.expected_cost


@pytest.mark.parametrize("seed", range(6))
def test_a_failures_cost_is_that_of_a_plain_search(seed):
    network = random_network(seed)
    search, sections = (
        Search(network, {"fuse": 0.2}),
        {one["section"]: one for one in network["sections"]},
    )
    assets = gridkeeper.inspect(
        as_tables(network), failure_to_operate={"fuse": 0.2}, horizon_years=1
    ).assets
    for name, part, cost in assets["section", "part", "interruption_cost_per_failure"].rows():
        *_, repair_h, switching_h = EQUIPMENT[sections[name]["equipment"]]
        ways = search.outages(name, repair_h, switching_h)
        if part != "section":  # a breaker, whose repair takes an hour
            place = name if part == "head_device" else sections[name]["to_node"]
            waiting = dict.fromkeys(search.until_repair(place), 1)
            ways = [
                (
                    chance,
                    {
                        at: min(out if out < 0.02 else 1, switching_h or 1)
                        for at, out in hours.items()
                    }
                    | waiting,
                )
                for chance, hours in search.outages(search.above[place], 1, switching_h)
            ]
        expected = sum(
            chance * 1000 * load["peak_mw"] * damage(load["sector"], hours.get(load["node"], 0))
            for chance, hours in ways
            for load in network["load_points"]
        )
        assert cost == pytest.approx(expected)


@pytest.mark.parametrize(
    ("findings", "asset", "condition"),
    [
        ({"protection_cable_eroded": "no", "line_eroded": "ok"}, "1 cable", "N"),
        ({"protection_cable_eroded": "eroded", "line_eroded": "no"}, "1 cable", "D1"),
        ({"Protection cable": "no", "Line erosion": "Yes"}, "1 cable", "D1"),
        ({"protection_cable_eroded": 1, "line_eroded": True}, "1 cable", "D2"),
        *(
            ({"Aging factor": factor}, "1 cable", state)
            for factor, state in ((1.84, "N"), (1.85, "D1"), (2.59, "D1"), (2.6, "D2"))
        ),
        ({"insulation": "normal", "bushing": "abnormal", "adhesion": "normal"}, "1 breaker", "D1"),
        ({"insulation": "bad", "bushing": "bad", "adhesion": "bad"}, "1 breaker", "D3"),
        ({"condition": "d2", "part": "Head device"}, "1 breaker", "D2"),
    ],
)
def test_findings_become_states(findings, asset, condition):
    result = paper(one_section(device="breaker", **findings), horizon_years=1)
    assert result.assets.drop_nulls("condition").select("asset", "condition").rows() == [
        (asset, condition)
    ]


def test_a_known_condition_is_acted_on_and_an_age_only_raises_the_cost():
    new, aged, worn = (
        paper(one_section(**one), start_date=START)
        for one in ({}, {"age_years": 50}, {"condition": "D2"})
    )
    assert worn.calendar.select("date", "work", "cost").row(0) == (START, "maintain", 28_377)
    assert worn.expected_cost == pytest.approx(new.expected_cost + 28_377)
    assert aged.assets_to_maintain_now == 0
    assert aged.expected_cost > 2 * new.expected_cost


def test_a_long_chain_of_the_users_own():
    model = {
        "rates_per_year": [0.4] * 14,
        "inspection_cost": 50,
        "maintenance_costs": 900,
        "repair_cost": 5000,
    }
    result = gridkeeper.inspect(
        one_section("pole"), models={"Pole": model}, interruption_price=1000, horizon_years=30
    )
    rule = result.decisions["maintain"].to_list()
    assert len(rule) == 13
    assert rule == sorted(rule) != sorted(rule, reverse=True)
    keep = (0.4 / (0.4 + np.log(1.05))) ** 14  # the discount over one life
    assert result.never_inspect_cost == pytest.approx(15_000 * keep / (1 - keep), rel=1e-4)


@pytest.mark.parametrize(
    ("tables", "settings", "message"),
    [
        (
            one_section(condition="D3"),
            {},
            'row 2: the state is D3, but the model "cable" has only N, D1, D2',
        ),
        (one_section(condition="poor"), {}, "write N, D1, D2"),
        (one_section(model="cabel"), {}, 'Did you mean "cable"'),
        (one_section(section="11", condition="N"), {}, "not a section of the network"),
        (one_section(line_eroded="yes"), {}, "no column protection_cable_eroded"),
        (one_section(line_eroded="X", protection_cable_eroded="O"), {}, '"X": not a yes or a no'),
        (one_section(insulation="ok", bushing="ok", adhesion="ok"), {}, "has no head_device"),
        (one_section("pole"), {}, 'No model covers any of the equipment: "pole"'),
        (
            one_section(),
            {"currency": "EUR", "interruption_price": 5000},
            r"from Park et al\. \(2011\), in USD",
        ),
        (one_section(), {"discount_rate": 5}, "such as 0.05 for 5%"),
        (one_section(), {"discount_rate": 0}, "The long run needs a `discount_rate`"),
        (
            one_section(),
            {"models": {"cable": {"rates_per_year": [1] * 5}}},
            "one for each of D1, D2, D3, D4",
        ),
        (one_section(), {"inspection_cost": 5}, 'It belongs under \\[models."NAME"\\]'),
    ],
)
def test_what_is_refused(tables, settings, message):
    with pytest.raises(InputError, match=message):
        gridkeeper.inspect(tables, **settings)


def test_placeholders_are_named():
    warnings = " ".join(
        gridkeeper.inspect(one_section(), models={"cable": {"repair_cost": 5}}).warnings
    )
    assert "placeholder of 2,100 USD" in warnings
    assert "inspection_cost, maintenance_costs of [models.cable]" in warnings


def test_grades_and_dates_of_inspection():
    poor = paper(
        one_section(Grade="Poor", inspected="2025-01-01"),
        conditions={"poor": "D2"},
        start_date=START,
        max_interval_days=2000,
    )
    assert poor.assets["condition", "maintain_now"].row(0) == ("D2", True)
    assert "unseen for longer than the limit" in " ".join(poor.warnings)
    ten_years = START - timedelta(days=3650)
    forms = [
        {"condition": "N", "inspected": ten_years},
        {"installed": ten_years},
        {"age_years": 10},
    ]
    costs = [paper(one_section(**form), start_date=START).expected_cost for form in forms]
    assert costs[0] == costs[1] == costs[2] > paper(one_section()).expected_cost


def test_doubtful_models_are_pointed_out():
    own = {
        "rates_per_year": [20, 10],
        "inspection_cost": 1,
        "maintenance_costs": 1,
        "repair_cost": 1,
    }
    models = {"cable": own, "lines": own, "breaker": {"planned": False}}
    result = gridkeeper.inspect(
        one_section(device="breaker", ageing_factor=2), models=models, horizon_years=1
    )
    assert result.assets["asset"].to_list() == ["1 cable"]
    for text in ("another number of states", '"cable" fails within a year', '"lines" covers no'):
        assert text in " ".join(result.warnings)

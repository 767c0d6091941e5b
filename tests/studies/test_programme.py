import json

import numpy as np
import polars as pl
import pytest

from gridkeeper import InputError, plan, programme
from gridkeeper.methods.programme import relaxation, solver

from programmes import (
    benefit_of,
    cost_of,
    every_schedule,
    keeps_the_rules,
    random_case,
    schedule_of,
)
from support import differing, lengths, outages, steady_rows, workbook


def sheet(*rows, **constant):
    """Recurring actions from (action, cost, annual benefit) rows."""
    table = pl.DataFrame(rows, ["action", "cost", "annual_benefit"], orient="row", strict=False)
    return table.with_columns(
        **{
            key: pl.Series(one) if isinstance(one, list) else pl.lit(one)
            for key, one in ({"recurring": True} | constant).items()
        }
    )


def chosen(*arguments, **settings):
    return sorted(programme(*arguments, scenarios=0, **settings).funded["action"])


def table_of(rows):
    return pl.DataFrame(rows, infer_schema_length=None, strict=False)


@pytest.mark.parametrize("seed", range(18))
def test_the_choice_equals_brute_force(seed):
    size, years = ((10, 1), (6, 2), (5, 3))[seed % 3]
    rows, settings = random_case(seed, size, years)
    if years == 1:
        for first, shares in ((3, (0.5, 0.7)), (5, (0.4, 0.5, 0.3, 0.6))):
            for row, share in zip(rows[first:], shares, strict=False):
                row |= {
                    "risk": f"R{first}",
                    "risk_share": share,
                    "cost": abs(row["cost"]),
                    "annual_benefit": abs(row["annual_benefit"]),
                    "life_years": 1 if row["recurring"] else 6,
                }
    if aimed := seed % 4 == 1:
        settings |= {"saidi_min": 100, "customers_served": 50, "saidi_target_min": 100 - 2 * size}

    def value(schedule):
        return benefit_of(rows, schedule) * (not aimed) - cost_of(rows, schedule)

    possible = [one for one in every_schedule(rows, years) if keeps_the_rules(rows, one, settings)]
    if not possible:
        with pytest.raises(InputError, match="hold"):
            programme(table_of(rows), **settings)
        return
    result = programme(table_of(rows), **settings)
    found = schedule_of(result, rows)
    assert found in possible
    assert value(found) == pytest.approx(max(map(value, possible)))
    assert (result.cost, result.benefit) == pytest.approx(
        (cost_of(rows, found), benefit_of(rows, found))
    )
    assert result.optimality_gap == 0


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.thorough
def test_a_large_choice_keeps_every_rule_and_its_gap_is_true(seed, monkeypatch):
    rows, settings = random_case(seed, 240, 2)
    settings["gap"] = 1e-3
    whole = programme(table_of(rows), **settings)
    monkeypatch.setattr(relaxation, "_AT_ONCE", 150)
    monkeypatch.setattr(solver, "_CORES", (15,))
    monkeypatch.setattr(solver, "_LUMPS", 0)
    by_cores = programme(table_of(rows), **settings)
    for one, other in ((whole, by_cores), (by_cores, whole)):
        assert keeps_the_rules(rows, schedule_of(one, rows), settings)
        assert one.net_benefit / (1 - one.optimality_gap) >= other.net_benefit * (1 - 1e-9)
        assert one.optimality_gap < 0.03


def test_a_few_large_actions_among_many_small_ones():
    random = np.random.default_rng(3)
    cost = np.append(random.integers(1, 9, 400), random.integers(700, 2000, 12))
    benefit = cost * np.append(random.uniform(0.5, 3, 400), random.uniform(3, 4, 12))
    best = np.zeros(5001)
    for price, gain in zip(cost, benefit - cost, strict=True):
        best[price:] = np.maximum(best[price:], best[:-price] + gain)
    rows = zip(map(str, range(412)), cost.tolist(), benefit.tolist(), strict=True)
    result = programme(sheet(*rows), budget=5000, scenarios=0)
    assert best[-1] * (1 - result.optimality_gap - 1e-9) <= result.net_benefit <= best[-1] + 1e-6
    assert result.optimality_gap < 1e-3


@pytest.mark.parametrize(
    "aim",
    [{}, {"budget": 3000, "objective": "net_benefit"}, {"budget": 3000, "objective": "benefit"}],
)
def test_given_a_plans_actions_alone_it_makes_the_plans_choice(aim, tmp_path):
    feeders = lengths().with_columns(length_km=pl.int_range(1, 31) ** 0.7)
    planned = plan(outages(*steady_rows()), feeders, prices={"per_customer_minute": 0.02}, **aim)
    planned.write(tmp_path)
    result = programme(tmp_path, scenarios=0, **aim)
    assert set(result.funded["asset", "action"].rows()) == set(
        planned.tasks.filter("selected")["feeder", "task"].rows()
    )
    assert (result.cost, result.benefit) == pytest.approx((planned.cost, planned.benefit))
    assert 3 < result.actions_selected < 30


@pytest.mark.thorough
def test_the_example_plan_is_chosen_again(example_plan):
    result = programme(example_plan, scenarios=0)
    assert (result.actions_selected, result.cost) == (
        example_plan.tasks_selected,
        pytest.approx(example_plan.cost),
    )
    assert result.saidi_before_min - result.saidi_after_min == pytest.approx(
        example_plan.saidi_saving_min
    )


def test_shares_of_one_risk_multiply():
    shared = sheet(("a", 10, 50), ("b", 10, 50), ("c", 14, 50), risk="r", risk_share=0.5)
    result = programme(shared, scenarios=0, mandatory="*")
    assert (result.plain_sum_benefit, result.benefit) == pytest.approx((150, 87.5))
    assert chosen(shared) == ["a", "b"]
    aim = {"saidi_min": 100, "customers_served": 1, "saidi_target_min": 15}
    assert chosen(shared.with_columns(customer_minutes_saved=50), **aim) == ["a", "b", "c"]


def test_a_sheet_for_each_region_with_its_own_scale(tmp_path):
    north, south = (
        f"Project,Capex ({unit}),Annual benefit,Life\n{row},9000,1"
        for unit, row in (("£k", "a,2"), ("£m", "b,0.003"))
    )
    path = workbook(tmp_path / "projects.xlsx", North=north, South=south)
    result = programme(path, sheet=["North", "South"], scenarios=0)
    assert (result.cost, result.currency) == (5000, "GBP")


@pytest.mark.parametrize(
    ("headers", "message"),
    [
        ("Cost,Total benefit", "one year's"),
        ("Cost,Benefit (20-year NPV)", "one year's"),
        ("Cost (EUR),Benefit (USD)", "in one currency"),
    ],
)
def test_a_benefit_of_another_kind_is_refused(headers, message, write):
    with pytest.raises(InputError, match=message):
        programme(write(f"Project,{headers},Life\nx,5,9,2"))


def test_what_one_more_unit_buys_and_what_other_ways_lose():
    offers = sheet(
        ("big", 100, 150),
        ("a", 50, 140),
        ("b", 40, 100),
        ("c", 30, 60),
        region=["N", "S", "S", "S"],
    )
    result = programme(offers, budget=100)
    assert result.by_year["one_more_unit_buys"][0] == pytest.approx(2)
    assert dict(result.strategies["approach", "net_benefit"].rows()) == {
        "this programme": 150,
        "best ratio first": 150,
        "worst first": 50,
        "even split by region": 90,
    }
    assert result.left_out["action", "reason"].row(0) == (
        "big",
        "Better work leaves too little of the budget",
    )
    assert result.budgets.filter(budget_share=1.25)["net_benefit"][0] == pytest.approx(180)


@pytest.mark.thorough
def test_the_scenarios_choose_an_action_as_often_as_it_pays():
    offers = sheet(
        ("sure", 1, 1000),
        ("even", 100, 100 * 1.25**0.5),
        ("never", 1000, 1),
        *((str(n), 1, 9) for n in range(100)),
    )
    result = programme(
        offers, scenarios=100, price_uncertainty=0, cost_uncertainty=0, rate_uncertainty=0.5
    )
    share = dict(result.choices["action", "chosen_in_scenarios"].rows())
    assert (share["sure"], share["never"]) == (1, 0)
    assert share["even"] == pytest.approx(0.5, abs=0.12)


def test_no_comparison_buys_part_of_what_cannot_be_bought():
    offers = sheet(("huge", 900, 90_000), *((str(n), 1, 2) for n in range(1001)))
    result = programme(offers, budget=100, scenarios=2, cost_uncertainty=0)
    huge = result.left_out.row(0, named=True)
    assert (huge["chosen_in_scenarios"], huge["reason"][:10]) == (0, "Even alone")
    assert result.budgets.filter(budget_share=1)["benefit"][0] == pytest.approx(result.benefit)
    assert result.by_year["one_more_unit_buys"][0] == pytest.approx(2)


def test_a_conflict_names_just_the_rules_that_clash():
    offers = sheet(
        ("a", 60, 1),
        ("b", 50, 1),
        ("c", 5, 9),
        ("d", 5, 9),
        region="N",
        crew_hours=1,
        requires=["b", None, None, None],
    )
    with pytest.raises(InputError) as error:
        programme(
            offers,
            budget=100,
            crew_hours=9,
            mandatory=["a", "c"],
            forbidden="d",
            regions={"N": {"floor": 1}},
        )
    assert [line.strip() for line in error.value.problems[1:]] == [
        "the budget of 100 USD",
        '"a", which costs 60, is mandatory',
        '"a" requires "b"',
    ]


def test_currencies_need_a_rate_and_quantities_a_price():
    mixed = sheet(
        ("a", 100, 130),
        ("b", 100, None),
        currency=["CAD", "US$"],
        quantity_saved=[None, 2],
        unit="MWh",
    )
    with pytest.raises(InputError, match=r"(?s)rates=.*prices=..MWh"):
        programme(mixed)
    result = programme(mixed, rates={"cad": 0.75}, prices={"mwh": 80}, scenarios=0)
    assert (result.currency, result.cost, result.benefit) == ("US$", 175, 257.5)


@pytest.mark.parametrize(
    "text", ["Project,Cost (EUR),Benefit,Life\nx,5,9,2", "Project,Cost,Benefit,Life\nx,€5,9,2"]
)
def test_a_currency_in_a_header_or_a_cell_is_not_lost(text, write):
    with pytest.raises(InputError, match='the money is in "EUR"'):
        programme(write(text), currency="USD")


@pytest.mark.parametrize(
    ("columns", "settings", "message"),
    [
        ({"recurring": "one-off"}, {}, "no column life_years"),
        ({"cost": [None, 1]}, {}, 'row 2, column "cost": empty'),
        ({"action": "same"}, {}, "row 3.*an earlier row is the same action"),
        ({"requires": ["bb", None]}, {}, 'requires "bb", which is no action.*Did you mean "b"'),
        ({"risk": "r", "risk_share": 30}, {}, "write 0.3 or 30%"),
        ({"earliest_year": 2027}, {}, "in which the first is 1"),
        ({}, {"mandatory": "z*"}, "is no action's id"),
        ({"region": "North"}, {"regions": {"Nort": {"floor": 1}}}, 'Did you mean "North"'),
        ({}, {"budget": [1, 2], "years": 3}, "2 figures for 3 years"),
        ({}, {"saidi_target_min": 5}, "`saidi_min` and `customers_served`"),
        ({}, {"mandatory": "a", "forbidden": "a"}, "is forbidden"),
    ],
)
def test_bad_input_names_its_place_and_remedy(columns, settings, message):
    with pytest.raises(InputError, match=message):
        programme(sheet(("a", 1, 2), ("b", 1, 2), **columns), **settings)


@pytest.mark.parametrize(
    ("header", "settings", "cost"),
    [
        ("Cost ($)", {"currency": "CAD"}, 10),
        ("Cost ($)", {"currency": "AED"}, None),
        ("Cost (R$)", {"currency": "USD"}, None),
        ("Cost (kSEK)", {"currency": "EUR", "rates": {"SEK": 0.1}}, 1000),
        ("Cost (US$)", {"currency": "$", "rates": {"USD": 1.4}}, 14),
    ],
)
def test_only_a_dollar_is_taken_for_a_dollar(header, settings, cost, write):
    path = write(f"Project,{header},Benefit,Life\nx,10,1e6,2")
    if cost:
        assert programme(path, scenarios=0, **settings).cost == pytest.approx(cost)
    else:
        with pytest.raises(InputError, match="rates="):
            programme(path, **settings)


def test_the_lists_do_mandatory_work_in_the_order_that_it_needs():
    offers = sheet(("b", 5, 1), ("a", 5, 1), requires=[None, "b"], mandatory=True)
    assert set(programme(offers, scenarios=0).strategies["actions_selected"]) == {2}


def test_a_total_row_is_no_project(write):
    text = "Feeder,Project,Cost,Benefit,Life\nA,Bay total,5,9,2\nB,Poles,5,9,2\n,Total,10,18,"
    assert chosen(write(text)) == ["Bay total", "Poles"]


def test_work_that_does_not_pay_says_why_it_is_funded():
    funded = programme("example:projects", scenarios=0).funded.drop_nulls("reason")
    assert dict(funded["id", "reason"].rows()) == {
        "P5": "It is mandatory",
        "P6": "Chosen work requires it",
        "P11": "It makes up its region's floor",
    }


def test_folders_are_found_moved_edited_and_refused(tmp_path):
    names = ["=1+1", "-5", "<b>"]
    log = outages(*((name, "2023-05-01 10:00", 900, 900, "Tree") for name in names))
    planned = plan(log, pl.DataFrame({"feeder": names, "length_km": 1}))
    planned.write(tmp_path / "all" / "trees")
    first = programme(tmp_path / "all", scenarios=2)
    assert set(first.funded["asset"]) == set(names)
    assert '"trees":"./../trees/report.html"' in first.write(tmp_path / "all" / "one").read_text(
        "utf-8"
    )
    programme(config=tmp_path / "all" / "one" / "study.toml").write(tmp_path / "all" / "two")
    assert differing(tmp_path / "all" / "one", tmp_path / "all" / "two") == []

    assert programme(tmp_path / "all", decimal=",", scenarios=0).cost == first.cost
    with pytest.raises(InputError, match="bought twice"):
        programme([tmp_path / "all", planned])
    (tmp_path / "all" / "trees" / "tables" / "actions.csv").unlink()
    with pytest.raises(InputError, match="run: gridkeeper plan --config"):
        programme(tmp_path / "all")
    (tmp_path / "all" / "trees" / "summary.json").write_text(
        json.dumps({"format_version": 2, "study": "plan"})
    )
    with pytest.raises(InputError, match="newer Gridkeeper"):
        programme(tmp_path / "all")

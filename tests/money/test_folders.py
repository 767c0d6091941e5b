"""A programme from a study's folder, at another rate than the study's, and after edits."""

import shutil
from typing import NamedTuple

import polars as pl
import pytest

import gridkeeper

from money.inputs import codes, figures, funded, inspected, joined, line, register

RATE = 0.12
MONEY = ["cost", "annual_benefit", "life_years", "crew_hours"]


def visits(**settings):
    """The interval of G is years long, and so moves with the discount rate. That of F does not."""
    return inspected(
        joined(line(kw=5000), line("G", kw=1, rate=0.05)), horizon_years=12, **settings
    )


def fleet(**settings):
    costs = {"replacement_cost": 40_000, "failure_cost": 250_000, "crew_hours": 12}
    return gridkeeper.lifetimes(register([45, 36, 33, 20]), **costs | settings)


class Study(NamedTuple):
    result: object
    folder: object
    at_rate: pl.DataFrame
    """The actions of the same study, run at the programme's rate."""


def written(run, folder):
    result = run()
    result.write(folder)
    return Study(result, folder, run(discount_rate=RATE).actions)


@pytest.fixture(scope="module")
def inspections(tmp_path_factory):
    return written(visits, tmp_path_factory.mktemp("visits"))


@pytest.fixture(scope="module")
def replacements(tmp_path_factory):
    return written(fleet, tmp_path_factory.mktemp("fleet"))


@pytest.fixture
def edited(tmp_path):
    """The programme after a change to the table of actions, whose cells are all text."""

    def run(study, change, *others, **settings):
        folder = shutil.copytree(study.folder, tmp_path / "edited", dirs_exist_ok=True)
        path = folder / "tables" / "actions.csv"
        change(pl.read_csv(path, infer_schema=False)).write_csv(path)
        return funded([folder, *others], discount_rate=RATE, **settings)

    return run


def cells(asset, **values):
    def change(table):
        is_first = (pl.col("asset") == asset) & pl.col("asset").is_first_distinct()
        return table.with_columns(
            pl.when(is_first)
            .then(pl.lit(None if value is None else str(value), pl.String))
            .otherwise(pl.col(name) if name in table else None)
            .alias(name)
            for name, value in values.items()
        )

    return change


def first(table, asset):
    return table.filter(asset=asset).row(0, named=True)


def money_of(table, ids):
    return table.filter(pl.col("id").is_in(ids.implode())).sort("id")[MONEY].to_numpy()


def check_against_its_rate(study):
    in_memory, from_folder = (funded(one, discount_rate=RATE) for one in study[:2])
    assert figures(from_folder) == pytest.approx(figures(in_memory))
    ids = study.at_rate["id"]
    assert money_of(from_folder.choices, ids) == pytest.approx(
        money_of(study.at_rate, ids), rel=1e-5
    )
    assert "not_revalued" not in codes(from_folder)
    assert from_folder.assumptions.filter(scales="discounting")["value"].to_list() == [RATE]


def test_inspections_in_a_folder_are_those_of_a_study_at_the_programmes_rate(inspections):
    check_against_its_rate(inspections)
    assert first(inspections.at_rate, "G")["id"] != first(inspections.result.actions, "G")["id"]


def test_replacements_in_a_folder_are_those_of_a_study_at_the_programmes_rate(replacements):
    check_against_its_rate(replacements)


def test_a_table_that_excel_has_only_rounded_changes_nothing(inspections, edited):
    def rounded(table):
        numbers = pl.col("cost", "annual_benefit", "risk_share", "crew_hours")
        return table.with_columns(numbers.cast(pl.Float64).round_sig_figs(5))

    result, ids = edited(inspections, rounded), inspections.at_rate["id"]
    assert money_of(result.choices, ids) == pytest.approx(money_of(inspections.at_rate, ids))
    assert "not_revalued" not in codes(result)


def test_an_edited_benefit_stands_and_the_other_assets_are_valued_again(replacements, edited):
    result = edited(replacements, cells("A1", annual_benefit=9000))
    assert first(result.choices, "A1")["annual_benefit"] == 9000
    others = replacements.at_rate.filter(pl.col("asset") != "A1")
    assert money_of(result.choices, others["id"]) == pytest.approx(money_of(others, others["id"]))
    assert "not_revalued" in codes(result)


def test_an_edited_cost_is_also_what_waiting_would_cost(replacements, edited):
    result = edited(replacements, cells("A0", cost=50_000))
    dearer = first(fleet(replacement_cost=50_000, discount_rate=RATE).actions, "A0")
    found = first(result.choices, "A0")
    assert (found["cost"], found["annual_benefit"]) == pytest.approx(
        (50_000, dearer["annual_benefit"]), rel=2e-3
    )


def test_rows_that_are_removed_forbidden_mandatory_or_put_off(replacements, edited):
    def change(table):
        table = cells("A3", mandatory="yes")(cells("A1", forbidden="yes")(table))
        return cells("A2", earliest_year=3)(table).filter(pl.col("asset") != "A0")

    assert edited(replacements, change).funded["asset"].to_list() == ["A3"]


def test_an_emptied_cost_sets_the_action_aside(replacements, edited):
    result = edited(replacements, cells("A0", cost=None))
    assert result.set_aside["id"].to_list() == ["A0: Replace"]


def test_an_edited_currency_is_converted(replacements, edited):
    result = edited(replacements, cells("A0", currency="CAD"), rates={"CAD": 0.5})
    assert first(result.choices, "A0")["cost"] == 20_000
    gain = first(result.choices, "A0")["annual_benefit"]
    assert gain == pytest.approx(first(replacements.at_rate, "A0")["annual_benefit"] / 2)


def test_an_inspections_edited_cost_and_minutes(inspections, edited):
    own, at_rate = first(inspections.result.actions, "F"), first(inspections.at_rate, "F")
    result = edited(inspections, cells("F", cost=2 * own["cost"], customer_minutes_saved=77))
    found = result.choices.filter(id=own["id"]).row(0, named=True)
    assert (
        found["cost"],
        found["annual_benefit"],
        found["customer_minutes_saved"],
    ) == pytest.approx((2 * own["cost"], at_rate["annual_benefit"], 77))


def test_an_emptied_group_frees_the_alternative(inspections, edited):
    assert edited(inspections, cells("F", group=None)).funded.filter(asset="F").height == 2


@pytest.mark.parametrize("edit", [{"mandatory": True}, {"region": "Bay"}, {"crew_hours": 99}])
def test_an_edit_holds_though_the_best_interval_has_moved(inspections, edited, edit):
    result = edited(inspections, cells("G", **edit))
    found = result.choices.filter(id=first(inspections.result.actions, "G")["id"])
    assert found.select(*edit).rows(named=True) == [edit]
    assert result.choices.filter(asset="G").height == 2


def test_a_kept_inspection_still_overlaps_with_a_replacement(inspections, edited):
    register_of_g = register([45]).with_columns(pl.col("asset").replace("A0", "G0"))
    replaced = gridkeeper.lifetimes(register_of_g, replacement_cost=4e3, failure_cost=25e4)
    result = edited(inspections, cells("G", mandatory=True), replaced)
    half = first(inspections.result.actions, "G")["annual_benefit"] / 2
    assert result.plain_sum_benefit - result.benefit == pytest.approx(half)


def test_a_folder_that_cannot_be_valued_again_says_so(replacements, tmp_path):
    folder = shutil.copytree(replacements.folder, tmp_path / "cut")
    (folder / "tables" / "classes.csv").unlink()
    assert "not_revalued" in codes(funded(folder, discount_rate=RATE))
    assert "not_revalued" not in codes(funded(folder, discount_rate=0))


def test_later_years_are_converted_with_the_rest(replacements):
    usd, halves = (
        funded(replacements.result, years=3, budget=budget, **money)
        for budget, money in ((40_000, {}), (80_000, {"currency": "X", "rates": {"USD": 2}}))
    )
    assert halves.funded["year"].to_list() == [1, 2, 3]
    assert halves.net_benefit == pytest.approx(2 * usd.net_benefit)


def test_built_in_costs_in_pounds_are_converted_once():
    network = line(rate=2)
    for table in ("sections", "equipment"):
        network[table] = network[table].with_columns(equipment=pl.lit("line"))
    result = gridkeeper.inspect(network, price_table="gb-ofgem", horizon_years=9)
    ids = result.actions["id"]
    assert len(ids)
    assert money_of(funded(result).choices, ids) == pytest.approx(
        money_of(result.actions, ids), nan_ok=True
    )

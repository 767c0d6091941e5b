"""Forms that are made from the registry."""

import re
import tomllib

import pytest
from babel.numbers import format_decimal
from hypothesis import given
from hypothesis import strategies as st

import gridkeeper
from gridkeeper.app.forms.entries import number_in
from gridkeeper.model.causes import classify
from gridkeeper.settings.economics import EconomicSettings
from gridkeeper.settings.validation import validated
from gridkeeper.studies import registry

from support import FEEDERS, LOG


def stored(app, name):
    return tomllib.loads((app.root / name).read_text())


@pytest.mark.parametrize("study", registry.studies().values(), ids=lambda study: study.name)
def test_every_setting_has_its_field_and_an_untouched_form_states_nothing(app, study):
    page = app.get(f"/study/{study.name}")
    elsewhere = {
        "format_version",
        "files",
        "economics",
        "confirmed",
        "causes",
        *EconomicSettings.OPTIONS,
    }
    assert study.settings.OPTIONS.keys() - {*re.findall(r' id="(\w+)"', page.text)} <= elsewhere
    app.submit(page, as_typed=True)
    assert stored(app, f"{study.name}.toml") == {"economics": "economics.toml", "format_version": 1}


def test_a_new_study_needs_no_code_in_the_app(app, monkeypatch):
    monkeypatch.setattr(registry, "PACKAGES", [*registry.PACKAGES, "patrol"])
    app.add("feeders.csv", FEEDERS)
    assert "What would patrolling each feeder cost?" in app.get("/").words
    assert "USD/km" in app.get("/study/patrol").words
    app.save("/study/patrol", {"cost_per_km": "12"})
    study = registry.study_named("patrol")
    assert study.function(config=app.root / "patrol.toml").cost == 12 * 14


@pytest.mark.parametrize("language", ["en-GB", "de-DE"])
def test_the_demos_study_files_pass_through_their_forms_unchanged(app, language):
    app.post("/example", name="demo")
    for name in registry.studies():
        before = (app.root / f"projects/demo/{name}.toml").read_text()
        assert app.save(f"/projects/demo/study/{name}", Accept_Language=language) == []
        assert (app.root / f"projects/demo/{name}.toml").read_text() == before


def test_each_kind_of_field_is_stored_as_its_setting(app):
    changes = {
        "budget": "$1,250,000.50",
        "period_start": "2023-01-01",
        "other_budgets": "1,000; 2e3",
        "forecast": "history",
        "share_unknown_causes": "yes",
        "forbidden": "A, B: Trim\r\nC",
        "prices.power_factor": "95%",
        "prices.energy_rates_by_region:0": ["North", "North"],
        "prices.energy_rates_by_region:1": ["urban", "rural"],
        "prices.energy_rates_by_region:2": ["2", "1.5"],
    }
    assert app.save("/study/plan", changes) == []
    found = validated(registry.study_named("plan").settings, stored(app, "plan.toml"))
    assert (found.budget, found.other_budgets) == (1_250_000.5, (1000, 2000))
    assert (found.period_start.year, found.forecast, found.share_unknown_causes) == (
        2023,
        "history",
        True,
    )
    assert (found.forbidden, found.prices.power_factor) == (("A, B: Trim", "C"), 0.95)
    assert found.prices.energy_rates_by_region == {"North": {"urban": 2, "rural": 1.5}}


def test_a_wrong_value_is_kept_and_named_and_does_not_run(app):
    app.add("log.csv", LOG)
    (problem,) = app.save("/study/plan", {"budget": "lots"})
    assert problem["setting"] == "budget"
    assert problem["text"].startswith('“Budget” is "lots"')
    page = app.submit(app.get("/study/plan"))
    assert 'value="lots"' in page.text
    assert not (app.root / "results").exists()


def test_placeholders_stand_out_until_the_study_too_takes_them_as_the_users(app):
    app.add("log.csv", LOG), app.add("feeders.csv", FEEDERS)

    def marked_and_assumed():
        rests_on = gridkeeper.plan(config=app.root / "plan.toml").assumptions
        assumed = rests_on.filter(basis="placeholder")["setting"].str.starts_with("tasks").sum()
        return len(
            re.findall(r'<input name="tasks:[^>]* placeholder"', app.get("/study/plan").text)
        ), assumed

    app.save("/study/plan")
    assert marked_and_assumed() == (6, 6)
    app.save("/study/plan", {"tasks:3": ["4.48", "900", "33.6", ""]})
    assert marked_and_assumed() == (5, 5)
    app.save("/study/plan", {"confirmed": ["", "tasks"]})
    assert marked_and_assumed() == (0, 0)


def test_a_label_moves_to_another_cause_in_every_study(app):
    app.add("log.csv", LOG)
    page = app.get("/study/plan/causes")
    assert re.search(r"Tree contact .* 108,000 96.3% .* Animal .* 3,000", page.words)
    app.submit(page, {"cause": ["vegetation", "vegetation", "equipment"]})
    app.save("/study/plan/causes", {"cause": ["vegetation", "vegetation", "weather"]})
    for name in ("plan", "history"):
        rules = validated(registry.study_named(name).study_file, stored(app, f"{name}.toml")).causes
        found = classify(["Tree contact", "Animal", "Equipment failure", "Animal guard"], rules)
        assert [*found.values()] == ["vegetation", "vegetation", "weather", "animal"]


def test_a_copy_of_published_prices_gives_the_same_money(app):
    app.add("log.csv", LOG), app.add("feeders.csv", FEEDERS), app.save("/study/plan")
    app.submit(app.get("/prices"), {"prices": "us-lbnl", "price_year": "2025"})
    published = gridkeeper.plan(config=app.root / "plan.toml")
    grid = app.submit(app.get("/prices"), {"copy": "us-lbnl"})
    app.submit(grid, as_typed=True, Accept_Language="en")
    assert stored(app, "economics.toml")["price_table"] == "inputs/prices.csv"
    own = gridkeeper.plan(config=app.root / "plan.toml")
    assert own.tasks["benefit"].sum() == pytest.approx(published.tasks["benefit"].sum())


def test_prices_are_pasted_with_a_decimal_comma(app):
    grid = app.submit(app.get("/prices"), {"copy": ""})
    app.save(
        grid.address,
        {"cells:0": "Alle", "cells:1": "1.200", "cells:2": "0,45"},
        Accept_Language="de",
    )
    assert "Alle,1200,0.45" in (app.root / "inputs/prices.csv").read_text()
    assert 'value="0,45"' in app.ask("GET", grid.address, Accept_Language="de").text


def test_a_damaged_study_file_can_be_started_again(app):
    (app.root / "plan.toml").write_text("budget = 1,000")
    assert "is not valid TOML" in app.get("/study/plan").words
    assert "Replace the settings" in app.post("/study/plan/take", name="").words
    assert "Budget" in app.post("/study/plan/take", name="", confirmed="").words


@given(
    st.decimals(-(10**9), 10**9, places=3),
    st.sampled_from(["en_US", "de_DE", "fr_FR", "en_IN"]),
)
def test_numbers_are_read_as_babel_writes_them(number, locale):
    mark = "," if locale in ("de_DE", "fr_FR") else "."
    assert number_in(format_decimal(number, locale=locale), mark) == float(number)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("0,7", 0.7),
        ("1’200’000", 1.2e6),
        ("0,125", 0.125),
        ("1.200,50 €", 1200.5),
        ("7 %", 0.07),
        ("1,23,4", None),
        ("inf", None),
    ],
)
def test_a_number_that_has_one_reading_needs_no_language(text, number):
    assert number_in(text, ".") == number_in(text, ",") == number


@pytest.mark.parametrize("language", ["en", "de"])
def test_a_grid_changes_no_cell_that_was_not_touched(app, language):
    app.add("feeders.csv", "feeder,customers,length_km\n+K1,1.500,2.50\nB,20,3.125\n")
    app.save("/table?name=inputs/feeders.csv", {"cells:0": ["+K1", "C"]}, Accept_Language=language)
    assert "+K1,1.500,2.50\nC,20,3.125" in (app.root / "inputs/feeders.csv").read_text()
    app.add("commas.csv", 'feeder,customers,length_km\nA,"1,500","2,5"\n')
    assert "Edit it in Excel" in app.get("/table", name="inputs/commas.csv").words


def test_damaged_prices_can_be_started_again(app):
    (app.root / "economics.toml").write_text("currency = EUR")
    assert "is not valid TOML" in app.get("/prices").words
    assert "Discount rate" in app.post("/prices/again", confirmed="").words


@pytest.mark.parametrize(
    ("typed", "said"), [("50.000", "50 or 50000?"), ("€1.200", "1.2 or 1200?"), ("10%", "10%")]
)
def test_a_sum_that_may_not_mean_what_it_says_is_asked_about(app, typed, said):
    assert (
        app.save("/study/plan", {"budget": typed})[0]["text"]
        == f'“Budget” is "{said}": It should be a valid number.'
    )


def test_a_fault_in_a_grid_names_its_row_and_column(app):
    (problem,) = app.save("/study/plan", {"tasks:2": ["0.1", "70", "0.3", ""]})
    assert problem["text"].startswith('“Tasks”, row 2, “Effectiveness” is "70"')


def test_other_prices_bring_their_own_mix_and_say_if_the_currency_changes(app):
    app.submit(app.get("/prices"), {"prices": "us-lbnl"})
    app.save("/prices", {"confirmed": "customer_mix"})
    assert stored(app, "economics.toml")["customer_mix"]["residential"] == 0.873
    page = app.submit(app.get("/prices"), {"prices": "gb-ofgem"})
    assert stored(app, "economics.toml") == {"price_table": "gb-ofgem"}
    assert "The currency is now GBP, and was USD" in page.words


def test_nonsense_in_a_new_grid_can_be_mended_there(app):
    grid = app.submit(app.get("/prices"), {"copy": ""})
    app.save(grid.address, {"cells:0": ["Class", "1,5"], "cells:1": ["Cost per kWh", "2"]})
    assert app.get(grid.address).status == 200

"""One set of economics for every study."""

import polars as pl
import pytest

import gridkeeper
from gridkeeper import InputError, feeder, plan, programme

from money.inputs import funded, two_sections
from money.logs import OWN, TRIM, trees, two_feeders
from support import LOG

ECONOMICS = 'currency = "EUR"\nprice_year = 2025\ndiscount_rate = 0.04\nprices = "prices.csv"\n'
PRICES = "cost per customer interrupted,cost per customer-minute,VoLL per MWh\n20,0.5,9000\n"


@pytest.mark.parametrize(
    ("study", "given", "settings"),
    [
        ("history", trees, {}),
        ("plan", trees, {"tasks": [TRIM]}),
        ("feeder", two_sections, {}),
        ("lifetimes", "example:fleet", {}),
        ("criticality", "example:rts", {"model": "dc", "order": 0, "samples": 0}),
        ("connectivity", "example:rbts-allocation", {}),
        ("allocate", "example:rbts-allocation", {"budget": 0.1, "method": "game"}),
        ("cascade", "example:ieee118-facts", {"events": ["4-5"], "device_states": 1}),
        ("inspect", "example:rbts-bus2", {}),
        ("programme", "example:projects", {"rates": {"USD": 0.9}, "scenarios": 0}),
    ],
    ids=lambda value: value if isinstance(value, str) and ":" not in value else "",
)
def test_every_study_takes_one_file_of_economics(study, given, settings, write):
    write(PRICES, "prices.csv")
    given = given() if callable(given) else given
    result = getattr(gridkeeper, study)(given, economics=write(ECONOMICS, "e.toml"), **settings)
    used = result._settings
    assert (used.currency, used.price_year, used.discount_rate) == ("EUR", 2025, 0.04)
    assert result.summary["inputs"][-1]["name"] == "prices.csv"
    if study == "feeder":
        assert result.interruption_cost == pytest.approx(2 * 1000 * (20 + 0.5 * 240))
    if study == "criticality":
        assert result.prices["interruption_price"].drop_nulls().unique().to_list() == [9000]


def test_flags_win_over_the_economics_and_a_run_repeats_without_them(write, command, tmp_path):
    write(PRICES, "prices.csv")
    write(LOG, "log.csv")
    write("task,causes,effectiveness,cost per feeder\nTrim,vegetation,0.5,100\n", "tasks.csv")
    economics = write(ECONOMICS, "e.toml")
    given = ["log.csv", "--economics", "e.toml", "--tasks", "tasks.csv", "--forecast", "history"]
    status, printed = command("plan", *given, "--price-factor", "2", "--out", "first")
    assert (status, "Fund 1 task for 100 EUR" in printed) == (0, True)
    economics.unlink()
    stored = gridkeeper.read_result(tmp_path / "first").summary
    assert stored["benefit"] == pytest.approx(0.5 * 2 * 1200 * (20 + 0.5 * 90))
    assert plan(config=tmp_path / "first" / "study.toml").benefit == stored["benefit"]
    flat = plan(config=tmp_path / "first" / "study.toml", interruption_price=6000)
    assert flat.benefit == pytest.approx(0.5 * 1200 * 1.5 * 6)


def test_a_strange_key_in_an_economics_file_is_refused(write):
    with pytest.raises(InputError, match=r'e.toml: "discount" is not a setting.*discount_rate'):
        plan(trees(), economics=write("discount = 0.04\n", "e.toml"))


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"prices": "us-lbnl", "price_year": 2040}, "price_year_differs"),
        ({"prices": "gb-ofgem", "price_year": 2025}, "price_year_differs"),
        ({"price_factor": 2}, "unused_settings"),
    ],
)
def test_money_of_another_year_is_pointed_out(settings, code):
    assert code in [one.code for one in plan(trees(), **settings).warnings]


def test_a_programme_points_out_studies_that_price_differently():
    planned = plan(trees(), two_feeders(), tasks=[TRIM], prices="us-lbnl", price_year=2024)
    devices = gridkeeper.feeder(two_sections(), prices="us-lbnl")
    codes = [one.code for one in programme([planned, devices], scenarios=0).warnings]
    assert {"prices_differ", "price_years_differ"} <= {*codes}


@pytest.mark.parametrize(
    ("stated", "rate", "basis"), [(None, 0.05, "placeholder"), (0.0, 0, "yours")]
)
def test_another_studys_default_rate_is_not_taken_for_the_users(stated, rate, basis, tmp_path):
    fleet = pl.DataFrame({"age": [5.0, 9, 12, 20], "failed": [True, True, True, False]})
    config = gridkeeper.lifetimes(fleet, discount_rate=stated).write(tmp_path).parent / "study.toml"
    result = programme("example:projects", economics=config, scenarios=0)
    assert result.assumptions["value", "basis"].row(0) == (rate, basis)


@pytest.mark.parametrize(
    ("settings", "needs_a_factor"),
    [
        ({"prices": "us-lbnl"}, [False]),
        ({"prices": "gb-ofgem"}, [True]),
        ({"prices": "au-aer"}, []),
        ({"prices": "us-lbnl", "price_year": 2013}, []),
        ({"prices": "us-lbnl", "price_factor": 1.4}, []),
    ],
)
def test_published_prices_are_called_old_until_they_are_brought_forward(settings, needs_a_factor):
    found = [one for one in plan(trees(), **settings).warnings if one.code == "old_prices"]
    assert [("price_factor" in one) for one in found] == needs_a_factor


@pytest.mark.parametrize(
    ("second", "own", "messages"),
    [
        ({"prices": "us-lbnl"}, {}, []),
        ({"prices": "us-lbnl"}, {"prices": "us-lbnl"}, []),
        ({"prices": "us-lbnl"}, {"prices": "us-lbnl", "price_factor": 2}, ["A benefit"]),
        ({"prices": OWN["prices"]}, {}, ["The studies"]),
        ({"prices": OWN["prices"]}, {"prices": "us-lbnl"}, ["The studies", "A benefit"]),
    ],
)
def test_a_programme_warns_only_of_prices_that_really_differ(second, own, messages):
    studies = [feeder(two_sections(), prices="us-lbnl"), plan(trees(), tasks=[TRIM], **second)]
    found = [one for one in funded(studies, **own).warnings if one.code == "prices_differ"]
    assert [" ".join(one.split()[:2]) for one in found] == messages


def test_minutes_with_no_price_are_refused():
    project = pl.DataFrame({"action": ["Tie"], "cost": 1, "recurring": True})
    with pytest.raises(InputError, match="price"):
        funded(project.with_columns(customer_minutes_saved=600))

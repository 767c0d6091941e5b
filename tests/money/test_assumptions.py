"""Whether each assumption is the user's, published or a placeholder, and what a headline says."""

import pytest

import gridkeeper
from gridkeeper import plan, programme
from gridkeeper.studies.plan.settings import THAI_TASKS

from money.inputs import funded, two_sections
from money.logs import OWN, TRIM, YEAR, bases, headline, trees, two_feeders
from support import LOG

GUARD = TRIM | {"name": "Guard", "causes": "animal"}


@pytest.mark.parametrize(
    "left", [{"tasks": [TRIM]}, {"prices": OWN["prices"]}, {"tasks": [TRIM], "prices": "us-lbnl"}]
)
def test_a_plan_does_not_say_fund_while_any_placeholder_decides(left):
    result = plan(trees(), two_feeders(), **YEAR, **left)
    assert result.placeholders_decide
    assert "fund" not in headline(result).lower()
    assert "customer-minutes" in headline(result)


def test_a_plan_of_the_users_own_figures_says_fund():
    result = plan(trees(), two_feeders(), **YEAR, **OWN)
    assert headline(result).startswith("Fund 1 task for 1,000 USD, to save customers 5,000 USD")
    assert {*bases(result).values()} == {"yours"}
    published = plan(trees(), two_feeders(), tasks=[TRIM], prices="gb-ofgem")
    assert (bases(published)["Cost of an hour's interruption"], published.price_year) == (
        "published",
        2020,
    )
    assert "CNAIM 2.1" in published._document().page.findings[-1]


def test_a_value_that_equals_a_placeholder_is_the_users_once_they_state_it(tmp_path, write):
    log, stated = write(LOG, "log.csv"), {"per_customer_minute": 0.037}
    assert plan(log).write(tmp_path / "draft")
    assert plan(config=tmp_path / "draft" / "study.toml").assumptions["basis"][0] == "placeholder"
    assert plan(log, prices=stated).write(tmp_path / "own")
    assert plan(config=tmp_path / "own" / "study.toml").assumptions["basis"][0] == "yours"


def test_a_programme_shows_every_assumption_and_warning_of_its_studies():
    planned = plan(trees(), two_feeders(), **YEAR)
    devices = gridkeeper.feeder(
        two_sections(), interruption_price=9000, new_recloser={"cost": 9000}
    )
    result = programme([planned, devices], scenarios=0)
    for one in (planned, devices):
        own = result.assumptions.filter(study=one.study).drop("study")
        assert own.equals(one.assumptions)
        assert all(any(str(w)[:40] in shown for shown in result.warnings) for w in one.warnings)
    assert bases(devices)["New recloser: cost"] == "yours"
    assert bases(devices)["New recloser: life"] == "placeholder"
    assert result.placeholders_decide
    assert "fund" not in headline(result).lower()


def test_a_built_in_task_that_is_only_renamed_is_still_a_placeholder(tmp_path, write):
    config = plan(write(LOG, "log.csv")).write(tmp_path / "draft").parent / "study.toml"
    config.write_text(config.read_text("utf-8").replace("Tree trimming", "Trim"), "utf-8")
    assert bases(plan(config=config))["Trim: effectiveness"] == "placeholder"


def test_a_cost_that_is_typed_over_in_a_folder_is_the_users(tmp_path):
    gridkeeper.feeder(two_sections(), interruption_price=9000).write(tmp_path / "feeder")
    path = tmp_path / "feeder" / "tables" / "actions.csv"
    path.write_text(path.read_text("utf-8").replace(",60000.0,", ",9000,"), "utf-8")
    result = programme(tmp_path / "feeder", scenarios=0)
    assert (result.cost, bases(result)["New recloser: cost"]) == (9000, "yours")
    assert not [one for one in result.warnings if "costs of" in one]


def test_the_warning_names_just_the_placeholders_and_how_to_replace_them():
    def warning(**settings):
        result = plan(trees(), two_feeders(), **settings)
        return " ".join(one for one in result.warnings if "Placeholder values" in one)

    assert not warning(**OWN)
    assert not warning(tasks=[TRIM], prices="us-lbnl")
    of_tasks, of_prices = warning(prices=OWN["prices"]), warning(tasks=[TRIM])
    assert "the tasks' costs; the tasks' effectiveness. Those from Thailand" in of_tasks
    assert "give your own tasks" in of_tasks
    assert "in use: the price of a customer-minute." in of_prices


@pytest.mark.parametrize(("length", "basis"), [(None, "placeholder"), (7, "yours")])
def test_with_no_lengths_a_cost_is_as_well_known_as_the_typical_length(length, basis):
    tasks = [TRIM | {"cost_per_feeder": 50, "least_cost": 60}, GUARD]
    result = plan(trees(), tasks=tasks, prices=OWN["prices"], typical_length_km=length)
    row = result.assumptions.filter(assumption="Trim: cost").row(0, named=True)
    assert (row["value"], row["basis"]) == (100 * (length or 40) + 50, basis)
    assert result.tasks.filter(task="Guard")["cost"][0] == 100 * (length or 40)
    assert row["source"].endswith("at least 60 a job")
    assert "plus" not in row["source"]
    assert bases(plan(trees(), typical_length_km=length))["Tree trimming: cost"] == "placeholder"


def test_in_a_programme_too_large_to_vary_any_placeholder_but_the_rate_decides():
    assert not funded(plan(trees(), two_feeders(), **OWN)).placeholders_decide
    assert funded(plan(trees(), two_feeders(), tasks=[TRIM])).placeholders_decide


def test_only_a_built_in_cost_is_converted_with_the_prices():
    """A built-in cost in dollars is here the user's own, in pounds."""
    task = TRIM | {"cost_per_km": THAI_TASKS[0].cost_per_km}
    feeders = two_feeders().with_columns(length_km=0.5)
    result = plan(trees(), feeders, tasks=[task], prices="gb-ofgem")
    assert result.tasks["cost"][0] == pytest.approx(0.5 * task["cost_per_km"])

"""The demo is one believable utility. Its thorough tests share one run of it."""

import contextlib
import io
import re
import shlex
import tomllib

import polars as pl
import pytest

import gridkeeper
from gridkeeper.cli import main
from gridkeeper.examples.demo import Demo, settings
from gridkeeper.studies import registry

CUSTOMERS = (50_000, 150_000)
SAIDI_QUARTILES, SAIFI_QUARTILES = (54, 180), (0.64, 1.61)  # the EIA's, without major events


pytestmark = pytest.mark.xdist_group("demo")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out, printed = tmp_path_factory.mktemp("demo"), io.StringIO()
    with contextlib.redirect_stdout(printed), pytest.raises(SystemExit) as stop:
        main(["demo", "--out", str(out)])
    assert stop.value.code == 0
    return out, printed.getvalue()


@pytest.fixture(scope="module")
def results(run):
    return {name: gridkeeper.read_result(run[0] / name) for name in registry.studies()}


def within(value, limits):
    return limits[0] <= value <= limits[1]


def test_the_tables_are_of_the_same_feeders_and_assets():
    files = Demo().files()
    sections, loads, assets = (
        files[f"{settings.NETWORK}/{name}.csv"] for name in ("sections", "load_points", "assets")
    )
    feeders, register = files[settings.FEEDERS], files[settings.REGISTER]

    def sums(table, column):
        return dict(table.group_by("feeder").agg(pl.col(column).sum()).rows())

    on_feeders = loads.join(sections, left_on="node", right_on="to_node")
    assert sums(on_feeders, "customers") == sums(feeders, "customers")
    assert sums(sections.filter(equipment="line"), "length_km") == pytest.approx(
        sums(feeders.unique("feeder"), "overhead_length_km")
    )
    assert {*files[settings.LOG]["feeder"]} == {*feeders["feeder"]}
    assert {*assets["asset_id"]} == {*register.filter(pl.col("failed_on").is_null())["asset"]}
    assert all("synthetic" in name for name in files if name != "economics.toml")


@pytest.mark.thorough
def test_example_writes_a_study_file_for_each_study_and_prints_its_command(command, tmp_path):
    status, printed = command("example", "demo", "mine")
    commands = [shlex.split(line, posix=False) for line in re.findall("  gridkeeper (.*)", printed)]
    assert (status, [words[0] for words in commands]) == (0, [*registry.studies()])
    for name in registry.studies():
        stated = tomllib.loads((tmp_path / "mine" / f"{name}.toml").read_text("utf-8"))
        assert stated["economics"] == "economics.toml"
        assert not stated.keys() & settings.ECONOMICS.keys()
    words = next(words for words in commands if words[0] == "allocate")
    assert command(*(word.strip('"') for word in words))[0] == 0
    listed = tomllib.loads((tmp_path / "mine" / "programme.toml").read_text("utf-8"))["results"]
    assert "results/allocate" in listed
    assert (tmp_path / "mine" / "results" / "allocate" / "report.html").is_file()


def test_the_demo_is_no_input_but_says_how_to_run_it(command):
    status, printed = command("plan", "example:demo")
    assert (status, "gridkeeper example demo DIR" in printed) == (2, True)


def test_a_study_of_what_the_utility_lacks_runs_its_own_example(monkeypatch):
    monkeypatch.delitem(settings.INPUTS, "assets")
    [text] = (one.text for one in Demo().runs() if one.study.name == "lifetimes")
    assert tomllib.loads(text) == {"economics": "economics.toml", "assets": "example:fleet"}


@pytest.mark.thorough
def test_the_demo_runs_edited_inputs_and_keeps_them(command, monkeypatch, tmp_path):
    monkeypatch.setattr(registry, "PACKAGES", ["gridkeeper.studies.allocate"])
    assert command("demo")[0] == 0
    out = tmp_path / "gridkeeper-results" / "demo"
    config = out / "inputs" / "allocate.toml"
    config.write_text(config.read_text("utf-8").replace("1500000", "700000"), "utf-8")
    for _ in range(2):
        assert "your edits to allocate.toml" in command("demo")[1]
        assert gridkeeper.read_result(out / "allocate").summary["budget"] == 700_000
    assert "your edits to allocate.toml" in (out / "index.html").read_text("utf-8")


@pytest.mark.thorough
def test_the_demo_links_every_report(run, results):
    out, printed = run
    index = out / "index.html"
    assert printed.count(str(index)) == 1
    for name, result in results.items():
        assert f'href="{name}/report.html"' in index.read_text("utf-8")
        assert result.summary["study"] == name
        assert "Synthetic utility" in (out / name / "report.html").read_text("utf-8")


@pytest.mark.thorough
def test_no_placeholder_decides(run, results):
    assert {name: one.summary["warnings"] for name, one in results.items()} == {
        name: [] for name in results
    }
    assert {*results["programme"].tables["assumptions"]["basis"]} == {"yours", "published"}
    assert len(re.findall(r"(?m)^Fund \d+ (tasks|actions)", run[1])) == 2
    assert re.search(r"(?m)^Inspect each feeder", run[1])


@pytest.mark.thorough
def test_the_studies_agree_on_an_ordinary_utility(results):
    history, feeder = results["history"].summary, results["feeder"].summary
    assert within(feeder["customers_served"], CUSTOMERS)
    for key, logged, quartiles in (
        ("saidi_min", history["saidi_without_med_min"], SAIDI_QUARTILES),
        ("saifi", history["saifi_without_med"], SAIFI_QUARTILES),
    ):
        assert within(logged, quartiles)
        assert feeder[key] == pytest.approx(logged, rel=0.15)
    customer_hours = feeder["customers_served"] * feeder["saidi_min"] / 60
    assert within(feeder["interruption_cost"] / customer_hours, (50, 250))

    lost_on_the_grid = results["criticality"].summary["eens_mwh"]
    assert within(lost_on_the_grid / feeder["ens_mwh"], (0.02, 0.25))
    lost_mw = results["cascade"].summary["expected_load_lost_mw"]
    assert 8760 * lost_mw == pytest.approx(lost_on_the_grid, rel=0.1)


@pytest.mark.thorough
def test_the_budget_binds_and_no_study_swamps_the_rest(results):
    tables, [budget] = results["programme"].tables, settings.STUDIES["programme"]["budget"]
    by_study = tables["by_study"]
    proposing = {name for name, one in registry.studies().items() if one.proposes_work}
    assert {*by_study["study"]} == proposing - {"criticality"} | {settings.PROJECTS}
    assert by_study.filter(actions_selected=0)["study"].to_list() == ["cascade"]
    for column in ("cost", "net_benefit"):
        assert by_study[column].max() < 0.5 * by_study[column].sum()
    assert (tables["by_year"]["cost"] > 0.99 * budget).all()
    assert within(budget / results["feeder"].summary["customers_served"], (30, 120))
    assert within(by_study["joint_benefit"].sum() / by_study["cost"].sum(), (1.5, 4))
    assert tables["funded"]["benefit_cost_ratio"].max() < 15


@pytest.mark.thorough
def test_funded_work_overlaps(results):
    tables = results["programme"].tables

    def assets(study):
        return {*tables["funded"].filter(study=study)["asset"]}

    assert assets("plan") & assets("feeder") & assets("inspect")
    assert assets("adequacy") & assets("allocate")
    inspected = (
        results["inspect"].tables["assets"].filter(pl.col("feeder").is_in(assets("inspect")))
    )
    assert assets("lifetimes") & {*inspected["asset_id"]}
    # A replacement loses benefit only to its own asset's inspection.
    lost = dict(tables["by_study"]["study", "difference_share"].rows())
    for study in ("plan", "feeder", "inspect", "adequacy", "allocate", "lifetimes"):
        assert lost[study] < -0.001

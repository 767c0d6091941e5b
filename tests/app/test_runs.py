"""Runs in other processes, and the results that they leave."""

import io
import json
import shutil
import time
import tomllib
import zipfile
from pathlib import Path

import pytest

import gridkeeper
from gridkeeper.app.server import serving

from browsing import assert_same_result
from support import FEEDERS, LOG
from visiting import Visitor

pytestmark = pytest.mark.thorough

STORED = Path(__file__).parents[1] / "stored"


def test_a_stopped_run_asks_its_question_and_goes_on(app):
    app.add("log.csv", "feeder,start,duration_min,customers\nA,01/02/2023 10:00,30,5\n")
    stopped = app.run("history")
    assert "Day, month, year" in stopped.words
    answer = {"file": "inputs/log.csv", "setting": "date_order", "choice": '"dmy"'}
    done = app.ended(app.post("/result/answer", name="results/history-1", **answer))
    assert ("<iframe" in done.text, "Stale" in done.words) == (True, False)
    assert [path.name for path in (app.root / "results").iterdir()] == ["history-1"]
    assert [*app.root.rglob(".gridkeeper-*")] == []

    app.post("/file/answer", name="inputs/log.csv", setting="date_order", choice='"mdy"')
    assert "Stale. Since this run, log.csv changed" in app.get(done.address).words


def test_an_interrupted_run_resumes_in_the_next_start_of_the_app(tmp_path, command):
    folder = tmp_path / "projects/rts/results/criticality-1"
    changes = {"order": "2", "load_levels": "", "hourly_load": "", "samples": "4000"}
    with serving(tmp_path, 0) as guard:
        app = Visitor(guard)
        app.post("/example", name="rts")
        address = app.submit(app.get("/projects/rts/study/criticality"), changes).address
        while not (batches := [*folder.glob(".checkpoints/*/*.npz")]):
            assert "data-progress" in app.get(address).text
            time.sleep(0.02)
    written = batches[0].stat().st_mtime_ns
    with serving(tmp_path, 0) as guard:
        app = Visitor(guard)
        assert "interrupted Its finished work was kept" in app.get(address).words
        page = app.post("/projects/rts/result/resume", name="results/criticality-1")
        while (saved := [*folder.glob(".checkpoints/*/*.npz")]) and len(saved) < len(batches) + 3:
            time.sleep(0.02)
        assert not saved or batches[0].stat().st_mtime_ns == written
        assert "<iframe" in app.ended(page).text
    assert (
        command("criticality", "--config", "projects/rts/criticality.toml", "--out", "own")[0] == 0
    )
    assert_same_result(folder, "own")


@pytest.fixture
def planned(app, command, monkeypatch):
    """A project whose result the command line made from the app's study file."""
    app.add("log.csv", LOG), app.add("feeders.csv", FEEDERS), app.save("/study/plan")
    monkeypatch.chdir(app.root)
    assert command("plan", "--config", "plan.toml", "--out", "mine")[0] == 0
    assert "Stale" not in app.get("/results").words
    return app


def test_other_prices_or_inputs_make_a_result_stale_and_the_old_ones_mend_it(planned, command):
    planned.add("feeders.csv", FEEDERS.replace("10", "11"), if_there="replace")
    assert "Since this run, feeders.csv changed" in planned.get("/result", name="mine").words
    assert 'Stale: since this run, "feeders.csv" changed' in command("show", "mine")[1]
    planned.add("feeders.csv", FEEDERS, if_there="replace")
    assert "Stale" not in planned.get("/results").words
    planned.save("/prices", {"interruption_price": "9000"})
    assert "Since this run, economics.toml changed" in planned.get("/result", name="mine").words


def test_a_programme_is_stale_when_a_result_that_it_joins_is(planned):
    gridkeeper.programme("mine", scenarios=0).write("joined")
    assert gridkeeper.read_result("joined").changed_inputs() == []
    (planned.root / "inputs/log.csv").unlink()
    assert gridkeeper.read_result("joined").changed_inputs() == [planned.root / "inputs/log.csv"]


def test_a_zipped_project_opens_for_a_colleague(planned, tmp_path, command, monkeypatch):
    data = planned.get("/project.zip").data
    with serving(tmp_path / "colleague", 0) as guard:
        (colleague := Visitor(guard)).add("sent.zip", data)
        assert 'href="/projects/sent/"' in colleague.get("/").text
        words = colleague.get("/projects/sent/results").words
        assert ("Maintenance plan · mine" in words, "Stale" in words) == (True, False)
    assert str(tmp_path) not in "".join(
        zipfile.ZipFile(io.BytesIO(data)).read(f"project/{name}").decode()
        for name in ("plan.toml", "mine/study.toml", "mine/.gridkeeper.json", "gridkeeper.toml")
    )
    monkeypatch.chdir(tmp_path / "colleague/projects/sent")
    assert command("plan", "--config", "mine/study.toml", "--out", "again")[0] == 0
    assert_same_result("again", planned.root / "mine")


def test_a_draft_links_to_its_placeholders_and_its_tables_download(planned):
    assert 'href="/study/plan#tasks"' in planned.get("/result", name="mine").text
    tasks = planned.get("/result/download", name="mine", part="tasks").data
    assert tasks.decode("utf-8-sig") == (planned.root / "mine/tables/tasks.csv").read_text()
    assert planned.get("/result/download", name="mine", part="../plan.toml").status == 404


def test_results_of_earlier_releases_open_and_compare(app):
    shutil.copytree(STORED / "d9aeb8b", app.root / "old")
    shutil.copytree(STORED / "format-1", app.root / "older")
    names = [
        path.parent.relative_to(app.root).as_posix() for path in app.root.glob("*/*/summary.json")
    ]
    assert len(names) > 10
    for name in names:
        assert {app.get(path, name=name).status for path in ("/result", "/result/details")} == {200}
    assert app.get("/compare", ticked=["old/plan", "older/plan"]).status == 200
    assert app.get("/compare", ticked=["old/programme", "old/cascade"]).status == 200


def test_a_damaged_result_spoils_no_other(planned):
    shutil.copytree("mine", "damaged")
    Path("damaged/summary.json").write_text(json.dumps({"study": 5}))
    words = planned.get("/results").words
    assert ("plan · mine" in words, "newer Gridkeeper: damaged" in words) == (True, True)
    assert "damaged" not in planned.post("/result/delete", name="damaged", confirmed="").words


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("mine/run.json", '{"study": "plan", "started": 1.7e12}'),
        ("mine/run.json", '{"study": "plan", "started": 1, "settings": "files=3"}'),
        ("mine/.gridkeeper.json", '{"files": [[1, 2]], "inputs": [[1, 2]]}'),
        ("mine/tables/sensitivity.csv", "a;b"),
        ("plan.toml", "a = " + "[" * 2000),
        ("other.toml", "a = " + "9" * 5000),
        ("gridkeeper.toml", "files = 3"),
        ("St\udcf6rungen.csv", LOG),
        ("odd.csv", "^a.*$,*,row\n1,2,3\n"),
    ],
    ids=range(9),
)
def test_one_damaged_file_takes_no_page_down(planned, name, text):
    Path(name).write_text(text)
    pages = ["/", "/results", "/prices", "/study/plan", "/result?name=mine", "/project.zip"]
    pages += ["/file?name=odd.csv"] * (name == "odd.csv")
    assert [page for page in pages if planned.get(page).status != 200] == []


def test_a_project_is_added_only_as_an_archive_and_never_hides_the_inputs(planned):
    assert "whole project" in planned.add("sent/gridkeeper.toml", "").json["messages"][0]
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name in (".DS_Store", "a/b/gridkeeper.toml"):
            archive.writestr(name, "")
    planned.add("demo.zip", data.getvalue())
    page = planned.get("/")
    assert ("log.csv" in page.words, "/projects/demo-2/" in page.text) == (True, True)


def test_forcing_work_keeps_what_the_settings_force_already(planned):
    planned.save("/study/plan", {"forbidden": "B"})
    again = planned.ended(
        planned.post("/result/work", name="mine", force="mandatory:A: Animal guards")
    )
    assert "Against mine: 1 came in and 0 dropped out" in again.words
    saved = tomllib.loads(Path("plan.toml").read_text())
    assert (saved["mandatory"], saved["forbidden"]) == (["A: Animal guards"], ["B"])
    Path("results/plan-1/.gridkeeper.json").unlink()
    assert "<iframe" in planned.get(again.address).text


def test_a_result_is_stale_once_a_new_log_has_joined_its_study(planned):
    planned.add("2024.csv", LOG.replace("2023", "2024"))
    assert "Since this run, 2024.csv changed" in planned.get("/result", name="mine").words


def test_two_runs_of_one_plan_are_not_joined(planned):
    planned.add("2024.csv", LOG.replace("2023", "2024"))
    gridkeeper.plan(config="plan.toml").write("later")
    assert "propose the same work" in planned.post("/join", ticked=["mine", "later"]).words
    headline = gridkeeper.programme(["mine", "later"], scenarios=0)._document().page.headline
    assert "bought twice" in headline


def test_a_failed_run_is_repeated_with_what_has_been_corrected(app):
    app.add("log.csv", LOG.replace("feeder", "town"))
    assert "Give a column the role “Feeder”" in app.run("plan").words
    app.submit(app.get("/file", name="inputs/log.csv"), {"role:0": "feeder"})
    assert "<iframe" in app.ended(app.post("/result/resume", name="results/plan-1")).text


def test_a_project_of_format_1_opens(app, write):
    answers = (
        '[files."inputs/a.csv"]\nkind = "outage-log"\nform = "c3367017ddd3f338"\ncolumns = {cause '
        '= ""}'
    )
    write(f"format_version = 1\n{answers}", "project/gridkeeper.toml")
    write(LOG, "project/inputs/next.csv")
    record = {"format_version": 1, "study": "plan", "started": 1.7e9, "ending": "cancelled"}
    write(json.dumps(record), "project/results/plan-1/run.json")
    assert "same form as a.csv" in app.get("/file", name="inputs/next.csv").words
    assert "Cause names" not in app.check("next.csv").words
    assert "You cancelled this run" in app.get("/result", name="results/plan-1").words


def test_a_change_to_any_file_of_a_model_makes_its_result_stale(write, tmp_path):
    load = write("new load.houses bus1=end kw=50 numcust=10", "loads.dss")
    script = "new circuit.synthetic bus1=a\nnew line.a bus1=a bus2=end\nredirect loads.dss"
    gridkeeper.feeder(write(script, "master.dss")).write(tmp_path / "out")
    assert gridkeeper.read_result(tmp_path / "out").changed_inputs() == []
    load.write_text("new load.houses bus1=end kw=50 numcust=11")
    assert gridkeeper.read_result(tmp_path / "out").changed_inputs() == [load]


def test_a_study_goes_back_to_a_runs_settings(planned):
    planned.save("/study/plan", {"budget": "5"})
    planned.post("/study/plan/take", name="mine/study.toml", confirmed="")
    saved = tomllib.loads(Path("plan.toml").read_text())
    assert ("budget" in saved, saved["logs"]) == (False, ["inputs/log.csv"])
    assert saved["economics"] == "economics.toml"

import io
import itertools
import threading
from pathlib import Path

import pytest
from rich.console import Console

import gridkeeper
from gridkeeper.reports import progress_bar
from gridkeeper.studies.registry import studies

STORED = Path(__file__).parent / "stored" / "d9aeb8b"

UNRELEASED = {
    "adequacy": {"case": "example:rts", "simulated_years": 10},
    "schedule": {"case": "example:rts", "search_steps": 20},
}


def run(name, **keywords):
    inputs = UNRELEASED.get(name) or {"config": STORED / name / "study.toml"}
    return getattr(gridkeeper, name)(**inputs, **keywords)


@pytest.mark.parametrize("name", studies())
@pytest.mark.thorough
def test_a_callback_hears_each_stage_and_changes_nothing(name, capsys):
    heard = []
    assert run(name, progress=heard.append).summary == run(name).summary
    assert capsys.readouterr() == ("", "")
    assert len({one.stage for one in heard}) >= 4
    assert all(one.total is None or 0 <= one.done <= one.total for one in heard)
    for before, after in itertools.pairwise([*heard, gridkeeper.Progress("The end")]):
        if before.total and after.stage != before.stage:
            assert before.done == before.total, before.stage


@pytest.mark.parametrize("name", studies())
@pytest.mark.parametrize("stages", [0, 3])
def test_a_study_stops_when_it_is_cancelled(name, stages):
    cancel, heard = threading.Event(), []

    def listen(progress):
        assert not cancel.is_set()
        heard.append(progress.stage)
        if len({*heard}) > stages:
            cancel.set()

    with pytest.raises(gridkeeper.CancelledError):
        run(name, progress=listen, cancel=cancel)


def test_a_simulation_is_cancelled_from_another_thread():
    cancel, heard = threading.Event(), []

    def listen(progress):
        heard.append(progress)
        if progress.stage == "Simulating years" and not progress.done:
            threading.Timer(0.01, cancel.set).start()

    with pytest.raises(gridkeeper.CancelledError):
        gridkeeper.feeder("example:aged-network", years=10_000_000, progress=listen, cancel=cancel)
    assert heard[-1].stage == "Simulating years"
    assert heard[-1].done < heard[-1].total


@pytest.mark.thorough
def test_a_cancelled_run_resumes_from_its_checkpoints(tmp_path):
    cancel, heard = threading.Event(), []

    def listen(progress):
        if progress.stage.startswith("Sharing the risk"):
            cancel.set()

    with pytest.raises(gridkeeper.CancelledError):
        run("criticality", checkpoints=tmp_path, progress=listen, cancel=cancel)
    resumed = run("criticality", checkpoints=tmp_path, progress=heard.append)
    assert any((one.message or "").startswith("Resuming") for one in heard)
    assert resumed.summary == run("criticality").summary


def test_a_callbacks_own_error_reaches_the_caller_and_leaves_earlier_results(tmp_path):
    result = run("history")
    before = result.write(tmp_path).read_bytes()

    def refuse(progress):
        if progress.stage == "Writing the report":
            raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        run("plan").write(tmp_path, progress=refuse)
    assert (tmp_path / "report.html").read_bytes() == before


def test_a_terminal_shows_each_stage(monkeypatch):
    screen = io.StringIO()
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(
        progress_bar, "console", lambda stderr: Console(file=screen, force_terminal=True, width=120)
    )
    heard = []
    run("lifetimes", progress=heard.append)
    run("lifetimes", progress=True)
    assert [one.stage for one in heard if one.stage not in screen.getvalue()] == []

import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count, islice
from pathlib import Path

import numpy as np
import pytest

import gridkeeper
from gridkeeper.execution.checkpoints import Checkpoints
from gridkeeper.execution.runner import Runner
from gridkeeper.methods.outage_risk.consequence import Redispatch
from gridkeeper.progress import watching

from execution_jobs import Squares, marks_in
from networks import ring, text_of
from support import differing

STORED = Path(__file__).parents[1] / "stored" / "checkpoints-1"


def squares(runner, marks, batches, workers=1, **faults):
    return [
        one.item() for (one,) in runner.run(partial(Squares, marks, **faults), batches, workers)
    ]


@pytest.fixture
def study(write, tmp_path, monkeypatch):
    """Returns the result, and how many batches had to be solved."""
    solved, outcomes = [], Redispatch.outcomes
    monkeypatch.setattr(Redispatch, "outcomes", lambda *given: solved.append(1) or outcomes(*given))

    def run(case=None, **settings):
        solved.clear()
        usual = {"model": "dc", "unit_outage_rate": 0.1, "load_levels": [1, 0.9, 0.8], "samples": 0}
        path = write(text_of(case or ring()), "ring.m")
        return gridkeeper.criticality(
            path, workers=1, checkpoints=tmp_path / "out", **usual | settings
        ), len(solved)

    return run


def test_batches_are_streamed_and_a_killed_process_loses_none(tmp_path):
    drawn = count()
    found = Runner().run(partial(Squares, tmp_path, fatal=7), drawn, workers=2)
    assert [one.item() for (one,) in islice(found, 60)] == [number**2 for number in range(60)]
    found.close()
    assert (tmp_path / "died").exists()
    assert next(drawn) < 80


def test_a_full_disk_loses_no_finished_batch(tmp_path, monkeypatch):
    runner, saves, save = Runner(checkpoints=Checkpoints(tmp_path / "kept")), count(), np.savez

    def filling(file, *arrays, **named):
        if next(saves) == 5:
            file.write(b"PK")
            raise OSError(errno.ENOSPC, "No space left on device")
        save(file, *arrays, **named)

    monkeypatch.setattr(np, "savez", filling)
    with pytest.raises(OSError, match="No space"):
        squares(runner, tmp_path, range(9))
    assert squares(runner, tmp_path, range(9)) == [number**2 for number in range(9)]
    assert marks_in(tmp_path, "batch") == list("0123455678")
    assert len([*(tmp_path / "kept").iterdir()]) == 9


class Bomb:
    def __reduce__(self):
        return pytest.fail, ("a checkpoint ran code",)


@pytest.mark.parametrize("damage", ["cut", "flipped", "pickled", "newer"])
def test_a_checkpoint_that_cannot_be_trusted_is_worked_again(damage, tmp_path):
    runner = Runner(checkpoints=Checkpoints(tmp_path / "kept"))
    squares(runner, tmp_path, [3])
    [path] = (tmp_path / "kept").iterdir()
    nine, ten = (np.array([value]).tobytes() for value in (9.0, 10.0))
    path.write_bytes(
        path.read_bytes()[:-30] if damage == "cut" else path.read_bytes().replace(nine, ten)
    )
    if damage in ("pickled", "newer"):
        np.savez(
            path,
            np.array([Bomb() if damage == "pickled" else 10]),
            format_version=1 + (damage == "newer"),
        )
    assert squares(runner, tmp_path, [3]) == [9]


def test_only_the_same_inputs_and_settings_resume(study, tmp_path):
    first, solved = study()
    again, resolved = study(title="Another name")
    assert (solved, resolved, again.expected_cost_per_h) == (3, 0, first.expected_cost_per_h)
    tighter = ring()
    tighter["branch"][0, 5] -= 1
    assert [study(tighter)[1], study(interruption_price=999)[1]] == [3, 3]
    again.write(tmp_path / "out")
    assert len([*(tmp_path / "out" / ".checkpoints").iterdir()]) == 2


def test_a_batch_that_one_run_needs_twice_is_no_resumption(tmp_path):
    said = []
    for resumptions in (0, 2):
        runner = Runner(checkpoints=Checkpoints(tmp_path / "kept"))
        with watching(said.append):
            assert squares(runner, tmp_path, [2]) == squares(runner, tmp_path, [2]) == [4]
        assert len([one for one in said if one.message]) == resumptions


def test_checkpoints_that_a_released_version_stored_still_resume(study, tmp_path):
    shutil.copytree(STORED, tmp_path / "out" / ".checkpoints")
    stored, solved = study()
    shutil.rmtree(tmp_path / "out")
    assert solved == 0
    assert stored.expected_cost_per_h == pytest.approx(study()[0].expected_cost_per_h)


@pytest.mark.thorough
def test_two_runs_on_one_folder_leave_one_whole_result(study, tmp_path):
    results = [study(order=order)[0] for order in (1, 2)]
    with ThreadPoolExecutor(4) as threads:
        [*threads.map(lambda one: one.write(tmp_path / "out"), results * 3)]
    last = json.loads((tmp_path / "out" / "summary.json").read_text())["order"]
    results[last - 1].write(tmp_path / "alone")
    assert differing(tmp_path / "out", tmp_path / "alone") == []


@pytest.mark.skipif(os.name == "nt", reason="it sends POSIX signals")
@pytest.mark.thorough
def test_the_command_resumes_after_ctrl_c_and_after_a_kill(command, tmp_path):
    arguments = [
        "criticality",
        "example:rts",
        "--model=dc",
        "--order=2",
        "--samples=0",
        "--workers=1",
    ]

    def finished():
        return len([*tmp_path.glob("out/.checkpoints/*/*.npz")])

    for stop in (signal.SIGINT, signal.SIGKILL):
        before = finished()
        line = [sys.executable, "-m", "gridkeeper", *arguments, "--out=out"]
        with subprocess.Popen(line, stderr=subprocess.PIPE, text=True) as process:
            while finished() <= before and process.poll() is None:
                time.sleep(0.005)
            process.send_signal(stop)
            assert "Traceback" not in process.communicate()[1]
        assert not (tmp_path / "out" / "summary.json").exists()
    assert "Resuming" in command(*arguments, "--out=out")[1]
    assert command(*arguments, "--out=whole")[0] == 0
    assert differing(tmp_path / "whole", tmp_path / "out") == []
    assert not (tmp_path / "out" / ".checkpoints").exists()


def test_workers_end_with_a_main_process_that_is_killed(tmp_path):
    """On Windows an orphan keeps its parent's id, so the workers are given a constant one."""
    (tmp_path / "sitecustomize.py").write_text("import os\nos.getppid = lambda: 7\n")
    script = (
        "import functools, itertools, sys, execution_jobs, gridkeeper.execution.runner as runner\n"
        "job = functools.partial(execution_jobs.Squares, sys.argv[1], seconds=0.05)\n"
        "list(runner.Runner().run(job, itertools.count(), 2))"
    )
    paths = os.pathsep.join(map(str, (tmp_path, Path(__file__).parents[1], *sys.path)))
    (tmp_path / "log").touch()
    # The workers inherit this pipe, so it closes only when the last of them has ended.
    with subprocess.Popen(
        [sys.executable, "-c", script, tmp_path],
        env=os.environ | {"PYTHONPATH": paths},
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as main:
        while len(marks_in(tmp_path, "start")) < 2 and main.poll() is None:
            time.sleep(0.05)
        main.kill()
        assert main.communicate(timeout=60)[0] == b""
    assert len(marks_in(tmp_path, "start")) == 2

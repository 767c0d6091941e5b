"""A real scheduler and real worker processes, on loopback."""

import socket
import sys
from functools import partial

import pytest
from distributed import Client, LocalCluster

import gridkeeper
from gridkeeper.errors import InputError, InterruptedRunError
from gridkeeper.execution import cluster
from gridkeeper.execution.runner import Runner

from execution_jobs import Squares, marks_in
from support import differing

pytestmark = pytest.mark.xdist_group("cluster")
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 100}


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as started,
        Client(started, set_as_default=False) as connected,
    ):
        yield connected


@pytest.mark.thorough
def test_results_equal_the_local_ones(client, command, tmp_path):
    arguments = ["criticality", "example:rts", "--order=1", "--samples=20", "--load-levels=1,0.8"]
    assert command(*arguments, "--out=here")[0] == 0
    status, printed = command(*arguments, "--out=there", "--scheduler", client.scheduler.address)
    assert (status, "with 2 workers" in printed) == (0, True)
    assert differing(tmp_path / "here", tmp_path / "there") == []

    here, there = (
        gridkeeper.cascade("example:ieee118-facts", events=["4-5", "37-39"], scheduler=one)
        for one in (None, client)
    )
    assert all(table.equals(there.tables[name]) for name, table in here.tables.items())
    assert client.status == "running"


def test_a_killed_worker_loses_nothing_and_each_is_prepared_once(client, tmp_path):
    prepare = partial(Squares, tmp_path, fatal=20, seconds=0.01)
    found = [one.item() for (one,) in Runner(client=client).run(prepare, range(80), 2)]
    assert found == [number**2 for number in range(80)]
    assert (tmp_path / "died").exists()
    starts = marks_in(tmp_path, "start")
    assert 2 <= len(starts) == len(set(starts))


def test_no_workers_and_a_lost_scheduler_are_said_plainly(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.1)
    with LocalCluster(n_workers=0, processes=False, protocol="tcp", **LOOPBACK) as empty:
        with pytest.raises(InputError, match="Start some with: dask worker"):
            gridkeeper.cascade("example:rts", scheduler=empty.scheduler_address)
        empty.scale(1)
        with Client(empty, set_as_default=False) as own:
            found = Runner(client=own).run(partial(Squares, tmp_path, seconds=0.02), range(99), 1)
            next(found)
            empty.close()
            with pytest.raises(InterruptedRunError, match="was lost"):
                list(found)


def test_an_unreachable_scheduler_fails_clearly(command, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        status, printed = command(
            "cascade", "example:rts", f"--scheduler=127.0.0.1:{deaf.getsockname()[1]}"
        )
    assert (status, "No Dask scheduler answers" in printed) == (2, True)


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install \"\.\[cluster\]\""):
        gridkeeper.cascade("example:rts", scheduler="127.0.0.1:1")

"""The same batches on Dask distributed, which runs a lost worker's batches again elsewhere."""

import logging
import pickle
import threading
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import Any

from gridkeeper._version import __version__
from gridkeeper.errors import InputError, InterruptedRunError
from gridkeeper.execution.pools import Outcome, Prepare
from gridkeeper.problems import Problem
from gridkeeper.wording import listing, quote

CONNECT_SECONDS = 5
WORKER_SECONDS = 30
_INSTALL = (
    f'Install Gridkeeper {__version__} on the scheduler and every worker: pip install ".[cluster]"'
)
_one_at_a_time = threading.Lock()
"""Ipopt's linear solver cannot be shared among a worker's threads."""
_in_this_worker: dict[str, Callable[[Any], Outcome]] = {}


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """Connect to a scheduler's address. A Dask client is used as it is, and left open."""
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError(
            Problem("missing_extra", 'To run on a cluster: pip install ".[cluster]"')
        ) from None
    if not isinstance(scheduler, str | distributed.Client):
        raise InputError(
            Problem(
                "wrong_type",
                f"Give an address or a Dask client, not a {type(scheduler).__name__}.",
                setting="scheduler",
            )
        )
    client = _client(distributed, scheduler) if isinstance(scheduler, str) else scheduler
    try:
        _check_workers(client)
        yield client
    finally:
        if client is not scheduler:
            client.close()


def _client(distributed: Any, address: str) -> Any:
    try:
        # Its log would bury our one line about a lost scheduler under its own tracebacks.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL + 1)
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(
            Problem(
                "no_scheduler",
                f"No Dask scheduler answers at {quote(address)}. Check that it is running, and "
                "write its address as in tcp://head-node:8786.",
                setting="scheduler",
                value=address,
            )
        ) from None


def _check_workers(client: Any) -> None:
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise InputError(
            Problem(
                "no_workers",
                f"The scheduler has had no worker for {WORKER_SECONDS} s. Start some with: dask "
                f"worker {client.scheduler.address} --nthreads 1 --nworkers auto",
            )
        ) from None
    try:
        versions = {"scheduler": client.run_on_scheduler(_version), **client.run(_version)}
    except (ImportError, AttributeError):
        raise InputError(
            Problem("cluster_version", f"Part of the cluster has no Gridkeeper. {_INSTALL}")
        ) from None
    if others := [name for name, version in versions.items() if version != __version__]:
        raise InputError(
            Problem("cluster_version", f"{listing(others)} runs another version. {_INSTALL}")
        )


class Cluster:
    """Batches depend on one copy of `prepare`, which Dask sends to each worker once."""

    def __init__(self, prepare: Prepare, client: Any) -> None:
        self.client, self.job = client, uuid.uuid4().hex
        self.shared = client.submit(bytes, pickle.dumps(prepare), key=f"network-{self.job}")
        self.running: set[Any] = set()

    @property
    def workers(self) -> int:
        return width(self.client)

    def submit(self, batch: Any) -> Future[Outcome]:
        """The batch is pickled, or Dask would search it for tasks of its own."""
        future: Future[Outcome] = Future()
        future.set_running_or_notify_cancel()
        with _while_the_cluster_lasts(self.client):
            arguments = (self.job, self.shared, pickle.dumps(batch))
            remote = self.client.submit(_work, *arguments, pure=False)
        self.running.add(remote)
        remote.add_done_callback(partial(self._relay, future))
        return future

    def _relay(self, future: Future[Outcome], remote: Any) -> None:
        """Dask's own executor fails if a worker dies just as its result is being fetched."""
        try:
            future.set_result(remote.result())
        except BaseException as error:
            future.set_exception(error)
        self.running.discard(remote)

    def outcome(self, future: Future[Outcome]) -> Outcome:
        with _while_the_cluster_lasts(self.client):
            return future.result()

    def close(self) -> None:
        if self.client.status == "running":
            self.client.cancel([*self.running])
            self.shared.release()


def width(client: Any) -> int:
    with _while_the_cluster_lasts(client):
        return max(len(client.nthreads()), 1)


@contextmanager
def _while_the_cluster_lasts(client: Any) -> Iterator[None]:
    try:
        yield
    except import_module("distributed").KilledWorker:
        raise InterruptedRunError(
            Problem("workers_ended", "One batch ended several workers. Give them more memory.")
        ) from None
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError | OSError):
            raise
        raise InterruptedRunError(
            Problem("scheduler_lost", "The connection to the scheduler was lost.")
        ) from None


def _version() -> str:
    return __version__


def _work(job: str, prepare: bytes, batch: bytes) -> Outcome:
    with _one_at_a_time:
        if job not in _in_this_worker:
            if len(_in_this_worker) > 2:
                del _in_this_worker[next(iter(_in_this_worker))]
            _in_this_worker[job] = pickle.loads(prepare)()
        return _in_this_worker[job](pickle.loads(batch))

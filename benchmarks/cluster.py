"""The paper's AC states on a Dask cluster on loopback, with one worker and with two."""

import time
from collections.abc import Callable

import numpy as np
from distributed import Client, LocalCluster

import gridkeeper
from gridkeeper.execution.runner import Runner
from gridkeeper.studies.criticality import solving

from timing import seconds, verdict

BATCH_SECONDS = 0.7


def idle() -> Callable[[np.ndarray], tuple[np.ndarray]]:
    return lambda states: (np.zeros((len(states), 3)),)


def by_itself() -> None:
    gridkeeper.criticality("example:rts", order=2, samples=0, load_levels=[1, 0.8], workers=1)


def machine_scaling(client: Client) -> float:
    """Two studies that share nothing, side by side, against one."""
    client.run(by_itself)
    first = [*client.nthreads()][:1]
    return (
        2
        * seconds(lambda: client.run(by_itself, workers=first))
        / seconds(lambda: client.run(by_itself))
    )


def study_seconds(client: Client) -> tuple[float, float]:
    """In all, and on the batches."""
    solve, marks = solving.solve, []

    def timed(*arguments: object) -> object:
        marks.append(time.perf_counter())
        found = solve(*arguments)
        marks.append(time.perf_counter())
        return found

    gridkeeper.criticality("example:rts", order=1, samples=0, scheduler=client)  # for the imports
    solving.solve = timed
    whole = seconds(lambda: gridkeeper.criticality("example:rts", samples=0, scheduler=client))
    solving.solve = solve
    return whole, marks[1] - marks[0]


def overhead_seconds(client: Client) -> float:
    """This process, which holds the scheduler too, computes this long for each batch."""
    before, batches = time.process_time(), [np.zeros((100, 3), np.int32)] * 1000
    assert len([*Runner(client=client).run(idle, batches, 2)]) == len(batches)
    return (time.process_time() - before) / len(batches)


if __name__ == "__main__":
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster,
        Client(cluster) as client,
    ):
        one = study_seconds(client)
        cluster.scale(2)
        client.wait_for_workers(2)
        two, scaling, overhead = (
            study_seconds(client),
            machine_scaling(client),
            overhead_seconds(client),
        )

    for name, alone, together in zip(("The whole study", "Its batches"), one, two, strict=True):
        print(f"{name}: {alone:.1f} s with one worker, {together:.1f} s with two")
        verdict("  One ÷ two", alone / together, at_least=1.7)
    print(f"Two processes that share nothing run {scaling:.2f}× as fast as one on this machine")
    print(f"The client and the scheduler spend {1000 * overhead:.1f} ms on each batch")
    print(
        f"Estimate for 100 workers, on a long study: {min(100, BATCH_SECONDS / overhead):.0f}× one"
    )

"""The paper's AC states on a Dask cluster on loopback, with one worker and with two."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from distributed import Client, LocalCluster

import gridkeeper
from gridkeeper.execution.runner import Runner

from timing import seconds, verdict

BATCHES = 1000


def idle() -> Callable[[np.ndarray], tuple[np.ndarray]]:
    return lambda states: (np.zeros((len(states), 3)),)


def empty_batches() -> Iterator[np.ndarray]:
    return (np.zeros((100, 3), np.int32) for _ in range(BATCHES))


if __name__ == "__main__":
    study = partial(gridkeeper.criticality, "example:rts", samples=0)
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster,
        Client(cluster) as client,
    ):
        taken = {}
        for workers in (1, 2):
            cluster.scale(workers)
            client.wait_for_workers(workers)
            study(order=1, scheduler=client)  # so that the workers have imported everything
            before = time.process_time()
            taken[workers] = seconds(lambda: study(order=3, scheduler=client))
            here = time.process_time() - before
        before = time.process_time()
        batches = sum(1 for _ in Runner(client=client).run(idle, empty_batches(), 2))
        overhead = (time.process_time() - before) / batches

    print(f"The whole study: {taken[1]:.1f} s with one worker, {taken[2]:.1f} s with two")
    verdict("  One ÷ two", taken[1] / taken[2], at_least=1.7)
    print(f"  Of that, this process and the scheduler in it compute for {here:.1f} s")
    print(f"They spend {1000 * overhead:.1f} ms on each batch, which a worker solves in about 700")
    print(f"Estimate for 100 workers: at most {min(100, 0.7 / overhead):.0f}× one, on a long study")

"""Clocks, gauges and Monte Carlo runs for the benchmarks."""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from threadpoolctl import threadpool_limits


def best_of(repeats, task):
    """The shortest time that `task` takes, and its result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = task()
        times.append(time.perf_counter() - start)
    return min(times), result


def _on_one_thread():
    threadpool_limits(1)


def each_seed(task, runs):
    """The list of `task(seed)` for the first `runs` seeds, worked out on all cores."""
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn"), initializer=_on_one_thread) as pool:
        return list(pool.map(task, range(runs), chunksize=5))


def monte_carlo(task, runs):
    """The same, as an array."""
    return np.array(each_seed(task, runs))


def _with_peak(task, *arguments):
    result, peak = task(*arguments), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def in_fresh_process(task, *arguments):
    """The result of `task`, and the peak memory in GB of a process that did nothing else."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_with_peak, task, *arguments).result()

"""Where jobs run. This is the interface, and the pool of local processes."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from functools import partial

import psutil

from .jobs import Answer, Job
from .process import execute

# Runs jobs, and yields each once, with its answer, as it ends.
Pool = Callable[[Sequence[Job]], Iterator[tuple[Job, Answer]]]


@contextmanager
def local_pool(workers: int) -> Iterator[Pool]:
    """Leaving the block ends the jobs that are still running."""
    executor, stop = ThreadPoolExecutor(workers), threading.Event()
    try:
        yield partial(_run, executor, stop)
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
        stop.set()
        executor.shutdown()


def default_workers(threads: int) -> int:
    """As many runs at once as can have physical cores to themselves."""
    cores = psutil.cpu_count(logical=False) or os.cpu_count() or 1
    if hasattr(os, "sched_getaffinity"):
        cores = min(cores, len(os.sched_getaffinity(0)))
    return max(int(cores) // threads, 1)


def _run(
    executor: ThreadPoolExecutor, stop: threading.Event, jobs: Sequence[Job]
) -> Iterator[tuple[Job, Answer]]:
    waiting = {executor.submit(execute, job, stop=stop): job for job in jobs}
    for future in as_completed(waiting):
        yield waiting.pop(future), future.result()

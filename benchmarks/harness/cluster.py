"""The pool of a Dask cluster, and everything that the project assumes about Dask.

- The scheduler gives a dead worker's tasks to another, and `as_completed` yields each future once.
- A task that has lost too many workers fails with `KilledWorker`.
- A worker runs as many tasks at once as it has threads.

Jobs and answers travel by value, with the user's own files, so no disk is shared.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from ...instances.errors import InputError, warn
from ...instances.extras import require
from .jobs import Answer, Job, this_machine
from .methods import own_files
from .pools import Pool
from .process import execute

distributed = require("distributed", "cluster", "A cluster")

_CONNECT_SECONDS = 15


@contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there: {error}") from error
    with client:
        if not client.nthreads():
            warn(address, "the cluster has no workers yet, so the runs wait")
        yield partial(_run, client)


def _run(client: Any, jobs: Sequence[Job]) -> Iterator[tuple[Job, Answer]]:
    files = {method: own_files(method) for method in {job.method for job in jobs}}
    version = this_machine().versions["clearway"]
    waiting = {
        # Dask would take a model or a dictionary among the arguments apart, but not a partial.
        client.submit(partial(_execute, version, job, files[job.method]), pure=False): job
        for job in jobs
    }
    for future in distributed.as_completed(waiting, loop=client.loop):
        job = waiting.pop(future)
        try:
            yield job, future.result()
        except distributed.KilledWorker:
            yield job, Answer(failure="crash", cause="every worker that ran it died")
        except (OSError, distributed.CancelledError) as error:
            raise InputError(f"the cluster failed ({error}). Run the same command to go on") from error


def _execute(version: str, job: Job, files: dict[str, bytes]) -> Answer:
    if (here := this_machine().versions["clearway"]) != version:
        raise InputError(f"a worker has Clearway {here}, but this machine has {version}")
    return execute(job, files)

"""The pool of a Dask cluster, and everything that the project assumes about Dask.

- The scheduler gives a dead worker's tasks to another, and `as_completed` yields each future once.
- A task that has lost too many workers fails with `KilledWorker`.
- A scheduler or a worker that cannot unpickle a task may leave it waiting for ever.
- A worker runs as many tasks at once as it has threads.

Jobs and answers travel by value, with the user's own files, so no disk is shared.
"""

import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from importlib import metadata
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
            client.wait_for_workers(1)
        _require_clearway(client)
        yield partial(_run, client)


def _require_clearway(client: Any) -> None:
    """Ask with a function of Python's own, which every machine can unpickle."""
    try:
        scheduler = client.run_on_scheduler(metadata.version, "clearway")
    except metadata.PackageNotFoundError:
        scheduler = None
    _require_version("the cluster's scheduler", scheduler)
    for worker, found in client.run(metadata.version, "clearway", on_error="return").items():
        _require_version(f"the cluster's worker {worker}", found)


def _require_version(who: str, found: object, wanted: str | None = None) -> None:
    wanted = wanted or this_machine().versions["clearway"]
    if found != wanted:
        has = f"Clearway {found}" if isinstance(found, str) else "no Clearway"
        raise InputError(f"{who} has {has}: install Clearway {wanted} in its Python, and start it again")


def _sealed(task: Callable[[], Answer]) -> Callable[[], Any]:
    """A task that any worker can receive, so that one which joins later without Clearway can say so."""
    content = pickle.dumps(task)
    return lambda: pickle.loads(content)()


def _run(client: Any, jobs: Sequence[Job]) -> Iterator[tuple[Job, Answer]]:
    files = {method: own_files(method) for method in {job.method for job in jobs}}
    version = this_machine().versions["clearway"]
    waiting = {
        client.submit(_sealed(partial(_execute, version, job, files[job.method])), pure=False): job
        for job in jobs
    }
    for future in distributed.as_completed(waiting, loop=client.loop):
        job = waiting.pop(future)
        try:
            yield job, future.result()
        except ImportError:
            _require_version("a worker that joined the cluster later", None)
        except distributed.KilledWorker:
            yield job, Answer(failure="crash", cause="every worker that ran it died")
        except (OSError, distributed.CancelledError) as error:
            raise InputError(f"the cluster failed ({error}). Run the same command to go on") from error


def _execute(version: str, job: Job, files: dict[str, bytes]) -> Answer:
    _require_version("a worker that joined the cluster later", this_machine().versions["clearway"], version)
    return execute(job, files)

"""Running a grid of instances, methods and seeds, of which only the missing runs are made."""

import json
import math
import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, Unpack

import pandas as pd

from ...instances.errors import InputError, warn
from ...instances.files.disk import PathLike
from ...instances.options import Options
from ...instances.problem import Instance
from ...plans.result import Result
from ...solver.notebooks import status_line
from ..sets.lookup import Source, gather
from .bound_cache import cache_bound, cached_bound
from .callables import method_of
from .folder import Bound, Folder, Settings
from .jobs import BOUND, Answer, Job, this_machine
from .methods import Method, parse_method, require_fit
from .pools import Pool, default_workers, local_pool
from .run_table import RunTable
from .runs import judge

# Is told how many jobs are done, and how many there are.
Watcher = Callable[[int, int], None]
# A method as `--method` names it, or a function of an instance, a time limit and a seed.
Given = str | Callable[..., Any]

_LEAST_BOUND_SECONDS = 10.0


def run(
    instances: Source | Iterable[Source],
    methods: Given | Iterable[Given] | Mapping[str, Given],
    out: PathLike,
    *,
    seeds: int = 1,
    time_limit: float = 60,
    bound_time_limit: float | None = None,
    threads: int = 1,
    workers: int | None = None,
    cluster: str | None = None,
    redo: Iterable[str] = (),
    progress: Watcher | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Run each method on each instance with the seeds 0 to `seeds - 1`, and return all runs of `out`.

    The arguments are those of `clearway bench run`. An instance may also be an `Instance`, a method a
    function, and the methods a dictionary that names them. `options`, such as `access`, are those of
    `clearway.read`.
    """
    if bound_time_limit is None:
        bound_time_limit = max(time_limit, _LEAST_BOUND_SECONDS)
    _require_sane(seeds, time_limit, bound_time_limit, threads, workers)
    grid = gather(instances, options)
    chosen, redone = _parse_methods(methods, grid), {redo} if isinstance(redo, str) else set(redo)
    if unknown := redone - {method.name for method in chosen}:
        raise InputError(f"redo: {', '.join(sorted(unknown))} is not among the methods to run")
    folder = Folder.open(out, _settings(time_limit, threads, options), this_machine())
    folder.enrol(grid, chosen, redone)
    table = RunTable(folder)
    jobs = [*_missing_bounds(folder, grid, bound_time_limit), *_missing_runs(table, grid, chosen, seeds)]
    _refuse_mixed_versions(table, jobs)
    try:
        if jobs:
            with open_pool(cluster, workers, threads) as pool, status_line() as show:
                _work(pool, jobs, table, progress or partial(_show_count, show))
    finally:
        table.write_csv()
    if len({str(each.machine) for each in table.runs if each.machine}) > 1:
        warn(str(out), "its runs differ in hardware or versions, which the report lists")
    return table.frame()


def open_pool(cluster: str | None, workers: int | None, threads: int = 1) -> AbstractContextManager[Pool]:
    if cluster is None:
        return local_pool(workers or default_workers(threads))
    from .cluster import cluster_pool

    return cluster_pool(cluster)


def rehearse(pool: Pool, jobs: Sequence[Job]) -> None:
    """Load each method once, which compiles its kernels or finds a wrong name, before any timed run."""
    samples = {(job.method, *job.rules.values()): job for job in jobs}
    for sample in samples.values():
        # One at a time: most methods share their kernels.
        for job, answer in pool([sample.model_copy(update={"rehearsal": True})]):
            if answer.failure:
                raise InputError(f"method {job.method.name} cannot be loaded: {answer.cause}")


def _require_sane(seeds: int, limit: float, bound_limit: float, threads: int, workers: int | None) -> None:
    for name, count in (("seeds", seeds), ("threads", threads), ("workers", workers)):
        if count is not None and count < 1:
            raise InputError(f"{name}: expected 1 or more, found {count}")
    if not 0 < limit < math.inf:
        raise InputError(f"time limit: expected a number of seconds above 0, found {limit}")
    if not 0 <= bound_limit < math.inf:
        raise InputError(f"bound time limit: expected a number of seconds, or 0, found {bound_limit}")


def _settings(time_limit: float, threads: int, options: Options) -> Settings:
    given = {name: value for name, value in options.items() if value is not None}
    return Settings(
        clearway_version=this_machine().versions["clearway"],
        time_limit=time_limit,
        threads=threads,
        overrides=json.loads(json.dumps(given, default=str)),
    )


def _parse_methods(
    given: Given | Iterable[Given] | Mapping[str, Given], instances: Sequence[Instance]
) -> list[Method]:
    if isinstance(given, Mapping):
        methods = [_parse(each).model_copy(update={"name": str(name)}) for name, each in given.items()]
    else:
        every = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        methods = list(dict.fromkeys(map(_parse, every)))
    if not methods:
        raise InputError("there is no method to run")
    name, count = Counter(method.name for method in methods).most_common(1)[0]
    if count > 1:
        raise InputError(
            f"{count} methods have the name {name}: name each, as NAME=METHOD or, in Python, in a dictionary"
        )
    for method in methods:
        for instance in instances:
            require_fit(method, instance)
    return methods


def _parse(given: Given) -> Method:
    return parse_method(given) if isinstance(given, str) else method_of(given)


def _refuse_mixed_versions(table: RunTable, jobs: Sequence[Job]) -> None:
    """A built-in method of another release is another method."""
    ours = {
        job.method.name for job in jobs if job.method.kind in ("built-in", "pyvrp") and job.method != BOUND
    }
    version = this_machine().versions["clearway"]
    for each in table.runs:
        if each.method in ours and each.machine and (old := each.machine.versions["clearway"]) != version:
            raise InputError(
                f"{table.folder.path}: the runs of {each.method} are from Clearway {old}, not {version}. Run "
                f"it afresh with --redo {each.method}, give it a new name, or choose another folder"
            )


def _show_count(show: Callable[[str], None] | None, done: int, total: int) -> None:
    if show is not None:
        show(f"{done:,} of {total:,} runs and bounds are done")


def _missing_bounds(folder: Folder, instances: Sequence[Instance], time_limit: float) -> list[Job]:
    jobs = []
    for instance in instances:
        saved = folder.bound(instance.name)
        if time_limit <= (saved.time_limit if saved else 0):
            continue
        if cached := cached_bound(instance, time_limit):
            folder.save_bound(instance.name, cached)
        else:
            jobs.append(Job(instance=instance, method=BOUND, time_limit=time_limit))
    return jobs


def _missing_runs(
    table: RunTable, instances: Sequence[Instance], methods: Sequence[Method], seeds: int
) -> list[Job]:
    """Methods alternate, so that a change in the machine's load falls on all alike."""
    settings = table.folder.manifest.settings
    done = {(each.instance, each.method, each.seed) for each in table.runs}
    return [
        Job(
            instance=instance,
            method=method,
            seed=seed,
            time_limit=settings.time_limit,
            threads=settings.threads,
        )
        for seed in range(seeds)
        for instance in instances
        for method in methods
        if (instance.name, method.name, seed) not in done
    ]


def _work(pool: Pool, jobs: Sequence[Job], table: RunTable, progress: Watcher) -> None:
    progress(0, len(jobs))
    rehearse(pool, jobs)
    next_csv = 0.0
    for done, (job, answer) in enumerate(pool(jobs), 1):
        if job.method == BOUND:
            _keep_bound(table.folder, job, answer)
        else:
            checked, plan = judge(job, answer)
            table.folder.save_run(checked, plan)
            table.runs.append(checked)
        if (before := time.monotonic()) >= next_csv:
            table.write_csv(last=False)
            # A large table is rewritten less often, so that it takes no core from the runs.
            next_csv = before + 20 * (time.monotonic() - before)
        progress(done, len(jobs))


def _keep_bound(folder: Folder, job: Job, answer: Answer) -> None:
    if answer.failure:
        warn(job.instance.name, f"its lower bound could not be computed: {answer.cause}")
        return
    result = Result.from_dict(answer.result)
    bound = Bound(
        lower_bound=result.lower_bound,
        infeasible=result.status == "infeasible",
        method=result.statistics.bound_method,
        time_limit=job.time_limit,
        seconds=answer.seconds,
    )
    folder.save_bound(job.instance.name, bound)
    cache_bound(job.instance, bound)

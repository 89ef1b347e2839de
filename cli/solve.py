"""`clearway solve` and `clearway bound`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from ..instances.errors import warn
from .job import Job
from .options import InstanceFile, Json, Method, MethodName, Out, Quiet, Seed, Threads, TimeLimit
from .sources import Source, with_source_options
from .summary import bound_summary, result_summary


def _stopping_rule(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Stopping early")


@with_source_options
def solve(
    file: InstanceFile,
    method: Method = MethodName.EXACT,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    threads: Threads = None,
    start: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="A plan or a result to improve on.")
    ] = None,
    out: Out = None,
    model_file: Annotated[
        Path | None,
        typer.Option("--write-model", metavar="FILE", help="First write the paper's model, as .lp or .mps."),
    ] = None,
    as_json: Json = False,
    quiet: Quiet = False,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="List every trip, however many.")] = False,
    iterations: Annotated[
        int | None, _stopping_rule("N", "After this many iterations of tabu or search.")
    ] = None,
    stagnation: Annotated[int | None, _stopping_rule("N", "After this many without a better plan.")] = None,
    target: Annotated[float | None, _stopping_rule("VALUE", "At a plan this good.")] = None,
    target_gap: Annotated[float | None, _stopping_rule("SHARE", "At this gap: 0.01 is 1%.")] = None,
    *,
    source: Source,
) -> None:
    """Search for the best plan, and by default bound how far it is from the optimum."""
    from .. import read, read_plan, solve, write_model
    from ..instances.drivable import why_undrivable

    job = Job(file, source, time_limit, out, as_json, quiet)
    job.will_write(model_file)
    instance = read(file, **source)
    plan = None if start is None else read_plan(start)
    if model_file is not None:
        write_model(instance, model_file)
    result = job.run(
        solve,
        instance,
        method.value,
        seed=seed,
        start=plan,
        threads=threads,
        iterations=iterations,
        stagnation=stagnation,
        target=target,
        target_gap=target_gap,
    )
    job.deliver(result, partial(result_summary, instance, verbose=verbose))
    if result.plan is not None and (doubt := why_undrivable(instance)):
        warn(file, doubt)
    job.exit(answered=result.plan is not None)


@with_source_options
def bound(
    file: InstanceFile,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    threads: Threads = None,
    out: Out = None,
    as_json: Json = False,
    quiet: Quiet = False,
    *,
    source: Source,
) -> None:
    """Find a lower bound: a value that no legal plan can beat."""
    from .. import bound, read

    job = Job(file, source, time_limit, out, as_json, quiet)
    instance = read(file, **source)
    result = job.run(bound, instance, seed=seed, threads=threads)
    job.deliver(result, partial(bound_summary, instance))
    job.exit(answered=result.lower_bound is not None)

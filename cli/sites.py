"""`clearway sites`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..instances.display import figure, percent
from ..instances.errors import counted
from .console import table
from .job import Job
from .options import InstanceFile, Json, Method, MethodName, Out, Quiet, Seed, Threads, TimeLimit
from .sources import Source, with_source_options
from .summary import heading, site_names

if TYPE_CHECKING:
    from .. import Instance, Scenario, Study


@with_source_options
def sites(
    file: InstanceFile,
    each: Annotated[bool, typer.Option("--each", help="A row for every combination of sites.")] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the study, as .png, .svg or .pdf.")
    ] = None,
    method: Method = MethodName.EXACT,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    threads: Threads = None,
    out: Out = None,
    as_json: Json = False,
    quiet: Quiet = False,
    *,
    source: Source,
) -> None:
    """Find the best plan for each number of disposal sites."""
    from .. import read, sites

    job = Job(file, source, time_limit, out, as_json, quiet)
    if plot is not None:
        from ..solver.site_study.plot import format_of

        format_of(plot)
        job.will_write(plot)
    instance = read(file, **source)
    study = job.run(sites, instance, each=each, method=method.value, seed=seed, threads=threads)
    job.deliver(study, partial(_summary, instance))
    if plot is not None:
        study.plot(plot)
    job.exit(answered=study.best is not None)


def _summary(instance: "Instance", study: "Study") -> list[str]:
    titles = [
        "sites",
        "travel",
        study.objective,
        "bound",
        "gap",
        "status",
        "best at site cost",
        "debris received",
    ]
    names = site_names(instance)
    rows = [titles, *(_cells(each, names) for each in study.scenarios)]
    align = ">>>>><<<"
    if study.objective == "time":
        rows, align = [[*row[:-2], row[-1]] for row in rows], align[:-1]
    reasons = [f"{_name(each, names)}: {each.reason}" for each in study.scenarios if each.reason]
    return [heading(instance), "", *table(rows, align), "", *reasons, _conclusion(study, names)]


def _cells(scenario: "Scenario", names: dict[str, str]) -> list[str]:
    received = [f"{names[site]}: {figure(tonnes)}" for site, tonnes in (scenario.received or {}).items()]
    return [
        str(scenario.count),
        *map(figure, (scenario.travel, scenario.value, scenario.lower_bound)),
        percent(scenario.gap),
        scenario.status,
        _cost_range(scenario),
        "; ".join(received or _sites_of(scenario, names) or "-"),
    ]


def _cost_range(scenario: "Scenario") -> str:
    if scenario.best_for_site_cost is None:
        return "-"
    low, high = scenario.best_for_site_cost
    if high is None:
        return f"{figure(low)} or more"
    return figure(low) if low == high else f"{figure(low)} to {figure(high)}"


def _sites_of(scenario: "Scenario", names: dict[str, str]) -> list[str]:
    return [names[site] for site in scenario.sites or ()]


def _name(scenario: "Scenario", names: dict[str, str]) -> str:
    return f"With {', '.join(_sites_of(scenario, names)) or counted(scenario.count, 'site')}"


def _conclusion(study: "Study", names: dict[str, str]) -> str:
    if (best := study.best) is None:
        return f"No scenario has a plan ({study.seconds:.1f} s)"
    return (
        f"{'Best' if study.proven else 'Best found'}: {study.objective} {figure(best.value)}, "
        f"with depot {best.depot} and sites {', '.join(_sites_of(best, names))} ({study.seconds:.1f} s)"
    )

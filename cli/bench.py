"""`clearway bench`: the benchmark harness, the public sets, the records and the project's studies."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from .. import benchmarks
from .bench_records import app as records
from .console import say, table
from .sources import Source, with_source_options

app = typer.Typer(no_args_is_help=True, help="Measure methods, yours too, against proven bounds.")
app.add_typer(records, name="records")

Out = Annotated[Path, typer.Option("--out", "-o", metavar="DIR", help="The folder to make or resume.")]
Scale = Annotated[float, typer.Option(metavar="X", help="Multiply every time limit by this.")]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Runs at once on this machine.", show_default="one a core")
]
Cluster = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")]


@app.command()
@with_source_options
def run(
    instances: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="Files, folders, examples or sets, such as ladder or gdb."),
    ],
    method: Annotated[
        list[str],
        typer.Option(
            "--method",
            "-m",
            metavar="METHOD",
            help="exact, milp, tabu+milp, search, tabu, greedy, pyvrp, MODULE:FUNCTION, or a command with "
            "{instance}, {plan}, {time_limit} and {seed}. NAME= in front names it. Repeatable.",
        ),
    ],
    out: Out,
    seeds: Annotated[int, typer.Option(metavar="N", help="Run the seeds 0 to N-1.")] = 1,
    time_limit: Annotated[float, typer.Option(metavar="S", help="Seconds for each run.")] = 60,
    bound_time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="S",
            help="Seconds for each lower bound; 0 skips it.",
            show_default="as a run, at least 10",
        ),
    ] = None,
    threads: Annotated[int, typer.Option(metavar="N", help="Threads for each run.")] = 1,
    workers: Workers = None,
    cluster: Cluster = None,
    redo: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Discard this method's saved runs. Repeatable.")
    ] = None,
    *,
    source: Source,
) -> None:
    """Run methods on instances, check every plan, and write a report. Run it again to resume."""
    with _progress_bar() as progress:
        benchmarks.run(
            instances,
            method,
            out,
            seeds=seeds,
            time_limit=time_limit,
            bound_time_limit=bound_time_limit,
            threads=threads,
            workers=workers,
            cluster=cluster,
            redo=redo or (),
            progress=progress,
            **source,
        )
    report(out)


@app.command()
def report(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A benchmark folder.")]) -> None:
    """Write the report of a benchmark folder, finished or not."""
    from ..benchmarks.report.comparison import first_failures, summary

    page, runs = benchmarks.write_report(folder), benchmarks.load_runs(folder)
    overview = summary(runs)
    say(*table([overview.header, *overview.rows], "<".ljust(len(overview.header), ">")), "")
    say(*first_failures(runs), f"Runs: {folder / 'runs.csv'}", f"Report: {page}")


@app.command()
def fetch(
    sets: Annotated[
        list[str],
        typer.Argument(
            metavar="SET...",
            help="gdb, kshs, val, egl, bmcv, egl-large, mixed (mval, lpr) or cities (hefei, beijing, kw).",
        ),
    ],
    origin: Annotated[
        str | None, typer.Option("--from", metavar="PLACE", help="A folder or address with the same files.")
    ] = None,
) -> None:
    """Download public instances to the cache, and verify their checksums."""
    from ..benchmarks.sets.fetching import GROUPS, credit

    for name in (family for each in sets for family in GROUPS.get(each, [each])):
        files = benchmarks.fetch(name, origin)
        say(f"{name}: {len(files)} instances in {files[0].parent}", credit(name))


@app.command()
def paper(out: Out, scale: Scale = 1) -> None:
    """Repeat the study of Pramudita, Taniguchi and Qureshi (2014) on the look-alikes, with bounds."""
    from ..benchmarks.paper.report import repeat_study

    with _progress_bar() as progress:
        findings = repeat_study(out, scale, progress)
    for finding in findings:
        say(f"{finding.section:<4} {finding.statement}", f"     {finding.claim}. {finding.evidence}")
    say("", f"Report: {out / 'report.html'}")


@app.command()
def results(
    studies: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[STUDY]...",
            help="proofs, ladder, bmcv, cases, bounds, mixed, cities, heuristics, warm-start, cuts, access "
            "or pyvrp; by default all.",
        ),
    ] = None,
    *,
    out: Out,
    page: Annotated[Path, typer.Option(metavar="FILE", help="The Markdown page that gets the tables.")],
    scale: Scale = 1,
    workers: Workers = None,
    cluster: Cluster = None,
) -> None:
    """Run Clearway's own studies, and write their tables into a page."""
    from ..benchmarks.studies.results_page import write_results
    from ..benchmarks.studies.runner import StudyRunner

    with _progress_bar() as progress:
        write_results(StudyRunner(out, scale, workers, cluster, progress), page, studies or ())
    say(f"Wrote {page}")


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Runs and bounds", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)

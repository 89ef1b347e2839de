"""A folder's report: one page that needs no other file, and its tables and charts for a paper."""

import base64
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import jinja2
import pandas as pd

from ...instances.errors import InputError, counted
from ...instances.files.disk import PathLike, write_file
from ..harness.folder import Folder
from ..harness.run_table import RunTable
from ..sets.published import DATA
from . import charts, comparison
from .latex import PREAMBLE, latex
from .tables import Table

Section = Table | charts.Chart


def write_report(folder: PathLike) -> Path:
    """Write `runs.csv`, `report.html`, `tables.md`, `tables.tex` and the charts into a benchmark folder."""
    table = RunTable(Folder(folder))
    frame, path = table.frame(), table.folder.path
    if frame.empty:
        raise InputError(f"{folder}: it has no runs yet")
    table.write_csv()
    makers = (comparison.summary, comparison.by_instance, comparison.paired_tests, comparison.failures)
    tables = [each for each in (make(frame) for make in makers) if each.rows]
    sections: list[Section] = [tables[0], *charts.draw(frame, table.runs), *tables[1:]]
    title = f"Benchmark: {path.resolve().name}"
    return write_page(path, title, _headline(frame), sections, _protocol(table, frame))


def write_page(
    folder: Path, title: str, headline: str, sections: Sequence[Section], protocol: Sequence[tuple[str, str]]
) -> Path:
    """Write `report.html` and, for a paper, its tables and charts as files of their own."""
    tables = [each for each in sections if isinstance(each, Table)]
    facts = "\n".join(f"- {name}: {text}" for name, text in protocol)
    markdown = [f"## {each.title}\n\n{each.markdown()}" for each in tables]
    write_file(folder / "tables.md", "\n\n".join([*markdown, f"## Protocol\n\n{facts}\n"]))
    write_file(folder / "tables.tex", "\n\n".join([PREAMBLE, *map(latex, tables)]) + "\n")
    images = {}
    for chart in (each for each in sections if isinstance(each, charts.Chart)):
        write_file(folder / f"{chart.name}.svg", chart.svg)
        images[chart.name] = base64.b64encode(chart.svg.encode()).decode()
    template = jinja2.Template((DATA / "report.html").read_text(encoding="utf-8"), autoescape=True)
    page = template.render(
        title=title, headline=headline, sections=sections, images=images, protocol=protocol, latex=latex
    )
    write_file(folder / "report.html", page)
    return folder / "report.html"


def _headline(frame: pd.DataFrame) -> str:
    instances, methods, seeds = (frame[column].nunique() for column in ("instance", "method", "seed"))
    solved = frame.groupby("instance")["optimal"].any().sum()
    text = (
        f"{counted(len(frame), 'run')} of {counted(methods, 'method')} on {counted(instances, 'instance')}, "
        f"with {counted(seeds, 'seed')}. The checker passed {frame['legal'].sum():,} of them. "
        f"A plan meets the lower bound on {counted(solved, 'instance')}."
    )
    if missing := instances * methods * seeds - len(frame):
        text += (
            f" The grid lacks {counted(missing, 'run')}, so the methods' means are not over the same runs."
        )
    return text


def _protocol(table: RunTable, frame: pd.DataFrame) -> list[tuple[str, str]]:
    folder, settings = table.folder, table.folder.manifest.settings
    limits = sorted({bound.time_limit for name in folder.manifest.instances if (bound := folder.bound(name))})
    bounds = (
        f"clearway bound, given {' or '.join(f'{limit:g}' for limit in limits)} s, and " if limits else ""
    )
    overrides = ", ".join(f"{name} {value}" for name, value in settings.overrides.items())
    machines = Counter(str(run.machine) for run in table.runs if run.machine)
    return [
        ("Time limit", f"{settings.time_limit:g} s of wall time, with {counted(settings.threads, 'thread')}"),
        ("Access", ", ".join(frame["access"].unique())),
        ("Objective", ", ".join(frame["objective"].unique())),
        ("Full loads", ", ".join(table.full_load_rules)),
        ("Overrides", overrides or "none"),
        ("Lower bounds", f"the highest from {bounds}the runs of built-in methods"),
        *(
            (f"Method {each.name}", each.target)
            for each in folder.manifest.methods
            if each.name != each.target
        ),
        *((f"Machine of {counted(count, 'run')}", machine) for machine, count in machines.items()),
    ]

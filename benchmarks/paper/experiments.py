"""The paper's six experiments. Each solves every combination of sites, as its section 3.1 does."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ...instances.errors import InputError, listed
from ...instances.files.disk import make_folder, read_json
from ...instances.files.documents import Record
from ...instances.problem import Instance
from ...instances.reading import read
from ...solver.settings import Method, Settings
from ...solver.site_study.result import Scenario, Study
from ...solver.site_study.sweep import sites
from ...solver.warm_up import prepare
from ..harness.folder import read_record, write_record
from ..harness.jobs import Machine, this_machine
from ..harness.run_table import refuse_contradiction

# For one experiment, whose combinations share them.
SECONDS: dict[Method, float] = {"exact": 60, "tabu": 20, "greedy": 20}

# The example of each experiment, and what is changed in it.
_INSTANCES: dict[str, tuple[str, dict[str, Any]]] = {
    "test-network": ("test-network", {}),
    "test-network-time": ("test-network", {"objective": "time", "vehicles": 2}),
    **{name: (name, {}) for name in ("tokyo-east", "tokyo-west-1", "tokyo-west-2", "tokyo-west-3")},
}


class Experiment(NamedTuple):
    """An instance, and its site study by each method."""

    instance: Instance
    exact: Study
    tabu: Study
    greedy: Study


class Setting(Record):
    """What the saved studies of a folder were made with."""

    scale: float
    machine: Machine


def label(scenario: Scenario) -> str:
    """The paper's name for a combination of sites, such as AD."""
    return "".join(sorted(scenario.sites or ()))


def run_experiments(
    folder: Path, scale: float, progress: Callable[[int, int], None]
) -> dict[str, Experiment]:
    """Make the studies that `folder` lacks, one at a time, on one core."""
    if not 0 < scale < math.inf:
        raise InputError(f"scale: expected a number above 0, found {scale}")
    _claim(folder, Setting(scale=scale, machine=this_machine()))
    experiments: dict[str, Experiment] = {}
    for name, (example, changes) in _INSTANCES.items():
        instance, studies = read(example).replace(name=name, **changes), dict[Method, Study]()
        for method, seconds in SECONDS.items():
            progress(len(experiments) * len(SECONDS) + len(studies), len(_INSTANCES) * len(SECONDS))
            file = folder / "studies" / f"{name}.{method}.json"
            if not file.exists():
                prepare(Settings(method), instance)  # Loading the kernels must not use up a short limit.
                sites(instance, seconds * scale, each=True, method=method, threads=1).write(file)
            studies[method] = Study.from_dict(read_json(file), str(file))
        experiments[name] = Experiment(instance, studies["exact"], studies["tabu"], studies["greedy"])
        for bound, value, method in _bounds_and_plans(studies):
            refuse_contradiction(name, bound, "exact", value, method)
    return experiments


def _claim(folder: Path, setting: Setting) -> None:
    file = folder / "paper.json"
    if not file.exists():
        taken = [
            name for name in ("studies", "report.html", "tables.md", "tables.tex") if (folder / name).exists()
        ]
        if taken:
            raise InputError(f"{folder}: it holds {listed(taken)} but no {file.name}. Choose another folder")
        write_record(file, setting)
    elif (saved := read_record(Setting, file)) != setting and any(folder.glob("studies/*.json")):
        other = f"scale {saved.scale:g}" if saved.scale != setting.scale else str(saved.machine)
        raise InputError(f"{folder}: its studies were made with {other}. Choose another folder")
    else:
        write_record(file, setting)
    make_folder(folder / "studies")


def _bounds_and_plans(studies: dict[Method, Study]) -> Iterator[tuple[float, float, Method]]:
    bounds = {label(each): each.lower_bound or 0.0 for each in studies["exact"].scenarios}
    for method, study in studies.items():
        yield from ((bounds[label(each)], each.value, method) for each in study.scenarios if each.value)

"""The benchmark folder. Each run is one file, written in one step; all tables are derived from those."""

import hashlib
import json
import re
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from pydantic import ValidationError

from ...instances.errors import InputError, listed
from ...instances.files.disk import PathLike, make_folder, read_json, write_json
from ...instances.files.documents import Document, Record
from ...instances.problem import Instance
from ...plans.plan import Plan
from .jobs import Machine
from .methods import Method
from .runs import Run

MANIFEST = "benchmark.json"
_PARTS = ("instances", "bounds", "runs", "plans", "runs.csv", "report.html", "tables.md", "tables.tex")

Saved = TypeVar("Saved", bound=Record)


class Settings(Record):
    """What all runs of a folder have in common, and the version that began it."""

    clearway_version: str
    time_limit: float
    threads: int
    overrides: dict[str, Any]


class Manifest(Document):
    """The settings, the methods, and the digest of each instance by its name."""

    FORMAT: ClassVar[str] = "clearway-benchmark/1"

    settings: Settings
    machine: Machine
    methods: tuple[Method, ...]
    instances: dict[str, str]


class Bound(Record):
    """What `clearway.bound` proved about an instance, given `time_limit` seconds."""

    lower_bound: float | None
    infeasible: bool
    method: str | None
    time_limit: float
    seconds: float


class Folder:
    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        if not (self.path / MANIFEST).is_file():
            raise InputError(f"{path}: this is not a benchmark folder: it has no {MANIFEST}")
        self.manifest = Manifest.from_dict(read_json(self.path / MANIFEST), str(self.path / MANIFEST))

    @classmethod
    def open(cls, path: PathLike, settings: Settings, machine: Machine) -> "Folder":
        """A new folder, or an old one that has these settings or no runs yet."""
        manifest = Path(path) / MANIFEST
        if not manifest.exists() and (taken := [name for name in _PARTS if (Path(path) / name).exists()]):
            raise InputError(f"{path}: it holds {listed(taken)} but no {MANIFEST}. Choose another folder")
        if not manifest.exists() or not (folder := cls(path)).runs():
            make_folder(manifest.parent)
            Manifest(settings=settings, machine=machine, methods=(), instances={}).write(manifest)
            shutil.rmtree(manifest.parent / "bounds", ignore_errors=True)
            return cls(path)
        changes = [
            f"{name.replace('_', ' ')} {old or 'none'}, not {getattr(settings, name) or 'none'}"
            for name, old in folder.manifest.settings
            if old != getattr(settings, name) and name != "clearway_version"
        ]
        if changes:
            raise InputError(f"{path}: its runs have {'; '.join(changes)}. Choose another folder")
        return folder

    def enrol(self, instances: Iterable[Instance], methods: Iterable[Method], redo: Iterable[str]) -> None:
        """Add instances and methods, unless a name would come to mean two things. `redo` forgets methods."""
        digests, redone = dict(self.manifest.instances), set(redo)
        known = {method.name: method for method in self.manifest.methods}
        with_runs = {run.method for run in self.runs()} - redone
        for method in (each.model_copy(update={"parcel": None}) for each in methods):
            if method.name in with_runs and known[method.name] != method:
                raise InputError(
                    f"{self.path}: the method {method.name} has changed since its runs were made. Run it "
                    f"afresh with --redo {method.name} (in Python, redo=[{method.name!r}]), give it "
                    "a new name, or choose another folder"
                )
            known[method.name] = method
        for instance in instances:
            if digests.setdefault(instance.name, digest := content_digest(instance)) != digest:
                raise InputError(
                    f"{self.path}: the instance {instance.name} has changed since its runs were made. "
                    "Choose another folder"
                )
            instance.write(self._file("instances", instance.name))
        for name in redone:
            for kind in ("runs", "plans"):
                shutil.rmtree(self.path / kind / file_name(name), ignore_errors=True)
        self.manifest = self.manifest.model_copy(
            update={"methods": tuple(known.values()), "instances": digests}
        )
        self.manifest.write(self.path / MANIFEST)

    def instance(self, name: str) -> Instance:
        file = self.path / "instances" / f"{file_name(name)}.json"
        return Instance.from_dict(read_json(file), str(file))

    def bound(self, instance: str) -> Bound | None:
        file = self.path / "bounds" / f"{file_name(instance)}.json"
        return read_record(Bound, file) if file.exists() else None

    def save_bound(self, instance: str, bound: Bound) -> None:
        write_record(self._file("bounds", instance), bound)

    def runs(self) -> list[Run]:
        return [read_record(Run, file) for file in sorted(self.path.glob("runs/*/*.json"))]

    def save_run(self, run: Run, plan: Plan | None) -> None:
        # The run's file goes last: once it exists, the run is done.
        if plan is not None:
            make_folder(self.plan_file(run).parent)
            plan.write(self.plan_file(run))
        write_record(self.path / "runs" / _run_file(run), run)

    def plan_file(self, run: Run) -> Path:
        return self.path / "plans" / _run_file(run)

    def _file(self, kind: str, instance: str) -> Path:
        make_folder(self.path / kind)
        return self.path / kind / f"{file_name(instance)}.json"


def content_digest(instance: Instance) -> str:
    """The same for the same problem, whatever its name and however it is drawn."""
    labels: dict[str, Any] = dict.fromkeys(
        ("name", "description", "synthetic", "credit", "nodes", "crs", "units"), True
    )
    labels["roads"] = {"__all__": {"name", "geometry"}}
    content = instance.model_dump(mode="json", exclude=labels, exclude_defaults=True)
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def file_name(name: str) -> str:
    """A name that any file system takes. The digest keeps apart names that differ only in what is lost."""
    readable = re.sub(r"[^A-Za-z0-9+-]+", "_", name).strip("_")[:40]
    return f"{readable}-{hashlib.sha256(name.encode()).hexdigest()[:6]}"


def read_record(kind: type[Saved], file: Path) -> Saved:
    try:
        return kind.model_validate(read_json(file))
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{file}: {'.'.join(map(str, first['loc']))}: {first['msg']}") from error


def write_record(file: Path, record: Record) -> None:
    make_folder(file.parent)
    write_json(file, record.model_dump(mode="json"))


def _run_file(run: Run) -> Path:
    return Path(file_name(run.method), f"{file_name(run.instance)}.{run.seed}.json")

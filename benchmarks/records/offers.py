"""The plans and bounds that a benchmark folder or a result file offers to the records."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ...instances.errors import InputError, counted, warn
from ...instances.problem import Access
from ...plans.checker import check
from ...plans.plan import Plan, read_plan
from ...plans.result import read_result
from ..harness.folder import Folder
from ..harness.run_table import RunTable
from .coverage import covered, recognise


class Offer(NamedTuple):
    """A legal plan or None, and a bound or 0, for a covered instance under one rule."""

    instance: str
    access: Access
    plan: Plan | None
    bound: float
    source: str


def in_folder(path: Path) -> Iterator[Offer]:
    folder, others = Folder(path), 0
    for name, runs in RunTable(folder).frame().groupby("instance", sort=False):
        instance, source = folder.instance(name), f"{path}, {name}"
        if (known := recognise(instance)) is None:
            others += 1
            continue
        yield Offer(known.name, instance.access, None, runs["lower_bound"].fillna(0).max(), source)
        for file in runs.loc[runs["legal"], "plan"].dropna():
            yield Offer(known.name, instance.access, read_plan(path / file), 0.0, source)
    if others:
        warn(str(path), f"left out {counted(others, 'instance')} for which no records are kept")


def in_file(path: Path, trust_bounds: bool) -> Offer:
    result = read_result(path)
    if result.instance not in covered():
        raise InputError(f"{path}: records are for the public sets and the ladder, not {result.instance}")
    instance = covered()[result.instance].instance(result.access)
    vehicles = instance.fleet.vehicles
    if result.objective != instance.objective or (result.vehicles or vehicles) != vehicles:
        raise InputError(
            f"{path}: the records of {instance.name} are for least {instance.objective} "
            f"with {counted(vehicles, 'vehicle')}"
        )
    if result.plan and (faults := check(instance, result).violations):
        raise InputError(f"{path}: the plan is not legal: {faults[0]}")
    if result.lower_bound and not trust_bounds:
        warn(str(path), "its bound cannot be checked, and is left out; --trust-bounds takes it")
    bound = (result.lower_bound or 0.0) if trust_bounds else 0.0
    return Offer(result.instance, result.access, result.plan, bound, str(path))

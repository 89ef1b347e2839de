"""The solved cases that ship with the tests, and the public data that may lie beside the checkout."""

import json
from pathlib import Path
from typing import NamedTuple

import pytest

from clearway import Instance, Plan

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"


class Case(NamedTuple):
    """An instance with its optimum and an optimal plan. Both are None if it is infeasible."""

    name: str
    group: str
    instance: Instance
    optimum: float | None
    plan: Plan | None


def _case(line):
    row = json.loads(line)
    instance = Instance.from_dict(row["instance"])
    plan = Plan.from_dict(row["plan"]) if row["plan"] else None
    return Case(instance.name, row["group"], instance, row["optimum"], plan)


def _cases(name):
    return [_case(line) for line in (DATA / name).read_text(encoding="utf-8").splitlines()]


CASES = _cases("cases.jsonl")
# With one-way and closed roads, unloading and driven loads.
DRIVABLE_CASES = _cases("drivable-cases.jsonl")


def shared_file(*parts):
    """A path in the public data sets, such as `carp/gdb/gdb1.dat`. Skips the test if it is not there."""
    path = ROOT.parent.joinpath("shared", "data", *parts)
    if not path.exists():
        pytest.skip(f"the public data file {'/'.join(parts)} is not in ../shared/data")
    return path

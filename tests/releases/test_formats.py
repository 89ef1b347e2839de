"""Files that users have saved must read for good. A new version of a format adds a sample."""

import json

import pytest

import clearway
from support.data import DATA

FORMATS = DATA / "formats"
INSTANCE = clearway.read(FORMATS / "instance-1.json")


def saved(name):
    return json.loads((FORMATS / name).read_text(encoding="utf-8"))


def holds(written, sample):
    """Whether all that is in the sample is still written. Fields may be added."""
    if isinstance(sample, dict):
        return all(key in written and holds(written[key], sample[key]) for key in sample)
    if isinstance(sample, list):
        return len(written) == len(sample) and all(map(holds, written, sample))
    return written == sample


@pytest.mark.parametrize(
    ("kind", "name"),
    [(clearway.Plan, "plan-1.json"), (clearway.Result, "result-1.json"), (clearway.Study, "study-1.json")],
)
def test_a_sample_reads_and_is_written_back_with_every_field(kind, name):
    assert holds(kind.from_dict(saved(name)).to_dict(), saved(name))


def test_an_instance_is_written_back_with_every_field():
    assert holds(INSTANCE.to_dict(), saved("instance-1.json"))


@pytest.mark.parametrize("name", ["plan-1.json", "result-1.json"])
def test_a_saved_plan_keeps_its_value(name):
    verdict = clearway.check(INSTANCE, clearway.read_plan(FORMATS / name))
    assert verdict.value == pytest.approx(clearway.read_result(FORMATS / "result-1.json").value)

"""Files that users have saved must read for good. A new version of a format adds a sample."""

import json
import shutil

import pandas as pd
import pytest

import clearway
from clearway import benchmarks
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
    [
        (clearway.Plan, "plan-1.json"),
        (clearway.Result, "result-1.json"),
        (clearway.Result, "result-1-infeasible.json"),
        (clearway.Result, "result-1-unknown.json"),
        (clearway.Study, "study-1.json"),
        (clearway.Study, "study-1-infeasible.json"),
    ],
)
def test_a_sample_reads_and_is_written_back_with_every_field(kind, name):
    assert holds(kind.from_dict(saved(name)).to_dict(), saved(name))


def test_an_instance_is_written_back_with_every_field():
    assert holds(INSTANCE.to_dict(), saved("instance-1.json"))


@pytest.mark.parametrize("name", ["plan-1.json", "result-1.json"])
def test_a_saved_plan_keeps_its_value(name):
    verdict = clearway.check(INSTANCE, clearway.read_plan(FORMATS / name))
    assert verdict.value == pytest.approx(clearway.read_result(FORMATS / "result-1.json").value)


def test_a_benchmark_folder_gives_its_table_again_with_every_cell(tmp_path):
    folder = shutil.copytree(FORMATS / "benchmark-1", tmp_path / "trial")
    then = pd.read_csv(folder / "runs.csv")
    (folder / "runs.csv").unlink()
    benchmarks.write_report(folder)
    pd.testing.assert_frame_equal(pd.read_csv(folder / "runs.csv")[then.columns], then)

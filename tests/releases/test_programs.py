"""What was written for an earlier release keeps working."""

import json
import runpy
from pathlib import Path

import pytest
import typer

from clearway.benchmarks.sets.lookup import gather
from clearway.cli.main import app
from support.data import DATA

INPUTS = runpy.run_path(str(Path(__file__).with_name("inputs_1_0.py")))


@pytest.mark.filterwarnings("ignore::clearway.InputWarning")
def test_a_program_for_release_1_0_passes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CLEARWAY_CACHE", str(tmp_path / "cache"))
    names = runpy.run_path(str(Path(__file__).with_name("program_1_0.py")))
    assert names["result"].value == 44


@pytest.mark.filterwarnings("ignore::clearway.InputWarning")
@pytest.mark.parametrize(
    "part", ["instances", "scenarios_on_streets", "model_indices", "benchmark_parameters"]
)
def test_a_program_gets_what_it_got_from_release_1_0(part):
    if part == "scenarios_on_streets":
        pytest.importorskip("geopandas", reason="needs the streets extra")
    then = json.loads((DATA / "formats" / "inputs-1.0.json").read_text())[part]
    now = INPUTS[part]()
    assert {name: now.get(name) for name in then} == then


def test_the_generated_sets_are_those_of_release_1_0():
    """Otherwise a benchmark folder of that release would refuse them."""
    assert INPUTS["digest"]([each.to_dict() for each in gather("generated", {})]) == "1d09ca94fb9b"


@pytest.mark.parametrize(
    "line",
    (DATA / "formats" / "flags-1.0.txt").read_text().splitlines(),
    ids=lambda line: line.partition(":")[0],
)
def test_a_command_of_release_1_0_keeps_its_flags(line):
    words, _, flags = line.partition(":")
    command = typer.main.get_command(app)
    for word in words.split():
        command = command.commands[word]
    assert set(flags.split()) <= {
        flag for each in command.params for flag in (*each.opts, *each.secondary_opts)
    }

"""What was written for an earlier release keeps working."""

import runpy
from pathlib import Path

import pytest
import typer

from clearway.cli.main import app
from support.data import DATA


@pytest.mark.filterwarnings("ignore::clearway.InputWarning")
def test_a_program_for_release_1_0_passes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CLEARWAY_CACHE", str(tmp_path / "cache"))
    names = runpy.run_path(str(Path(__file__).with_name("program_1_0.py")))
    assert names["result"].value == 44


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

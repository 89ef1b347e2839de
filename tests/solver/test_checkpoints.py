import json
import time
from pathlib import Path

import pytest

import clearway
from clearway.solver import checkpoints, methods
from support.commands import command
from support.data import DATA

INSTANCE = DATA / "formats" / "instance-1.json"


@pytest.fixture
def seen(tmp_path, monkeypatch):
    """What `out.json` held in mid-run, for a solver that offers a plan and waits until that is saved."""
    monkeypatch.chdir(tmp_path)
    documents = []

    def solver(incumbent):
        methods.greedy(incumbent)
        while not documents and not incumbent.finished:
            if Path("out.json").exists() and "clear" in (text := Path("out.json").read_text()).split('"'):
                documents.append(json.loads(text))
            time.sleep(0.01)

    monkeypatch.setattr(checkpoints, "SECONDS_BETWEEN_SAVES", 0)
    monkeypatch.setattr(methods, "_jobs", lambda incumbent, _: [lambda: solver(incumbent)])
    return documents


@pytest.mark.parametrize(("name", "kind"), [("solve", "result"), ("bound", "result"), ("sites", "study")])
def test_a_long_run_saves_its_plan_before_it_ends(seen, name, kind):
    method = [] if name == "bound" else ["--method", "greedy"]
    command(name, INSTANCE, "--out", "out.json", "--time-limit", 600, *method)
    assert seen[0]["format"] == f"clearway-{kind}/1"


def test_a_checkpoint_that_cannot_be_written_does_not_end_the_run(monkeypatch, tmp_path):
    monkeypatch.setattr(checkpoints, "SECONDS_BETWEEN_SAVES", 0)
    with pytest.warns(clearway.InputWarning, match="not saved yet"):
        result = clearway.solve(clearway.read(INSTANCE), "tabu", 1, checkpoint=tmp_path / "gone" / "out.json")
    assert result.plan is not None
